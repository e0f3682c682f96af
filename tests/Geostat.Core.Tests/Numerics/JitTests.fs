module Geostat.Core.Tests.JitTests

open System.Reflection
open Expecto
open Geostat.Core

[<Tests>]
let tests =
    // `Jit.optimizeNow` makes a method invalid if the compiler inlines it into the middle of an expression.
    test "every method of the core compiles" {
        let everything =
            BindingFlags.Public
            ||| BindingFlags.NonPublic
            ||| BindingFlags.Static
            ||| BindingFlags.Instance
            ||| BindingFlags.DeclaredOnly
        let allocatesOnStack (method: MethodInfo) =
            match method.GetMethodBody() with
            | null -> false
            | body -> body.GetILAsByteArray() |> nonNull |> Array.pairwise |> Array.contains (0xFEuy, 0x0Fuy)
        let methods =
            typeof<Fit>.Assembly.GetTypes()
            |> Array.collect _.GetMethods(everything)
            |> Array.filter (fun method -> not method.ContainsGenericParameters && allocatesOnStack method)
        Expect.isGreaterThan methods.Length 50 "methods that ask to be optimized"
        for method in methods do
            System.Runtime.CompilerServices.RuntimeHelpers.PrepareMethod method.MethodHandle
    }
