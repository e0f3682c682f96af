/// A product-sum under Vecchia's approximation, on a network whose stations and rounds each have many observations.
module Geostat.Core.Tests.SharedTermsTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples
open Geostat.Core.Tests.DenseModel

/// One report in eleven is missing. Each station is in a `group` and a `block`.
let private network stations rounds =
    let kept = [| 0 .. stations * rounds - 1 |] |> Array.filter (fun i -> i % 11 <> 4)
    scattered 2 stations
    |> Sites.select (kept |> Array.map (fun i -> i % stations))
    |> Sites.withRowNumbers [ 1 .. kept.Length ]
    |> Sites.withTimes [ for i in kept -> float (i / stations) ]

let private productSum = Covariance.inTime SpaceTime.ProductSum exponential

let private values =
    [
        "variance", 1.0
        "range", 1.5
        "timeRange", 3.0
        "spaceVariance", 1.0
        "timeVariance", 0.7
        "nugget", 0.25
    ]

let private likelihood engine model survey =
    Likelihood.create engine Trend.constant model survey |> Likelihood.restricted

let private started more model =
    Parameters.start (values @ more) model |> ok

[<Tests>]
let tests =
    testList
        "shared terms"
        [
            for name, model in
                [
                    "alone", started [] productSum
                    "with no variance between stations", started [] productSum |> fix [ "spaceVariance", 0.0 ]
                    "in groups", started [] productSum |> Covariance.byGroup "group" [ "spaceVariance" ]
                    "with a random effect", Sum [ started [] productSum; RandomEffect("block", StartAt 0.4) ]
                ] do
                test $"{name}, every neighbour gives the exact likelihood, and a few give their own score" {
                    let sites = network 18 10
                    let survey = Survey.create sites (noise 1 sites.Count) |> ok
                    let problem = Likelihood.problem serial (likelihood Engine.Exact model survey) |> ok
                    Expect.isNonEmpty (SharedTerms.find problem.Layout problem.Points) "terms"
                    let evaluate engine =
                        Likelihood.evaluate Information.Average [] (likelihood engine model survey) |> ok
                    let exact, near = evaluate Engine.Exact, evaluate (Engine.Vecchia sites.Count)
                    close 1e-9 "value" exact.LogLikelihood near.LogLikelihood
                    allClose 1e-6 "score" exact.Score near.Score
                    allClose 1e-6 "information" (Array.concat exact.Information) (Array.concat near.Information)
                    checkScore
                        { likelihood (Engine.Vecchia 9) model survey with
                            Metric = Some(NeighbourMetric.isotropic problem)
                        }
                }

            test "on a long record, 30 neighbours give nearly the exact likelihood and standard errors" {
                let survey = replicates (fix values productSum) (network 16 60) 0
                let evaluate engine =
                    Likelihood.create engine Trend.constant (started [] productSum) survey
                    |> Likelihood.evaluate Information.Expected []
                    |> ok
                let exact, near = evaluate Engine.Exact, evaluate (Engine.Vecchia 30)
                Expect.isLessThan (abs (near.LogLikelihood - exact.LogLikelihood)) 4.0 "log-likelihood"
                for k, name in Array.indexed exact.Names do
                    close 0.2 name 1.0 (sqrt (exact.Information[k][k] / near.Information[k][k]))
            }
        ]
