/// What predictions after a Vecchia fit must share with the exact engine's, with the usual neighbours and every feature.
module Geostat.Core.Tests.SparseFieldTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples
open Geostat.Core.Tests.DenseModel

let private rows = 900
let private sites = scattered 2 rows

let private targets =
    let random = RandomStream.create 11 0
    Array.init 2 (fun _ -> Array.init 40 (fun _ -> 10.0 * RandomStream.uniform random)) |> Sites.ofAxes

let private withLevels name (levels: string list) (places: Sites) =
    Sites.withFactor name [ for i in 0 .. places.Count - 1 -> levels[i % levels.Length] ] places

/// A surface that every model below could have made, with noise of some variance.
let private observe seed nugget (places: Sites) =
    noise seed places.Count
    |> Array.mapi (fun i error ->
        sin (0.5 * places.Axes[0][i] + float seed) * cos (0.4 * places.Axes[1][i]) + sqrt nugget * error)

let private surveyOf nugget places =
    Survey.create places (observe 1 nugget places) |> ok
let private at nugget model =
    fix [ "variance", 0.5; "range", 3.0; "nugget", nugget ] model
let private gaussian model survey engine =
    Likelihood.create engine Trend.constant model survey |> Likelihood.restricted

let private ofFamily (response: Response) level engine =
    let law, random = response.Family.Value.Law [||], System.Random 5
    Survey.create sites (observe 1 0.0 sites |> Array.map (fun eta -> law.Draw(random, 1.0, level + eta)))
    |> ok
    |> fun survey -> gaussian (at 0.0 exponential) survey engine |> Likelihood.withResponse response

let private repeated places times =
    Sites.select (Array.init (places * times) (fun i -> i % places)) sites
    |> Sites.withRowNumbers [ 1 .. places * times ]
let private labs = [ for i in 1..200 -> $"lab {i}" ]
let private withLab model = Covariance.withRandomEffect "lab" model

let private twoResponses engine =
    let other = Sites.select [| 0..449 |] sites
    let model =
        Covariance.coregionalized [] exponential
        |> fix
            [
                "variance", 0.5
                "range", 3.0
                "correlation", 0.7
                "nugget[a]", 6.0
                "nugget[b]", 3.0
                "nuggetCorrelation", 0.6
            ]
    gaussian
        model
        (Survey.combine [ "a", surveyOf 6.0 sites; "b", Survey.create other (observe 2 3.0 other) |> ok ]
         |> ok)
        engine

let private inTime places nugget =
    let model =
        Covariance.inTime SpaceTime.Separable exponential |> at nugget |> fix [ "timeRange", 4.0 ]
    gaussian model (places |> Sites.withTimes [ for i in 0 .. rows - 1 -> float (i / 60) ] |> surveyOf nugget)

let private later = Sites.withTimes (Array.create targets.Count 7.0) targets

let private features: (string * (Engine -> Likelihood) * Sites) list =
    [
        "little noise", gaussian (at 0.02 exponential) (surveyOf 0.02 sites), targets
        "a large nugget", gaussian (at 9.0 exponential) (surveyOf 9.0 sites), targets
        "a smooth surface under noise",
        gaussian
            (Covariance.withNugget Covariance.matern |> at 0.5 |> fix [ "smoothness", 2.5; "range", 1.0 ])
            (surveyOf 0.5 sites),
        targets
        "replicates", gaussian (at 2.0 exponential) (surveyOf 2.0 (repeated 30 30)), targets
        "known errors",
        gaussian
            (at 0.0 exponential)
            (surveyOf 4.0 sites |> Survey.withErrors [ for i in 0 .. rows - 1 -> float (1 + i % 4) ] |> ok),
        targets
        "a few levels",
        gaussian
            (withLab exponential |> at 0.1 |> fix [ "random[lab]", 1.0 ])
            (surveyOf 0.1 (withLevels "lab" labs[..6] sites)),
        withLevels "lab" [ "lab 1"; "another" ] targets
        "many levels under noise",
        gaussian
            (withLab exponential |> at 4.0 |> fix [ "random[lab]", 1.0 ])
            (surveyOf 4.0 (withLevels "lab" labs sites)),
        targets
        "groups",
        gaussian (Covariance.byGroup "group" [] exponential |> at 4.0) (surveyOf 4.0 sites),
        withLevels "group" [ "A"; "B" ] targets
        "a power variogram",
        gaussian (Covariance.withNugget Covariance.linear |> fix [ "slope", 0.1; "nugget", 6.0 ]) (surveyOf 6.0 sites),
        targets
        "two responses", twoResponses, targets
        "scattered times", inTime sites 4.0, later
        "stations", inTime (repeated 60 15) 4.0, later
        "counts", ofFamily Response.Poisson -1.0, targets
        "presences", ofFamily Response.Binomial -1.5, targets
    ]

/// Fails unless the differences, in standard errors, have a root mean square of at most `gap`, and the standard errors
/// themselves are within `share`.
let private near what (gap, share) (expected: Predictions) (means: float[], errors: float[]) =
    let scores =
        means |> Array.mapi (fun i mean -> ((mean - expected.Mean[i]) / expected.StandardError[i]) ** 2.0)
    Expect.isLessThan (sqrt (Array.average scores)) gap $"{what}: the means"
    allClose
        share
        $"{what}: standard errors"
        (Array.create errors.Length 1.0)
        (Array.map2 (/) errors expected.StandardError)

let private moments (predictions: Predictions) =
    predictions.Mean, predictions.StandardError

/// A root mean square gap of 0.45 standard errors would add a tenth to the error.
let private asExact = 0.3, 0.1

let private check (name, likelihood, targets: Sites) =
    test $"with {name}, points, blocks, polygons and draws agree with the exact engine and with each other" {
        let exact, sparse =
            maximize (likelihood Engine.Exact), maximize (likelihood (Engine.Vecchia 30))
        let points = Kriging.predict targets sparse |> ok
        near "points" asExact (Kriging.predict targets exact |> ok) (moments points)

        let blocks side fit =
            Kriging.predictWith
                { KrigingOptions.standard with Block = Some { Size = [ side; side ]; Points = 3 } }
                targets
                fit
            |> ok
        let tiny = blocks 1e-6 sparse
        near "tiny blocks" (1e-3, 1e-3) points (moments tiny)
        allClose 1e-3 "their means in the data's units" (Predictions.backMean points) (Predictions.backMean tiny)
        for side in [ 0.8; 4.0 ] do
            near $"blocks of side {side}" asExact (blocks side exact) (moments (blocks side sparse))

        let field =
            { Sites.select (Array.zeroCreate 100) targets with
                Axes = (lattice 10).Axes |> Array.map (Array.map ((+) 0.5))
            }
        let whole fit =
            let found =
                Kriging.predictAreas KrigingOptions.standard [ field, Array.create 100 1.0 ] fit |> ok
            defaultArg (Predictions.ofAreaMeans found) found
        near "the whole field" (0.45, 0.1) (whole exact) (moments (whole sparse))

        let count = 800
        let draws =
            (Simulation.conditional
                { SimulationOptions.standard with Draws = count }
                (SimulationDomain.Points targets)
                sparse
             |> ok)
                .Values
        let means =
            Array.init targets.Count (fun i -> draws |> Array.averageBy (fun draw -> draw[i]))
        let spreads =
            means
            |> Array.mapi (fun i mean -> sqrt (draws |> Array.averageBy (fun draw -> (draw[i] - mean) ** 2.0)))
        // Three and five standard errors of 800 draws.
        near "draws" (3.0 / sqrt (float count), 5.0 / sqrt (2.0 * float count)) points (means, spreads)
        let levels =
            (Simulation.conditional
                { SimulationOptions.standard with Draws = count }
                (SimulationDomain.Points field)
                sparse
             |> ok)
                .Values
            |> Array.map Array.average
        let level =
            Kriging.predictAreas KrigingOptions.standard [ field, Array.create 100 1.0 ] exact |> ok
        close
            0.125
            "the spread of the whole field's draws"
            1.0
            (MathNet.Numerics.Statistics.Statistics.StandardDeviation levels / level.StandardError[0])
    }

[<Tests>]
let tests = testList "Sparse field" (List.map check features)
