namespace Geostat.Core

/// The spectral density that a lattice's periodogram is compared with.
[<RequireQualifiedAccess>]
type SpectralForm =
    /// The expected periodogram (Sykulski et al. 2019). It allows missing cells.
    | Debiased
    /// The density itself (Whittle 1954), which is biased by the edges of the lattice.
    | Plain
    /// The density, with the periodogram of the unbiased sample covariances (Guyon 1982).
    | Guyon

/// How the spectral engine estimates the trend.
[<RequireQualifiedAccess>]
type SpectralTrend =
    /// By ordinary least squares, beforehand.
    | LeastSquares
    /// By generalized least squares in the frequency domain.
    | Frequency

/// How a likelihood is computed.
[<RequireQualifiedAccess>]
type Engine =
    /// `Exact` while that takes seconds, and then `Vecchia` with this many neighbours.
    | Auto of neighbours: int
    /// From the dense covariance matrix.
    | Exact
    /// Each observation given this many of its nearest predecessors, in linear time and memory.
    | Vecchia of neighbours: int
    /// Compact subsets of at most this many observations, treated as independent.
    | Pooled of size: int
    /// Exactly, on a full lattice, by the block Toeplitz recursion.
    | Lattice
    /// Approximately, on a lattice, from the periodogram.
    | Spectral of form: SpectralForm * trend: SpectralTrend

    /// The name that reports use: `exact`, `vecchia` and so on.
    member this.Name: string =
        match this with
        | Auto _ -> "auto"
        | Exact -> "exact"
        | Vecchia _ -> "vecchia"
        | Pooled _ -> "pooled"
        | Lattice -> "lattice"
        | Spectral _ -> "spectral"

/// The metric in which neighbours are chosen: for each group a linear map and, in time, the distance that counts as much as
/// a unit of time.
[<RequireQualifiedAccess>]
module internal NeighbourMetric =
    let private euclidean: float[] = Ellipsoids.ofAxes 1.0 1.0 1.0

    let isotropic (problem: Problem) : float[][] =
        Array.create problem.Layout.Fields.Length (Proximity.even problem.Spread)

    /// Where the covariance is a product, a station's last value screens off its earlier ones whatever the ranges are.
    /// So on a network the pace stays within this factor of the even one.
    [<Literal>]
    let private MostUneven = 2.0

    let private paceOf (spread: TimeSpread) (size: float) (reach: Reach) : float =
        match reach.Duration with
        // A lasting surface is told by the nearest places of any time. One's own time has its share of the neighbours anyway.
        | Some(SpaceTime.Independent, _) -> spread.Pace * spread.Interval / (8.0 * spread.Duration)
        | Some(form, range) when spread.HasStations && not form.IsMetric ->
            System.Math.Clamp(1.0 / (range * size), spread.Pace / MostUneven, spread.Pace * MostUneven)
        | Some(_, range) -> 1.0 / (range * size)
        | None -> spread.Pace

    /// The geometry of the surface that varies most between neighbouring sites, without its overall scale.
    let ofField (spread: Spread) (field: Field) : float[] =
        let size (reach: Reach) =
            sqrt (Vectors.inner reach.SpaceMap reach.SpaceMap / 3.0)
        let variation (reach: Reach) =
            reach.Strength
            * (CorrelationFunction.at reach.Decay 0.0
               - CorrelationFunction.at reach.Decay (spread.Spacing * size reach))
        if field.Reaches.Length = 0 then
            Proximity.even spread
        else
            let reach = Array.maxBy variation field.Reaches
            let map = reach.SpaceMap |> Array.map (fun x -> x / size reach)
            // An isotropic model must not break the ties of a lattice differently from one range to the next.
            Array.append
                (if Array.forall2 (fun a b -> abs (a - b) < 1e-12) map euclidean then euclidean else map)
                (spread.InTime |> Option.toArray |> Array.map (fun inTime -> paceOf inTime (size reach) reach))
        |> Proximity.withColumns field.OverColumns

    /// On a grid many neighbours are equally near, and the last digits of a metric choose among them. Those of an estimate
    /// differ from one processor to the next, so they are dropped.
    let ofValues (problem: Problem) (values: float[]) : float[][] =
        let rounded = ofField problem.Spread >> Array.map (float32 >> float)
        match (problem.Kernel values).Fields with
        | fields when problem.Layout.GroupsDiffer -> Array.map rounded fields
        | fields -> Array.create fields.Length (rounded fields[0])

    /// The most that one metric stretches a direction against another direction, compared with the other metric.
    let distortion (dimension: int) (a: float[]) (b: float[]) : float =
        let length (map: float[]) (direction: float[]) =
            sqrt (Array.sum (Array.init 3 (fun row -> Vectors.dot map (3 * row) direction 0 dimension ** 2.0)))
        let stretches =
            [|
                for turn in 0..35 do
                    for tilt in 0..8 do
                        let direction =
                            (Ellipsoids.ofEllipsoid [| 1.0; 1.0; 1.0; 10.0 * float turn + 5.0; 10.0 * float tilt; 0.0 |])[..2]
                        length a direction / length b direction
                if Proximity.hasTime a then
                    a[9] / b[9]
            |]
        Array.max stretches / Array.min stretches
