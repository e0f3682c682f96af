/// Making chains: choosing the neighbours of some targets, and solving for their weights.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Chains

open System

/// The positions that a thread takes at a time.
[<Literal>]
let private Run = 512

/// `weigh` for some of the rows, each from its first `used` entries.
let private weighInto
    (weights: float[], explained: float[])
    (used: int)
    (execution: Execution)
    (field: Field)
    (known: Points, noisy: Points)
    (support: Points[], first: int)
    (size: int, table: int[], visited: int[])
    : unit =
    let count = visited.Length
    Workers.forEachWith
        execution
        ((count + Run - 1) / Run)
        (fun () -> Neighbourhoods(used, known), Array.zeroCreate Lanewise.Count)
        (fun (work, lanes: int[]) item ->
            Jit.optimizeNow ()
            for start in item * Run .. Lanewise.Count .. min count ((item + 1) * Run) - 1 do
                for lane in 0 .. Lanewise.Count - 1 do
                    lanes[lane] <- first + visited[min (start + lane) (count - 1)]
                    NeighbourBatch.load table ((lanes[lane] - first) * size) used lane work.Batch
                Noise.gather field noisy work.Batch.Members work.Batch.Noise
                Neighbourhoods.solve field known support lanes work
                for lane in 0 .. min Lanewise.Count (count - start) - 1 do
                    let row = lanes[lane] - first
                    explained[row] <- work.Explained[lane]
                    for entry in 0 .. used - 1 do
                        weights[row * size + entry] <- work.Weights[entry * Lanewise.Count + lane])
/// The kriging weights of the rows of a table of neighbours among `known`, and c′V⁻¹c for each. Row r is for the point
/// `first` + r of `support`. The rows are taken in the order `visited`, in which successive ones share the cache. Those
/// with no more than `few` neighbours are solved as the smaller systems that they are.
let weigh
    (execution: Execution)
    (field: Field)
    (points: Points * Points)
    (support: Points[] * int)
    (few: int, size: int, table: int[], visited: int[])
    : float[] * float[] =
    let found = Array.zeroCreate table.Length, Array.zeroCreate visited.Length
    let short, long =
        if few < size then
            visited |> Array.partition (fun row -> table[row * size + few] < 0)
        else
            [||], visited
    for used, rows in [ few, short; size, long ] do
        if rows.Length > 0 then
            weighInto found used execution field points support (size, table, rows)
    found

let private create
    (observations: int, order: int[])
    (size: int, table: int[])
    (priors: float[])
    (weights: float[], explained: float[])
    : Chain =
    let variances = Vectors.plus -1.0 explained priors
    {
        Observations = observations
        Order = order
        Size = size
        Neighbours = table
        Weights = weights
        Deviations = variances |> Array.map (max 0.0 >> sqrt)
        LeastShare = (variances, priors) ||> Array.fold2 (fun least own prior -> min least (own / max 1e-300 prior)) 1.0
    }

/// The data that a table names, and the table for just those. A few targets then cost nothing for each of the others.
let private named (data: Points) (table: int[]) : Points * int[] =
    if table.Length >= data.Count then
        data, table
    else
        let used =
            table
            |> Array.filter (fun other -> other >= 0 && other < data.Count)
            |> Array.distinct
            |> Array.sort
        Points.select used data,
        table
        |> Array.map (fun other ->
            if other >= data.Count then other - data.Count + used.Length
            elif other >= 0 then Array.BinarySearch(used, other)
            else other)

let private linked (execution: Execution) (few: int, neighbours: int) (locality: Locality) (targets: Points) : Chain =
    let field, index = locality.Field, locality.Index.Value
    let size = max 1 (min neighbours (index.Count + targets.Count - 1))
    let arranged =
        Arrangement.create execution index.Proximity (few, size) (Some index) targets
    let (data, table), placed =
        named locality.Sample.Points arranged.Table, Points.select arranged.Order (Points.bare targets)
    let all = Points.append (Points.bare data) placed
    weigh
        execution
        field
        (all, data)
        ([| all |], data.Count)
        (few, size, table, Vectors.pickWhole arranged.Path (Ordering.positions arranged.Order))
    |> create
        (index.Count, arranged.Order)
        (size, arranged.Table)
        (Array.init placed.Count (PairKernel.diagonal field placed))

/// Targets in max-min order, each given its nearest among the data and the earlier targets (Katzfuss et al. 2020), which
/// carries information across wide gaps. The locality may have no observations.
let joint (execution: Execution) (neighbours: int) (locality: Locality) (targets: Points) : Chain =
    linked execution (neighbours, neighbours) locality targets

/// Fewer targets than this are quick as they are.
[<Literal>]
let private LeastThinned = 50_000

/// The same for predictions. Where a map is much finer than the data, most cells lie among earlier cells, which have no
/// noise and screen off all beyond them. Those take four ninths of the neighbours.
let forMap (execution: Execution) (neighbours: int) (locality: Locality) (targets: Points) : Chain =
    let few = max Engines.UsualNeighbours neighbours * 4 / 9
    if
        targets.Count >= LeastThinned
        && locality.Field.IsPlain
        && locality.Index.Value.Proximity.Length = 1
        && targets.Axes.Length <= 2
    then
        linked execution (few, neighbours) locality targets
    else
        joint execution neighbours locality targets

/// Targets that are each given their nearest data alone. `support` has them once for each point of a block, and `priors`
/// has the variance of the surfaces over each.
let apart
    (execution: Execution)
    (neighbours: int)
    (locality: Locality)
    (centres: Points, support: Points[], priors: float[])
    : Chain =
    let index, data, order =
        locality.Index.Value, locality.Sample.Points, Array.init centres.Count id
    let size, placed = min neighbours index.Count, index.Place centres
    let table = Array.zeroCreate (ArrayLength.product order.Length size)
    if size > 0 then
        Workers.forEachWith
            execution
            ((order.Length + Run - 1) / Run)
            (fun () -> NeighbourSearch(index, size))
            (fun search item ->
                for target in item * Run .. min order.Length ((item + 1) * Run) - 1 do
                    let found = search.Find(placed, target)
                    Array.Copy(search.Indices, 0, table, target * size, found)
                    Array.Fill(table, -1, target * size + found, size - found))
        weigh execution locality.Field (data, data) (support, 0) (size, size, table, order)
    else
        [||], Array.zeroCreate order.Length
    |> create (index.Count, order) (size, table) priors

/// The same for points.
let ofPointsApart (execution: Execution) (neighbours: int) (locality: Locality) (targets: Points) : Chain =
    apart
        execution
        neighbours
        locality
        (targets, [| targets |], Array.init targets.Count (PairKernel.diagonal locality.Field targets))
