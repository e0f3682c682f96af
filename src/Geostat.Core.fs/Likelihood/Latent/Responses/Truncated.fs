/// Counts that are known to be above zero, as the amounts of a delta family are. exp(η) is the mean before the zeros are
/// taken away.
[<RequireQualifiedAccess>]
module internal Geostat.Core.TruncatedResponse

/// Below this η the count is 1 to every digit.
[<Literal>]
let private Lowest = -25.0

/// The density gains f = −log(1 − p), for the probability p of a zero. With q = p/(1 − p), and s and W for the slope and
/// the curvature of log p, f′ = qs and f″ = q(1 + q)s² − qW.
let private law (whole: ResponseLaw) : ResponseLaw =
    let logZero (eta: float) =
        whole.Terms(0.0, 1.0, max Lowest eta).LogKernel
    let positive (eta: float) = -(Scalar.expm1 (logZero eta))
    let below (y: float) (eta: float) =
        if y < 1.0 then 0.0
        elif eta < -12.0 then 1.0
        else max 0.0 (1.0 - (1.0 - whole.Below(y, 1.0, eta)) / positive eta)

    { new ResponseLaw() with
        member _.Terms(y, trials, eta) =
            let own, zero =
                whole.Terms(y, trials, max Lowest eta), whole.Terms(0.0, trials, max Lowest eta)
            let q, s = exp zero.LogKernel / positive eta, zero.Slope
            let rise = q * (1.0 + q) * s
            let curvature = own.Curvature - rise * s + q * zero.Curvature
            {
                LogKernel = own.LogKernel - log (positive eta)
                Slope = own.Slope + q * s
                Curvature = max 0.0 curvature
                CurvatureSlope =
                    if curvature > 0.0 then
                        own.CurvatureSlope - rise * ((1.0 + 2.0 * q) * s * s - 3.0 * zero.Curvature)
                        + q * zero.CurvatureSlope
                    else
                        0.0
            }

        member _.Constant(y, trials) = whole.Constant(y, trials)
        member _.Guess(y, trials) = whole.Guess(max 0.0 (y - 1.0), trials)
        member _.Below(y, _, eta) = below y eta

        member _.Moments(trials, eta) =
            let struct (mean, variance) = whole.Moments(trials, max Lowest eta)
            let own = mean / positive eta
            struct (own, max 0.0 ((variance + mean * mean) / positive eta - own * own))

        member _.Draw(random, trials, eta) =
            let rec again () =
                match whole.Draw(random, trials, eta) with
                | 0.0 -> again ()
                | count -> count
            let rec invert (chance: float) (count: float) =
                if below count eta >= chance then count else invert chance (count + 1.0)
            if positive eta > 0.05 then again () else invert (random.NextDouble()) 1.0
    }

let ofCounts (whole: ResponseFamily) : ResponseFamily =
    { whole with
        Key = "truncated-" + whole.Key
        Title = $"truncated {whole.Title}"
        Fault = fun y trials -> if y = 0.0 then Some "a truncated count is above zero" else whole.Fault y trials
        Law = whole.Law >> law
    }
