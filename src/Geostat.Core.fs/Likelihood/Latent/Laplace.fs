/// Laplace's approximation to the likelihood of a response family, with the observed curvature.
///
/// REML takes the mode in the trend and the effects together. ML maximizes the whole approximation over the trend, so
/// there the log-determinant's derivative by the trend tilts the mode, and is found by iteration.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Laplace

open System

/// Each round factorizes once. A start far above the mode of a log link takes a round for each unit of η.
[<Literal>]
let private MostRounds = 80

/// The derivatives of the log-determinant are worth their cost once the mode is expected to gain less than this.
[<Literal>]
let private Near = 0.5

/// The relative step of the differences by a family's own parameters.
[<Literal>]
let private Step = 1e-4

/// The share of the information that ties a family's parameters to the others which is kept. It is only rough.
[<Literal>]
let private KeptTies = 0.9

/// Where the last evaluation ended, which the next starts from.
[<NoEquality; NoComparison>]
type private Warm =
    {
        Linear: float[] option
        Tilt: float[]
        /// The factor on each change of the tilt that would have settled it at once.
        Relaxation: float
    }

/// The mode, with what the value and the score need of it.
[<NoEquality; NoComparison>]
type private Settled =
    {
        Model: WorkingModel
        Point: LatentPoint
        Value: float
        Variances: float[]
        Forcing: float[]
        Warm: Warm
    }

let outcomes (problem: Problem) (law: ResponseLaw) : Outcomes =
    let sites = problem.Observed.Sites
    let trend = Vectors.plus -1.0 problem.Design.Residuals problem.Survey.Response
    {
        Law = law
        Values = problem.Observed.Response
        Trials = Sites.trials sites
        Origin = Vectors.plus 1.0 (Sites.offsets sites) trend
    }

/// The posterior variance of η at an observation, from that of its signal.
let inline private linearVariance (model: WorkingModel) (variances: float[]) (i: int) : float =
    let rest = 1.0 - model.Nuggets[i] * model.Precisions[i]
    rest * (model.Nuggets[i] + rest * variances[i])

/// The forcing that a derivative by η makes, once each observation's own effect is integrated out.
let private asForcing (model: WorkingModel) (byLinear: float[]) : float[] =
    Vectors.init byLinear.Length (fun i -> byLinear[i] * (1.0 - model.Nuggets[i] * model.Precisions[i]))

let private unsettled: GeostatError =
    GeostatError.Unsuitable(
        "The most likely surface could not be found at these values of the parameters.",
        "Give other values, or check the data for extreme ones."
    )

/// The first point: the fit of the pseudo-data at the last mode or, with none, of what each observation suggests.
let private start
    (modelOf: float -> float[] -> Result<WorkingModel, GeostatError>)
    (outcomes: Outcomes)
    (nuggets: float[])
    (warm: Warm)
    : Result<LatentPoint, GeostatError> =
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
                    outcomes.Law.Guess(outcomes.Values[i], outcomes.Trials[i])
                eta - outcomes.Origin[i], 1.0 / (nuggets[i] + variance))
            |> Array.unzip
    modelOf 1e-4 precisions
    |> Result.bind (fun model ->
        let effects =
            WorkingModel.smooth model 1e-3 (Vectors.times precisions data)
            |> WorkingModel.withTrend model warm.Tilt
        let point =
            LaplaceMode.pointAt outcomes nuggets effects (WorkingModel.linear model effects)
        if Double.IsFinite point.Joint then
            let step =
                LaplaceMode.heldStep model point |> LaplaceMode.towards model warm.Tilt point
            Ok(LaplaceMode.climb outcomes model warm.Tilt (0.1 * Near) step point)
        else
            Error unsettled)

let private settle
    (problem: Problem)
    (modelOf: float -> float[] -> Result<WorkingModel, GeostatError>)
    (outcomes: Outcomes)
    (nuggets: float[])
    (warm: Warm)
    : Result<Settled, GeostatError> =
    let tolerance, isReml, n =
        LatentScore.tolerance problem, problem.Method = Method.Reml, nuggets.Length
    let rec round (count: int) (warm: Warm) (lastGap: float[] option) (point: LatentPoint) =
        match
            if count < MostRounds then
                modelOf WorkingModel.Precise (LaplaceMode.precisions nuggets point.Terms)
            else
                Error unsettled
        with
        | Error error -> Error error
        | Ok model ->
            let held = LaplaceMode.heldStep model point
            let onward (warm: Warm) (gap: float[] option) =
                LaplaceMode.climb
                    outcomes
                    model
                    warm.Tilt
                    tolerance
                    (LaplaceMode.towards model warm.Tilt point held)
                    point
                |> round (count + 1) warm gap
            let decrement = (LaplaceMode.towards model warm.Tilt point held).Decrement
            if decrement > (if isReml || model.Design.Rank = 0 then tolerance else Near) then
                onward warm None
            else
                let variances = WorkingModel.signalVariances model isReml
                let byLinear =
                    Vectors.init n (fun i -> -0.5 * linearVariance model variances i * point.Terms[i].Skew)
                let forcing = asForcing model byLinear
                let pull (j: int) (column: LatentEffects) =
                    Vectors.dot model.Design.Data.Data (model.Design.Data.Start j) forcing 0 n
                    - Vectors.inner (LatentSites.sum model.Sites forcing) column.Surface.Heights
                let tilt = if isReml then warm.Tilt else Array.mapi pull model.Columns
                let step = LaplaceMode.towards model tilt point held
                if step.Decrement <= tolerance then
                    // The last step is not factorized again: the value follows it to first order.
                    let determinant =
                        model.System.LogDeterminant
                        + Vectors.sum n (fun i -> log (1.0 + nuggets[i] * LaplaceMode.curvature point.Terms[i]))
                    let ahead =
                        0.5 * step.Decrement - Vectors.inner tilt step.Change.Shift
                        + Vectors.inner byLinear step.LinearChange
                    let last = LaplaceMode.moved outcomes model 1.0 step point
                    Ok
                        {
                            Model = model
                            Point = last
                            Value =
                                point.Joint - 0.5 * determinant + ahead + WorkingModel.restriction problem.Method model
                            Variances = variances
                            Forcing = forcing
                            Warm = { warm with Linear = Some last.Linear; Tilt = tilt }
                        }
                else
                    // Aitken's factor, from how much of the last gap is left.
                    let gap = Vectors.plus -1.0 warm.Tilt tilt
                    let relaxation =
                        match lastGap with
                        | Some last when Symmetric.form model.TrendCovariance last > tolerance ->
                            let left =
                                Vectors.inner gap (Matrix.apply model.TrendCovariance last)
                                / Symmetric.form model.TrendCovariance last
                            Math.Clamp(warm.Relaxation / max 0.3 (1.0 - left), 0.05, 3.0)
                        | _ -> warm.Relaxation
                    onward
                        { warm with Tilt = Vectors.plus relaxation gap warm.Tilt; Relaxation = relaxation }
                        (Some gap)
    start modelOf outcomes nuggets warm |> Result.bind (round 0 warm None)

/// For one of the family's own parameters: each observation's part of the score, and what stands for VᵢPz.
let private ofParameter
    (family: ResponseFamily)
    (values: float[])
    (outcomes: Outcomes)
    (mode: Settled)
    (response: float[])
    (index: int)
    : float[] * float[] =
    let at (factor: float) =
        let law = family.Law(Array.updateAt index (factor * values[index]) values)
        LaplaceMode.termsAt { outcomes with Law = law } mode.Point.Linear,
        Array.map2 (fun y trials -> law.Constant(y, trials)) outcomes.Values outcomes.Trials
    let (below, lowConstants), (above, highConstants), width =
        at (1.0 - Step), at (1.0 + Step), 2.0 * Step * values[index]
    Vectors.init below.Length (fun i ->
        (above[i].LogKernel - below[i].LogKernel + (highConstants[i] - lowConstants[i])
         - 0.5 * linearVariance mode.Model mode.Variances i * (above[i].Curvature - below[i].Curvature)
         + response[i] * (above[i].Slope - below[i].Slope))
        / width),
    Vectors.init below.Length (fun i ->
        (below[i].Slope - above[i].Slope) / (width * LaplaceMode.curvature mode.Point.Terms[i]))

/// The score and the information. For the family's own parameters, the size of that is the outer product of the
/// observations' scores, and their ties to the others are those of the pseudo-data.
let private derivatives
    (execution: Execution)
    (problem: Problem)
    (family: ResponseFamily)
    (kernel: Kernel)
    (outcomes: Outcomes)
    (mode: Settled)
    : float[] * Matrix =
    let model, values = mode.Model, kernel.Response |> Array.map _.Variance
    let held = WorkingModel.smooth model 1e-5 mode.Forcing
    let adjoint =
        if problem.Method = Method.Reml then WorkingModel.withTrend model [||] held else held
    let score, images =
        LatentScore.ofCovariance problem kernel (model, mode.Variances) mode.Point.Effects (Some adjoint)
    let squares = Array.create score.Length None
    for index, own in Array.indexed kernel.Response do
        if own.Coordinate >= 0 then
            let parts, image =
                ofParameter family values outcomes mode (WorkingModel.linear model adjoint) index
            let mean = Array.average parts
            score[own.Coordinate] <- own.Derivative * mean * float parts.Length
            images[own.Coordinate] <- image
            squares[own.Coordinate] <-
                Some(own.Derivative ** 2.0 * (parts |> Array.sumBy (fun part -> (part - mean) * (part - mean))))
    let average = LatentScore.information execution model images
    let scales =
        squares
        |> Array.mapi (fun k -> Option.fold (fun _ square -> sqrt (square / max 1e-300 average[k, k])) 1.0)
    score,
    Matrix.init score.Length score.Length (fun i j ->
        (if i <> j && (squares[i].IsSome || squares[j].IsSome) then KeptTies else 1.0)
        * scales[i]
        * scales[j]
        * average[i, j])

/// The likelihood of a problem, on an engine for its sites. Each call starts from the last, so it serves one thread.
let evaluator
    (execution: Execution)
    (engine: SurfaceEngine)
    (family: ResponseFamily)
    (problem: Problem)
    : Kernel -> Detail -> Result<LatentMode, GeostatError> =
    let cold =
        { Linear = None; Tilt = Array.zeroCreate problem.Design.Rank; Relaxation = 1.0 }
    let warm, offsets = ref cold, Sites.offsets problem.Observed.Sites
    fun kernel detail ->
        let observed, nuggets =
            outcomes problem (family.Law(kernel.Response |> Array.map _.Variance)), LatentScore.nuggets problem kernel
        result {
            let! systemOf = engine kernel
            let from =
                settle
                    problem
                    (fun tolerance precisions ->
                        WorkingModel.create execution problem systemOf tolerance (nuggets, precisions))
                    observed
                    nuggets
            let! mode =
                match from warm.Value with
                | Error _ when warm.Value.Linear.IsSome -> from cold
                | outcome -> outcome
            warm.Value <- mode.Warm
            let n, terms = nuggets.Length, mode.Point.Terms
            let value =
                mode.Value + Vectors.sum n (fun i -> observed.Law.Constant(observed.Values[i], observed.Trials[i]))
            let slopes =
                if detail = Detail.Value then
                    None
                else
                    Some(derivatives execution problem family kernel observed mode)
            let known = Vectors.init n (fun i -> 1.0 / LaplaceMode.curvature terms[i])
            return
                {
                    Summary = LatentScore.summary problem mode.Model value mode.Point.Effects.Shift slopes
                    Model = mode.Model
                    Pseudo =
                        Vectors.init n (fun i ->
                            observed.Origin[i] - offsets[i] + mode.Point.Linear[i] + known[i] * terms[i].Slope)
                    Known = known
                }
        }
