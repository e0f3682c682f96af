#load "meuse-survey.fsx"

open Geostat.Core

let survey: Survey = Meuse.survey

let options =
    { RankOptions.standard with Confidence = 0.9; Contrasts = ContrastChoice.Whitened }
let region = survey |> RankIntervals.ofSurvey options Trend.constant |> orFail
let bands = region |> RankRegion.bands [ 50.0; 200.0 ] |> orFail
let target = Sites.ofXY [ 179500.0 ] [ 331000.0 ]
let variances =
    region |> RankRegion.krigingVariances Execution.standard 30 target |> orFail
let test =
    survey |> Randomness.beyond Execution.standard 200.0 Trend.constant |> orFail

printfn $"nugget %A{region.Nugget}, slope %A{region.Scale}"
printfn $"semivariances %A{bands}, kriging variance %A{variances}"
printfn $"{test.Test}: p = %.3f{test.PValue}"
