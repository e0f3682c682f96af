/// Counts with the mean μ = exp(η) and the variance μ + dispersion·μ²: Poisson counts of a gamma rate.
[<RequireQualifiedAccess>]
module internal Geostat.Core.NegativeBinomialResponse

open MathNet.Numerics

let private law (dispersion: float) : ResponseLaw =
    let size = 1.0 / dispersion
    let shared = ResponseFamily.gammaLn size
    { new ResponseLaw() with
        member _.Terms(y, _, eta) =
            let excess = dispersion * exp eta
            let share, rest = excess / (1.0 + excess), 1.0 / (1.0 + excess)
            let curvature = (y + size) * share * rest
            {
                LogKernel = y * eta - (y + size) * Scalar.log1p excess
                Slope = y * rest - size * share
                Curvature = curvature
                CurvatureSlope = curvature * (rest - share)
            }
        member _.Constant(y, _) =
            ResponseFamily.gammaLn (y + size) - shared - ResponseFamily.gammaLn (y + 1.0) + y * log dispersion
        member _.Guess(y, _) =
            struct (log (y + 0.5), 1.0 / (y + 0.5) + dispersion)
        member _.Below(y, _, eta) =
            SpecialFunctions.BetaRegularized(size, y + 1.0, 1.0 / (1.0 + dispersion * exp eta))
        member _.Moments(_, eta) =
            struct (exp eta, exp eta * (1.0 + dispersion * exp eta))
        member _.Draw(random, _, eta) =
            ResponseFamily.drawCount random (exp eta * Distributions.Gamma.Sample(random, size, size))
    }

let family: ResponseFamily =
    {
        Key = "negative-binomial"
        Title = "negative binomial"
        HasTrials = false
        Link = Transform.Log
        Support = Support.Counts
        Meaning = "rate"
        Parameters =
            [|
                {
                    Name = ResponseFamily.Dispersion
                    Limits = 1e-4, 1e3
                    Initial = fun _ -> 0.3
                    AtLimit =
                        "If that is the lower one, the counts vary no more than Poisson counts do: use that family."
                }
            |]
        Fault = fun y _ -> ResponseFamily.countFault y
        Law = fun values -> law values[0]
    }
