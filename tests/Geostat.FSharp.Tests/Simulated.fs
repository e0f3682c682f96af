/// A small simulated survey on a lattice, and the checks that the tests share.
module Geostat.FSharp.Tests.Simulated

open System
open System.IO
open Geostat.Core
open Xunit

let count = 48
let column (value: int -> 'T) = Array.init count value
let x, y =
    column (fun i -> 10.0 * float (i % 8)), column (fun i -> 10.0 * float (i / 8))
let depth = column (fun i -> float (1 + i * 7 % 11))
let soil = column (fun i -> [| "clay"; "loam"; "sand" |][i % 5 % 3])

let noisy (seed: int) =
    let random = Random seed
    column (fun i -> 4.0 + sin (x[i] / 17.0) + cos (y[i] / 13.0 + float seed) + 0.1 * depth[i] + random.NextDouble())

let values = noisy 1

let sites =
    Sites.ofXY x y
    |> Sites.withCovariate "depth" depth
    |> Sites.withFactor "soil" soil
    |> Sites.withFactor "half" (column (fun i -> string (i % 2)))

let survey = Survey.create sites values |> orFail
let usual = Covariance.withNugget Covariance.exponential

/// A folder that is removed afterwards.
type Scratch() =
    let folder = Directory.CreateTempSubdirectory()
    member _.Item(name: string) = Path.Combine(folder.FullName, name)

    interface IDisposable with
        member _.Dispose() = folder.Delete true

let near (expected: seq<float>) (actual: seq<float>) =
    Assert.Equal(Seq.length expected, Seq.length actual)
    Seq.iter2 (fun (a: float) (b: float) -> Assert.Equal(a, b, 1e-9 * (1.0 + abs a))) expected actual

let refuses (words: string) (outcome: Result<'T, GeostatError>) =
    match outcome with
    | Ok _ -> Assert.Fail "It was not refused."
    | Error error -> Assert.Contains(words, error.Message)
