namespace Geostat.Core

/// The distinct points that some observations are at. Those at one point share its surface and random effects, so a
/// latent likelihood costs what the points do.
[<NoEquality; NoComparison>]
type internal LatentSites =
    {
        /// They have no known variances.
        Distinct: Points
        /// Which of them each observation is at.
        SiteOf: int[]
    }

[<RequireQualifiedAccess>]
module internal LatentSites =
    /// A model with no surface tells observations apart only by their groups and levels.
    let ofPoints (layout: ParameterLayout) (points: Points) : LatentSites =
        let firsts, siteOf =
            Repeats.kinds
                [|
                    if layout.HasField then
                        yield! Points.identity points
                    Array.init points.Count (points.Group >> float)
                    yield! points.Levels[points.Shared ..] |> Array.map (Array.map float)
                    yield! points.Loadings |> Array.filter (Array.isEmpty >> not)
                |]

        { Distinct = { Points.select firsts points with KnownVariances = [||] }; SiteOf = siteOf }

    /// The sum at each site of a value for each observation.
    let sum (sites: LatentSites) (values: float[]) : float[] =
        Jit.optimizeNow ()
        let totals, siteOf = Array.zeroCreate sites.Distinct.Count, sites.SiteOf
        for i in 0 .. siteOf.Length - 1 do
            totals[siteOf[i]] <- totals[siteOf[i]] + values[i]
        totals
