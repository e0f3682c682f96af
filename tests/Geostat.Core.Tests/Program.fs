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

/// Shows each Expecto test to `dotnet test` as one case of an xunit theory.
type ExpectoTests() =
    static member Names = tests.Value |> Seq.map (fun (name, _) -> [| box name |])

    [<Theory; MemberData(nameof ExpectoTests.Names)>]
    member _.Passes(name: string) =
        match tests.Value |> List.filter (fst >> (=) name) |> List.exactlyOne |> snd with
        | Sync body -> body ()
        | Async body -> Async.RunSynchronously body
        | AsyncFsCheck(config, _, body) -> Async.RunSynchronously(body (defaultArg config FsCheckConfig.defaultConfig))
        | SyncWithCancel body -> body System.Threading.CancellationToken.None

[<EntryPoint>]
let main arguments =
    runTestsInAssemblyWithCLIArgs [] arguments
