/// Finding the rows of a survey that repeat a site.
[<RequireQualifiedAccess>]
module internal Geostat.Core.RepeatedSites

let private withoutSpare (sites: Sites) (columns: Map<string, 'T>) : seq<'T> =
    let spare = sites.Origin |> Option.fold (fun _ origin -> origin.Spare) Set.empty
    (columns |> Map.filter (fun name _ -> not (spare.Contains name))).Values

let private placeAndLevels (sites: Sites) : float[][] =
    [|
        yield! sites.Axes
        yield! Option.toList sites.Times
        for stack in Option.toList sites.Stack -> Array.map float stack.ResponseOf
        for factor in withoutSpare sites sites.Factors -> Array.map float factor.Codes
    |]

/// Each row that has the coordinates, time, response and factors of an earlier one, with the first such row.
let ofPlaces (sites: Sites) : (int * int)[] = Repeats.pairs (placeAndLevels sites)

/// The same, where the covariates agree as well: a model cannot tell such rows apart.
let ofSites (sites: Sites) : (int * int)[] =
    Repeats.pairs (Array.append (placeAndLevels sites) (Array.ofSeq (withoutSpare sites sites.Covariates)))
