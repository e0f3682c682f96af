module Geostat.Core.Tests.SimulationTests

open Expecto
open Geostat.Core

let private fix values model = Parameters.fix values model |> ok

let private exponential =
    Covariance.exponential
    |> Covariance.withNugget
    |> fix [ "variance", 2.0; "range", 3.0; "nugget", 0.5 ]

let private scatter seed count =
    let random = RandomStream.create seed 0
    let axis () =
        Array.init count (fun _ -> 10.0 * RandomStream.uniform random)
    Sites.ofXY (axis ()) (axis ())

let private labelled name levels (sites: Sites) =
    sites |> Sites.withFactor name (Array.init sites.Count (fun i -> string (i % levels)))

let private fitOf engine trend model (sites: Sites) =
    let random = RandomStream.create 5 0
    let values =
        sites.Coordinates 0 |> Array.map (fun x -> 3.0 + sin x + 0.3 * RandomStream.normal random)
    Survey.create sites values
    |> ok
    |> Likelihood.create engine trend model
    |> Likelihood.restricted
    |> Fit.maximize
    |> ok

let private using method draws =
    { SimulationOptions.standard with Sampling = method; Draws = draws }
let private square side =
    Grid.within (10.0 / float side) (0.0, 0.0, 10.0, 10.0) (scatter 1 2) |> ok

let private covariance (draws: float[][]) i j =
    let mean k =
        draws |> Array.averageBy (fun draw -> draw[k])
    let a, b = mean i, mean j
    draws |> Array.averageBy (fun draw -> (draw[i] - a) * (draw[j] - b))

/// Sample covariances between some of the sites lie within 4.5 standard errors of a formula's.
let private expectCovariance expected (draws: float[][]) =
    let n = draws[0].Length
    for i, j in List.allPairs [ 0; n / 3; n - 1 ] [ 0; 1; n / 3 + 1; n / 2; n - 2; n - 1 ] do
        let error =
            sqrt ((expected i i * expected j j + expected i j ** 2.0) / float draws.Length)
        Expect.isLessThan (abs (covariance draws i j - expected i j)) (4.5 * error) $"covariance of {i} and {j}"

let private lag (sites: Sites) i j =
    sites.Axes[0][i] - sites.Axes[0][j], sites.Axes[1][i] - sites.Axes[1][j]
let private distance sites i j =
    System.Double.Hypot(lag sites i j |> fst, lag sites i j |> snd)

let private expectKriging (options: SimulationOptions) domain fit =
    let simulated = Simulation.conditional options domain fit |> ok
    let kriged =
        Kriging.predictWith { KrigingOptions.standard with Target = options.Target } simulated.Sites fit
        |> ok
    let count = float options.Draws
    for i in 0 .. simulated.Sites.Count - 1 do
        let mean, error =
            simulated.Values |> Array.averageBy (fun draw -> draw[i]), kriged.StandardError[i]
        Expect.isLessThan (abs (mean - kriged.Mean[i])) (4.5 * error / sqrt count + 1e-6) $"mean at {i}"
        Expect.isLessThan
            (abs (sqrt (covariance simulated.Values i i) - error))
            (error * (0.02 + 4.5 / sqrt (2.0 * count)) + 1e-6)
            $"spread at {i}"

let private methods =
    [ SimulationMethod.Cholesky; SimulationMethod.Circulant; SimulationMethod.Sequential ]

let private eachMethod method =
    testList
        (string method)
        [
            test "has the covariance of a rotated ellipse" {
                let model =
                    Covariance.exponential
                    |> Covariance.anisotropic
                    |> fix [ "variance", 2.0; "range", 6.0; "ratio", 0.25; "azimuth", 45.0 ]
                let simulated =
                    Simulation.ofModel (using method 3000) (SimulationDomain.Cells(square 7)) model |> ok
                let expected i j =
                    let dx, dy = lag simulated.Sites i j
                    2.0 * exp -(System.Double.Hypot((dx + dy) / 6.0, (dx - dy) / 1.5) / sqrt 2.0)
                Expect.equal simulated.Method method "method"
                expectCovariance expected simulated.Values
                for i, j in [ 8, 2; 8, 0 ] do
                    close 0.2 "diagonal neighbours" (expected i j) (covariance simulated.Values i j)
            }
            test "draws a very smooth surface without jitter" {
                let model = Covariance.gaussian |> fix [ "variance", 1.0; "range", 4.0 ]
                let simulated =
                    Simulation.ofModel (using method 200) (SimulationDomain.Cells(square 30)) model |> ok
                let correlation k = exp -((k / 12.0) ** 2.0)
                let curvature =
                    simulated.Values |> Array.averageBy (fun z -> (z[464] - 2.0 * z[465] + z[466]) ** 2.0)
                close 0.4 "second difference" 1.0 (curvature / (6.0 - 8.0 * correlation 1.0 + 2.0 * correlation 2.0))
                expectCovariance (fun i j -> exp -((distance simulated.Sites i j / 4.0) ** 2.0)) simulated.Values
            }
            test "matches universal kriging" {
                fitOf Engine.Exact Trend.linear exponential (scatter 2 25)
                |> expectKriging (using method 1500) (SimulationDomain.Cells(square 8))
            }
            test "depends on the seed and not on the threads" {
                let fit = fitOf Engine.Exact Trend.constant exponential (scatter 2 40)
                let run seed threads =
                    let options =
                        { using method 19 with
                            Seed = seed
                            Execution = { Execution.standard with Threads = threads }
                        }
                    (Simulation.conditional options (SimulationDomain.Cells(square 25)) fit |> ok).Values
                Expect.isTrue (run 3 1 = run 3 3) "threads"
                Expect.isFalse (run 3 1 = run 4 1) "seed"
                Expect.equal (run 3 1 |> Array.distinctBy Array.head).Length 19 "different draws"
            }
        ]

let private many = using SimulationMethod.Automatic 2000
let private beyond =
    Sites.ofXY [ 1.0; 5.0; 9.0; 14.0; 40.0 ] [ 2.0; 5.0; 1.0; 12.0; -20.0 ]

[<Tests>]
let tests =
    testList
        "Simulation"
        [
            yield! List.map eachMethod methods
            test "after a Vecchia fit matches joint kriging, far from the data too" {
                fitOf (Engine.Vecchia 30) Trend.linear exponential (scatter 3 300)
                |> expectKriging { many with Target = Target.Measurement } (SimulationDomain.Points beyond)
            }
            test "of an intrinsic model matches kriging, and needs data" {
                let model =
                    Covariance.power |> Covariance.withNugget |> fix [ "slope", 0.3; "power", 1.5; "nugget", 0.1 ]
                let fit = fitOf Engine.Exact Trend.constant model (scatter 3 30)
                expectKriging many (SimulationDomain.Points beyond) fit
                Simulation.unconditional many (SimulationDomain.Points beyond) fit
                |> Cases.refuses [ "Simulate conditionally" ]
            }
            test "with groups and random effects matches kriging" {
                let model =
                    exponential
                    |> Covariance.byGroup "farm" [ "variance" ]
                    |> Covariance.withRandomEffect "day"
                    |> fix [ "variance[1]", 0.3; "random[day]", 1.5 ]
                let fit =
                    scatter 3 40 |> labelled "farm" 2 |> labelled "day" 3 |> fitOf Engine.Exact Trend.constant model
                let targets = labelled "farm" 2 beyond
                expectKriging many (SimulationDomain.Points(labelled "day" 5 targets)) fit
                expectKriging { many with Target = Target.Measurement } (SimulationDomain.Points targets) fit
            }
            test "on the globe matches kriging across the date line" {
                let onGlobe (sites: Sites) =
                    Sites.ofLonLat (sites.Coordinates 0 |> Array.map ((+) 175.0)) (sites.Coordinates 1)
                fitOf Engine.Exact Trend.constant (fix [ "range", 300.0 ] exponential) (onGlobe (scatter 3 30))
                |> expectKriging many (SimulationDomain.Points(onGlobe beyond))
            }
            test "honours data that have no nugget, and repeats a repeated target" {
                for engine in [ Engine.Exact; Engine.Vecchia 10 ] do
                    let sites = scatter 3 30
                    let fit = fitOf engine Trend.linear (fix [ "nugget", 0.0 ] exponential) sites
                    let axis a = [ sites.Axes[a][4]; 5.0; 5.0 ]
                    let targets = SimulationDomain.Points(Sites.ofXY (axis 0) (axis 1))
                    for draw in (Simulation.conditional { many with Draws = 5 } targets fit |> ok).Values do
                        close 1e-6 "datum" fit.Likelihood.Survey.Values[4] draw[0]
                        Expect.equal draw[1] draw[2] "repeat"
            }
            test "replicates a survey with its trend, effects and nugget" {
                let sites = scatter 4 20 |> labelled "day" 3
                let model =
                    exponential |> Covariance.withRandomEffect "day" |> fix [ "random[day]", 1.0 ]
                let fit = fitOf Engine.Exact Trend.constant model sites
                let replicate = Simulation.surveys Execution.standard 1 fit |> ok
                let draws = Array.Parallel.init 3000 (fun r -> (replicate r).Values)
                let expected i j =
                    2.0 * exp (-distance sites i j / 3.0)
                    + (if i % 3 = j % 3 then 1.0 else 0.0)
                    + (if i = j then 0.5 else 0.0)
                expectCovariance expected draws
                close 0.04 "mean" fit.Coefficients.Head.Value (draws |> Array.averageBy Array.average)
                Expect.equal (replicate 7).Values draws[7] "the same replicate"
            }
            test "replicates a survey of a linear variogram" {
                let sites = scatter 4 20
                let fit =
                    fitOf Engine.Exact Trend.constant (fix [ "slope", 0.5 ] Covariance.linear) sites
                let replicate = Simulation.surveys Execution.standard 1 fit |> ok
                let half =
                    Array.init 3000 (fun r -> (replicate r).Values)
                    |> Array.averageBy (fun z -> 0.5 * (z[0] - z[1]) ** 2.0)
                close 0.1 "semivariance" 1.0 (half / (0.5 * distance sites 0 1))
            }
            test "refuses what cannot be done, with the remedy" {
                let cells = SimulationDomain.Cells(square 6)
                let boxcar =
                    Covariance.custom "boxcar" (fun r -> if r < 1.0 then 1.0 else 0.0)
                    |> fix [ "variance", 1.0; "range", 4.0 ]
                let long =
                    Covariance.matern |> fix [ "variance", 1.0; "range", 2000.0; "smoothness", 1.0 ]
                Simulation.ofModel (using SimulationMethod.Circulant 1) cells long
                |> Cases.refuses [ "Use the sequential method" ]
                Simulation.ofModel (using SimulationMethod.Cholesky 1) cells boxcar
                |> Cases.refuses [ "not a valid covariance" ]
                Simulation.ofModel (using SimulationMethod.Circulant 1) (SimulationDomain.Points beyond) long
                |> Cases.refuses [ "needs a grid" ]
                Simulation.ofModel many cells Covariance.matern |> Cases.refuses [ "has no value" ]
                Simulation.ofModel { many with Draws = 0 } cells long |> Cases.refuses [ "at least 1" ]
            }
        ]
