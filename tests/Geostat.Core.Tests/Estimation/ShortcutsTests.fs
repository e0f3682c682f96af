/// Each way in which a job saves work, beside the long way.
module Geostat.Core.Tests.ShortcutsTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private simulated values count =
    replicates (fix values exponential) (scattered 2 count) 0

let private mapped change (survey: Survey) =
    Survey.create survey.Sites (Array.map change survey.Response) |> ok

let private large =
    lazy
        (let sites = scattered 2 21_000
         let random = RandomStream.create 5 0
         let waves =
             Array.init 200 (fun _ ->
                 let scale = 1.0 / sqrt (RandomStream.normal random ** 2.0)
                 scale * RandomStream.normal random,
                 scale * RandomStream.normal random,
                 6.28 * RandomStream.uniform random)
         Array.init sites.Count (fun i ->
             0.1
             * (waves
                |> Array.sumBy (fun (a, b, phase) -> cos (a * sites.Axes[0][i] + b * sites.Axes[1][i] + phase)))
             + 0.3 * RandomStream.normal random)
         |> Survey.create sites
         |> ok)

[<Tests>]
let tests =
    testList
        "shortcuts"
        [
            test "a nugget of zero is its own simpler fit" {
                let fit =
                    replicates
                        (fix [ "variance", 1.0; "range", 1.0; "smoothness", 1.0 ] Covariance.matern)
                        (scattered 2 120)
                        0
                    |> reml Trend.constant exponential
                Expect.equal fit["nugget"].Value 0.0 "the estimate"
                let test = NoNugget.likelihoodRatioWith RatioOptions.asymptotic fit |> ok
                let direct =
                    reml Trend.constant (fix [ "nugget", 0.0 ] exponential) fit.Likelihood.Survey
                close 1e-6 "log-likelihood" direct.LogLikelihood test.Simpler.LogLikelihood
                close 1e-6 "AIC" direct.Aic test.Simpler.Aic
                close
                    1e-2
                    "standard error"
                    1.0
                    (direct["range"].StandardError.Value / test.Simpler["range"].StandardError.Value)
                Expect.equal (test.Result.Statistic, test.Result.DegreesOfFreedom) (0.0, Some 1) "the test"
                let saved =
                    Fit(fit.Likelihood, fit.Problem, { fit.Results with Allowance = Allowance.Drawn [||] })
                Expect.isTrue
                    (NoNugget.likelihoodRatioWith RatioOptions.asymptotic saved |> ok)
                        .Simpler.Results.Allowance.IsUndrawn
                    "the draws of the fuller model are not kept"
            }

            test "the posterior about the estimates is near the sampled one" {
                let fit =
                    simulated [ "variance", 0.2; "range", 0.3; "nugget", 0.05 ] 2000
                    |> mapped (fun z -> (3.0 + z) ** 2.0)
                    |> Likelihood.vecchia 10 Trend.constant exponential
                    |> Likelihood.restricted
                    |> Likelihood.withBoxCox Free
                    |> maximize
                let posterior options =
                    (Posterior.averageWith serial options fit |> ok).Posterior.Value
                let sharp, sampled =
                    posterior PosteriorOptions.standard,
                    posterior (PosteriorOptions.withDraws 2 PosteriorOptions.standard)
                Expect.isTrue (sharp.EffectiveDraws.IsNone && sampled.EffectiveDraws.IsSome) "one of each way"
                Expect.equal (sharp.Kept |> Array.map _.Values) [| fit.Results.Values |] "the map is of the estimates"
                for found, right in List.zip sharp.Intervals sampled.Intervals do
                    let width = right.Upper - right.Lower
                    close 0.15 $"the median of {right.Name}" 0.0 ((found.Median - right.Median) / width)
                    close 0.25 $"the width of {right.Name}" 1.0 ((found.Upper - found.Lower) / width)
            }

            test "a large survey as written reaches the maximum that it has by itself" {
                let likelihood =
                    large.Value
                    |> mapped (fun z -> (6.0 + z) ** 1.2)
                    |> Likelihood.vecchia 8 Trend.constant exponential
                    |> Likelihood.restricted
                let fits =
                    FirstFits.find (AnalysisRun AnalysisOptions.standard) true likelihood |> ok
                let direct = maximize likelihood
                Expect.isTrue
                    (fits.Scaled.Problem.Response.HasBoxCox && not fits.Plain.Problem.Response.HasBoxCox)
                    "scales"
                close 0.15 "power" (1.0 / 1.2) fits.Scaled.Problem.Powers[0]
                close 0.01 "log-likelihood" 0.0 (direct.LogLikelihood - fits.Plain.LogLikelihood)
            }

            test "the last digits of a geometry do not choose the neighbours on a grid" {
                let survey =
                    replicates (fix [ "variance", 1.0; "range", 4.0; "nugget", 0.1 ] exponential) (lattice 30) 0
                let height (step: int) =
                    let model =
                        Covariance.anisotropic exponential
                        |> fix [ "variance", 1.0; "range", 4.0; "nugget", 0.1; "ratio", 0.43 ]
                        |> fix [ "azimuth", 61.0 + 1e-12 * float step ]
                    (survey |> Likelihood.vecchia 6 Trend.constant model |> maximize).LogLikelihood
                for step in 1..3 do
                    close 1e-9 "log-likelihood" (height 0) (height step)
            }

            test "remembered neighbours are those of the same sites, size and metric" {
                let sample =
                    (large.Value |> Likelihood.vecchia 8 Trend.constant exponential |> Likelihood.problem serial |> ok)
                        .Sample
                let sample = Sample.select [| 0..499 |] sample
                let find size stretch (own: Sample) =
                    (Conditioning.ofSample serial own size [| [| stretch; 0; 0; 0; 1; 0; 0; 0; 1 |] |]).[0].Neighbours
                let copy (own: Sample) = Sample.select [| 0..499 |] own
                let moved =
                    { sample with
                        Points =
                            { sample.Points with Axes = [| sample.Points.Axes[0]; Array.rev sample.Points.Axes[1] |] }
                    }
                Expect.isTrue (obj.ReferenceEquals(find 5 1.0 sample, find 5 1.0 sample)) "kept"
                for size, stretch, own in [ 6, 1.0, sample; 6, 3.0, sample; 6, 3.0, moved ] do
                    Expect.isTrue (find size stretch own = find size stretch (copy own)) $"{size} at {stretch}"
            }

            test "a fine map from fewer neighbours is near kriging from all of the data" {
                for smoothness in [ 0.5; 1.5 ] do
                    let model =
                        Covariance.withNugget Covariance.matern
                        |> fix [ "variance", 1.0; "range", 1.0; "smoothness", smoothness; "nugget", 0.02 ]
                    let fit = replicates model (scattered 2 400) 0 |> ml Trend.constant model
                    let cells = (lattice 230).Axes |> Array.map (Array.map ((*) 0.05)) |> Sites.ofAxes
                    let krige neighbourhood =
                        Kriging.predictWith { KrigingOptions.standard with Neighbourhood = neighbourhood } cells fit
                        |> ok
                    let found, right = krige (Neighbourhood.Joint 45), krige Neighbourhood.All
                    let size gap =
                        sqrt (Array.init cells.Count gap |> Array.averageBy (fun own -> own * own))
                    Expect.isLessThan
                        (size (fun i -> (found.Mean[i] - right.Mean[i]) / right.StandardError[i]))
                        0.05
                        "means"
                    Expect.isLessThan
                        (size (fun i -> found.StandardError[i] / right.StandardError[i] - 1.0))
                        0.02
                        "standard errors"
            }

            test "a Matérn table gives the same values after it has been extended" {
                let squares = [| for octave in 6..-1..-57 -> 2.0 ** float octave |]
                let byRuns smoothness size =
                    let table = MaternTable.create smoothness
                    squares
                    |> Array.chunkBySize size
                    |> Array.collect (fun run ->
                        MaternTable.values table run size run
                        run)
                Expect.equal (byRuns 0.3141 8) (byRuns 0.3141 64) "values"
            }
        ]
