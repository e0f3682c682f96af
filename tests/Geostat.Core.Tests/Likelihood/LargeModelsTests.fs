module Geostat.Core.Tests.LargeModelsTests

open Expecto
open FsCheck.FSharp
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples
open Geostat.Core.Tests.DenseModel

/// A surface, a nugget and two crossed effects, perhaps by group, on 30 sites.
let private mixed =
    gen {
        let! dimension = Gen.choose (1, 3)
        let! surface = surface dimension
        let! seed = Gen.choose (0, 9999)
        let! variance = Gen.elements [ 0.4; 3.0 ]
        let! isGrouped = Gen.elements [ false; true ]
        let sites =
            sitesIn dimension 30 seed |> Sites.withFactor "plot" [ for i in 0..29 -> string (i / 3) ]
        let own = Sum [ surface; Nugget(StartAt 0.2) ]
        let model =
            Sum
                [
                    (if isGrouped then Covariance.byGroup "group" [ "nugget" ] own else own)
                    RandomEffect("block", StartAt variance)
                    RandomEffect("plot", StartAt 0.7)
                ]
        let survey = Survey.create sites (noise seed 30) |> ok
        return
            fun engine ->
                Likelihood.create engine (Trend.ofTerms [ Term.Covariate "u" ]) model survey
                |> Likelihood.restricted
    }

/// Each parameter is within so many of the other fit's standard errors of its estimate.
let private agree errors (expected: Fit) (found: Fit) =
    Expect.isTrue found.Converged "converged"
    for estimate in expected.Parameters do
        for error in Option.toList estimate.StandardError do
            close errors estimate.Name 0.0 ((found[estimate.Name].Value - estimate.Value) / error)

[<Tests>]
let tests =
    testList
        "large models"
        [
            property
                "random effects under Vecchia are exact with every neighbour, and have their score with few"
                25
                mixed
                (fun likelihood ->
                    for values in [ []; [ "random[plot]", 0.0 ] ] do
                        let exact, found =
                            Likelihood.evaluate Information.Average values (likelihood Engine.Exact) |> ok,
                            Likelihood.evaluate Information.Average values (likelihood (Engine.Vecchia 29)) |> ok
                        close 1e-9 "value" exact.LogLikelihood found.LogLikelihood
                        allClose 1e-6 "score" exact.Score found.Score
                        allClose 1e-6 "information" (Array.concat exact.Information) (Array.concat found.Information)
                    let few = likelihood (Engine.Vecchia 4)
                    checkScore
                        { few with
                            Metric = Some(NeighbourMetric.isotropic (Likelihood.problem serial few |> ok))
                        })

            property "and so are their predictions, kriging and validation" 10 mixed (fun likelihood ->
                let exact, found =
                    held (likelihood Engine.Exact), held (likelihood (Engine.Vecchia 29))
                let effects fit =
                    [
                        for _, levels in RandomEffects.predict fit |> ok do
                            for level in levels do
                                yield! [ level.Estimate; level.StandardError.Value ]
                    ]
                allClose 1e-7 "effects" (effects exact) (effects found)
                // One target has a level that is new, and none has a block.
                let known =
                    sitesIn exact.Likelihood.Survey.Sites.Dimension 3 77 |> Sites.withFactor "plot" [ "2"; "new"; "7" ]
                let targets = { known with Factors = known.Factors.Remove "block" }
                let a, b = Kriging.predict targets exact |> ok, Kriging.predict targets found |> ok
                allClose 1e-7 "means" a.Mean b.Mean
                allClose 1e-7 "errors" a.StandardError b.StandardError
                for folds in [ Folds.eachAlone; Folds.byLabel [ for i in 0..29 -> string (i / 3) ] ] do
                    let errors fit =
                        (Validation.crossValidate KrigingOptions.standard folds fit |> ok).StandardizedErrors
                    allClose 1e-6 "validation" (errors exact) (errors found)
                let options = { SimulationOptions.standard with Draws = 2000; Predecessors = 40 }
                let drawn =
                    (Simulation.conditional options (SimulationDomain.Points targets) found |> ok).Values
                for i in 0..2 do
                    let scores =
                        drawn |> Array.map (fun values -> (values[i] - a.Mean[i]) / a.StandardError[i])
                    close 0.08 "mean of the draws" 0.0 (Array.average scores)
                    close 0.12 "variance of the draws" 1.0 (scores |> Array.averageBy (fun z -> z * z)))

            test "a fit with many levels finds the exact maximum" {
                let sites =
                    scattered 2 900 |> Sites.withFactor "plot" [ for i in 0..899 -> string (i % 300) ]
                let model = Covariance.withRandomEffect "plot" exponential
                let survey = replicates (fix (("random[plot]", 0.5) :: truth) model) sites 0
                agree
                    0.15
                    (reml Trend.constant model survey)
                    (Likelihood.vecchia 30 Trend.constant model survey |> Likelihood.restricted |> maximize)
            }

            test "a power variogram under Vecchia is near the exact fit and its map" {
                let survey, model = fields 700 0, Covariance.withNugget Covariance.power
                let exact = reml Trend.constant model survey
                let found =
                    Likelihood.vecchia 30 Trend.constant model survey |> Likelihood.restricted |> maximize
                agree 0.15 exact found
                close 0.002 "likelihood" exact.LogLikelihood found.LogLikelihood
                let targets = Sites.ofXY [ 2.0; 5.0; 9.9; 12.0 ] [ 3.0; 5.0; 0.1; 12.0 ]
                let map = Fit.plugIn >> Kriging.predict targets >> ok
                let a, b = map exact, map found
                for i in 0..3 do
                    close 0.2 "mean" 0.0 ((b.Mean[i] - a.Mean[i]) / a.StandardError[i])
                    close 0.05 "error" 1.0 (b.StandardError[i] / a.StandardError[i])
            }

            test "a sample of the neighbourhoods estimates the whole, and a fit through samples ends at its maximum" {
                let sites, options =
                    scattered 2 50_000,
                    { SimulationOptions.standard with Target = Target.Measurement; Predecessors = 10 }
                let values =
                    (Simulation.ofModel options (SimulationDomain.Points sites) (fix truth exponential) |> ok).Values[0]
                let likelihood =
                    Survey.create sites values |> ok |> Likelihood.vecchia 8 Trend.constant exponential
                let fit = Fit.maximize likelihood |> ok
                let groups =
                    Conditioning.ofSample Execution.standard fit.Problem.Sample 8 fit.NeighbourMetric
                let whole, part =
                    Vecchia.evaluator serial groups fit.Kernel Detail.Value |> ok,
                    Vecchia.sampled serial 7 groups fit.Kernel Detail.Value |> ok
                Expect.equal part.Count whole.Count "count"
                close 0.005 "determinant" whole.LogDeterminant part.LogDeterminant
                close 0.05 "squares" whole.Cross[1, 1] part.Cross[1, 1]
                let at =
                    Likelihood.evaluate
                        Information.Average
                        [ for estimate in fit.Parameters -> estimate.Name, estimate.Value ]
                        fit.Likelihood
                    |> ok
                let information = Matrix.ofRows 3 at.Information
                Expect.isLessThan
                    (0.5 * Symmetric.form (Symmetric.inverse information).Value at.Score)
                    0.003
                    "the gain that is left"
            }

            test "many folds, whose trends come from one pass, are predicted as from all of the data" {
                let survey, folds = fields 800 0, Folds.spatial 60
                // With so many neighbours, what differs from kriging with all data is the trend.
                let under engine neighbourhood survey =
                    Likelihood.create engine Trend.linear (fix truth exponential) survey
                    |> maximize
                    |> Validation.crossValidate { KrigingOptions.standard with Neighbourhood = neighbourhood } folds
                    |> ok
                let near = under (Engine.Vecchia 30) (Neighbourhood.Nearest 200)
                let found = near survey
                let gaps =
                    Array.map2
                        (-)
                        (under Engine.Exact Neighbourhood.All survey).StandardizedErrors
                        found.StandardizedErrors
                Expect.isLessThan (sqrt (Vectors.inner gaps gaps / 800.0)) 0.05 "in standard errors"
                let spoilt =
                    survey.Values
                    |> Seq.mapi (fun i x -> if i = 400 then x + 50.0 else x)
                    |> Survey.create survey.Sites
                    |> ok
                close 1e-8 "a fold does not see itself" found.Predictions.Mean[400] (near spoilt).Predictions.Mean[400]
            }

            test "joint standard errors across a wide gap are within 1% of the chain's own" {
                let data =
                    scattered 2 400
                    |> fun all ->
                        Sites.select
                            [|
                                for i in 0..399 do
                                    if all.Axes[0][i] < 3.0 then
                                        i
                            |]
                            all
                let model =
                    Covariance.withNugget Covariance.matern
                    |> fix [ "variance", 1.0; "range", 1.5; "smoothness", 1.0; "nugget", 0.2 ]
                let fit = Survey.create data (noise 1 data.Count) |> ok |> ml (KnownMean 0.0) model
                let cells = Points.ofAxes ((lattice 50).Axes |> Array.map (Array.map ((*) 0.2)))
                let chain =
                    Chains.joint
                        serial
                        20
                        (Neighbourhoods.localities serial fit.Problem fit.Kernel fit.Problem.Sample).[0]
                        cells
                // Each position's weights on every innovation, written out.
                let weights = Matrix(cells.Count, cells.Count)
                for position in 0 .. cells.Count - 1 do
                    weights[position, position] <- chain.Deviations[position]
                    for at in position * chain.Size .. (position + 1) * chain.Size - 1 do
                        if chain.Neighbours[at] >= data.Count then
                            Vectors.addScaled
                                chain.Weights[at]
                                weights.Data
                                (weights.Start(chain.Neighbours[at] - data.Count))
                                weights.Data
                                (weights.Start position)
                                position
                let errors =
                    ChainVariances.find serial chain
                    |> Array.mapi (fun position found ->
                        sqrt (found / Vectors.inner (Matrix.row position weights) (Matrix.row position weights)) - 1.0)
                Expect.isLessThan
                    (sqrt (errors |> Array.averageBy (fun error -> error * error)))
                    0.01
                    "the root mean square"
            }
        ]
