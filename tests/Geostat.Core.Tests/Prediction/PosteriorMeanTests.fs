module Geostat.Core.Tests.PosteriorMeanTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private sites = scattered 2 150
let private model = fix [ "variance", 2.0; "range", 1.0 ] Covariance.exponential
let private surface = lazy (replicates model sites 1).Values

let private withParameters values response =
    values |> List.fold (fun own (name, value) -> Response.set name (Fixed value) own |> ok) response

let private families =
    [
        Response.Poisson
        Response.Binomial
        Response.NegativeBinomial |> withParameters [ "dispersion", 0.4 ]
        Response.Gamma |> withParameters [ "dispersion", 0.3 ]
        Response.Tweedie |> withParameters [ "dispersion", 1.5; "tweediePower", 1.4 ]
    ]

let private lawOf (response: Response) =
    response.Family.Value.Law(Response.initial [||] response)

let private fitOf engine response =
    let random = System.Random 3
    Survey.create sites (surface.Value |> Array.map (fun eta -> (lawOf response).Draw(random, 1.0, eta - 1.0)))
    |> ok
    |> Likelihood.create engine Trend.constant model
    |> Likelihood.withResponse response
    |> maximize

/// The mean of f at a normal variable, by a plain sum.
let private expectation f mean deviation =
    List.sum [ for t in -9.0 .. 0.02..9.0 -> 0.02 * StandardNormal.density t * f (mean + deviation * t) ]

/// The posterior mean of the rate at each site, by elliptical slice sampling (Murray, Adams and MacKay 2010).
let private sampledRates (fit: Fit) level steps =
    let root =
        ((denseCovariance fit.Likelihood.Survey.Sites).MapIndexed(fun i j value -> if i = j then 1.0 else value))
            .Cholesky()
            .Factor
    let counts, random = fit.Likelihood.Survey.Values, RandomStream.create 4 0
    let height (u: float[]) =
        Array.sum (Array.map2 (fun y own -> y * (level + own) - exp (level + own)) counts u)
    let step (u: float[]) _ =
        let other =
            (root
             * MathNet.Numerics.LinearAlgebra.CreateVector.Dense(u.Length, fun _ -> RandomStream.normal random))
                .ToArray()
        let floor, first =
            height u + log (RandomStream.uniform random), 2.0 * System.Math.PI * RandomStream.uniform random
        let rec shrink low high angle =
            let moved = Array.map2 (fun a b -> a * cos angle + b * sin angle) u other
            let low, high = if angle < 0.0 then angle, high else low, angle
            if height moved > floor then
                moved
            else
                shrink low high (low + (high - low) * RandomStream.uniform random)
        shrink (first - 2.0 * System.Math.PI) first first
    Seq.scan step (Array.zeroCreate counts.Length) (seq { 1..steps })
    |> Seq.skip 500
    |> Seq.averageBy (Array.averageBy (fun u -> exp (level + u)))

[<Tests>]
let tests =
    testList
        "Posterior means"
        [
            test "each family's expected slope and curvature are those of a plain sum" {
                for response in families do
                    let law = lawOf response
                    for y, mean, variance in [ 1.0, -1.0, 0.3; 1.0, 0.5, 4.0 ] do
                        let found, over =
                            law.Expected(y, 1.0, mean, variance),
                            (fun read -> expectation (fun eta -> read (law.Terms(y, 1.0, eta))) mean (sqrt variance))
                        allClose 1e-5 response.Name [ over _.Slope; over _.Curvature ] [ found.Slope; found.Curvature ]
            }

            test "with an intercept, the expected slopes of the predictions add to zero" {
                for response in families do
                    for engine in [ Engine.Exact; Engine.Vecchia 30 ] do
                        let fit = fitOf engine response
                        let found, values = Kriging.predict sites fit |> ok, fit.Likelihood.Survey.Values
                        let terms =
                            Array.init sites.Count (fun i ->
                                (lawOf response).Expected(values[i], 1.0, found.Mean[i], found.StandardError[i] ** 2.0))
                        // That is the change of the intercept that they ask for. About the mode it is about 0.2.
                        close
                            0.01
                            $"{response.Name}, {engine.Name}"
                            0.0
                            ((terms |> Array.sumBy _.Slope) / (terms |> Array.sumBy _.Curvature))
            }

            test "fitted Poisson means add up to the counts" {
                let fit = fitOf Engine.Exact Response.Poisson
                close
                    0.005
                    "the total"
                    (Array.sum fit.Likelihood.Survey.Values)
                    (Kriging.predict sites fit |> ok |> Predictions.backMean |> Array.sum)
            }

            test "the mean rate is that of a sampler" {
                let fit =
                    Survey.create (scattered 2 25) [ for i in 0..24 -> float (max 0 (i % 7 - 4)) ]
                    |> ok
                    |> Likelihood.exact (KnownMean -1.0) (fix [ "variance", 1.0; "range", 2.0 ] Covariance.exponential)
                    |> Likelihood.withResponse Response.Poisson
                    |> maximize
                let found =
                    Kriging.predict fit.Likelihood.Survey.Sites fit |> ok |> Predictions.backMean
                close 0.02 "over the sampler's" 1.0 (Array.average found / sampledRates fit -1.0 20000)
            }

            test "the likelihood that weighs the draws is exact for independent sites, where Laplace's is far off" {
                let seen = [| for i in 0..149 -> float (i % 3 / 2) |]
                let problem =
                    Survey.create sites seen
                    |> ok
                    |> Likelihood.exact (KnownMean -1.0) (fix [ "variance", 4.0; "range", 1e-4 ] Covariance.exponential)
                    |> Likelihood.withResponse Response.Binomial
                    |> Likelihood.problem serial
                    |> ok
                let height evaluator =
                    let engine = Latent.surfaceEngine serial problem [||] Engine.Exact
                    (Objective.at { Problem = problem; Evaluator = evaluator serial engine problem } Detail.Value [||]
                     |> ok)
                        .Height
                let chance = expectation MathNet.Numerics.SpecialFunctions.Logistic -1.0 2.0
                let exact = 50.0 * log chance + 100.0 * log (1.0 - chance)
                close 1e-3 "the log-likelihood" exact (height Latent.forPosterior)
                Expect.isGreaterThan (abs (height Latent.evaluator - exact)) 1.0 "Laplace's error"
            }

            test "a copy of some predictions keeps their family" {
                let found = Kriging.predict sites (fitOf Engine.Exact Response.Binomial) |> ok
                let copy = { found with Sites = found.Sites }
                Expect.equal (Predictions.backMean copy) (Predictions.backMean found) "the chances"
                Expect.isSome (Predictions.ofObservations copy) "new observations"
                let moved = { found with Mean = Array.zeroCreate sites.Count }
                allClose 1e-6 "log odds of zero" (Array.create sites.Count 0.5) (Predictions.backMean moved)
            }
        ]
