/// Choosing disjoint pairs of observations from their sites alone.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ClosePairs

/// A site's partner is sought among this many of its nearest. More make longer pairs, which tell the slope better and
/// are less nearly uncorrelated.
[<Literal>]
let FewCandidates = 8

/// The same where the length of a pair is limited in another way, or does not matter.
[<Literal>]
let ManyCandidates = 32

let distance (axes: float[][]) (i: int) (j: int) : float =
    let mutable squared = 0.0
    for axis in axes do
        squared <- squared + (axis[i] - axis[j]) * (axis[i] - axis[j])
    sqrt squared

/// The sites in a scrambled order that depends on their coordinates, and not on the order of the rows, which might
/// follow the values.
let scrambled (axes: float[][]) : int[] =
    let order =
        Array.init axes[0].Length id
        |> Array.sortBy (fun i ->
            let point = Partition.point axes i
            struct (point.X, point.Y, point.Z, i))
    RandomStream.shuffle order (RandomStream.create 0 0)
    order

/// For each of some sites, its nearest others among them within a distance, nearest first.
let private partners (execution: Execution) (axes: float[][]) (count: int) (within: float) (sites: int[]) : int[][] =
    let own = Ordering.arrange sites axes
    let search = NearestSearch.create (count + 1) (KdTree.create execution own)
    sites
    |> Array.mapi (fun k i ->
        Array.init (NearestSearch.findAt search own k) (fun n -> sites[search.Indices[n]])
        |> Array.filter (fun j -> j <> i && distance axes i j <= within * (1.0 + 1e-9)))

/// Pairs at two kinds of distance, since it is their contrast that tells a nugget from a slope. Half of the sites go
/// into the closest pairs that there are. Each other site takes the farthest free one of its `candidates` nearest.
let choose (execution: Execution) (candidates: int) (within: float) (axes: float[][]) (sites: int[]) : (int * int)[] =
    let isTaken, pairs = Array.zeroCreate axes[0].Length, ResizeArray()
    let take (i: int, j: int) =
        if not (isTaken[i] || isTaken[j]) then
            isTaken[i] <- true
            isTaken[j] <- true
            pairs.Add((i, j))
    // In single precision a lattice's equal distances are equal, and the stable sort leaves them scrambled.
    (sites, partners execution axes 4 within sites)
    ||> Array.map2 (fun i near -> near |> Array.map (fun j -> i, j))
    |> Array.concat
    |> Seq.sortBy (fun (i, j) -> float32 (distance axes i j))
    |> Seq.iter (fun pair ->
        if pairs.Count < sites.Length / 4 then
            take pair)
    let pairTheRest (within: float) =
        let free = sites |> Array.filter (fun i -> not isTaken[i])
        if free.Length > 1 then
            for i, near in Array.zip free (partners execution axes candidates within free) do
                near |> Array.tryFindBack (fun j -> not isTaken[j]) |> Option.iter (fun j -> take (i, j))
    pairTheRest within
    // Those left over are scattered, and must not make longer pairs than there are.
    pairTheRest (pairs |> Seq.fold (fun longest (i, j) -> max longest (distance axes i j)) 0.0)
    pairs.ToArray()

/// The positions of sites in max-min order, each with that of its nearest predecessor. The first has none.
let private coarseToFine (execution: Execution) (axes: float[][]) : (int * int)[] =
    let order = Ordering.maxMin execution axes
    let nearest = Ordering.nearestPredecessors execution 1 (Ordering.arrange order axes)
    Array.init (order.Length - 1) (fun k -> order[k + 1], order[nearest[k + 1]])

/// Sites that are all at least a distance apart, to which no other could be added.
let thin (execution: Execution) (apart: float) (axes: float[][]) : int[] =
    let sites = scrambled axes
    let own = Ordering.arrange sites axes
    let tooClose =
        coarseToFine execution own
        |> Array.filter (fun (i, j) -> distance own i j < apart * (1.0 - 1e-9))
        |> Array.map (fun (i, _) -> sites[i])
    Array.except tooClose sites

/// The distance and the half squared difference of each pair.
let measure (axes: float[][]) (values: float[]) (pairs: (int * int)[]) : float[] * float[] =
    pairs
    |> Array.map (fun (i, j) -> distance axes i j, 0.5 * pown (values[i] - values[j]) 2)
    |> Array.unzip
