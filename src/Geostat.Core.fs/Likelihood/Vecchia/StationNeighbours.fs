/// The order and the neighbours of Vecchia's approximation where stations are observed again and again.
///
/// Under a product of correlations, what another station tells of this one is how far it is from what its own past
/// suggested. So the order is by time, and a neighbourhood is the station's own history and a few near stations of its
/// round, each with a shorter history of its own.
[<RequireQualifiedAccess>]
module internal Geostat.Core.StationNeighbours

open System

/// The share of a neighbourhood that is the station's own history.
[<Literal>]
let private ShareOfHistory = 0.22

/// The positions that a thread takes at a time.
[<Literal>]
let private Run = 2048

/// By time, and in each round by the max-min order of the stations.
let private orderOf
    (execution: Execution)
    (metric: float[])
    (points: Points)
    (stations: int[], stationOf: int[])
    : int[] =
    let rounds = Array.sort (Array.distinct points.Times)
    let ranks =
        Ordering.positions (Ordering.maxMin execution (Ellipsoids.apply metric (Ordering.arrange stations points.Axes)))

    let order = Array.init points.Count id
    let keys =
        order
        |> Array.map (fun i -> int64 (Array.BinarySearch(rounds, points.Times[i])) <<< 32 ||| int64 ranks[stationOf[i]])
    Array.Sort(keys, order)
    order

/// The order is also the path, since successive rounds share their stations.
let find (execution: Execution) (metric: float[]) (proximity: Proximity) (size: int) (points: Points) : Arrangement =
    let n, (stations, stationOf) = points.Count, Repeats.kinds points.Axes
    let order = orderOf execution metric points (stations, stationOf)
    let ordered, previous, latest =
        Points.select order points, Array.zeroCreate n, Array.create stations.Length -1

    for position in 0 .. n - 1 do
        previous[position] <- latest[stationOf[order[position]]]
        latest[stationOf[order[position]]] <- position

    let history, depth =
        int (ShareOfHistory * float size), max 2 (int (sqrt (float size)) - 1)
    let others = (size - history) / depth
    let table = Ordering.nearestPredecessors execution size (proximity[0].Place ordered)
    let inRound =
        Ordering.nearestPredecessors execution others (proximity[Proximity.OfRound].Place ordered)

    // Adds an observation, and those of its station before it.
    let rec addBack (length: int) (position: int) (chosen: int[]) (count: int) =
        if length = 0 || position < 0 then
            count
        else
            addBack (length - 1) previous[position] chosen (Proximity.merge (ReadOnlySpan<int> &position) chosen count)

    Workers.forEachWith execution ((n + Run - 1) / Run) (fun () -> Array.zeroCreate size) (fun chosen item ->
        Jit.optimizeNow ()

        for position in item * Run .. min n ((item + 1) * Run) - 1 do
            let mutable count = addBack history previous[position] chosen 0

            for at in position * others .. (position + 1) * others - 1 do
                count <- addBack depth inRound[at] chosen count

            count <- Proximity.merge (ReadOnlySpan(table, position * size, size)) chosen count
            Array.Copy(chosen, 0, table, position * size, count))

    { Order = order; Table = table; Path = order }
