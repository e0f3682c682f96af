module Geostat.Core.Tests.Program

open System.Reflection
open Expecto
open Xunit

let private tests =
    lazy
        (Impl.testFromAssembly (Assembly.GetExecutingAssembly())
         |> Option.toList
         |> List.collect Test.toTestCodeList
         |> List.map (fun flat -> String.concat "." flat.name, flat.test))

/// The lists that check the vector kernels, which CI repeats at the portable vector width.
let private numerical =
    set
        [
            "Dense"
            "Fourier"
            "MaternTable"
            "Neighbours"
            "vectors"
            "covariance"
            "Variogram"
            "likelihood"
            "Lattice engines"
            "large models"
            "space and time"
            "kriging"
            "Simulation"
        ]

let private names isNumerical share shares =
    tests.Value
    |> Seq.filter (fun (name, _) -> numerical.Contains(Array.head (name.Split '.')) = isNumerical)
    |> Seq.indexed
    |> Seq.filter (fun (position, _) -> position % shares = share)
    |> Seq.map (fun (_, (name, _)) -> [| box name |])

let private run name =
    match tests.Value |> List.filter (fst >> (=) name) |> List.exactlyOne |> snd with
    | Sync body -> body ()
    | Async body -> Async.RunSynchronously body
    | AsyncFsCheck(config, _, body) -> Async.RunSynchronously(body (defaultArg config FsCheckConfig.defaultConfig))
    | SyncWithCancel body -> body System.Threading.CancellationToken.None

// Each Expecto test is one case of an xunit theory. The cases of a class run in turn, so they are dealt among several.

type NumericalTests() =
    static member Names = names true 0 1

    [<Theory; MemberData(nameof NumericalTests.Names)>]
    member _.Passes(name: string) = run name

type OtherTests1() =
    static member Names = names false 0 4

    [<Theory; MemberData(nameof OtherTests1.Names)>]
    member _.Passes(name: string) = run name

type OtherTests2() =
    static member Names = names false 1 4

    [<Theory; MemberData(nameof OtherTests2.Names)>]
    member _.Passes(name: string) = run name

type OtherTests3() =
    static member Names = names false 2 4

    [<Theory; MemberData(nameof OtherTests3.Names)>]
    member _.Passes(name: string) = run name

type OtherTests4() =
    static member Names = names false 3 4

    [<Theory; MemberData(nameof OtherTests4.Names)>]
    member _.Passes(name: string) = run name

[<EntryPoint>]
let main arguments =
    runTestsInAssemblyWithCLIArgs [] arguments
