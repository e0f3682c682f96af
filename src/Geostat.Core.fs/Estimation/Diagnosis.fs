/// Warnings about a fit, in a user's words.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Diagnosis

open System

let private nameOf (problem: Problem) (coordinate: int) : string =
    problem.Layout.Slots[problem.Parameterization.Free[coordinate]].Name

/// The log-likelihood of independent noise about the trend.
let private whiteNoise (problem: Problem) : float =
    let n, p = problem.Survey.Count, problem.Design.Rank
    let freedom = float (if problem.Method = Method.Reml then n - p else n)
    let variance = problem.Variance * float (n - p) / freedom
    -0.5 * freedom * (log (2.0 * Math.PI * variance) + 1.0) + Likelihood.offset problem

/// How two warnings begin. A fit keeps its diagnosis only as warnings, also when it is saved.
[<Literal>]
let NoStructure = "The data show no spatial structure"

[<Literal>]
let Singular = "The likelihood keeps rising until the covariance matrix is singular"

/// How many ellipses as thin as the fitted ones there were to choose from. With a free azimuth, a thin one can be laid
/// through whichever pairs of sites happen to agree.
let private chances (problem: Problem) (values: float[]) : float =
    let n = float problem.Survey.Count
    problem.Layout.Surfaces
    |> Array.filter (fun surface ->
        surface.Slots.TryFind "azimuth" |> Option.exists (fun i -> problem.Layout.Slots[i].IsFree))
    |> Array.map (fun surface ->
        match surface.Slots.TryFind "ratio" with
        | Some i -> 1.0 / values[i]
        | None -> values[surface.Slots["range"]] / values[surface.Slots["verticalRange"]])
    |> Array.fold (fun most elongation -> max most (min (elongation * elongation) (0.5 * n * (n - 1.0)))) 1.0

/// Whether the surfaces explain no more than they would of pure noise: at the 1% level of χ² on their parameters,
/// with Bonferroni's allowance for the choice of direction.
let private isStructureless (problem: Problem) (values: float[]) (point: Point) : bool =
    let layout, gain = problem.Layout, point.LogLikelihood - whiteNoise problem
    let own =
        layout.Slots |> Array.filter (fun slot -> slot.IsFree && slot.Label.Surface >= 0)
    let tail () =
        MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(0.5 * float own.Length, max 0.0 gain)
    layout.Effects.Length = 0
    && layout.Slots |> Array.forall (fun slot -> slot.IsFree || not slot.Role.IsLinear)
    && own.Length > 0
    && chances problem values * tail () > 0.01

let private ofSlot (problem: Problem) (values: float[]) (point: Point) (k: int) : string option =
    let index = problem.Parameterization.Free[k]
    let slot, value, extent =
        problem.Layout.Slots[index], values[index], problem.Spread.Extent
    let isBound, isHigh =
        Uncertainty.isAtBound problem.Parameterization point.Coordinates k,
        point.Coordinates[k] >= problem.Parameterization.Upper[k]
    let stated = $"{slot.Name} ({Text.number value})"
    match slot.Role with
    | Role.Variance
    | Role.Slope when value = 0.0 ->
        Some $"{slot.Name} is zero: the data show no such surface, and its other parameters mean nothing. Remove it."
    | Role.Range when value > 10.0 * extent ->
        Some(
            $"{stated} runs far beyond the extent of the sites ({Text.number extent}): the variogram does not level off, so the range "
            + "and the variance cannot be estimated apart. Predictions are still sound. Use the linear or power model, or add a trend."
        )
    | Role.Range when isHigh ->
        Some
            "The ranges ran up to their limit in some direction: the variogram does not level off there. Add a trend, or fit fewer ranges."
    | Role.Range when isBound && point.Coordinates[k] = -(log Parameterization.MostElongation) ->
        Some "The anisotropy ran up to its limit. Fit it along the axes, or rescale a coordinate."
    | Role.Range when isBound ->
        Some
            $"{stated} ran down to its limit, far below the spacing of the sites: the surface cannot be told from a nugget."
    | Role.Ratio when value < 0.01 || value > 100.0 ->
        Some
            $"{stated} is extreme: the data are modelled as stripes. Check for an effect of rows or tracks, or fit an isotropic model."
    | Role.Shape _ when isBound && slot.Label.Stem = "smoothness" && value > 19.0 ->
        Some $"{stated} ran up to its limit: the surface is very smooth. Use the gaussian model."
    | Role.Shape _ when isBound && slot.Label.Stem = "power" && isHigh && problem.Layout.IsIntrinsic ->
        Some $"{stated} ran up to its limit, which points to a trend. Add one."
    | Role.Shape _ when isBound && isHigh ->
        Some $"{stated} ran up to the largest value that is valid. Fix it there, or try a smoother family."
    | Role.Shape _ when isBound ->
        Some
            $"{stated} ran down to its limit: the surface is so rough that it acts like a nugget. Try the exponential model."
    | _ -> None

let private ofGroup (problem: Problem) (group: int[]) : string =
    let names = Text.list (Array.map (nameOf problem) group)
    if group.Length = 1 then
        $"The data say nothing of {names}, which has no standard error. Fix it, or simplify the model."
    else
        $"The data cannot separate {names}, which have no standard errors. Fix one of them, or simplify the model."

/// Pairs of estimates that are almost perfectly correlated (Mardia and Marshall 1984, theorem 2, condition iii).
let private entangled (problem: Problem) (uncertainty: Uncertainty) : string list =
    [
        for a in uncertainty.Slots do
            for b in uncertainty.Slots do
                let correlation = defaultArg (Uncertainty.correlation uncertainty a b) 0.0
                if a < b && abs correlation > 0.999 then
                    $"The data can hardly separate {problem.Layout.Slots[a].Name} from {problem.Layout.Slots[b].Name} (their estimates have "
                    + $"a correlation of {Text.number (Math.Round(correlation, 4))}). Read neither alone; predictions are not affected."
    ]

let rival (problem: Problem) (best: Point) (other: Point) : string =
    let values = problem.Parameterization.Values other.Coordinates
    let describe (i: int) =
        let slot = problem.Layout.Slots[i]
        slot.Name
        + " "
        + (if slot.Role.IsAngle then Ellipsoids.halfTurn values[i] else values[i])
            .ToString("G4", Globalization.CultureInfo.InvariantCulture)
    let gap = Text.number (Math.Round(best.LogLikelihood - other.LogLikelihood, 3))
    $"The likelihood has a second maximum only {gap} lower, at {Text.list (Array.map describe problem.Parameterization.Free)}. "
    + "The standard errors do not allow for it: look at the profile likelihood."

let private ofEnding (maximum: LocalMaximum) : string list =
    let pivot, row = maximum.Point.Summary.Weakest
    if pivot < 100.0 * Objective.LeastPivot then
        [
            $"{Singular} (at row {row}), so the fit stopped there. "
            + "The data have no noise, or a row is repeated with the same value. Predictions are sound; standard errors of the parameters are not."
        ]
    elif maximum.Converged then
        []
    else
        [
            $"The fit did not converge in {maximum.Iterations} iterations. Allow more, fix a parameter, or simplify the model."
        ]

/// `comparable` says that the log-likelihood is on the scale of the exact one.
let warnings
    (problem: Problem)
    (comparable: bool)
    (maximum: LocalMaximum)
    (uncertainty: Uncertainty)
    (groups: int[] list)
    (rivals: string list)
    : string list =
    let values = problem.Parameterization.Values maximum.Point.Coordinates
    let ofSlots =
        List.init problem.Parameterization.Free.Length (ofSlot problem values maximum.Point)
        |> List.choose id
    let structure =
        if comparable && isStructureless problem values maximum.Point then
            [
                NoStructure
                + ": independent noise about the trend fits about as well, so the parameters of the "
                + "surface mean little. Use the model none, or sample at shorter distances."
            ]
        else
            []
    let separation =
        if ofSlots.IsEmpty && structure.IsEmpty then
            List.map (ofGroup problem) groups @ entangled problem uncertainty
        else
            []
    ofEnding maximum @ structure @ ofSlots @ separation @ rivals
