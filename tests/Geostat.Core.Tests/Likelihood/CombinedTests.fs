/// Every feature crossed with every other, against one dense reference.
module Geostat.Core.Tests.CombinedTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.FsCheck
open Geostat.Core.Tests.DenseModel

let private on engine (scenario: Scenario) =
    { scenario with Likelihood = { scenario.Likelihood with Algorithm = engine } }

let private valueOf (scenario: Scenario) =
    Likelihood.value scenario.Values scenario.Likelihood |> ok

let private started (scenario: Scenario) =
    Likelihood.startingAt scenario.Values scenario.Likelihood |> ok

/// Vecchia's approximation on neighbours that stay as they are when a parameter moves.
let private pinned count (scenario: Scenario) =
    let own = on (Engine.Vecchia count) scenario
    { own with
        Likelihood =
            { own.Likelihood with
                Metric = Some(NeighbourMetric.isotropic (Likelihood.problem Examples.serial own.Likelihood |> ok))
            }
    }

/// Some of the sites, moved a little, as targets of the first response.
let private targetsOf (survey: Survey) =
    let some = Sites.select [| 0; 2; 3; 5 |] survey.Sites
    { some with Axes = some.Axes |> Array.map (Array.map ((+) 0.3)); Stack = None }

let private tent = Covariance.custom "tent" (fun r -> max 0.0 (1.0 - r))

let private fails (words: string) law =
    match Expect.throwsC (fun () -> holds 100 law) id with
    | failure -> Expect.stringContains failure.Message words "the counterexample"

[<Tests>]
let tests =
    testList
        "combined"
        [
            property
                "the matrix and the likelihood are the dense ones, exactly and with every neighbour"
                150
                Generate.scenario
                (fun scenario ->
                    let case = Reference.ofScenario scenario
                    let sites = case.Survey.Sites
                    allClose
                        1e-9
                        "the matrix"
                        ((Reference.covariance true case.Model sites sites).ToRowMajorArray())
                        (Covariance.matrix scenario.Values sites scenario.Likelihood.Covariance |> ok |> Array.concat)
                    let expected = (Reference.Dense case).LogLikelihood
                    close 1e-8 "exact" expected (valueOf scenario)
                    close 1e-7 "vecchia" expected (valueOf (on (Engine.Vecchia sites.Count) scenario)))

            test "the exact score is the slope" { holds 60 (Laws.scoreMatchesDifferences Generate.scenario) }
            test "Vecchia's score is the slope" {
                holds 60 (Laws.scoreMatchesDifferences (Gen.map (pinned 9) Generate.scenario))
            }

            property "kriging is the dense formula in every form" 80 Generate.scenario (fun scenario ->
                let case = Reference.ofScenario scenario
                let targets = targetsOf case.Survey
                let means, errors = (Reference.Dense case).Krige targets
                for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 100; Neighbourhood.Joint 100 ] do
                    let options = { KrigingOptions.standard with Neighbourhood = neighbourhood }
                    let fit =
                        held (started (if neighbourhood.IsAll then scenario else on (Engine.Vecchia 100) scenario))
                    let found = Kriging.predictWith options targets fit |> ok
                    allClose 1e-6 $"{neighbourhood}: means" means found.Mean
                    allClose
                        (if neighbourhood.IsJoint then 0.04 else 1e-6)
                        $"{neighbourhood}: errors"
                        (errors.Diagonal().PointwiseSqrt())
                        found.StandardError)

            property "leave-one-out is that of the dense projection" 40 Generate.scenario (fun scenario ->
                let case = Reference.ofScenario scenario
                let dense = Reference.Dense case
                allClose
                    1e-6
                    "standardized errors"
                    [ for i in Survey.focused case.Survey -> dense.Py[i] / sqrt dense.P[i, i] ]
                    (held (started scenario) |> Validation.leaveOneOut |> ok).StandardizedErrors)

            property "simulations have the mean and the variance of kriging" 25 Generate.scenario (fun scenario ->
                let case = Reference.ofScenario scenario
                let targets = targetsOf case.Survey
                let means, errors = (Reference.Dense case).Krige targets
                for engine in [ Engine.Exact; Engine.Vecchia 100 ] do
                    let options = { SimulationOptions.standard with Draws = 2000; Predecessors = 100 }
                    let drawn =
                        held (started (on engine scenario))
                        |> Simulation.conditional options (SimulationDomain.Points targets)
                        |> ok
                    let scores =
                        drawn.Values |> Array.map (fun own -> (own[1] - means[1]) / sqrt errors[1, 1])
                    close 0.1 $"{engine.Name}: mean" 0.0 (Array.average scores)
                    close 0.13 $"{engine.Name}: variance" 1.0 (scores |> Array.averageBy (fun z -> z * z)))

            property
                "more observations give what a fit to all would at the same values"
                30
                Generate.scenario
                (fun scenario ->
                    let case, whole = Reference.ofScenario scenario, started scenario
                    let added, old =
                        Array.init case.Survey.Count id |> Array.partition (fun i -> case.Survey.Sites.Row i > 24)
                    let updated =
                        held { whole with Data = Survey.select old case.Survey }
                        |> Updating.withObservations (Survey.select added case.Survey)
                        |> ok
                    let targets = targetsOf case.Survey
                    allClose
                        1e-6
                        "means"
                        (fst ((Reference.Dense case).Krige targets))
                        (Kriging.predict targets updated |> ok).Mean)

            property
                "with families and limits, Vecchia on every neighbour is the exact engine"
                60
                Generate.latentScenario
                (fun scenario ->
                    let approximate = on (Engine.Vecchia 100) scenario
                    close 2e-3 "log-likelihood" (valueOf scenario) (valueOf approximate)
                    let predict own =
                        held (started own) |> Kriging.predict (targetsOf own.Likelihood.Survey) |> ok
                    allClose 0.02 "means" (predict scenario).Mean (predict approximate).Mean)

            test "with families and limits, the score is the slope" {
                holds 40 (Laws.scoreMatchesDifferences Generate.latentScenario)
                holds 15 (Laws.scoreMatchesDifferences (Gen.map (pinned 100) Generate.latentScenario))
            }

            test "nothing depends on the origin, the order or the bearing" {
                holds 40 (Laws.invariantToShifts Generate.scenario)
                holds 40 (Laws.invariantToOrder Generate.scenario)
                for dimension in [ 2; 3 ] do
                    holds
                        10
                        (Laws.invariantToRotations (
                            Generate.scenarioFor
                                dimension
                                (Covariance.anisotropic Covariance.matern + Covariance.spherical + Nugget Free)
                        ))
            }

            test "a fit stops where the score is zero" { holds 12 (Laws.scoreIsZeroAtMaximum Generate.scenario) }

            property "any model is fitted, averaged over, validated and simulated" 5 Generate.scenario (fun scenario ->
                let fit = Fit.maximize scenario.Likelihood |> ok
                let targets = targetsOf scenario.Likelihood.Survey
                let drawn =
                    fit |> Simulation.conditional SimulationOptions.standard (SimulationDomain.Points targets) |> ok
                Expect.all
                    (Kriging.predict targets fit |> ok).StandardError
                    (fun error -> error > 0.0 && error < infinity)
                    "standard errors"
                Expect.all drawn.Values[0] System.Double.IsFinite "draws"
                Expect.isGreaterThan (Validation.leaveOneOut fit |> ok).Crps 0.0 "the score")

            test "docs/limits.md lists what is refused" {
                let listed features =
                    features |> List.map Combinations.words |> String.concat "; "
                let rows =
                    [
                        for rule in Combinations.table ->
                            $"| {listed rule.These} | {listed rule.Those} | {rule.Because} | {rule.Instead} |"
                    ]
                let table =
                    String.concat
                        "\n"
                        ("| this | cannot go with | because | instead |" :: "| --- | --- | --- | --- |" :: rows)
                let page =
                    System.IO.File.ReadAllText(__SOURCE_DIRECTORY__ + "/../../../docs/limits.md").ReplaceLineEndings
                        "\n"
                Expect.isTrue (page.Contains $"\n\n{table}\n\n") $"The page must have this table:\n{table}"
            }

            test "every generated model is accepted, and positive definite" {
                for dimension in 1..3 do
                    for model in Gen.sampleWithSeed (FsCheck.Rnd(20UL, 2027UL)) 10 12 (Generate.covariance dimension) do
                        holds 1 (Laws.positiveDefinite dimension model)
            }

            test "the laws reject what is no covariance, and shrink the sites" {
                holds 30 (Laws.positiveDefinite 1 tent)
                fails "eigenvalue -" (Laws.positiveDefinite 2 tent)
                fails "3 sites" (Laws.positiveDefinite 1 (Covariance.custom "cubic" (fun r -> exp -(r ** 3.0))))
                fails
                    "should be"
                    (Laws.invariantToRotations (Generate.scenarioFor 2 (Covariance.ar1xAr1 + Nugget Free)))
            }

            test "a fifth coordinate counts in the search for neighbours" {
                let random = RandomStream.create 5 0
                let axes =
                    Array.init 6 (fun _ -> Array.init 300 (fun _ -> RandomStream.uniform random))
                let order = Ordering.maxMin Examples.serial axes
                let gap i j =
                    axes |> Array.sumBy (fun axis -> (axis[i] - axis[j]) ** 2.0)
                let nearest k i =
                    Array.take k order |> Array.map (gap i) |> Array.min
                for k in [ 1; 7; 60 ] do
                    close
                        1e-6
                        "the farthest comes next"
                        (Array.skip k order |> Array.map (nearest k) |> Array.max)
                        (nearest k order[k])
            }
        ]
