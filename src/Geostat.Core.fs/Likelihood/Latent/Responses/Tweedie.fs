/// Amounts that can be zero, with the mean μ = exp(η) and the variance dispersion·μ^p for a power p between 1 and 2:
/// the sum of a Poisson number of gamma amounts. The density is the series of Dunn and Smyth (2005).
[<RequireQualifiedAccess>]
module internal Geostat.Core.TweedieResponse

open MathNet.Numerics

/// Terms this far below the largest, in their logarithms, are lost in rounding.
[<Literal>]
let private Negligible = 36.0

/// log Σ exp(term j) over j ≥ 1, for a concave `term` whose top is near `peak` with a width of about `width`. A wide
/// top is smooth, so every few terms stand for those between them.
let private logSeries (peak: float) (width: float) (term: float -> float) : float =
    let first, stride = max 1.0 (round peak), max 1.0 (floor (0.5 * width))
    let rec walk (step: float) (j: float) (top: float) (total: float) : struct (float * float) =
        let height = if j >= 1.0 then term j else -infinity
        if height > top then walk step (j + step) height (total * exp (top - height) + 1.0)
        elif height > top - Negligible then walk step (j + step) top (total + exp (height - top))
        else struct (top, total)
    let struct (upper, above) = walk stride (first + stride) (term first) 1.0
    let struct (top, total) = walk -stride (first - stride) upper above
    top + log (stride * total)

let private law (dispersion: float) (power: float) : ResponseLaw =
    let low, high = power - 1.0, 2.0 - power
    let shape = high / low
    let events (eta: float) = exp (high * eta) / (dispersion * high)
    let scale (eta: float) = dispersion * low * exp (low * eta)
    // E[exp(aη)] = exp(a·mean + a²·variance/2)
    let terms (y: float) (mean: float) (variance: float) : LinkTerms =
        let seen, expected =
            y * exp (-low * (mean - 0.5 * low * variance)) / dispersion,
            exp (high * (mean + 0.5 * high * variance)) / dispersion
        {
            LogKernel = -seen / low - expected / high
            Slope = seen - expected
            Curvature = low * seen + high * expected
            CurvatureSlope = high * high * expected - low * low * seen
        }
    { new ResponseLaw() with
        member _.Terms(y, _, eta) = terms y eta 0.0
        member _.Expected(y, _, mean, variance) = terms y mean variance
        member _.Constant(y, _) =
            if y = 0.0 then
                0.0
            else
                let rate, peak =
                    shape * log (y / (dispersion * low)) - log (dispersion * high), min 1e14 (events (log y))
                logSeries peak (sqrt (low * peak)) (fun j ->
                    j * rate - ResponseFamily.gammaLn (j + 1.0) - ResponseFamily.gammaLn (j * shape))
                - log y
        member _.Guess(y, _) =
            // A zero suggests a mean at which half an event is expected.
            let eta = max (log y) (log (0.5 * dispersion * high) / high)
            struct (eta, dispersion * exp (-high * eta))
        member _.Below(y, _, eta) =
            let mean, amount = events eta, y / scale eta
            let width = sqrt mean
            let stride = max 1.0 (floor (0.5 * width * sqrt low))
            let mutable total = 0.0
            if y > 0.0 && mean > 0.0 && mean < 1e14 then
                for j in max 1.0 (floor (mean - 6.0 * width)) .. stride .. mean + 6.0 * width + 6.0 do
                    total <-
                        total
                        + stride
                          * exp (j * log mean - mean - ResponseFamily.gammaLn (j + 1.0))
                          * ResponseFamily.gammaBelow (j * shape) amount
            min 1.0 (exp -mean + total)
        member _.Moments(_, eta) =
            struct (exp eta, dispersion * exp (power * eta))
        member _.Draw(random, _, eta) =
            match ResponseFamily.drawCount random (events eta) with
            | 0.0 -> 0.0
            | count -> scale eta * Distributions.Gamma.Sample(random, count * shape, 1.0)
    }

/// The dispersion at a power of 1.5 that gives the data their share of zeros or, with none, a fifth of their variance.
let private initialDispersion (values: float[]) : float =
    let mean, zeros =
        Array.average values, values |> Array.averageBy (fun y -> if y = 0.0 then 1.0 else 0.0)
    let ofVariance = 0.2 * Statistics.ArrayStatistics.Variance values / mean ** 1.5
    if zeros > 0.0 then min ofVariance (sqrt mean / -(log zeros)) else ofVariance

let family: ResponseFamily =
    {
        Key = "tweedie"
        Title = "Tweedie"
        HasTrials = false
        Link = Transform.Log
        Support = Support.PositiveOrZero
        Meaning = "mean"
        Parameters =
            [|
                {
                    Name = ResponseFamily.Dispersion
                    Limits = 1e-8, 1e10
                    Initial = initialDispersion
                    AtLimit = "Give the response in units that make it nearer to 1."
                }
                {
                    Name = "tweediePower"
                    Limits = 1.01, 1.99
                    Initial = fun _ -> 1.5
                    AtLimit = "Near 1 the values are like counts, and near 2 the gamma family suits them."
                }
            |]
        Fault = fun y _ -> if y >= 0.0 then None else Some "the tweedie family needs values of zero or more"
        Law = fun values -> law values[0] values[1]
    }
