module Geostat.Core.Tests.MixtureTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics
open MathNet.Numerics.Distributions
open Geostat.Core
open Geostat.Core.Tests.Cases

let private parts =
    Gen.map2 (fun location width -> location, width) (between -2.0 2.0) (between 0.3 2.0)
    |> Gen.arrayOfLength 4

let private mixtureOf standard image parts : Mixture =
    parts
    |> Array.map (fun (location, width) ->
        { Weight = 0.25; Location = location; Width = width; Standard = standard; Image = image })

/// (y^λ − 1)/λ, for data with this shift.
let private boxCox lambda shift =
    BackTransform.ofBoxCox
        {
            Lambda = lambda
            Shift = shift
            Origin = 1.0
            Unit = 1.0
            LogSum = 0.0
            Typical = 1.0
            Ranked = None
        }

let private integrate f low high =
    Integration.SimpsonRule.IntegrateComposite(System.Func<float, float> f, low, high, 20000)

[<Tests>]
let tests =
    testList
        "Mixtures"
        [
            property
                "Student's t is Math.NET's"
                60
                (Gen.zip (between 3.0 200.0) (between -9.0 9.0))
                (fun (freedom, x) ->
                    close 1e-7 "probability" (StudentT.CDF(0.0, 1.0, freedom, x)) (Student(freedom).Below x)
                    close 1e-10 "density" (StudentT.PDF(0.0, 1.0, freedom, x)) (Student(freedom).Density x))

            property
                "quantiles and the CRPS are those of the distribution function"
                20
                (Gen.zip parts (between -4.0 4.0))
                (fun (parts, observed) ->
                    let mixture = mixtureOf (Student 9.0) BackTransform.identity parts
                    let below y =
                        parts |> Array.averageBy (fun (location, width) -> StudentT.CDF(location, width, 9.0, y))
                    for probability in [ 0.025; 0.5; 0.975 ] do
                        close 2e-5 "quantile" probability (below (Mixture.quantile probability mixture))
                    let crps =
                        integrate (fun y -> below y ** 2.0) -60.0 observed
                        + integrate (fun y -> (1.0 - below y) ** 2.0) observed 60.0
                    close 2e-3 "CRPS" crps (Mixture.crps observed mixture))

            property
                "Box-Cox moments are the integrals, with nothing below zero"
                60
                (Gen.zip3 (between 0.0 1.5) (between -2.0 6.0) (between 0.05 1.0))
                (fun (lambda, mean, deviation) ->
                    let back z =
                        max 0.0 ((if lambda = 0.0 then exp z else max 0.0 (1.0 + lambda * z) ** (1.0 / lambda)) - 0.2)
                    let moment power =
                        integrate (fun t -> back (mean + deviation * t) ** power * Normal.PDF(0.0, 1.0, t)) -10.0 12.0
                    let struct (first, variance) = (boxCox lambda 0.2).Moments(mean, deviation)
                    close 1e-3 "mean" (moment 1.0) first
                    close 2e-3 "variance" (moment 2.0 - moment 1.0 ** 2.0) variance)

            test "a lump of probability on zero gives a limit of exactly zero" {
                let mixture =
                    mixtureOf Student.Normal (boxCox 0.3 0.5) [| -1.0, 1.0; 0.0, 1.0; 2.0, 0.2; 3.0, 0.1 |]
                Expect.equal (Mixture.quantile 0.025 mixture) 0.0 "lower limit"
            }
        ]
