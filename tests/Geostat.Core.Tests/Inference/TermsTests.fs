module Geostat.Core.Tests.TermsTests

open MathNet.Numerics.LinearAlgebra
open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

/// A split plot: 3 varieties, each on 4 whole plots, each with 4 doses.
let private splitPlot =
    let random = RandomStream.create 5 0
    let plots = Array.init 12 (fun _ -> 2.0 * RandomStream.normal random)
    let label name code =
        Sites.withFactor name [ for i in 0..47 -> string (code i: int) ]
    let sites =
        scattered 2 48
        |> label "plot" (fun i -> i / 4)
        |> label "variety" (fun i -> i / 16)
        |> label "dose" (fun i -> i % 4)
    Survey.create sites [ for i in 0..47 -> plots[i / 4] + RandomStream.normal random ] |> ok

let private mixed = Covariance.withRandomEffect "plot" Covariance.none
let private treatments = Trend.ofTerms [ Term.Factor "variety"; Term.Factor "dose" ]

/// The mean of each observation's class.
let private meansBy code =
    let y = splitPlot.Values
    Array.init 48 (fun i -> [ 0..47 ] |> List.filter (fun j -> code j = code i) |> List.averageBy (fun j -> y[j]))

let private squares (a: float[]) (b: float[]) =
    Array.map2 (fun x y -> (x - y) ** 2.0) a b |> Array.sum
let private grand, plot, variety, dose =
    meansBy (fun _ -> 0), meansBy (fun i -> i / 4), meansBy (fun i -> i / 16), meansBy (fun i -> i % 4)
let private between = squares plot variety / 9.0
let private within = (squares splitPlot.Values plot - squares dose grand) / 33.0

[<Tests>]
let tests =
    testList
        "Terms"
        [
            test "Kenward-Roger gives the exact F tests of a balanced split plot" {
                let table = reml treatments mixed splitPlot |> Terms.kenwardRoger |> ok
                let exact =
                    [ squares variety grand / 2.0 / between, 2.0, 9.0; squares dose grand / 3.0 / within, 3.0, 33.0 ]
                for test, (f, numerator, denominator) in List.zip table.Tests exact do
                    close 1e-4 "F" f test.Statistic
                    close 1e-6 "denominator" denominator test.DenominatorDegreesOfFreedom.Value
                    close
                        1e-4
                        "p"
                        (1.0 - MathNet.Numerics.Distributions.FisherSnedecor.CDF(numerator, denominator, f))
                        test.PValue
            }
            test "the adjusted means of a balanced design are the plain ones" {
                let means =
                    reml treatments mixed splitPlot
                    |> AdjustedMeans.ofFactorWith serial TermMethod.KenwardRoger "variety"
                    |> ok
                allClose 1e-9 "means" [ variety[0]; variety[16]; variety[32] ] (means.Means |> List.map _.Estimate)
                close 1e-4 "error" (sqrt (between / 16.0)) means.Means.Head.StandardError.Value
                let last = List.last means.Differences
                Expect.equal (last.Level, last.Baseline) ("2", "1") "pair"
                allClose
                    1e-4
                    "difference"
                    [ variety[32] - variety[16]; sqrt (between / 8.0); 9.0 ]
                    [ last.Estimate; last.StandardError; last.DegreesOfFreedom.Value ]
            }
            test "Wald tests and adjusted means match dense generalized least squares" {
                let survey = fields 50 0
                let east = survey.Sites.Coordinates 0
                let sites = Sites.withCovariate "east" east survey.Sites
                let group, slope = Term.Factor "group", Term.Covariate "east"
                let trend = Trend.ofTerms [ group; slope; Term.Interaction [ group; slope ] ]
                let fit =
                    Survey.create sites survey.Values |> ok |> reml trend (fix truth exponential)
                let row (b: float) (e: float) = [| 1.0; b; e; b * e |]
                let x =
                    CreateMatrix.DenseOfRowArrays(Array.init 50 (fun i -> row (float (i % 2)) east[i]))
                let weighted = (denseCovariance sites).Solve(x).Transpose()
                let phi = (weighted * x).Inverse()
                let beta = phi * weighted * CreateVector.Dense survey.Values
                let table = Terms.wald fit |> ok
                allClose
                    1e-8
                    "Wald"
                    [ for j in 1..3 -> beta[j] ** 2.0 / phi[j, j] ]
                    (table.Tests |> List.map _.Statistic)
                Expect.equal table.Warnings.Length 2 "the main effects are in an interaction"
                for level, mean in List.indexed (AdjustedMeans.ofFactor "group" fit |> ok).Means do
                    let l = CreateVector.Dense(row (float level) (Array.average east))
                    allClose
                        1e-8
                        "mean"
                        [ l.DotProduct beta; sqrt (l.DotProduct(phi * l)) ]
                        [ mean.Estimate; mean.StandardError.Value ]
            }
            test "the intervals of a regression's coefficients are Student's, under ML too" {
                let survey = fields 13 0
                let restricted = reml Trend.linear Covariance.none survey
                let expected =
                    [ for c in restricted.Coefficients -> c.Value + 2.228139 * c.StandardError.Value ]
                allClose 1e-4 "REML" expected (WaldInterval.ofTrend 0.95 restricted |> ok |> List.map (snd >> snd))
                let plain = ml Trend.linear Covariance.none survey
                for c, (_, (_, upper)) in List.zip restricted.Coefficients (WaldInterval.ofTrend 0.95 plain |> ok) do
                    Expect.isGreaterThan upper (c.Value + 2.1 * c.StandardError.Value) "ML"
            }
            test "random effects solve Henderson's equations" {
                let survey = Survey.select [| 3..44 |] splitPlot
                let fit =
                    reml Trend.constant (fix [ "nugget", 0.8; "random[plot]", 3.0 ] mixed) survey
                let w =
                    CreateMatrix.Dense(42, 13, fun i j -> if j = 0 || (i + 3) / 4 = j - 1 then 1.0 else 0.0)
                let prior =
                    CreateMatrix.Dense(13, 13, fun i j -> if i = j && i > 0 then 1.0 / 3.0 else 0.0)
                let inverse = (w.TransposeThisAndMultiply w / 0.8 + prior).Inverse()
                let solution =
                    inverse * w.TransposeThisAndMultiply(CreateVector.Dense survey.Values) / 0.8
                let _, effects = RandomEffects.predict fit |> ok |> List.exactlyOne
                allClose 1e-9 "effects" (Seq.tail solution) (effects |> List.map _.Estimate)
                allClose
                    1e-9
                    "errors"
                    [ for j in 1..12 -> sqrt inverse[j, j] ]
                    (effects |> List.map _.StandardError.Value)
            }
            test "a linear variogram has differences and no level" {
                let fit =
                    fields 50 0
                    |> reml (Trend.ofTerms [ Term.Factor "group" ]) (Covariance.withNugget Covariance.linear)
                let means = AdjustedMeans.ofFactorWith serial TermMethod.Wald "group" fit |> ok
                Expect.isNone means.Means.Head.StandardError "level"
                close 1e-9 "difference" fit.Coefficients[1].StandardError.Value means.Differences.Head.StandardError
            }
            test "Wald works on any engine, and Kenward-Roger says where it cannot" {
                let survey = fields 40 0
                let vecchia =
                    Likelihood.vecchia 39 Trend.linear exponential survey |> Likelihood.restricted |> maximize
                let statistic fit =
                    (Terms.wald fit |> ok).Tests.Head.Statistic
                close 1e-3 "Wald" (statistic (reml Trend.linear exponential survey)) (statistic vecchia)
                Terms.kenwardRoger vecchia |> refuses "needs the exact likelihood"
                ml Trend.linear exponential survey |> Terms.kenwardRoger |> refuses "cannot go with ML"
                reml Trend.linear (fix truth exponential) survey |> Terms.kenwardRoger |> refuses "is fixed"
                AdjustedMeans.ofFactor "group" vecchia |> refuses "not a factor of the trend"
            }
        ]
