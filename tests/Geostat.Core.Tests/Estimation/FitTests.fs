module Geostat.Core.Tests.FitTests

open System
open System.Threading
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases

let private reml model survey =
    survey |> Likelihood.exact Trend.constant (Covariance.withNugget model) |> Likelihood.restricted
let private fitOf model survey = reml model survey |> Fit.maximize |> ok

let private simulated truth (sites: Sites) (seed: int) =
    let normals =
        CreateVector.DenseOfArray(Normal.Samples(Random seed, 0.0, 1.0) |> Seq.take sites.Count |> Array.ofSeq)
    Survey.create sites ((Reference.covariance true truth sites sites).Cholesky().Factor * normals)
    |> ok

let private field family nugget count seed =
    let geometry =
        { Geometry.isotropic with Anisotropy = Ellipse(Fixed 3.0, Fixed 0.5, Fixed 60.0) }
    simulated (Sum [ Spatial(Fixed 1.0, family, geometry); Nugget(Fixed nugget) ]) (sitesIn 2 count seed) seed

let private seeds = Gen.choose (0, 1000000)
let private warns (word: string) (fit: Fit) =
    Expect.exists fit.Warnings _.Contains(word) $"a warning about '{word}' in %A{fit.Warnings}"

let private refitted (change: float * float -> float * float) (scale: float) (survey: Survey) =
    let x, y =
        Array.zip (survey.Sites.Coordinates 0) (survey.Sites.Coordinates 1)
        |> Array.map change
        |> Array.rev
        |> Array.unzip
    Survey.create (Sites.ofXY x y) (survey.Values |> Array.map (fun v -> scale * v + 1e3) |> Array.rev)
    |> ok

[<Tests>]
let tests =
    testList
        "fit"
        [
            property
                "the score is zero inside, and points outward on a bound"
                25
                (Gen.zip3
                    seeds
                    (Gen.elements [ 0.0; 0.2 ])
                    (Gen.elements
                        [
                            Covariance.exponential
                            Covariance.spherical
                            Covariance.anisotropic Covariance.whittle
                            Covariance.matern
                        ]))
                (fun (seed, nugget, model) ->
                    let fit = fitOf model (field Exponential nugget 70 seed)
                    let evaluation =
                        Likelihood.withCovariance fit.Restart fit.Likelihood
                        |> Likelihood.evaluate Information.Expected []
                        |> ok
                    Expect.isTrue fit.Converged "converged"
                    close 1e-9 "log-likelihood" evaluation.LogLikelihood fit.LogLikelihood
                    for i, name in Array.indexed evaluation.Names do
                        let standardized = evaluation.Score[i] / sqrt (evaluation.Information[i][i])
                        if not fit[name].AtBound then close 2e-3 name 0.0 standardized
                        elif fit[name].Value < 0.06 then Expect.isLessThan standardized 2e-3 name
                        else Expect.isGreaterThan standardized -2e-3 name)

            property
                "fits follow shifts, rotations, changes of unit and row order"
                10
                (Gen.zip3 seeds (between 0.0 180.0) (between -6.0 6.0))
                (fun (seed, turn, size) ->
                    let survey, model =
                        field Exponential 0.1 90 seed, Covariance.anisotropic Covariance.exponential
                    let struct (s, c), length, scale =
                        Double.SinCosPi(turn / 180.0), 10.0 ** size, 10.0 ** (-0.5 * size)
                    let before = fitOf model survey
                    let after =
                        fitOf
                            model
                            (refitted
                                (fun (x, y) -> length * (x * c + y * s + 5e4), length * (y * c - x * s - 7e5))
                                scale
                                survey)
                    close 1e-7 "log-likelihood" (before.LogLikelihood - 89.0 * log scale) after.LogLikelihood
                    for name, unit in
                        [ "range", length; "variance", scale * scale; "nugget", scale * scale; "ratio", 1.0 ] do
                        close 5e-3 name before[name].Value (after[name].Value / unit)
                    close
                        0.05
                        "azimuth"
                        0.0
                        (Math.IEEERemainder(after["azimuth"].Value - before["azimuth"].Value - turn, 180.0)))

            property "no climb from another range beats the search" 12 seeds (fun seed ->
                let survey = field Spherical 0.1 70 seed
                let best = fitOf Covariance.spherical survey
                for step in 0..19 do
                    let model =
                        Covariance.spherical |> Parameters.start [ "range", 0.7 * 1.18 ** float step ] |> ok
                    let other =
                        reml model survey |> Fit.maximizeWith { FitOptions.standard with Search = false } |> ok
                    Expect.isLessThan other.LogLikelihood (best.LogLikelihood + 0.01) $"from step {step}")

            test "Meuse agrees with nlme" {
                let fit =
                    reml Covariance.exponential meuse.Value
                    |> Likelihood.withTrend (Trend.ofTerms [ Term.Covariate "root" ])
                    |> Fit.maximize
                    |> ok
                close 1e-6 "log-likelihood" -77.1721 fit.LogLikelihood
                allClose 1e-3 "estimates" [ 0.14903; 192.51; 0.04871 ] (fit.Parameters |> List.map _.Value)
                allClose 1e-5 "criteria" [ 160.344; 154.3442 + 3.0 * log 153.0 ] [ fit.Aic; fit.Bic ]
            }

            test "standard errors are those of the information in the parameters themselves" {
                let options = { FitOptions.standard with Information = Information.Expected }
                let fit =
                    field Whittle 0.3 120 4
                    |> reml (Covariance.anisotropic Covariance.whittle)
                    |> Fit.maximizeWith options
                    |> ok
                let evaluation =
                    Likelihood.withCovariance fit.Restart fit.Likelihood
                    |> Likelihood.evaluate Information.Expected []
                    |> ok
                let expected =
                    CreateMatrix.DenseOfRowArrays(evaluation.Information).Inverse().Diagonal().PointwiseSqrt()
                allClose 1e-6 "standard errors" expected (fit.Parameters |> List.map _.StandardError.Value)
            }

            test "a nugget ends exactly on zero" {
                let column = sample "topo.csv"
                let survey = Survey.create (Sites.ofXY (column "x") (column "y")) (column "z") |> ok
                let nugget =
                    (Likelihood.exact Trend.constant (Covariance.withNugget Covariance.exponential) survey
                     |> Fit.maximize
                     |> ok)["nugget"]
                Expect.equal (nugget.Value, nugget.AtBound, nugget.StandardError) (0.0, true, None) "nugget"
            }

            test "an ellipsoid is recovered" {
                let geometry =
                    { Geometry.isotropic with
                        Anisotropy = Ellipsoid(Fixed 9.0, Fixed 4.0, Fixed 1.5, Fixed 50.0, Fixed 20.0, Fixed -30.0)
                    }
                let survey =
                    simulated (Sum [ Spatial(Fixed 1.0, Gaussian, geometry); Nugget(Fixed 0.01) ]) (sitesIn 3 280 2) 2
                let fit = fitOf (Covariance.anisotropic Covariance.gaussian) survey
                for name, truth in
                    [
                        "range", 9.0
                        "minorRange", 4.0
                        "verticalRange", 1.5
                        "azimuth", 50.0
                        "dip", 20.0
                        "rake", -30.0
                    ] do
                    Expect.isLessThan (abs (fit[name].Value - truth)) (3.5 * fit[name].StandardError.Value) name
                    Expect.isLessThan fit[name].StandardError.Value (0.2 * abs truth) name
            }

            test "layered ground is found without starting values" {
                let truth =
                    { Geometry.isotropic with Anisotropy = AlongAxes(Fixed 4.0, Fixed 4.0, Fixed 0.15) }
                for seed in 1..6 do
                    let box = sitesIn 3 80 seed
                    let sites =
                        Sites.ofXYZ
                            (box.Coordinates 0)
                            (box.Coordinates 1)
                            (box.Coordinates 2 |> Array.map (fun z -> 0.1 * z))
                    let model = Spatial(Fixed 1.0, Whittle, truth)
                    let survey = simulated (Sum [ model; Nugget(Fixed 0.02) ]) sites (seed + 50)
                    for shape in [ Covariance.anisotropic; Covariance.alongAxes ] do
                        Expect.isGreaterThan
                            (fitOf (shape Covariance.matern) survey).LogLikelihood
                            (fitOf model survey).LogLikelihood
                            $"seed {seed}"
            }

            test "along a fixed azimuth the ratio may exceed 1" {
                let survey = field Exponential 0.05 150 8
                let along azimuth =
                    fitOf
                        (Covariance.anisotropic Covariance.exponential |> Parameters.fix [ "azimuth", azimuth ] |> ok)
                        survey
                close 1e-3 "product of the ratios" 1.0 ((along 60.0).["ratio"].Value * (along 150.0).["ratio"].Value)
            }

            test "every engine gives the same bits on any number of threads" {
                let column = sample "rice-field-simulated.csv"
                let survey =
                    Survey.create (Sites.ofXY (column "x") (column "y")) (column "eca")
                    |> ok
                    |> Survey.select [| 0..649 |]
                for engine in [ Engine.Exact; Engine.Vecchia 20; Engine.Pooled 60 ] do
                    let run threads =
                        Likelihood.create
                            engine
                            Trend.linear
                            (Covariance.matern |> Covariance.anisotropic |> Covariance.withNugget)
                            survey
                        |> Fit.maximizeWith
                            { FitOptions.standard with Execution = { Execution.standard with Threads = threads } }
                        |> ok
                    Expect.equal (run 3).Parameters (run 1).Parameters engine.Name
            }

            test "warnings name what ran off" {
                let sites = sitesIn 2 80 6
                let random = Random 60
                let surveyOf value =
                    Survey.create sites (Array.map2 value (sites.Coordinates 0) (sites.Coordinates 1)) |> ok
                surveyOf (fun _ _ -> random.NextDouble())
                |> fitOf (Covariance.anisotropic Covariance.matern)
                |> warns "no spatial structure"
                surveyOf (fun x y -> x + y + 0.1 * random.NextDouble())
                |> fitOf Covariance.exponential
                |> warns "linear"
                surveyOf (fun x y -> sin x * cos y + 0.05 * random.NextDouble())
                |> fitOf Covariance.matern
                |> warns "gaussian"
                surveyOf (fun x y -> sin (0.3 * x) + cos (0.2 * y)) |> fitOf Covariance.gaussian |> warns "no noise"
                let twins =
                    Sum [ Covariance.exponential; Covariance.exponential ]
                    |> Parameters.fix [ "range1", 2.0; "range2", 2.0 ]
                    |> ok
                field Exponential 0.1 80 1 |> fitOf twins |> warns "separate variance1 and variance2"
                let line =
                    Sites.ofXY (sites.Coordinates 0) (sites.Coordinates 0 |> Array.map (fun x -> 2.0 * x))
                Survey.create line (valuesAt sites 1)
                |> ok
                |> fitOf (Covariance.anisotropic Covariance.exponential)
                |> warns "isotropic"
                meuse.Value |> fitOf Covariance.spherical |> warns "second maximum"
            }

            test "stripes through pure noise are not taken for structure" {
                for seed in 100..119 do
                    let random = Random(-seed * 7)
                    let fit =
                        Survey.create (sitesIn 2 60 seed) (Array.init 60 (fun _ -> Normal.Sample(random, 0.0, 1.0)))
                        |> ok
                        |> fitOf (Covariance.anisotropic Covariance.exponential)
                    warns "no spatial structure" fit
                    Expect.exists
                        (Isotropy.likelihoodRatioWith RatioOptions.asymptotic fit |> ok).Result.Warnings
                        _.Contains("far too small")
                        "a caution with the test"
            }

            test "unfit problems are refused before any long work" {
                let line x values =
                    Survey.create (Sites.ofX x) values |> ok
                let fit model survey =
                    Likelihood.exact Trend.constant model survey |> Fit.maximize
                let values = [ 1.0; 3.0; 2.0; 5.0; 4.0; 7.0 ]
                line [ 1.0; 2.0; 3.0 ] values[..2] |> fit Covariance.matern |> refuses [ "3 observations"; "5" ]
                line [ 1.0; 2.0; 3.0; 2.0 + 1e-9; 5.0; 6.0 ] values
                |> fit Covariance.exponential
                |> refuses [ "Rows 2 and 4"; "nugget" ]
                line (List.replicate 6 1.0) values |> fit Covariance.exponential |> refuses [ "one place" ]
                line values (List.replicate 6 0.1) |> fit Covariance.exponential |> refuses [ "constant" ]
                line values values |> fit Covariance.linear |> refuses [ "REML" ]
                line values values
                |> fit (Covariance.gaussian |> Parameters.fix [ "variance", 1.0; "range", 1e5 ] |> ok)
                |> refuses [ "not positive definite"; "nugget" ]
                let many = sitesIn 2 200000 1
                Survey.create many (valuesAt many 1)
                |> ok
                |> fit (Covariance.withNugget Covariance.matern)
                |> refuses [ "320.0 GB"; "vecchia" ]
                let few =
                    sitesIn 2 20 1
                    |> Sites.withFactor "group" (Seq.init 20 (fun i -> if i < 2 then "small" else "large"))
                Survey.create few (valuesAt few 1)
                |> ok
                |> fit (Covariance.byGroup "group" [ "variance" ] Covariance.exponential)
                |> refuses [ "'small'"; "common" ]
            }

            test "progress is reported, and cancellation stops a fit" {
                use source = new CancellationTokenSource()
                let execution =
                    { Execution.standard with
                        Cancellation = source.Token
                        Report =
                            fun step ->
                                if step.Fraction > 0.0 then
                                    source.Cancel()
                    }
                Expect.throwsT<OperationCanceledException>
                    (fun () ->
                        reml Covariance.matern meuse.Value
                        |> Fit.maximizeWith { FitOptions.standard with Execution = execution }
                        |> ignore)
                    "cancelled"
            }
        ]
