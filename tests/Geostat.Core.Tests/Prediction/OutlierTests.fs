module Geostat.Core.Tests.OutlierTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples

let private sites = scattered 2 100
let private fields =
    lazy (replicates (fix [ "variance", 1.0; "range", 2.0; "nugget", 0.1 ] exponential) sites)

let private changed change =
    Survey.create sites ((fields.Value 0).Values |> Array.mapi (fun i z -> change i (20.0 + z))) |> ok

let private robust survey =
    reml Trend.constant exponential survey |> Outliers.downweight |> ok

[<Tests>]
let tests =
    testList
        "Outliers"
        [
            test "slipped decimal points are named, and the map is that of the other rows" {
                let survey =
                    changed (fun i y ->
                        if i = 17 then 10.0 * y
                        elif i = 60 then 0.1 * y
                        else y)
                let fit, targets = robust survey, sitesIn 2 30 4
                let others =
                    Survey.select (Array.except [ 17; 60 ] [| 0..99 |]) survey |> reml Trend.constant exponential
                Expect.equal fit.Outliers [ 17; 60 ] "positions"
                Expect.exists fit.Warnings _.Contains("rows 18 and 61") "warning"
                allClose
                    0.003
                    "map"
                    (Kriging.predict targets others |> ok).Mean
                    (Kriging.predict targets fit |> ok).Mean
            }

            test "one is found among censored values, and folds keep it apart" {
                let values = (changed (fun i y -> if i = 17 then 10.0 * y else max 19.5 y)).Values
                let survey =
                    Survey.create sites values
                    |> Result.bind (
                        Survey.withCensoring
                            [ for y in values -> if y = 19.5 then Censoring.Below else Censoring.Measured ]
                    )
                    |> ok
                let fit, targets = Fit.plugIn (robust survey), sitesIn 2 30 4
                let others =
                    Survey.select (Array.except [ 17 ] [| 0..99 |]) survey
                    |> reml Trend.constant exponential
                    |> Fit.plugIn
                Expect.equal fit.Outliers [ 17 ] "positions"
                allClose
                    0.003
                    "map"
                    (Kriging.predict targets others |> ok).Mean
                    (Kriging.predict targets fit |> ok).Mean
                let folds =
                    Validation.crossValidate KrigingOptions.standard (Folds.random 5 1) fit |> ok
                Expect.isLessThan (Array.max folds.Predictions.Mean) 24.0 "predictions in folds"
            }

            test "a hot spot whose neighbours agree keeps its weight" {
                let distance i =
                    System.Double.Hypot(sites.Axes[0][i] - 5.0, sites.Axes[1][i] - 5.0)
                let spot = [ 0..99 ] |> List.sortBy distance |> List.take 3
                Expect.isEmpty
                    (robust (changed (fun i y -> if List.contains i spot then y + 100.0 else y))).Outliers
                    "outliers"
            }

            test "clean fields have none" {
                Expect.isEmpty ([ 1..25 ] |> List.collect (fun r -> (robust (fields.Value r)).Outliers)) "outliers"
            }
        ]
