module Geostat.Core.Tests.AnalysisTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private oriented = Covariance.anisotropic exponential
let private round = fix [ "variance", 1.0; "range", 2.0; "nugget", 0.1 ] exponential
let private analyze options model survey =
    Likelihood.auto Trend.constant model survey
    |> Likelihood.restricted
    |> Analysis.runWith options
    |> ok
let private has name (fit: Fit) =
    fit.Parameters |> List.exists (fun parameter -> parameter.Name = name)

[<Tests>]
let tests =
    testList
        "Analysis"
        [
            test "the score test of isotropy holds its level at 40 points, and has power" {
                let rate count fields (truth: Covariance) =
                    let replicate = replicates truth (scattered 2 count)
                    let layout = (reml Trend.constant oriented (replicate 0)).Problem.Layout
                    [ 1..fields ]
                    |> List.choose (fun r ->
                        IsotropyScore.test serial (reml Trend.constant exponential (replicate r)) layout |> ok)
                    |> List.averageBy (fun result -> if result.PValue < 0.05 then 1.0 else 0.0)
                close 0.025 "size" 0.05 (rate 40 500 round)
                Expect.isGreaterThan
                    (rate
                        100
                        20
                        (fix [ "variance", 1.0; "range", 5.0; "ratio", 0.15; "azimuth", 30.0; "nugget", 0.05 ] oriented))
                    0.7
                    "power"
            }

            test "skewed values are mapped on their own scale, and the fit stays as written" {
                let field = replicates round (scattered 2 80) 0
                let survey = Survey.create field.Sites (Array.map exp field.Values) |> ok
                let analysis, plain =
                    analyze AnalysisOptions.standard exponential survey,
                    analyze AnalysisOptions.plugIn exponential survey
                Expect.isLessThan analysis.MapFit.["lambda"].Value 0.25 "power"
                Expect.isSome analysis.MapFit.Posterior "posterior"
                close
                    1e-6
                    "as written"
                    (reml Trend.constant exponential survey).LogLikelihood
                    analysis.Fit.LogLikelihood
                Expect.isFalse (has "lambda" plain.MapFit || plain.MapFit.Posterior.IsSome) "plug-in"
                Expect.isLessThan analysis.Validation.Value.Crps plain.Validation.Value.Crps "CRPS"
            }

            test "a second surface is added to data on two scales, and not to others" {
                let smooth = Covariance.withNugget Covariance.gaussian
                let twoScales =
                    Sum
                        [
                            Spatial(Fixed 1.0, Gaussian, { Anisotropy = Isotropic(Fixed 0.6); Metric = Euclidean })
                            fix [ "variance", 6.0; "range", 15.0; "nugget", 0.01 ] exponential
                        ]
                let isDouble truth =
                    has "range2" (analyze AnalysisOptions.standard smooth (replicates truth (scattered 2 300) 0)).MapFit
                Expect.isTrue (isDouble twoScales) "two scales"
                Expect.isFalse (isDouble (fix [ "variance", 1.0; "range", 1.0; "nugget", 0.1 ] smooth)) "one scale"
            }
        ]
