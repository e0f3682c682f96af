/// Fits to data that say little of their surface, or have none.
module Geostat.Core.Tests.WeakStructureTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private sites = scattered 2 1600

/// Observations of a family about a level, plus a wave that spans the survey.
let private observed (response: Response) (level: float) (height: float) =
    let law, random =
        response.Family.Value.Law(Response.initial [||] response), System.Random 4
    (sites.Coordinates 0, sites.Coordinates 1)
    ||> Array.map2 (fun x y -> law.Draw(random, 1.0, level + height * sin (0.5 * x) * cos (0.4 * y)))
    |> Survey.create sites
    |> ok

let private likelihood engine response model survey =
    Likelihood.create engine Trend.constant model survey
    |> Likelihood.withResponse response
    |> Likelihood.restricted

let private plain = exponential |> fix [ "nugget", 0.0 ]

let private dispersed value response =
    Response.set "dispersion" (StartAt value) response |> ok

[<Tests>]
let tests =
    testList
        "weak structure"
        [
            for response, level, height in
                [
                    Response.Binomial, -3.3, 1.2
                    Response.Poisson, -3.0, 1.0
                    dispersed 2.0 Response.NegativeBinomial, 1.0, 0.3
                    dispersed 1.0 Response.Gamma, 0.0, 0.25
                ] do
                test $"a weak surface under the {response.Name} family is found, and beats a fit at a fixed range" {
                    // The fit is not told the dispersion.
                    let fit model =
                        observed response level height
                        |> likelihood (Engine.Vecchia 12) (Response(response.Family, Map.empty)) model
                        |> maximize
                    let free, held = fit plain, fit (fix [ "range", 4.0 ] plain)
                    Expect.isTrue free.Converged "converged"
                    Expect.isGreaterThan held["variance"].Value 0.005 "there is a surface to find"
                    Expect.isGreaterThan free.LogLikelihood (held.LogLikelihood - 1e-3) "the maximum"
                }

            test "the exact engine finds the surface of rare presences" {
                let fit model =
                    Survey.select [| 0..499 |] (observed Response.Binomial -3.0 1.8)
                    |> likelihood Engine.Exact Response.Binomial model
                    |> maximize
                let found = fit plain
                Expect.isGreaterThan found["variance"].Value 0.2 "variance"
                Expect.isGreaterThan found.LogLikelihood (fit (fix [ "range", 4.0 ] plain)).LogLikelihood "the maximum"
            }

            for response in [ Response.Binomial; Response.Poisson ] do
                test $"ML of rare {response.Name} events does not run to a huge variance at a tiny range" {
                    let fit model =
                        observed response -3.3 1.2
                        |> Likelihood.vecchia 12 Trend.constant model
                        |> Likelihood.withResponse response
                        |> maximize
                    let found, noise = fit plain, fit (fix [ "range", 1e-3 ] plain)
                    Expect.isLessThan found["variance"].Value 3.0 "variance"
                    Expect.isGreaterThan found["range"].Value 0.5 "range"
                    Expect.isLessThan noise["variance"].Value 3.0 "variance at a tiny range"
                    for each in [ found; noise ] do
                        Expect.equal
                            (List.contains Diagnostic.NoMaximumOfRareEvents each.Results.Diagnostics)
                            (not each.Converged)
                            "a fit with no maximum says why"
                }

            test "counts with no structure have a variance of zero, and the likelihood of independent counts" {
                let counts = Array.init sites.Count (fun i -> float (1 + i % 3))
                let fit =
                    Survey.create sites counts
                    |> ok
                    |> Likelihood.vecchia 12 Trend.constant plain
                    |> Likelihood.withResponse Response.Poisson
                    |> maximize
                let mean = Array.average counts
                Expect.equal fit["variance"].Value 0.0 "variance"
                close
                    1e-9
                    "log-likelihood"
                    (counts |> Array.sumBy (fun y -> MathNet.Numerics.Distributions.Poisson.PMFLn(mean, int y)))
                    fit.LogLikelihood
            }

            test "at a variance of zero, Vecchia's score is the slope towards a small one" {
                let counts =
                    observed Response.Poisson 0.0 0.5 |> likelihood (Engine.Vecchia 12) Response.Poisson plain
                let at variance = [ "variance", variance; "range", 1.0 ]
                let found = Likelihood.evaluate Information.Average (at 0.0) counts |> ok
                let slope = ((Likelihood.value (at 1e-7) counts |> ok) - found.LogLikelihood) / 1e-7
                allClose 1e-3 "score" [ slope; 0.0 ] found.Score
            }

            test "a very smooth surface has a sparse likelihood near the exact one, and its score" {
                let counts = observed Response.Poisson 3.0 1.0
                let smooth engine smoothness =
                    Covariance.matern
                    |> Parameters.start [ "variance", 1.0; "range", 0.4; "smoothness", smoothness ]
                    |> ok
                    |> fun model -> likelihood engine Response.Poisson model counts
                let value engine =
                    Likelihood.value [] (smooth engine 20.0) |> ok
                Expect.isLessThan (abs (value (Engine.Vecchia 30) - value Engine.Exact)) 3.0 "log-likelihood"
                // Here the noise of the neighbourhoods changes with the smoothness.
                let rising = smooth (Engine.Vecchia 12) 6.0
                let at smoothness =
                    Likelihood.value [ "smoothness", smoothness ] rising |> ok
                let found = Likelihood.evaluate Information.Average [] rising |> ok
                close
                    5e-3
                    "score"
                    ((at 6.01 - at 5.99) / 0.02)
                    found.Score[Array.findIndex ((=) "smoothness") found.Names]
            }
        ]
