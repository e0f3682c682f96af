// The 15 by 15 experiment of Mardia and Gill (tables 1 and 2). They drew one field of each kind, and those are lost, so
// this simulates many and prints where their figures fall.
#load "../geostat.fsx"

open Geostat.Core

let fields = if Array.contains "--quick" fsi.CommandLineArgs then 20 else 500

/// Their innovations have a variance of 1.
let geometric (lambda: float) (nu: float) : Survey list =
    let variance = 1.0 / ((1.0 - lambda * lambda) * (1.0 - nu * nu))
    List.init fields (fun seed ->
        DoublyGeometric.simulate seed (15, 15) (lambda, nu, variance)
        |> Result.bind (Lattice.survey 1.0 1.0)
        |> orFail)

/// A range of 6, and a sill of 0.2468 of which 0.05 is nugget.
let spherical: Survey list =
    let sites =
        Sites.ofXY (List.init 225 (fun cell -> float (cell % 15))) (List.init 225 (fun cell -> float (cell / 15)))
    let covariance (i: int) (j: int) =
        let r =
            min 1.0 (System.Double.Hypot(float (i % 15 - j % 15), float (i / 15 - j / 15)) / 6.0)
        0.1968 * (1.0 - 1.5 * r + 0.5 * r ** 3.0) + (if i = j then 0.05 else 0.0)
    let lower =
        MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(225, 225, covariance).Cholesky().Factor
    List.init fields (fun seed ->
        let noise = DoublyGeometric.simulate seed (1, 225) (0.0, 0.0, 1.0) |> orFail
        Survey.create sites (lower * MathNet.Numerics.LinearAlgebra.CreateVector.Dense noise[0, *])
        |> orFail)

let describe (name: string) (printed: string) (values: float list) : unit =
    let sorted = List.sort values
    let at (share: float) =
        sorted[int (share * float sorted.Length)]
    printfn $"  {name, -17} {at 0.5:F2} ({at 0.05:F2} to {at 0.95:F2})   printed: {printed}"

let rejected (name: string) (pValues: float list) : unit =
    printfn
        $"  {name} rejects in {List.averageBy (fun p -> if p <= 0.05 then 100.0 else 0.0) pValues:F0}%% of the fields"

let experiment (title: string) (surveys: Survey list) (printed: string list) : unit =
    printfn $"{title}: the median of {fields} simulated fields, and the middle 90%%"
    let fits = surveys |> List.map (DoublyGeometric.fit Trend.constant >> orFail)
    let ratios = List.map DoublyGeometric.likelihoodRatio fits
    let s =
        surveys
        |> List.mapi (fun seed survey ->
            VariogramTests.compare
                { VariogramTestOptions.standard with Simulations = 99; Seed = seed }
                Trend.constant
                survey
            |> Result.bind (VariogramTests.test VariogramStatistic.S)
            |> orFail)
    describe "λ" printed[0] (fits |> List.map _.Lambda.Value)
    describe "ν" printed[1] (fits |> List.map _.Nu.Value)
    describe "σ²" printed[2] (fits |> List.map _.InnovationVariance.Value)
    describe "likelihood ratio" printed[3] (ratios |> List.map _.Statistic)
    describe "S" printed[4] (s |> List.map _.Statistic)
    rejected "The likelihood ratio" (ratios |> List.map _.PValue)
    rejected "S against χ²" (s |> List.map _.AsymptoticPValue.Value)
    rejected "S against simulation" (s |> List.map _.PValue)

experiment "λ = ν = 0.5" (geometric 0.5 0.5) [ "0.54"; "0.59"; "1.00"; "0.54"; "none" ]
experiment "λ = 0.6, ν = 0.4" (geometric 0.6 0.4) [ "0.62"; "0.43"; "1.00"; "10.54"; "none" ]
experiment "Isotropic spherical" spherical [ "none"; "none"; "none"; "2.67"; "12.8" ]
