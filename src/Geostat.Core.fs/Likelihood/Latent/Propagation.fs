/// The likelihood of Gaussian values of which some are censored, by expectation propagation (Minka 2001).
///
/// Each censored value is replaced by a pseudo-observation with a known error, chosen so that the value has the mean
/// and the variance that its limit gives it, given all the others. At that fixed point the score is the pseudo-data's.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Propagation

open System

[<Literal>]
let private MostRounds = 300

/// A noise variance below this share of the data's is computed as this, which is the limit to eight digits.
[<Literal>]
let private LeastNoise = 1e-9

/// A limit that takes less than this share off a value's variance says nothing more that could be seen.
[<Literal>]
let private LeastShrinkage = 1e-9

/// All sites are updated at once, so neighbours can overshoot together. The step shrinks by this when they do.
[<Literal>]
let private Slowing = 0.6

/// The pseudo-observation that a limit asks for, for a value of this mean and variance, with the log-probability of
/// the limit. `side` is −1 if the value is below it, and 1 if above.
let private matched (side: float) (limit: float) (mean: float) (variance: float) : struct (float * float * float) =
    let deviation = sqrt variance
    let z = side * (mean - limit) / deviation
    let hazard = StandardNormal.hazard -z
    let shrinkage = Math.Clamp(hazard * (hazard + z), LeastShrinkage, 1.0 - 1e-12)
    struct (mean + side * deviation / (hazard + z), variance * (1.0 - shrinkage) / shrinkage, StandardNormal.logBelow z)

/// The likelihood of a problem, on an engine for its sites. Each call starts from the last, so it serves one thread.
let evaluator
    (execution: Execution)
    (engine: SurfaceEngine)
    (problem: Problem)
    : Kernel -> Detail -> Result<LatentMode, GeostatError> =
    let limits, sides, n =
        problem.Design.Residuals, ResponseModel.sides problem.Response problem.Observed, problem.Survey.Count
    let censored = Array.init n id |> Array.filter (fun i -> sides[i] <> 0.0)
    let tolerance, isReml = LatentScore.tolerance problem, problem.Method = Method.Reml
    // The pseudo-data less the least-squares trend, and what each adds to its own variance.
    let warm =
        ref (
            Vectors.plus (0.5 * sqrt problem.Variance) sides limits,
            sides |> Array.map (fun side -> 0.3 * abs side * problem.Variance)
        )
    fun kernel detail ->
        let nuggets = LatentScore.nuggets problem kernel
        let noise =
            Vectors.init n (fun i -> max (LeastNoise * problem.Variance) (nuggets[i] + Noise.known problem.Points i))
        let finish
            (model: WorkingModel, variances: float[])
            (effects: LatentEffects)
            (data: float[], added: float[])
            (ofLimits: float)
            =
            let gaussian =
                Vectors.sum n (fun i -> log (2.0 * Math.PI / model.Precisions[i]) + data[i] * effects.Weighted[i])
                + model.System.LogDeterminant
            let slopes () =
                let score, images =
                    LatentScore.ofCovariance problem kernel (model, variances) effects None
                score, LatentScore.information execution model images
            let value =
                ofLimits - 0.5 * gaussian + WorkingModel.restriction problem.Method model
            warm.Value <- data, added
            {
                Summary =
                    LatentScore.summary
                        problem
                        model
                        value
                        effects.Shift
                        (if detail = Detail.Value then None else Some(slopes ()))
                Model = model
                Pseudo = Vectors.init n (fun i -> problem.Survey.Response[i] + (data[i] - limits[i]))
                Known = Vectors.init n (fun i -> Noise.known problem.Points i + added[i])
            }
        let rec round
            (systemOf: float[] -> Result<SurfaceSystem, GeostatError>)
            (count: int, pace: float, lastChange: float)
            (data: float[], added: float[])
            =
            match
                WorkingModel.create
                    execution
                    problem
                    systemOf
                    WorkingModel.Precise
                    (nuggets, Vectors.init n (fun i -> 1.0 / (noise[i] + added[i])))
            with
            | Error error -> Error error
            | Ok model ->
                let effects, variances =
                    WorkingModel.fit model WorkingModel.Precise data, WorkingModel.signalVariances model isReml
                let means, spreads = WorkingModel.cavities model variances effects
                let wanted =
                    censored |> Array.map (fun i -> matched sides[i] limits[i] means[i] (spreads[i] + noise[i]))
                let mutable change = 0.0
                let mutable ofLimits = 0.0
                for k in 0 .. censored.Length - 1 do
                    let i, struct (value, variance, logChance) = censored[k], wanted[k]
                    let own = spreads[i] + noise[i]
                    let had, has, gap =
                        own / (own + added[i]), own / (own + variance), data[i] - means[i]
                    change <- change + (has * (value - means[i]) - had * gap) ** 2.0 / own + (has - had) ** 2.0
                    ofLimits <-
                        ofLimits
                        + logChance
                        + 0.5 * (log (2.0 * Math.PI * (own + added[i])) + gap * gap / (own + added[i]))
                if change <= tolerance then
                    Ok(finish (model, variances) effects (data, added) ofLimits)
                elif count = MostRounds || not (Double.IsFinite change) then
                    Error(
                        GeostatError.Unsuitable(
                            "The censored values did not settle at these values of the parameters.",
                            "Give other values, or allow a nugget."
                        )
                    )
                else
                    let pace =
                        if change > 0.8 * lastChange then max 0.1 (Slowing * pace) else min 1.0 (1.1 * pace)
                    let nextData, nextAdded = Array.copy data, Array.copy added
                    for k in 0 .. censored.Length - 1 do
                        let i, struct (value, variance, _) = censored[k], wanted[k]
                        nextAdded[i] <- 1.0 / ((1.0 - pace) / added[i] + pace / variance)
                        nextData[i] <- nextAdded[i] * ((1.0 - pace) * data[i] / added[i] + pace * value / variance)
                    round systemOf (count + 1, pace, change) (nextData, nextAdded)
        engine kernel |> Result.bind (fun systemOf -> round systemOf (0, 1.0, infinity) warm.Value)
