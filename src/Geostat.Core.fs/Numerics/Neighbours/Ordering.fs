/// The max-min ordering and the conditioning sets of Vecchia's approximation (Guinness 2018). Points are given as one
/// array for each of one to four coordinates.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Ordering

open System
open FSharp.NativeInterop

#nowarn "9" // stackalloc

/// Points that a thread takes at a time.
[<Literal>]
let private Stretch = 1024

/// The points in a given order.
let arrange (order: int[]) (axes: float[][]) : float[][] =
    axes |> Array.map (fun axis -> Array.init order.Length (fun position -> axis[order[position]]))

/// Runs `body search slot` for each slot of `tree`, with a search that `create` makes for each thread.
let inline private forEachSlot
    (execution: Execution)
    (tree: KdTree)
    (create: unit -> NearestSearch)
    ([<InlineIfLambda>] body: NearestSearch -> int -> unit)
    : unit =
    Workers.forEachWith execution ((tree.Count + Stretch - 1) / Stretch) create (fun search item ->
        Jit.optimizeNow ()
        for slot in item * Stretch .. min tree.Count ((item + 1) * Stretch) - 1 do
            body search slot)

/// Lowers a leaf's gaps to the squared distances from a place, and returns the largest that is left.
let inline private shrinkLeafIn
    (zero: ^V)
    (tree: KdTree)
    (gaps: float[])
    (start: int)
    (x: float, y: float, z: float, w: float)
    (lanes: float[])
    : float =
    let mutable widest = zero
    for vector in 0 .. KdTree.LeafSize / Lanes.width zero - 1 do
        let at = start + vector * Lanes.width zero
        let squared =
            KdTree.distances tree at (Lanes.splat zero x, Lanes.splat zero y, Lanes.splat zero z, Lanes.splat zero w)
        let gap = Lanes.min squared (Lanes.load zero gaps at)
        Lanes.store gaps at gap
        widest <- Lanes.max widest gap
    Lanes.store lanes 0 widest
    let mutable largest = 0.0
    for lane in 0 .. Lanes.width zero - 1 do
        largest <- Double.MaxNative(largest, lanes[lane])
    largest

/// Places the point in `slot`. `gaps` has each point's squared distance to the nearest placed one and `widest` the
/// largest gap in each node, so only a node that is nearer than its widest gap can change.
let private place (tree: KdTree) (gaps: float[]) (widest: float[]) (lanes: float[]) (slot: int) : unit =
    let placed = KdTree.pointAt tree slot
    let x, y, z, w = placed.X, placed.Y, placed.Z, float placed.W
    // A negative entry is a node to revisit once its children are done.
    let nodes = NativePtr.stackalloc<int> 64
    let mutable pending = 1
    NativePtr.set nodes 0 1
    while pending > 0 do
        pending <- pending - 1
        let node = NativePtr.get nodes pending
        if node < 0 then
            widest[-node] <- Double.MaxNative(widest[-2 * node], widest[1 - 2 * node])
        elif node >>> tree.Depth > 0 then
            let start = KdTree.leafStart tree node
            widest[node] <-
                if Simd.IsWide then
                    shrinkLeafIn Simd.Wide tree gaps start (x, y, z, w) lanes
                else
                    shrinkLeafIn Simd.Portable tree gaps start (x, y, z, w) lanes
        else
            NativePtr.set nodes pending -node
            pending <- pending + 1
            for child in 2 * node .. 2 * node + 1 do
                if KdTree.boxDistance tree child (x, y, z, w) < widest[child] then
                    NativePtr.set nodes pending child
                    pending <- pending + 1

/// The largest gap in each node.
let private widestGaps (tree: KdTree) (gaps: float[]) : float[] =
    Jit.optimizeNow ()
    let widest: float[] = Array.zeroCreate tree.Boxes.Length
    for node in widest.Length - 1 .. -1 .. 1 do
        if node >>> tree.Depth = 0 then
            widest[node] <- Math.Max(widest[2 * node], widest[2 * node + 1])
        else
            for slot in KdTree.leafStart tree node .. KdTree.leafStart tree (node + 1) - 1 do
                widest[node] <- Math.Max(widest[node], gaps[slot])
    widest

/// Takes the point with the largest gap again and again. Repeats of a placed point come last, by index.
let private farthestFirst (execution: Execution) (tree: KdTree) (gaps: float[]) : int[] =
    Jit.optimizeNow ()
    let widest, lanes = widestGaps tree gaps, Array.zeroCreate Lanes.Padding
    let order, isPlaced = Array.zeroCreate tree.Count, Array.zeroCreate tree.Count
    let mutable count = 0
    while widest[1] > 0.0 do
        execution.Cancellation.ThrowIfCancellationRequested()
        let mutable node = 1
        for _ in 1 .. tree.Depth do
            node <- 2 * node + (if widest[2 * node] = widest[1] then 0 else 1)
        let mutable slot = KdTree.leafStart tree node
        while gaps[slot] <> widest[1] do
            slot <- slot + 1
        order[count] <- int tree.Numbers[slot]
        isPlaced[order[count]] <- true
        count <- count + 1
        place tree gaps widest lanes slot
    for index in 0 .. tree.Count - 1 do
        if not isPlaced[index] then
            order[count] <- index
            count <- count + 1
    order

/// The exact max-min ordering, as the index of the point at each position. It starts nearest the centroid, and each
/// point is the farthest from all those before it.
let maxMin (execution: Execution) (axes: float[][]) : int[] =
    let tree = KdTree.create execution axes
    let gaps = Array.zeroCreate tree.X.Length
    if tree.Count > 0 then
        let search = NearestSearch.create 1 tree
        NearestSearch.findAt search (axes |> Array.map (fun axis -> [| Array.average axis |])) 0 |> ignore
        Span(gaps, 0, tree.Count).Fill Double.MaxValue
        gaps[Array.IndexOf(tree.Numbers, float search.Indices[0])] <- infinity
    farthestFirst execution tree gaps

/// The max-min ordering of `targets` when the `placed` points come before them all.
let maxMinAfter (execution: Execution) (placed: float[][]) (targets: float[][]) : int[] =
    if placed[0].Length = 0 then
        maxMin execution targets
    else
        let data, tree = KdTree.create execution placed, KdTree.create execution targets
        let gaps = Array.zeroCreate tree.X.Length
        forEachSlot execution tree (fun () -> NearestSearch.create 1 data) (fun search slot ->
            NearestSearch.find search (KdTree.pointAt tree slot) |> ignore
            gaps[slot] <- search.Squared[0])
        farthestFirst execution tree gaps

/// For each position from `first` on of points that are already in order, the positions of its `m` nearest
/// predecessors, nearest first. Those of position p start at (p − first)·m, and −1 fills up where p < m.
let nearestPredecessors (execution: Execution) (m: int) (first: int) (ordered: float[][]) : int[] =
    let count = ordered[0].Length
    Lanes.checkRange ordered[0] first (count - first)
    let neighbours = Array.create (ArrayLength.product (count - first) m) -1

    // Early positions search a tree of their own, where at least a quarter of the points precede them.
    let rec fillBelow stop =
        if stop > first then
            let start = if stop <= Stretch then first else max first (stop / 4)
            let tree = KdTree.ofFirst execution stop ordered
            forEachSlot execution tree (fun () -> NearestSearch.create m tree) (fun search slot ->
                let position = int tree.Numbers[slot]
                if position >= start then
                    let found = NearestSearch.findBefore search position (KdTree.pointAt tree slot)
                    Array.Copy(search.Indices, 0, neighbours, (position - first) * m, found))
            fillBelow start

    fillBelow count
    neighbours
