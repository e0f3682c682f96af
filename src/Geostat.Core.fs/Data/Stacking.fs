/// Putting the sites of several responses one after another.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Stacking

let private rowsOf (sites: Sites) : int[] = Array.init sites.Count sites.Row

let private placeAndTime (sites: Sites) : float[][] =
    Array.append sites.Axes (Option.toArray sites.Times)

/// How many earlier sites are at each one's place and time.
let private earlierVisits (sites: Sites) : int[] =
    let places, placeOf = Repeats.kinds (placeAndTime sites)
    let seen = Array.zeroCreate places.Length

    placeOf
    |> Array.map (fun place ->
        seen[place] <- seen[place] + 1
        seen[place] - 1)

/// Some sets of sites one after another, with the columns that all of them have.
let concat (given: Sites[]) : Sites =
    let parts = Array.map (Sites.withSizesLike given) given
    let shared (columns: Sites -> Map<string, 'T>) (join: 'T[] -> 'T) =
        columns parts[0]
        |> Map.filter (fun name _ -> parts |> Array.forall (fun part -> (columns part).ContainsKey name))
        |> Map.map (fun name _ -> parts |> Array.map (fun part -> (columns part)[name]) |> join)
    { parts[0] with
        Axes = Array.init parts[0].Dimension (fun axis -> parts |> Array.collect _.Axes[axis])
        Covariates = shared _.Covariates Array.concat
        Factors = shared _.Factors (Array.collect Factor.labels >> Factor.ofLabels)
        RowNumbers = Some(Array.collect rowsOf parts)
        Times =
            if parts |> Array.forall _.Times.IsSome then
                Some(parts |> Array.collect _.Times.Value)
            else
                None
        Stack = None
    }

/// The sites of each response in turn. Observations are of one sample if they have one place, time and row number;
/// without row numbers, the visits to a place are paired in order.
let sites (names: string[]) (parts: Sites[]) : Sites =
    let all, visits =
        concat parts,
        parts |> Array.collect (if parts |> Array.forall _.RowNumbers.IsSome then rowsOf else earlierVisits)
    { all with
        Stack =
            Some
                {
                    Responses = names
                    ResponseOf = parts |> Array.indexed |> Array.collect (fun (k, part) -> Array.create part.Count k)
                    SampleOf = snd (Repeats.kinds (Array.append (placeAndTime all) [| Array.map float visits |]))
                }
    }

/// Targets for the signal of one response.
let targets (names: string[]) (response: int) (sites: Sites) : Sites =
    { sites with
        Stack =
            Some
                {
                    Responses = names
                    ResponseOf = Array.create sites.Count response
                    SampleOf = Array.create sites.Count Stack.NoSample
                }
    }
