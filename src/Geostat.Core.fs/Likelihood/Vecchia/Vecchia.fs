/// Vecchia's (1988) approximation, with the one pass of Guinness (2021) for its derivatives and information.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Vecchia

open System

/// With less work than this in a group, counted as observations times neighbours squared, waking a thread costs more
/// than it saves.
[<Literal>]
let private LeastSharedWork = 200_000.0

/// A group is cut into about this many runs, which keeps the threads evenly loaded.
[<Literal>]
let private UsualRuns = 64

/// Each run has its own sums to set up and add, which a shorter one would not repay.
[<Literal>]
let private ShortestRun = 256

/// A longer run's whitened data would not stay in the cache.
[<Literal>]
let private LongestRun = 1024

/// Gives `body` each run of `count` observations, as its first and its length, with the room that `create` makes.
let forRuns
    (execution: Execution)
    (conditioning: Conditioning)
    (count: int)
    (create: int -> 'Room)
    (body: 'Room -> int -> int -> 'T)
    : 'T[] =
    let run = Lanes.padded (Math.Clamp(count / UsualRuns, ShortestRun, LongestRun))
    let parts = Array.zeroCreate ((count + run - 1) / run)
    let isSmall =
        float count * float conditioning.Size * float conditioning.Size < LeastSharedWork

    Workers.forEachWith
        (if isSmall then Execution.serial execution else execution)
        parts.Length
        (fun () -> create run)
        (fun room item -> parts[item] <- body room (item * run) (min run (count - item * run)))

    parts

[<Sealed>]
type private Workspace(conditioning: Conditioning, kernel: Kernel, run: int) =
    let rows, columns = VecchiaRows(conditioning, kernel), conditioning.Sample.Data.Rows
    let data = rows.Batch.Columns columns
    let whitensData = columns <= rows.Coordinates.Length

    member _.Rows: VecchiaRows = rows
    member _.Data: float[][] = data
    /// The change of b·[X y] needs a solve for each column or for each coordinate, whichever are fewer.
    member _.WhitensData: bool = whitensData
    member val Whitening: float[][] = Array.append rows.Moved (if whitensData then data else [||])

    /// b·[X y] for each observation of a run, and then minus its derivatives.
    member val Whitened: Matrix = Matrix((kernel.Coordinates + 1) * columns, run)

let private addDerivatives (work: Workspace) (at: int) (logDeterminants: float[]) (traces: Matrix) : unit =
    Jit.optimizeNow ()
    let batch, coordinates, derivativeProducts, q =
        work.Rows.Batch, work.Rows.Coordinates, work.Rows.DerivativeProducts, work.Data.Length
    VecchiaRows.differentiate work.Rows
    Lanewise.solveLowerAll batch.Size batch.Covariances.Value work.Whitening

    VecchiaRows.addTraces work.Rows traces
    for k in coordinates do
        let t = derivativeProducts[k]

        for lane in 0 .. Lanewise.Count - 1 do
            logDeterminants[k] <- logDeterminants[k] + t[batch.Last + lane]

        VecchiaRows.halveLast batch t

        if not work.WhitensData then
            Lanewise.solveUpper batch.Size batch.Covariances.Value t

        let whitened = work.Whitened
        Lanewise.dots batch.Size t (work.Data, q) whitened.Data (whitened.Start((k + 1) * q) + at) whitened.Stride

let private summarize
    (execution: Execution)
    (detail: Detail)
    (observations: int[])
    (work: Workspace)
    (start: int)
    (count: int)
    : Result<Summary, GeostatError> =
    Jit.optimizeNow ()
    let rows, whitened = work.Rows, work.Whitened
    let data, batch, k =
        rows.Conditioning.Sample.Data, rows.Batch, rows.DerivativeProducts.Length
    let logDeterminants, traces, q = Array.zeroCreate k, Matrix(k, k), data.Rows
    let mutable logDeterminant = 0.0
    let mutable least = infinity
    let mutable owner = start

    if count < whitened.Columns then
        Array.Clear whitened.Data

    for at in 0 .. Lanewise.Count .. count - 1 do
        execution.Cancellation.ThrowIfCancellationRequested()
        VecchiaRows.solve (ReadOnlySpan(observations, start + at, min Lanewise.Count (count - at))) rows
        let next = min count (at + Lanewise.Count)
        VecchiaRows.prefetch
            (ReadOnlySpan(observations, start + next, min Lanewise.Count (count - next)))
            rows.Conditioning
        let struct (pivot, point) = NeighbourBatch.weakest batch

        if pivot < least then
            least <- pivot
            owner <- point

        for lane in 0 .. Lanewise.Count - 1 do
            logDeterminant <- logDeterminant + log batch.Pivots[batch.Last + lane]

        for c in 0 .. q - 1 do
            Vectors.gather batch.Members data.Data (data.Start c) work.Data[c]
        Lanewise.dots batch.Size rows.Weights (work.Data, q) whitened.Data at whitened.Stride
        addDerivatives work at logDeterminants traces

    let total, values = logDeterminant, Matrix(q, whitened.Columns)
    Array.Copy(whitened.Data, values.Data, values.Data.Length)
    let products = Product.transposed (Execution.serial execution) whitened values

    let derivatives () =
        {
            LogDeterminant = logDeterminants
            Cross =
                Array.init k (fun i ->
                    Matrix.init q q (fun a b -> -products[(i + 1) * q + a, b] - products[(i + 1) * q + b, a]))
            Traces = Some(Matrix.init k k (fun i j -> traces[max i j, min i j]))
            Products = None
            Variability = None
        }

    VecchiaRows.check rows.Conditioning (least, owner)
    |> Result.map (fun weakest ->
        {
            Count = count
            LogDeterminant = total
            Cross = Matrix.init q q (fun a b -> products[max a b, min a b])
            Pull = None
            SmallestPivot = weakest
            Derivatives = if detail = Detail.Value then None else Some(derivatives ())
        })

/// The sum over some observations of a group, of which there is at least one.
let private over
    (execution: Execution)
    (kernel: Kernel)
    (detail: Detail)
    (group: Conditioning)
    (observations: int[])
    : Result<Summary, GeostatError> =
    forRuns
        execution
        group
        observations.Length
        (fun run -> Workspace(group, kernel, run))
        (summarize execution detail observations)
    |> Summary.total

/// The engine for independent groups without random effects.
let evaluator (execution: Execution) (groups: Conditioning[]) : Evaluator =
    let all = groups |> Array.map (fun group -> Array.init group.Source.Length id)
    fun kernel detail -> Seq.map2 (over execution kernel detail) groups all |> Summary.total

/// An estimate of that engine from about one neighbourhood in `stride`, for the early steps of a large fit. The first
/// in the order hold most of what is known of the range and the trend, so they are all taken.
let sampled (execution: Execution) (stride: int) (groups: Conditioning[]) : Evaluator =
    let strata (group: Conditioning) =
        let n, early, later = group.Source.Length, ResizeArray(), ResizeArray()
        let random, first =
            RandomStream.create 0 group.Group, max 1 (group.Source.Length / (4 * stride))

        for slot in 0 .. n - 1 do
            if group.Positions[slot] < first then
                early.Add slot
            elif RandomStream.uniform random * float stride < 1.0 then
                later.Add slot

        [ group, early.ToArray(), first; group, later.ToArray(), n - first ]

    let parts =
        groups |> Seq.collect strata |> Seq.filter (fun (_, chosen, _) -> chosen.Length > 0) |> Array.ofSeq

    fun kernel detail ->
        parts
        |> Seq.map (fun (group, chosen, count) ->
            over execution kernel detail group chosen |> Result.map (Summary.standFor count))
        |> Summary.total
