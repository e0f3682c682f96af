/// Where a profile-likelihood interval ends.
///
/// The χ² quantile is too low where the data show the surface only weakly. Above all, a free azimuth can then lay a
/// thin ellipse through chance alignments of the sites, which raises the maximum and not the likelihood of the truth.
/// So the quantile is raised by an allowance, which fades as the surface's gain over independent noise grows. Its
/// sizes were set on simulated fields, and docs/calibration.md has the coverage on others.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Cutoff

/// Up to this gain in twice the log-likelihood the whole allowance is needed. Beyond, it falls in proportion.
[<Literal>]
let private WeakGain = 15.0

let private allowance (layout: ParameterLayout) (slot: Slot) : float =
    let isTurning =
        layout.Surfaces
        |> Array.exists (fun surface -> ParameterLayout.isFreeIn layout surface Quantity.Azimuth)
    match slot.Role with
    | Role.Effect -> 0.0
    | Role.Variance
    | Role.Slope -> if isTurning then 2.0 else 0.0
    | Role.Nugget
    | Role.OfResponse _ -> if isTurning then 4.5 else 2.0
    | _ when isTurning -> 9.0
    | _ -> if layout.IsIsotropic then 0.0 else 2.0

/// The function that gives, for a slot, the root of the deviance at the ends of its interval.
let roots (execution: Execution) (level: float) (fit: Fit) : int -> float =
    let layout = fit.Problem.Layout
    let share = lazy (WeakGain / max WeakGain (Refit.gainOverNoise execution fit))
    fun slot ->
        match allowance layout layout.Slots[slot] with
        | size when size > 0.0 && layout.Surfaces.Length > 0 ->
            sqrt (StandardNormal.halfWidth level ** 2.0 + size * share.Value)
        | _ -> StandardNormal.halfWidth level
