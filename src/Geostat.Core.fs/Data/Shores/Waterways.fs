namespace Geostat.Core

open System

/// A point in the water, with the capes that a shortest path from it can make for, and how far each is.
[<NoEquality; NoComparison>]
type internal Vantage = { East: float; North: float; Sighted: int[]; Lengths: float[] }

/// Shortest paths through the water. They run straight from cape to cape, and only graze each.
[<Sealed>]
type internal Waterways(execution: Execution, coast: Coastline) =
    let places, sides = Array.unzip coast.Capes
    let xs, ys = Array.unzip places

    let grazes (cape: int) (x: float) (y: float) =
        let dx, dy, own = x - xs[cape], y - ys[cape], sides[cape]
        // Neighbouring capes lie along one edge, and each has been moved a little.
        (dx * own[1] - dy * own[0]) * (dx * own[3] - dy * own[2])
        >= -4.0 * coast.Clearance * (abs dx + abs dy)

    /// `hints` has the edge that last hid each target, which mostly hides it from the next point too.
    let sees (hints: int[]) (target: int) (x0: float, y0: float) (x1: float, y1: float) =
        if hints[target] >= 0 && coast.Blocks(hints[target], x0, y0, x1, y1) then
            false
        else
            hints[target] <- coast.Blocker(x0, y0, x1, y1)
            hints[target] < 0

    let vantage (hints: int[]) (isWanted: int -> bool) (x: float, y: float) : Vantage =
        Jit.optimizeNow ()
        let sighted = ResizeArray()
        for cape in 0 .. xs.Length - 1 do
            if grazes cape x y && isWanted cape && sees hints cape (x, y) (xs[cape], ys[cape]) then
                sighted.Add cape
        {
            East = x
            North = y
            Sighted = sighted.ToArray()
            Lengths = Vectors.init sighted.Count (fun k -> Double.Hypot(xs[sighted[k]] - x, ys[sighted[k]] - y))
        }

    let links =
        Workers.init execution xs.Length (fun cape ->
            vantage
                (Array.create xs.Length -1)
                (fun other -> other <> cape && grazes cape xs[other] ys[other])
                places[cape])

    /// Room for a thread's hints: one for each cape, and then for so many other targets.
    member _.Hints(others: int) : int[] = Array.create (xs.Length + others) -1

    member _.Vantage(hints: int[], place: float * float) : Vantage = vantage hints (fun _ -> true) place

    /// The length of the shortest path to each cape (Dijkstra 1959), which is infinite in another water.
    member _.ToCapes(from: Vantage) : float[] =
        let lengths, queue =
            Array.create xs.Length infinity, Collections.Generic.PriorityQueue<struct (int * float), float>()
        let reach (start: float) (own: Vantage) =
            for k in 0 .. own.Sighted.Length - 1 do
                if start + own.Lengths[k] < lengths[own.Sighted[k]] then
                    lengths[own.Sighted[k]] <- start + own.Lengths[k]
                    queue.Enqueue(struct (own.Sighted[k], start + own.Lengths[k]), start + own.Lengths[k])
        reach 0.0 from
        while queue.Count > 0 do
            let struct (cape, length) = queue.Dequeue()
            if length = lengths[cape] then
                reach length links[cape]
        lengths

    /// The length of the shortest path from one point, whose `ToCapes` are given, to another. `hint` counts the origin
    /// among the other targets of `hints`.
    member _.Between(hints: int[], hint: int, origin: Vantage, toCapes: float[], other: Vantage) : float =
        if sees hints (xs.Length + hint) (other.East, other.North) (origin.East, origin.North) then
            Double.Hypot(origin.East - other.East, origin.North - other.North)
        else
            let mutable least = infinity
            for k in 0 .. other.Sighted.Length - 1 do
                least <- Double.MinNative(least, toCapes[other.Sighted[k]] + other.Lengths[k])
            least
