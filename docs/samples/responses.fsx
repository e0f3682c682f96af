// Run from the root of the checkout, after `dotnet build`: dotnet fsi docs/samples/responses.fsx
#load "geostat.fsx"

open System.IO
open Geostat.Core

let rows =
    File.ReadAllLines(Path.Combine(__SOURCE_DIRECTORY__, "data", "marsh-simulated.csv"))
    |> Array.map _.Split(',')

let column (name: string) : float[] =
    rows[1..] |> Array.map (fun row -> float row[Array.findIndex ((=) name) rows[0]])

let sites =
    Sites.ofXY (column "x") (column "y") |> Sites.withOffset (Array.map log (column "hours"))

let fit =
    Survey.create sites (column "birds")
    |> orFail
    |> Likelihood.auto Trend.constant Covariance.exponential
    |> Likelihood.withResponse Response.Poisson
    |> Fit.maximize
    |> orFail

let perHour =
    fit |> Kriging.predict (Sites.ofXY [ 500.0 ] [ 500.0 ]) |> orFail |> Predictions.backMean

printfn "%s\n\n%.2f birds an hour at the centre" (Fit.summary fit) perHour[0]
