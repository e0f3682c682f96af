module Geostat.Core.Tests.CompositionTests

open Expecto
open MathNet.Numerics
open Geostat.Core
open Geostat.FsCheck
open Geostat.Core.Tests.Examples

let private part seed =
    Likelihood.exact Trend.constant exponential (fields 70 seed)
let private prior (value: string -> float) =
    -0.5 * (log (value "range" / 1.0) / 0.2) ** 2.0
let private estimates (fit: Fit) =
    [ for own in fit.Parameters -> own.Name, own.Value ]

let private counts =
    let own = fields 80 2
    Survey.create own.Sites (own.Values |> Array.map (exp >> (*) 2.0 >> floor)) |> ok

let private poisson =
    Response.custom "counts" (fun y eta -> y * eta - exp eta - SpecialFunctions.GammaLn(y + 1.0)) exp

let private under response survey =
    Likelihood.exact Trend.constant Covariance.exponential survey |> Likelihood.withResponse response

[<Tests>]
let tests =
    testList
        "composition"
        [
            test "a sum is the model with a group for each part" {
                let both = Array.append (fields 70 1).Values (fields 70 2).Values
                let sites =
                    Sites.select (Array.init 140 (fun i -> i % 70)) (fields 70 1).Sites
                    |> Sites.withRowNumbers [ 1..140 ]
                    |> Sites.withFactor "part" [ for i in 0..139 -> if i < 70 then "a" else "b" ]
                let grouped =
                    Survey.create sites both
                    |> ok
                    |> ml
                        (Trend.ofTerms [ Term.Factor "part" ])
                        (Covariance.byGroup "part" [ "variance"; "nugget" ] exponential)
                let fit = Likelihood.sum [ "range" ] [ "a", part 1; "b", part 2 ] |> maximize
                allClose
                    1e-6
                    "criteria"
                    [ grouped.LogLikelihood; grouped.Aic; grouped.Bic ]
                    [ fit.LogLikelihood; fit.Aic; fit.Bic ]
                for own in grouped.Parameters do
                    close 5e-3 own.Name own.Value fit[own.Name].Value
                    close
                        0.02
                        $"the error of {own.Name}"
                        1.0
                        (fit[own.Name].StandardError.Value / own.StandardError.Value)
                let targets = scattered 2 75 |> Sites.select [| 71; 73 |]
                let predict fit sites =
                    (Fit.plugIn fit |> Kriging.predict sites |> ok).Mean
                allClose
                    5e-3
                    "the second part"
                    (predict grouped (Sites.withFactor "part" [ "b"; "b" ] targets))
                    (predict (Fit.forResponse "b" fit |> ok) targets)
                Expect.stringContains (Fit.summary fit) "variance[b]" "the summary"
            }

            test "parts of different models and families add, and a penalty with them" {
                let sum =
                    Likelihood.sum
                        [ "range" ]
                        [
                            "a", part 1 |> Likelihood.withCovariance (Covariance.withNugget Covariance.whittle)
                            "n", under Response.Poisson counts
                        ]
                    |> Likelihood.penalized prior
                let fit = maximize sum
                let at = Likelihood.evaluate Information.Average (estimates fit) sum |> ok
                close 1e-5 "the value" at.LogLikelihood fit.LogLikelihood
                close 1e-3 "the penalty" (prior (fun name -> fit[name].Value)) fit.Penalty
                at.Score
                |> Array.iteri (fun k score -> close 0.02 at.Names[k] 0.0 (score / sqrt at.Information[k].[k]))
                Expect.isTrue
                    (fit.Converged && fit.EffectiveParameterCount < float fit.ParameterCount - 0.3)
                    "the penalty settles part of the range"
                Expect.isOk (Validation.leaveOneOut (Fit.forResponse "n" fit |> ok)) "each part can be validated"
            }

            test "a penalty's score is its slope, and its AIC lies between free and fixed" {
                let penalized (scenario: Scenario) =
                    { scenario with
                        Likelihood =
                            scenario.Likelihood
                            |> Likelihood.penalized (fun value -> prior value - value "nugget" * value "variance")
                    }
                holds
                    5
                    (Laws.scoreMatchesDifferences (
                        Generate.scenarioFor 2 exponential |> FsCheck.FSharp.Gen.map penalized
                    ))
                let at width =
                    part 1
                    |> Likelihood.penalized (fun value -> -0.5 * (log (value "range" / 2.0) / width) ** 2.0)
                    |> maximize
                close 1e-4 "a wide prior" (maximize (part 1)).Aic (at 1e3).Aic
                close
                    1e-4
                    "a narrow one"
                    (maximize (part 1 |> Likelihood.set "range" (Fixed 2.0) |> ok)).Aic
                    (at 1e-3).Aic
                let width fit =
                    (Kriging.predict (scattered 2 75) fit |> ok).StandardError |> Array.average
                close 0.1 "predictions average under the penalty" (width (maximize (part 1))) (width (at 0.3))
            }

            test "what a sum or a penalty cannot do is refused" {
                let sum shared parts =
                    Likelihood.sum shared parts |> Fit.maximize
                sum [ "smoothness" ] [ "a", part 1; "b", part 2 ] |> refuses "no parameter 'smoothness'"
                sum [] [ "a", part 1; "a", part 2 ] |> refuses "its own name"
                let heldAt range =
                    Likelihood.set "range" (Fixed range) >> ok
                sum [ "range" ] [ "a", heldAt 1.0 (part 1); "b", heldAt 2.0 (part 2) ] |> refuses "different values"
                close
                    0.0
                    "held in one is held in all"
                    1.0
                    ((sum [ "range" ] [ "a", part 1; "b", heldAt 1.0 (part 2) ] |> ok)["range"]).Value
                part 1
                |> Likelihood.penalized (fun value -> value "rnage")
                |> Fit.maximize
                |> refuses "no parameter 'rnage'"
                part 1 |> Likelihood.penalized (fun _ -> nan) |> Fit.maximize |> refuses "not a finite number"
                part 1
                |> Likelihood.penalized prior
                |> maximize
                |> Isotropy.likelihoodRatio
                |> refuses "cannot go with a penalty"
            }

            test "a family that a user writes is the built-in one, in every verb" {
                let expected, found =
                    maximize (under Response.Poisson counts), maximize (under poisson counts)
                close 1e-6 "AIC" expected.Aic found.Aic
                close 1e-3 "error" expected["range"].StandardError.Value found["range"].StandardError.Value
                let observe fit =
                    (Fit.plugIn fit
                     |> Kriging.predict (scattered 2 83 |> Sites.select [| 80..82 |])
                     |> ok
                     |> Predictions.ofObservations)
                        .Value
                allClose 1e-3 "deviations" (observe expected).StandardError (observe found).StandardError
                allClose
                    1e-3
                    "chances"
                    (Predictions.probabilityAbove 2.0 (observe expected) |> ok)
                    (Predictions.probabilityAbove 2.0 (observe found) |> ok)
                let score fit =
                    (Fit.plugIn fit |> Validation.leaveOneOut |> ok).Crps
                close 0.03 "CRPS" (score expected) (score found)
            }

            test "a normal family with the identity link is the Gaussian model" {
                let survey, normal =
                    fields 60 4, Response.custom "normal" (fun y eta -> Distributions.Normal.PDFLn(eta, 0.5, y)) id
                let expected =
                    ml Trend.constant (fix [ "nugget", 0.25 ] exponential) survey |> Fit.plugIn
                let found = maximize (under normal survey) |> Fit.plugIn
                close 1e-5 "log-likelihood" expected.LogLikelihood found.LogLikelihood
                let targets = scattered 2 63 |> Sites.select [| 60..62 |]
                let ends predictions =
                    Predictions.interval 0.9 predictions |> ok ||> Array.append
                allClose
                    5e-3
                    "intervals of new observations"
                    (ends (Kriging.predict targets expected |> ok |> Predictions.ofMeasurements).Value)
                    (ends (Kriging.predict targets found |> ok |> Predictions.ofObservations).Value)
            }

            test "a probit family predicts probabilities" {
                let chance eta = Distributions.Normal.CDF(0.0, 1.0, eta)
                let probit =
                    Response.custom
                        "probit"
                        (fun y eta -> if y > 1.0 then -infinity else log (chance ((2.0 * y - 1.0) * eta)))
                        chance
                let survey =
                    Survey.create counts.Sites (counts.Values |> Array.map (fun y -> if y > 1.0 then 1.0 else 0.0))
                    |> ok
                let found =
                    maximize (under probit survey) |> Fit.plugIn |> Kriging.predict survey.Sites |> ok
                let expected =
                    (found.Mean, found.StandardError)
                    ||> Array.map2 (fun mean error -> chance (mean / sqrt (1.0 + error * error)))
                allClose 1e-4 "means" expected (Predictions.backMean found)
            }

            test "a density that is none, or is not log-concave, is refused" {
                under (Response.custom "bare" (fun y eta -> -(y - eta) * (y - eta)) id) (fields 30 1)
                |> Fit.maximize
                |> refuses "every constant"
                under
                    (Response.custom "t" (fun y eta -> Distributions.StudentT.PDFLn(eta, 1.0, 3.0, y)) id)
                    (fields 30 1)
                |> Fit.maximize
                |> refuses "not concave"
            }
        ]
