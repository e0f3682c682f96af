module Geostat.Core.Tests.LatticeTests

open Expecto
open FsCheck.FSharp
open Geostat.Core

/// Fails unless the result is an error whose message has all of these words.
let refuses (words: string list) (outcome: Result<'T, GeostatError>) =
    match outcome with
    | Ok _ -> failtest $"expected a refusal with {words}"
    | Error error -> words |> List.iter (fun word -> Expect.stringContains error.Message word "the message")

let private sitesAt (places: (float * float)[]) =
    Sites.ofXY (Array.map fst places) (Array.map snd places)

let private grid m n place =
    [|
        for j in 0 .. n - 1 do
            for i in 0 .. m - 1 -> place (float i) (float j)
    |]

[<Tests>]
let tests =
    testList
        "Lattice"
        [
            property "is found in any order, spacing and origin, rounded and with gaps" 60 (Gen.choose (1, 100000))
            <| fun seed ->
                let random = RandomStream.create seed 0
                let m, n = 6 + RandomStream.below 20 random, 6 + RandomStream.below 20 random
                let dx, dy =
                    0.3 + RandomStream.uniform random, 50.0 * (0.1 + RandomStream.uniform random)
                let isKept (i, j) =
                    i = 0.0 || j = 0.0 || RandomStream.uniform random < 0.7
                let cells =
                    grid m n (fun i j -> i, j) |> Array.filter isKept |> Array.filter (fst >> (<>) 3.0)
                RandomStream.shuffle cells random
                let place (i, j) =
                    System.Math.Round(500000.0 + i * dx, 2), -70.0 + (j + 0.02 * RandomStream.uniform random) * dy
                let lattice = ok (Lattice.ofSites (sitesAt (Array.map place cells)))
                Expect.equal lattice.Sizes [| m; n |] "sizes"
                Expect.equal lattice.MissingCells (m * n - cells.Length) "missing"
                Expect.equal lattice.Mesh.Cells (cells |> Array.map (fun (i, j) -> int i + m * int j)) "cells"
                allClose 0.01 "spacings" [ dx; dy ] lattice.Spacings

            test "is found on a line, on a transect and in space" {
                Expect.equal (ok (Lattice.ofSites (Sites.ofX [ 4.0; 0.0; 2.0; 8.0 ]))).Sizes [| 5 |] "line"
                Expect.equal (ok (Lattice.ofSites (sitesAt (grid 1 7 (fun i j -> i, j))))).Sizes [| 1; 7 |] "transect"
                let along divisor size =
                    List.init 24 (fun c -> float (c / divisor % size))
                Expect.equal
                    (ok (Lattice.ofSites (Sites.ofXYZ (along 1 2) (along 2 3) (along 6 4)))).Sizes
                    [| 2; 3; 4 |]
                    "space"
            }

            test "scattered sites are refused, even with whole coordinates" {
                let random = RandomStream.create 1 0
                let scattered =
                    Array.init 80 (fun _ -> 100.0 * RandomStream.uniform random, 100.0 * RandomStream.uniform random)
                refuses [ "not equally spaced"; "exact" ] (Lattice.ofSites (sitesAt scattered))
                refuses
                    [ "fill only 80" ]
                    (Lattice.ofSites (sitesAt (scattered |> Array.map (fun (x, y) -> round x, round y))))
            }

            test "two sites in a cell and degrees are refused" {
                let places = grid 4 4 (fun i j -> i, j)
                refuses [ "Rows 7 and 17" ] (Lattice.ofSites (sitesAt (Array.append places [| 2.0, 1.0 |])))
                refuses [ "Project" ] (Lattice.ofSites (Sites.ofLonLat (Array.map fst places) (Array.map snd places)))
            }

            test "an array has its columns along x, and NaN for a missing cell" {
                let survey =
                    ok (Lattice.survey 2.0 5.0 (array2D [ [ 1.0; nan; 3.0 ]; [ 4.0; 5.0; 6.0 ] ]))
                Expect.equal survey.Values [| 1.0; 3.0; 4.0; 5.0; 6.0 |] "values"
                Expect.equal (survey.Sites.Coordinates 0) [| 0.0; 4.0; 0.0; 2.0; 4.0 |] "x"
                Expect.equal (survey.Sites.Coordinates 1) [| 0.0; 0.0; 5.0; 5.0; 5.0 |] "y"
                refuses [ "spacing" ] (Lattice.survey 0.0 1.0 (Array2D.zeroCreate 2 2))
            }
        ]
