namespace Geostat.Core

open System
open System.Numerics

/// A balanced k-d tree whose leaves are whole vectors of points. Searches do not change it, so threads can share it.
[<NoEquality; NoComparison>]
type internal KdTree =
    {
        Count: int
        /// The levels below the root, which is node 1. Node i has children 2i and 2i + 1.
        Depth: int
        /// The box of each node. An empty node's is infinitely far from everything.
        Boxes: BoundingBox[]
        /// The points in the order of the leaves, padded to a whole leaf.
        X: float[]
        Y: float[]
        Z: float[]
        /// Empty unless the points have four coordinates.
        W: float[]
        /// Any further coordinates. Distances count them and boxes do not, so the widest should be among the first four.
        Rest: float[][]
        /// The index that each point has in the input, unless it was renumbered. Padding has infinity.
        Numbers: float[]
    }

/// Building a k-d tree, and the distances that its searches use. `NearestSearch` queries it.
[<RequireQualifiedAccess>]
module internal KdTree =
    /// Larger leaves waste distances, and smaller ones waste the vector lanes.
    [<Literal>]
    let LeafSize = 32

    /// With fewer leaves than this, waking a thread costs more than it saves.
    [<Literal>]
    let private LeastSharedLeaves = 256

    /// Where the points of a node on a level start. The leaves are spread evenly over each level.
    let inline private startOf (count: int) (level: int) (position: int) : int =
        int ((int64 position * int64 ((count + LeafSize - 1) / LeafSize)) >>> level) * LeafSize

    /// Where the points of a node on the lowest level start.
    let inline leafStart (tree: KdTree) (node: int) : int =
        startOf tree.Count tree.Depth (node - (1 <<< tree.Depth))

    let private emptyBox () : BoundingBox =
        let far =
            { X = infinity; Y = infinity; Z = infinity; W = 0.0f; Number = Int32.MaxValue }
        { Low = far; High = far }

    /// The tree of some points, which it rearranges.
    let private ofPoints
        (execution: Execution)
        (hasFourth: bool, rest: (int -> float)[])
        (points: NumberedPoint[])
        : KdTree =
        Jit.optimizeNow ()
        let count = points.Length
        let leaves = (count + LeafSize - 1) / LeafSize
        let depth = if leaves <= 1 then 0 else BitOperations.Log2(uint32 (leaves - 1)) + 1
        let boxes = Array.create (2 <<< depth) (emptyBox ())
        let workers =
            if leaves < LeastSharedLeaves then Execution.serial execution else execution
        for level in 0..depth do
            Workers.forEach workers (1 <<< level) (fun position ->
                let start, stop =
                    startOf count level position, min count (startOf count level (position + 1))
                let cut = startOf count (level + 1) (2 * position + 1)
                if start < stop then
                    let box = Partition.bounds points start stop
                    boxes[(1 <<< level) + position] <- box
                    if start < cut && cut < stop then
                        Partition.split points box start cut stop)
        let column () = Array.zeroCreate (leaves * LeafSize)
        let x, y, z, numbers = column (), column (), column (), column ()
        let w = if hasFourth then column () else [||]

        for i in 0 .. count - 1 do
            if w.Length > 0 then
                w[i] <- float points[i].W

            x[i] <- points[i].X
            y[i] <- points[i].Y
            z[i] <- points[i].Z
            numbers[i] <- float points[i].Number
        Span(numbers, count, numbers.Length - count).Fill infinity
        {
            Count = count
            Depth = depth
            Boxes = boxes
            X = x
            Y = y
            Z = z
            W = w
            Rest =
                rest
                |> Array.map (fun read ->
                    Vectors.init x.Length (fun i -> if i < count then read points[i].Number else 0.0))
            Numbers = numbers
        }

    /// The tree of points given as one array for each coordinate.
    let create (execution: Execution) (axes: float[][]) : KdTree =
        ofPoints execution (axes.Length > 3, Array.map Array.get axes[4..]) (Partition.points axes)

    /// The squared distance to a node's box. Rounding never makes it exceed that to a point inside.
    let inline boxDistance (tree: KdTree) (node: int) (x: float, y: float, z: float, w: float) : float =
        let box = &tree.Boxes[node]
        let dx = x - Double.MaxNative(box.Low.X, Double.MinNative(x, box.High.X))
        let dy = y - Double.MaxNative(box.Low.Y, Double.MinNative(y, box.High.Y))
        let dz = z - Double.MaxNative(box.Low.Z, Double.MinNative(z, box.High.Z))
        let three = dx * dx + dy * dy + dz * dz

        if tree.W.Length = 0 then
            three
        else
            let dw =
                w - Double.MaxNative(float box.Low.W, Double.MinNative(w, float box.High.W))
            three + dw * dw

    /// The squared distances to one number or one vector of the points, from `at` on in the order of the leaves.
    let inline distances (tree: KdTree) (at: int) (x: ^V, y: ^V, z: ^V, w: ^V) (rest: float[]) : ^V =
        let dx: ^V = x - Lanes.load x tree.X at
        let dy: ^V = y - Lanes.load y tree.Y at
        let dz: ^V = z - Lanes.load z tree.Z at
        let three: ^V = ((dx * dx: ^V) + (dy * dy: ^V): ^V) + (dz * dz: ^V)

        if tree.W.Length = 0 then
            three
        else
            let dw: ^V = w - Lanes.load w tree.W at
            let mutable total: ^V = three + (dw * dw: ^V)
            for axis in 0 .. rest.Length - 1 do
                let gap: ^V = Lanes.splat x rest[axis] - Lanes.load x tree.Rest[axis] at
                total <- total + (gap * gap: ^V)
            total

    /// The point in a slot of the leaves.
    let inline pointAt (tree: KdTree) (slot: int) : NumberedPoint =
        {
            X = tree.X[slot]
            Y = tree.Y[slot]
            Z = tree.Z[slot]
            W = if tree.W.Length = 0 then 0.0f else float32 tree.W[slot]
            Number = int tree.Numbers[slot]
        }

    /// Writes its further coordinates.
    let inline restAt (tree: KdTree) (slot: int) (rest: float[]) : unit =
        for axis in 0 .. rest.Length - 1 do
            rest[axis] <- tree.Rest[axis][slot]

    /// The tree of the `count` points that are numbered below a limit. They keep their numbers.
    let below (execution: Execution) (limit: int) (count: int) (tree: KdTree) : KdTree =
        Jit.optimizeNow ()
        let points = Array.zeroCreate count
        let mutable found = 0

        for slot in 0 .. tree.Count - 1 do
            if tree.Numbers[slot] < float limit then
                points[found] <- pointAt tree slot
                found <- found + 1

        let byNumber (column: float[]) =
            let values = Array.zeroCreate limit
            for slot in 0 .. tree.Count - 1 do
                if tree.Numbers[slot] < float limit then
                    values[int tree.Numbers[slot]] <- column[slot]
            Array.get values
        ofPoints execution (tree.W.Length > 0, Array.map byNumber tree.Rest) points

    /// The number of the point in each slot. Points that are near each other there are near in space.
    let numbers (tree: KdTree) : int[] =
        Jit.optimizeNow ()
        let found = Array.zeroCreate tree.Count

        for slot in 0 .. tree.Count - 1 do
            found[slot] <- int tree.Numbers[slot]

        found

    /// Changes each number k to `offset + numbers[k]`. No other thread may be using the tree.
    let renumber (offset: int) (numbers: int[]) (tree: KdTree) : unit =
        Jit.optimizeNow ()

        for slot in 0 .. tree.Count - 1 do
            tree.Numbers[slot] <- float (offset + numbers[int tree.Numbers[slot]])

        for node in tree.Boxes.Length - 1 .. -1 .. 1 do
            let mutable least = Int32.MaxValue

            if node >>> tree.Depth = 0 then
                least <- Math.Min(tree.Boxes[2 * node].Low.Number, tree.Boxes[2 * node + 1].Low.Number)
            else
                for slot in leafStart tree node .. min tree.Count (leafStart tree (node + 1)) - 1 do
                    least <- Math.Min(least, int tree.Numbers[slot])

            tree.Boxes[node] <- { tree.Boxes[node] with Low = { tree.Boxes[node].Low with Number = least } }
