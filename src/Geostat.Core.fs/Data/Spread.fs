namespace Geostat.Core

open System

/// The times over which a survey can tell anything.
type internal TimeSpread =
    {
        /// The usual time from one round of observations to the next.
        Interval: float
        Duration: float
        /// The distance that counts as much as a unit of time when the survey is as dense in time as in space.
        Pace: float
        /// Whether the same places are observed again and again.
        HasStations: bool
    }

/// The distances over which a survey can tell anything.
type internal Spread =
    {
        /// The typical distance from a site to the nearest other place.
        Spacing: float
        /// The diameter of the smallest ball about the centroid that holds the sites.
        Extent: float
        /// Whether the sites lie along one straight line.
        IsCollinear: bool
        /// Only for a model in time.
        InTime: TimeSpread option
    }

[<RequireQualifiedAccess>]
module internal Spread =
    /// Sites on a line stray from it by less than this share of its half-length, as rounded coordinates do.
    [<Literal>]
    let private LineWidthInRadii = 1e-3

    /// They also stray by less than this share of their spacing. A second row of sites is half a spacing off or more,
    /// however long the rows are.
    [<Literal>]
    let private LineWidthInSpacings = 0.4

    /// The spacing is the median over this many sites, each of which costs a pass over all of them.
    [<Literal>]
    let private SpacingSample = 41

    /// The sites that stay in the cache while each origin is visited.
    [<Literal>]
    let private Stretch = 512

    let inline private leastIn
        (zero: ^V)
        (axes: float[][])
        (place: float[])
        (first: int)
        (stop: int)
        (lanes: float[])
        : unit =
        let mutable least = Lanes.splat zero infinity
        let mutable i = first

        while i < stop do
            let mutable squared = zero

            for a in 0 .. axes.Length - 1 do
                let lag: ^V = Lanes.load zero axes[a] i - Lanes.splat zero place[a]
                squared <- Lanes.fma lag lag squared

            least <- Lanes.min least squared
            i <- i + Lanes.width zero

        Lanes.store lanes 0 least

    /// Whether any of a stretch of sites may be nearer to a place than the root of `bound`. A short one always may.
    let private mayBeNearer (axes: float[][]) (place: float[]) (first: int) (bound: float) (lanes: float[]) : bool =
        Jit.optimizeNow ()

        if first + Stretch > axes[0].Length then
            true
        else
            if Simd.IsWide then
                leastIn Simd.Wide axes place first (first + Stretch) lanes
            else
                leastIn Simd.Portable axes place first (first + Stretch) lanes
            Array.min lanes < bound

    /// For each of some origins, its `count` nearest sites with their squared distances, farthest first. It takes one
    /// pass over the sites, so for a few origins it is quicker than a tree.
    let nearest (count: int) (axes: float[][]) (origins: float[][]) (skipsOwnPlace: bool) : (float * int)[][] =
        Jit.optimizeNow ()
        let n, lanes = axes[0].Length, Array.create Lanes.Padding infinity
        let places =
            Array.init origins[0].Length (fun k -> origins |> Array.map (fun axis -> axis[k]))
        let heaps, bounds =
            origins[0] |> Array.map (fun _ -> Collections.Generic.PriorityQueue<float * int, float>()),
            Array.create origins[0].Length infinity

        for first in 0..Stretch .. n - 1 do
            for origin in 0 .. heaps.Length - 1 do
                let place = places[origin]

                if mayBeNearer axes place first bounds[origin] lanes then
                    for i in first .. min n (first + Stretch) - 1 do
                        let squared =
                            Vectors.sum axes.Length (fun a -> (axes[a][i] - place[a]) * (axes[a][i] - place[a]))

                        if squared < bounds[origin] && not (skipsOwnPlace && squared = 0.0) then
                            heaps[origin].Enqueue((squared, i), -squared)

                            if heaps[origin].Count > count then
                                heaps[origin].Dequeue() |> ignore

                            if heaps[origin].Count = count then
                                bounds[origin] <- fst (heaps[origin].Peek())

        heaps |> Array.map (fun heap -> Array.init heap.Count (fun _ -> heap.Dequeue()))

    let ofAxes (axes: float[][]) : Spread =
        Jit.optimizeNow ()
        let n = axes[0].Length
        let point (i: int) = axes |> Array.map (fun axis -> axis[i])
        let samples = min n SpacingSample
        let origins =
            Ordering.arrange (Array.init samples (fun s -> int (int64 s * int64 n / int64 samples))) axes
        let gaps =
            nearest 1 axes origins true
            |> Array.map (Array.tryHead >> Option.fold (fun _ -> fst) infinity)
            |> Array.sort
        let centre = Array.map Array.average axes

        let inline fromCentre (i: int) =
            Vectors.sum axes.Length (fun a -> (axes[a][i] - centre[a]) * (axes[a][i] - centre[a]))

        let mutable farthest = 0
        let mutable longest = 0.0

        for i in 0 .. n - 1 do
            if fromCentre i > longest then
                longest <- fromCentre i
                farthest <- i

        let radiusSquared, direction = longest, Array.map2 (-) (point farthest) centre
        let spacing = sqrt gaps[samples / 2]
        let widest =
            min (LineWidthInRadii * sqrt radiusSquared) (LineWidthInSpacings * spacing)
        let isOnLine (i: int) =
            let along = Vectors.inner direction (Array.map2 (-) (point i) centre)
            fromCentre i - along * along / radiusSquared <= widest * widest
        {
            Spacing = spacing
            Extent = 2.0 * sqrt radiusSquared
            IsCollinear = Seq.forall isOnLine (seq { 0 .. n - 1 })
            InTime = None
        }

    let private distinct (columns: float[][]) : float =
        float (fst (Repeats.kinds columns)).Length

    /// Whether the same places are observed again and again.
    let hasStations (axes: float[][]) : bool =
        2.0 * distinct axes <= float axes[0].Length

    /// Takes the observations as a box of cells, with a layer for each round if times repeat, or a column for each
    /// station if places do.
    let ofTimes (axes: float[][]) (times: float[]) : TimeSpread =
        // Three coordinates are mostly those of the globe or of layered ground, which spread over an area.
        let n, dimension = float times.Length, float (min 2 axes.Length)
        let width (column: float[]) = Array.max column - Array.min column
        let rounds, places, duration = distinct [| times |], distinct axes, width times

        let layers =
            if 2.0 * rounds <= n then rounds
            elif 2.0 * places <= n then n / places
            else n ** (1.0 / (dimension + 1.0))

        let interval = duration / max 1.0 (layers - 1.0)
        let pace =
            Array.max (Array.map width (Array.truncate 3 axes)) / (n / layers) ** (1.0 / dimension) / interval

        {
            Interval = interval
            Duration = duration
            Pace = if pace > 0.0 && pace < infinity then pace else 1.0
            HasStations = 2.0 * places <= n
        }
