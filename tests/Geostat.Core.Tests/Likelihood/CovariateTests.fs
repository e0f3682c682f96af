/// Smooths, slopes and variances that vary, and effects that are found from the data.
module Geostat.Core.Tests.CovariateTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.FsCheck
open Geostat.Core.Tests.DenseModel

let private scenarios =
    gen {
        let! surface = Gen.elements [ Covariance.exponential; Covariance.anisotropic Covariance.matern ]
        let! model = Generate.withCovariateParts (Covariance.withNugget surface)
        let! joined = Gen.elements [ id; id; id; Covariance.coregionalized [] ]
        return! Generate.scenarioFor 2 (joined model)
    }

let private on count (scenario: Scenario) =
    let metric =
        NeighbourMetric.isotropic (Likelihood.problem Examples.serial scenario.Likelihood |> ok)
    { scenario with
        Likelihood = { scenario.Likelihood with Algorithm = Engine.Vecchia count; Metric = Some metric }
    }

let private asCounts (scenario: Scenario) =
    let survey = scenario.Likelihood.Survey
    let counts =
        Survey.create survey.Sites (survey.Values |> Array.map (fun y -> floor (exp (y - 4.5)))) |> ok
    { scenario with
        Likelihood = Likelihood.withResponse Response.Poisson { scenario.Likelihood with Data = counts }
    }

/// Simulated sites with the covariates `c0`, `c1` and so on.
let private sitesWith covariates count seed =
    (Cases.sitesIn 2 count seed, [ 0 .. covariates - 1 ])
    ||> List.fold (fun sum k -> Sites.withCovariate $"c{k}" (noise (seed + 10 + k) count) sum)

let private signal (sites: Sites) =
    Array.map3
        (fun a b x -> 2.0 * sin (1.5 * a) + 0.7 * a * b + 0.5 * sin x)
        sites.Covariates["c0"]
        sites.Covariates["c1"]
        (sites.Coordinates 0)

let private found names (sites: Sites) =
    Array.map2 (fun y e -> y + 0.3 * e) (signal sites) (noise 3 sites.Count)
    |> Survey.create sites
    |> ok
    |> Likelihood.exact Trend.constant (Covariance.withNugget Covariance.exponential |> Covariance.withCovariates names)
    |> Likelihood.restricted
    |> Fit.maximize
    |> ok

[<Tests>]
let tests =
    testList
        "covariates"
        [
            test "slopes, a variance and a nugget that vary are the formulas written out" {
                let sites = Cases.sitesIn 2 40 7
                let u, x, y = sites.Covariates["u"], sites.Coordinates 0, sites.Coordinates 1
                let along = [ Variation.Linear(Term.Covariate "u") ]
                let model =
                    Covariance.exponential
                    + Nugget Free
                    + RandomSlope("u", "block", Free)
                    + SpatialSlope("u", Free, Free)
                    |> Covariance.varying Varied.Variance along
                    |> Covariance.varying Varied.Nugget along
                let values =
                    [
                        "variance", 1.5
                        "range", 3.0
                        "nugget", 0.2
                        "random[u|block]", 0.03
                        "variance[u|space]", 0.02
                        "range[u|space]", 5.0
                        "logVariance[u]", 0.1
                        "logNugget[u]", -0.2
                    ]
                let entry i j =
                    let h = sqrt ((x[i] - x[j]) ** 2.0 + (y[i] - y[j]) ** 2.0)
                    1.5 * exp (0.05 * (u[i] + u[j]) - h / 3.0)
                    + u[i] * u[j] * ((if i % 5 = j % 5 then 0.03 else 0.0) + 0.02 * exp (-h / 5.0))
                    + (if i = j then 0.2 * exp (-0.2 * u[i]) else 0.0)
                let data = Cases.valuesAt sites 7
                let likelihood =
                    Survey.create sites data |> ok |> Likelihood.exact Trend.constant model |> Likelihood.restricted
                close
                    1e-9
                    "log-likelihood"
                    (restrictedLikelihood (CreateMatrix.Dense(40, 40, entry)) (CreateMatrix.Dense(40, 1, 1.0)) data)
                    (Likelihood.value values likelihood |> ok)
            }

            test "a smooth with a knot at each value is the classical smoothing spline" {
                // Its generalized covariance is |h|³, so the two differ by straight lines and a factor.
                let u = Array.init 12 (fun i -> float i + 0.3 * sin (float i))
                let basis =
                    (Spline.basis "u" u |> ok).At(Sites.ofX u |> Sites.withCovariate "u" u) |> ok
                let z, line =
                    CreateMatrix.DenseOfColumnArrays basis, CreateMatrix.DenseOfColumnArrays(Array.create 12 1.0, u)
                let rest = CreateMatrix.DenseIdentity<float> 12 - line * line.PseudoInverse()
                let unit (m: Matrix<float>) =
                    (rest * m * rest / (rest * m * rest).Trace()).ToRowMajorArray()
                let gaps = Array.pairwise u |> Array.map (fun (a, b) -> b - a)
                let q =
                    CreateMatrix.Dense(
                        12,
                        10,
                        fun i j ->
                            if i = j then 1.0 / gaps[j]
                            elif i = j + 1 then -1.0 / gaps[j] - 1.0 / gaps[j + 1]
                            elif i = j + 2 then 1.0 / gaps[j + 1]
                            else 0.0
                    )
                let r =
                    CreateMatrix.Dense(
                        10,
                        10,
                        fun i j ->
                            if i = j then (gaps[i] + gaps[i + 1]) / 3.0
                            elif abs (i - j) = 1 then gaps[max i j] / 6.0
                            else 0.0
                    )
                allClose
                    1e-8
                    "the inverse of Reinsch's penalty"
                    (unit ((q * r.Inverse() * q.Transpose()).PseudoInverse()))
                    (unit (z * z.Transpose()))
                allClose
                    1e-8
                    "the cubic"
                    (unit (CreateMatrix.Dense(12, 12, fun i j -> abs (u[i] - u[j]) ** 3.0)))
                    (unit (z * z.Transpose()))
            }

            test "the score is the slope, exactly, under Vecchia and for counts" {
                holds 25 (Laws.scoreMatchesDifferences scenarios)
                holds 25 (Laws.scoreMatchesDifferences (Gen.map (on 9) scenarios))
                holds
                    10
                    (Laws.scoreMatchesDifferences (
                        scenarios |> Gen.filter _.Likelihood.Survey.Sites.Stack.IsNone |> Gen.map asCounts
                    ))
            }

            property "Vecchia on every neighbour gives the exact likelihood and kriging" 30 scenarios (fun scenario ->
                let some = Sites.select [| 0; 2; 3 |] scenario.Likelihood.Survey.Sites
                let targets =
                    { some with Axes = some.Axes |> Array.map (Array.map ((+) 0.3)); Stack = None }
                let results neighbourhood (own: Scenario) =
                    let fit = held (Likelihood.startingAt own.Values own.Likelihood |> ok)
                    let kriged =
                        Kriging.predictWith { KrigingOptions.standard with Neighbourhood = neighbourhood } targets fit
                        |> ok
                    Array.concat [ [| fit.LogLikelihood |]; kriged.Mean; kriged.StandardError ]
                allClose
                    1e-6
                    "results"
                    (results Neighbourhood.All scenario)
                    (results (Neighbourhood.Nearest 100) (on 100 scenario)))

            test "useless, constant and copied covariates do little harm, and the real ones are named" {
                let extend (sites: Sites) =
                    sites
                    |> Sites.withCovariate "flat" (Array.create sites.Count 1.0)
                    |> Sites.withCovariate "copy" sites.Covariates["c5"]
                let data, targets = extend (sitesWith 12 200 1), extend (sitesWith 12 300 50)
                let miss fit =
                    Array.map2 (fun a b -> (a - b) ** 2.0) (Kriging.predict targets fit |> ok).Mean (signal targets)
                    |> Array.average
                    |> sqrt
                let all = found ("flat" :: "copy" :: List.init 12 (sprintf "c%d")) data
                Expect.isLessThan (miss all) (1.3 * miss (found [ "c0"; "c1" ] data)) "beside the two real ones alone"
                Expect.isLessThan (miss all) 0.5 "a signal whose standard deviation is 1.6"
                let shares = Importance.ofFit all |> ok
                Expect.equal (shares |> List.take 2 |> List.map fst) [ "c0"; "c1" ] "the most important"
                close 1e-9 "the shares" 1.0 (List.sumBy snd shares)
                let beyond (name: string) =
                    targets |> Sites.withCovariate name (Array.create 300 9.0)
                Expect.isGreaterThan
                    (Novelty.at (beyond "c0") all |> ok |> Array.min)
                    1.0
                    "beyond the data in a real one"
                Expect.isLessThan (Novelty.at (beyond "c7") all |> ok |> Array.average) 1.0 "and in a useless one"
            }
        ]
