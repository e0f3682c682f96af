namespace Geostat.Core

/// How far the observations are reduced before targets are kriged from their nearest.
[<RequireQualifiedAccess>]
type internal Reduction =
    /// Not at all.
    | Observations
    /// Those at one site become their weighted mean, which loses nothing.
    | SiteMeans
    /// As `SiteMeans` or, where a neighbourhood cannot average the noise away, the surface at the sites given all data.
    | AsNeeded

/// What the targets of one group are kriged from.
[<NoEquality; NoComparison>]
type internal Anchors =
    {
        Locality: Locality
        /// The observations that they stand for.
        Observations: Points
        /// Their values, to a relative tolerance, given a value for each of those.
        Reduce: float -> float[] -> float[]
        /// If they are the surface itself, whose error the targets inherit.
        Surface: SitePosterior option
    }

[<RequireQualifiedAccess>]
module internal Anchors =
    /// The noise matters if a neighbourhood this many times as large lowers kriging variances by `Notable`, which is half
    /// as much in a standard error. That is tried at `Trials` sites.
    [<Literal>]
    let private Wider = 4

    [<Literal>]
    let private Notable = 0.02

    [<Literal>]
    let private Trials = 32

    /// The relative error of the surface that the data themselves give.
    [<Literal>]
    let private Precise = 1e-5

    let private isNoisy (execution: Execution) (neighbours: int) (locality: Locality) : bool =
        let points = locality.Sample.Points
        let variances (count: int) =
            let tried =
                Array.init Trials (fun k -> int ((float k + 0.5) / float Trials * float points.Count))
            (Chains.ofPointsApart execution count locality (SitePrecision.signalAt (Points.select tried points)))
                .Deviations
            |> Array.map (fun deviation -> deviation * deviation)
        let gain (near: float) (wide: float) =
            if near > 1e-8 * locality.Field.Sill then 1.0 - wide / near else 0.0
        points.Count > neighbours
        && Array.average (
            Array.map2 gain (variances neighbours) (variances (min Engines.MostNeighbours (Wider * neighbours)))
        ) > Notable

    /// The anchors of a group's observations. `neighbours` is the size of a target's neighbourhood.
    let create
        (execution: Execution)
        (reduction: Reduction, neighbours: int)
        (spread: Spread)
        (observed: Locality)
        : Result<Anchors, GeostatError> =
        let points, field = observed.Sample.Points, Field.withoutNugget observed.Field
        let precision = lazy (SitePrecision.create observed.Field points)
        let at (sites: Points) (surface: SitePosterior option) (reduce: float -> float[] -> float[]) =
            let data = observed.Sample.Data
            let rows =
                Workers.init execution data.Rows (fun c -> reduce Precise (Matrix.row c data))
            {
                Locality =
                    Neighbourhoods.locality
                        execution
                        spread
                        field
                        { Points = sites; Data = Matrix.ofRows sites.Count rows }
                Observations = points
                Reduce = reduce
                Surface = surface
            }
        let means =
            if reduction.IsObservations || points.Stack.IsSome || not (Repeats.exist (Points.identity points)) then
                { Locality = observed; Observations = points; Reduce = (fun _ -> id); Surface = None }
            else
                let variances = precision.Value.Diagonal |> Array.map (fun own -> 1.0 / own)
                at { precision.Value.Sites with KnownVariances = variances } None (fun _ ->
                    precision.Value.Weigh >> Vectors.times variances)
        if reduction.IsAsNeeded && isNoisy execution neighbours means.Locality then
            // Other targets take up part of a target's neighbourhood, and none of a site's.
            let parents = max 1 (2 * neighbours / 3)
            Require.memory
                "Conditioning on the surface at every site"
                (SitePosterior.RootColumns + 8 * parents)
                (float precision.Value.Sites.Count)
                "Krige each target from a number of its nearest data."
            |> Result.bind (fun () ->
                SitePosterior.create execution parents (field, NeighbourMetric.ofField spread field) precision.Value)
            |> Result.map (fun surface -> at surface.Placed (Some surface) surface.MeanOf)
        else
            Ok means
