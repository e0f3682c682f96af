module Geostat.Core.Tests.VectorsTests

open Expecto
open FsCheck.FSharp
open Geostat.Core

let private stretch = Gen.zip (Gen.choose (0, 5)) (Gen.choose (0, 70))
let private x = Array.init 80 (float >> sin)
let private y = Array.init 80 (float >> cos)

[<Tests>]
let tests =
    testList
        "vectors"
        [
            property "dot is the plain sum" 100 stretch (fun (at, count) ->
                let expected = Seq.sum (Seq.init count (fun i -> x[at + i] * y[2 + i]))
                close 1e-13 "dot" expected (Vectors.dot x at y 2 count))
            property "addScaled changes only its stretch" 100 stretch (fun (at, count) ->
                let actual = Array.copy y
                Vectors.addScaled 3.0 x 0 actual at count
                let expected =
                    y |> Array.mapi (fun i v -> if i >= at && i < at + count then v + 3.0 * x[i - at] else v)
                allClose 1e-14 "sum" expected actual)
        ]
