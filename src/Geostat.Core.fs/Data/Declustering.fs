/// Weights that undo the crowding of sites, so that a histogram speaks for the region and not for where it was sampled most.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Declustering

/// The weights are averaged over this many origins of the cells.
[<Literal>]
let private Origins = 4

/// The cells shrink until the sites occupy this many times the root of their number.
[<Literal>]
let private Occupied = 3.0

/// Cell declustering (Journel 1983): each occupied cell has the same weight, which its sites share. They add to 1.
let weights (axes: float[][]) : float[] =
    let count, lowest = axes[0].Length, Array.map Array.min axes

    let cellsAt (side: float) (shift: float) =
        Repeats.kinds (
            (axes, lowest)
            ||> Array.map2 (fun axis low -> axis |> Array.map (fun x -> floor ((x - low) / side + shift)))
        )

    let rec sideFrom (halvings: int) (side: float) =
        if halvings = 0 || float (fst (cellsAt side 0.0)).Length >= Occupied * sqrt (float count) then
            side
        else
            sideFrom (halvings - 1) (0.5 * side)

    let extent =
        Array.fold2 (fun most (axis: float[]) low -> max most (Array.max axis - low)) 1e-300 axes lowest
    let side, total = sideFrom 12 (0.5 * extent), Array.zeroCreate count

    for origin in 0 .. Origins - 1 do
        let firsts, cellOf = cellsAt side (float origin / float Origins)
        let members = Array.zeroCreate firsts.Length
        cellOf |> Array.iter (fun cell -> members[cell] <- members[cell] + 1.0)
        cellOf
        |> Array.iteri (fun i cell -> total[i] <- total[i] + 1.0 / (members[cell] * float (firsts.Length * Origins)))

    total

/// The function that gives the least value with this share of the weight at or below it.
let quantile (weights: float[]) (values: float[]) : float -> float =
    let sorted, shares = Array.copy values, Array.copy weights
    System.Array.Sort(sorted, shares)
    let below = Array.scan (+) 0.0 shares |> Array.tail

    fun share ->
        let found = System.Array.BinarySearch(below, share * Array.last below)
        sorted[min (sorted.Length - 1) (if found < 0 then ~~~found else found)]
