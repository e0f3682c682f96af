namespace Geostat.Core

/// <summary>
/// The variogram of a fitted model, to draw beside an empirical one.
/// </summary>
/// <example><code>
/// let northwards = fit |> FittedVariogram.along None (Bearing.level 0.0) [ 1.0; 2.0; 4.0 ] |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module FittedVariogram =
    let private groupOf (group: string option) (layout: ParameterLayout) : Result<int, GeostatError> =
        let refuse (cause: string) (remedy: string) =
            Error(GeostatError.Unsuitable(cause, remedy))
        match layout.Grouping, group with
        | _, None when layout.Slots |> Array.forall (fun slot -> slot.Group < 0) -> Ok 0
        | None, _ -> refuse "The model has no groups." "Leave the group out."
        | Some grouping, Some level when Array.contains level grouping.Levels ->
            Ok(System.Array.IndexOf(grouping.Levels, level))
        | Some grouping, _ ->
            refuse $"The variogram needs a level of '{grouping.Factor}'." $"Name one of {Text.list grouping.Levels}."

    /// The semivariances of observations at these distances along a direction, without the random effects. At distance
    /// zero that is the nugget. `group` is needed where the groups have parameters of their own.
    let along
        (group: string option)
        (bearing: Bearing)
        (distances: seq<float>)
        (fit: Fit)
        : Result<float[], GeostatError> =
        let layout = fit.Problem.Layout
        groupOf group layout
        |> Result.bind (fun index ->
            let focus = fit.Problem.Survey.Focus
            Semivariance.apart (focus, focus) 0.0 layout.Space fit.Kernel.Fields[index] bearing distances)

    /// The cross-semivariances of two responses of a joint fit, or the semivariances of one that is named twice.
    let between
        (first: string)
        (second: string)
        (bearing: Bearing)
        (distances: seq<float>)
        (fit: Fit)
        : Result<float[], GeostatError> =
        result {
            let! a = Survey.positionOf first fit.Problem.Survey
            let! b = Survey.positionOf second fit.Problem.Survey
            return! Semivariance.apart (a, b) 0.0 fit.Problem.Layout.Space fit.Kernel.Fields[0] bearing distances
        }

    /// The semivariances of observations that are this long apart, for a fit in time whose groups share all parameters.
    let atTimeLag (lag: float) (bearing: Bearing) (distances: seq<float>) (fit: Fit) : Result<float[], GeostatError> =
        result {
            do! Require.suitable fit.Form.IsSome "The model is not in time." "Leave the lag out."
            let! group = groupOf None fit.Problem.Layout
            return! Semivariance.apart (0, 0) lag fit.Problem.Layout.Space fit.Kernel.Fields[group] bearing distances
        }
