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

    let private squaredFrom (axes: float[][]) (point: float[]) (squared: float[]) : unit =
        Jit.optimizeNow ()
        Array.Clear squared
        for a in 0 .. axes.Length - 1 do
            let axis, origin = axes[a], point[a]
            for i in 0 .. axis.Length - 1 do
                squared[i] <- squared[i] + (axis[i] - origin) * (axis[i] - origin)

    let private smallestPositive (values: float[]) : float =
        Jit.optimizeNow ()
        let mutable smallest = infinity
        for value in values do
            if value < smallest && value > 0.0 then
                smallest <- value
        smallest

    let ofAxes (axes: float[][]) : Spread =
        let n = axes[0].Length
        let squared = Array.zeroCreate n
        let point (i: int) = axes |> Array.map (fun axis -> axis[i])
        let samples = min n SpacingSample
        let nearest =
            Array.init samples (fun s ->
                squaredFrom axes (point (int (int64 s * int64 n / int64 samples))) squared
                smallestPositive squared)
        Array.Sort nearest
        let centre = Array.map Array.average axes
        squaredFrom axes centre squared
        let radiusSquared = Array.max squared
        let direction =
            Array.map2 (-) (point (Array.IndexOf(squared, radiusSquared))) centre
        let spacing = sqrt nearest[samples / 2]
        let widest =
            min (LineWidthInRadii * sqrt radiusSquared) (LineWidthInSpacings * spacing)
        let isOnLine (i: int) =
            let along = Vectors.inner direction (Array.map2 (-) (point i) centre)
            squared[i] - along * along / radiusSquared <= widest * widest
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
            Array.max (Array.map width axes) / (n / layers) ** (1.0 / dimension) / interval

        {
            Interval = interval
            Duration = duration
            Pace = if pace > 0.0 && pace < infinity then pace else 1.0
            HasStations = 2.0 * places <= n
        }
