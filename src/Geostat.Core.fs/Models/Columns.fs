namespace Geostat.Core

/// One multiplicand of a column of the design matrix.
[<RequireQualifiedAccess>]
type internal ColumnFactor =
    | Covariate of name: string
    | Indicator of factor: string * level: int
    /// The power of each coordinate.
    | Monomial of powers: int[]
    /// The last of a covariate's orthonormal polynomials: p₀ = `first`, and bₖ₊₁pₖ₊₁ = (x − aₖ)pₖ − bₖpₖ₋₁ for each (aₖ, bₖ₊₁).
    | Orthogonal of name: string * first: float * steps: (float * float) list

/// A column of the design matrix, as a product.
type internal Column =
    {
        Name: string
        /// The label of its term.
        Term: string
        Factors: ColumnFactor list
        /// The response whose trend it is part of. It is zero at the observations of the others.
        Response: int
    }

/// The columns of a trend, as R names and orders them.
[<RequireQualifiedAccess>]
module internal Columns =
    [<Literal>]
    let Intercept = "(Intercept)"

    let rec private simpleTerms (term: Term) : Term list =
        match term with
        | Term.Interaction terms -> List.collect simpleTerms terms
        | simple -> [ simple ]

    let rec private powersOf (dimension: int) (degree: int) : int list list =
        if dimension = 1 then
            [ [ degree ] ]
        else
            [ degree .. -1 .. 0 ]
            |> List.collect (fun first ->
                powersOf (dimension - 1) (degree - first) |> List.map (fun rest -> first :: rest))

    let private monomials (sites: Sites) (degree: int) : (string * ColumnFactor) list =
        let name (powers: int list) =
            List.zip (List.ofArray sites.AxisNames) powers
            |> List.filter (fun (_, power) -> power > 0)
            |> List.map (fun (axis, power) -> if power = 1 then axis else axis + "^" + string power)
            |> String.concat "*"
        [ 1..degree ]
        |> List.collect (powersOf sites.Dimension)
        |> List.map (fun powers -> name powers, ColumnFactor.Monomial(Array.ofList powers))

    /// The polynomials before and at the last step of a recurrence, and the last b.
    let private recur (x: float[]) (first: float) (steps: (float * float) list) : float[] * float[] * float =
        ((Array.zeroCreate x.Length, Array.create x.Length first, 0.0), steps)
        ||> List.fold (fun (before, current, link) (centre, size) ->
            current, Vectors.init x.Length (fun i -> ((x[i] - centre) * current[i] - link * before[i]) / size), size)

    let private orthogonal (name: string) (degree: int) (x: float[]) : (string * ColumnFactor) list =
        let first = 1.0 / sqrt (float x.Length)
        let extended (steps: (float * float) list) (_: int) =
            let _, current, _ = recur x first steps
            let centre = Vectors.inner (Vectors.times x current) current
            let _, next, _ = recur x first (steps @ [ centre, 1.0 ])
            steps @ [ centre, sqrt (Vectors.inner next next) ]
        [
            for steps in List.tail (List.scan extended [] [ 1..degree ]) ->
                $"poly({name}, {degree}){steps.Length}", ColumnFactor.Orthogonal(name, first, steps)
        ]

    let private choices
        (sites: Sites)
        (dropsBaseline: bool)
        (term: Term)
        : Result<(string * ColumnFactor) list, GeostatError> =
        match term with
        | Term.Factor name ->
            result {
                let! factor = Sites.factor name sites
                do!
                    Require.suitable
                        (factor.Levels.Length > 1)
                        $"The factor '{name}' has one level only."
                        "Remove it from the trend."
                let first = if dropsBaseline then 1 else 0
                return
                    [
                        for k in first .. factor.Levels.Length - 1 ->
                            name + factor.Levels[k], ColumnFactor.Indicator(name, k)
                    ]
            }
        | Term.Polynomial degree ->
            Require.parameter
                (degree >= 1 && degree <= 10)
                "The degree of the trend"
                (float degree)
                "it must be from 1 to 10"
            |> Result.map (fun () -> monomials sites degree)
        | Term.Powers(name, degree) ->
            Sites.covariate name sites
            |> Result.bind (fun x ->
                Require.parameter
                    (degree >= 1 && degree <= 10 && degree < (Array.distinct x).Length)
                    $"The degree of the polynomial in '{name}'"
                    (float degree)
                    "it must be from 1 to 10, and less than the number of different values"
                |> Result.map (fun () -> orthogonal name degree x))
        | other ->
            let name = Trend.label other
            Sites.covariate name sites |> Result.map (fun _ -> [ name, ColumnFactor.Covariate name ])

    /// A factor loses its baseline when the model has the same term without it. With no intercept, the first factor
    /// stands in for one.
    let private ofTerm
        (sites: Sites)
        (intercept: bool)
        (all: Term list list)
        (term: Term list)
        : Result<Column list, GeostatError> =
        let firstFactor =
            all |> List.tryFind (fun other -> other.Length = 1 && other.Head.IsFactor)
        let dropsBaseline (simple: Term) =
            match List.except [ simple ] term with
            | [] -> intercept || firstFactor <> Some term
            | rest -> all |> List.exists (fun other -> set other = set rest)
        let extend (products: (string * ColumnFactor) list list) (options: (string * ColumnFactor) list) =
            options |> List.collect (fun option -> products |> List.map (fun product -> product @ [ option ]))
        result {
            let! options = term |> Require.each (fun simple -> choices sites (dropsBaseline simple) simple)
            let count =
                options |> Array.fold (fun count option -> count * float option.Length) 1.0
            do!
                Require.that (count < float sites.Count) (fun () ->
                    GeostatError.TooFewObservations(sites.Count, int (min count 1e9) + 1))
            let column (product: (string * ColumnFactor) list) =
                {
                    Name = String.concat ":" (List.map fst product)
                    Term = Trend.label (Term.Interaction term)
                    Factors = List.map snd product
                    Response = 0
                }
            return Array.fold extend [ [] ] options |> List.map column
        }

    let ofTrend (sites: Sites) (trend: Trend) : Result<Column[], GeostatError> =
        match trend with
        | KnownMean mean ->
            Require.parameter (System.Double.IsFinite mean) "The known mean" mean "it must be a finite number"
            |> Result.map (fun () -> [||])
        | Regression(intercept, terms) ->
            let all = List.map simpleTerms terms
            let constant =
                if intercept then
                    [ { Name = Intercept; Term = Intercept; Factors = []; Response = 0 } ]
                else
                    []
            all
            |> Require.each (ofTerm sites intercept all)
            |> Result.map (fun columns -> Array.ofList (constant @ List.concat columns))

    /// A copy of the columns for each of several responses, named `lead:dist`.
    let forResponses (names: string[]) (columns: Column[]) : Column[] =
        [|
            for response, name in Array.indexed names do
                for column in columns ->
                    { column with
                        Name = $"{name}:{column.Name}"
                        Term = $"{name}:{column.Term}"
                        Response = response
                    }
        |]

    /// The levels that the data have, for each factor of some columns.
    let levels (data: Sites) (columns: Column[]) : Map<string, string[]> =
        columns
        |> Seq.collect _.Factors
        |> Seq.choose (function
            | ColumnFactor.Indicator(factor, _) -> Some(factor, data.Factors[factor].Levels)
            | _ -> None)
        |> Map.ofSeq

    /// Each site's position among those.
    let codes (levels: Map<string, string[]>) (sites: Sites) : Result<Map<string, int[]>, GeostatError> =
        levels
        |> Require.each (fun f -> Sites.codes f.Key f.Value sites |> Result.map (fun codes -> f.Key, codes))
        |> Result.map Map.ofArray

    /// Multiplies a row of a matrix by one of its factors. `codes` gives each site's level of a factor.
    let multiplyBy
        (sites: Sites)
        (axes: float[][])
        (codes: Map<string, int[]>)
        (matrix: Matrix)
        (row: int)
        (columnFactor: ColumnFactor)
        : Result<unit, GeostatError> =
        let multiply (values: float[]) =
            for i in 0 .. values.Length - 1 do
                matrix[row, i] <- matrix[row, i] * values[i]
        match columnFactor with
        | ColumnFactor.Covariate name -> Sites.covariate name sites |> Result.map multiply
        | ColumnFactor.Orthogonal(name, first, steps) ->
            Sites.covariate name sites
            |> Result.map (fun x ->
                let _, values, _ = recur x first steps
                multiply values)
        | ColumnFactor.Indicator(factor, level) ->
            Ok(multiply (codes[factor] |> Array.map (fun code -> if code = level then 1.0 else 0.0)))
        | ColumnFactor.Monomial powers ->
            for axis in 0 .. powers.Length - 1 do
                for _ in 1 .. powers[axis] do
                    multiply axes[axis]
            Ok()
