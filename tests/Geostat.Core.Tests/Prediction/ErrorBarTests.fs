module Geostat.Core.Tests.ErrorBarTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples

/// The verdict on observations that lie this many standard errors from predictions which rise with their position.
let private verdict count (error: int -> float) =
    let mean = Array.init count float
    let predictions =
        Predictions.normal ResponseScale.identity (Sites.ofX mean) mean (Array.create count 1.0)
    let survey =
        Survey.create predictions.Sites (mean |> Array.mapi (fun i m -> m + error i)) |> ok
    (Validation.ofPositions [| 0 .. count - 1 |] survey predictions |> ok |> Calibration.ofValidation).Verdict

let private missEvery step i =
    if i % step = 0 then (if i / step % 2 = 0 then 3.0 else -3.0) else 0.0
let private survey =
    lazy (replicates (fix [ "variance", 1.0; "range", 2.0; "nugget", 0.1 ] exponential) (scattered 2 60) 4)

[<Tests>]
let tests =
    testList
        "Error bars"
        [
            test "each verdict can be reached, and few data never hold up" {
                Expect.equal (verdict 400 (missEvery 20)) CalibrationVerdict.Holds "one in twenty"
                Expect.equal (verdict 400 (missEvery 8)) CalibrationVerdict.TooNarrow "one in eight"
                Expect.equal (verdict 400 (fun _ -> 0.0)) CalibrationVerdict.TooWide "none"
                Expect.equal
                    (verdict 400 (fun i -> if i < 200 then 0.0 else missEvery 9 i))
                    CalibrationVerdict.Uneven
                    "only high values"
                Expect.equal (verdict 400 (missEvery 18 >> abs)) CalibrationVerdict.Uneven "only above"
                Expect.equal (verdict 20 (fun _ -> 0.0)) CalibrationVerdict.TooFewToTell "twenty"
            }

            test "a refitted fold is predicted by a fit that never saw it" {
                let labels = Array.init 60 (fun i -> string (i % 3))
                let blind =
                    reml Trend.constant exponential survey.Value
                    |> Validation.refit KrigingOptions.standard (Folds.byLabel labels)
                    |> ok
                let fold, others = [| 0..59 |] |> Array.partition (fun i -> i % 3 = 1)
                let expected =
                    reml Trend.constant exponential (Survey.select others survey.Value)
                    |> Validation.against KrigingOptions.standard (Survey.select fold survey.Value)
                    |> ok
                allClose
                    1e-9
                    "errors"
                    expected.StandardizedErrors
                    (fold |> Array.map (Array.get blind.StandardizedErrors))
            }

            test "spatial folds are the clusters of the sites" {
                let sites =
                    Sites.ofXY
                        [ for i in 0..59 -> 100.0 * float (i % 3) + survey.Value.Sites.Axes[0][i] ]
                        survey.Value.Sites.Axes[1]
                let fit =
                    Survey.create sites survey.Value.Values |> ok |> reml Trend.constant exponential
                Expect.equal
                    (Folds.divide (Folds.spatial 3) fit.Problem |> ok |> Array.sort)
                    [| [| 0..3..59 |]; [| 1..3..59 |]; [| 2..3..59 |] |]
                    "folds"
            }
        ]
