/// The functions that the logarithm of a variance or a nugget is linear in, with their names.
[<RequireQualifiedAccess>]
module internal Geostat.Core.VariationBasis

/// The name of a function whose slope is shrunk starts with this.
[<Literal>]
let Shrunk = "s("

/// With more covariates than this, each has a line in its score and no bend.
[<Literal>]
let private MostBent = 12

/// A bend is this size beside its line.
[<Literal>]
let private Bend = 0.35

/// Factors are left out if they would bring the shrunken functions beyond this many.
[<Literal>]
let private MostFunctions = 100

/// The terms in one order, however they were written.
let ordered (terms: Variation list) : Variation list =
    terms
    |> List.map (function
        | Variation.Linear(Term.Interaction parts) -> Variation.Linear(Term.Interaction(List.sortBy Trend.label parts))
        | other -> other)
    |> List.distinct
    |> List.sort

/// The columns that a trend of these terms would have, beside its intercept.
let private ofTerms (data: Sites) (terms: Term list) : Result<string[] * Basis, GeostatError> =
    let frame = Frame.ofSites data

    let at (columns: Column[]) (sites: Sites) =
        result {
            let! codes = Columns.codes (Columns.levels data columns) sites
            let matrix = Matrix.init columns.Length sites.Count (fun _ _ -> 1.0)
            for row, column in Array.indexed columns do
                do!
                    column.Factors
                    |> Require.all (Columns.multiplyBy sites (Frame.unwrapped frame sites) codes matrix row)
            return Matrix.toRows matrix
        }

    Columns.ofTrend data (Trend.ofTerms terms)
    |> Result.map Array.tail
    |> Result.map (fun columns -> columns |> Array.map _.Name, { Count = columns.Length; At = at columns })

let private ofCovariate (square: float) (isBent: bool) (name: string) (data: float[]) : string[] * Basis =
    let score = Score.ofValues data
    let names =
        Array.truncate (min (score.Knots.Length - 1) (if isBent then 2 else 1)) [| $"s({name})"; $"s({name}),2" |]
    let columns (values: float[]) =
        let scores = Score.at score values
        Array.truncate names.Length [| scores; scores |> Array.map (fun own -> Bend * own * own) |]
    names, Basis.ofCovariate name names.Length (Basis.standardized square (Basis.sampled data) columns)

/// A level that the data do not have is midway among theirs.
let private ofFactor (square: float) (name: string) (data: Factor) : string[] * Basis =
    let shares = Array.zeroCreate data.Levels.Length
    data.Codes |> Array.iter (fun code -> shares[code] <- shares[code] + 1.0 / float data.Codes.Length)

    let columns (codes: int[]) =
        shares
        |> Array.mapi (fun level share ->
            codes
            |> Array.map (fun code ->
                if code < 0 then 0.0 else sqrt square * ((if code = level then 1.0 else 0.0) - share)))

    data.Levels |> Array.map (fun level -> $"s({name}),{level}"),
    {
        Count = shares.Length
        At = Sites.factor name >> Result.map (Factor.recode data.Levels >> columns)
    }

/// With standard normal weights, the shrunken covariates together have a variance of about 1, and so has the region.
let create (data: Sites) (terms: Variation list) : Result<(string[] * Basis)[], GeostatError> =
    let linear =
        terms
        |> List.choose (function
            | Variation.Linear term -> Some term
            | _ -> None)

    let shrunk =
        terms
        |> List.choose (function
            | Variation.Smooth column -> Some column
            | _ -> None)

    let square, functions =
        1.0 / float shrunk.Length,
        shrunk |> List.sumBy (data.Factors.TryFind >> Option.fold (fun _ factor -> factor.Levels.Length) 1)

    let ofColumn (name: string) =
        match data.Covariates.TryFind name with
        | Some values -> Ok(ofCovariate square (shrunk.Length <= MostBent) name values)
        | None when functions > MostFunctions -> Sites.factor name data |> Result.map (fun _ -> [||], Basis.empty)
        | None -> Sites.factor name data |> Result.map (ofFactor square name)

    result {
        let! own = (if linear.IsEmpty then [] else [ linear ]) |> Require.each (ofTerms data)
        let! others = shrunk |> Require.each ofColumn
        return
            [|
                yield! own
                yield! others
                if List.contains Variation.OverRegion terms then
                    let basis = RegionBasis.basis data
                    Array.init basis.Count (fun k -> $"s(space),{k + 1}"), basis
            |]
    }
