/// A small version of the calibration study. Each band is about three standard errors wide on either side.
module Geostat.Core.Tests.CalibrationTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

let private rate count (lowest, highest) what (isHit: int -> bool) =
    let share =
        float (Workers.init Execution.standard count isHit |> Array.filter id).Length / float count
    Expect.isTrue (share >= lowest && share <= highest) $"{what}: {share} is outside {lowest} to {highest}"

/// Four simulations at most, which is a test at 20%.
let private few r =
    { RatioOptions.standard with Simulations = 4; Seed = 100 + r; Execution = serial }

[<Tests>]
let tests =
    testList
        "Calibration"
        [
            test "the isotropy test rejects a fifth of isotropic fields of 30 sites at 20%" {
                let surveys = fields 30
                rate 100 (0.08, 0.32) "size" (fun r ->
                    let fit = surveys r |> reml Trend.constant exponential
                    (Isotropy.likelihoodRatioWith (few r) fit |> ok).Result.PValue <= 0.2)
            }
            test "the nugget test rejects a fifth of noiseless fields at 20%" {
                let surveys =
                    replicates (fix [ "variance", 1.0; "range", 2.0 ] Covariance.exponential) (scattered 2 40)
                rate 100 (0.08, 0.32) "size" (fun r ->
                    let fit = surveys r |> reml Trend.constant exponential
                    (NoNugget.likelihoodRatioWith (few r) fit |> ok).Result.PValue <= 0.2)
            }
            test "a term and its pairs reject a fifth of idle treatments at 20%, even under ML" {
                let surveys, trend = fields 30, Trend.ofTerms [ Term.Factor "block" ]
                let fits = Array.init 200 (surveys >> ml trend exponential)
                rate 200 (0.115, 0.285) "term" (fun r ->
                    (Terms.testUsing (few r) None fits[r] |> ok).Tests.Head.PValue <= 0.2)
                rate 200 (0.115, 0.285) "pairs" (fun r ->
                    (AdjustedMeans.ofFactorUsing (few r) None "block" fits[r] |> ok).Differences
                    |> List.exists (fun pair -> pair.PValue <= 0.2))
            }
            test "95% intervals hold the ratio and the azimuth from 30 sites, where the χ² cut-off holds half" {
                let full = Covariance.anisotropic exponential
                let surveys =
                    replicates (fix (truth @ [ "ratio", 0.5; "azimuth", 90.0 ]) full) (scattered 2 30)
                rate 20 (0.8, 1.0) "coverage" (fun r ->
                    let fit = surveys r |> reml Trend.constant full
                    [ "ratio", 0.5; "azimuth", 90.0 ]
                    |> List.forall (fun (name, value) ->
                        let interval = ProfileLikelihood.intervalWith serial 0.95 name fit |> ok
                        interval.Lower.Value |> Option.forall ((>) value)
                        && interval.Upper.Value |> Option.forall ((<) value)))
            }
            test "80% intervals hold the range" {
                let surveys = fields 60
                rate 100 (0.68, 0.92) "coverage" (fun r ->
                    let interval =
                        surveys r
                        |> reml Trend.constant exponential
                        |> ProfileLikelihood.intervalWith serial 0.8 "range"
                        |> ok
                    interval.Lower.Value.Value < 2.0 && interval.Upper.Value |> Option.forall ((<) 2.0))
            }
        ]
