/// Finding the rows of a survey that repeat a site.
[<RequireQualifiedAccess>]
module internal Geostat.Core.RepeatedSites

let private placeAndLevels (sites: Sites) : float[][] =
    [|
        yield! sites.Axes
        yield! Option.toList sites.Times
        for stack in Option.toList sites.Stack -> Array.map float stack.ResponseOf
        for factor in sites.Factors.Values -> Array.map float factor.Codes
    |]

/// Each row that has the coordinates, time, response and factors of an earlier one, with the first such row.
let ofPlaces (sites: Sites) : (int * int)[] = Repeats.pairs (placeAndLevels sites)

/// The same, where the covariates agree as well: a model cannot tell such rows apart.
let ofSites (sites: Sites) : (int * int)[] =
    Repeats.pairs (Array.append (placeAndLevels sites) (Array.ofSeq sites.Covariates.Values))
