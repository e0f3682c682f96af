namespace Geostat.Core

open System

/// The likelihood with each censored value replaced by a pseudo-observation.
[<NoEquality; NoComparison>]
type internal PseudoFit =
    {
        /// The mean and the variance of the signal at each observation, given the others.
        Cavities: Lazy<float[] * float[]>
        /// The whole likelihood, from what the limits add.
        Complete: float -> LatentMode
    }

/// Censored values, by expectation propagation (Minka 2001).
///
/// Each is replaced by a pseudo-observation with a known error, chosen so that the value has the mean and the variance
/// that its limits give it, given all the others. At that fixed point the score is the pseudo-data's.
[<RequireQualifiedAccess>]
module internal Propagation =
    [<Literal>]
    let private MostRounds = 300

    /// A limit that takes less than this share off a value's variance says nothing more that could be seen.
    [<Literal>]
    let private LeastShrinkage = 1e-9

    /// All sites are updated at once, so neighbours can overshoot together. The step shrinks by this when they do.
    [<Literal>]
    let private Slowing = 0.6

    /// Over an interval of fewer standard deviations than this, the density is level to six digits.
    [<Literal>]
    let private Narrow = 3e-3

    /// The pseudo-observation that an interval asks for, for a value of this mean and variance, with the log-probability
    /// of the interval. Between the scores a and b, of probability Z, a standard normal has the mean δ = (φ(a) − φ(b))/Z,
    /// and its variance falls by δ² + (b·φ(b) − a·φ(a))/Z.
    let private matched (lower: float, upper: float) (mean: float) (variance: float) : struct (float * float * float) =
        let deviation = sqrt variance
        let low, high = (lower - mean) / deviation, (upper - mean) / deviation
        if (high - low) * max 1.0 (abs low) < Narrow then
            let middle = 0.5 * (low + high)
            struct (0.5 * (lower + upper),
                    pown (upper - lower) 2 / 12.0,
                    log (high - low) - 0.5 * (middle * middle + log (2.0 * Math.PI)))
        else
            // Probabilities below a score keep their digits, so an interval in the upper tail is mirrored.
            let side, a, b = if low + high > 0.0 then -1.0, -high, -low else 1.0, low, high
            let ratio =
                if a = -infinity then 0.0 else exp (StandardNormal.logBelow a - StandardNormal.logBelow b)
            let atA, atB =
                (if ratio = 0.0 then 0.0 else ratio * StandardNormal.hazard -a) / (1.0 - ratio),
                StandardNormal.hazard -b / (1.0 - ratio)
            let shift = atA - atB
            let shrinkage =
                Math.Clamp(
                    shift * shift + b * atB - (if ratio = 0.0 then 0.0 else a * atA),
                    LeastShrinkage,
                    1.0 - 1e-12
                )
            struct (mean + side * deviation * shift / shrinkage,
                    variance * (1.0 - shrinkage) / shrinkage,
                    StandardNormal.logBelow b + Scalar.log1p -ratio)

    /// The function that finds the fixed point. It takes the noise of each row, and the fit of the values less their
    /// least-squares trend with a variance added to each. Each call starts from the last, so it serves one thread.
    let solver
        (problem: Problem)
        : float[] -> (float[] * float[] -> Result<PseudoFit, GeostatError>) -> Result<LatentMode, GeostatError> =
        let residuals, sides =
            problem.Design.Residuals, ResponseModel.sides problem.Response problem.Observed
        let censored, tolerance =
            Array.init sides.Length id |> Array.filter (fun i -> sides[i] <> 0.0), // A shrunken fit is taken only to within 0.1 of its top.
            (if problem.Layout.IsShrunk then
                 1e-3 * max 1.0 (float sides.Length / 1000.0)
             else
                 LatentScore.tolerance problem)
        let intervals =
            censored
            |> Array.map (fun i ->
                let (lower, upper), trend =
                    ResponseModel.bounds problem.Transforms problem.Observed i,
                    problem.Survey.Response[i] - residuals[i]
                lower - trend, upper - trend)
        let start, spread = Array.copy residuals, Array.zeroCreate sides.Length
        for i, (lower, upper) in Array.zip censored intervals do
            let variance = problem.Variances[problem.Points.Response i]
            start[i] <-
                if lower = -infinity then upper - 0.5 * sqrt variance
                elif upper = infinity then lower + 0.5 * sqrt variance
                else start[i]
            spread[i] <- min (0.3 * variance) (pown (upper - lower) 2 / 12.0)
        let warm = ref (start, spread)
        fun noise fitOf ->
            let rec round (count: int, pace: float, lastChange: float) (data: float[], added: float[]) =
                match fitOf (data, added) with
                | Error error -> Error error
                | Ok fit when censored.Length = 0 -> Ok(fit.Complete 0.0)
                | Ok fit ->
                    let means, spreads = fit.Cavities.Value
                    let wanted =
                        (censored, intervals) ||> Array.map2 (fun i own -> matched own means[i] (spreads[i] + noise[i]))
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
                        warm.Value <- data, added
                        Ok(fit.Complete ofLimits)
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
                        round (count + 1, pace, change) (nextData, nextAdded)
            round (0, 1.0, infinity) warm.Value
