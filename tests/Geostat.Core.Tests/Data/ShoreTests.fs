/// Distances through water.
module Geostat.Core.Tests.ShoreTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.DenseModel

/// A square with a wall from the south side to (5, 8).
let private lake =
    [ [ 0.0, 0.0; 4.9, 0.0; 4.9, 8.0; 5.1, 8.0; 5.1, 0.0; 10.0, 0.0; 10.0, 10.0; 0.0, 10.0 ] ]

let private sitesAt places =
    Sites.ofXY (Seq.map fst places) (Seq.map snd places)
let private grid =
    sitesAt
        [
            for x in 0.5 .. 9.5 do
                for y in 0.5 .. 9.5 -> x, y
        ]

let private distance (sites: Sites) a b =
    sites.Shore.Value.Place (sitesAt [ a; b ]).Axes
    |> Array.sumBy (fun axis -> pown (axis[0] - axis[1]) 2)
    |> sqrt

let private modelOf engine sites =
    Survey.create sites (noise 1 100)
    |> ok
    |> Likelihood.create engine Trend.constant (Parameters.start Examples.truth Examples.exponential |> ok)

[<Tests>]
let tests =
    testList
        "shores"
        [
            test "a shortest path goes round the capes" {
                let ways = Waterways(Examples.serial, Coastline([| Array.ofList lake.Head |], true))
                let from, other =
                    ways.Vantage(ways.Hints 0, (3.9, 2.0)), ways.Vantage(ways.Hints 0, (7.1, 5.0))
                close
                    1e-5
                    "its length"
                    (sqrt 37.0 + 0.2 + sqrt 13.0)
                    (ways.Between(ways.Hints 1, 0, from, ways.ToCapes from, other))
            }
            test "and round a curved island" {
                let island =
                    Array.init 200 (fun k -> System.Double.CosPi(float k / 100.0), System.Double.SinPi(float k / 100.0))
                let ways = Waterways(Examples.serial, Coastline([| island |], false))
                let from, other =
                    ways.Vantage(ways.Hints 0, (-2.0, 0.0)), ways.Vantage(ways.Hints 0, (2.0, 0.0))
                close
                    1e-3
                    "its length"
                    (2.0 * sqrt 3.0 + System.Math.PI / 3.0)
                    (ways.Between(ways.Hints 1, 0, from, ways.ToCapes from, other))
            }
            test "the unfolded distances are near the paths" {
                let afloat = Shores.within 0.0 lake grid |> ok
                close 0.15 "across the wall" 1.0 (distance afloat (4.5, 2.0) (5.5, 2.0) / (2.0 * sqrt 36.16 + 0.2))
                close 0.15 "in open water" 1.0 (distance afloat (1.0, 2.0) (2.0, 3.0) / sqrt 2.0)
            }
            test "waters that are not connected are independent" {
                let ponds =
                    Shores.within 0.0 [ for x in [ 0.0; 5.1 ] -> [ x, 0.0; x + 4.9, 0.0; x + 4.9, 10.0; x, 10.0 ] ] grid
                    |> ok
                let grouped =
                    Sites.withFactor "pond" (grid.Coordinates 0 |> Array.map (fun x -> string (x > 5.0))) grid
                let model = Examples.fix Examples.truth Examples.exponential
                let height model sites =
                    (Survey.create sites (noise 1 100) |> ok |> Examples.reml Trend.constant model).LogLikelihood
                close 1e-4 "the likelihood" (height (Covariance.byGroup "pond" [] model) grouped) (height model ponds)
            }
            test "both engines agree within a shore, and have the score of their likelihood" {
                let afloat = Shores.within 0.0 lake grid |> ok
                let exact, near = modelOf Engine.Exact afloat, modelOf (Engine.Vecchia 99) afloat
                close 1e-8 "the likelihood" (held exact).LogLikelihood (held near).LogLikelihood
                List.iter checkScore [ exact; near ]
            }
            test "a place on land is named, and so is a model with a direction" {
                let afloat = Shores.within 0.01 lake grid |> ok
                modelOf Engine.Exact afloat
                |> held
                |> Kriging.predict (sitesAt [ 1.0, 1.0; 5.0, 3.0 ])
                |> Examples.refuses "Row 2 lies on land"
                Survey.create afloat (noise 1 100)
                |> ok
                |> Likelihood.exact Trend.constant (Covariance.anisotropic Covariance.exponential)
                |> Fit.maximize
                |> Examples.refuses "no direction"
            }
        ]
