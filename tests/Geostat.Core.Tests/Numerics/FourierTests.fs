module Geostat.Core.Tests.FourierTests

open System
open System.Numerics
open Expecto
open FsCheck.FSharp
open Geostat.Core

let private noise count stream =
    let values = Array.zeroCreate count
    RandomStream.fillNormal values (RandomStream.create count stream)
    values

/// One term of the transform, summed from its definition.
let private defined (sizes: int[]) (real: float[]) (imaginary: float[]) k =
    let mutable total = Complex.Zero
    for j in 0 .. real.Length - 1 do
        let mutable turns = 0.0
        let mutable stride = 1
        for size in sizes do
            turns <- turns + float (int64 (j / stride) * int64 (k / stride) % int64 size) / float size
            stride <- stride * size
        total <- total + Complex(real[j], imaginary[j]) * Complex.FromPolarCoordinates(1.0, -Math.Tau * turns)
    total

let private checkShape (sizes: int[]) =
    let plan = Fourier.plan sizes
    let real, imaginary = noise plan.Count 0, noise plan.Count 1
    let re, im = Array.copy real, Array.copy imaginary
    Fourier.forward Execution.standard plan re im
    let random = RandomStream.create 1 plan.Count
    for k in Array.init 12 (fun _ -> RandomStream.below plan.Count random) do
        let error = Complex.Abs(defined sizes real imaginary k - Complex(re[k], im[k]))
        close (1e-13 * sqrt (float plan.Count)) $"term {k} of %A{sizes}" 0.0 error
    Fourier.inverse Execution.standard plan re im
    let worst =
        Array.map2 (fun a b -> abs (a - b)) (Array.append real imaginary) (Array.append re im) |> Array.max
    close 1e-13 "round trip" 0.0 worst

[<Tests>]
let tests =
    testList
        "Fourier"
        [
            test "matches the definition for every short length" {
                for length in 1..140 do
                    checkShape [| length |]
            }

            property
                "matches the definition on grids"
                60
                (Gen.choose (2, 3) |> Gen.bind (fun axes -> Gen.arrayOfLength axes (Gen.choose (1, 18))))
                checkShape

            test "matches the definition with long and prime axes" {
                List.iter
                    checkShape
                    [ [| 10007 |]; [| 4096 |]; [| 67; 134 |]; [| 250; 128 |]; [| 3; 101; 5 |]; [| 2; 1000 |] ]
            }

            test "gives the same bits on any number of threads" {
                let run threads =
                    let real, imaginary = noise 60300 0, noise 60300 1
                    Fourier.forward
                        { Execution.standard with Threads = threads }
                        (Fourier.plan [| 300; 201 |])
                        real
                        imaginary
                    real, imaginary
                Expect.isTrue (run 1 = run 3) "the same"
            }

            test "friendly sizes have only small factors" {
                Expect.equal
                    (List.map Fourier.friendlySize [ 0; 7; 64; 97; 1999; 2001 ])
                    [ 1; 8; 64; 100; 2000; 2025 ]
                    "sizes"
            }

            test "refuses an empty axis and a short array" {
                Expect.throwsT<ArgumentException> (fun () -> Fourier.plan [| 4; 0 |] |> ignore) "axis"
                Expect.throwsT<ArgumentOutOfRangeException>
                    (fun () -> Fourier.forward Execution.standard (Fourier.plan [| 4 |]) (noise 4 0) (noise 3 0))
                    "array"
            }
        ]
