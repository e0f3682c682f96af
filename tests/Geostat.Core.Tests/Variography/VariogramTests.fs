module Geostat.Core.Tests.VariogramTests

open System
open Expecto
open FsCheck.FSharp
open Geostat.Core

let private standard = VariogramOptions.standard

let private surveyOf seed dimension count =
    let random = RandomStream.create seed 0
    let column _ =
        Array.init count (fun _ -> 10.0 * RandomStream.uniform random)
    let sites =
        Sites.ofAxes (Array.init dimension column)
        |> Sites.withFactor "farm" (Array.init count (fun i -> string (i % 3)))
    Survey.create sites (column 0) |> ok

let private flatten (variogram: Variogram) =
    variogram.Bins |> List.collect (fun bin -> [ float bin.Pairs; bin.Distance; bin.Semivariance ])

/// The definition, one pair at a time.
let private byDefinition (options: VariogramOptions) (survey: Survey) =
    let axes, z = survey.Sites.Axes, survey.Values
    let isAlong (lag: float[]) (bearing: Bearing) =
        let azimuth, dip =
            Double.DegreesToRadians bearing.Azimuth, Double.DegreesToRadians bearing.Dip
        let along =
            Seq.map2 (*) lag [ sin azimuth * cos dip; cos azimuth * cos dip; sin dip ] |> Seq.sum
        Double.RadiansToDegrees(acos (abs along / sqrt (Array.sumBy (fun x -> x * x) lag)))
        <= options.AngleTolerance
    let pairs bearing =
        [
            for i in 0 .. z.Length - 1 do
                for j in 0 .. i - 1 do
                    let lag = axes |> Array.map (fun axis -> axis[i] - axis[j])
                    let h = sqrt (Array.sumBy (fun x -> x * x) lag)
                    if
                        h <= options.Cutoff.Value
                        && Option.forall (isAlong lag) bearing
                        && (options.PairsWithin.IsNone || i % 3 = j % 3)
                    then
                        h, abs (z[i] - z[j])
        ]
    let summarize (_, bin: (float * float) list) =
        let n = float bin.Length
        let robust = (bin |> List.averageBy (snd >> sqrt)) ** 4.0 / (0.914 + 0.988 / n)
        [
            n
            List.averageBy fst bin
            (if options.Estimator.IsCressie then
                 robust
             else
                 bin |> List.averageBy (fun (_, d) -> 0.5 * d * d))
        ]
    (if options.Bearings.IsEmpty then [ None ] else List.map Some options.Bearings)
    |> List.collect (
        pairs
        >> List.groupBy (fun (h, _) -> ceil (h / options.BinWidth.Value))
        >> List.sortBy fst
        >> List.collect summarize
    )

let private cases =
    gen {
        let! seed = Gen.choose (1, 1000)
        let! dimension = Gen.choose (1, 3)
        let! count = Gen.choose (60, 400)
        let! width = Gen.elements [ 0.05; 0.7; 9.0 ]
        let! estimator = Gen.elements [ VariogramEstimator.Matheron; VariogramEstimator.Cressie ]
        let! within = Gen.elements [ None; Some "farm" ]
        let! bearings =
            Gen.elements [ []; [ Bearing.level 30.0; { Azimuth = 290.0; Dip = if dimension = 3 then 40.0 else 0.0 } ] ]
        let options =
            { standard with
                Cutoff = Some 4.0
                BinWidth = Some width
                Estimator = estimator
                PairsWithin = within
            }
        return { options with Bearings = if dimension = 1 then [] else bearings }, surveyOf seed dimension count
    }

/// Bins that lie exactly on a curve of the lag's components.
let private exactBins azimuths (curve: float -> float -> float) =
    let bin azimuth h =
        let angle = Double.DegreesToRadians(defaultArg azimuth 0.0)
        {
            Bearing = Option.map Bearing.level azimuth
            Pairs = int64 (20.0 * h)
            Distance = h
            Semivariance = curve (h * sin angle) (h * cos angle)
        }
    let bins =
        [
            for azimuth in azimuths do
                for h in 1.0 .. 15.0 -> bin azimuth h
        ]
    Variogram((surveyOf 1 2 5).Sites, bins, None, 15.0, 1.0, 5, [])

let private recovers weights model expected variogram =
    let fit =
        VariogramFit.leastSquares weights (Covariance.withNugget model) variogram |> ok
    Expect.isTrue fit.Converged "converged"
    for name, value in expected do
        close 1e-4 name value (Map.ofList fit.Parameters).[name]

let private spherical r =
    if r < 1.0 then 1.5 * r - 0.5 * r ** 3.0 else 1.0

[<Tests>]
let tests =
    testList
        "Variogram"
        [
            property "agrees with its definition" 30 cases (fun (options, survey) ->
                Variogram.empirical options Trend.constant survey
                |> ok
                |> flatten
                |> allClose 1e-9 "bins" (byDefinition options survey))
            test "puts a lattice's lags in the bins that they close, and repeats in none" {
                let x = [ for i in 0..20 -> 0.1 * float i ] @ [ 0.0 ]
                let survey = Survey.create (Sites.ofX x) ([ 0.0 .. 20.0 ] @ [ 2.0 ]) |> ok
                let variogram =
                    Variogram.empirical { standard with Cutoff = Some 0.3; BinWidth = Some 0.1 } Trend.constant survey
                    |> ok
                Expect.equal (variogram.Bins |> List.map _.Pairs) [ 21L; 20L; 19L ] "pairs"
                Expect.equal
                    (variogram.Coincident |> Option.map (fun bin -> bin.Pairs, bin.Semivariance))
                    (Some(1L, 2.0))
                    "repeat"
            }
            test "measures chords across the date line" {
                let survey =
                    Survey.create (Sites.ofLonLat [ 179.5; -179.5; 179.5 ] [ 0.0; 0.0; 5.0 ]) [ 1.0; 4.0; 9.0 ] |> ok
                let options =
                    { standard with Cutoff = Some 1000.0; Bearings = [ Bearing.level 90.0 ] }
                Variogram.empirical options Trend.constant survey
                |> ok
                |> flatten
                |> allClose 1e-9 "bin" [ 1.0; 2.0 * 6371.0088 * sin (Math.PI / 360.0); 4.5 ]
            }
            test "samples by the seed, says so, and ignores the threads" {
                let run seed threads =
                    let options =
                        { standard with
                            MaxPoints = Some 700
                            SampleSeed = seed
                            Execution = { Execution.standard with Threads = threads }
                        }
                    Variogram.empirical { options with Cutoff = Some 20.0 } Trend.linear (surveyOf 1 2 2000) |> ok
                Expect.equal (run 1 1).Bins (run 1 3).Bins "threads"
                Expect.notEqual (run 1 1).Bins (run 2 1).Bins "seed"
                Expect.equal ((run 1 1).Bins |> List.sumBy _.Pairs) (700L * 699L / 2L) "pairs"
                Expect.stringContains (run 1 1).Warnings.Head "700 of the 2,000" "warning"
            }
            test "least squares recovers curves under every weighting" {
                for weights in
                    [
                        VariogramWeights.Distance
                        VariogramWeights.Cressie
                        VariogramWeights.Pairs
                        VariogramWeights.Equal
                    ] do
                    exactBins [ None ] (fun _ h -> 0.3 + 2.0 * spherical (h / 8.5))
                    |> recovers weights Covariance.spherical [ "nugget", 0.3; "variance", 2.0; "range", 8.5 ]
                    exactBins [ None ] (fun _ h -> 0.7 * h ** 1.3)
                    |> recovers weights Covariance.power [ "nugget", 0.0; "slope", 0.7; "power", 1.3 ]
            }
            test "least squares recovers a smoothness, a sum and an ellipse" {
                let weights = VariogramWeights.Distance
                exactBins [ None ] (fun _ h -> 1.1 - (1.0 + h / 3.0) * exp (-h / 3.0))
                |> recovers weights Covariance.matern [ "nugget", 0.1; "range", 3.0; "smoothness", 1.5 ]
                exactBins [ None ] (fun _ h -> spherical (h / 4.5) + 2.0 * (1.0 - exp (-h / 6.0)))
                |> recovers
                    weights
                    (Sum [ Covariance.spherical; Covariance.exponential ])
                    [ "range1", 4.5; "range2", 6.0 ]
                exactBins (List.map Some [ 0.0; 45.0; 90.0; 135.0 ]) (fun x y ->
                    1.0 - exp -(Double.Hypot((x - y) / 8.0, (x + y) / 2.0) / sqrt 2.0))
                |> recovers
                    weights
                    (Covariance.anisotropic Covariance.exponential)
                    [ "range", 8.0; "ratio", 0.25; "azimuth", 135.0 ]
            }
            test "of a fitted model follows the direction and the group" {
                let model =
                    Covariance.exponential
                    |> Covariance.anisotropic
                    |> Covariance.withNugget
                    |> Covariance.byGroup "farm" [ "variance" ]
                    |> Parameters.fix
                        [
                            "variance", 1.0
                            "variance[2]", 3.0
                            "range", 4.0
                            "ratio", 0.5
                            "azimuth", 30.0
                            "nugget", 0.2
                        ]
                    |> ok
                let fit =
                    surveyOf 1 2 30 |> Likelihood.exact Trend.constant model |> Fit.maximize |> ok
                FittedVariogram.along (Some "2") (Bearing.level 120.0) [ 0.0; 2.0 ] fit
                |> ok
                |> allClose 1e-12 "across" [ 0.2; 0.2 + 3.0 * (1.0 - exp -1.0) ]
                FittedVariogram.along None (Bearing.level 0.0) [ 1.0 ] fit |> Cases.refuses [ "0, 1 and 2" ]
            }
            test "refuses what cannot be done, with the remedy" {
                let run options =
                    Variogram.empirical options Trend.constant (surveyOf 1 2 50)
                run { standard with Cutoff = Some 1e-6 } |> Cases.refuses [ "longer cutoff" ]
                run { standard with BinWidth = Some 1e-6 } |> Cases.refuses [ "wider bins" ]
                run { standard with Bearings = [ { Azimuth = 0.0; Dip = 10.0 } ] }
                |> Cases.refuses [ "three coordinates" ]
                run standard
                |> Result.bind (
                    VariogramFit.leastSquares VariogramWeights.Pairs (Covariance.anisotropic Covariance.spherical)
                )
                |> Cases.refuses [ "3 directions" ]
            }
        ]
