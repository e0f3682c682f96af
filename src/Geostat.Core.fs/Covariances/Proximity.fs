namespace Geostat.Core

open System

/// One way to measure how near two points are, and the share of a neighbourhood that is chosen by it.
[<NoEquality; NoComparison>]
type internal Nearness = { Place: Points -> float[][]; Share: float }

/// How neighbours are chosen. The first way orders the points, and fills whatever room the others leave.
///
/// In space alone there is no other. A surface over covariates needs points that are like it in those. On a monitoring network, the nearest points in any one metric are all a station's
/// own history or all one round's other stations, and a neighbourhood needs both. With several responses it needs the
/// point's own, however sparse that is.
type internal Proximity = Nearness[]

[<RequireQualifiedAccess>]
module internal Proximity =
    /// The observations of one round are taken before any others out to this many times the spacing of the sites, and
    /// a station's history back over this many rounds.
    [<Literal>]
    let private Preference = 8.0

    [<Literal>]
    let private ShareOfRound = 0.4

    [<Literal>]
    let private ShareOfHistory = 0.14

    [<Literal>]
    let private ShareOfResponse = 0.5

    /// In time the other ways have taken more than half already.
    [<Literal>]
    let private ShareOfResponseInTime = 0.25

    /// Different responses are put this far apart, which is beyond any two sites.
    [<Literal>]
    let private Apart = 1e36

    /// In time, the position of the way that prefers a point's own round.
    [<Literal>]
    let OfRound = 1

    /// A metric is a linear map of nine numbers, and then the distance for a unit of time. With a surface over covariates
    /// it has that, or zero, and then from here on: their share of a neighbourhood, the weight of place, and each one's.
    [<Literal>]
    let private OfColumns = 10

    let hasTime (metric: float[]) : bool = metric.Length > 9 && metric[9] > 0.0

    /// The metric with that last part, which may be empty.
    let withColumns (overColumns: float[]) (metric: float[]) : float[] =
        Array.concat
            [
                metric
                Array.zeroCreate (if overColumns.Length = 0 then 0 else OfColumns - metric.Length)
                overColumns
            ]

    /// Whether a metric is one for points with or without times, and with so many columns.
    let suits (isInTime: bool) (columns: int) (metric: float[]) : bool =
        hasTime metric = isInTime
        && (metric.Length = (if isInTime then OfColumns else 9) || metric.Length = OfColumns + 2 + columns)

    let private byColumns (metric: float[]) (points: Points) : float[][] =
        let scaled (weight: float) = Array.map ((*) weight)
        [|
            for column, weight in Array.indexed metric[OfColumns + 2 ..] do
                if weight > 0.0 then
                    scaled weight points.Columns[column]
            yield! Array.map (scaled metric[OfColumns + 1]) points.Axes
        |]

    /// The coordinates in space and time after a metric.
    let place (metric: float[]) (points: Points) : float[][] =
        [|
            yield! Ellipsoids.apply metric points.Axes
            if hasTime metric then
                points.Times |> Array.map (fun time -> metric[9] * time)
        |]

    /// The metric with no direction, in which a survey is as dense in time as in space.
    let even (spread: Spread) : float[] =
        Array.append (Ellipsoids.ofAxes 1.0 1.0 1.0) (spread.InTime |> Option.toArray |> Array.map _.Pace)

    /// For neighbours among some points.
    let create (metric: float[]) (points: Points) : Proximity =
        let withPace (share: float) (pace: float) =
            { Place = place (Array.updateAt 9 pace metric); Share = share }

        let byResponse (points: Points) =
            place metric points
            |> Array.insertAt
                (min 3 points.Axes.Length)
                (points.Stack.Value.ResponseOf |> Array.map (fun response -> Apart * float response))

        [|
            { Place = place metric; Share = 1.0 }
            if hasTime metric && points.Count > 0 then
                let even = (Spread.ofTimes points.Axes points.Times).Pace
                withPace ShareOfRound (Preference * even)
                withPace ShareOfHistory (even / Preference)
            if points.Stack.IsSome then
                {
                    Place = byResponse
                    Share = if hasTime metric then ShareOfResponseInTime else ShareOfResponse
                }
            if metric.Length > OfColumns then
                {
                    Place = byColumns metric
                    Share = metric[OfColumns] * (if hasTime metric || points.Stack.IsSome then 0.5 else 1.0)
                }
        |]

    /// How many of a neighbourhood are looked for in one way.
    let quota (size: int) (nearness: Nearness) : int = int (nearness.Share * float size)

    /// Adds to the first `count` of a neighbourhood those of some candidates that it lacks, while there is room.
    let merge (candidates: ReadOnlySpan<int>) (chosen: int[]) (count: int) : int =
        Jit.optimizeNow ()
        let mutable total = count

        for candidate in candidates do
            if total < chosen.Length && candidate >= 0 && not (ReadOnlySpan(chosen, 0, count).Contains candidate) then
                chosen[total] <- candidate
                total <- total + 1

        total

/// Some points, ready for searches in every way. It never changes, so threads can share it.
[<Sealed>]
type internal NeighbourIndex(execution: Execution, proximity: Proximity, points: Points) =
    member val Trees: KdTree[] =
        proximity |> Array.map (fun nearness -> KdTree.create execution (nearness.Place points))
    member _.Proximity: Proximity = proximity
    member _.Count: int = points.Count

    /// Targets as `NeighbourSearch.Find` takes them.
    member _.Place(targets: Points) : float[][][] =
        proximity |> Array.map (fun nearness -> nearness.Place targets)

/// One thread's search for up to `wanted` neighbours.
[<Sealed>]
type internal NeighbourSearch(index: NeighbourIndex, wanted: int) =
    let size = min wanted index.Count

    let searches =
        (index.Proximity, index.Trees)
        ||> Array.map2 (fun nearness -> NearestSearch.create (Proximity.quota size nearness))

    let chosen =
        if searches.Length = 1 then searches[0].Indices else Array.zeroCreate size

    /// The answer to the last query. The least useful are last.
    member _.Indices: int[] = chosen

    /// Finds the neighbours of one of some placed targets, and returns how many there are.
    member _.Find(placed: float[][][], position: int) : int =
        if searches.Length = 1 then
            NearestSearch.findAt searches[0] placed[0] position
        else
            let mutable count = 0

            for way in searches.Length - 1 .. -1 .. 0 do
                let found = NearestSearch.findAt searches[way] placed[way] position
                count <- Proximity.merge (ReadOnlySpan(searches[way].Indices, 0, found)) chosen count

            count
