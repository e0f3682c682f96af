/// Laplace's approximation to the likelihood of a response family, with the observed curvature.
///
/// REML takes the mode in the trend and the effects together. ML maximizes the whole approximation over the trend, so
/// there the log-determinant's derivative by the trend, g = ∂(−½log|H|)/∂β, moves the mode, and is found by iteration.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Laplace

open System

/// Each round factorizes once. A start far above the mode of a log link takes a round for each unit of η.
[<Literal>]
let private MostRounds = 80

/// The derivatives of the log-determinant are worth their cost once the mode is expected to gain less than this.
[<Literal>]
let private Near = 0.5

/// Where the last evaluation ended, which the next starts from.
[<NoEquality; NoComparison>]
type private Warm =
    {
        Linear: float[] option
        LogDetByTrend: float[]
        /// The factor on each change of g that would have settled it at once.
        Relaxation: float
    }

/// A problem's rows under a law for each response. The rows of one that has none are these Gaussian values, with noise of
/// these variances.
let rowsOf (problem: Problem) (laws: ResponseLaw option[]) (values: float[], noises: float[]) : ObservedRows =
    let either (ofFamily: float[]) (ofValue: float[]) =
        Vectors.init ofFamily.Length (fun i ->
            if laws[problem.Points.Response i].IsSome then ofFamily[i] else ofValue[i])
    {
        Laws = laws |> Array.map (Option.defaultValue ResponseFamily.measured)
        Rows = problem.Points
        Values = either problem.Observed.Response values
        Trials = either (Sites.trials problem.Observed.Sites) noises
        Origin = Vectors.plus -1.0 problem.Design.Residuals problem.Survey.Response
    }

/// The right side that a derivative by η makes, once each observation's own effect is integrated out.
let private asRightSide (model: WorkingModel) (byLinear: float[]) : float[] =
    Vectors.init byLinear.Length (fun i -> byLinear[i] * (1.0 - model.Nuggets[i] * model.Precisions[i]))

let private unsettled: GeostatError =
    GeostatError.Unsuitable(
        "The most likely surface could not be found at these values of the parameters.",
        "Give other values, or check the data for extreme ones."
    )

/// The first point: the fit of the pseudo-data at the last mode or, with none, of what each observation suggests.
let private start
    (modelOf: float -> float[] -> Result<WorkingModel, GeostatError>)
    (outcomes: ObservedRows)
    (nuggets: float[])
    (warm: Warm)
    : Result<LatentIterate, GeostatError> =
    let n = nuggets.Length
    let data, precisions =
        match warm.Linear with
        | Some linear ->
            let terms = LaplaceMode.termsAt outcomes linear
            Vectors.init n (fun i -> linear[i] + terms[i].Slope / LaplaceMode.curvature terms[i]),
            LaplaceMode.precisions nuggets terms
        | None ->
            Array.init n (fun i ->
                let struct (eta, variance) =
                    outcomes.Law(i).Guess(outcomes.Values[i], outcomes.Trials[i])
                eta - outcomes.Origin[i], 1.0 / (nuggets[i] + variance))
            |> Array.unzip
    modelOf 1e-4 precisions
    |> Result.bind (fun model ->
        let effects =
            WorkingModel.smooth model 1e-3 (Vectors.times precisions data)
            |> WorkingModel.withTrend model warm.LogDetByTrend
        let point =
            LaplaceMode.pointAt outcomes nuggets effects (WorkingModel.linear model effects)
        if Double.IsFinite point.Joint then
            let step =
                LaplaceMode.heldStep model point |> LaplaceMode.towards model warm.LogDetByTrend point
            Ok(LaplaceMode.climb outcomes model warm.LogDetByTrend (0.1 * Near) step point)
        else
            Error unsettled)

/// How a round ends: at the mode, or with where the next starts and what its g was short by.
[<NoEquality; NoComparison>]
type private Round =
    | Ended of SettledMode * Warm
    | Onward of Warm * gap: float[] option * LatentIterate

/// One relaxed fixed-point step for g, with Aitken's factor from how much of the last residual is left.
let private relax
    (model: WorkingModel)
    (tolerance: float)
    (lastGap: float[] option)
    (gap: float[])
    (warm: Warm)
    : Warm =
    let relaxation =
        match lastGap with
        | Some last when Symmetric.form model.TrendCovariance last > tolerance ->
            let left =
                Vectors.inner gap (Matrix.apply model.TrendCovariance last)
                / Symmetric.form model.TrendCovariance last
            Math.Clamp(warm.Relaxation / max 0.3 (1.0 - left), 0.05, 3.0)
        | _ -> warm.Relaxation
    { warm with
        LogDetByTrend = Vectors.plus relaxation gap warm.LogDetByTrend
        Relaxation = relaxation
    }

/// The log-likelihood after a last step, which is not factorized again: the value follows it to first order.
let private valueAfter
    (method: Method)
    (model: WorkingModel)
    (point: LatentIterate)
    (byLinear: float[], logDetByTrend: float[])
    (step: NewtonStep)
    : float =
    let ofNuggets =
        Vectors.sum byLinear.Length (fun i -> log (1.0 + model.Nuggets[i] * LaplaceMode.curvature point.Terms[i]))
    let ahead =
        0.5 * step.Decrement - Vectors.inner logDetByTrend step.Change.Shift
        + Vectors.inner byLinear step.LinearChange
    point.Joint - 0.5 * (model.System.LogDeterminant + ofNuggets)
    + ahead
    + WorkingModel.restriction method model

/// All that can be done with the factorization at a point.
let private round
    (problem: Problem)
    (outcomes: ObservedRows)
    (warm: Warm, lastGap: float[] option, point: LatentIterate)
    (model: WorkingModel)
    : Round =
    let tolerance, isReml, held =
        LatentScore.tolerance problem, problem.Method = Method.Reml, LaplaceMode.heldStep model point
    let stepWith (logDetByTrend: float[]) =
        LaplaceMode.towards model logDetByTrend point held
    let onward (warm: Warm) (gap: float[] option) =
        Onward(
            warm,
            gap,
            LaplaceMode.climb outcomes model warm.LogDetByTrend tolerance (stepWith warm.LogDetByTrend) point
        )
    if (stepWith warm.LogDetByTrend).Decrement > (if isReml || model.Design.Rank = 0 then tolerance else Near) then
        onward warm None
    else
        let variances = WorkingModel.signalVariances model isReml
        let byLinear =
            Vectors.init variances.Length (fun i ->
                -0.5 * LaplaceMode.linearVariance model variances i * point.Terms[i].CurvatureSlope)
        let rightSide = asRightSide model byLinear
        let bySite = LatentSites.sum model.Sites rightSide
        let pull (direct: float) (column: LatentEffects) =
            direct - Vectors.inner bySite column.Surface.AtSites
        let logDetByTrend =
            if isReml then
                warm.LogDetByTrend
            else
                Array.map2 pull (WorkingModel.project model.Design rightSide) model.Columns
        let step = stepWith logDetByTrend
        if step.Decrement <= tolerance then
            let last = LaplaceMode.moved outcomes model 1.0 step point
            let value = valueAfter problem.Method model point (byLinear, logDetByTrend) step
            Ended(
                {
                    Model = model
                    Current = last
                    Value = value
                    Variances = variances
                    LogDetByEta = rightSide
                },
                { warm with Linear = Some last.Linear; LogDetByTrend = logDetByTrend }
            )
        else
            let gap = Vectors.plus -1.0 warm.LogDetByTrend logDetByTrend
            onward (relax model tolerance lastGap gap warm) (Some gap)

let private settle
    (problem: Problem)
    (modelOf: float -> float[] -> Result<WorkingModel, GeostatError>)
    (outcomes: ObservedRows)
    (nuggets: float[])
    (warm: Warm)
    : Result<SettledMode * Warm, GeostatError> =
    // No factorization outlives its round, since a large one is most of the memory.
    let attempt (warm: Warm, gap: float[] option, point: LatentIterate) =
        modelOf WorkingModel.Precise (LaplaceMode.precisions nuggets point.Terms)
        |> Result.map (round problem outcomes (warm, gap, point))
    let rec repeat (count: int) (outcome: Result<Round, GeostatError>) =
        match outcome with
        | Ok(Ended(mode, next)) -> Ok(mode, next)
        | Ok(Onward(warm, gap, point)) when count < MostRounds -> repeat (count + 1) (attempt (warm, gap, point))
        | Ok(Onward _) -> Error unsettled
        | Error error -> Error error
    start modelOf outcomes nuggets warm
    |> Result.map (fun point -> Onward(warm, None, point))
    |> repeat 0

/// The function that finds the mode for some rows and their nuggets. Each call starts from the last, so it serves one thread.
let solver
    (execution: Execution)
    (problem: Problem)
    : (float[] -> Result<SurfaceSystem, GeostatError>) -> ObservedRows -> float[] -> Result<SettledMode, GeostatError> =
    let cold =
        { Linear = None; LogDetByTrend = Array.zeroCreate problem.Design.Rank; Relaxation = 1.0 }
    let warm = ref cold
    fun systemOf observed nuggets ->
        let modelOf (tolerance: float) (precisions: float[]) =
            WorkingModel.create execution problem systemOf tolerance (nuggets, precisions)
        match settle problem modelOf observed nuggets warm.Value with
        | Error _ when warm.Value.Linear.IsSome -> settle problem modelOf observed nuggets cold
        | outcome -> outcome
        |> Result.map (fun (mode, next) ->
            warm.Value <- next
            mode)

/// The likelihood at a mode, with what any limits add.
let finish
    (execution: Execution)
    (problem: Problem)
    (kernel: Kernel, detail: Detail)
    (observed: ObservedRows, mode: SettledMode)
    (ofLimits: float)
    : LatentMode =
    let n, terms = observed.Values.Length, mode.Current.Terms
    let value =
        mode.Value
        + ofLimits
        + Vectors.sum n (fun i -> observed.Law(i).Constant(observed.Values[i], observed.Trials[i]))
    let slopes =
        if detail.IsValue then
            None
        else
            Some(LaplaceScore.derivatives execution problem kernel observed mode)
    let known = Vectors.init n (fun i -> 1.0 / LaplaceMode.curvature terms[i])
    {
        Summary = LatentScore.summary problem mode.Model value mode.Current.Effects.Shift slopes
        Model = mode.Model
        Pseudo = Vectors.init n (fun i -> observed.Origin[i] + mode.Current.Linear[i] + known[i] * terms[i].Slope)
        Known = known
        Seen = Some observed
        OfLimits = ofLimits
    }
