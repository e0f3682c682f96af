/// Smooth functions over the region that some sites cover: Gaussian bumps about some of them, as far apart as can be.
[<RequireQualifiedAccess>]
module internal Geostat.Core.RegionBasis

[<Literal>]
let private MostBumps = 25

/// A variance cannot be told from fewer sites than this.
[<Literal>]
let private SitesPerBump = 4

/// A bump falls to 1/e at this many times the least distance between two, so that neighbours overlap.
[<Literal>]
let private Width = 1.35

/// With standard normal weights, their sum has a variance of about 1 over the sites.
let basis (sites: Sites) : Basis =
    let frame = Frame.ofSites sites
    let sample = Frame.straight frame sites |> Array.map Basis.sampled
    let places = Ordering.arrange (fst (Repeats.kinds sample)) sample
    let count = min MostBumps (places[0].Length / SitesPerBump)

    if count < 2 then
        Basis.empty
    else
        let centres =
            Ordering.arrange (Array.take count (Ordering.maxMin Execution.single places)) places
        let squared (axes: float[][]) (i: int) (k: int) =
            Vectors.sum axes.Length (fun a -> pown (axes[a][i] - centres[a][k]) 2)
        let reach =
            Width * Width * Array.min (Array.init (count - 1) (squared centres (count - 1)))

        // The squares of the bumps add to 1 everywhere, so far from the data the nearest carries on.
        let bumps (axes: float[][]) =
            let columns = Array.init count (fun _ -> Array.zeroCreate axes[0].Length)
            for i in 0 .. axes[0].Length - 1 do
                let squares = Vectors.init count (squared axes i)
                let least = Array.min squares
                let heights =
                    Vectors.init count (fun k -> exp (max -50.0 ((least - squares[k]) / reach)))
                let total = sqrt (Vectors.inner heights heights)
                for k in 0 .. count - 1 do
                    columns[k][i] <- heights[k] / total
            columns

        { Count = count; At = Frame.straight frame >> Basis.standardized 1.0 sample bumps >> Ok }
