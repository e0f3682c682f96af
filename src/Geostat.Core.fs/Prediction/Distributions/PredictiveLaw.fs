namespace Geostat.Core

open System

/// The distribution of a new observation of a response family, whose linear predictor is normal.
[<NoEquality; NoComparison>]
type internal PredictiveLaw =
    {
        Family: ResponseFamily
        Law: ResponseLaw
        Trials: float
        Centre: float
        Deviation: float
        /// The chance that it comes from that law at all. Otherwise it is zero.
        Chance: float
    }

[<RequireQualifiedAccess>]
module internal PredictiveLaw =
    /// The trapezoidal rule takes steps of this share of the narrowest feature, for an error near 1e-8.
    [<Literal>]
    let private Fineness = 0.6

    /// The mean and the standard deviation.
    let summary (outcome: PredictiveLaw) : struct (float * float) =
        let law, trials, centre, spread =
            outcome.Law, outcome.Trials, outcome.Centre, outcome.Deviation
        let expected (read: struct (float * float) -> float) =
            if not outcome.Family.Link.IsLog then
                NormalQuadrature.mean (fun eta -> read (law.Moments(trials, eta))) centre spread
            else
                let struct (mean, _) =
                    NormalQuadrature.moments -infinity spread (fun t -> read (law.Moments(trials, centre + spread * t)))
                mean
        let mean = expected (fun (struct (own, _)) -> own)
        let variance, chance =
            expected (fun (struct (own, variance)) -> variance + (own - mean) * (own - mean)), outcome.Chance
        struct (chance * mean,
                sqrt (if chance = 1.0 then variance else chance * (variance + (1.0 - chance) * mean * mean)))

    /// The probability of y or less. Given η, that falls from 1 to 0 about the η which y suggests, and a large count makes
    /// the fall steep. So a normal curve with that fall is integrated exactly, and only the difference numerically.
    let private belowIfAny (y: float) (outcome: PredictiveLaw) : float =
        Jit.optimizeNow ()
        let law, trials, centre, spread =
            outcome.Law, outcome.Trials, outcome.Centre, outcome.Deviation
        let y = if outcome.Family.Support.IsCounts then floor y else y
        if (y < 0.0 && not outcome.Family.Support.IsReal) || (y = 0.0 && outcome.Family.Support.IsPositive) then
            0.0
        elif outcome.Family.HasTrials && y >= trials then
            1.0
        elif spread = 0.0 then
            law.Below(y, trials, centre)
        else
            let struct (middle, variance) = law.Guess(y, trials)
            let width = sqrt variance
            let reach, step =
                6.0 * width + 14.0 * variance, Fineness * min 0.8 (min width spread)
            let low, high =
                max (middle - reach) (centre - 6.0 * spread), min (middle + reach) (centre + 6.0 * spread)
            let rest =
                Vectors.sum (int (min 1e4 ((high - low) / step + 1.0))) (fun j ->
                    let eta = low + step * float j
                    (law.Below(y, trials, eta) - StandardNormal.below ((middle - eta) / width))
                    * StandardNormal.density ((eta - centre) / spread))
            Math.Clamp(
                StandardNormal.below ((middle - centre) / sqrt (spread * spread + variance)) + rest * step / spread,
                0.0,
                1.0
            )

    /// The same, with the zeros of a delta model.
    let below (y: float) (outcome: PredictiveLaw) : float =
        (if y >= 0.0 then 1.0 - outcome.Chance else 0.0) + outcome.Chance * belowIfAny y outcome

    /// The probability of less than y.
    let strictlyBelow (y: float) (outcome: PredictiveLaw) : float = below (Math.BitDecrement y) outcome

    /// The least value that has this probability at or below it. An amount is found to four digits.
    let quantile (probability: float) (outcome: PredictiveLaw) : float =
        let isCount, reaches =
            outcome.Family.Support.IsCounts, (fun (y: float) -> below y outcome >= probability)
        let rec narrow (low: float) (high: float) =
            let middle = if isCount then floor (0.5 * (low + high)) else 0.5 * (low + high)
            if middle <= low || (high - low <= (if isCount then 1e-12 else 1e-4) * abs high) || abs high < 1e-290 then
                high
            elif reaches middle then
                narrow low middle
            else
                narrow middle high
        let rec widen (low: float) (high: float) =
            if high > 1e290 || reaches high then narrow low high else widen high (2.0 * high)
        let struct (typical, _) = outcome.Law.Moments(outcome.Trials, outcome.Centre)
        let rec sink (low: float) (high: float) =
            if low > -1e290 && reaches low then sink (2.0 * low) low else narrow low high
        if outcome.Family.Support.IsReal && reaches 0.0 then sink -1.0 0.0
        elif reaches 0.0 then 0.0
        else widen 0.0 (if isCount then floor typical + 1.0 else max 1e-290 (abs typical))

    /// The logarithm of the probability or the density of y, by the trapezoidal rule outwards from the most likely η.
    let private logDensityIfAny (y: float) (outcome: PredictiveLaw) : float =
        Jit.optimizeNow ()
        let law, trials, centre, spread =
            outcome.Law, outcome.Trials, outcome.Centre, max 1e-8 outcome.Deviation
        let height (eta: float) =
            law.Terms(y, trials, eta).LogKernel - 0.5 * ((eta - centre) / spread) ** 2.0
        let rec climb (steps: int) (eta: float) =
            let terms = law.Terms(y, trials, eta)
            let curvature = terms.Curvature + 1.0 / (spread * spread)
            let step = (terms.Slope - (eta - centre) / (spread * spread)) / curvature
            if steps = 0 || step * step * curvature < 0.01 then
                eta, curvature
            else
                climb (steps - 1) (eta + Math.Clamp(step, -1.0, 1.0))
        let mode, curvature = climb 200 centre
        let top, step = height mode, Fineness * min 0.8 (1.0 / sqrt curvature)
        let rec walk (by: float) (eta: float) (total: float) =
            let share = exp (height eta - top)
            if share > 1e-10 && total < 1e4 then walk by (eta + by) (total + share) else total
        law.Constant(y, trials)
        + top
        + log (walk step mode (walk -step (mode - step) 0.0) * step * StandardNormal.density 0.0 / spread)

    /// The same, with the zeros of a delta model.
    let logDensity (y: float) (outcome: PredictiveLaw) : float =
        if y = 0.0 && outcome.Chance < 1.0 then
            Scalar.log1p -outcome.Chance
        else
            log outcome.Chance + logDensityIfAny y outcome

    /// The CRPS of one observation from this many draws is within about 7%, and a mean over many far closer.
    [<Literal>]
    let private Draws = 200

    let private scores: float[] =
        Array.init Draws (fun j -> StandardNormal.quantile ((float j + 0.5) / float Draws))

    /// The continuous ranked probability score. It is exact for one trial, and otherwise from seeded draws.
    let crps (stream: RandomStream) (y: float) (outcome: PredictiveLaw) : float =
        if outcome.Family.HasTrials && outcome.Trials = 1.0 then
            let struct (chance, _) = summary outcome
            (y - chance) * (y - chance)
        else
            let random = StreamRandom stream
            let draws =
                scores
                |> Array.map (fun score ->
                    outcome.Law.Draw(random, outcome.Trials, outcome.Centre + outcome.Deviation * score))
            Array.Sort draws
            // It is E|X − y| − E|X − X′|/2, where X is zero unless it is one of the draws.
            let chance, miss =
                outcome.Chance, draws |> Array.averageBy (fun draw -> abs (draw - y))
            let spread =
                Vectors.sum Draws (fun j -> draws[j] * float (2 * j + 1 - Draws) / float (Draws - 1)) / float Draws
            chance * (miss - chance * spread) + (1.0 - chance) * (abs y - chance * Array.averageBy abs draws)
