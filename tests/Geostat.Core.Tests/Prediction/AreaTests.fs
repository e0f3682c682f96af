module Geostat.Core.Tests.AreaTests

open Expecto
open FsCheck.FSharp
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples

let private points =
    Sites.ofXY [ 4.0; 4.5; 5.0; 6.0; 7.5 ] [ 4.0; 5.5; 4.2; 6.0; 3.0 ]
let private shares = [| 0.1; 0.3; 0.2; 0.25; 0.15 |]
let private model = fix [ "variance", 1.0; "range", 2.0; "nugget", 0.1 ] exponential
let private field = lazy (replicates model (scattered 2 30) 2)
let private meanOver fit =
    Kriging.predictAreas KrigingOptions.standard [ points, shares ] fit |> ok

let private skewed transform back =
    Survey.transformed transform field.Value.Sites (Array.map back field.Value.Values)
    |> ok
    |> ml Trend.constant model

[<Tests>]
let tests =
    testList
        "Areas"
        [
            test "the mean of a lognormal area has the closed form, and the quantiles of simulations" {
                let fit = skewed Transform.Log exp
                let m, s =
                    Reference
                        .Dense(
                            {
                                Survey = field.Value
                                Trend = Trend.constant
                                Model = model
                                Method = Method.Ml
                                Seed = 0
                            }
                        )
                        .Krige
                        points
                let e = Array.init 5 (fun i -> shares[i] * exp (m[i] + 0.5 * (s[i, i] + 0.1)))
                let variance =
                    List.sum
                        [
                            for i in 0..4 do
                                for j in 0..4 -> e[i] * e[j] * (exp s[i, j] - 1.0)
                        ]
                let area = (meanOver fit |> Predictions.ofAreaMeans).Value
                allClose 1e-8 "moments" [ Array.sum e; sqrt variance ] [ area.Mean[0]; area.StandardError[0] ]
                let draws =
                    Simulation.conditional
                        { SimulationOptions.standard with Draws = 20000 }
                        (SimulationDomain.Points points)
                        fit
                    |> ok
                let below limit =
                    Array.init 20000 draws.BackTransformed
                    |> Array.averageBy (fun values -> if Vectors.inner shares values < limit then 1.0 else 0.0)
                let lower, upper = Predictions.interval 0.95 area |> ok
                allClose 0.008 "tails" [ 0.025; 0.975 ] [ below lower[0]; below upper[0] ]
            }

            test "what is given of an area in the data's units is all of its arithmetic mean" {
                let found = skewed Transform.Log exp |> meanOver
                let area = (Predictions.ofAreaMeans found).Value
                Expect.equal (Predictions.backMean found) area.Mean "the mean"
                Expect.equal (Predictions.backInterval 0.9 found) (Predictions.interval 0.9 area) "the interval"
                Expect.equal (Predictions.probabilityAbove 1.2 found) (Predictions.probabilityAbove 1.2 area) "the risk"
            }

            test "means in the data's units are those of measurements, whatever the transform" {
                for transform, back in
                    [
                        Transform.Log, exp
                        Transform.Log10, (fun z -> 10.0 ** z)
                        Transform.SquareRoot, (fun z -> (z + 5.0) ** 2.0)
                    ] do
                    let fit = skewed transform back
                    let measured =
                        Kriging.predictWith { KrigingOptions.standard with Target = Target.Measurement } points fit
                        |> ok
                        |> Predictions.backMean
                    allClose 1e-12 "the signal's" measured (Kriging.predict points fit |> ok |> Predictions.backMean)
                    close
                        1e-6
                        "an area's"
                        (Vectors.inner shares measured)
                        (Predictions.backMean (meanOver fit) |> Array.head)
            }

            property
                "an area's mean is the mean of its points, for any power and posterior"
                4
                (between 0.0 1.5)
                (fun lambda ->
                    let fit =
                        Survey.create field.Value.Sites (field.Value.Values |> Array.map (fun z -> exp (0.5 * z)))
                        |> ok
                        |> Likelihood.exact Trend.constant exponential
                        |> Likelihood.withBoxCox (Fixed lambda)
                        |> maximize
                        |> Posterior.average
                        |> ok
                    close
                        2e-3
                        "mean"
                        (Array.sum (Array.map2 (*) shares (Kriging.predict points fit |> ok).Mean))
                        (meanOver fit).Mean[0])
        ]
