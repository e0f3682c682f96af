/// Positive amounts with the mean μ = exp(η) and the variance dispersion·μ².
[<RequireQualifiedAccess>]
module internal Geostat.Core.GammaResponse

open MathNet.Numerics

let private law (dispersion: float) : ResponseLaw =
    let shape = 1.0 / dispersion
    let shared = shape * (log shape - 1.0) - ResponseFamily.gammaLn shape
    { new ResponseLaw() with
        member _.Terms(y, _, eta) =
            let gap = log y - eta
            let ratio = exp gap
            {
                LogKernel = shape * (gap + 1.0 - ratio)
                Slope = shape * (ratio - 1.0)
                Curvature = shape * ratio
                CurvatureSlope = -shape * ratio
            }
        member this.Expected(y, trials, mean, variance) =
            this.Terms(y, trials, mean - 0.5 * variance)
        member _.Constant(y, _) = shared - log y
        member _.Guess(y, _) = struct (log y, dispersion)
        member _.Below(y, _, eta) =
            ResponseFamily.gammaBelow shape (shape * y * exp -eta)
        member _.Moments(_, eta) =
            struct (exp eta, dispersion * exp (2.0 * eta))
        member _.Draw(random, _, eta) =
            exp eta * max 1e-300 (Distributions.Gamma.Sample(random, shape, shape))
    }

let family: ResponseFamily =
    {
        Key = "gamma"
        Title = "gamma"
        HasTrials = false
        Link = Transform.Log
        Support = Support.Positive
        Meaning = "mean"
        Parameters =
            [|
                {
                    Name = ResponseFamily.Dispersion
                    Limits = 1e-6, 1e3
                    // The surface and the trend take the rest of the variance of the logarithms.
                    Initial = fun values -> 0.2 * Statistics.ArrayStatistics.Variance(Array.map log values)
                    AtLimit =
                        "If that is the lower one, the data have no noise: a Gaussian model of their logarithm does as well."
                }
            |]
        Fault =
            fun y _ ->
                if y > 0.0 then
                    None
                else
                    Some "the gamma family needs values above zero. With zeros, use the tweedie family"
        Law = fun values -> law values[0]
    }
