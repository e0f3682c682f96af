/// Kriging each target from its nearest data alone, about the trend of the whole fit. A target's result does not
/// depend on the other targets, so strips of a map join exactly.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LocalKriging

[<Literal>]
let private Run = 512

/// What is kept from a target that is one of the observations.
[<RequireQualifiedAccess>]
type Withheld =
    | Nothing
    | Itself
    /// Every response of its sample.
    | Sample

/// Loads a lane with the neighbours that a search found, less those that are withheld from the one at position `own`.
let private load
    (search: NeighbourSearch)
    (found: int)
    (samples: int[], own: int)
    (lane: int)
    (batch: NeighbourBatch)
    : unit =
    Jit.optimizeNow ()
    let mutable entry = 0

    for k in 0 .. found - 1 do
        let other = search.Indices[k]

        if other <> own && (samples.Length = 0 || samples[other] <> samples[own]) && entry < batch.Size then
            batch.Members[entry * Lanewise.Count + lane] <- other
            entry <- entry + 1

    for absent in entry .. batch.Size - 1 do
        batch.Members[absent * Lanewise.Count + lane] <- -1

/// If anything is withheld, the targets are the group's observations in order.
let private smoothGroup
    (execution: Execution)
    (neighbours: int)
    (withheld: Withheld)
    (effects: (Kernel * EffectPosterior) option)
    (locality: Locality)
    (query: Query)
    (targets: int[])
    (smoothed: Smoothed)
    : unit =
    let data, points, index =
        locality.Sample.Data, locality.Sample.Points, locality.Index.Value

    let spare, samples =
        match withheld, points.Stack with
        | Withheld.Nothing, _ -> 0, [||]
        | Withheld.Sample, Some stack -> stack.Responses.Length, stack.SampleOf
        | _ -> 1, [||]

    let size, placed =
        min neighbours (index.Count - min 1 spare), index.Place(Points.select targets query.Centres)

    let create () =
        Neighbourhoods(size, points),
        NeighbourSearch(index, size + spare),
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
                            (search.Find(placed, position))
                            (samples, (if spare > 0 then position else -1))
                            lane
                            batch
                    Noise.gather locality.Field locality.Sample.Points batch.Members batch.Noise
                    Neighbourhoods.solve locality.Field points query.Support lanes work
                    for c in 0 .. data.Rows - 1 do
                        Vectors.gather batch.Members data.Data (data.Start c) batch.Scratch
                        Lanewise.dot size work.Weights batch.Scratch sums 0
                        for lane in 0 .. filled - 1 do
                            smoothed.Values[lanes[lane], c] <- sums[lane]
                    for lane in 0 .. filled - 1 do
                        smoothed.Variance[lanes[lane]] <- query.Prior[lanes[lane]] - work.Explained[lane]

                        if effects.IsSome then
                            LocalEffects.restore
                                effects.Value
                                (locality.Sample, work, lane)
                                (query.Centres, lanes[lane], (if spare > 0 then first + lane else -1))
                                smoothed)

/// Kriges from a field of the observations themselves. If anything is withheld, the query is all of them.
let smooth
    (withheld: Withheld)
    (field: SparseField)
    (execution: Execution)
    (query: Query)
    : Result<Smoothed, GeostatError> =
    let effects =
        field.Effects |> Option.map (fun found -> field.Kernel, found.Posterior)
    let localities = field.Groups |> Array.map _.Anchors.Locality
    Neighbourhoods.byGroup localities[0].Sample.Data.Rows query localities.Length (fun group ->
        smoothGroup execution field.Form.Neighbours withheld effects localities[group] query)
    |> Query.checkVariances field.Kernel query
