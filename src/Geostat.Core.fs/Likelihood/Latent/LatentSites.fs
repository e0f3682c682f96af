namespace Geostat.Core

open System.Collections.Generic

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
        let hasSurface, firsts = layout.Surfaces.Length > 0, ResizeArray()
        let number (keyOf: int -> struct (float * float * float * int)) =
            let known = Dictionary()
            firsts.Clear()
            Array.init points.Count (fun i ->
                let key = keyOf i
                if known.TryAdd(key, known.Count) then
                    firsts.Add i
                known[key])
        let places =
            number (fun i -> if hasSurface then Points.place points i else struct (0.0, 0.0, 0.0, points.Group i))
        let siteOf =
            points.Levels
            |> Array.fold
                (fun (sofar: int[]) levels -> number (fun i -> struct (float sofar[i], 0.0, 0.0, levels[i])))
                places
        {
            Distinct = { Points.select (firsts.ToArray()) points with KnownVariances = [||] }
            SiteOf = siteOf
        }

    /// The sum at each site of a value for each observation.
    let sum (sites: LatentSites) (values: float[]) : float[] =
        Jit.optimizeNow ()
        let totals, siteOf = Array.zeroCreate sites.Distinct.Count, sites.SiteOf
        for i in 0 .. siteOf.Length - 1 do
            totals[siteOf[i]] <- totals[siteOf[i]] + values[i]
        totals
