namespace Geostat.Core

open System.Collections.Concurrent

/// What has been worked out from a fit and is kept with it: its draws, its ensemble and its conditioned fields. Those
/// types come later than `Fit`, so each is known by a name. Two threads may both make one, and then get the same.
[<Sealed>]
type internal Memo() =
    let kept = ConcurrentDictionary<string, obj>()

    member _.Keep(name: string, made: obj) : unit = kept[name] <- made

    member _.TryFind<'T when 'T: not null and 'T: not struct>(name: string) : 'T option =
        match kept.TryGetValue name with
        | true, (:? 'T as found) -> Some found
        | _ -> None

    member this.Find<'T when 'T: not null and 'T: not struct>
        (name: string, suits: 'T -> bool, make: unit -> Result<'T, GeostatError>)
        : Result<'T, GeostatError> =
        let known () =
            this.TryFind<'T> name |> Option.filter suits
        let keep (made: 'T) =
            lock kept (fun () ->
                known ()
                |> Option.defaultWith (fun () ->
                    kept[name] <- made
                    made))
        match known () with
        | Some found -> Ok found
        | None -> make () |> Result.map keep
