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

[<Tests>]
let tests =
    testList
        "Calibration"
        [
            // With fewer sites, or scattered ones, the χ² p-value is known to be too small.
            test "the isotropy test rejects a fifth of isotropic fields on a lattice at 20%" {
                let surveys = replicates (fix truth exponential) (lattice 10)
                rate 100 (0.08, 0.32) "size" (fun r ->
                    (surveys r |> reml Trend.constant exponential |> Isotropy.likelihoodRatio |> ok).PValue < 0.2)
            }
            test "the nugget test rejects a fifth of noiseless fields at 20%" {
                let surveys =
                    replicates (fix [ "variance", 1.0; "range", 2.0 ] Covariance.exponential) (scattered 2 60)
                rate 100 (0.08, 0.32) "size" (fun r ->
                    (surveys r |> reml Trend.constant exponential |> NoNugget.likelihoodRatio |> ok).PValue < 0.2)
            }
            test "Kenward-Roger rejects a fifth of idle treatments at 20%" {
                let surveys, trend = fields 40, Trend.ofTerms [ Term.Factor "block" ]
                rate 200 (0.115, 0.285) "size" (fun r ->
                    (surveys r |> reml trend exponential |> Terms.kenwardRoger |> ok).Tests.Head.PValue < 0.2)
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
