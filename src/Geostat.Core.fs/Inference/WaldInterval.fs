namespace Geostat.Core

/// <summary>Intervals from standard errors alone. They cost nothing, and are rough where they are wide.</summary>
/// <example><code>
/// let range = fit |> WaldInterval.ofParameter 0.95 "range" |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module WaldInterval =
    /// An interval whose ends are further than this factor from the estimate says nothing.
    [<Literal>]
    let private WidestFactor = 1e3

    let private symmetric (level: float) (estimate: float) (error: float) : float * float =
        let margin = StandardNormal.halfWidth level * error
        estimate - margin, estimate + margin

    /// The interval of a covariance parameter, cut at its bounds. It is symmetric in the logarithm, unless it is of an
    /// angle, a correlation or an interaction. None if it has no standard error, or one so large that nothing is excluded.
    let ofParameter (level: float) (name: string) (fit: Fit) : Result<(float * float) option, GeostatError> =
        let layout = fit.Problem.Layout
        let ends (slot: int) (error: float) =
            let estimate, margin =
                fit.Results.Values[slot], StandardNormal.halfWidth level * error
            let factor = exp (margin / estimate)
            match layout.Slots[slot].Role with
            | Role.Angle -> if margin < 90.0 then Some(estimate - margin, estimate + margin) else None
            | Role.Between(lowest, highest) -> Some(max lowest (estimate - margin), min highest (estimate + margin))
            | Role.OfResponse(lowest, highest)
            | Role.Shape(lowest, highest) -> Some(max lowest (estimate / factor), min highest (estimate * factor))
            | _ when not (factor < WidestFactor) -> None
            | _ when ParameterLayout.isTurningRatio layout slot -> Some(estimate / factor, min 1.0 (estimate * factor))
            | _ -> Some(estimate / factor, estimate * factor)
        result {
            do! Require.level level
            if name = BoxCox.Name && fit.Problem.BoxCox.IsSome then
                return fit.Results.LambdaError |> Option.map (symmetric level fit.Problem.Power)
            else
                let! slot = ParameterLayout.position name layout
                return Uncertainty.standardError fit.Results.Uncertainty slot |> Option.bind (ends slot)
        }

    /// The interval of a coefficient of the trend, if it has a standard error.
    let ofCoefficient (level: float) (coefficient: Coefficient) : Result<(float * float) option, GeostatError> =
        Require.level level
        |> Result.map (fun () -> Option.map (symmetric level coefficient.Value) coefficient.StandardError)
