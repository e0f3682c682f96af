module Geostat.Core.Tests.LikelihoodTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases

let private evaluate information engine case =
    likelihoodOf engine case |> Likelihood.evaluate information [] |> ok

/// Small enough to step over no kink of the city-block metric.
let private step = 1e-6

let private checkScore (likelihood: Likelihood) (fit: Fit) =
    let evaluation = Likelihood.evaluate Information.Average [] likelihood |> ok
    let difference name =
        let at by =
            Likelihood.value [ name, fit[name].Value + by ] likelihood |> ok
        (at step - at -step) / (2.0 * step)
    allClose 2e-5 "score" (Array.map difference evaluation.Names) evaluation.Score

let private intrinsic dimension =
    gen {
        let! slope, power, nugget = Gen.zip3 (between 0.2 2.0) (between 0.3 1.9) (between 0.05 0.5)
        let geometry =
            { Geometry.isotropic with
                Anisotropy = if dimension = 2 then AlongAxes(Free, StartAt 1.7, Free) else Isotropic Free
            }
        return Sum [ Intrinsic(StartAt slope, StartAt power, geometry); Nugget(StartAt nugget) ]
    }

let private intrinsicCases =
    caseOf intrinsic |> Gen.map (fun case -> { case with Method = Method.Reml; Trend = Trend.linear })

[<Tests>]
let tests =
    testList
        "likelihood"
        [
            property "the value and the trend are those of the dense formulae" 60 (caseOf withEffects) (fun case ->
                let dense, fit = Reference.Dense case, fitAt Engine.Exact case
                close
                    1e-10
                    "log-likelihood"
                    dense.LogLikelihood
                    (likelihoodOf Engine.Exact case |> Likelihood.value [] |> ok)
                allClose 1e-8 "coefficients" dense.Coefficients (fit.Coefficients |> List.map _.Value)
                allClose
                    1e-8
                    "standard errors"
                    dense.StandardErrors
                    (fit.Coefficients |> List.map _.StandardError.Value))

            property "the score matches finite differences" 60 (caseOf withEffects) (fun case ->
                let fit = fitAt Engine.Exact case
                checkScore (likelihoodOf Engine.Exact { case with Model = fit.Restart }) fit)

            property "both informations are those of the dense formulae" 20 (caseOf withEffects) (fun case ->
                let fit = fitAt Engine.Exact case
                let case = { case with Model = fit.Restart }
                let dense, expected =
                    Reference.Dense case, evaluate Information.Expected Engine.Exact case
                let matrix name by =
                    Reference.covariance
                        true
                        (Reference.moved fit name by case).Model
                        case.Survey.Sites
                        case.Survey.Sites
                let slopes =
                    expected.Names |> Array.map (fun name -> (matrix name 1e-4 - matrix name -1e-4) / 2e-4)
                let entries (entry: Matrix<float> -> Matrix<float> -> float) =
                    [
                        for a in slopes do
                            for b in slopes -> 0.5 * entry a b
                    ]
                allClose
                    1e-5
                    "expected"
                    (entries (fun a b -> (dense.Q * a * dense.Q * b).Trace()))
                    (Seq.concat expected.Information)
                allClose
                    1e-5
                    "average"
                    (entries (fun a b -> (a * dense.Py) * (dense.P * (b * dense.Py))))
                    (Seq.concat (evaluate Information.Average Engine.Exact case).Information))

            property
                "REML ignores any added trend"
                30
                (Gen.zip (caseOf withEffects) (between -1e4 1e4))
                (fun (case, size) ->
                    let case = { case with Method = Method.Reml; Trend = Trend.quadratic }
                    let x = case.Survey.Sites.Coordinates 0
                    let tilted =
                        Array.map2 (fun value x -> value + size * (1.0 + x - 0.1 * x * x)) case.Survey.Values x
                    let before, after =
                        evaluate Information.Average Engine.Exact case,
                        evaluate
                            Information.Average
                            Engine.Exact
                            { case with Survey = { case.Survey with Response = tilted } }
                    close 1e-9 "log-likelihood" before.LogLikelihood after.LogLikelihood
                    allClose 1e-7 "score" before.Score after.Score)

            property "an intrinsic model has the likelihood of the contrasts" 20 intrinsicCases (fun case ->
                let sites = case.Survey.Sites
                let x = Reference.design case.Trend sites
                let known = CreateMatrix.DenseOfDiagonalArray(Reference.knownVariances case.Survey)
                let contrasts =
                    x
                        .QR(Factorization.QRMethod.Full)
                        .Q.SubMatrix(0, sites.Count, x.ColumnCount, sites.Count - x.ColumnCount)
                let v =
                    (contrasts.Transpose() * (Reference.covariance true case.Model sites sites + known) * contrasts)
                        .Cholesky()
                let w = contrasts.Transpose() * CreateVector.DenseOfArray case.Survey.Values
                let expected =
                    -0.5
                    * (float w.Count * log (2.0 * System.Math.PI)
                       + v.DeterminantLn
                       + w * v.Solve w
                       + (x.Transpose() * x).Cholesky().DeterminantLn)
                close 1e-8 "log-likelihood" expected (likelihoodOf Engine.Exact case |> Likelihood.value [] |> ok)
                let fit = fitAt Engine.Exact case
                let evaluation = evaluate Information.Average Engine.Exact case
                let difference name =
                    [ 1.0; -1.0 ]
                    |> List.sumBy (fun sign ->
                        sign
                        * (likelihoodOf Engine.Exact case
                           |> Likelihood.value [ name, fit[name].Value + sign * 1e-4 ]
                           |> ok)
                        / 2e-4)
                allClose 1e-4 "score" (Array.map difference evaluation.Names) evaluation.Score)

            property "Vecchia with every neighbour is exact" 40 (caseOf stationary) (fun case ->
                let exact, vecchia =
                    evaluate Information.Expected Engine.Exact case,
                    evaluate Information.Expected (Engine.Vecchia 50) case
                close 1e-10 "log-likelihood" exact.LogLikelihood vecchia.LogLikelihood
                allClose 1e-7 "score" exact.Score vecchia.Score
                if case.Method = Method.Ml then
                    allClose 1e-7 "information" (Seq.concat exact.Information) (Seq.concat vecchia.Information))

            property
                "Vecchia's score matches finite differences"
                40
                (Gen.zip (caseOf stationary) (Gen.choose (1, 9)))
                (fun (case, neighbours) ->
                    let fit = fitAt (Engine.Vecchia neighbours) case
                    checkScore (Likelihood.withCovariance fit.Restart fit.Likelihood) fit)

            property
                "pooled subsets add their likelihoods"
                20
                (caseOf (fun d -> surface d |> Gen.map (fun s -> Sum [ s; Nugget(Fixed 0.2) ])))
                (fun case ->
                    let case = { case with Trend = KnownMean 5.0 }
                    let parts = Partition.blocks 3 case.Survey.Sites.Axes
                    let expected =
                        parts
                        |> Array.sumBy (fun part ->
                            (Reference.Dense { case with Survey = Survey.select part case.Survey }).LogLikelihood)
                    close
                        1e-10
                        "log-likelihood"
                        expected
                        (likelihoodOf Engine.Exact case |> Likelihood.pooled 3 |> Likelihood.value [] |> ok))

            test "rows longer than a stretch, on several threads, match the dense formula" {
                let sites = sitesIn 2 330 5
                let model =
                    Sum
                        [
                            Spatial(
                                StartAt 1.0,
                                Exponential,
                                { Geometry.isotropic with Anisotropy = Ellipse(StartAt 3.0, StartAt 0.5, StartAt 40.0) }
                            )
                            Nugget(StartAt 0.2)
                            RandomEffect("block", StartAt 0.3)
                        ]
                let case =
                    {
                        Survey = Survey.create sites (valuesAt sites 5) |> ok
                        Trend = Trend.linear
                        Model = model
                        Method = Method.Reml
                        Seed = 0
                    }
                let fit = fitAt Engine.Exact case
                close 1e-10 "log-likelihood" (Reference.Dense case).LogLikelihood fit.LogLikelihood
                checkScore (likelihoodOf Engine.Exact case) fit
            }

            test "the expected information gives Mardia and Marshall's example 2" {
                let column = sample "lattice-10x10.csv"
                let model =
                    Covariance.withNugget Covariance.spherical
                    |> Parameters.start [ "variance", 1.0; "range", 3.0; "nugget", 0.1 ]
                    |> ok
                let likelihood =
                    Survey.create (Sites.ofXY (column "x") (column "y")) (column "z")
                    |> ok
                    |> Likelihood.exact Trend.constant model
                let fit =
                    Fit.maximizeWith
                        { FitOptions.standard with MaxIterations = 0; Information = Information.Expected }
                        likelihood
                    |> ok
                let correlation a b = fit.Correlation(a, b).Value
                allClose
                    0.005
                    "correlations"
                    [ -0.75; 0.11; 0.23 ]
                    [ correlation "variance" "nugget"; correlation "variance" "range"; correlation "range" "nugget" ]
            }
        ]
