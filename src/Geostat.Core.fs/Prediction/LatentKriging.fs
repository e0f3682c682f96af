/// Prediction after a Vecchia fit of a response family. A few dozen counts or presences say little, so a target is
/// kriged from the latent surface at its nearest sites, which has seen all of the data.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LatentKriging

/// The targets that a thread takes at a time.
[<Literal>]
let private Run = 256

/// The error that a target inherits from the surface is measured on `draws`. `excess` has, for each site, how far
/// chance has put the variance of its draws from the known one, which the target's is corrected for. `sites` are the
/// positions of the locality's points among the rows of `draws`.
let private smoothGroup
    (execution: Execution)
    (neighbours: int)
    (draws: Matrix, excess: float[])
    (locality: Locality, sites: int[], index: NeighbourIndex)
    (query: Query)
    (targets: int[])
    (smoothed: Smoothed)
    : unit =
    let data, size, placed =
        locality.Sample.Data, min neighbours index.Count, index.Place(Points.select targets query.Centres)
    let create () =
        Neighbourhoods size,
        NeighbourSearch(index, size),
        Array.zeroCreate Lanewise.Count,
        Array.zeroCreate draws.Columns
    Workers.forEachWith
        execution
        ((targets.Length + Run - 1) / Run)
        create
        (fun (work, search, lanes: int[], errors: float[]) item ->
            Jit.optimizeNow ()
            for first in item * Run .. Lanewise.Count .. min targets.Length ((item + 1) * Run) - 1 do
                let filled = min Lanewise.Count (targets.Length - first)
                for lane in 0 .. Lanewise.Count - 1 do
                    let position = first + min lane (filled - 1)
                    lanes[lane] <- targets[position]
                    NeighbourBatch.load search.Indices 0 (search.Find(placed, position)) lane work.Batch
                Neighbourhoods.solve locality.Field locality.Sample.Points query.Support lanes work
                for lane in 0 .. filled - 1 do
                    let target = lanes[lane]
                    System.Array.Clear errors
                    let mutable total = 0.0
                    let mutable chance = 0.0
                    for at in lane .. Lanewise.Count .. work.Weights.Length - 1 do
                        let weight, site = work.Weights[at], work.Batch.Members[at]
                        Vectors.addScaled weight draws.Data (draws.Start sites[site]) errors 0 errors.Length
                        total <- total + weight * weight
                        chance <- chance + weight * weight * excess[sites[site]]
                        for c in 0 .. data.Rows - 1 do
                            smoothed.Values[target, c] <- smoothed.Values[target, c] + weight * data[c, site]
                    let inherited =
                        if chance > 0.0 then Vectors.inner errors errors * total / chance else 0.0
                    smoothed.Variance[target] <- query.Prior[target] - work.Explained[lane] + inherited)

/// `draws` are those of the mode's surface.
let predictor
    (execution: Execution)
    (neighbours: int)
    (fit: Fit)
    (model: WorkingModel)
    (draws: Matrix)
    : Result<Predictor, GeostatError> =
    let problem, sites = fit.Problem, model.Sites.Distinct
    let cross, smoothed = WorkingModel.smoothAll model problem.Design.Data
    let surfaces =
        {
            Points = sites
            Data = smoothed |> Array.map _.Surface.Heights |> Matrix.ofRows sites.Count
        }
    let excess =
        model.System.Variances.Value
        |> Array.mapi (fun site variance ->
            Vectors.dot draws.Data (draws.Start site) draws.Data (draws.Start site) draws.Columns
            / max 1e-300 variance)
    let groups =
        (Neighbourhoods.localities execution problem fit.Kernel surfaces, Points.byGroup fit.Kernel.Fields.Length sites)
        ||> Array.map2 (fun locality members -> locality, members, locality.Index.Value)
    GlobalKriging.trendOf problem.Points cross
    |> Result.map (fun trend ->
        {
            Trend = trend
            Smooth =
                fun execution query ->
                    Neighbourhoods.byGroup cross.Rows query groups.Length (fun group ->
                        smoothGroup execution neighbours (draws, excess) groups[group] query)
        })
