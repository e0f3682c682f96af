/// Generated sites, models and data.
module Geostat.Core.Tests.Cases

open System
open System.IO
open FsCheck.FSharp
open Geostat.Core

let between = Geostat.FsCheck.Generate.between

/// Sites in a box of side 10, with a covariate `u` and the factors `group` and `block`.
let sitesIn dimension count (seed: int) =
    let random = Random seed
    let axis () =
        Array.init count (fun _ -> 10.0 * random.NextDouble())
    match dimension with
    | 1 -> Sites.ofX (axis ())
    | 2 -> Sites.ofXY (axis ()) (axis ())
    | _ -> Sites.ofXYZ (axis ()) (axis ()) (axis ())
    |> Sites.withCovariate "u" (axis ())
    |> Sites.withFactor "group" (Seq.init count (fun i -> if i % 2 = 0 then "A" else "B"))
    |> Sites.withFactor "block" (Seq.init count (fun i -> string (i % 5)))

let private start low high = between low high |> Gen.map StartAt
let private range = start 0.8 6.0

let anisotropy dimension =
    let along axis =
        if axis < dimension then range else Gen.constant Free
    Gen.oneof
        [
            Gen.map Isotropic range
            Gen.map3 (fun x y z -> AlongAxes(x, y, z)) range (along 1) (along 2)
            if dimension = 2 then
                Gen.map3 (fun r ratio azimuth -> Ellipse(r, ratio, azimuth)) range (start 0.2 0.9) (start 1.0 179.0)
            if dimension = 3 then
                gen {
                    let! r = Gen.arrayOfLength 3 range
                    let! angle = Gen.arrayOfLength 3 (start 5.0 80.0)
                    return Ellipsoid(r[0], r[1], r[2], angle[0], angle[1], angle[2])
                }
        ]

let private cauchy =
    CustomCorrelation("cauchy", (fun r shape -> (1.0 + r * r) ** -shape), 0.1, 10.0)

/// Any valid stationary surface, with a starting value for each parameter.
let surface dimension =
    gen {
        let! metric =
            Gen.frequency
                [ 4, Gen.constant Euclidean; 1, Gen.constant CityBlock; 1, Gen.map Minkowski (between 1.1 1.9) ]
        let! correlation =
            if metric = Euclidean then
                Gen.oneof
                    [
                        Gen.elements [ Exponential; Gaussian; Spherical; Whittle ]
                        Gen.map Matern (start 0.06 6.0)
                        Gen.map PoweredExponential (start 0.2 1.99)
                        Gen.map (fun shape -> Custom(cauchy, shape)) (start 0.5 3.0)
                    ]
            else
                Gen.oneof
                    [
                        Gen.constant Exponential
                        Gen.map Matern (start 0.06 0.49)
                        Gen.map PoweredExponential (start 0.2 0.99)
                    ]
        let! variance = start 0.3 3.0
        let! anisotropy = anisotropy dimension
        return Spatial(variance, correlation, { Anisotropy = anisotropy; Metric = metric })
    }

/// One or two surfaces and a nugget, perhaps by group.
let stationary dimension =
    gen {
        let! surfaces = Gen.choose (1, 2) |> Gen.bind (fun count -> Gen.listOfLength count (surface dimension))
        let! nugget = start 0.05 0.5
        let! grouped = Gen.elements [ false; false; true ]
        let! other = between 0.05 0.5
        let model = Sum(surfaces @ [ Nugget nugget ])
        return
            if grouped then
                model |> Covariance.byGroup "group" [ "nugget" ] |> Parameters.start [ "nugget[B]", other ] |> ok
            else
                model
    }

let withEffects dimension =
    Gen.oneof
        [
            stationary dimension
            Gen.map2 (fun model v -> Sum [ model; RandomEffect("block", v) ]) (stationary dimension) (start 0.1 1.0)
        ]

type Case = { Survey: Survey; Trend: Trend; Model: Covariance; Method: Method; Seed: int }

let likelihoodOf engine case =
    let likelihood = Likelihood.create engine case.Trend case.Model case.Survey
    if case.Method = Method.Reml then Likelihood.restricted likelihood else likelihood

/// A smooth function with noise.
let valuesAt (sites: Sites) (seed: int) =
    let random = Random(seed + 1)
    sites.Coordinates 0 |> Array.map (fun x -> 5.0 + sin x + random.NextDouble())

/// Gives the observations known errors that differ, and every fourth none.
let withErrors (survey: Survey) =
    survey |> Survey.withErrors (Seq.init survey.Count (fun i -> 0.3 * float (i % 4))) |> ok

/// One case in three has known errors.
let caseOf models =
    gen {
        let! dimension = Gen.elements [ 1; 2; 2; 3 ]
        let! count = Gen.choose (26, 45)
        let! seed = Gen.choose (0, 1000000)
        let! model = models dimension
        let! trend =
            Gen.elements
                [
                    KnownMean 5.2
                    Trend.constant
                    Trend.linear
                    Trend.ofTerms [ Term.Covariate "u"; Term.Factor "group" ]
                ]
        let! method = Gen.elements [ Method.Ml; Method.Reml ]
        let sites = sitesIn dimension count seed
        return
            {
                Survey = Survey.create sites (valuesAt sites seed) |> ok |> (if seed % 3 = 0 then withErrors else id)
                Trend = trend
                Model = model
                Method = method
                Seed = seed
            }
    }

/// The fit that reports at the case's own values.
let fitAt engine case =
    likelihoodOf engine case |> Fit.maximizeWith { FitOptions.standard with MaxIterations = 0 } |> ok

/// The numeric columns of a sample data file.
let sample name =
    let path =
        Path.Combine(__SOURCE_DIRECTORY__, "..", "..", "..", "docs", "samples", "data", name)
    let rows = File.ReadAllLines path |> Array.map _.Split(',')
    fun column -> rows[1..] |> Array.map (fun row -> float row[Array.IndexOf(rows[0], column)])

let meuse =
    lazy
        (let column = sample "meuse.csv"
         let sites =
             Sites.ofXY (column "x") (column "y") |> Sites.withCovariate "root" (Array.map sqrt (column "dist"))
         Survey.transformed Transform.Log sites (column "zinc") |> ok)

/// Fails unless the result is an error whose message has all of these words.
let refuses (words: string list) (result: Result<'T, GeostatError>) =
    match result with
    | Ok _ -> Expecto.Tests.failtest $"expected an error about {words}"
    | Error error -> words |> List.iter (fun word -> Expecto.Expect.stringContains error.Message word "message")
