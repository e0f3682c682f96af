/// With a free azimuth, a thin ellipse can be laid through whichever pairs of sites happen to agree. This is the one
/// rule for when an anisotropy may be such a chance alignment, and for how much to discount it.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Stripes

/// An ellipse this many times as long as it is wide is a set of stripes.
[<Literal>]
let private ThinFrom = 20.0

/// Whether a ratio of ranges, either way round, makes stripes.
let isThin (ratio: float) : bool = max ratio (1.0 / ratio) > ThinFrom

/// The longest range over the next, for the most elongated of the surfaces that are free to turn; otherwise 1.
let private elongation (layout: ParameterLayout) (values: float[]) : float =
    layout.Surfaces
    |> Array.filter (fun surface -> ParameterLayout.isFreeIn layout surface Quantity.Azimuth)
    |> Array.map (fun surface ->
        match ParameterLayout.tryValue surface values Quantity.Ratio with
        | Some ratio -> 1.0 / ratio
        | None -> values[surface.Slots[Quantity.Range]] / values[surface.Slots[Quantity.MinorRange]])
    |> Array.fold max 1.0

/// Whether any surface that is free to turn has become stripes.
let areIn (layout: ParameterLayout) (values: float[]) : bool = isThin (elongation layout values)

/// How many ellipses as thin as the fitted ones there were to choose from: the factor of Bonferroni's bound on a
/// p-value. There are no more directions than pairs of sites.
let chances (problem: Problem) (values: float[]) : float =
    let n = float problem.Survey.Count
    max 1.0 (min (elongation problem.Layout values ** 2.0) (0.5 * n * (n - 1.0)))

/// The log-likelihood that stripes can gain by the choice among so many; 0 for a rounder ellipse.
let handicap (problem: Problem) (values: float[]) : float =
    if areIn problem.Layout values then log (chances problem values) else 0.0
