/// The max-min ordering (Guinness 2018): each point is the farthest from all those before it.
[<RequireQualifiedAccess>]
module internal Geostat.Core.MaxMin

open System
open FSharp.NativeInterop

#nowarn "9" // stackalloc

/// Lowers a leaf's gaps to the squared distances from a place, and returns the largest that is left.
let inline private shrinkLeafIn
    (zero: ^V)
    (tree: KdTree)
    (gaps: float[])
    (start: int)
    (x: float, y: float, z: float, w: float)
    (lanes: float[], rest: float[])
    : float =
    let mutable widest = zero
    for vector in 0 .. KdTree.LeafSize / Lanes.width zero - 1 do
        let at = start + vector * Lanes.width zero
        let squared =
            KdTree.distances
                tree
                at
                (Lanes.splat zero x, Lanes.splat zero y, Lanes.splat zero z, Lanes.splat zero w)
                rest
        let gap = Lanes.min squared (Lanes.load zero gaps at)
        Lanes.store gaps at gap
        widest <- Lanes.max widest gap
    Lanes.store lanes 0 widest
    let mutable largest = 0.0
    for lane in 0 .. Lanes.width zero - 1 do
        largest <- Double.MaxNative(largest, lanes[lane])
    largest

/// Places the point in `slot`, as far as the points under `root` are concerned.
/// `gaps` has each point's squared distance to the nearest placed one and `widest` the
/// largest gap in each node, so only a node that is nearer than its widest gap can change.
let private place
    (tree: KdTree)
    (gaps: float[])
    (widest: float[])
    (lanes: float[] * float[])
    (root: int)
    (slot: int)
    : unit =
    let placed = KdTree.pointAt tree slot
    KdTree.restAt tree slot (snd lanes)
    let x, y, z, w = placed.X, placed.Y, placed.Z, float placed.W
    // A negative entry is a node to revisit once its children are done.
    let nodes = NativePtr.stackalloc<int> 64
    let mutable pending = 1
    NativePtr.set nodes 0 root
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

/// Takes the point under `root` with the largest gap, up to `most` times, and shows each one's slot and gap to `take`.
let private farthestFirst
    (execution: Execution)
    (tree: KdTree)
    (gaps: float[], widest: float[])
    (root: int)
    (most: int)
    (take: int -> float -> unit)
    : unit =
    Jit.optimizeNow ()
    let lanes = Array.zeroCreate Lanes.Padding, Array.zeroCreate tree.Rest.Length
    let mutable count = 0

    while widest[root] > 0.0 && count < most do
        execution.Cancellation.ThrowIfCancellationRequested()
        let mutable node = root

        while node >>> tree.Depth = 0 do
            node <- 2 * node + (if widest[2 * node] = widest[root] then 0 else 1)

        let mutable slot = KdTree.leafStart tree node

        while gaps[slot] <> widest[root] do
            slot <- slot + 1

        take slot gaps[slot]
        count <- count + 1
        place tree gaps widest lanes root slot

/// Up to this many points the ordering is exact.
[<Literal>]
let MostExact = 200_000

/// Beyond that, this share of the points is ordered exactly. The rest are ordered within tiles, which the threads share
/// and which fit the cache, and are then merged by their gaps.
[<Literal>]
let private ExactShare = 0.004

/// A tile has up to 2⁹ leaves.
[<Literal>]
let private TileDepth = 9

/// The numbers of a tree's points in order. `gaps` has each slot's squared distance to the points before them all, and
/// is used up. Repeats of a placed point come last, by number.
let order (execution: Execution) (tree: KdTree) (gaps: float[]) : int[] =
    Jit.optimizeNow ()
    let n, state = tree.Count, (gaps, widestGaps tree gaps)
    let order, isPlaced, count = Array.zeroCreate n, Array.zeroCreate n, ref 0

    let append (slot: int) =
        order[count.Value] <- int tree.Numbers[slot]
        isPlaced[order[count.Value]] <- true
        count.Value <- count.Value + 1

    farthestFirst execution tree state 1 (if n > MostExact then int (ExactShare * float n) else n) (fun slot _ ->
        append slot)

    if n > MostExact then
        // A key is the leading bits of minus the gap, and then the slot. It stays zero for a point that no tile takes.
        let keys, tiles = Array.zeroCreate<int64> n, 1 <<< (tree.Depth - TileDepth)

        Workers.forEach execution tiles (fun tile ->
            farthestFirst execution tree state (tiles + tile) n (fun slot gap ->
                keys[slot] <- (~~~(BitConverter.DoubleToInt64Bits gap) &&& ~~~0xFFFFFFFFL) ||| int64 slot))

        Array.Sort keys

        for key in keys do
            if key <> 0L then
                append (int key)

    for number in 0 .. n - 1 do
        if not isPlaced[number] then
            order[count.Value] <- number
            count.Value <- count.Value + 1

    order
