namespace Geostat.Core

/// How the columns of a trend are made at any sites.
[<NoEquality; NoComparison>]
type internal DesignSpec =
    {
        Columns: Column[]
        Frame: Frame
        /// The levels that the data have, for each factor of the trend.
        Levels: Map<string, string[]>
        /// Whether the first column is the intercept. Polynomials are then taken about the centre of the sites.
        IsCentred: bool
    }

/// A trend fitted to a survey by ordinary least squares, in an orthonormal basis.
///
/// The columns as the user wrote them are X = Q·R·T, where T undoes the centring. Engines see only Q and the
/// residuals, so a quadratic trend in UTM metres loses no accuracy.
[<NoEquality; NoComparison>]
type internal Design =
    {
        Spec: DesignSpec
        /// The known mean, or zero.
        Offset: float
        /// The known part of the trend at each observation, or empty.
        Offsets: float[]
        /// What is taken off each column of the specification.
        Means: float[]
        /// R′, which is lower triangular.
        Scaling: Matrix
        /// The columns of Q as rows, and then the residuals.
        Data: Matrix
        /// The least-squares coefficients of Q.
        LeastSquares: float[]
    }

    member this.Columns: Column[] = this.Spec.Columns
    member this.Rank: int = this.Columns.Length
    member this.Residuals: float[] = Matrix.row this.Rank this.Data

[<RequireQualifiedAccess>]
module internal Design =
    /// The cost of a trend grows as the square of its columns, and then as the cube.
    [<Literal>]
    let MostColumns = 2000

    let private isCentredPolynomial (spec: DesignSpec) (column: Column) : bool =
        match column.Factors with
        | [ ColumnFactor.Monomial _ ] -> spec.IsCentred
        | _ -> false

    /// The transposed design matrix at some sites, with `spare` more rows of zeros.
    let private build (spec: DesignSpec) (spare: int) (sites: Sites) : Result<Matrix, GeostatError> =
        result {
            let! codes = Columns.codes spec.Levels sites
            let axes = Frame.unwrapped spec.Frame sites
            let centred =
                lazy (Array.map2 (fun axis centre -> Array.map (fun x -> x - centre) axis) axes spec.Frame.Centre)
            let matrix = Matrix(spec.Columns.Length + spare, sites.Count)
            do!
                Array.indexed spec.Columns
                |> Require.all (fun (row, column) ->
                    match sites.Stack with
                    | Some stack ->
                        Stack.positions column.Response stack |> Array.iter (fun i -> matrix[row, i] <- 1.0)
                    | None -> matrix.Row(row).Fill 1.0
                    let axes = if isCentredPolynomial spec column then centred.Value else axes
                    column.Factors |> Require.all (Columns.multiplyBy sites axes codes matrix row))
            return matrix
        }

    let private dotRows (matrix: Matrix) (a: int) (b: int) : float =
        Vectors.dot matrix.Data (matrix.Start a) matrix.Data (matrix.Start b) matrix.Columns

    /// Takes the rows above it out of a row, by Gram-Schmidt done twice, and returns how much of each it held.
    let private project (matrix: Matrix) (row: int) : float[] =
        let amounts = Array.zeroCreate row
        for _ in 1..2 do
            for j in 0 .. row - 1 do
                let amount = dotRows matrix row j
                Vectors.addScaled -amount matrix.Data (matrix.Start j) matrix.Data (matrix.Start row) matrix.Columns
                amounts[j] <- amounts[j] + amount
        amounts

    let private shiftAndScale (matrix: Matrix) (row: int) (shift: float) (scale: float) : unit =
        Jit.optimizeNow ()
        for i in 0 .. matrix.Columns - 1 do
            matrix[row, i] <- (matrix[row, i] - shift) * scale

    let private orthonormalize
        (spec: DesignSpec)
        (data: Matrix)
        (means: float[])
        (scaling: Matrix)
        (row: int)
        : Result<unit, GeostatError> =
        let size = sqrt (dotRows data row row)
        // With several responses a column is zero at the others' observations, and must stay so.
        if spec.IsCentred && row > 0 && (Array.last spec.Columns).Response = 0 then
            means[row] <- dotRows data row 0 / sqrt (float data.Columns)
            shiftAndScale data row means[row] 1.0
        let spread = sqrt (dotRows data row row)
        let amounts = project data row
        let left = sqrt (dotRows data row row)
        if left > 1e-7 * spread && left > 1e-13 * size then
            amounts.CopyTo(scaling.Data, scaling.Start row)
            scaling[row, row] <- left
            Ok(shiftAndScale data row 0.0 (1.0 / left))
        else
            let isInvolved (j: int) =
                if spread > 1e-13 * size then abs amounts[j] > 1e-6 * spread else j = 0 && size > 0.0
            let involved =
                [ 0 .. row - 1 ] |> List.filter isInvolved |> List.map (fun j -> spec.Columns[j].Name)
            Error(GeostatError.CollinearTerm(spec.Columns[row].Name, involved))

    let private specOf (frame: Frame) (trend: Trend) (sites: Sites) : Result<DesignSpec, GeostatError> =
        Columns.ofTrend sites trend
        |> Result.map (fun columns ->
            {
                Columns =
                    sites.Stack |> Option.fold (fun own stack -> Columns.forResponses stack.Responses own) columns
                Frame = frame
                Levels = Columns.levels sites columns
                IsCentred = columns.Length > 0 && columns[0].Factors.IsEmpty
            })

    /// Puts the least-squares residuals of some values in the last row of `data`, and returns the coefficients.
    let private regress (offset: float, offsets: float[]) (values: float[]) (data: Matrix) : float[] =
        let last = data.Rows - 1
        values.CopyTo(data.Data, data.Start last)
        Vectors.addScaled -1.0 offsets 0 data.Data (data.Start last) offsets.Length
        shiftAndScale data last offset 1.0
        project data last

    /// The same columns, fitted to other values at the same sites.
    let withResponse (values: float[]) (design: Design) : Design =
        let data = Matrix.copy design.Data
        { design with
            Data = data
            LeastSquares = regress (design.Offset, design.Offsets) values data
        }

    let create (trend: Trend) (survey: Survey) : Result<Design, GeostatError> =
        result {
            let n = survey.Count
            do! Require.that (n >= 2) (fun () -> GeostatError.TooFewObservations(n, 2))
            let! spec = specOf (Frame.ofSites survey.Sites) trend survey.Sites
            let p = spec.Columns.Length
            do! Require.that (n > p) (fun () -> GeostatError.TooFewObservations(n, p + 1))
            do!
                Require.that (p <= MostColumns) (fun () ->
                    GeostatError.Unsuitable(
                        $"The trend has {Text.count (int64 p)} columns, and the limit is {Text.count MostColumns}.",
                        "Make a factor of so many levels a random effect."
                    ))
            do! Require.memory $"A trend of {p} columns" 2 (float (p + 1) * float n) "Use fewer terms or levels."
            let! data = build spec 1 survey.Sites
            let means, scaling = Array.zeroCreate p, Matrix(p, p)
            do! seq { 0 .. p - 1 } |> Require.all (orthonormalize spec data means scaling)
            let offset =
                match trend with
                | KnownMean mean -> mean
                | Regression _ -> 0.0
            let offsets =
                if Sites.hasOffset survey.Sites then Sites.offsets survey.Sites else [||]
            let leastSquares = regress (offset, offsets) survey.Response data
            return
                {
                    Spec = spec
                    Offset = offset
                    Offsets = offsets
                    Means = means
                    Scaling = scaling
                    Data = data
                    LeastSquares = leastSquares
                }
        }

    /// The columns of Q continued to other sites: a row for each site.
    let rowsAt (execution: Execution) (design: Design) (sites: Sites) : Result<Matrix, GeostatError> =
        Require.memory
            $"A trend of {design.Rank} columns at {Text.count (int64 sites.Count)} targets"
            2
            (float (Lanes.padded design.Rank) * float sites.Count)
            "Use fewer targets at a time."
        |> Result.bind (fun () -> build design.Spec 0 sites)
        |> Result.map (fun columns ->
            let rows =
                Matrix.init sites.Count design.Rank (fun i j -> columns[j, i] - design.Means[j])
            Triangular.solveLower execution design.Scaling rows
            rows)

    /// log|X′X|, which turns the REML determinant of Q into that of the user's columns.
    let logDeterminant (design: Design) : float = Cholesky.logDeterminant design.Scaling

    /// Row j gives the coefficient of the j-th centred column from the coefficients of Q. A hypothesis about a whole
    /// term other than the intercept is the same for the centred columns as for the user's, and better conditioned.
    let centredContrasts (design: Design) : Matrix =
        let rows =
            Matrix.init design.Rank design.Rank (fun i j -> if i = j then 1.0 else 0.0)
        Triangular.solveLower Execution.single design.Scaling rows
        rows

    /// How much of the user's column `target` there is in the centred column `source`.
    let private share (design: Design) (target: int) (source: int) : float =
        let powers (j: int) =
            match design.Columns[j].Factors with
            | [ ColumnFactor.Monomial powers ] when design.Spec.IsCentred -> Some powers
            | [] -> Some(Array.zeroCreate design.Spec.Frame.Centre.Length)
            | _ -> None
        let binomial (lower: int) (upper: int) (centre: float) =
            if lower > upper then
                0.0
            else
                MathNet.Numerics.SpecialFunctions.Binomial(upper, lower) * pown -centre (upper - lower)
        let expanded =
            match powers target, powers source with
            | Some lower, Some upper when
                target <> source && design.Columns[target].Response = design.Columns[source].Response
                ->
                Array.map3 binomial lower upper design.Spec.Frame.Centre |> Array.reduce (*)
            | _ -> if target = source then 1.0 else 0.0
        if target = 0 then expanded - design.Means[source] else expanded

    /// Row j gives the coefficient of the user's j-th column from the coefficients of Q.
    let userContrasts (design: Design) : Matrix =
        let centred, rows = centredContrasts design, Matrix(design.Rank, design.Rank)
        for target in 0 .. design.Rank - 1 do
            for source in target .. design.Rank - 1 do
                let amount = share design target source
                if amount <> 0.0 then
                    Vectors.addScaled
                        amount
                        centred.Data
                        (centred.Start source)
                        rows.Data
                        (rows.Start target)
                        design.Rank
        rows

    /// Whether a column over the observations is a combination of the trend's.
    let spans (design: Design) (column: float[]) : bool =
        let held =
            Array.init design.Rank (fun j -> Vectors.dot design.Data.Data (design.Data.Start j) column 0 column.Length)
        Vectors.inner held held > (1.0 - 1e-9) * Vectors.inner column column
