/// Letters for levels in rank order, of which two share one unless they differ (Piepho 2004).
[<RequireQualifiedAccess>]
module internal Geostat.Core.Letters

let private alphabet: char[] = Array.append [| 'a' .. 'z' |] [| 'A' .. 'Z' |]

/// Beyond this many sets on the way, there would be more letters than anyone could read.
[<Literal>]
let private MostSets = 400

/// Splits each set that holds both of two levels, and drops any part that another set holds.
let private separate (sets: Set<int> list) (a: int, b: int) : Set<int> list =
    match sets |> List.partition (fun own -> own.Contains a && own.Contains b) with
    | _ when sets.Length > MostSets -> sets
    | split, kept ->
        (kept, split |> List.collect (fun own -> [ own.Remove a; own.Remove b ]) |> List.sortByDescending _.Count)
        ||> List.fold (fun all part -> if List.exists (Set.isSubset part) all then all else part :: all)

/// The letters of each of so many levels, given the pairs that differ. None if the alphabet is too short.
let ofPairs (count: int) (differing: (int * int) list) : string[] option =
    let sets =
        List.fold separate [ set [ 0 .. count - 1 ] ] differing |> List.sortBy Set.toList
    if sets.Length > alphabet.Length then
        None
    else
        Some(
            Array.init count (fun level ->
                System.String
                    [|
                        for k, own in List.indexed sets do
                            if own.Contains level then
                                alphabet[k]
                    |])
        )
