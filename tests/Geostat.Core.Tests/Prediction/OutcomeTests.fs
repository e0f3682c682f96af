module Geostat.Core.Tests.OutcomeTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.Distributions
open Geostat.Core
open Geostat.Core.Tests.Cases

let private laws =
    [
        PoissonResponse.family, [||]
        BinomialResponse.family, [||]
        NegativeBinomialResponse.family, [| 0.7 |]
        GammaResponse.family, [| 0.4 |]
        TweedieResponse.family, [| 2.0; 1.3 |]
        TweedieResponse.family, [| 0.05; 1.8 |]
    ]

let private outcomes =
    gen {
        let! family, values = Gen.elements laws
        let! centre = between -1.0 (if family.HasTrials then 2.0 else 7.0)
        let! deviation = between 0.02 1.0
        return
            {
                Family = family
                Law = family.Law values
                Trials = 70.0
                Centre = centre
                Deviation = deviation
                Chance = 1.0
            }
    }

let private logDensity (law: ResponseLaw) y trials eta =
    law.Terms(y, trials, eta).LogKernel + law.Constant(y, trials)

let private counts =
    lazy
        (let sites, model = Examples.scattered 2 80, Covariance.exponential
         let surface =
             Examples.replicates (Examples.fix [ "variance", 0.6; "range", 2.0 ] model) sites 0
         let random = System.Random 2
         Survey.create sites (surface.Values |> Array.map (fun u -> float (Poisson.Sample(random, exp (1.0 + u)))))
         |> ok
         |> Likelihood.exact Trend.constant model
         |> Likelihood.withResponse Response.Poisson
         |> Likelihood.restricted
         |> Examples.maximize)

[<Tests>]
let tests =
    testList
        "New observations"
        [
            test "the densities are Math.NET's, and Tweedie's is a sum of gamma densities" {
                let at index y =
                    logDensity ((fst laws[index]).Law(snd laws[index])) y 9.0 (log 3.0)
                let events, scale = 3.0 ** 0.7 / (2.0 * 0.7), 2.0 * 0.3 * 3.0 ** 0.3
                let compound =
                    [ 1..60 ]
                    |> List.sumBy (fun j -> Poisson.PMF(events, j) * Gamma.PDF(float j * 0.7 / 0.3, 1.0 / scale, 4.0))
                allClose
                    1e-10
                    "log densities"
                    [
                        Poisson.PMFLn(3.0, 4)
                        Binomial.PMFLn(0.75, 9, 4)
                        NegativeBinomial.PMFLn(1.0 / 0.7, 1.0 / 3.1, 4)
                        Gamma.PDFLn(2.5, 2.5 / 3.0, 4.0)
                        log compound
                        -events
                    ]
                    [ at 0 4.0; at 1 4.0; at 2 4.0; at 3 4.0; at 4 4.0; at 4 0.0 ]
            }

            property "probabilities, quantiles, moments and the CRPS are those of draws" 30 outcomes (fun outcome ->
                let random = System.Random 3
                let draws =
                    Array.init 20000 (fun _ ->
                        outcome.Law.Draw(
                            random,
                            outcome.Trials,
                            Normal.Sample(random, outcome.Centre, outcome.Deviation)
                        ))
                let share test =
                    draws |> Array.averageBy (fun y -> if test y then 1.0 else 0.0)
                for probability in [ 0.025; 0.5; 0.975 ] do
                    let limit = PredictiveLaw.quantile probability outcome
                    close 0.012 "below" (share (fun y -> y <= limit)) (PredictiveLaw.below limit outcome)
                    Expect.isGreaterThanOrEqual (PredictiveLaw.below limit outcome) probability "reached"
                    Expect.isLessThan (PredictiveLaw.strictlyBelow (0.999 * limit) outcome) probability "least"
                let struct (mean, deviation) = PredictiveLaw.summary outcome
                close 0.03 "mean" 0.0 ((Array.average draws - mean) / deviation)
                close 0.12 "deviation" 1.0 (sqrt (draws |> Array.averageBy (fun y -> (y - mean) ** 2.0)) / deviation)
                let crps =
                    Array.averageBy (fun y -> abs (y - draws[0])) draws
                    - 0.5 * (Array.pairwise draws |> Array.averageBy (fun (a, b) -> abs (a - b)))
                close
                    0.03
                    "CRPS"
                    0.0
                    ((crps
                      - List.averageBy
                          (fun k -> PredictiveLaw.crps (RandomStream.create 1 k) draws[0] outcome)
                          [ 1..50 ])
                     / deviation))

            property "the density is the step, or the slope, of the distribution function" 40 outcomes (fun outcome ->
                let y = max 1.0 (PredictiveLaw.quantile 0.7 outcome)
                let width = if outcome.Family.Support.IsCounts then 1.0 else 1e-3 * y
                let rise =
                    PredictiveLaw.below (y + 0.5 * width) outcome - PredictiveLaw.below (y - 0.5 * width) outcome
                close 0.01 "log density" 0.0 (log (rise / width) - PredictiveLaw.logDensity y outcome))

            test "leaving one count out is near finding the mode without it" {
                let fit =
                    counts.Value
                    |> Posterior.averageWith Execution.standard (PosteriorOptions.withDraws 8 PosteriorOptions.standard)
                    |> ok
                let quick = Validation.leaveOneOut fit |> ok
                let folds = [| for i in 0..79 -> [| i |] |]
                let slow =
                    CrossPrediction.ofFolds KrigingOptions.standard folds fit
                    |> Result.bind (Validation.ofPositions [| 0..79 |] counts.Value.Likelihood.Survey)
                    |> ok
                close 0.01 "log score" (Validation.logScore slow) (Validation.logScore quick)
                allClose 0.06 "means" slow.Predictions.Mean quick.Predictions.Mean
            }

            test "an offset moves predictions and simulations, whose mean rate is the predicted one" {
                let sites = Sites.ofXY [ 3.0; 8.0 ] [ 4.0; 12.0 ]
                let moved = Sites.withOffset [ 1.0; 2.0 ] sites
                let plain, predictions =
                    Kriging.predict sites counts.Value |> ok, Kriging.predict moved counts.Value |> ok
                allClose 1e-12 "link" [ plain.Mean[0] + 1.0; plain.Mean[1] + 2.0 ] predictions.Mean
                allClose
                    1e-5
                    "a new count"
                    (Predictions.backMean predictions)
                    (Predictions.ofObservations predictions).Value.Mean
                let draws =
                    Simulation.conditional
                        { SimulationOptions.standard with Draws = 8000 }
                        (SimulationDomain.Points moved)
                        counts.Value
                    |> ok
                allClose
                    0.03
                    "rates"
                    (Predictions.backMean predictions)
                    [ for k in 0..1 -> List.averageBy (fun r -> draws.BackTransformed(r).[k]) [ 0..7999 ] ]
            }

            test "the area under the curve counts pairs, and ties as half" {
                Expect.equal
                    (Scores.areaUnderCurve [| 0.0; 1.0; 0.0; 1.0; 1.0 |] [| 0.1; 0.4; 0.4; 0.3; 0.9 |])
                    (Some(4.5 / 6.0))
                    "AUC"
            }
        ]
