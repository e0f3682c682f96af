/// The exact likelihood of a separable surface on a complete network, V = variance·S⊗T + nugget·I. In the eigenvectors
/// of S and T it is diagonal, so an evaluation costs the cubes of their orders (Saatçi 2011, chapter 5).
[<RequireQualifiedAccess>]
module internal Geostat.Core.Kronecker

/// S or T.
[<NoEquality; NoComparison>]
type private Side =
    {
        Eigenvalues: float[]
        /// The eigenvectors, as rows.
        Basis: Matrix
        /// The derivative in that basis, along each coordinate that changes it.
        Changes: Matrix option[]
    }

let private side (execution: Execution) (correlations: Kernel) (points: Points) : Side =
    let n, lags, moving =
        points.Count, Assembly.workspace correlations, correlations.Fields[0].Coordinates
    let matrix, changes = Matrix(n, n), moving |> Array.map (fun _ -> Matrix(n, n))

    for row in 0 .. n - 1 do
        for first in 0 .. Assembly.Stretch .. n - 1 do
            let count = min Assembly.Stretch (n - first)
            Assembly.stretch correlations points row points first count lags
            System.Array.Copy(lags.Value, 0, matrix.Data, matrix.Start row + first, count)

            for k, change in Array.zip moving changes do
                System.Array.Copy(lags.Derivatives[k], 0, change.Data, change.Start row + first, count)

    let eigen =
        MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays(Matrix.toRows matrix).Evd
            MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric
    let basis = Matrix.ofRows n (eigen.EigenVectors.ToColumnArrays())

    {
        Eigenvalues = eigen.EigenValues.ToArray() |> Array.map _.Real
        Basis = basis
        Changes =
            Array.init correlations.Coordinates (fun k ->
                Array.tryFindIndex ((=) k) moving
                |> Option.map (Array.get changes)
                |> Option.filter (fun change -> Vectors.inner change.Data change.Data > 0.0)
                |> Option.map (fun change ->
                    Product.transposed execution (Product.transposed execution basis change) basis))
    }

/// The kernel of the surface's correlation.
let private correlationsOf (kernel: Kernel) : Kernel =
    kernel
    |> Kernel.mapFields (fun field -> Field.withTerms [| { field.Terms[0] with Scale = DualNumber 1.0 } |] field)

/// V in the eigenvectors. A vector over the observations is a table there, with a row for each station.
[<NoEquality; NoComparison>]
type private Diagonal = { Space: Side; Time: Side; Variance: float; Pivots: Matrix }

let inline private tabulate (diagonal: Diagonal) ([<InlineIfLambda>] entry: int -> int -> float) : Matrix =
    Matrix.init diagonal.Pivots.Rows diagonal.Pivots.Columns entry

let private stack (tables: Matrix[]) : Matrix =
    Matrix.ofRows tables[0].Data.Length (tables |> Array.map _.Data)

/// What a coordinate adds to the diagonal of V through the variance and the nugget.
let private plainChange (field: Field) (diagonal: Diagonal) (k: int) : Matrix =
    let ofVariance = field.Terms[0].Scale.Along k
    let ofNugget = if field.Nugget.Coordinate = k then field.Nugget.Derivative else 0.0
    tabulate diagonal (fun i j -> ofVariance * diagonal.Space.Eigenvalues[i] * diagonal.Time.Eigenvalues[j] + ofNugget)

/// Vₖx, from the plain change along k and the parts that move S and T.
let private image (execution: Execution) (diagonal: Diagonal) (k: int) (plain: Matrix) (x: Matrix) : Matrix =
    let ofSpace =
        diagonal.Space.Changes[k]
        |> Option.map (fun change -> Product.transposed execution change (Matrix.transpose x))
    let ofTime = diagonal.Time.Changes[k] |> Option.map (Product.transposed execution x)

    tabulate diagonal (fun i j ->
        plain[i, j] * x[i, j]
        + (if ofSpace.IsSome then
               diagonal.Variance * diagonal.Time.Eigenvalues[j] * ofSpace.Value[i, j]
           else
               0.0)
        + (if ofTime.IsSome then
               diagonal.Variance * diagonal.Space.Eigenvalues[i] * ofTime.Value[i, j]
           else
               0.0))

/// The diagonal of V⁻¹Vₖ.
let private relativeChange (diagonal: Diagonal) (k: int) (plain: Matrix) : Matrix =
    let own (side: Side) =
        Array.init side.Basis.Rows (fun i ->
            side.Changes[k] |> Option.fold (fun _ change -> diagonal.Variance * change[i, i]) 0.0)

    let ofSpace, ofTime = own diagonal.Space, own diagonal.Time

    tabulate diagonal (fun i j ->
        (plain[i, j] + ofSpace[i] * diagonal.Time.Eigenvalues[j] + ofTime[j] * diagonal.Space.Eigenvalues[i])
        / diagonal.Pivots[i, j])

/// tr(V⁻¹VₖV⁻¹Vₗ). Off the diagonal, only two changes of the same side meet.
let private traces (execution: Execution) (diagonal: Diagonal) (relative: Matrix[]) : Matrix =
    let offDiagonal (own: Side) (weights: Matrix) =
        let shared = Product.gram execution weights

        fun (k: int) (l: int) ->
            (own.Changes[k], own.Changes[l])
            ||> Option.map2 (fun a b ->
                Vectors.sum shared.Rows (fun i ->
                    Vectors.sum shared.Rows (fun j -> if i = j then 0.0 else a[i, j] * b[i, j] * shared[i, j])))
            |> Option.defaultValue 0.0

    let weighted (eigenvalue: int -> int -> float) =
        tabulate diagonal (fun i j -> diagonal.Variance * eigenvalue i j / diagonal.Pivots[i, j])

    let ofSpace =
        offDiagonal diagonal.Space (weighted (fun _ j -> diagonal.Time.Eigenvalues[j]))
    let ofTime =
        offDiagonal diagonal.Time (Matrix.transpose (weighted (fun i _ -> diagonal.Space.Eigenvalues[i])))
    let onDiagonal = Product.gram execution (stack relative)
    Matrix.init relative.Length relative.Length (fun k l -> onDiagonal[k, l] + ofSpace k l + ofTime k l)

/// From the columns of V⁻¹[X y].
let private derivatives
    (execution: Execution)
    (kernel: Kernel)
    (detail: Detail)
    (diagonal: Diagonal)
    (solved: Matrix[])
    : Derivatives =
    let plain, q =
        Array.init kernel.Coordinates (plainChange kernel.Fields[0] diagonal), solved.Length
    let derivativeProducts =
        Array.indexed plain
        |> Array.collect (fun (k, own) -> Array.map (image execution diagonal k own) solved)
    let relative = Array.mapi (relativeChange diagonal) plain
    let cross = Product.transposed execution (stack derivativeProducts) (stack solved)
    let whitened =
        derivativeProducts
        |> Array.map (fun own -> tabulate diagonal (fun i j -> own[i, j] / sqrt diagonal.Pivots[i, j]))

    {
        LogDeterminant = relative |> Array.map (fun table -> Array.sum table.Data)
        Cross = Array.init kernel.Coordinates (fun k -> Matrix.init q q (fun a b -> -cross[k * q + max a b, min a b]))
        Traces = if detail = Detail.Expected then Some(traces execution diagonal relative) else None
        Products = Some(Product.gram execution (stack whitened))
        Variability = None
    }

let evaluator (execution: Execution) (network: Network) (sample: Sample) : Evaluator =
    let tables =
        Array.init sample.Data.Rows (fun c ->
            let table = Matrix(network.Rounds.Count, network.Stations.Count)

            for i in 0 .. sample.Points.Count - 1 do
                table[network.RoundOf[i], network.StationOf[i]] <- sample.Data[c, i]

            table)

    fun kernel detail ->
        let field, both = kernel.Fields[0], [| network.Stations; network.Rounds |]
        let sides =
            Workers.init execution 2 (fun k -> side (Execution.serial execution) (correlationsOf kernel) both[k])
        let space, time, variance = sides[0], sides[1], field.Terms[0].Scale.Value

        let pivots =
            Matrix.init space.Basis.Rows time.Basis.Rows (fun i j ->
                variance * space.Eigenvalues[i] * time.Eigenvalues[j] + field.Nugget.Variance)

        let diagonal, least =
            { Space = space; Time = time; Variance = variance; Pivots = pivots },
            Matrix.toRows pivots |> Array.map Array.min |> Array.min
        let weakest =
            least / (field.Sill + field.Nugget.Variance), sample.Points.Row(sample.Points.Count - 1)

        if fst weakest > NeighbourBatch.LeastPivot then
            let turned =
                tables
                |> Array.map (fun table ->
                    Product.transposed execution (Product.transposed execution space.Basis table) time.Basis)
            let over (divisor: float -> float) =
                turned |> Array.map (fun own -> tabulate diagonal (fun i j -> own[i, j] / divisor pivots[i, j]))

            Ok
                {
                    Count = sample.Points.Count
                    LogDeterminant = Matrix.toRows pivots |> Array.sumBy (Array.sumBy log)
                    Cross = Product.gram execution (stack (over sqrt))
                    Pull = None
                    SmallestPivot = weakest
                    Derivatives =
                        if detail = Detail.Value then
                            None
                        else
                            Some(derivatives execution kernel detail diagonal (over id))
                }
        else
            Error(GeostatError.NotPositiveDefinite(snd weakest))
