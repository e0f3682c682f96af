/// Assertions and seeded properties that every test file uses.
[<AutoOpen>]
module Geostat.Core.Tests.Check

open Expecto
open FsCheck.FSharp

/// The value of a result that must be `Ok`.
let ok result =
    match result with
    | Ok value -> value
    | Error error -> failtest $"unexpected error: %A{error}"

/// Fails unless the numbers agree to `tolerance`, which is relative above 1. NaN never agrees.
let close tolerance what (expected: float) (actual: float) =
    if not (abs (actual - expected) <= tolerance * max 1.0 (abs expected)) then
        failtest $"{what}: expected {expected} within {tolerance}, got {actual}"

let allClose tolerance what (expected: seq<float>) (actual: seq<float>) =
    Expect.equal (Seq.length actual) (Seq.length expected) $"{what}: length"
    Seq.iteri2 (fun i -> close tolerance $"{what}[{i}]") expected actual

/// A property over `cases` generated values, the same ones on every run.
let property name cases generator (body: 'T -> unit) =
    let config =
        { FsCheckConfig.defaultConfig with maxTest = cases; replay = Some(20UL, 2027UL, None) }
    testPropertyWithConfig config name (Prop.forAll (Arb.fromGen generator) body)

/// A law of Geostat.FsCheck over so many cases, the same ones on every run.
let holds (cases: int) (law: FsCheck.Property) =
    FsCheck.Check.One(
        FsCheck.Config.QuickThrowOnFailure
            .WithMaxTest(cases)
            .WithReplay(Some { Rnd = FsCheck.Rnd(20UL, 2027UL); Size = None })
            .WithQuietOnSuccess
            true,
        law
    )
