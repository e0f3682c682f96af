module Geostat.Core.Tests.PosteriorTests

open Expecto
open MathNet.Numerics.Distributions
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples

let private truth = fix [ "variance", 1.0; "range", 2.0; "nugget", 0.3 ] exponential
let private small = lazy (replicates truth (scattered 2 25) 0)
let private targets = Sites.ofXY [ 2.0; 5.5; 12.0 ] [ 3.0; 5.0; 11.0 ]

/// Priors that the quadrature below can write down.
let private options =
    PosteriorOptions.standard
    |> PosteriorOptions.withPrior "range" (Prior.logNormal 5.0 0.8)
    |> PosteriorOptions.withPrior "nugget" (Prior.beta 1.0 1.0)

let private averagedBy engine =
    Likelihood.create engine Trend.constant exponential small.Value
    |> Likelihood.restricted
    |> maximize
    |> Posterior.averageWith serial (PosteriorOptions.withDraws 256 options)
    |> ok

let private averaged = lazy (averagedBy Engine.Exact)

type private Node = { Weight: float; Range: float; Share: float; Targets: StudentT[] }

/// The posterior of the range and the nugget's share on a grid of their prior quantiles, from dense formulae. The sill
/// integrates out, and leaves Student's t at each target.
let private quadrature =
    lazy
        (let side, freedom = 40, 24.0
         let node i j =
             let range = LogNormal.InvCDF(log 5.0, 0.8, (float i + 0.5) / float side) / log 20.0
             let share = (float j + 0.5) / float side
             let model =
                 fix [ "variance", 1.0 - share; "range", range; "nugget", share ] exponential
             let dense =
                 Reference.Dense
                     {
                         Survey = small.Value
                         Trend = Trend.constant
                         Model = model
                         Method = Method.Reml
                         Seed = 0
                     }
             let squares = Array.map2 (*) small.Value.Values (dense.Py.ToArray()) |> Array.sum
             let mean, covariance = dense.Krige targets
             {
                 Weight = exp (dense.LogLikelihood + 0.5 * squares - 0.5 * freedom * log squares)
                 Range = range
                 Share = share
                 Targets =
                     Array.init 3 (fun k -> StudentT(mean[k], sqrt (covariance[k, k] * squares / freedom), freedom))
             }
         let nodes =
             [|
                 for i in 0 .. side - 1 do
                     for j in 0 .. side - 1 -> node i j
             |]
         let total = nodes |> Array.sumBy _.Weight
         nodes |> Array.map (fun node -> { node with Weight = node.Weight / total }))

let private expected (value: Node -> float) =
    quadrature.Value |> Array.sumBy (fun node -> node.Weight * value node)

let private intervalOf name (fit: Fit) =
    fit.Posterior.Value.Intervals |> List.find (fun interval -> interval.Name = name)

[<Tests>]
let tests =
    testList
        "Posterior"
        [
            for engine in [ Engine.Exact; Engine.Vecchia 24 ] do
                test $"predictions with two free parameters agree with quadrature: {engine.Name}" {
                    let predictions =
                        averagedBy engine
                        |> Kriging.predictWith
                            { KrigingOptions.standard with Neighbourhood = Neighbourhood.All }
                            targets
                        |> ok
                    let lower, upper = Predictions.interval 0.95 predictions |> ok
                    let above = Predictions.probabilityAbove 0.5 predictions |> ok
                    for k in 0..2 do
                        let mean = expected (fun node -> node.Targets[k].Mean)
                        let deviation =
                            sqrt (
                                expected (fun node -> node.Targets[k].Variance + (node.Targets[k].Mean - mean) ** 2.0)
                            )
                        let below x =
                            expected (fun node -> node.Targets[k].CumulativeDistribution x)
                        close 0.03 "mean, in standard errors" 0.0 ((predictions.Mean[k] - mean) / deviation)
                        close 0.02 "standard error" 1.0 (predictions.StandardError[k] / deviation)
                        allClose 0.004 "tails" [ 0.025; 0.975 ] [ below lower[k]; below upper[k] ]
                        close 0.012 "probability" (1.0 - below 0.5) above[k]
                }

            test "the interval of the range agrees with quadrature" {
                let range = intervalOf "range" averaged.Value
                let below x =
                    expected (fun node -> if node.Range < x then 1.0 else 0.0)
                allClose 0.02 "ends" [ 0.025; 0.975 ] [ below range.Lower; below range.Upper ]
                close 0.04 "median" 0.5 (below range.Median)
            }

            test "with only the sill free, a prediction is Student's t" {
                let model = fix [ "range", 2.0; "nugget", 0.0 ] exponential
                let fit = small.Value |> reml Trend.linear model
                let plain = Kriging.predict targets (Fit.plugIn fit) |> ok
                let _, upper =
                    Posterior.average fit
                    |> Result.bind (Kriging.predict targets)
                    |> Result.bind (Predictions.interval 0.95)
                    |> ok
                let t = StudentT.InvCDF(0.0, 1.0, 22.0, 0.975)
                allClose
                    1e-4
                    "upper"
                    (Array.map2 (fun mean error -> mean + t * error) plain.Mean plain.StandardError)
                    upper
            }

            test "the estimates stay, and the draws depend on the seed and not on the threads" {
                let fit = small.Value |> reml Trend.constant exponential
                let predict threads seed =
                    let averaged =
                        Posterior.averageWith
                            { serial with Threads = threads }
                            (PosteriorOptions.withSeed seed options)
                            fit
                        |> ok
                    Expect.equal averaged.Parameters fit.Parameters "estimates"
                    (Kriging.predict targets averaged |> ok).StandardError
                Expect.equal (predict 3 5) (predict 1 5) "threads"
                Expect.notEqual (predict 1 6) (predict 1 5) "seed"
            }

            test "simulations have the mixture's mean and variance" {
                let predictions = averaged.Value |> Kriging.predict targets |> ok
                let draws =
                    Simulation.conditional
                        { SimulationOptions.standard with Draws = 6000 }
                        (SimulationDomain.Points targets)
                        averaged.Value
                    |> ok
                for k in 0..2 do
                    let standardized =
                        draws.Values
                        |> Array.map (fun draw -> (draw[k] - predictions.Mean[k]) / predictions.StandardError[k])
                    close 0.05 "mean" 0.0 (Array.average standardized)
                    close 0.08 "variance" 1.0 (standardized |> Array.averageBy (fun z -> z * z))
            }

            test "a reweighted posterior predicts as one that never saw the observation" {
                let quick = Validation.leaveOneOut averaged.Value |> ok
                let blind =
                    small.Value
                    |> reml Trend.constant exponential
                    |> Posterior.averageWith serial options
                    |> Result.bind (Validation.refit KrigingOptions.standard Folds.eachAlone)
                    |> ok
                allClose 0.06 "standard errors" blind.Predictions.StandardError quick.Predictions.StandardError
                close 0.01 "CRPS" blind.Crps quick.Crps
            }

            test "the quadratic stand-in keeps a nugget that the data pin to zero" {
                let survey =
                    replicates (fix [ "variance", 1.0; "range", 2.0; "nugget", 0.0 ] exponential) (scattered 2 3000) 0
                // With this many neighbours the likelihood is too dear to sample.
                let interval neighbours name =
                    let fit =
                        Likelihood.vecchia neighbours Trend.constant exponential survey
                        |> Fit.maximize
                        |> Result.bind Posterior.average
                        |> ok
                    Expect.equal fit.Posterior.Value.EffectiveDraws.IsNone (neighbours = 30) "which way"
                    [ for name in name -> intervalOf name fit ]
                match interval 30 [ "nugget"; "range" ], interval 12 [ "nugget"; "range" ] with
                | [ nugget; range ], [ sampledNugget; sampledRange ] ->
                    close 0.5 "nugget" 1.0 (nugget.Upper / sampledNugget.Upper)
                    close 0.2 "range" 1.0 (range.Median / sampledRange.Median)
                | _ -> failtest "two intervals each"
            }

            test "mistakes are named" {
                let fit = small.Value |> reml Trend.constant exponential
                let average options =
                    Posterior.averageWith serial options fit
                average (PosteriorOptions.withPrior "smoothness" (Prior.logNormal 1.0 1.0) options)
                |> Cases.refuses [ "no prior 'smoothness'"; "range" ]
                average (PosteriorOptions.withPrior "nugget" (Prior.uniform 2.0 3.0) options)
                |> Cases.refuses [ "no weight" ]
                average (PosteriorOptions.withDraws 0 options) |> Cases.refuses [ "number of draws" ]
            }

            test "flattened weights are worth what is asked, and others are left alone" {
                let sample shares =
                    shares |> Array.map (fun share -> { Place = [||]; Share = share / Array.sum shares; Item = () })
                let flattened shares =
                    ImportanceSampler.flatten 30.0 (sample shares) |> Array.map _.Share
                close 0.2 "worth" 30.0 (ImportanceSampler.effective (flattened (Array.init 200 (pown 0.74))))
                allClose 1e-12 "even" (Array.create 50 0.02) (flattened (Array.create 50 1.0))
            }

            test "the last bits of a density, which differ between processors, do not change the draws" {
                let places constant =
                    let density (x: float[]) =
                        Some(constant - 2.0 * x[0] ** 2.0 - 50.0 * (x[1] - x[0] ** 2.0) ** 2.0, ())
                    let mode = [| 0.0; 0.0 |], Matrix.ofRows 2 [| [| 1.0; 0.0 |]; [| 0.0; 1.0 |] |], 1.0
                    ImportanceSampler.run 1 (160, infinity) [ mode ] (fun _ -> Array.map density)
                    |> Array.collect _.Place
                for constant in 1..20 do
                    allClose 1e-8 $"plus {constant}" (places 0.0) (places (float constant))
            }
        ]
