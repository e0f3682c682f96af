namespace Geostat.Core

open System

/// Points in the order of Vecchia's approximation, each with the predecessors that it is conditioned on.
[<NoEquality; NoComparison>]
type internal Arrangement =
    {
        /// The point at each position.
        Order: int[]
        /// As `Ordering.predecessors` has them.
        Table: int[]
        /// The points along a path through space, on which successive ones are close.
        Path: int[]
    }

[<RequireQualifiedAccess>]
module internal Arrangement =
    /// The rows of a table that a thread merges at a time.
    [<Literal>]
    let private Run = 2048

    let private treeOf (earlier: NeighbourIndex option) (way: int) : KdTree[] =
        earlier |> Option.map _.Trees[way] |> Option.toArray

    /// The predecessors in all of the ways together. `first` is the points' tree in the first way.
    let predecessors
        (execution: Execution)
        (proximity: Proximity)
        (size: int)
        (earlier: NeighbourIndex option)
        (points: Points, order: int[], first: KdTree)
        : int[] =
        let find (way: int) (nearness: Nearness) =
            let tree, quota =
                (if way = 0 then first else KdTree.create execution (nearness.Place points)),
                Proximity.quota size nearness
            // Only a table that fills up what the others leave needs its nearest first.
            quota,
            Ordering.predecessors execution (way = 0 && proximity.Length > 1) quota (treeOf earlier way) order tree

        let tables, rows = Array.mapi find proximity, points.Count
        let whole = snd tables[0]

        if tables.Length > 1 then
            Workers.forEachWith execution ((rows + Run - 1) / Run) (fun () -> Array.zeroCreate size) (fun chosen item ->
                Jit.optimizeNow ()

                for row in item * Run .. min rows ((item + 1) * Run) - 1 do
                    let mutable count = 0

                    for way in tables.Length - 1 .. -1 .. 0 do
                        let length, table = tables[way]
                        count <- Proximity.merge (ReadOnlySpan(table, row * length, length)) chosen count

                    Array.Copy(chosen, 0, whole, row * size, count))

        whole

    /// The responses at one place stay together, so that each but the first is conditioned on those before it.
    let byPlace (order: float[][] -> int[]) (axes: float[][]) : int[] =
        let places, placeOf = Repeats.kinds axes
        let ranks = Ordering.positions (order (Ordering.arrange places axes))
        Array.init placeOf.Length (fun i -> int64 ranks[placeOf[i]] <<< 32 ||| int64 i)
        |> Array.sort
        |> Array.map int

    /// Puts points in max-min order after some earlier ones, and finds `size` predecessors for each. With a
    /// smaller `few`, which needs a proximity of one way, they are `Ordering.thinnedPredecessors`.
    let create
        (execution: Execution)
        (proximity: Proximity)
        (few: int, size: int)
        (earlier: NeighbourIndex option)
        (points: Points)
        : Arrangement =
        let axes = proximity[0].Place points
        let tree = KdTree.create execution axes
        let path, before = KdTree.numbers tree, treeOf earlier 0
        let order =
            if points.Stack.IsSome then
                axes
                |> byPlace (fun places -> Ordering.maxMinAfter execution before places (KdTree.create execution places))
            else
                Ordering.maxMinAfter execution before axes tree
        {
            Order = order
            Table =
                if few < size then
                    Ordering.thinnedPredecessors execution (few, size) before order tree
                else
                    predecessors execution proximity size earlier (points, order, tree)
            Path = path
        }
