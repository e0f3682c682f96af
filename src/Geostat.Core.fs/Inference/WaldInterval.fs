namespace Geostat.Core

/// <summary>Intervals from standard errors alone. They cost little, and are rough where they are wide.</summary>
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
            | Role.Coefficient _ -> Some(estimate - margin, estimate + margin)
            | Role.Between(lowest, highest) -> Some(max lowest (estimate - margin), min highest (estimate + margin))
            | Role.OfResponse(lowest, highest)
            | Role.Shape(lowest, highest) -> Some(max lowest (estimate / factor), min highest (estimate * factor))
            | _ when not (factor < WidestFactor) -> None
            | _ when ParameterLayout.isTurningRatio layout slot -> Some(estimate / factor, min 1.0 (estimate * factor))
            | _ -> Some(estimate / factor, estimate * factor)
        result {
            do! Require.level level
            if (fit.Problem.PowerNamed name).IsSome then
                return fit[name].StandardError |> Option.map (symmetric level fit[name].Value)
            else
                let! slot = ParameterLayout.position name layout
                return Uncertainty.standardError fit.Results.Uncertainty slot |> Option.bind (ends slot)
        }

    /// The estimate plus and minus a quantile of the normal times the standard error, if it has one.
    let ofCoefficient (level: float) (coefficient: Coefficient) : Result<(float * float) option, GeostatError> =
        Require.level level
        |> Result.map (fun () -> Option.map (symmetric level coefficient.Value) coefficient.StandardError)

    /// The function that gives the interval of a coefficient of a fit, by its position. It allows for the estimated
    /// covariance by Student's t on Satterthwaite's degrees of freedom, which cost a few evaluations when first needed.
    let internal ofPosition (fit: Fit) : System.Func<float, int, Result<(float * float) option, GeostatError>> =
        let prepared =
            lazy
                (if fit.Problem.Layout.IsShrunk || Bootstrap.cost fit > Bootstrap.MostCost then
                     None
                 else
                     Hypothesis.coefficients Execution.standard TermMethod.Wald fit |> Result.toOption)
        let interval (level: float) (position: int) =
            let coefficient = fit.Coefficients[position]
            let widened (found: Coefficients) =
                let row = Matrix.row position (Design.userContrasts fit.Problem.Design)
                let freedom = max 1.0 (Hypothesis.freedom found (Small.ofRows [| row |]))
                let tail =
                    MathNet.Numerics.Distributions.StudentT.InvCDF(0.0, 1.0, min freedom 1e4, 0.5 + 0.5 * level)
                if found.Adjustment.IsSome then
                    sqrt found.Unbiasing * tail / StandardNormal.halfWidth level
                else
                    1.0
            let error (plain: float) =
                plain * (prepared.Value |> Option.fold (fun _ -> widened) 1.0)
            Require.level level
            |> Result.bind (fun () ->
                ofCoefficient level { coefficient with StandardError = Option.map error coefficient.StandardError })
        System.Func<_, _, _> interval

    /// The interval of each coefficient of the trend that has a standard error, by name. It is wider than that of
    /// `ofCoefficient`, as it allows for the error in the covariance parameters.
    let ofTrend (level: float) (fit: Fit) : Result<(string * (float * float)) list, GeostatError> =
        let interval = ofPosition fit
        Array.init fit.Coefficients.Length id
        |> Require.each (fun position -> interval.Invoke(level, position))
        |> Result.map (fun found ->
            [
                for coefficient, ends in Seq.zip fit.Coefficients found do
                    if ends.IsSome then
                        coefficient.Name, ends.Value
            ])
