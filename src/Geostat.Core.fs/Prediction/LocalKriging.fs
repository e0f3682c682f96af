/// Kriging each target from its nearest data alone, about the trend of the whole fit. A target's result does not
/// depend on the other targets, so strips of a map join exactly.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LocalKriging



[<Literal>]
let private Run = 512

/// Loads a lane with the neighbours that a search found, less the one at position `own`.
let private load (search: NearestSearch) (found: int) (own: int) (lane: int) (batch: NeighbourBatch) : unit =
    Jit.optimizeNow ()
    let mutable entry = 0
    for k in 0 .. found - 1 do
        if search.Indices[k] <> own && entry < batch.Size then
            batch.Members[entry * Lanewise.Count + lane] <- search.Indices[k]
            entry <- entry + 1

/// With `leaveOut`, the targets are the group's observations in order, and none is its own neighbour.
let private smoothGroup
    (execution: Execution)
    (neighbours: int)
    (leaveOut: bool)
    (locality: Locality, tree: KdTree)
    (query: Query)
    (targets: int[])
    (smoothed: Smoothed)
    : unit =
    let data, spare = locality.Sample.Data, (if leaveOut then 1 else 0)
    let size, support =
        min neighbours (tree.Count - spare), query.Support |> Array.map _.Axes
    let mapped =
        Ordering.arrange targets query.Centres.Axes |> Ellipsoids.apply locality.Map
    let create () =
        Neighbourhoods size,
        NearestSearch.create (size + spare) tree,
        Array.zeroCreate Lanewise.Count,
        Array.zeroCreate Lanewise.Count
    if size > 0 then
        Workers.forEachWith
            execution
            ((targets.Length + Run - 1) / Run)
            create
            (fun (work, search, lanes: int[], sums: float[]) item ->
                Jit.optimizeNow ()
                let batch = work.Batch

                for first in item * Run .. Lanewise.Count .. min targets.Length ((item + 1) * Run) - 1 do
                    let filled = min Lanewise.Count (targets.Length - first)
                    for lane in 0 .. Lanewise.Count - 1 do
                        let position = first + min lane (filled - 1)
                        lanes[lane] <- targets[position]
                        load
                            search
                            (NearestSearch.findAt search mapped position)
                            (if leaveOut then position else -1)
                            lane
                            batch
                    Noise.gather locality.Field locality.Sample.Points batch.Members batch.Noise
                    Neighbourhoods.solve locality.Field locality.Sample.Points.Axes support lanes work
                    for c in 0 .. data.Rows - 1 do
                        NeighbourBatch.gather batch data.Data (data.Start c) batch.Scratch
                        Lanewise.dot size work.Weights batch.Scratch sums 0
                        for lane in 0 .. filled - 1 do
                            smoothed.Values[lanes[lane], c] <- sums[lane]
                    for lane in 0 .. filled - 1 do
                        smoothed.Variance[lanes[lane]] <- query.Prior[lanes[lane]] - work.Explained[lane])

let private create (execution: Execution) (neighbours: int) (leaveOut: bool) (fit: Fit) (sample: Sample) : Predictor =
    let groups =
        Neighbourhoods.localities fit.Problem fit.Kernel sample
        |> Array.map (fun locality -> locality, KdTree.create execution locality.Mapped)
    {
        Trend = fit.Results.Trend
        Smooth =
            fun execution query ->
                Neighbourhoods.byGroup sample.Data.Rows query groups.Length (fun group ->
                    smoothGroup execution neighbours leaveOut groups[group] query)
    }

/// Predicts from some of a fit's observations.
let predictor (execution: Execution) (neighbours: int) (fit: Fit) (sample: Sample) : Predictor =
    create execution neighbours false fit sample

/// Predicts each observation from the others. Its query must be all of the observations, in order.
let leaveOneOut (execution: Execution) (neighbours: int) (fit: Fit) : Predictor =
    create execution neighbours true fit fit.Problem.Sample
