/// The exact likelihood, from a dense Cholesky factor, and the pooled likelihood of independent parts.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Exact

/// Below this many observations, waking a thread costs more than it saves.
[<Literal>]
let private LeastShared = 200

/// The execution for a matrix of this order.
let sharing (order: int) (execution: Execution) : Execution =
    if order < LeastShared then Execution.serial execution else execution

/// More parts than this, of up to `SmallPart` observations each, are shared among the threads whole. Each thread then
/// needs a matrix of its own.
[<Literal>]
let private ManyParts = 8

[<Literal>]
let private SmallPart = 1000

/// Whether an evaluation of these parts keeps to the calling thread.
let isSerial (parts: int[][]) : bool =
    parts.Length <= ManyParts && parts |> Array.forall (fun part -> part.Length < LeastShared)

/// The least conditional variance in a Cholesky factor, as a share of the variance, and its row number.
let private weakest (kernel: Kernel) (points: Points) (lower: Matrix) : float * int =
    let mutable least = infinity
    let mutable at = 0
    for i in 0 .. points.Count - 1 do
        let field = kernel.Fields[points.Group i]
        let share =
            lower[i, i] * lower[i, i]
            / (PairKernel.diagonal field points i
               + Noise.nugget field points i
               + Noise.effectVariance kernel points (fun _ -> true) i)
        if share < least then
            least <- share
            at <- i
    least, points.Row at

/// With up to this many columns, their derivatives cost no more than a pullback does.
[<Literal>]
let private FewColumns = 2

/// The same where there are several parts, each of which a pullback has to factorize again.
[<Literal>]
let private FewColumnsOfParts = 12

/// Summarizes a sample, with `matrix` as the room for its covariance matrix.
let private summarize
    (execution: Execution)
    (sample: Sample)
    (matrix: Matrix)
    (kernel: Kernel)
    (detail: Detail, pulls: bool)
    : Result<Summary, GeostatError> =
    let execution = sharing sample.Points.Count execution
    Assembly.factor execution kernel sample.Points matrix
    |> Result.map (fun () ->
        let solved = Matrix.copy sample.Data
        Triangular.solveLower execution matrix solved
        let summary =
            {
                Count = sample.Points.Count
                LogDeterminant = Cholesky.logDeterminant matrix
                Cross = Product.gram execution solved
                SmallestPivot = weakest kernel sample.Points matrix
                Derivatives = None
                Pull = None
            }
        if detail = Detail.Value then
            summary
        else
            Triangular.solveUpper execution matrix solved
            Cholesky.invert execution matrix
            Symmetric.mirror execution matrix
            if pulls then
                { summary with
                    Pull = Some(ExactDerivatives.pull execution kernel sample.Points matrix solved)
                }
            else
                { summary with
                    Derivatives =
                        Some(ExactDerivatives.derivatives execution kernel detail sample.Points matrix solved)
                })

/// The sum of the exact likelihoods of parts that are independent, or are treated so (Mardia and Marshall 1984,
/// section 2.2). Each part lists its positions in the sample.
///
/// The evaluators that one call gives share their matrices. Where `isSerial` holds each thread has its own, and
/// otherwise they serve one thread between them.
let prepare (execution: Execution) (parts: int[][]) : Sample -> Evaluator =
    let areManySmall =
        parts.Length > ManyParts && parts |> Array.forall (fun part -> part.Length <= SmallPart)
    let rooms, isSerial =
        System.Collections.Concurrent.ConcurrentDictionary<int64, Matrix>(), isSerial parts
    let room (part: Sample) =
        Matrix(part.Points.Count, part.Points.Count)
    let sharedRoom (part: Sample) =
        let thread = if isSerial then System.Environment.CurrentManagedThreadId else 0
        rooms.GetOrAdd(int64 thread <<< 32 ||| int64 part.Points.Count, fun _ -> room part)
    fun sample ->
        let samples =
            if parts.Length = 1 then
                [| sample |]
            else
                parts |> Array.map (fun part -> Sample.select part sample)
        let eachPart (kernel: Kernel) (request: Detail * bool) (finish: Summary -> 'T) : Result<'T[], GeostatError> =
            if areManySmall then
                Workers.init execution samples.Length (fun i ->
                    summarize (Execution.serial execution) samples[i] (room samples[i]) kernel request
                    |> Result.map finish)
                |> Require.each id
            else
                samples
                |> Require.each (fun part ->
                    summarize execution part (sharedRoom part) kernel request |> Result.map finish)
        fun kernel detail ->
            let pulls =
                detail.IsScoring && sample.Data.Rows > (if parts.Length = 1 then FewColumns else FewColumnsOfParts)
            let total (request: Detail * bool) =
                eachPart kernel request id |> Result.map (Array.reduce Summary.add)
            let pull (weights: ScoreWeights) =
                eachPart kernel (detail, true) (fun own -> own.Pull.Value weights)
                |> orFail
                |> Array.reduce Summary.addPullbacks
            if pulls && parts.Length > 1 then
                total (Detail.Value, false) |> Result.map (fun summary -> { summary with Pull = Some pull })
            else
                total (detail, pulls)
