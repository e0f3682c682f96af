module Geostat.Core.Tests.BoxCoxTests

open Expecto
open FsCheck.FSharp
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples

let private field =
    lazy (replicates (fix [ "variance", 1.0; "range", 2.0; "nugget", 0.2 ] exponential) (scattered 2 120) 1)
let private mapped change =
    Survey.create field.Value.Sites (Array.map change field.Value.Values) |> ok
let private boxCox lambda survey =
    Likelihood.exact Trend.constant exponential survey |> Likelihood.withBoxCox lambda
let private targets = sitesIn 2 40 5

[<Tests>]
let tests =
    testList
        "Box-Cox"
        [
            property
                "the likelihood is that of the transformed values, with the Jacobian"
                25
                (Gen.zip (caseOf stationary) (between -1.0 2.0))
                (fun (case, lambda) ->
                    let values, sites = case.Survey.Values, case.Survey.Sites
                    let case =
                        { case with Survey = Survey.create sites values |> ok; Trend = Trend.linear }
                    let transformed =
                        Survey.create
                            sites
                            (values
                             |> Array.map (fun y -> if lambda = 0.0 then log y else (y ** lambda - 1.0) / lambda))
                        |> ok
                    let share =
                        if case.Method = Method.Reml then
                            1.0 - float (sites.Dimension + 1) / float sites.Count
                        else
                            1.0
                    likelihoodOf Engine.Exact case
                    |> Likelihood.withBoxCox (Fixed lambda)
                    |> Likelihood.value []
                    |> ok
                    |> close
                        1e-7
                        "log-likelihood"
                        (Reference.Dense({ case with Survey = transformed }).LogLikelihood
                         + share * (lambda - 1.0) * Array.sumBy log values))

            test "the estimate is the top of the profile, in any units" {
                let survey = mapped (fun z -> (3.0 + 0.5 * z) ** 3.0)
                let fit = boxCox Free survey |> maximize
                let lambda, error = fit["lambda"].Value, fit["lambda"].StandardError.Value
                let fall by =
                    fit.LogLikelihood - (boxCox (Fixed(lambda + by * error)) survey |> maximize).LogLikelihood
                allClose 0.08 "a standard error away" [ 0.5; 0.5 ] [ fall -1.0; fall 1.0 ]
                Expect.isLessThan (abs (lambda - 1.0 / 3.0)) (2.5 * error) "the true power"
                close
                    1e-3
                    "in other units"
                    lambda
                    (boxCox Free (mapped (fun z -> 1e6 * (3.0 + 0.5 * z) ** 3.0)) |> maximize).["lambda"].Value
            }

            test "at a power of zero, a measurement is lognormal and the signal has its mean" {
                let measuring = { KrigingOptions.standard with Target = Target.Measurement }
                let logarithm =
                    ml Trend.constant exponential field.Value
                    |> Fit.plugIn
                    |> Kriging.predictWith measuring targets
                    |> ok
                let fit = boxCox (Fixed 0.0) (mapped exp) |> maximize |> Fit.plugIn
                let mean =
                    Array.map2 (fun m s -> exp (m + 0.5 * s * s)) logarithm.Mean logarithm.StandardError
                let measured, signal =
                    Kriging.predictWith measuring targets fit |> ok, Kriging.predict targets fit |> ok
                allClose 1e-3 "measurement" mean measured.Mean
                allClose 1e-3 "signal" mean signal.Mean
                allClose
                    1e-3
                    "upper"
                    (Predictions.interval 0.95 logarithm |> ok |> snd |> Array.map exp)
                    (Predictions.interval 0.95 measured |> ok |> snd)
            }

            test "data with zeros get no negative prediction, limit or simulation" {
                let fit =
                    boxCox Free (mapped (fun z -> max 0.0 z ** 1.5)) |> maximize |> Posterior.average |> ok
                let signal = Kriging.predict targets fit |> ok
                let lower predictions =
                    Predictions.interval 0.99 predictions |> ok |> fst
                let draws =
                    Simulation.conditional
                        { SimulationOptions.standard with Draws = 20; Target = Target.Measurement }
                        (SimulationDomain.Points targets)
                        fit
                    |> ok
                Expect.isGreaterThanOrEqual (Array.min (Array.append signal.Mean (lower signal))) 0.0 "signal"
                Expect.equal (Array.min (lower (Predictions.ofMeasurements signal).Value)) 0.0 "measurement"
                Expect.equal (Array.min (Array.concat draws.Values)) 0.0 "simulations"
            }

            test "a negative value is named" {
                boxCox Free field.Value |> Fit.maximize |> Cases.refuses [ "ow "; "zero or more" ]
            }
        ]
