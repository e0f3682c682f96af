module Geostat.Core.Tests.LatticeIsotropyTests

open Expecto
open Geostat.Core

let private refuses (words: string list) (outcome: Result<'T, GeostatError>) =
    match outcome with
    | Ok _ -> failtest $"expected a refusal with {words}"
    | Error error -> words |> List.iter (fun word -> Expect.stringContains error.Message word "the message")

let private field seed shape lambda nu =
    ok (DoublyGeometric.simulate seed shape (lambda, nu, 2.0))
let private surveyOf values = ok (Lattice.survey 1.0 1.0 values)
let private quick = { VariogramTestOptions.standard with Simulations = 99 }
let private compareAt lags values =
    VariogramTests.compare { quick with Lags = Some lags } Trend.constant (surveyOf values)

let private withGaps (values: float[,]) =
    values
    |> Array2D.mapi (fun row column value -> if (3 * row + column * column) % 7 = 2 then nan else value)

/// Half the mean squared difference at a lag, pair by pair.
let private semivariance (values: float[,]) (across: int, down: int) =
    [
        for row in 0 .. Array2D.length1 values - 1 - down do
            for column in max 0 -across .. Array2D.length2 values - 1 - max 0 across ->
                0.5 * (values[row, column] - values[row + down, column + across]) ** 2.0
    ]
    |> List.filter System.Double.IsFinite
    |> List.average

let private denseFit trend model survey =
    Likelihood.exact trend model survey
    |> Fit.maximizeWith { FitOptions.standard with Information = Information.Expected }
    |> ok

let private scheme =
    [
        test "the fit, its errors and its trend are those of the dense likelihood" {
            let survey = surveyOf (field 1 (9, 12) 0.6 0.35)
            let fit, dense =
                ok (DoublyGeometric.fit Trend.linear survey), denseFit Trend.linear Covariance.ar1xAr1 survey
            close 1e-7 "log-likelihood" dense.LogLikelihood fit.LogLikelihood
            for estimate, range in [ fit.Lambda, dense["rangeX"]; fit.Nu, dense["rangeY"] ] do
                let r = exp (-1.0 / range.Value)
                close 1e-3 estimate.Name r estimate.Value
                close 2e-4 "its error" (range.StandardError.Value * r / range.Value ** 2.0) estimate.StandardError.Value
            close 1e-3 "variance" dense["variance"].Value fit.Variance.Value
            close 1e-3 "its error" dense["variance"].StandardError.Value fit.Variance.StandardError.Value
            let numbers (all: Coefficient list) =
                all |> List.collect (fun c -> [ c.Value; c.StandardError.Value ])
            allClose 1e-3 "trend" (numbers dense.Coefficients) (numbers fit.Coefficients)
        }

        test "the ratio is that of dense fits, with square cells and with others" {
            for spacing in [ 1.0; 1.7 ] do
                let survey = ok (Lattice.survey 1.0 spacing (field 2 (10, 9) 0.5 0.6))
                let top model =
                    (denseFit Trend.constant model survey).LogLikelihood
                let expected =
                    2.0 * (top Covariance.ar1xAr1 - top (Covariance.isotropic Covariance.ar1xAr1))
                let outcome =
                    DoublyGeometric.likelihoodRatio (ok (DoublyGeometric.fit Trend.constant survey))
                close 1e-4 "statistic" expected outcome.Statistic
        }

        test "simulated parameters are recovered, negative or near one" {
            for lambda, nu in [ -0.7, 0.3; 0.99, -0.2 ] do
                let fit =
                    ok (DoublyGeometric.fit Trend.constant (surveyOf (field 3 (150, 200) lambda nu)))
                for truth, estimate in [ lambda, fit.Lambda; nu, fit.Nu; 2.0, fit.Variance ] do
                    Expect.isLessThan (abs (estimate.Value - truth)) (3.5 * estimate.StandardError.Value) estimate.Name
        }

        test "the squared arcsine is near the ratio on a large lattice" {
            for spacing, nu in [ 1.0, 0.58; 2.0, 0.34 ] do
                let fit =
                    ok (
                        Lattice.survey 1.0 spacing (field 4 (200, 200) 0.6 nu)
                        |> Result.bind (DoublyGeometric.fit Trend.constant)
                    )
                close
                    0.05
                    "square"
                    (DoublyGeometric.likelihoodRatio fit).Statistic
                    ((DoublyGeometric.arcsine fit).Statistic ** 2.0)
        }

        test "what it cannot fit is refused" {
            let fit values =
                DoublyGeometric.fit Trend.constant (surveyOf values)
            refuses [ "missing cells"; "log-ratio" ] (fit (withGaps (field 1 (8, 8) 0.1 0.1)))
            refuses [ "constant" ] (fit (Array2D.create 5 5 1.0))
            refuses [ "at least 3 cells" ] (fit (field 1 (2, 30) 0.1 0.1))
            refuses [ "runs to 1" ] (fit (Array2D.init 8 8 (fun row _ -> sin (float row))))
            refuses [ "lambda" ] (DoublyGeometric.simulate 1 (3, 3) (1.0, 0.0, 1.0))
        }
    ]

let private variograms =
    [
        test "semivariances and statistics are those of a count of pairs, with gaps" {
            let values = withGaps (field 5 (11, 14) 0.5 0.3)
            let comparison = ok (compareAt 4 values)
            let along (x, y) =
                Array.init 4 (fun k -> semivariance values (x * (k + 1), y * (k + 1)))
            [ 1, 0; 0, 1; 1, 1; -1, 1 ]
            |> List.iteri (fun d lag -> allClose 1e-12 $"{lag}" (along lag) (comparison.Variograms[0].Semivariances[d]))
            let data = (surveyOf values).Values
            let variance = data |> Array.averageBy (fun z -> (z - Array.average data) ** 2.0)
            let u = Array.map2 (fun x y -> log (x / y)) (along (1, 0)) (along (0, 1))
            let c = Array.map2 (fun x y -> (x - y) / variance) (along (1, 0)) (along (0, 1))
            let slope (x: float[]) (y: float[]) =
                System.Math.Clamp(Vectors.inner x y / Vectors.inner x x, -0.95, 0.95)
            let distance (correlations: float[]) (v: float[]) =
                let matrix =
                    Matrix.ofRows 4 (Array.init 4 (fun i -> Array.init 4 (fun j -> correlations[abs (i - j)])))
                Symmetric.form (Symmetric.inverse matrix).Value v
            let chain (v: float[]) =
                distance (Array.init 4 (pown (slope v[..2] v[1..]))) v
            let r1 = slope u[..2] u[1..]
            let partial =
                slope [| u[0] - r1 * u[1]; u[1] - r1 * u[2] |] [| u[2] - r1 * u[1]; u[3] - r1 * u[2] |]
            let r2 = r1 * r1 + partial * (1.0 - r1 * r1)
            for statistic, form in
                [
                    VariogramStatistic.LogRatio, Vectors.inner u u
                    VariogramStatistic.SquaredDifference, Vectors.inner c c
                    VariogramStatistic.Markov, chain c
                    VariogramStatistic.MarkovLogRatio, chain u
                    VariogramStatistic.Autoregressive,
                    distance [| 1.0; r1; r2; r1 * (1.0 - partial) * r2 + partial * r1 |] u
                    VariogramStatistic.S, chain u - u[0] * u[0]
                    VariogramStatistic.MarkovConditional, chain c - c[0] * c[0]
                ] do
                close
                    1e-10
                    $"{statistic}"
                    (0.5 * float data.Length * form)
                    (ok (VariogramTests.test statistic comparison)).Statistic
        }

        test "oblong cells are compared at one distance" {
            let values = field 6 (12, 30) 0.7 0.49
            let ratios =
                (ok (Lattice.survey 3.0 6.0 values |> Result.bind (VariogramTests.compare quick Trend.constant)))
                    .LogRatios
            close 1e-12 "distance" 12.0 ratios[1].Distance
            close 1e-12 "ratio" (log (semivariance values (4, 0) / semivariance values (0, 2))) ratios[1].Value
        }

        test "the simulations have the variogram of isotropic data" {
            for r in [ 0.7; -0.5 ] do
                let comparison = ok (compareAt 3 (field 7 (60, 60) r r))
                for direction, power in [ 0, 1; 1, 1; 2, 2 ] do
                    let mean k =
                        comparison.Variograms[1..] |> Array.averageBy (fun v -> v.Semivariances[direction][k])
                    allClose
                        0.12
                        "variogram"
                        (List.init 3 (fun k -> 2.0 * (1.0 - pown r (power * (k + 1)))))
                        (List.init 3 mean)
        }

        test "the tests keep their size where χ² does not" {
            let outcomes =
                Array.init 120 (fun seed ->
                    ok (
                        compareAt 6 (field seed (15, 15) 0.7 0.7)
                        |> Result.bind (VariogramTests.test VariogramStatistic.LogRatio)
                    ))
            let rejections (pValue: TestResult -> float) =
                outcomes |> Array.filter (fun o -> pValue o <= 0.1) |> Array.length
            Expect.isTrue
                (rejections _.PValue >= 4 && rejections _.PValue <= 22)
                $"12 are expected, not {rejections _.PValue}"
            Expect.isGreaterThan (rejections _.AsymptoticPValue.Value) 60 "by χ²"
        }

        test "only the omnibus test sees a diagonal" {
            let noise = field 8 (31, 31) 0.0 0.0
            let comparison =
                ok (compareAt 3 (Array2D.init 30 30 (fun i j -> noise[i, j] + noise[i + 1, j + 1])))
            let pValue statistic =
                (ok (VariogramTests.test statistic comparison)).PValue
            Expect.equal (pValue VariogramStatistic.Omnibus) 0.01 "omnibus"
            Expect.isGreaterThan (pValue VariogramStatistic.LogRatio) 0.05 "log ratio"
        }

        test "anisotropy leaves the envelope, on any number of threads" {
            let run threads =
                let options =
                    { quick with Execution = { Execution.standard with Threads = threads } }
                ok (VariogramTests.compare options Trend.linear (surveyOf (field 9 (20, 25) 0.2 0.7)))
            let comparison = run 1
            Expect.equal (run 3).LogRatios comparison.LogRatios "threads"
            let first = comparison.LogRatios.Head
            Expect.isTrue (first.Lower < 0.0 && 0.0 < first.Upper && first.Upper < first.Value) "envelope"
            Expect.isLessThan (ok (VariogramTests.test VariogramStatistic.LagOne comparison)).PValue 0.03 "lag one"
        }

        test "the ellipse of ranges is that of a moving average over an ellipse" {
            let noise, sine, cosine =
                field 10 (230, 230) 0.0 0.0, sin (System.Math.PI / 6.0), cos (System.Math.PI / 6.0)
            let window =
                List.allPairs [ -8 .. 8 ] [ -8 .. 8 ]
                |> List.filter (fun (x, y) ->
                    ((float x * sine + float y * cosine) / 6.0) ** 2.0
                    + ((float x * cosine - float y * sine) / 3.0) ** 2.0
                    <= 1.0)
            let values =
                Array2D.init 210 210 (fun i j -> window |> List.sumBy (fun (x, y) -> noise[i + y + 8, j + x + 8]))
            let ellipse = ok (EllipseOfRanges.fit Trend.constant (surveyOf values))
            close 0.15 "azimuth" 30.0 ellipse.Azimuth
            close 0.08 "ratio" 0.5 ellipse.Ratio
            // Two discs overlap by a tenth at 0.805 of their diameter.
            close 0.1 "range" (0.805 * 12.0) ellipse.Range
            refuses [ "no range" ] (EllipseOfRanges.fit Trend.constant (surveyOf noise))
        }

        test "too many lags and too few pairs are refused" {
            let values = field 1 (8, 12) 0.3 0.3
            let run statistic lags =
                compareAt lags values |> Result.bind (VariogramTests.test statistic)
            refuses [ "holds 7 lags" ] (compareAt 8 values)
            refuses [ "at least 3 lags" ] (run VariogramStatistic.S 2)
            let chequered =
                values |> Array2D.mapi (fun i j z -> if (i + j) % 2 = 0 then z else nan)
            refuses [ "too few pairs"; "likelihood-ratio" ] (compareAt 2 chequered)
            refuses [ "do not vary along x" ] (compareAt 2 (Array2D.init 8 8 (fun row _ -> sin (float row))))
            refuses
                [ "simulations" ]
                (VariogramTests.compare { quick with Simulations = 0 } Trend.constant (surveyOf values))
        }
    ]

[<Tests>]
let tests =
    testList "Lattice isotropy" [ testList "doubly geometric" scheme; testList "variograms" variograms ]
