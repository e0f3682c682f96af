module Geostat.Core.Tests.RatioTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

let private survey = fields 70 0
let private full = Covariance.anisotropic exponential
let private fitted model = reml Trend.constant model survey
let private freedom (test: TestResult) = test.DegreesOfFreedom.Value

let private byChiSquared testWith fit =
    testWith RatioOptions.asymptotic fit |> ok |> (fun (test: RatioTest) -> test.Result)

let private isotropy =
    [
        test "the statistic is twice the gap between separate fits, from either side" {
            let round, stretched = fitted exponential, fitted full
            let expected = 2.0 * (stretched.LogLikelihood - round.LogLikelihood)
            for fit in [ round; stretched ] do
                let test = byChiSquared Isotropy.likelihoodRatioWith fit
                close 1e-5 "statistic" expected test.Statistic
                close 1e-5 "p-value" (exp (-0.5 * expected)) test.PValue
        }
        testList
            "degrees of freedom"
            [
                let grouped separate = Covariance.byGroup "group" separate
                for name, model, expected in
                    [
                        "axes", Covariance.alongAxes exponential, 1
                        "axes with one range fixed", Covariance.alongAxes exponential |> fix [ "rangeY", 2.0 ], 1
                        "a fixed azimuth", fix [ "azimuth", 30.0 ] full, 1
                        "an azimuth for each group", grouped [ "azimuth"; "range" ] full, 3
                        "an ellipse for each group", grouped [ "azimuth"; "ratio" ] full, 4
                        "axes for each group", Covariance.alongAxes exponential |> grouped [ "rangeX"; "rangeY" ], 2
                        "a sum", Sum [ Covariance.gaussian; exponential ] |> Covariance.anisotropic, 4
                        "a linear variogram", Covariance.withNugget Covariance.linear, 2
                    ] do
                    test name {
                        Expect.equal
                            (fitted model |> byChiSquared Isotropy.likelihoodRatioWith |> freedom)
                            expected
                            name
                    }
                test "space" {
                    let survey = replicates (fix truth exponential) (scattered 3 70) 0
                    for model in [ exponential; full ] do
                        Expect.equal
                            (reml Trend.constant model survey |> byChiSquared Isotropy.likelihoodRatioWith |> freedom)
                            5
                            "freedom"
                }
            ]
        test "a fuller fit that is below the simpler is restarted" {
            let start = Parameters.start (truth @ [ "ratio", 0.05; "azimuth", 70.0 ]) full |> ok
            let poor =
                Likelihood.exact Trend.constant start survey
                |> Fit.maximizeWith { FitOptions.standard with MaxIterations = 0 }
                |> ok
            let test = Isotropy.likelihoodRatioWith RatioOptions.asymptotic poor |> ok
            Expect.isLessThan poor.LogLikelihood test.Simpler.LogLikelihood "the start is poor"
            Expect.isGreaterThan test.Fuller.LogLikelihood test.Simpler.LogLikelihood "the restart is not"
        }
        test "both Vecchia fits have the same neighbours" {
            let fit = Likelihood.vecchia 8 Trend.constant full survey |> maximize
            let test = Isotropy.likelihoodRatioWith RatioOptions.asymptotic fit |> ok
            let same =
                [ for p in test.Simpler.Parameters -> p.Name, p.Value ] @ [ "ratio", 1.0; "azimuth", 0.0 ]
            close
                1e-9
                "the null within the alternative"
                (Likelihood.value same fit.Likelihood |> ok)
                test.Simpler.LogLikelihood
        }
        test "the bootstrap is the same on any number of threads, and finds a strong anisotropy" {
            let model =
                fix [ "variance", 1.0; "range", 20.0; "nugget", 0.01; "ratio", 0.05; "azimuth", 45.0 ] full
            let run threads fit =
                let options: RatioOptions =
                    { RatioOptions.standard with
                        Simulations = 9
                        Seed = 4
                        Execution = { serial with Threads = threads }
                    }
                (Isotropy.likelihoodRatioWith options fit |> ok).Result
            Expect.equal (run 3 (fitted full)) (run 1 (fitted full)) "threads"
            let strong = replicates model (lattice 8) 0 |> reml Trend.constant full |> run 2
            Expect.equal (strong.PValue, strong.Simulations) (0.1, 9) "no simulation is as extreme"
            Expect.isLessThan strong.AsymptoticPValue.Value 1e-3 "asymptotic"
        }
        test "refusals" {
            fitted (fix [ "ratio", 0.5 ] full) |> Isotropy.likelihoodRatio |> refuses "fixes its anisotropy"
            fitted Covariance.none |> Isotropy.likelihoodRatio |> refuses "no surface"
            replicates (fix truth exponential) (scattered 1 30) 0
            |> reml Trend.constant full
            |> Isotropy.likelihoodRatio
            |> refuses "line"
            fitted full
            |> Isotropy.likelihoodRatioWith { RatioOptions.standard with Simulations = -1 }
            |> refuses "simulations"
        }
    ]

let private nugget =
    [
        test "the large-sample p-value is half the tail, from either side" {
            let noisy, clean = fitted exponential, fitted Covariance.exponential
            let expected = 2.0 * (noisy.LogLikelihood - clean.LogLikelihood)
            for fit in [ noisy; clean ] do
                let test = byChiSquared NoNugget.likelihoodRatioWith fit
                close 1e-5 "statistic" expected test.Statistic
                close 1e-4 "p-value" (MathNet.Numerics.Distributions.Normal.CDF(0.0, 1.0, -sqrt expected)) test.PValue
        }
        test "mixtures have the published 5% points" {
            close 1e-4 "one variance" 0.05 (LikelihoodRatio.mixture 1 1 2.706)
            close 1e-4 "and a free parameter" 0.05 (LikelihoodRatio.mixture 2 1 5.138)
            close 1e-4 "two variances" 0.05 (LikelihoodRatio.mixture 2 2 4.231)
        }
        test "refusals" {
            fitted (fix [ "nugget", 0.1 ] exponential) |> NoNugget.likelihoodRatio |> refuses "fixed above zero"
            let repeated = Sites.select (Array.append [| 0 |] [| 0..68 |]) survey.Sites
            Survey.create repeated survey.Values
            |> ok
            |> reml Trend.constant exponential
            |> NoNugget.likelihoodRatio
            |> refuses "proves a nugget"
        }
    ]

let private comparison =
    [
        testList
            "the fuller model, at the values found for it, is the simpler one"
            [
                let matern = Covariance.withNugget Covariance.matern
                let axes = Covariance.alongAxes exponential
                for name, simple, fuller, bounds in
                    [
                        "a fixed value", fix [ "range", 1.0 ] exponential, exponential, 0
                        "exponential in Matérn", exponential, matern, 0
                        "Whittle in Matérn", Covariance.whittle, matern, 1
                        "Gaussian in powered",
                        Covariance.withNugget Covariance.gaussian,
                        Covariance.withNugget Covariance.poweredExponential,
                        1
                        "linear in power", Covariance.linear, Covariance.power, 0
                        "axes in an ellipse", fix [ "rangeX", 1.0; "rangeY", 3.0 ] axes, full, 0
                        "a fixed azimuth in axes", fix [ "azimuth", 0.0; "range", 3.0 ] full, axes, 0
                        "common in separate",
                        Covariance.byGroup "group" [] exponential,
                        Covariance.byGroup "group" [ "variance" ] exponential,
                        0
                        "an added surface", exponential, Sum [ Covariance.spherical; exponential ], 1
                        "no surface", Covariance.none, exponential, 1
                        "an added effect", exponential, Covariance.withRandomEffect "block" exponential, 1
                    ] do
                    test name {
                        let inner = fitted simple
                        let likelihood = Likelihood.withCovariance fuller inner.Likelihood
                        let outer = Likelihood.problem serial likelihood |> ok
                        let nesting = Expect.wantSome (Nesting.tryFind inner.Problem outer) "nested"
                        let values =
                            Nesting.embed
                                nesting
                                outer.Layout
                                inner.Results.Values
                                (Array.create outer.Layout.Slots.Length 3.0)
                        let named = Array.zip (outer.Layout.Slots |> Array.map _.Name) values
                        close 1e-7 "likelihood" inner.LogLikelihood (Likelihood.value named likelihood |> ok)
                        Expect.equal nesting.OnBounds bounds "on bounds"
                        Expect.isNone (Nesting.tryFind outer inner.Problem) "not the other way"
                    }
            ]
        test "models that are not nested are ranked, and their test is refused" {
            for other in
                [
                    Covariance.spherical
                    Covariance.byGroup "group" [ "variance" ] exponential
                    fix [ "ratio", 0.5 ] full
                    Covariance.withMetric CityBlock full
                ] do
                let fits = [ fitted exponential; fitted other ]
                let comparison = Comparison.ofFits fits |> ok
                Expect.isEmpty comparison.Pairs "pairs"
                allClose 1e-12 "AIC" (fits |> List.map _.Aic |> List.sort) (comparison.Ranking |> List.map _.Aic)
                Comparison.test fits[0] fits[1] |> refuses "not nested"
        }
        test "ML tests nested trends, and REML refuses them" {
            let flat, sloping =
                ml Trend.constant exponential survey, ml Trend.linear exponential survey
            let test = Comparison.test sloping flat |> ok
            close 1e-6 "p-value" (exp (flat.LogLikelihood - sloping.LogLikelihood)) test.AsymptoticPValue.Value
            Comparison.test (ml (Trend.ofTerms [ Term.Factor "group" ]) exponential survey) sloping
            |> refuses "not nested"
            Comparison.ofFits [ fitted exponential; reml Trend.linear exponential survey ] |> refuses "by ML"
            Comparison.ofFits [ fitted exponential; flat ] |> refuses "mix ML and REML"
            Comparison.ofFits [ flat; ml Trend.constant exponential (fields 70 1) ] |> refuses "different data"
            Comparison.ofFits [ flat ] |> refuses "at least two"
        }
        test "two ways to write one trend rank alike under REML" {
            let inUnits scale =
                let sites =
                    Sites.withCovariate "east" (survey.Sites.Coordinates 0 |> Array.map ((*) scale)) survey.Sites
                Survey.create sites survey.Values
                |> ok
                |> reml (Trend.ofTerms [ Term.Covariate "east" ]) exponential
            let fits = [ inUnits 1.0; inUnits 1000.0 ]
            close 1e-6 "as reported" (log 1000.0) (fits[0].LogLikelihood - fits[1].LogLikelihood)
            allClose
                1e-7
                "as ranked"
                [ fits[0].Aic; fits[0].Aic ]
                ((Comparison.ofFits fits |> ok).Ranking |> List.map _.Aic)
        }
        test "Vecchia fits are compared on common neighbours" {
            let fit neighbours model =
                Likelihood.vecchia neighbours Trend.constant model survey |> maximize
            let stretched = fit 10 full
            let test =
                (Comparison.testWith RatioOptions.asymptotic (fit 4 exponential) stretched |> ok).Result
            close 1e-4 "statistic" (byChiSquared Isotropy.likelihoodRatioWith stretched).Statistic test.Statistic
            Expect.stringContains test.Warnings.Head "common neighbours" "warning"
        }
        test "the eight models of Haskard's Table 1 nest as the paper says" {
            let matern = Covariance.withNugget Covariance.matern
            let stretched = Covariance.anisotropic matern
            let survey =
                replicates (fix truth exponential |> Covariance.byGroup "block" []) (scattered 2 100) 0
            let fit (model, separate) =
                Likelihood.exact Trend.constant (Covariance.byGroup "block" separate model) survey
                |> Likelihood.restricted
                |> Fit.maximizeWith { FitOptions.standard with Search = false; MaxIterations = 10; Execution = serial }
                |> ok
            let own =
                [
                    []
                    [ "variance" ]
                    [ "variance"; "range" ]
                    [ "range" ]
                    [ "range"; "smoothness" ]
                    [ "range"; "ratio" ]
                ]
            let models =
                [ matern, [ "variance" ]; matern, [ "range" ] ]
                @ [ for names in own -> stretched, "azimuth" :: names ]
            let pairs =
                (List.map fit models |> Comparison.ofFitsWith RatioOptions.asymptotic |> ok).Pairs
                |> List.map (fun pair -> pair.SimplerIndex + 1, pair.FullerIndex + 1, freedom pair.Outcome)
            Expect.containsAll
                pairs
                [ 1, 4, 6; 2, 6, 6; 3, 6, 4; 4, 5, 4; 6, 5, 4; 6, 7, 4; 6, 8, 4 ]
                "the paper's tests"
            Expect.isFalse
                (pairs |> List.exists (fun (a, b, _) -> (a, b) = (4, 7) || (a, b) = (1, 6)))
                "pairs that do not nest"
        }
    ]

[<Tests>]
let tests =
    testList
        "LikelihoodRatio"
        [ testList "isotropy" isotropy; testList "nugget" nugget; testList "comparison" comparison ]
