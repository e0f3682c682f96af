module Geostat.Core.Tests.LatticeEnginesTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open Geostat.Core

let private refuses (words: string list) (outcome: Result<'T, GeostatError>) =
    match outcome with
    | Ok _ -> failtest $"expected a refusal with {words}"
    | Error error -> words |> List.iter (fun word -> Expect.stringContains error.Message word "the message")

let private steps = [| 1.0; 0.7; 1.3 |]

/// The cells of a lattice that `keep` accepts, shuffled.
let private cellsOf (sizes: int list) keep =
    let strides = List.scan (*) 1 sizes
    let cells =
        Array.init (List.last strides) id
        |> Array.filter keep
        |> Array.map (fun cell -> sizes |> List.mapi (fun a size -> cell / strides[a] % size) |> Array.ofList)
    RandomStream.shuffle cells (RandomStream.create 1 0)
    cells

let private sitesOf (cells: int[][]) =
    Sites.ofAxes (Array.init cells[0].Length (fun a -> cells |> Array.map (fun cell -> steps[a] * float cell[a])))

let private surveyAt (cells: int[][]) =
    let random = RandomStream.create 2 0
    let value (cell: int[]) =
        1.5 * sin (0.5 * float (Array.sum cell)) + RandomStream.normal random
    ok (Survey.create (sitesOf cells) (Array.map value cells))

let private full sizes =
    surveyAt (cellsOf sizes (fun _ -> true))
let private isKept cell = cell % 7 <> 3
let private model =
    Covariance.matern |> Covariance.anisotropic |> Covariance.withNugget
let private round = Covariance.exponential |> Covariance.withNugget
let private ofRound = [ "variance", 1.5; "range", 1.8; "nugget", 0.4 ]
let private ofModel = ofRound @ [ "smoothness", 1.3; "ratio", 0.4; "azimuth", 35.0 ]
let private spectral form =
    Engine.Spectral(form, SpectralTrend.LeastSquares)
let private forms =
    [ SpectralForm.Debiased; SpectralForm.Plain; SpectralForm.Guyon ]

let private agrees model values (survey: Survey) =
    for method in [ id; Likelihood.restricted ] do
        let by engine =
            Likelihood.create engine Trend.linear model survey |> method
        let dense, found =
            ok (Likelihood.evaluate Information.Average values (by Engine.Exact)),
            ok (Likelihood.evaluate Information.Average values (by Engine.Lattice))
        close 1e-11 "value" dense.LogLikelihood (ok (Likelihood.value values (by Engine.Lattice)))
        allClose 1e-8 "score" dense.Score found.Score
        allClose 1e-8 "information" (Array.concat dense.Information) (Array.concat found.Information)

let private toeplitz =
    [
        for sizes in [ [ 5; 9 ]; [ 11; 4 ]; [ 2; 30 ]; [ 26; 27 ]; [ 9; 215 ] ] do
            test $"equals the dense likelihood on {sizes}, with oblique anisotropy" {
                agrees model ofModel (full sizes)
            }

        test "equals it on a line and in space" {
            agrees round ofRound (full [ 70 ])
            let tilted = Ellipsoid(Free, Free, Free, Free, Free, Free)
            let angles =
                [ "minorRange", 1.1; "verticalRange", 0.6; "azimuth", 40.0; "dip", 25.0; "rake", 10.0 ]
            agrees
                (round |> Covariance.mapGeometry (fun g -> { g with Anisotropy = tilted }))
                (ofRound @ angles)
                (full [ 4; 6; 3 ])
        }

        test "equals it with a lattice for each group" {
            let cells =
                Array.append (cellsOf [ 4; 6 ] (fun _ -> true)) (cellsOf [ 7; 3 ] (fun _ -> true))
            let sites =
                sitesOf cells |> Sites.withFactor "field" (List.init 45 (fun i -> if i < 24 then "a" else "b"))
            let values = [ "variance", 1.5; "range[a]", 1.8; "range[b]", 0.9; "nugget", 0.4 ]
            agrees
                (Covariance.byGroup "field" [ "range" ] round)
                values
                (ok (Survey.create sites (surveyAt cells).Values))
        }

        test "refuses gaps and scattered sites" {
            let fit engine survey =
                Likelihood.create engine Trend.constant round survey |> Fit.maximize
            let gappy = surveyAt (cellsOf [ 6; 6 ] isKept)
            refuses [ "missing cells"; "exact" ] (fit Engine.Lattice gappy)
            refuses [ "missing cells"; "debiased" ] (fit (spectral SpectralForm.Guyon) gappy)
            let uneven =
                ok (Survey.create (Sites.ofX (List.init 9 (float >> sqrt))) (List.init 9 (float >> sin)))
            refuses [ "not on a lattice"; "vecchia" ] (fit (spectral SpectralForm.Debiased) uneven)
        }
    ]

/// The covariance of `round` at a lag in cells.
let private covarianceAt (lag: int[]) =
    let distance =
        sqrt (lag |> Array.mapi (fun a h -> (steps[a] * float h) ** 2.0) |> Array.sum)
    1.5 * exp (-distance / 1.8) + (if distance = 0.0 then 0.4 else 0.0)

let private denseCovariance (cells: int[][]) =
    CreateMatrix.Dense(cells.Length, cells.Length, fun i j -> covarianceAt (Array.map2 (-) cells[i] cells[j]))

/// The spectral likelihood in the plane from its definition, a pair of cells at a time.
let private byDefinition form (m, n) (cells: int[][]) (values: float[]) =
    let mean, count = Array.average values, float cells.Length
    let wave (k: int[]) (h: int[]) =
        cos (2.0 * Math.PI * (float (k[0] * h[0]) / float m + float (k[1] * h[1]) / float n))
    let overPairs term =
        Array.allPairs (Array.zip cells values) (Array.zip cells values)
        |> Array.sumBy (fun ((a, x), (b, y)) -> term (Array.map2 (-) a b) ((x - mean) * (y - mean)))
    let pairs (h: int[]) =
        if form = SpectralForm.Guyon then float ((m - abs h[0]) * (n - abs h[1])) else count
    cellsOf [ m; n ] (fun _ -> true)
    |> Array.averageBy (fun k ->
        let f =
            if form = SpectralForm.Debiased then
                overPairs (fun h _ -> covarianceAt h * wave k h / count)
            else
                List.allPairs [ -45 .. 45 ] [ -60 .. 60 ]
                |> List.sumBy (fun (x, y) -> covarianceAt [| x; y |] * wave k [| x; y |])
        -0.5
        * count
        * (log (2.0 * Math.PI * f) + overPairs (fun h product -> product * wave k h / pairs h) / f))

let private cases =
    (SpectralForm.Debiased, isKept) :: [ for form in forms -> form, (fun _ -> true) ]

let private whittle =
    [
        test "each form is its definition" {
            for form, keep in cases do
                let cells = cellsOf [ 5; 6 ] keep
                let survey = surveyAt cells
                let found =
                    Likelihood.create (spectral form) Trend.constant round survey |> Likelihood.value ofRound
                close 1e-7 $"{form}" (byDefinition form (5, 6) cells survey.Values) (ok found)
        }

        test "the score is the derivative, in one to three dimensions" {
            for sizes, model, values in
                [ [ 40 ], round, ofRound; [ 9; 8 ], model, ofModel; [ 4; 5; 3 ], round, ofRound ] do
                for form, trend in
                    List.zip forms [ SpectralTrend.Frequency; SpectralTrend.LeastSquares; SpectralTrend.Frequency ] do
                    let likelihood =
                        Likelihood.create (Engine.Spectral(form, trend)) Trend.linear model (full sizes)
                        |> Likelihood.restricted
                    let found = ok (Likelihood.evaluate Information.Average values likelihood)
                    let moved name by =
                        ok (
                            Likelihood.value
                                (values |> List.map (fun (n, x) -> n, (if n = name then x + by else x)))
                                likelihood
                        )
                    let slopes =
                        found.Names |> Array.map (fun name -> (moved name 1e-4 - moved name -1e-4) / 2e-4)
                    allClose 1e-4 $"{form} on {sizes}" slopes found.Score
        }

        test "the variance of the score is that of its quadratic form" {
            for form, keep in cases do
                let cells = cellsOf [ 5; 6 ] keep
                let centre, started = (surveyAt cells).Values, ok (Parameters.start ofRound round)
                let nudged (moved: int list) =
                    centre
                    |> Array.mapi (fun i y -> y + 0.01 * float (List.filter ((=) i) moved).Length)
                    |> Survey.create (sitesOf cells)
                    |> ok
                    |> Likelihood.create (spectral form) (KnownMean 0.0) started
                let score moved =
                    (ok (Likelihood.evaluate Information.Average [] (nudged moved))).Score
                let atCentre, single = score [], Array.init cells.Length (fun i -> score [ i ])
                let double =
                    Array.init cells.Length (fun i -> Array.init (i + 1) (fun j -> score [ i; j ]))
                let _, summary, units =
                    ok (Likelihood.summarize Execution.standard Detail.Expected (nudged []))
                for k in 0..2 do
                    let curvature i j =
                        double[max i j].[min i j].[k] - single[i].[k] - single[j].[k] + atCentre[k]
                    let product =
                        CreateMatrix.Dense(cells.Length, cells.Length, curvature)
                        * denseCovariance cells
                        * (1e4 * units[k])
                    close
                        0.15
                        $"{form} {k}"
                        1.0
                        (summary.Derivatives.Value.Variability.Value[k, k] / (0.5 * (product * product).Trace()))
        }

        test "the trend has the covariance of the linear map that estimates it" {
            for trend in [ SpectralTrend.LeastSquares; SpectralTrend.Frequency ] do
                let cells = cellsOf [ 6; 5 ] isKept
                let fit (values: float[]) =
                    ok (Survey.create (sitesOf cells) values)
                    |> Likelihood.create
                        (Engine.Spectral(SpectralForm.Debiased, trend))
                        Trend.linear
                        (ok (Parameters.fix ofRound round))
                    |> Fit.maximize
                    |> ok
                let fits =
                    List.init cells.Length (fun i ->
                        fit (Array.init cells.Length (fun j -> if i = j then 1.0 else 0.0)))
                let map =
                    CreateMatrix.Dense(3, cells.Length, fun j i -> fits[i].Coefficients[j].Value)
                let expected =
                    (map * denseCovariance cells * map.Transpose()).Diagonal() |> Seq.map sqrt
                let first = fits.Head
                let found =
                    ok (
                        Spectral.trendCovariance
                            Execution.standard
                            (SpectralForm.Debiased, trend)
                            first.Problem
                            first.Kernel
                    )
                    |> Symmetric.sandwich (Design.userContrasts first.Problem.Design)
                allClose 1e-8 $"{trend}" expected (List.init 3 (fun j -> sqrt found[j, j]))
        }

        test "the plain form warns, and threads change nothing" {
            let fit engine threads =
                Likelihood.create engine Trend.constant (ok (Parameters.start ofRound round)) (full [ 12; 900 ])
                |> Fit.maximizeWith
                    { FitOptions.standard with
                        MaxIterations = 0
                        Execution = { Execution.standard with Threads = threads }
                    }
                |> ok
            for engine in [ Engine.Lattice; spectral SpectralForm.Debiased ] do
                Expect.equal (fit engine 3).Parameters (fit engine 1).Parameters "threads"
            Expect.exists (fit (spectral SpectralForm.Plain) 1).Warnings _.Contains("edges") "the warning"
        }
    ]

[<Tests>]
let tests =
    testList "Lattice engines" [ testList "block Toeplitz" toeplitz; testList "spectral" whittle ]
