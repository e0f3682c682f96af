/// Successes among some trials, each with the probability 1/(1 + exp(−η)).
[<RequireQualifiedAccess>]
module internal Geostat.Core.BinomialResponse

open System
open MathNet.Numerics

/// Up to this many trials are drawn one by one. More are halved by drawing their middle order statistic.
[<Literal>]
let private FewTrials = 32.0

let rec private draw (random: Random) (trials: float) (chance: float) : float =
    if trials <= FewTrials then
        float (Distributions.Binomial.Sample(random, Math.Clamp(chance, 0.0, 1.0), int trials))
    else
        let rank = floor (0.5 * trials)
        let middle = Distributions.Beta.Sample(random, rank, trials + 1.0 - rank)
        if middle < chance then
            rank + draw random (trials - rank) ((chance - middle) / (1.0 - middle))
        else
            draw random (rank - 1.0) (chance / middle)

/// Beyond this standard deviation of η, the logistic density is the narrower of the two, and is the one to sum over.
[<Literal>]
let private WideFrom = 4.0

/// The nodes t of the trapezoidal rule, each with its step times the logistic density there.
let private logisticNodes: struct (float * float)[] =
    Array.init 61 (fun j ->
        let t = 0.8 * float (j - 30)
        struct (t, 0.2 / pown (cosh (0.5 * t)) 2))

/// With f the logistic density and η normal, E[f(η)] = ∫f(t)·φ((m − t)/s)/s dt, and the chance of a success is ∫f(t)·Φ((m − t)/s) dt.
let private expectedWide (y: float) (trials: float) (mean: float) (deviation: float) : LinkTerms =
    let over (normal: float -> float) =
        Vectors.sum logisticNodes.Length (fun j ->
            let struct (t, weight) = logisticNodes[j]
            weight * normal ((mean - t) / deviation))
    {
        LogKernel = 0.0
        Slope = y * over StandardNormal.above - (trials - y) * over StandardNormal.below
        Curvature = trials * over StandardNormal.density / deviation
        CurvatureSlope = 0.0
    }

let private law: ResponseLaw =
    { new ResponseLaw() with
        member _.Expected(y, trials, mean, variance) =
            if variance > WideFrom * WideFrom then
                expectedWide y trials mean (sqrt variance)
            else
                base.Expected(y, trials, mean, variance)
        member _.Terms(y, trials, eta) =
            let odds = exp -(abs eta)
            let likelier, rarer = 1.0 / (1.0 + odds), odds / (1.0 + odds)
            let struct (success, failure) =
                if eta > 0.0 then struct (likelier, rarer) else struct (rarer, likelier)
            {
                LogKernel = y * eta - trials * (max eta 0.0 - log likelier)
                Slope = y * failure - (trials - y) * success
                Curvature = trials * success * failure
                CurvatureSlope = trials * success * failure * (failure - success)
            }
        member _.Constant(y, trials) =
            ResponseFamily.gammaLn (trials + 1.0)
            - ResponseFamily.gammaLn (y + 1.0)
            - ResponseFamily.gammaLn (trials - y + 1.0)
        member _.Guess(y, trials) =
            // One step of Newton's method from the empirical logit, which alone would shrink a single trial to almost nothing.
            let chance = (y + 0.5) / (trials + 1.0)
            let variance = 1.0 / (trials * chance * (1.0 - chance))
            struct (log (chance / (1.0 - chance)) + (y - trials * chance) * variance, variance)
        member _.Below(y, trials, eta) =
            if y >= trials then
                1.0
            else
                SpecialFunctions.BetaRegularized(trials - y, y + 1.0, SpecialFunctions.Logistic -eta)
        member _.Moments(trials, eta) =
            let mean = trials * SpecialFunctions.Logistic eta
            struct (mean, mean * SpecialFunctions.Logistic -eta)
        member _.Draw(random, trials, eta) =
            draw random trials (SpecialFunctions.Logistic eta)
    }

let private fault (y: float) (trials: float) : string option =
    if y < 0.0 || not (Double.IsInteger y) then
        Some "the successes are a whole number of zero or more. For a proportion, give the count and its trials"
    elif y > trials then
        Some
            $"that is more successes than its trials ({Text.number trials}). Correct the row, or name the column of trials (Sites.withTrials)"
    else
        None

let family: ResponseFamily =
    {
        Key = "binomial"
        Title = "binomial"
        HasTrials = true
        Link = Transform.Logit
        Support = Support.Counts
        Meaning = "probability"
        Parameters = [||]
        Fault = fault
        Law = fun _ -> law
    }
