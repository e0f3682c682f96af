/// The pseudo-data that a response family is predicted from. The posterior of η is skewed, so a normal distribution
/// about its mode gives means that run high. This finds the nearest normal distribution in the variational sense (Opper
/// and Archambau 2009), with a flat prior on the trend. With expectations under N(mᵢ, vᵢ), the kriging distribution of ηᵢ:
///
///     Wᵢ = E[−∂² log p(yᵢ | η)]        zᵢ = mᵢ + E[∂ log p(yᵢ | η)] / Wᵢ
[<RequireQualifiedAccess>]
module internal Geostat.Core.Variational

open System

[<Literal>]
let private MostRounds = 300

/// The rounds end when the means move by less than a share of their standard deviations, and the variances by less
/// than that share of themselves, as a root mean square. Predictions take this share.
[<Literal>]
let ForPrediction = 2e-3

/// The likelihood is all but level about the fixed point, so it takes this one.
[<Literal>]
let ForLikelihood = 5e-2

/// Under a log link W goes as exp(v/2), so a variance moves by at most this in a round, which Newton's step can follow.
/// Under the logit W goes as 1/√v, so there a variance may also move by half of itself.
[<Literal>]
let private LongestMove = 1.5

/// The variances take this much less of their move after a round that gains too little.
[<Literal>]
let private Slowing = 0.6

/// The relative error of the solves, far below those shares.
[<Literal>]
let private SolveTolerance = 1e-5

let private unsettled: GeostatError =
    GeostatError.Unsuitable(
        "The mean of the surface's posterior could not be found at these values of the parameters.",
        "Give other values, or check the data for extreme ones."
    )

/// Some pseudo-data, with the kriging distribution that they give each η. `Data` and `Means` are less η's origin.
[<NoEquality; NoComparison>]
type private Round =
    {
        Model: WorkingModel
        Data: float[]
        Known: float[]
        Effects: LatentEffects
        Means: float[]
        Variances: float[]
    }

let private krige (data: float[], known: float[]) (model: WorkingModel) : Round =
    let effects, signal =
        WorkingModel.fit model SolveTolerance data, WorkingModel.signalVariances model true
    {
        Model = model
        Data = data
        Known = known
        Effects = effects
        Means = WorkingModel.linear model effects
        Variances = Vectors.init data.Length (LaplaceMode.linearVariance model signal)
    }

/// z and 1/W at some means and variances.
let private pseudoData (outcomes: ObservedRows) (means: float[]) (variances: float[]) : float[] * float[] =
    Jit.optimizeNow ()
    let data, known = Array.zeroCreate means.Length, Array.zeroCreate means.Length
    for i in 0 .. means.Length - 1 do
        let terms =
            outcomes
                .Law(i)
                .Expected(outcomes.Values[i], outcomes.Trials[i], outcomes.Origin[i] + means[i], variances[i])
        known[i] <- 1.0 / LaplaceMode.curvature terms
        data[i] <- means[i] + known[i] * terms.Slope
    data, known

/// How far a round has come from the means and the variances that its pseudo-data were made at.
let private distance (means: float[], variances: float[]) (round: Round) : float =
    let squares =
        Vectors.sum means.Length (fun i ->
            let scale = max 1e-8 round.Variances[i]
            pown (round.Means[i] - means[i]) 2 / scale + pown ((round.Variances[i] - variances[i]) / scale) 2)
    sqrt (squares / float means.Length)

/// log E[p(yᵢ | η) / N(zᵢ; η, 1/Wᵢ)] under N(mᵢ, vᵢ), by the trapezoidal rule.
let private logRatio (outcomes: ObservedRows) (round: Round) (i: int) : float =
    Jit.optimizeNow ()
    let y, trials, mean, deviation =
        outcomes.Values[i], outcomes.Trials[i], round.Means[i], sqrt round.Variances[i]
    let at (eta: float) =
        outcomes.Law(i).Terms(y, trials, outcomes.Origin[i] + eta).LogKernel
        + 0.5 * pown (round.Data[i] - eta) 2 / round.Known[i]
    let step, centre = NormalQuadrature.stepFor deviation, at mean
    let reach = int (NormalQuadrature.Reach / step) + 1
    let total =
        Vectors.sum (2 * reach + 1) (fun j ->
            let t = step * float (j - reach)
            step * StandardNormal.density t * exp (at (mean + deviation * t) - centre))
    outcomes.Law(i).Constant(y, trials)
    + 0.5 * log (2.0 * Math.PI * round.Known[i])
    + centre
    + log total

/// The log of the likelihood with the trend integrated out: that of the pseudo-data, plus Σ `logRatio`. That is the
/// form that expectation propagation has (Rasmussen and Williams 2006, equation 3.65). Unlike Laplace's, it does not
/// understate the likelihood of a large variance where each observation says little.
let private logLikelihood (outcomes: ObservedRows) (round: Round) : float =
    let model = round.Model
    Vectors.sum round.Data.Length (fun i ->
        logRatio outcomes round i
        - 0.5 * (log (2.0 * Math.PI / model.Precisions[i]) + round.Data[i] * round.Effects.Weighted[i]))
    - 0.5 * model.System.LogDeterminant
    + WorkingModel.restriction Method.Reml model

/// Moves Laplace's pseudo-data to the fixed point. Each round takes one Newton step in the means.
let settle
    (execution: Execution)
    (tolerance: float)
    (problem: Problem)
    (systemOf: float[] -> Result<SurfaceSystem, GeostatError>)
    (mode: LatentMode)
    : Result<LatentMode, GeostatError> =
    let outcomes, nuggets = mode.Seen.Value, mode.Model.Nuggets
    let trend = outcomes.Origin
    let isLogit (i: int) =
        problem.Response.Family(problem.Points.Response i) |> Option.exists _.Link.IsLogit
    let rec repeat (count: int, pace: float, lastDistance: float) (used: float[]) (means: float[], wanted: float[]) =
        let variances =
            (used, wanted)
            ||> Array.mapi2 (fun i own aim ->
                let longest = if isLogit i then max LongestMove (0.5 * own) else LongestMove
                own + Math.Clamp(pace * (aim - own), -longest, longest))
        let data, known = pseudoData outcomes means variances
        let precisions = Vectors.init data.Length (fun i -> 1.0 / (nuggets[i] + known[i]))
        match
            WorkingModel.create execution problem systemOf SolveTolerance (nuggets, precisions)
            |> Result.map (krige (data, known))
        with
        | Error error -> Error error
        | Ok round ->
            match distance (means, variances) round with
            | left when left <= tolerance -> Ok round
            | left when count = MostRounds || not (Double.IsFinite left) -> Error unsettled
            | left ->
                let pace =
                    if left > lastDistance then max 0.1 (Slowing * pace) else min 1.0 (1.1 * pace)
                repeat (count + 1, pace, left) variances (round.Means, round.Variances)
    let first = krige (Vectors.plus -1.0 trend mode.Pseudo, mode.Known) mode.Model
    repeat (1, 1.0, infinity) (Array.zeroCreate nuggets.Length) (first.Means, first.Variances)
    |> Result.map (fun round ->
        { mode with
            Summary =
                LatentScore.summary
                    { problem with Method = Method.Reml }
                    round.Model
                    (logLikelihood outcomes round + mode.OfLimits)
                    round.Effects.Shift
                    None
            Model = round.Model
            Pseudo = Vectors.plus 1.0 trend round.Data
            Known = round.Known
        })
