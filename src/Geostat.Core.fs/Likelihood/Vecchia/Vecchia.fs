namespace Geostat.Core

open System

/// The observations of one group, stored so that neighbours are near each other in memory, and for each the positions
/// of its `Size` nearest predecessors in a max-min ordering.
[<NoEquality; NoComparison>]
type internal Conditioning =
    {
        Group: int
        Sample: Sample
        /// Where each observation is in the whole sample.
        Source: int[]
        Size: int
        Neighbours: int[]
    }

/// Vecchia's (1988) approximation, with the one pass of Guinness (2021) for its derivatives and information.
///
/// For a neighbourhood with covariance LL′ and the observation last, b = L⁻ᵀe is a row of the inverse factor of the
/// approximation. With tᵢ = L⁻¹Vᵢb and τᵢ its last entry, log|V| changes by τᵢ, b by ½τᵢb − L⁻ᵀtᵢ, and the
/// information is tᵢ·tⱼ − ½τᵢτⱼ.
[<RequireQualifiedAccess>]
module internal Vecchia =
    /// With less work than this in a group, counted as observations times neighbours squared, waking a thread costs
    /// more than it saves.
    [<Literal>]
    let private LeastSharedWork = 200_000.0

    /// Observations are stored in compact blocks of this many, so that successive neighbourhoods share the cache.
    [<Literal>]
    let private StoredTogether = 256

    /// The rows of the table of neighbours that a thread renumbers at a time.
    [<Literal>]
    let private Renumbered = 4096

    /// A group is cut into about this many runs, which keeps the threads evenly loaded.
    [<Literal>]
    let private UsualRuns = 64

    /// Each run has its own sums to set up and add, which a shorter one would not repay.
    [<Literal>]
    let private ShortestRun = 256

    /// A longer run's whitened data would not stay in the cache.
    [<Literal>]
    let private LongestRun = 2048

    /// Orders one group's observations and finds their neighbours, with distances in a `NeighbourMetric`.
    let condition
        (execution: Execution)
        (neighbours: int)
        (metric: float[])
        (sample: Sample)
        (members: int[])
        : Conditioning =
        let n, size = members.Length, min neighbours (members.Length - 1)
        let points = Points.select members (Points.bare sample.Points)
        let proximity = Proximity.create metric points
        let axes = proximity[0].Place points
        let order, earlier =
            if metric.Length > 9 && Spread.hasStations points.Axes then
                StationNeighbours.find execution metric proximity size points
            else
                let order = Proximity.order execution [| [||] |] points axes
                order, Proximity.predecessors execution proximity size 0 (Points.select order points)
        let stored = Array.concat (Partition.blocks StoredTogether axes)
        let slotOf, positionOf = Array.zeroCreate n, Array.zeroCreate n
        for i in 0 .. n - 1 do
            slotOf[stored[i]] <- i
            positionOf[order[i]] <- i
        let slots, table =
            order |> Array.map (fun point -> slotOf[point]), Array.zeroCreate earlier.Length
        Workers.forEach execution ((n + Renumbered - 1) / Renumbered) (fun item ->
            Jit.optimizeNow ()
            for slot in item * Renumbered .. min n ((item + 1) * Renumbered) - 1 do
                let from = positionOf[stored[slot]] * size
                for j in 0 .. size - 1 do
                    table[slot * size + j] <- if earlier[from + j] < 0 then -1 else slots[earlier[from + j]])
        let source = stored |> Array.map (fun point -> members[point])
        {
            Group = sample.Points.Group members[0]
            Sample = Sample.select source sample
            Source = source
            Size = size
            Neighbours = table
        }

    /// Loads and factorizes the neighbourhoods of the observations from `first` on, and writes each one's b.
    let private solveWeights
        (field: Field)
        (conditioning: Conditioning)
        (first: int)
        (batch: NeighbourBatch)
        (weights: float[])
        : unit =
        Jit.optimizeNow ()
        for lane in 0 .. Lanewise.Count - 1 do
            if first + lane < conditioning.Source.Length then
                NeighbourBatch.load
                    conditioning.Neighbours
                    ((first + lane) * conditioning.Size)
                    conditioning.Size
                    lane
                    batch
                batch.Members[batch.Last + lane] <- first + lane
            else
                NeighbourBatch.unload lane batch
        Noise.gather field conditioning.Sample.Points batch.Members batch.Noise
        NeighbourBatch.factor 0.0 field conditioning.Sample.Points batch
        Array.Clear weights
        weights.AsSpan(batch.Last).Fill 1.0
        Lanewise.solveUpper batch.Size batch.Covariances.Value weights

    [<Sealed>]
    type private Workspace(size: int, coordinates: int, columns: int) =
        let vector () : float[] =
            Array.zeroCreate (size * Lanewise.Count)
        member val Batch: NeighbourBatch = NeighbourBatch(size, coordinates)
        member val Weights: float[] = vector ()
        member val Data: float[][] = Array.init columns (fun _ -> vector ())
        /// tᵢ
        member val Derivatives: float[][] = Array.init coordinates (fun _ -> vector ())

    /// What a run of observations adds up to. `Whitened` has b·[X y] for each, and then its derivatives.
    [<NoEquality; NoComparison>]
    type private Sums = { Whitened: Matrix; Derivatives: float[]; Traces: Matrix }

    /// Writes tᵢ for the coordinate k.
    let private whitenDerivative (field: Field) (k: int) (work: Workspace) : unit =
        Jit.optimizeNow ()
        let batch, t = work.Batch, work.Derivatives[k]
        if k = field.Nugget.Coordinate then
            for i in 0 .. t.Length - 1 do
                t[i] <- if batch.Members[i] < 0 then 0.0 else field.Nugget.Derivative * work.Weights[i]
        else
            Lanewise.multiply batch.Size batch.Covariances.Derivatives[k] work.Weights t
        Lanewise.solveLower batch.Size batch.Covariances.Value t

    let private addDerivatives (field: Field) (coordinates: int[]) (work: Workspace) (at: int) (sums: Sums) : unit =
        Jit.optimizeNow ()
        let batch, q = work.Batch, work.Data.Length
        let last, change = batch.Last, batch.Scratch
        for index in 0 .. coordinates.Length - 1 do
            let k = coordinates[index]
            let t = work.Derivatives[k]
            whitenDerivative field k work
            for other in 0..index do
                let u, row, column =
                    work.Derivatives[coordinates[other]], max k coordinates[other], min k coordinates[other]
                sums.Traces[row, column] <-
                    sums.Traces[row, column] + 2.0 * Vectors.inner t u - Vectors.dot t last u last Lanewise.Count
            t.CopyTo(change, 0)
            for lane in 0 .. Lanewise.Count - 1 do
                sums.Derivatives[k] <- sums.Derivatives[k] + t[last + lane]
                change[last + lane] <- 0.5 * t[last + lane]
            Lanewise.solveUpper batch.Size batch.Covariances.Value change
            for c in 0 .. q - 1 do
                Lanewise.dot
                    batch.Size
                    change
                    work.Data[c]
                    sums.Whitened.Data
                    (sums.Whitened.Start((k + 1) * q + c) + at)

    let private toSummary
        (execution: Execution)
        (detail: Detail)
        (logDeterminant: float)
        (weakest: float * int)
        (sums: Sums)
        : Summary =
        let k, whitened = sums.Derivatives.Length, sums.Whitened
        let q = whitened.Rows / (k + 1)
        let values = Matrix(q, whitened.Columns)
        Array.Copy(whitened.Data, values.Data, values.Data.Length)
        let products = Product.transposed execution whitened values
        let derivatives () =
            {
                LogDeterminant = sums.Derivatives
                Cross =
                    Array.init k (fun i ->
                        Matrix.init q q (fun a b -> -products[(i + 1) * q + a, b] - products[(i + 1) * q + b, a]))
                Traces = Some(Matrix.init k k (fun i j -> sums.Traces[max i j, min i j]))
                Products = None
                Variability = None
            }
        {
            Count = whitened.Columns
            LogDeterminant = logDeterminant
            Cross = Matrix.init q q (fun a b -> products[max a b, min a b])
            Weakest = weakest
            Derivatives = if detail = Detail.Value then None else Some(derivatives ())
        }

    let private summarize
        (execution: Execution)
        (kernel: Kernel)
        (detail: Detail)
        (conditioning: Conditioning)
        (work: Workspace)
        (start: int)
        (count: int)
        : Result<Summary, GeostatError> =
        Jit.optimizeNow ()
        let field, data, batch, k =
            kernel.Fields[conditioning.Group], conditioning.Sample.Data, work.Batch, kernel.Coordinates
        let coordinates =
            Array.append field.Coordinates (if field.Nugget.Coordinate < 0 then [||] else [| field.Nugget.Coordinate |])
        let sums =
            {
                Whitened = Matrix((k + 1) * data.Rows, count)
                Derivatives = Array.zeroCreate k
                Traces = Matrix(k, k)
            }
        let mutable logDeterminant = 0.0
        let mutable least = infinity
        let mutable owner = start
        for at in 0 .. Lanewise.Count .. count - 1 do
            execution.Cancellation.ThrowIfCancellationRequested()
            solveWeights field conditioning (start + at) batch work.Weights
            let struct (pivot, point) = NeighbourBatch.weakest batch
            if pivot < least then
                least <- pivot
                owner <- point
            for lane in 0 .. Lanewise.Count - 1 do
                logDeterminant <- logDeterminant + log batch.Pivots[batch.Last + lane]
            for c in 0 .. data.Rows - 1 do
                NeighbourBatch.gather batch data.Data (data.Start c) work.Data[c]
                Lanewise.dot batch.Size work.Weights work.Data[c] sums.Whitened.Data (sums.Whitened.Start c + at)
            addDerivatives field coordinates work at sums
        let share, row = least, conditioning.Sample.Points.Row owner
        if share > NeighbourBatch.LeastPivot then
            Ok(toSummary (Execution.serial execution) detail logDeterminant (share, row) sums)
        else
            Error(GeostatError.NotPositiveDefinite row)

    /// The same neighbourhoods, for other values or noise at the same sites.
    let withSample (sample: Sample) (conditioning: Conditioning) : Conditioning =
        { conditioning with Sample = Sample.select conditioning.Source sample }

    /// The engine for independent groups. It ignores random effects.
    let evaluator (execution: Execution) (groups: Conditioning[]) : Evaluator =
        fun kernel detail ->
            groups
            |> Seq.collect (fun group ->
                let n = group.Source.Length
                let run = Lanes.padded (Math.Clamp(n / UsualRuns, ShortestRun, LongestRun))
                let parts = Array.zeroCreate ((n + run - 1) / run)
                let workspace () =
                    Workspace(group.Size + 1, kernel.Coordinates, group.Sample.Data.Rows)
                let work = float n * float group.Size * float group.Size
                let execution =
                    if work < LeastSharedWork then Execution.serial execution else execution
                Workers.forEachWith execution parts.Length workspace (fun work item ->
                    parts[item] <-
                        summarize execution kernel detail group work (item * run) (min run (n - item * run)))
                parts)
            |> Summary.total
