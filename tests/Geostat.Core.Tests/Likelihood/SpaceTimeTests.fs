module Geostat.Core.Tests.SpaceTimeTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases
open Geostat.Core.Tests.Examples
open Geostat.Core.Tests.DenseModel

type Timed =
    {
        Form: SpaceTime
        Family: Correlation
        Geometry: Geometry
        OverTime: Correlation
        Numbers: Map<string, float>
        Data: Survey
    }

    member this.Model =
        let plain = Covariance.withNugget (Spatial(Free, this.Family, this.Geometry))
        let timed =
            if this.OverTime = Exponential then
                Covariance.inTime this.Form plain
            else
                Covariance.inTimeWith this.Form this.OverTime plain
        let known = Parameters.list timed |> List.map (fun (label, _) -> label.Name)
        timed
        |> Parameters.start (Map.toList this.Numbers |> List.filter (fun (name, _) -> List.contains name known))
        |> ok

    /// Section by section as `SpaceTime` documents it.
    member this.Between (a: Sites) (b: Sites) =
        let p = this.Numbers
        CreateMatrix.Dense(
            a.Count,
            b.Count,
            fun i j ->
                let r =
                    Reference.distance this.Geometry (Array.init a.Dimension (fun k -> a.Axes[k][i] - b.Axes[k][j]))
                let u = abs (a.Times.Value[i] - b.Times.Value[j]) / p["timeRange"]
                let rho, tau, psi =
                    Reference.correlation this.Family, Reference.correlation this.OverTime u, 1.0 + u ** p["timePower"]
                match this.Form with
                | SpaceTime.Separable -> p["variance"] * rho r * tau
                | SpaceTime.Metric -> p["variance"] * rho (sqrt (r * r + u * u))
                | SpaceTime.ProductSum ->
                    p["variance"] * rho r * tau + p["spaceVariance"] * rho r + p["timeVariance"] * tau
                | SpaceTime.Independent -> (p["spaceVariance"] + (if u = 0.0 then p["variance"] else 0.0)) * rho r
                | SpaceTime.Gneiting -> p["variance"] / psi * rho (r / psi ** (0.5 * p["interaction"]))
        )

    member this.V =
        this.Between this.Data.Sites this.Data.Sites
        + this.Numbers["nugget"] * CreateMatrix.DenseIdentity<float> this.Data.Count
    member this.Likelihood engine =
        Likelihood.create engine Trend.constant this.Model this.Data |> Likelihood.restricted

let private network dimension stations rounds seed =
    sitesIn dimension stations seed
    |> Sites.select (Array.init (stations * rounds) (fun i -> i % stations))
    |> Sites.withRowNumbers [ 1 .. stations * rounds ]
    |> Sites.withTimes [ for i in 0 .. stations * rounds - 1 -> float (i / stations) ]

let private forms =
    [ SpaceTime.Separable; SpaceTime.Metric; SpaceTime.ProductSum; SpaceTime.Gneiting ]

let private timed (forms: SpaceTime list) (isComplete: bool) =
    gen {
        let! dimension = Gen.choose (1, 3)
        let! form = Gen.elements forms
        let! seed = Gen.choose (0, 10000)
        let! shape = between 0.3 1.9
        let isProduct = form.IsSeparable || form.IsProductSum
        let! family = Gen.elements [ Exponential; Gaussian; Matern(StartAt shape); PoweredExponential(StartAt shape) ]
        let! overTime =
            Gen.elements (
                if isProduct then
                    [ Exponential; Spherical; Matern(StartAt(2.1 - shape)) ]
                else
                    [ Exponential ]
            )
        let! anisotropy = anisotropy dimension
        let! numbers =
            [
                "variance", 0.5, 2.0
                "nugget", 0.05, 0.5
                "timeRange", 1.1, 4.9
                "spaceVariance", 0.1, 1.0
                "timeVariance", 0.1, 1.0
                "timePower", 0.3, 1.9
                "interaction", 0.05, 0.6
            ]
            |> Gen.collectToList (fun (name, low, high) -> between low high |> Gen.map (fun value -> name, value))
        let whole = network dimension 7 6 seed
        let sites =
            if isComplete then
                whole
            else
                Sites.select
                    [|
                        for i in 0..41 do
                            if i % 5 <> 2 then
                                i
                    |]
                    whole
        return
            {
                Form = form
                Family = family
                Geometry = { Anisotropy = anisotropy; Metric = Euclidean }
                OverTime = overTime
                Numbers = Map.ofList numbers
                Data = Survey.create sites (noise seed sites.Count) |> ok
            }
    }

let private ones count = CreateMatrix.Dense(count, 1, 1.0)

let private simulated form values sites =
    replicates
        (Covariance.inTime form exponential
         |> fix ([ "variance", 1.0; "range", 3.0; "timeRange", 2.0; "nugget", 0.1 ] @ values))
        sites

[<Tests>]
let tests =
    testList
        "space and time"
        [
            property
                "each form has the dense likelihood, exactly and with every neighbour, and its score"
                40
                (timed forms false)
                (fun case ->
                    let expected = restrictedLikelihood case.V (ones case.Data.Count) case.Data.Values
                    for engine in [ Engine.Exact; Engine.Vecchia case.Data.Count ] do
                        close 1e-8 engine.Name expected (Likelihood.value [] (case.Likelihood engine) |> ok)
                    checkScore (case.Likelihood Engine.Exact)
                    checkScore
                        { case.Likelihood(Engine.Vecchia 9) with
                            Metric = Some [| Array.append (Ellipsoids.ofAxes 1.0 1.0 1.0) [| 2.0 |] |]
                        })

            property
                "the Kronecker structure gives the dense value, score and both informations"
                20
                (timed [ SpaceTime.Separable ] true)
                (fun case ->
                    let fast = case.Likelihood Engine.Exact
                    // Errors of zero change nothing, and rule the structure out.
                    let dense =
                        { fast with Data = Survey.withErrors (Array.zeroCreate case.Data.Count) case.Data |> ok }
                    let uses likelihood =
                        (Likelihood.problem serial likelihood |> ok).Kronecker.IsSome
                    Expect.equal (uses fast, uses dense) (true, false) "the structure"
                    for information in [ Information.Average; Information.Expected ] do
                        let a, b =
                            Likelihood.evaluate information [] dense |> ok,
                            Likelihood.evaluate information [] fast |> ok
                        close
                            1e-9
                            "value"
                            (restrictedLikelihood case.V (ones case.Data.Count) case.Data.Values)
                            b.LogLikelihood
                        allClose 1e-6 "score" a.Score b.Score
                        allClose 1e-6 "information" (Array.concat a.Information) (Array.concat b.Information))

            property
                "kriging, between the rounds and past the last, is that of the dense formula in every form"
                20
                (timed forms false)
                (fun case ->
                    let targets =
                        sitesIn case.Data.Sites.Dimension 4 1 |> Sites.withTimes [ -1.0; 2.5; 3.0; 7.0 ]
                    let means, errors =
                        krige
                            case.V
                            (ones case.Data.Count)
                            case.Data.Values
                            (case.Between targets case.Data.Sites)
                            (ones 4)
                            (case.Between targets targets)
                    let fit = held (case.Likelihood Engine.Exact)
                    for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 50; Neighbourhood.Joint 50 ] do
                        let found =
                            Kriging.predictWith
                                { KrigingOptions.standard with Neighbourhood = neighbourhood }
                                targets
                                fit
                            |> ok
                        allClose 1e-7 "means" means found.Mean
                        allClose
                            (if neighbourhood.IsJoint then 0.04 else 1e-7)
                            "errors"
                            (errors.Diagonal().PointwiseSqrt())
                            found.StandardError)

            property "a shift of all times changes nothing" 12 (timed forms false) (fun case ->
                let sites =
                    case.Data.Sites |> Sites.withTimes (case.Data.Sites.Times.Value |> Array.map ((+) 1.7e9))
                let later = { case with Data = Survey.create sites case.Data.Values |> ok }
                for engine in [ Engine.Exact; Engine.Vecchia 8 ] do
                    close
                        1e-12
                        engine.Name
                        (Likelihood.value [] (case.Likelihood engine) |> ok)
                        (Likelihood.value [] (later.Likelihood engine) |> ok))

            property
                "Gneiting's form with no interaction is a product"
                8
                (timed [ SpaceTime.Gneiting ] false)
                (fun case ->
                    let inverse =
                        CustomCorrelation("inverse", fun u -> 1.0 / (1.0 + u ** case.Numbers["timePower"]))
                    let product =
                        { case with Form = SpaceTime.Separable; OverTime = Custom(inverse, Free) }
                    close
                        1e-10
                        "value"
                        (Likelihood.value [] (product.Likelihood Engine.Exact) |> ok)
                        (Likelihood.value [ "interaction", 0.0 ] (case.Likelihood Engine.Exact) |> ok))

            test "what is not known to be positive definite is refused" {
                let plane, globe =
                    network 2 5 4 1,
                    Sites.ofLonLat [ 1.0; 2.0; 9.0 ] [ 3.0; 5.0; 4.0 ] |> Sites.withTimes [ 0.0; 1.0; 2.0 ]
                let lay sites form model =
                    Layout.create sites (Covariance.inTime form model)
                Expect.isOk (lay plane SpaceTime.Metric Covariance.spherical) "spherical in three dimensions"
                lay globe SpaceTime.Metric Covariance.spherical
                |> refuses "spherical family is not known to be positive definite"
                lay plane SpaceTime.Gneiting Covariance.spherical |> refuses "gneiting"
                lay plane SpaceTime.Metric Covariance.ar1xAr1 |> refuses "not Euclidean"
                lay plane SpaceTime.Separable Covariance.linear |> refuses "cannot go with time"
                Covariance.inTime SpaceTime.Gneiting exponential
                |> fix [ "interaction", 0.7 ]
                |> Layout.create globe
                |> refuses "0.666667"
                Covariance.inTimeWith SpaceTime.Metric Gaussian exponential
                |> Layout.create plane
                |> refuses "no correlation in time"
            }

            test "a station's neighbours hold its own history and the other stations of its round, whatever the ranges" {
                let sites = network 2 40 30 2
                let points = { Points.ofAxes sites.Axes with Times = sites.Times.Value }
                for pace in [ 1e-4; 1e4 ] do
                    let index =
                        NeighbourIndex(
                            serial,
                            Proximity.create (Array.append (Ellipsoids.ofAxes 1.0 1.0 1.0) [| pace |]) points,
                            points
                        )
                    let search, own = NeighbourSearch(index, 30), 15 * 40 + 3
                    let found =
                        Array.take (search.Find(index.Place points, own)) search.Indices |> Array.distinct
                    Expect.equal found.Length 30 "a full neighbourhood"
                    Expect.isGreaterThanOrEqual (found |> Array.filter (fun i -> i % 40 = 3)).Length 4 "history"
                    Expect.isGreaterThanOrEqual (found |> Array.filter (fun i -> i / 40 = 15)).Length 10 "round"
            }

            test "fits with no starting values reach the height of the truth, and a large one recovers it" {
                for form, values in
                    [
                        SpaceTime.Metric, []
                        SpaceTime.ProductSum, [ "spaceVariance", 0.5; "timeVariance", 0.5 ]
                        SpaceTime.Gneiting, [ "timePower", 1.5; "interaction", 0.5 ]
                    ] do
                    let likelihood =
                        simulated form values (network 2 15 12 3) 0
                        |> Likelihood.exact Trend.constant exponential
                        |> Likelihood.inTime form
                    let fit = maximize likelihood
                    Expect.isTrue fit.Converged form.Name
                    let atTruth =
                        Likelihood.value
                            ([ "variance", 1.0; "range", 3.0; "timeRange", 2.0; "nugget", 0.1 ] @ values)
                            likelihood
                        |> ok
                    Expect.isGreaterThan fit.LogLikelihood atTruth form.Name
                let fit =
                    simulated SpaceTime.Separable [] (network 2 80 70 4) 0
                    |> Likelihood.auto Trend.constant exponential
                    |> Likelihood.inTime SpaceTime.Separable
                    |> maximize
                Expect.equal fit.Likelihood.Engine Engine.Exact "5,600 observations of a complete network"
                for name, value in [ "variance", 1.0; "range", 3.0; "timeRange", 2.0; "nugget", 0.1 ] do
                    Expect.isLessThan (abs (fit[name].Value - value)) (3.0 * fit[name].StandardError.Value) name
            }

            test "the test of separability keeps its size, and finds a product-sum" {
                let pValues side form values count =
                    let surveys = simulated form values (network 2 side side 5)
                    let model =
                        Covariance.inTime form exponential
                        |> Parameters.start [ "variance", 1.0; "range", 3.0; "timeRange", 2.0 ]
                        |> ok
                    Array.init count (fun r ->
                        let fit = surveys r |> reml Trend.constant model
                        (Separability.likelihoodRatioWith RatioOptions.asymptotic fit |> ok).Result.PValue)
                let rejected = Array.filter (fun p -> p < 0.05) >> Array.length
                Expect.isLessThanOrEqual
                    (rejected (pValues 9 SpaceTime.Gneiting [ "timePower", 1.5; "interaction", 0.0 ] 20))
                    3
                    "size"
                Expect.isGreaterThanOrEqual
                    (rejected (pValues 22 SpaceTime.ProductSum [ "spaceVariance", 6.0; "timeVariance", 6.0 ] 2))
                    2
                    "power"
            }

            property "a forecast is kriging from the earlier times" 6 (timed forms false) (fun case ->
                let late, early =
                    [| 0 .. case.Data.Count - 1 |] |> Array.partition (fun i -> case.Data.Sites.Times.Value[i] >= 4.0)
                let before =
                    held ({ case with Data = Survey.select early case.Data }.Likelihood Engine.Exact)
                let expected =
                    Validation.against KrigingOptions.standard (Survey.select late case.Data) before |> ok
                let found =
                    held (case.Likelihood Engine.Exact)
                    |> Validation.crossValidate KrigingOptions.standard (Folds.forecast 2)
                    |> ok
                allClose 1e-8 "errors" expected.StandardizedErrors found.StandardizedErrors)

            property "a family's likelihood in time has its score, on both engines" 6 (timed forms false) (fun case ->
                let counts =
                    Survey.create case.Data.Sites (case.Data.Values |> Array.map (exp >> round)) |> ok
                let value engine =
                    { case with Data = counts }.Likelihood engine |> Likelihood.withResponse Response.Poisson
                checkScore (value Engine.Exact)
                checkScore (value (Engine.Vecchia counts.Count))
                close
                    1e-5
                    "engines"
                    (Likelihood.value [] (value Engine.Exact) |> ok)
                    (Likelihood.value [] (value (Engine.Vecchia counts.Count)) |> ok))

            property
                "the space-time variogram is the plain sum over pairs"
                4
                (timed [ SpaceTime.Separable ] false)
                (fun case ->
                    let sites, y = case.Data.Sites, case.Data.Values
                    let bins =
                        SpaceTimeVariogram.empirical
                            { VariogramOptions.standard with Cutoff = Some 20.0; BinWidth = Some 20.0 }
                            Trend.constant
                            case.Data
                        |> ok
                    Expect.equal
                        [ for bin in bins -> bin.TimeLag, bin.Distance = 0.0 ]
                        [ 0.0, false; 1.0, true; 1.0, false; 2.0, true; 2.0, false ]
                        "bins"
                    for bin in bins do
                        let halves =
                            [
                                for i in 0 .. y.Length - 1 do
                                    for j in 0 .. i - 1 do
                                        if
                                            sites.Times.Value[i] - sites.Times.Value[j] = bin.TimeLag
                                            && (sites.Axes[0][i] = sites.Axes[0][j]) = (bin.Distance = 0.0)
                                        then
                                            0.5 * (y[i] - y[j]) ** 2.0
                            ]
                        Expect.equal bin.Pairs (int64 halves.Length) "pairs"
                        close 1e-10 "semivariance" (List.average halves) bin.Semivariance)
        ]
