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
        |> Result.bind (fun index -> Semivariance.along layout.Space fit.Kernel.Fields[index] bearing distances)
