module Geostat.Core.Tests.KrigingTests

open Expecto
open FsCheck.FSharp
open Geostat.Core
open Geostat.Core.Tests.Cases

let private targetsOf (case: Case) =
    sitesIn case.Survey.Sites.Dimension 21 (case.Seed + 7)
let private variances (predictions: Predictions) =
    predictions.StandardError |> Array.map (fun s -> s * s)
let private from neighbourhood =
    { KrigingOptions.standard with Neighbourhood = neighbourhood }
let private measuring = { KrigingOptions.standard with Target = Target.Measurement }

/// Kriges some observations from the others, with a fit of those others alone.
let private withheld (case: Case) (fold: int[]) =
    let others =
        Survey.select (Array.except fold [| 0 .. case.Survey.Count - 1 |]) case.Survey
    fitAt Engine.Exact { case with Survey = others }
    |> Validation.against KrigingOptions.standard (Survey.select fold case.Survey)
    |> ok
    |> _.Predictions

let private meuseFit engine =
    let model =
        Covariance.withNugget Covariance.exponential
        |> Parameters.fix [ "variance", 0.6; "range", 450.0; "nugget", 0.04 ]
        |> ok
    Likelihood.create engine Trend.constant model meuse.Value |> Fit.maximize |> ok

[<Tests>]
let tests =
    testList
        "kriging"
        [
            property "predictions are those of the dense formulae" 50 (caseOf withEffects) (fun case ->
                let mean, covariance = (Reference.Dense case).Krige(targetsOf case)
                let predictions = fitAt Engine.Exact case |> Kriging.predict (targetsOf case) |> ok
                allClose 1e-8 "mean" mean predictions.Mean
                allClose 1e-8 "variance" (covariance.Diagonal()) (variances predictions))

            property
                "the variance is never negative, and never grows with more data"
                40
                (caseOf withEffects)
                (fun case ->
                    let at (survey: Survey) =
                        fitAt Engine.Exact { case with Survey = survey }
                        |> Kriging.predict case.Survey.Sites
                        |> ok
                        |> variances
                    for all, fewer in Array.zip (at case.Survey) (at (Survey.select [| 0..23 |] case.Survey)) do
                        Expect.isTrue (all >= 0.0 && all <= fewer + 1e-10) $"{all} against {fewer}")

            property "exact honours the data, and is a measurement elsewhere" 20 (caseOf withEffects) (fun case ->
                let fit, exact =
                    fitAt Engine.Exact case, { KrigingOptions.standard with Target = Target.Exact }
                let known = Reference.knownVariances case.Survey
                let sure =
                    case.Survey
                    |> Survey.select ([| 0 .. known.Length - 1 |] |> Array.filter (fun i -> known[i] = 0.0))
                let atData = Kriging.predictWith exact sure.Sites fit |> ok
                Expect.equal (atData.Mean, Array.max atData.StandardError) (sure.Values, 0.0) "at the data"
                let elsewhere options =
                    (Kriging.predictWith options (targetsOf case) fit |> ok).StandardError
                Expect.equal (elsewhere exact) (elsewhere measuring) "elsewhere")

            test "exact gives the mean of repeated readings" {
                let survey =
                    Survey.create (Sites.ofX [ 0.0; 1.0; 1.0; 3.0 ]) [ 1.0; 2.0; 4.0; 1.0 ] |> ok
                let model =
                    Covariance.withNugget Covariance.exponential
                    |> Parameters.fix [ "variance", 1.0; "range", 1.0; "nugget", 0.5 ]
                    |> ok
                let fit = Likelihood.exact Trend.constant model survey |> Fit.maximize |> ok
                Expect.equal
                    (Kriging.predictWith { measuring with Target = Target.Exact } (Sites.ofX [ 1.0 ]) fit |> ok).Mean
                    [| 3.0 |]
                    "mean"
            }

            test "a linear variogram on a line interpolates as a Brownian bridge" {
                let survey =
                    Survey.create (Sites.ofX [ 0.0; 4.0; 5.0; 9.0 ]) [ 1.0; 3.0; 2.0; 7.0 ] |> ok
                let fit =
                    Likelihood.exact Trend.constant (Parameters.fix [ "slope", 0.5 ] Covariance.linear |> ok) survey
                    |> Likelihood.restricted
                    |> Fit.maximize
                    |> ok
                let predictions = Kriging.predict (Sites.ofX [ 1.0; 109.0 ]) fit |> ok
                allClose 1e-9 "mean" [ 1.5; 7.0 ] predictions.Mean
                allClose 1e-9 "variance" [ 0.75; 100.0 ] (variances predictions)
            }

            property "a block is the average of its points" 20 (caseOf stationary) (fun case ->
                let dimension, centre =
                    case.Survey.Sites.Dimension, Sites.select [| 0 |] (targetsOf case)
                let copies = Sites.select (Array.zeroCreate (pown 2 dimension)) centre
                let corners =
                    { copies with
                        Axes =
                            copies.Axes
                            |> Array.mapi (fun axis ->
                                Array.mapi (fun i x -> x + (if (i >>> axis) % 2 = 0 then -0.5 else 0.5)))
                    }
                let mean, covariance = (Reference.Dense case).Krige corners
                for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 50 ] do
                    let options =
                        { from neighbourhood with
                            Block = Some { Size = List.replicate dimension 2.0; Points = 2 }
                        }
                    let block = fitAt Engine.Exact case |> Kriging.predictWith options centre |> ok
                    allClose
                        1e-8
                        "block"
                        [ Seq.average mean; Seq.average (covariance.Enumerate()) ]
                        [ block.Mean[0]; (variances block)[0] ])

            property "with every neighbour, the local and joint forms are exact" 30 (caseOf stationary) (fun case ->
                let predict neighbourhood =
                    fitAt Engine.Exact case |> Kriging.predictWith (from neighbourhood) (targetsOf case) |> ok
                let all, local, joint =
                    predict Neighbourhood.All, predict (Neighbourhood.Nearest 70), predict (Neighbourhood.Joint 70)
                allClose 1e-8 "local mean" all.Mean local.Mean
                allClose 1e-8 "local error" all.StandardError local.StandardError
                allClose 1e-4 "joint mean" all.Mean joint.Mean
                // Four and a half standard deviations of an estimate from 512 draws.
                allClose
                    0.14
                    "joint error"
                    (Array.create 21 1.0)
                    (Array.map2 (/) joint.StandardError all.StandardError))

            test "the joint form carries information across a gap" {
                let grid = Grid.covering 60.0 meuse.Value.Sites |> ok |> Grid.sites
                let predict neighbourhood =
                    meuseFit Engine.Exact |> Kriging.predictWith (from neighbourhood) grid |> ok
                let all, joint = predict Neighbourhood.All, predict (Neighbourhood.Joint 10)
                let miss (other: Predictions) =
                    Array.map2 (fun a b -> (a - b) ** 2.0) all.Mean other.Mean |> Array.average
                Expect.isLessThan
                    (miss (predict (Neighbourhood.Joint 30)))
                    (0.25 * miss joint)
                    "more neighbours come closer"
                close
                    0.03
                    "mean standard error"
                    1.0
                    (Array.average (Array.map2 (/) joint.StandardError all.StandardError))
            }

            test "repeated targets and targets on the data do not break the joint form" {
                let model =
                    Covariance.gaussian |> Parameters.fix [ "variance", 0.6; "range", 100.0 ] |> ok
                let fit =
                    Likelihood.vecchia 20 Trend.constant model meuse.Value |> Fit.maximize |> ok
                let predictions =
                    Kriging.predict (Sites.select (Array.init 465 (fun i -> i % 155)) meuse.Value.Sites) fit |> ok
                allClose 1e-6 "mean" (Array.replicate 3 meuse.Value.Values |> Array.concat) predictions.Mean
                Expect.isLessThan (Array.max predictions.StandardError) 1e-4 "standard error"
            }

            test "strips and batches of a map join to the last bit" {
                let grid = Grid.covering 77.0 meuse.Value.Sites |> ok
                for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 12 ] do
                    let run batches =
                        meuseFit Engine.Exact
                        |> Kriging.stream (from neighbourhood) batches
                        |> Seq.collect (ok >> fun p -> Seq.zip p.Mean p.StandardError)
                        |> List.ofSeq
                    Expect.equal
                        (run ([ 1..3 ] |> Seq.collect (fun k -> Grid.strip k 3 grid |> ok |> Grid.batches 101)))
                        (run [ Grid.sites grid ])
                        "joined"
            }

            test "back-transforms and probabilities are those of the lognormal" {
                let predictions =
                    Predictions.normal (ResponseScale.ofTransform Transform.Log) (Sites.ofX [ 0.0 ]) [| 1.2 |] [| 0.7 |]
                let law = MathNet.Numerics.Distributions.LogNormal(1.2, 0.7)
                let lower, upper = Predictions.backInterval 0.9 predictions |> ok
                let actual =
                    [
                        Predictions.backMedian predictions
                        Predictions.backMean predictions
                        lower
                        upper
                        Predictions.probabilityAbove 5.0 predictions |> ok
                    ]
                allClose
                    1e-10
                    "summaries"
                    [
                        law.Median
                        law.Mean
                        law.InverseCumulativeDistribution 0.05
                        law.InverseCumulativeDistribution 0.95
                        1.0 - law.CumulativeDistribution 5.0
                    ]
                    (Seq.concat actual)
                let inTens =
                    { predictions with
                        Mean = [| 1.2 / log 10.0 |]
                        StandardError = [| 0.7 / log 10.0 |]
                        Transform = Transform.Log10
                    }
                allClose 1e-12 "base ten" [ law.Mean ] (Predictions.backMean inTens)
                Expect.equal (Predictions.probabilityAbove -1.0 predictions |> ok) [| 1.0 |] "below the domain"
            }

            test "bad targets are refused" {
                let fit = meuseFit Engine.Exact
                Kriging.predict (Sites.ofX [ 1.0 ]) fit |> refuses [ "coordinates" ]
                Kriging.predict (Sites.ofXY [ nan ] [ 1.0 ]) fit |> refuses [ "row 1" ]
                Kriging.predictWith
                    { measuring with Block = Some { Size = [ 1.0; 1.0 ]; Points = 2 } }
                    meuse.Value.Sites
                    fit
                |> refuses [ "signal" ]
                Grid.covering 0.01 meuse.Value.Sites |> refuses [ "cell size"; "billion" ]
                Grid.covering 0.0 meuse.Value.Sites |> refuses [ "cell size" ]
            }

            property "leave-one-out and folds in closed form equal refitting" 15 (caseOf withEffects) (fun case ->
                let fit = fitAt Engine.Exact case
                let check (validation: Validation) (fold: int[]) =
                    let expected = withheld case fold
                    allClose 1e-7 "mean" expected.Mean (fold |> Array.map (fun i -> validation.Predictions.Mean[i]))
                    allClose
                        1e-7
                        "error"
                        expected.StandardError
                        (fold |> Array.map (fun i -> validation.Predictions.StandardError[i]))
                check (Validation.leaveOneOut fit |> ok) [| 3 |]
                let shuffled = [| 0 .. case.Survey.Count - 1 |]
                RandomStream.shuffle shuffled (RandomStream.create 4 0)
                check (Validation.folds KrigingOptions.standard 13 4 fit |> ok) (Array.splitInto 13 shuffled).[2])

            test "validation after a Vecchia fit is close to the exact one" {
                for validate in [ Validation.leaveOneOut; Validation.folds KrigingOptions.standard 5 1 ] do
                    let exact, vecchia =
                        validate (meuseFit Engine.Exact) |> ok, validate (meuseFit (Engine.Vecchia 30)) |> ok
                    allClose
                        0.01
                        "scores"
                        [ exact.Rmse; exact.Crps; exact.MeanSquaredStandardizedError ]
                        [ vecchia.Rmse; vecchia.Crps; vecchia.MeanSquaredStandardizedError ]
            }

            test "the scores of one error are their definitions" {
                let model =
                    Covariance.withNugget Covariance.spherical
                    |> Parameters.fix [ "variance", 3.0; "range", 1.0; "nugget", 1.0 ]
                    |> ok
                let fit =
                    Survey.create (Sites.ofX [ 0.0; 1.0 ]) [ 1.0; 2.0 ]
                    |> ok
                    |> Likelihood.exact (KnownMean 0.0) model
                    |> Fit.maximize
                    |> ok
                let score =
                    Validation.against KrigingOptions.standard (Survey.create (Sites.ofX [ 9.0 ]) [ 5.0 ] |> ok) fit
                    |> ok
                let cdf x =
                    MathNet.Numerics.Distributions.Normal.CDF(0.0, 2.0, x)
                let crps =
                    Seq.init 40000 (fun k -> -20.0 + 0.001 * (float k + 0.5))
                    |> Seq.sumBy (fun x -> 0.001 * (cdf x - (if x > 5.0 then 1.0 else 0.0)) ** 2.0)
                allClose
                    1e-6
                    "scores"
                    [ 5.0; 5.0; -5.0; crps; 0.0; 6.25 ]
                    [
                        score.Rmse
                        score.Mae
                        score.Bias
                        score.Crps
                        score.Coverage
                        score.MeanSquaredStandardizedError
                    ]
            }
        ]
