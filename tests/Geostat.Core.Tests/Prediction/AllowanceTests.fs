module Geostat.Core.Tests.AllowanceTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private targets = Sites.ofXY [ 1.5; 5.0; 8.2; 3.3 ] [ 2.0; 5.5; 7.1; 8.8 ]
let private errors fit =
    (Kriging.predict targets fit |> ok).StandardError
let private drawsOf fit =
    (ParameterDraws.draws serial fit |> ok).Length
let private small = lazy (fields 25 1 |> reml Trend.constant exponential)

[<Tests>]
let tests =
    testList
        "Allowance for the estimates"
        [
            test "a fit predicts, validates and simulates as its posterior does" {
                let fit, averaged = small.Value, Posterior.average small.Value |> ok
                let simulate =
                    Simulation.conditional SimulationOptions.standard (SimulationDomain.Points targets)
                    >> ok
                    >> _.Values
                Expect.equal (errors fit) (errors averaged) "standard errors"
                Expect.equal
                    (Validation.leaveOneOut fit |> ok).Crps
                    (Validation.leaveOneOut averaged |> ok).Crps
                    "the score"
                Expect.equal (simulate fit) (simulate averaged) "a draw"
                Expect.isNone fit.Posterior "it reports none"
            }

            test "a plug-in fit predicts as fixed parameters do, and warns of it" {
                let known, plugIn =
                    reml Trend.constant small.Value.Covariance small.Value.Likelihood.Survey, Fit.plugIn small.Value
                allClose 1e-10 "standard errors" (errors known) (errors plugIn)
                Expect.equal (drawsOf known) 0 "nothing is estimated"
                let warns (fit: Fit) =
                    fit.Warnings |> List.exists _.Contains("too narrow")
                Expect.equal (warns plugIn, warns small.Value) (true, false) "the warning"
            }

            test "many informative data skip the draws, and as many presences do not" {
                let survey = fields 2500 1
                let fitOf response survey =
                    Likelihood.create (Engine.Vecchia 15) Trend.constant (fix [ "nugget", 0.2 ] exponential) survey
                    |> Likelihood.withResponse response
                    |> Likelihood.restricted
                    |> maximize
                Expect.equal (drawsOf (fitOf Response.Gaussian survey)) 0 "measurements"
                let seen =
                    Array.map2
                        (fun z e -> if 0.4 * z + e > 1.8 then 1.0 else 0.0)
                        survey.Values
                        (DenseModel.noise 1 2500)
                Expect.isTrue
                    (Widening.isNoticeable (Survey.create survey.Sites seen |> ok |> fitOf Response.Binomial))
                    "rare presences"
            }

            test "pooled subsets and several responses allow for their estimates too" {
                let survey = small.Value.Likelihood.Survey
                let other =
                    Survey.create
                        survey.Sites
                        (Array.map2 (fun a b -> 100.0 * (a + b)) survey.Values (fields 25 2).Values)
                    |> ok
                let joint =
                    Survey.combine [ "a", survey; "b", other ]
                    |> ok
                    |> reml Trend.constant (Covariance.coregionalized [] exponential)
                let pooled =
                    Likelihood.create (Engine.Pooled 13) Trend.constant exponential survey |> maximize
                Expect.isGreaterThan (drawsOf pooled) 1 "pooled"
                let alone = Array.average (errors (reml Trend.constant exponential other))
                close
                    0.25
                    "the second response, in its own units"
                    1.0
                    (Array.average (errors (Fit.forResponse "b" joint |> ok)) / alone)
                Expect.isGreaterThan (drawsOf joint) 1 "several responses"
            }
        ]
