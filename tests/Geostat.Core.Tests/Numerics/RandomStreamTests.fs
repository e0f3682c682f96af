module Geostat.Core.Tests.RandomStreamTests

open Expecto
open MathNet.Numerics.Distributions
open MathNet.Numerics.Statistics
open Geostat.Core

/// Pearson's test that every cell is as likely as it should be.
let private expectCounts (chances: float[]) (cells: int[]) =
    let counts = Array.zeroCreate chances.Length
    for cell in cells do
        counts[cell] <- counts[cell] + 1.0
    let expected = chances |> Array.map ((*) (float cells.Length))
    let statistic =
        Array.map2 (fun seen mean -> (seen - mean) ** 2.0 / mean) counts expected |> Array.sum
    Expect.isLessThan (ChiSquared.CDF(float (chances.Length - 1), statistic)) 0.999 "goodness of fit"

let private expectEven count cells =
    expectCounts (Array.create count (1.0 / float count)) cells

[<Tests>]
let tests =
    testList
        "RandomStream"
        [
            test "gives the numbers of an independent implementation" {
                let random = RandomStream.create 7 3
                Expect.equal
                    (List.init 4 (fun _ -> RandomStream.uniform random))
                    [ 0.2064616523996493; 0.3044563042460645; 0.2793093794313418; 0.5421808443157791 ]
                    "uniform"
                Expect.equal
                    (List.init 3 (fun _ -> RandomStream.normal random))
                    [ 0.6416953692564596; -1.2276991226822789; -0.6406310333032303 ]
                    "normal"
            }

            test "normal numbers follow the normal law into the tails" {
                let draws = Array.zeroCreate 4_000_000
                RandomStream.fillNormal draws (RandomStream.create 1 0)
                let edge cell =
                    if cell = 0 then 0.0
                    elif cell = 86 then 1.0
                    else Normal.CDF(0.0, 1.0, 0.1 * float (cell - 43))
                let cells =
                    draws |> Array.map (fun x -> int (floor (10.0 * x)) + 43 |> max 0 |> min 85)
                expectCounts (Array.init 86 (fun cell -> edge (cell + 1) - edge cell)) cells
                let random = RandomStream.create 1 0
                Expect.isTrue (Array.init 5000 (fun _ -> RandomStream.normal random) = draws[..4999]) "one at a time"
            }

            test "neighbouring seeds and streams are unrelated" {
                let firsts create =
                    Array.init 40000 (create >> RandomStream.uniform)
                for draws in [ firsts (RandomStream.create 1); firsts (fun seed -> RandomStream.create seed 1) ] do
                    expectEven 50 (draws |> Array.map (fun u -> int (50.0 * u)))
                    close 0.02 "correlation" 0.0 (Correlation.Pearson(draws[1..], draws[..39998]))
            }

            test "whole numbers are even, also below a large bound" {
                let random = RandomStream.create 2 0
                expectEven 7 (Array.init 20000 (fun _ -> RandomStream.below 7 random))
                expectEven 3 (Array.init 20000 (fun _ -> RandomStream.below (3 <<< 29) random % 3))
            }

            test "every order of a shuffle is as likely" {
                let random = RandomStream.create 3 0
                let shuffled _ =
                    let items = [| 0..3 |]
                    RandomStream.shuffle items random
                    items
                let orders = Array.init 12000 shuffled
                let distinct = Array.distinct orders
                expectEven 24 (orders |> Array.map (fun order -> Array.findIndex ((=) order) distinct))
            }
        ]
