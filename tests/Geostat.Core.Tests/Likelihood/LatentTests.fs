module Geostat.Core.Tests.LatentTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases

let private families =
    let start name value response =
        Response.set name (StartAt value) response |> ok
    [
        Response.Poisson
        Response.Binomial
        Response.NegativeBinomial |> start "dispersion" 0.4
        Response.Gamma |> start "dispersion" 0.3
        Response.Tweedie |> start "dispersion" 1.5 |> start "tweediePower" 1.4
    ]

let private lawOf (response: Response) =
    response.Family.Value.Law(Response.initial [||] response)

/// Observations of a family at a case's sites, of which the last few are repeats. They have offsets, and perhaps trials.
let private observe (response: Response) (case: Case) =
    let n, random = case.Survey.Count, System.Random case.Seed
    let sites =
        Sites.select (Array.append [| 0 .. n - 1 |] [| 0; 0; 3; 4 |]) case.Survey.Sites
    let offsets, trials =
        Array.init sites.Count (fun _ -> random.NextDouble() - 0.5), Array.init sites.Count (fun i -> float (1 + i % 4))
    let values =
        Array.init sites.Count (fun i ->
            (lawOf response).Draw(random, trials[i], 0.3 + offsets[i] + sin sites.Axes.[0].[i]))
    let sites =
        sites
        |> Sites.withOffset offsets
        |> (if response = Response.Binomial then Sites.withTrials trials else id)
    { case with
        Survey = Survey.create sites values |> ok
        Trend = if case.Trend.IsKnownMean then KnownMean 0.4 else case.Trend
    }

/// The lowest quarter of the values become limits, and so does the highest.
let private censor (case: Case) =
    let sorted = Array.sort case.Survey.Values
    let low, high = sorted[sorted.Length / 4], sorted[sorted.Length - 2]
    let sides =
        case.Survey.Values
        |> Array.map (fun y ->
            if y < low then Censoring.Below
            elif y > high then Censoring.Above
            else Censoring.Measured)
    { case with
        Survey =
            { case.Survey with Response = case.Survey.Values |> Array.map (max low >> min high) }
            |> Survey.withCensoring sides
            |> ok
    }

/// A case under a family, or with Gaussian values of which some are censored.
let private latentCase models =
    Gen.map2
        (fun (response: Response) case ->
            response, (if response = Response.Gaussian then censor case else observe response case))
        (Gen.elements (Response.Gaussian :: families))
        (caseOf models)

let private likelihoodIn engine (response, case) =
    likelihoodOf engine case |> Likelihood.withResponse response
let private atStart likelihood =
    Fit.maximizeWith { FitOptions.standard with MaxIterations = 0 } likelihood |> ok

let private checkScore tolerance likelihood =
    let fit, found =
        atStart likelihood, Likelihood.evaluate Information.Average [] likelihood |> ok
    for name, score in Array.zip found.Names found.Score do
        let value =
            (fit.Problem.Layout.Slots |> Array.find (fun slot -> slot.Name = name) |> ParameterLayout.given).Value
        // A Minkowski metric has a kink wherever an axis turns through a pair of sites.
        let step = if name.StartsWith "azimuth" then 1e-5 else 5e-4
        let at factor =
            Likelihood.value [ name, factor * value ] likelihood |> ok
        close tolerance $"score of {name}" ((at (1.0 + step) - at (1.0 - step)) / (2.0 * step)) (score * value)

/// Normal observations with the variance `noise`, as a family.
let private normalFamily noise =
    let law =
        { new ResponseLaw() with
            member _.Terms(y, _, eta) =
                {
                    LogKernel = Normal.PDFLn(eta, sqrt noise, y)
                    Slope = (y - eta) / noise
                    Curvature = 1.0 / noise
                    CurvatureSlope = 0.0
                }
            member _.Constant(_, _) = 0.0
            member _.Guess(y, _) = struct (y + 1.0, 3.0)
            member _.Below(y, _, eta) = Normal.CDF(eta, sqrt noise, y)
            member _.Moments(_, eta) = struct (eta, noise)
            member _.Draw(random, _, eta) = Normal.Sample(random, eta, sqrt noise)
        }
    Response(
        Some
            { GammaResponse.family with
                Parameters = [||]
                Fault = (fun _ _ -> None)
                Law = fun _ -> law
            },
        Map.empty
    )

let private few = sitesIn 2 6 3
let private fewModel =
    Covariance.withNugget Covariance.exponential
    |> Parameters.fix [ "variance", 0.5; "range", 6.0; "nugget", 0.1 ]
    |> ok

/// The logarithm of the mean of a function of the surface and nugget at the few sites, by Monte Carlo.
let private logMean (f: Vector<float> -> float) =
    let root, random =
        (Reference.covariance true fewModel few few).Cholesky().Factor, System.Random 1
    log (
        Seq.init 200_000 (fun _ -> f (root * CreateVector.Dense(6, fun _ -> Normal.Sample(random, 0.0, 1.0))))
        |> Seq.average
    )

[<Tests>]
let tests =
    testList
        "Latent likelihoods"
        [
            property
                "the exact score matches finite differences"
                60
                (latentCase withEffects)
                (likelihoodIn Engine.Exact >> checkScore 5e-4)

            property "Vecchia's score matches finite differences" 30 (latentCase stationary) (fun (response, case) ->
                let likelihood = likelihoodIn (Engine.Vecchia 8) (response, case)
                checkScore 5e-4 { likelihood with Metric = (atStart likelihood).Likelihood.Metric })

            property "Vecchia with all neighbours equals the dense form" 30 (latentCase stationary) (fun case ->
                let exact, sparse =
                    atStart (likelihoodIn Engine.Exact case), atStart (likelihoodIn (Engine.Vecchia 60) case)
                close 1e-6 "log-likelihood" exact.LogLikelihood sparse.LogLikelihood
                allClose
                    1e-4
                    "coefficients"
                    (exact.Coefficients |> List.map _.Value)
                    (sparse.Coefficients |> List.map _.Value)
                let predict fit =
                    Kriging.predictWith
                        { KrigingOptions.standard with Target = Target.Measurement }
                        (sitesIn (snd case).Survey.Sites.Dimension 9 1)
                        fit
                    |> ok
                allClose 1e-3 "predictions" (predict exact).Mean (predict sparse).Mean
                // The sparse standard errors come partly from draws.
                allClose
                    0.1
                    "standard errors"
                    (Array.create 9 1.0)
                    (Array.map2 (/) (predict sparse).StandardError (predict exact).StandardError))

            property
                "a normal family has the exact Gaussian likelihood, predictions and leave-one-out"
                30
                (caseOf withEffects)
                (fun case ->
                    let plain = Survey.create case.Survey.Sites case.Survey.Values |> ok
                    let noisy =
                        { case with Survey = Survey.withErrors (Array.create plain.Count (sqrt 0.3)) plain |> ok }
                    let dense, fit =
                        Reference.Dense noisy,
                        atStart (likelihoodIn Engine.Exact (normalFamily 0.3, { case with Survey = plain }))
                    close 1e-8 "log-likelihood" dense.LogLikelihood fit.LogLikelihood
                    let targets = sitesIn plain.Sites.Dimension 7 2
                    let (mean, covariance), predictions =
                        dense.Krige targets, Kriging.predict targets fit |> ok
                    allClose 1e-7 "mean" mean predictions.Mean
                    allClose 1e-7 "standard error" (covariance.Diagonal().PointwiseSqrt()) predictions.StandardError
                    allClose
                        1e-5
                        "leave-one-out"
                        (Array.init plain.Count (fun i -> dense.Py[i] / sqrt dense.P[i, i]))
                        (Validation.leaveOneOut fit |> ok).StandardizedErrors)

            property "binomial trials equal their rows of single trials" 15 (caseOf stationary) (fun case ->
                let case =
                    observe
                        Response.Binomial
                        { case with
                            Model = case.Model |> Parameters.fix [ "nugget", 0.0 ] |> ok
                            Method = Method.Ml
                        }
                let sites, successes = case.Survey.Sites, case.Survey.Values
                let rows, values =
                    Array.unzip
                        [|
                            for i in 0 .. sites.Count - 1 do
                                for k in 1.0 .. (Sites.trials sites)[i] -> i, (if k <= successes[i] then 1.0 else 0.0)
                        |]
                let single =
                    Survey.create (Sites.select rows sites |> Sites.withTrials (Array.create rows.Length 1.0)) values
                    |> ok
                let value survey =
                    likelihoodIn Engine.Exact (Response.Binomial, { case with Survey = survey })
                    |> Likelihood.value []
                    |> ok
                let ways =
                    (Sites.trials sites, successes)
                    ||> Array.map2 (fun n k -> MathNet.Numerics.SpecialFunctions.BinomialLn(int n, int k))
                close 1e-8 "log-likelihood" (value case.Survey) (value single + Array.sum ways))

            for response, values in
                List.zip
                    families
                    [
                        [| 3; 0; 5; 2; 9; 1 |]
                        [| 1; 0; 1; 1; 1; 0 |]
                        [| 3; 0; 5; 2; 9; 1 |]
                        [| 3; 1; 5; 2; 9; 1 |]
                        [| 3; 0; 5; 2; 9; 0 |]
                    ] do
                test $"with six {response.Name} observations the likelihood is near the integral" {
                    let values, law = Array.map float values, lawOf response
                    let constant = values |> Array.sumBy (fun y -> law.Constant(y, 1.0))
                    let integral =
                        constant
                        + logMean (fun u ->
                            exp (Array.sum (values |> Array.mapi (fun i y -> law.Terms(y, 1.0, 0.8 + u[i]).LogKernel))))
                    let value =
                        Survey.create few values
                        |> ok
                        |> Likelihood.exact (KnownMean 0.8) fewModel
                        |> Likelihood.withResponse response
                        |> Likelihood.value []
                        |> ok
                    close 0.06 "difference" 0.0 (value - integral)
                }

            test "with four limits and an interval among six values the likelihood is near the integral" {
                let values, sides =
                    [| 0.1; 0.2; 0.0; 0.2; -0.1; -0.2 |],
                    [
                        Censoring.Below
                        Censoring.Measured
                        Censoring.Below
                        Censoring.Below
                        Censoring.UpTo 0.6
                        Censoring.Above
                    ]
                let survey =
                    Survey.create few values
                    |> Result.bind (Survey.withErrors (Array.create 6 0.4))
                    |> Result.bind (Survey.withCensoring sides)
                    |> ok
                let chance (u: Vector<float>) i side =
                    match side with
                    | Censoring.Below -> Normal.CDF(u[i], 0.4, values[i])
                    | Censoring.Above -> 1.0 - Normal.CDF(u[i], 0.4, values[i])
                    | Censoring.UpTo upper -> Normal.CDF(u[i], 0.4, upper) - Normal.CDF(u[i], 0.4, values[i])
                    | Censoring.Measured -> Normal.PDF(u[i], 0.4, values[i])
                let integral = logMean (fun u -> List.mapi (chance u) sides |> List.reduce (*))
                close
                    0.03
                    "difference"
                    0.0
                    ((Likelihood.exact (KnownMean 0.0) fewModel survey |> Likelihood.value [] |> ok) - integral)
            }

            test "a large fit is the same for any number of threads, and near the exact one" {
                let sites = sitesIn 2 900 5
                let case =
                    observe
                        Response.Poisson
                        {
                            Survey = Survey.create sites (valuesAt sites 1) |> ok
                            Trend = Trend.linear
                            Model = Covariance.exponential
                            Method = Method.Ml
                            Seed = 1
                        }
                let fit engine threads =
                    likelihoodIn engine (Response.Poisson, case)
                    |> Fit.maximizeWith
                        { FitOptions.standard with Execution = { Execution.standard with Threads = threads } }
                    |> ok
                let sparse = fit (Engine.Vecchia 30) 1
                Expect.equal (fit (Engine.Vecchia 30) 3).Parameters sparse.Parameters "threads"
                close 0.5 "log-likelihood" 0.0 (sparse.LogLikelihood - (fit Engine.Exact 2).LogLikelihood)
            }

            test "values that a family cannot have are named" {
                let sites =
                    few
                    |> Sites.withCovariate "u" [ 1.0; 2.0; 3.0; 4.0; 5.0; 6.0 ]
                    |> Sites.withFactor "kind" [ "a"; "a"; "a"; "a"; "b"; "b" ]
                let fitOn sites terms response values =
                    Survey.create sites values
                    |> Result.bind (
                        Likelihood.exact (Trend.ofTerms terms) fewModel
                        >> Likelihood.withResponse response
                        >> Fit.maximize
                    )
                let fit = fitOn sites []
                fit Response.Poisson [ 1.0; 2.0; -1.0; 0.0; 1.0; 2.0 ] |> refuses [ "row 3"; "whole number" ]
                fit Response.NegativeBinomial [ 1.0; 2.5; 1.0; 0.0; 1.0; 2.0 ]
                |> refuses [ "row 2"; "whole number" ]
                fit Response.Binomial [ 1.0; 0.0; 1.0; 2.0; 1.0; 0.0 ] |> refuses [ "row 4"; "more successes" ]
                fit Response.Gamma [ 1.0; 0.0; 1.0; 2.0; 1.0; 3.0 ] |> refuses [ "row 2"; "tweedie" ]
                fit Response.Tweedie (List.replicate 6 0.0) |> refuses [ "Every value is zero" ]
                fitOn
                    (Sites.withOffset [ 0.0; infinity; 0.0; 0.0; 0.0; 0.0 ] sites)
                    []
                    Response.Poisson
                    [ 1.0; 2.0; 1.0; 0.0; 1.0; 2.0 ]
                |> refuses [ "offset"; "row 2" ]
                fitOn sites [ Term.Covariate "u" ] Response.Binomial [ 0.0; 0.0; 0.0; 1.0; 1.0; 1.0 ]
                |> refuses [ "'u' separates" ]
                fitOn sites [ Term.Covariate "u"; Term.Factor "kind" ] Response.Poisson [ 1.0; 3.0; 0.0; 2.0; 0.0; 0.0 ]
                |> refuses [ "'kind' separates"; "merge" ]
                Survey.create few (Array.create 6 1.0)
                |> Result.bind (Survey.withCensoring (List.replicate 6 Censoring.Below))
                |> Result.bind (Likelihood.exact Trend.constant fewModel >> Fit.maximize)
                |> refuses [ "Every value is censored" ]
            }
        ]
