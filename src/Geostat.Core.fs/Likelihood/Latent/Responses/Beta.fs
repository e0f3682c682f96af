/// Proportions with the mean μ = 1/(1 + exp(−η)) and the variance μ(1 − μ)/(1 + precision). The density has no value at 0
/// or 1, so those count as limits: as lying nearer to their end than half as near as any other value does.
[<RequireQualifiedAccess>]
module internal Geostat.Core.BetaResponse

open System
open MathNet.Numerics

/// The step of the differences by η.
[<Literal>]
let private Step = 1e-3

/// The observed curvature can be negative. Newton's steps and the determinant take at least this share of the expected one.
[<Literal>]
let private LeastShare = 0.1

let rec private trigamma (x: float) : float =
    if x < 8.0 then
        1.0 / (x * x) + trigamma (x + 1.0)
    else
        let r = 1.0 / (x * x)
        (1.0 + 0.5 / x + r * (1.0 / 6.0 - r * (1.0 / 30.0 - r * (1.0 / 42.0 - r / 30.0)))) / x

/// The logarithm of the probability below x. Far in the tail it is the first term of the series.
let private logBelow (a: float) (b: float) (x: float) : float =
    match SpecialFunctions.BetaRegularized(a, b, x) with
    | chance when chance > 1e-280 -> log chance
    | _ ->
        a * log x + b * Scalar.log1p -x
        - log a
        - SpecialFunctions.BetaLn(a, b)
        - Scalar.log1p (-x * (a + b) / (a + 1.0))

let private law (limit: float) (precision: float) : ResponseLaw =
    let meanAt (eta: float) =
        SpecialFunctions.Logistic(Math.Clamp(eta, -30.0, 30.0))
    let shapes (eta: float) =
        struct (precision * meanAt eta, precision * meanAt -eta)

    /// The slope and the curvature at a value between the ends.
    let inside (odds: float) (eta: float) =
        let struct (a, b) = shapes eta
        let gap, rate =
            odds - SpecialFunctions.DiGamma a + SpecialFunctions.DiGamma b, a * b / precision
        let expected = rate * rate * (trigamma a + trigamma b)
        struct (rate * gap, max (LeastShare * expected) (expected - gap * rate * (b - a) / precision))

    let atEnd (y: float) (eta: float) =
        let at (steps: float) =
            let struct (a, b) = shapes (eta + 10.0 * Step * steps)
            if y = 0.0 then logBelow a b limit else logBelow b a limit
        let a, b, c, d, e, h = at -2.0, at -1.0, at 0.0, at 1.0, at 2.0, 10.0 * Step
        let curvature = (a + e - 16.0 * (b + d) + 30.0 * c) / (12.0 * h * h)
        {
            LogKernel = c
            Slope = (a - e + 8.0 * (d - b)) / (12.0 * h)
            Curvature = max 0.0 curvature
            CurvatureSlope = if curvature > 0.0 then (a - e + 2.0 * (d - b)) / (2.0 * h * h * h) else 0.0
        }

    { new ResponseLaw() with
        member _.Terms(y, _, eta) =
            if y = 0.0 || y = 1.0 then
                atEnd y eta
            else
                let odds, struct (a, b) = log y - Scalar.log1p -y, shapes eta
                let struct (slope, curvature), struct (_, low), struct (_, high) =
                    inside odds eta, inside odds (eta - Step), inside odds (eta + Step)
                {
                    LogKernel = a * odds - ResponseFamily.gammaLn a - ResponseFamily.gammaLn b
                    Slope = slope
                    Curvature = curvature
                    CurvatureSlope = (high - low) / (2.0 * Step)
                }

        member _.Constant(y, _) =
            if y = 0.0 || y = 1.0 then
                0.0
            else
                ResponseFamily.gammaLn precision - log y + (precision - 1.0) * Scalar.log1p -y

        member _.Guess(y, _) =
            let share =
                (precision * Math.Clamp(y, limit, 1.0 - limit) + 0.5) / (precision + 1.0)
            struct (log (share / (1.0 - share)), 1.0 / ((precision + 1.0) * share * (1.0 - share)))

        member _.Below(y, _, eta) =
            let struct (a, b) = shapes eta
            if y >= 1.0 then
                1.0
            else
                SpecialFunctions.BetaRegularized(a, b, Math.Clamp(y, limit, 1.0 - limit))

        member _.Moments(_, eta) =
            struct (meanAt eta, meanAt eta * meanAt -eta / (1.0 + precision))

        member _.Draw(random, _, eta) =
            let struct (a, b) = shapes eta
            Distributions.Beta.Sample(random, a, b)
    }

/// The family for some observations, of which there may be none yet.
let family (values: float[]) : ResponseFamily =
    let inner = values |> Array.filter (fun y -> y > 0.0 && y < 1.0)
    let limit =
        0.5 * (inner |> Array.fold (fun least y -> min least (min y (1.0 - y))) 0.1)
    {
        Key = "beta"
        Title = "beta"
        HasTrials = false
        Link = Transform.Logit
        Support = Support.PositiveOrZero
        Meaning = "mean"
        Parameters =
            [|
                {
                    Name = "precision"
                    Limits = 0.05, 1e6
                    // The surface and the trend take most of the variance.
                    Initial =
                        fun own ->
                            3.0 * Array.average own * (1.0 - Array.average own)
                            / max 1e-12 (Statistics.ArrayStatistics.Variance own)
                    AtLimit =
                        "If that is the upper one, the data have no noise: a Gaussian model of their logit does as well."
                }
            |]
        Fault =
            fun y _ ->
                if y >= 0.0 && y <= 1.0 then
                    None
                else
                    Some "the beta family needs proportions from 0 to 1. Divide a percentage by 100"
        Law = fun own -> law limit own[0]
    }
