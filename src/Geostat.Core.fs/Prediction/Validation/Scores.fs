/// What each observation scores under its predictive distribution, whichever kind that is.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Scores

open System

/// Each observation has a stream of its own for each use, so that results do not depend on the threads.
let private streamOf (usage: int) (index: int) : RandomStream = RandomStream.create usage index

let private uniformFor (index: int) : float = RandomStream.uniform (streamOf 1 index)

let private eachOutcome
    (compute: int -> PredictiveLaw -> float)
    (otherwise: Predictions -> float[])
    (predictions: Predictions)
    : float[] =
    let details = Predictions.predictive predictions
    match details.OutcomeAt with
    | Some at -> Predictions.forTargets details.Sharing predictions.Mean.Length (fun i -> compute i (at i))
    | None -> otherwise predictions

let private eachMixture (compute: int -> Mixture -> float) (predictions: Predictions) : float[] =
    predictions
    |> Predictions.each (fun i mean deviation -> compute i (Mixture.normal mean deviation)) compute

/// The probability below an observation, at a random place within its own lump (Dunn and Smyth 1996).
let private randomized (observed: float[]) (i: int) (outcome: PredictiveLaw) : float =
    let lower = PredictiveLaw.strictlyBelow observed[i] outcome
    if outcome.Family.Support.IsCounts || (observed[i] = 0.0 && not outcome.Family.Support.IsReal) then
        lower + uniformFor i * (PredictiveLaw.below observed[i] outcome - lower)
    else
        lower

let private standardized (error: float) (deviation: float) : float =
    // With no nugget, an observation at a data site is predicted with no error, and rightly so if it is repeated.
    if error = 0.0 then 0.0 else error / deviation

let standardizedErrors (observed: float[]) (predictions: Predictions) : float[] =
    Array.map3 (fun value mean -> standardized (value - mean)) observed predictions.Mean predictions.StandardError

/// For each observation, −1 if it is below its central interval at a level, 1 if it is above, and otherwise 0.
let sides (level: float) (observed: float[]) (predictions: Predictions) : float[] =
    let limit, tail = StandardNormal.halfWidth level, 0.5 - 0.5 * level
    let ofNormal (i: int) (mean: float) (deviation: float) =
        if abs (observed[i] - mean) <= limit * deviation then
            0.0
        else
            float (sign (observed[i] - mean))
    // A value can have a lump of probability, and is then above its interval only if all of that lump is.
    let ofMixture (i: int) (mixture: Mixture) =
        if Mixture.below observed[i] mixture < tail then -1.0
        elif Mixture.below (Math.BitDecrement observed[i]) mixture > 1.0 - tail then 1.0
        else 0.0
    let ofOutcome (i: int) (outcome: PredictiveLaw) =
        let share = randomized observed i outcome
        if share < tail then -1.0
        elif share > 1.0 - tail then 1.0
        else 0.0
    predictions |> eachOutcome ofOutcome (Predictions.each ofNormal ofMixture)

let normalScores (observed: float[]) (predictions: Predictions) : float[] =
    let scoreOf (share: float) =
        StandardNormal.quantile (Math.Clamp(share, 1e-10, 1.0 - 1e-10))
    let ofMixture (i: int) (mixture: Mixture) =
        let lower = Mixture.below (Math.BitDecrement observed[i]) mixture
        scoreOf (lower + uniformFor i * (Mixture.below observed[i] mixture - lower))
    predictions
    |> eachOutcome
        (fun i -> randomized observed i >> scoreOf)
        (Predictions.each (fun i mean -> standardized (observed[i] - mean)) ofMixture)

let crps (observed: float[]) (predictions: Predictions) : float[] =
    let ofNormal (i: int) (mean: float) (deviation: float) =
        let z = standardized (observed[i] - mean) deviation
        deviation
        * (z * (1.0 - 2.0 * StandardNormal.above z) + 2.0 * StandardNormal.density z - 1.0 / sqrt Math.PI)
    predictions
    |> eachOutcome
        (fun i -> PredictiveLaw.crps (streamOf 2 i) observed[i])
        (Predictions.each ofNormal (fun i -> Mixture.crps observed[i]))

/// The log density of each observation, or the log probability of its `bounds` if they differ.
let logDensities (bounds: int -> float * float) (predictions: Predictions) : float[] =
    predictions
    |> eachOutcome (bounds >> fst >> PredictiveLaw.logDensity) (eachMixture (bounds >> Mixture.logChance))

/// A survey's values, with each that is censored replaced by a draw from its prediction within its limits.
let imputed (survey: Survey) (predictions: Predictions) : float[] =
    let draw (i: int) (mixture: Mixture) =
        match Survey.bounds survey i with
        | lower, upper when lower = upper -> lower
        | lower, upper ->
            let low, high = Mixture.atMost lower mixture, Mixture.atMost upper mixture
            Math.Clamp(
                Mixture.quantile (Math.Clamp(low + uniformFor i * (high - low), 1e-9, 1.0 - 1e-9)) mixture,
                lower,
                upper
            )
    if survey.Limits.Length = 0 then survey.Values else eachMixture draw predictions

/// The chance that a success has a higher prediction than a failure, counting ties as half.
let areaUnderCurve (observed: float[]) (chances: float[]) : float option =
    let successes = Array.sum observed
    let ranks =
        MathNet.Numerics.Statistics.ArrayStatistics.RanksInplace(
            Array.copy chances,
            MathNet.Numerics.Statistics.RankDefinition.Average
        )
    Some(
        (Vectors.inner ranks observed - 0.5 * successes * (successes + 1.0))
        / (successes * (float observed.Length - successes))
    )
    |> Option.filter Double.IsFinite
