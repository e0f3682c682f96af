/// Totals and new sites, against dense formulae.
module Geostat.Core.Tests.TotalsTests

open Expecto
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.DenseModel

let private data, targets = Cases.sitesIn 2 40 1, Cases.sitesIn 2 30 2
let private values = noise 4 40 |> Array.map ((*) 0.7)
let private weights = Array.init 30 (fun i -> 1.0 + float (i % 4))

let private vector (entries: seq<float>) = CreateVector.DenseOfEnumerable entries

let private between (a: Sites) (b: Sites) =
    let at (sites: Sites) i =
        vector [ sites.Coordinates(0)[i]; sites.Coordinates(1)[i] ]
    denseOf a.Count b.Count (fun i j -> exp (-(at a i - at b j).L2Norm() / 2.0))

/// The mean and the covariance of the signal at the targets, by ordinary kriging.
let private dense (sites: Sites) (observed: float[]) =
    let inverse, ones =
        (between sites sites + 0.2 * CreateMatrix.DenseIdentity<float> sites.Count).Inverse(),
        CreateVector.Dense(sites.Count, 1.0)
    let cross, precision = between targets sites, ones * inverse * ones
    let gap, level =
        1.0 - cross * inverse * ones, ones * inverse * vector observed / precision
    level + cross * inverse * (vector observed - level),
    between targets targets - cross * inverse * cross.Transpose() + gap.OuterProduct gap / precision

let private fitOf (survey: Result<Survey, GeostatError>) =
    ok survey
    |> Likelihood.exact Trend.constant (Examples.fix Examples.truth Examples.exponential)
    |> Examples.maximize

let private over cutoffs fit =
    Totals.over { TotalsOptions.standard with Cutoffs = cutoffs } targets weights fit |> ok

[<Tests>]
let tests =
    testList
        "totals"
        [
            test "a total has the mean and the variance of its dense formula" {
                let (mean, covariance), found =
                    dense data values, over [] (fitOf (Survey.create data values))
                let deviation = sqrt (vector weights * covariance * vector weights)
                close 1e-8 "the total" (vector weights * mean) found.Total.Expected
                close 0.04 "its standard error" 1.0 (found.Total.StandardError / deviation)
                close 0.06 "its interval" 1.0 ((found.Total.Upper - found.Total.Lower) / (2.0 * 1.96 * deviation))
            }
            test "the weight above a cut-off is the sum of its chances" {
                let mean, covariance = dense data values
                let expected =
                    weights
                    |> Array.mapi (fun i weight -> weight * Normal.CDF(0.0, sqrt covariance[i, i], mean[i] - 0.3))
                    |> Array.sum
                close
                    1e-7
                    "the weight"
                    expected
                    (over [ 0.3 ] (fitOf (Survey.create data values))).Above.Head.Weight.Expected
            }
            test "a lognormal total is of the means, with the nugget" {
                let mean, covariance = dense data values
                let expected =
                    weights
                    |> Array.mapi (fun i weight -> weight * exp (mean[i] + 0.5 * (covariance[i, i] + 0.2)))
                    |> Array.sum
                let found =
                    over [] (fitOf (Survey.transformed Transform.Log data (Array.map exp values)))
                close 1e-4 "the total" 1.0 (found.Total.Expected / expected)
                Expect.isTrue (found.Total.Upper - expected > expected - found.Total.Lower) "The interval is skewed."
            }
            test "zones add up to the whole" {
                let fit = fitOf (Survey.create data values)
                let zones =
                    Totals.byZone TotalsOptions.standard targets weights (Seq.init 30 (fun i -> string (i % 3))) fit
                    |> ok
                close 1e-9 "the sum" (over [] fit).Total.Expected (zones |> List.sumBy _.Total.Expected)
            }
            test "a weight below zero is refused" {
                Totals.over
                    TotalsOptions.standard
                    targets
                    (Array.updateAt 3 -1.0 weights)
                    (fitOf (Survey.create data values))
                |> Examples.refuses "zero or more"
            }
        ]
