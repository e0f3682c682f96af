module Geostat.Core.Tests.MaternTableTests

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics
open Geostat.Core

let private evaluate smoothness (distances: float[]) =
    let count = distances.Length
    let buffer () =
        Array.zeroCreate<float> ((count + 7) / 8 * 8)
    let squared, value, radial, bySmoothness =
        buffer (), buffer (), buffer (), buffer ()
    distances |> Array.iteri (fun i r -> squared[i] <- r * r)
    let table = MaternTable.create smoothness
    MaternTable.valuesAndDerivatives table squared count value radial bySmoothness
    MaternTable.values table squared count squared
    Expect.isTrue (squared = value) "the value is the same without slopes, and in place"
    Array.take count value, Array.take count radial, Array.take count bySmoothness

let private values smoothness distances =
    let value, _, _ = evaluate smoothness distances
    value

/// Several distances in every piece.
let private sweep =
    Array.init 5001 (fun i -> 1e-9 * 10.0 ** (11.2 * float i / 5000.0))

let private smoothnesses =
    Gen.choose (0, 1000) |> Gen.map (fun i -> 0.05 * 400.0 ** (float i / 1000.0))

/// ν, r, ρ, r·dρ/dr and ∂ρ/∂ν, from mpmath at 60 digits.
let private precise =
    [
        0.05, 1e-100, 0.9999999999011427, -9.885729402070e-12, 4.554779221608e-08
        0.05, 1e-10, 0.9011427059792985, -9.885729402070e-03, 4.574872537841e+00
        0.05, 1e-09, 0.8755460404161313, -1.244539595839e-02, 5.186291629403e+00
        0.05, 0.3, 0.12849979670892692, -7.959045483565e-02, 2.401265072155e+00
        0.3, 1e-12, 0.9999999397918988, -3.612486073457e-08, 3.327046819997e-06
        0.3, 2.0, 0.07757599762913239, -1.684912122371e-01, 2.813447763260e-01
        0.9, 1e-05, 0.9999999974093525, -4.613165415789e-09, 4.324787905400e-08
        1.0, 0.001, 0.9999962381560856, -7.023688800562e-06, 2.842793525709e-05
        1.0, 1.0, 0.6019072301972346, -4.210244382407e-01, 3.512444207582e-01
        1.000001, 0.1, 0.98538452198727, -2.427063154804e-02, 4.390012026682e-02
        2.0, 4.0, 0.13921140423589792, -3.994719643926e-01, 9.873126300483e-02
        7.3, 6.0, 0.27587050500125226, -6.513233628073e-01, 4.635754908669e-02
        20.0, 0.5, 0.9967162302157894, -6.556145738401e-03, 1.725135161660e-04
        20.0, 17.0, 0.030622505493473832, -1.978906362824e-01, 4.778700314706e-03
        20.0, 40.0, 1.845192917164334e-07, -4.635368440264e-06, 9.253851147640e-08
    ]

[<Tests>]
let tests =
    testList
        "MaternTable"
        [
            test "matches high-precision values" {
                for nu, r, rho, byRadius, byOrder in precise do
                    let value, radial, bySmoothness = evaluate nu [| r |]
                    close 5e-15 $"value at {nu}, {r}" rho value[0]
                    close 1e-10 $"radial slope at {nu}, {r}" byRadius radial[0]
                    close 1e-10 $"smoothness slope at {nu}, {r}" byOrder bySmoothness[0]
            }

            test "matches the closed form at every half-integer" {
                // ρ(ν + 1) = ρ(ν) + r² ρ(ν − 1) / 4ν(ν − 1)
                let rec closed nu r below value target =
                    if nu = target then
                        below
                    else
                        closed (nu + 1.0) r value (value + r * r * below / (4.0 * nu * (nu + 1.0))) target
                for nu in 0.5 .. 19.5 do
                    let expected =
                        sweep |> Array.map (fun r -> closed 0.5 r (exp -r) ((1.0 + r) * exp -r) nu)
                    let worst =
                        Array.map2 (fun a b -> abs (a - b)) expected (values nu sweep) |> Array.max
                    close 5e-15 $"largest error at {nu}" 0.0 worst
            }

            property "matches Math.NET's Bessel function" 30 smoothnesses (fun nu ->
                let distances = Array.init 200 (fun i -> sweep[25 * i])
                let scale = 2.0 ** (nu - 1.0) * SpecialFunctions.Gamma nu
                let expected =
                    distances |> Array.map (fun r -> r ** nu * SpecialFunctions.BesselK(nu, r) / scale)
                allClose 5e-13 "value" expected (values nu distances))

            property "slopes match finite differences" 20 smoothnesses (fun nu ->
                let distances = Array.init 200 (fun i -> 1e-14 * Math.Pow(1.21, float i))
                let _, radial, bySmoothness = evaluate nu distances
                let slope step (at: float -> float[]) =
                    Array.map2 (fun a b -> (a - b) / (2.0 * step)) (at step) (at -step)
                allClose 2e-9 "radial" (slope 1e-5 (fun h -> values nu (Array.map ((*) (exp h)) distances))) radial
                allClose 1e-8 "smoothness" (slope (1e-5 * nu) (fun h -> values (nu + h) distances)) bySmoothness)

            property "falls from exactly one to exactly zero" 20 smoothnesses (fun nu ->
                let distances =
                    Array.concat [ [| 0.0; 1e-161; 1e-50 |]; sweep; [| 1e150; Double.PositiveInfinity |] ]
                let value, radial, bySmoothness = evaluate nu distances
                Expect.equal (value[0], radial[0], bySmoothness[0]) (1.0, 0.0, 0.0) "at the origin"
                Expect.equal (Array.last value, Array.last radial, Array.last bySmoothness) (0.0, 0.0, 0.0) "far away"
                Expect.all value (fun rho -> rho >= 0.0 && rho <= 1.0) "a correlation"
                Expect.all (Array.pairwise value) (fun (near, far) -> far <= near + 3e-16) "falling")

            test "a value does not depend on the others in the call" {
                let mixed = values 0.7 (Array.append [| 1e-20 |] sweep)
                Expect.isTrue (mixed[1..] = values 0.7 sweep) "the same bits"
            }

            test "refuses a bad smoothness and an unpadded buffer" {
                Expect.throwsT<ArgumentOutOfRangeException> (fun () -> MaternTable.create nan |> ignore) "smoothness"
                let short = Array.zeroCreate 5
                Expect.throwsT<ArgumentOutOfRangeException>
                    (fun () -> MaternTable.values (MaternTable.create 1.0) short 5 short)
                    "buffer"
            }
        ]
