/// The max-min ordering and the conditioning sets of Vecchia's approximation (Guinness 2018). Points are given as one
/// array for each coordinate.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Ordering

open System

/// Points that a thread takes at a time.
[<Literal>]
let private Stretch = 1024

/// The points in a given order.
let arrange (order: int[]) (axes: float[][]) : float[][] = Array.map (Vectors.pick order) axes

/// The position of each point in an order.
let positions (order: int[]) : int[] =
    Jit.optimizeNow ()
    let found = Array.zeroCreate order.Length

    for position in 0 .. order.Length - 1 do
        found[order[position]] <- position

    found

/// Runs `body search slot` for each slot of `tree`, with a search that `create` makes for each thread, and that has the
/// slot's further coordinates.
let inline private forEachSlot
    (execution: Execution)
    (tree: KdTree)
    (create: unit -> NearestSearch)
    ([<InlineIfLambda>] body: NearestSearch -> int -> unit)
    : unit =
    Workers.forEachWith execution ((tree.Count + Stretch - 1) / Stretch) create (fun search item ->
        Jit.optimizeNow ()
        NearestSearch.restart search
        for slot in item * Stretch .. min tree.Count ((item + 1) * Stretch) - 1 do
            KdTree.restAt tree slot search.Rest
            body search slot)

/// The max-min order of the points of `axes`, which `tree` holds, when those of the `earlier` trees come before them all.
/// With none, it starts nearest the centroid.
let maxMinAfter (execution: Execution) (earlier: KdTree[]) (axes: float[][]) (tree: KdTree) : int[] =
    let gaps = Array.zeroCreate tree.X.Length

    if earlier |> Array.exists (fun other -> other.Count > 0) then
        forEachSlot execution tree (fun () -> NearestSearch.among true 1 earlier) (fun search slot ->
            NearestSearch.find search (KdTree.pointAt tree slot) |> ignore
            gaps[slot] <- search.Squared[0])
    elif tree.Count > 0 then
        let search = NearestSearch.create 1 tree
        NearestSearch.findAt search (axes |> Array.map (fun axis -> [| Array.average axis |])) 0 |> ignore
        Span(gaps, 0, tree.Count).Fill Double.MaxValue
        gaps[Array.IndexOf(tree.Numbers, float search.Indices[0])] <- infinity

    MaxMin.order execution tree gaps

/// The max-min ordering, as the index of the point at each position.
let maxMin (execution: Execution) (axes: float[][]) : int[] =
    maxMinAfter execution [||] axes (KdTree.create execution axes)

/// Writes the `m` nearest predecessors of some positions to a table with rows of `width`. The tree has been renumbered.
let rec private fill
    (execution: Execution)
    (isSorted: bool, m: int)
    (earlier: KdTree[], tree: KdTree)
    (isWanted: int -> bool)
    (table: int[], width: int)
    : unit =
    // Early positions search a tree of their own, where at least a quarter of the points precede them.
    let first, start =
        earlier |> Array.sumBy _.Count, (if tree.Count <= Stretch then 0 else tree.Count / 4)
    forEachSlot
        execution
        tree
        (fun () -> NearestSearch.among isSorted m (Array.append earlier [| tree |]))
        (fun search slot ->
            let place = KdTree.pointAt tree slot
            if place.Number - first >= start && isWanted (place.Number - first) then
                let found, at =
                    NearestSearch.findBefore search place.Number place, (place.Number - first) * width
                ReadOnlySpan(search.Indices, 0, found).CopyTo(Span(table, at, found))
                Span(table, at + found, width - found).Fill -1)
    if start > 0 then
        fill
            execution
            (isSorted, m)
            (earlier, KdTree.below execution (first + start) start tree)
            isWanted
            (table, width)

/// Renumbers a tree by an order, after some earlier trees, and gives room for `m` neighbours of each position.
let private tableFor (m: int) (earlier: KdTree[]) (order: int[]) (tree: KdTree) : int[] =
    KdTree.renumber (earlier |> Array.sumBy _.Count) (positions order) tree
    GC.AllocateUninitializedArray<int>(ArrayLength.product tree.Count m)

/// For each position of an order of a tree's points, its `m` nearest predecessors, from p·m on. The points of the
/// `earlier` trees come first and keep their numbers, and position p has the number after them plus p. Where there are
/// too few, −1 fills up. The tree is renumbered, and is of no further use.
let predecessors
    (execution: Execution)
    (isSorted: bool)
    (m: int)
    (earlier: KdTree[])
    (order: int[])
    (tree: KdTree)
    : int[] =
    let table = tableFor m earlier order tree
    fill execution (isSorted, m) (earlier, tree) (fun _ -> true) (table, m)
    table

/// The positions in this share of the order carry information far, and keep all of their predecessors.
[<Literal>]
let private CoarseShare = 16

/// The same, but a later position keeps only its `few` nearest if at most a quarter of those are of the earlier trees.
let thinnedPredecessors
    (execution: Execution)
    (few: int, m: int)
    (earlier: KdTree[])
    (order: int[])
    (tree: KdTree)
    : int[] =
    let table, first, coarse =
        tableFor m earlier order tree, earlier |> Array.sumBy _.Count, tree.Count / CoarseShare
    let needsAll (position: int) =
        Jit.optimizeNow ()
        let mutable own = 0
        if position >= coarse then
            for at in position * m .. position * m + few - 1 do
                own <- own + ((first - 1 - table[at]) >>> 31 &&& 1)
        4 * own < 3 * few
    fill execution (false, few) (earlier, tree) (fun position -> position >= coarse) (table, m)
    fill execution (false, m) (earlier, tree) needsAll (table, m)
    table

/// The same for points that are already in order and have none before them, nearest first.
let nearestPredecessors (execution: Execution) (m: int) (ordered: float[][]) : int[] =
    predecessors execution true m [||] (Array.init ordered[0].Length id) (KdTree.create execution ordered)
