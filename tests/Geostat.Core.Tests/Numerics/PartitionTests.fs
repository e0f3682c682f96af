module Geostat.Core.Tests.PartitionTests

open Expecto
open FsCheck.FSharp
open Geostat.Core

let private cases =
    gen {
        let! count = Gen.choose (0, 300)
        let! dimensions = Gen.choose (1, 3)
        let! levels = Gen.elements [ 0; 3; 1000 ]
        let! axes = Gen.choose (0, levels) |> Gen.map float |> Gen.arrayOfLength count |> Gen.arrayOfLength dimensions
        let! size = Gen.choose (1, 80)
        return size, axes
    }

[<Tests>]
let tests =
    testList
        "Partition"
        [
            property "blocks hold every point once and are nearly equal" 100 cases (fun (size, axes) ->
                let count = axes[0].Length
                let blocks = Partition.blocks size axes
                Expect.equal (Array.concat blocks |> Array.sort) [| 0 .. count - 1 |] "every point"
                Expect.equal blocks.Length ((count + size - 1) / size) "the fewest blocks"
                Expect.all blocks (fun block -> block.Length <= size && block.Length >= count / blocks.Length) "sizes")

            test "a lattice falls into squares" {
                let axes =
                    [| Array.init 1024 (fun i -> float (i % 32)); Array.init 1024 (fun i -> float (i / 32)) |]
                for block in Partition.blocks 64 axes do
                    for axis in axes do
                        let along = block |> Array.map (Array.get axis)
                        Expect.equal (Array.max along - Array.min along) 7.0 "side"
            }
        ]
