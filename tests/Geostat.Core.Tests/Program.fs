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

let private names isNumerical =
    tests.Value
    |> Seq.filter (fun (name, _) -> numerical.Contains(Array.head (name.Split '.')) = isNumerical)
    |> Seq.map (fun (name, _) -> [| box name |])

let private run name =
    match tests.Value |> List.filter (fst >> (=) name) |> List.exactlyOne |> snd with
    | Sync body -> body ()
    | Async body -> Async.RunSynchronously body
    | AsyncFsCheck(config, _, body) -> Async.RunSynchronously(body (defaultArg config FsCheckConfig.defaultConfig))
    | SyncWithCancel body -> body System.Threading.CancellationToken.None

/// Shows each of those Expecto tests to `dotnet test` as one case of an xunit theory.
type NumericalTests() =
    static member Names = names true

    [<Theory; MemberData(nameof NumericalTests.Names)>]
    member _.Passes(name: string) = run name

/// The same for the others. The two theories run side by side.
type OtherTests() =
    static member Names = names false

    [<Theory; MemberData(nameof OtherTests.Names)>]
    member _.Passes(name: string) = run name

[<EntryPoint>]
let main arguments =
    runTestsInAssemblyWithCLIArgs [] arguments
