module Geostat.Core.Tests.CoregionalTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples
open Geostat.Core.Tests.DenseModel

/// A response, a position among the sites, and whether noise is included.
type Entry = int * int * bool

type Joint =
    {
        Names: string[]
        Places: Sites
        Seen: int[][]
        Values: float[][]
        Geometry: Geometry
        IsParsimonious: bool
        Numbers: Map<string, float>
    }

    member this.Survey =
        this.Names
        |> Array.mapi (fun a name -> name, Survey.create (Sites.select this.Seen[a] this.Places) this.Values[a] |> ok)
        |> Survey.combine
        |> ok

    member this.Model =
        Covariance.withNugget (Spatial(Free, (if this.IsParsimonious then Matern Free else Exponential), this.Geometry))
        |> Covariance.coregionalized
            [
                if this.IsParsimonious then
                    "smoothness"
            ]
        |> Parameters.start (Map.toList this.Numbers)
        |> ok

    member this.Likelihood engine =
        Likelihood.create engine (Trend.ofTerms [ Term.Covariate "u" ]) this.Model this.Survey
        |> Likelihood.restricted
    member this.Entries: Entry[] =
        [|
            for a, seen in Array.indexed this.Seen do
                for i in seen -> a, i, true
        |]
    member this.Y = Array.concat this.Values

    member this.Between (rows: Entry[]) (columns: Entry[]) =
        let own name a =
            this.Numbers[$"{name}[{this.Names[a]}]"]
        let entry variance correlation a b =
            sqrt (own variance a * own variance b)
            * (if a = b then
                   1.0
               else
                   this.Numbers[$"""{correlation}[{String.concat "," (List.sort [ this.Names[a]; this.Names[b] ])}]"""])
        CreateMatrix.Dense(
            rows.Length,
            columns.Length,
            fun row column ->
                let (a, i, noisy), (b, j, otherNoisy) = rows[row], columns[column]
                let r =
                    Reference.distance this.Geometry (this.Places.Axes |> Array.map (fun axis -> axis[i] - axis[j]))
                let rho =
                    if this.IsParsimonious then
                        Reference.matern (0.5 * (own "smoothness" a + own "smoothness" b)) r
                    else
                        exp -r
                entry "variance" "correlation" a b * rho
                + (if i = j && noisy && otherNoisy then entry "nugget" "nuggetCorrelation" a b else 0.0)
        )

    member this.Design(rows: Entry[]) =
        CreateMatrix.Dense(
            rows.Length,
            2 * this.Names.Length,
            fun row column ->
                let a, i, _ = rows[row]
                if column / 2 <> a then 0.0
                elif column % 2 = 0 then 1.0
                else this.Places.Covariates["u"][i]
        )

    /// From the entries at some positions.
    member this.Krige (from: int[]) (targets: Entry[]) =
        let data = from |> Array.map (Array.get this.Entries)
        krige
            (this.Between data data)
            (this.Design data)
            (from |> Array.map (Array.get this.Y))
            (this.Between targets data)
            (this.Design targets)
            (this.Between targets targets)

    member this.All = [| 0 .. this.Y.Length - 1 |]

/// Twenty sites, the first two at one place, with gaps in every response; and two more that have no data.
let private joint =
    gen {
        let! dimension = Gen.choose (1, 3)
        let! count = Gen.choose (2, 3)
        let! seed = Gen.choose (0, 10000)
        let! isParsimonious = Gen.elements [ false; true ]
        let! anisotropy = anisotropy dimension
        let names = Array.take count [| "a"; "b"; "c" |]
        let! numbers =
            [
                for name in names do
                    $"variance[{name}]", 0.5, 3.0
                    $"nugget[{name}]", 0.05, 0.5
                    if isParsimonious then
                        $"smoothness[{name}]", 0.6, 1.4
                    for other in names |> Array.filter ((<) name) do
                        $"correlation[{name},{other}]", -0.4, 0.4
                        $"nuggetCorrelation[{name},{other}]", -0.45, 0.45
            ]
            |> Gen.collectToList (fun (name, low, high) -> between low high |> Gen.map (fun value -> name, value))
        let seen =
            Array.init count (fun a ->
                [|
                    for i in 0..19 do
                        if i % 5 <> a + 2 then
                            i
                |])
        return
            {
                Names = names
                Places =
                    sitesIn dimension 22 seed |> Sites.select (Array.init 22 (max 1)) |> Sites.withRowNumbers [ 1..22 ]
                Seen = seen
                Values = Array.init count (fun a -> noise (seed + a) seen[a].Length)
                Geometry = { Anisotropy = anisotropy; Metric = Euclidean }
                IsParsimonious = isParsimonious
                Numbers = Map.ofList numbers
            }
    }

let private value engine (case: Joint) =
    Likelihood.value [] (case.Likelihood engine) |> ok
let private unseen (case: Joint) = Sites.select [| 20; 21 |] case.Places

/// Simulated surveys of two or three responses at the same sites.
let private simulated (names: string list) count values =
    let blank = Survey.create (scattered 2 count) (Array.zeroCreate count) |> ok
    let model =
        Covariance.coregionalized [] exponential
        |> fix (
            [ "variance", 1.0; "range", 2.0; "nugget", 0.2; "correlation", 0.0; "nuggetCorrelation", 0.0 ]
            @ values
        )
    Survey.combine [ for name in names -> name, blank ]
    |> ok
    |> ml (KnownMean 0.0) model
    |> Simulation.surveys serial 3
    |> ok

[<Tests>]
let tests =
    testList
        "several responses"
        [
            property
                "the likelihood is the dense one, exactly and with every neighbour, and has its score"
                25
                joint
                (fun case ->
                    let expected =
                        restrictedLikelihood (case.Between case.Entries case.Entries) (case.Design case.Entries) case.Y
                    for engine in [ Engine.Exact; Engine.Vecchia 60 ] do
                        close 1e-8 engine.Name expected (value engine case)
                    checkScore (case.Likelihood Engine.Exact)
                    checkScore
                        { case.Likelihood(Engine.Vecchia 10) with
                            Metric = Some [| Ellipsoids.ofAxes 1.0 1.0 1.0 |]
                        })

            property
                "every point that the optimizer can reach is positive semidefinite"
                40
                (Gen.zip joint (Gen.choose (0, 9999)))
                (fun (case, seed) ->
                    let problem, random =
                        Likelihood.problem serial (case.Likelihood Engine.Exact) |> ok, System.Random seed
                    let chart = problem.Parameterization
                    let at =
                        chart.Free
                        |> Array.mapi (fun k i ->
                            if problem.Layout.Slots[i].Role.IsBetween then
                                max -1.0 (min 1.0 (3.0 * random.NextDouble() - 1.5))
                            else
                                max chart.Lower[k] (min chart.Upper[k] (3.0 * random.NextDouble() - 1.0)))
                    let values = chart.Values at
                    Expect.isOk (ParameterLayout.checkCorrelations problem.Layout values) "valid"
                    let v =
                        Assembly.between serial (problem.Kernel values) problem.Points problem.Points
                    let eigenvalues =
                        CreateMatrix.DenseOfRowArrays(Matrix.toRows v).Evd(Symmetricity.Symmetric).EigenValues
                    Expect.isGreaterThan eigenvalues[0].Real -1e-9 "the least eigenvalue"
                    allClose 1e-6 "there and back" values (chart.Values(chart.Coordinates values)))

            test "a correlation beyond the parsimonious bound, or against the others, is refused" {
                let lay names model values =
                    Layout.create (simulated names 10 [] 0).Sites (fix values model)
                let parsimonious = Covariance.coregionalized [ "smoothness" ] Covariance.matern
                // In the plane the bound is the geometric mean of the smoothnesses over their arithmetic mean.
                let within correlation =
                    lay
                        [ "a"; "b" ]
                        parsimonious
                        [ "smoothness[a]", 0.5; "smoothness[b]", 2.0; "correlation[b,a]", correlation ]
                Expect.isOk (within 0.7999) "inside"
                within 0.8001 |> refuses "from -0.8 to 0.8"
                lay [ "a"; "b"; "c" ] (Covariance.coregionalized [] exponential) [ "correlation", -0.6 ]
                |> refuses "correlation[b,c]"
                lay [ "a"; "b" ] (Covariance.coregionalized [ "range" ] exponential) []
                |> refuses "their own 'range'"
            }

            property
                "cokriging is that of the dense formula in every form, and never worse than kriging alone"
                15
                joint
                (fun case ->
                    let fit = held (case.Likelihood Engine.Exact)
                    for a, name in Array.indexed case.Names do
                        let own, targets = Fit.forResponse name fit |> ok, [| a, 20, false; a, 21, false |]
                        let means, errors = case.Krige case.All targets
                        for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 60; Neighbourhood.Joint 60 ] do
                            let found =
                                Kriging.predictWith
                                    { KrigingOptions.standard with Neighbourhood = neighbourhood }
                                    (unseen case)
                                    own
                                |> ok
                            allClose 1e-7 "means" means found.Mean
                            allClose
                                (if neighbourhood.IsJoint then 0.04 else 1e-7)
                                "errors"
                                (errors.Diagonal().PointwiseSqrt())
                                found.StandardError
                        let found = Kriging.predict (unseen case) own |> ok
                        close
                            1e-7
                            "a measurement"
                            (errors[0, 0] + case.Numbers[$"nugget[{name}]"])
                            ((Predictions.ofMeasurements found).Value.StandardError[0] ** 2.0)
                        let mean =
                            Kriging.predictAreas KrigingOptions.standard [ unseen case, [| 1.0; 1.0 |] ] own |> ok
                        close 1e-7 "an area" (0.25 * errors.RowSums().Sum()) (mean.StandardError[0] ** 2.0)
                        let alone =
                            { own.Likelihood with
                                Data = Survey.alone own.Likelihood.Survey
                                Model = Sum(Covariance.parts case.Model)
                            }
                        let settings =
                            [
                                for key, value in Map.toList case.Numbers do
                                    if key.EndsWith $"[{name}]" then
                                        key.Split('[')[0], value
                            ]
                        let single =
                            held { alone with Model = Parameters.start settings alone.Model |> ok }
                            |> Kriging.predict (unseen case)
                            |> ok
                        Expect.isLessThanOrEqual found.StandardError[0] (single.StandardError[0] + 1e-12) "no higher")

            property "validation leaves out one value, or its whole row" 8 joint (fun case ->
                let fit = held (case.Likelihood Engine.Exact) |> Fit.forResponse "b" |> ok
                for folds, isKept in
                    [
                        Folds.eachAlone, (fun (a, i, _) site -> a <> 1 || i <> site)
                        Folds.wholeRows Folds.eachAlone, (fun (_, i, _) site -> i <> site)
                    ] do
                    let expected =
                        case.Seen[1]
                        |> Array.mapi (fun k site ->
                            let mean, error =
                                case.Krige
                                    (case.All |> Array.filter (fun e -> isKept case.Entries[e] site))
                                    [| 1, site, true |]
                            (case.Values[1][k] - mean[0]) / sqrt error[0, 0])
                    allClose
                        1e-7
                        "errors"
                        expected
                        (Validation.crossValidate KrigingOptions.standard folds fit |> ok).StandardizedErrors
                    // Neighbours take only the value itself out of the trend, so the trend is left out of this part.
                    let known = held { fit.Likelihood with Mean = KnownMean 0.0 }
                    let under neighbourhood =
                        (Validation.crossValidate
                            { KrigingOptions.standard with Neighbourhood = neighbourhood }
                            folds
                            known
                         |> ok)
                            .StandardizedErrors
                    allClose 1e-7 "from neighbours" (under Neighbourhood.All) (under (Neighbourhood.Nearest 60)))

            property "joint simulations have the errors' covariance between the responses" 3 joint (fun case ->
                let fit = held (case.Likelihood Engine.Exact)
                for target, method in
                    [ Target.Signal, SimulationMethod.Cholesky; Target.Measurement, SimulationMethod.Sequential ] do
                    let options =
                        { SimulationOptions.standard with
                            Draws = 4000
                            Target = target
                            Sampling = method
                            Predecessors = 60
                        }
                    let drawn =
                        Simulation.jointConditional options (SimulationDomain.Points(unseen case)) fit
                        |> ok
                        |> List.map (fun (_, own) -> own.Values |> Array.map Array.head)
                    let means, errors =
                        case.Krige case.All [| 0, 20, target.IsMeasurement; 1, 20, target.IsMeasurement |]
                    for a, b in [ 0, 0; 0, 1; 1, 1 ] do
                        let found =
                            Array.map2 (fun x y -> (x - means[a]) * (y - means[b])) drawn[a] drawn[b] |> Array.average
                        close 0.08 "covariance" 0.0 ((found - errors[a, b]) / sqrt (errors[a, a] * errors[b, b])))

            test "zero correlations give the separate fits" {
                let survey = simulated [ "a"; "b" ] 60 [ "variance[b]", 4.0 ] 0
                let model = fix [ "range", 2.0 ] exponential
                let both =
                    reml
                        Trend.linear
                        (Covariance.coregionalized [] model |> fix [ "correlation", 0.0; "nuggetCorrelation", 0.0 ])
                        survey
                let singles =
                    [ for focus in 0..1 -> reml Trend.linear model (Survey.alone { survey with Focus = focus }) ]
                close 1e-7 "likelihood" (singles |> List.sumBy _.LogLikelihood) both.LogLikelihood
                close 1e-3 "variance" singles[1].["variance"].Value both["variance[b]"].Value
                allClose
                    1e-3
                    "trend"
                    (singles |> List.collect _.Coefficients |> List.map _.Value)
                    (both.Coefficients |> List.map _.Value)
            }

            test "the order and the units of the responses do not matter" {
                let survey =
                    simulated [ "a"; "b"; "c" ] 50 [ "correlation", 0.6; "nuggetCorrelation[a,c]", -0.5 ] 1
                let part focus factor =
                    let own = Survey.alone { survey with Focus = focus }
                    survey.Responses[focus], Survey.create own.Sites (own.Values |> Array.map ((*) factor)) |> ok
                let fit, other =
                    ml Trend.constant exponential survey,
                    Survey.combine [ part 2 1e9; part 0 1.0; part 1 1e-9 ] |> ok |> ml Trend.constant exponential
                close 1e-7 "likelihood" fit.LogLikelihood other.LogLikelihood
                close 1e-3 "correlation" fit["correlation[a,c]"].Value other["correlation[c,a]"].Value
                close 1e-3 "variance" fit["variance[c]"].Value (other["variance[c]"].Value / 1e18)
            }

            test "degenerate truths end cleanly, on a bound, and as high as the truth" {
                let truths =
                    [
                        [ "a"; "b" ], [ "correlation", -1.0 ]
                        [ "a"; "b" ], [ "correlation", 0.7; "nugget[a]", 0.0 ]
                        [ "a"; "b" ], [ "correlation", 0.7; "nugget", 0.0 ]
                        [ "a"; "b"; "c" ], [ "correlation", 1.0 ]
                        [ "a"; "b"; "c" ], [ "correlation", 0.5; "variance[b]", 0.0; "nuggetCorrelation", 0.9 ]
                    ]
                let fits =
                    [
                        for names, values in truths do
                            let surveys = simulated names 40 values
                            let truth =
                                Covariance.coregionalized [] exponential
                                |> fix (
                                    [
                                        "variance", 1.0
                                        "range", 2.0
                                        "nugget", 0.2
                                        "correlation", 0.0
                                        "nuggetCorrelation", 0.0
                                    ]
                                    @ values
                                )
                            for r in 0..5 do
                                let fit = reml Trend.constant exponential (surveys r)
                                Expect.isTrue fit.Converged $"%A{values}, field {r}"
                                Expect.isGreaterThan
                                    fit.LogLikelihood
                                    (reml Trend.constant truth (surveys r)).LogLikelihood
                                    $"%A{values}, field {r}"
                                close
                                    1e-7
                                    "the estimates are a valid model"
                                    fit.LogLikelihood
                                    (reml Trend.constant fit.Covariance (surveys r)).LogLikelihood
                                fit
                    ]
                let bound = fits |> List.find (fun fit -> fit["correlation[a,b]"].AtBound)
                Expect.equal
                    (bound["correlation[a,b]"].Value, bound["correlation[a,b]"].StandardError)
                    (-1.0, None)
                    "the bound"
                Expect.exists bound.Warnings (fun warning -> warning.Contains "on its bound") "a warning"
            }

            test "the test of independence keeps its size, and finds a correlation" {
                let rejected values count =
                    let surveys = simulated [ "a"; "b" ] 25 values
                    List.init count (fun r ->
                        let fit = surveys r |> reml Trend.constant exponential
                        (Independence.likelihoodRatioWith { RatioOptions.standard with Exceedances = 2 } fit |> ok)
                            .Result)
                    |> List.filter (fun test -> test.PValue < 0.05 && test.DegreesOfFreedom = Some 2)
                    |> List.length
                Expect.isLessThanOrEqual (rejected [] 30) 4 "size"
                Expect.equal (rejected [ "correlation", 0.9 ] 4) 4 "power"
            }

            property "the cross-variogram is the plain sum over the rows that have both" 4 joint (fun case ->
                let shared = Array.filter (fun i -> Array.contains i case.Seen[1]) case.Seen[0]
                let y a i =
                    case.Values[a][System.Array.IndexOf(case.Seen[a], i)]
                let halves =
                    [
                        for i in shared do
                            for j in shared do
                                if j < i && i > 1 then
                                    0.5 * (y 0 i - y 0 j) * (y 1 i - y 1 j)
                    ]
                let bins =
                    CrossVariogram.empirical
                        { VariogramOptions.standard with Cutoff = Some 20.0; BinWidth = Some 20.0 }
                        Trend.constant
                        case.Survey
                    |> ok
                let bin = bins |> List.find (fun bin -> (bin.First, bin.Second) = ("a", "b"))
                Expect.equal bin.Pairs (int64 halves.Length) "pairs"
                close 1e-10 "semivariance" (List.average halves) bin.Semivariance
                let far =
                    FittedVariogram.between "a" "b" (Bearing.level 0.0) [ 1e4 ] (held (case.Likelihood Engine.Exact))
                    |> ok
                close 1e-9 "the fitted sill" (case.Between [| 0, 5, true |] [| 1, 5, true |]).[0, 0] far[0])
        ]
