/// Counts with the mean μ = exp(η) and the variance μ.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PoissonResponse

let private law: ResponseLaw =
    { new ResponseLaw() with
        member _.Terms(y, _, eta) =
            let mean = exp eta
            { LogKernel = y * eta - mean; Slope = y - mean; Curvature = mean; CurvatureSlope = mean }
        member this.Expected(y, trials, mean, variance) =
            this.Terms(y, trials, mean + 0.5 * variance)
        member _.Constant(y, _) = -(ResponseFamily.gammaLn (y + 1.0))
        member _.Guess(y, _) = struct (log (y + 0.5), 1.0 / (y + 0.5))
        member _.Below(y, _, eta) =
            1.0 - ResponseFamily.gammaBelow (y + 1.0) (exp eta)
        member _.Moments(_, eta) = struct (exp eta, exp eta)
        member _.Draw(random, _, eta) =
            ResponseFamily.drawCount random (exp eta)
    }

let family: ResponseFamily =
    {
        Key = "poisson"
        Title = "Poisson"
        HasTrials = false
        Link = Transform.Log
        Support = Support.Counts
        Meaning = "rate"
        Parameters = [||]
        Fault = fun y _ -> ResponseFamily.countFault y
        Law = fun _ -> law
    }
