/// Cholesky's method with pivoting, for covariance matrices that are singular to working precision, as those of very
/// smooth surfaces are. Nothing is added to the diagonal.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Semidefinite

open System

/// The pivots that are taken between two updates of the matrix.
[<Literal>]
let private Panel = 96

let private largest (values: float[]) : int =
    Jit.optimizeNow ()
    let mutable best = 0
    for i in 1 .. values.Length - 1 do
        if values[i] > values[best] then
            best <- i
    best

let private isWithin (bound: float) (values: float[]) : bool =
    Jit.optimizeNow ()
    let mutable within = true
    for value in values do
        within <- within && abs value <= bound
    within

/// The next columns of the factor. `left` has the variance of each row that the columns so far leave unexplained.
let private nextColumns (floor: float) (matrix: Matrix) (left: float[]) : float[][] =
    Jit.optimizeNow ()
    let columns = ResizeArray<float[]>()
    let mutable pivot = largest left
    while columns.Count < Panel && left[pivot] > floor do
        let column, scale = Matrix.row pivot matrix, 1.0 / sqrt left[pivot]
        for earlier in columns do
            Vectors.addScaled -earlier[pivot] earlier 0 column 0 column.Length
        for i in 0 .. column.Length - 1 do
            column[i] <- column[i] * scale
            left[i] <- left[i] - column[i] * column[i]
        left[pivot] <- 0.0
        columns.Add column
        pivot <- largest left
    columns.ToArray()

/// F with as few columns as give F·F′ = A to thirteen digits, for an A that is known to be a covariance but for rounding.
/// The lower triangle of A is read, and all of it is overwritten by what F leaves unexplained.
let rootOfRounded (execution: Execution) (matrix: Matrix) : Matrix =
    let n = matrix.Rows
    let left = Array.init n (fun i -> matrix[i, i])
    let scale = max 0.0 (Array.max left)
    let ofColumns (columns: float[][]) =
        Matrix.init n columns.Length (fun i j -> columns[j][i])
    let rec gather (found: float[][]) =
        execution.Cancellation.ThrowIfCancellationRequested()
        match nextColumns (1e-13 * scale) matrix left with
        | [||] -> found
        | columns ->
            let panel = ofColumns columns
            Product.addTransposed execution -1.0 panel panel matrix
            gather (Array.append found columns)
    Symmetric.mirror execution matrix
    ofColumns (gather [||])

/// The same, or None if A has a negative eigenvalue beyond rounding.
let root (execution: Execution) (matrix: Matrix) : Matrix option =
    let scale = Array.max (Array.init matrix.Rows (fun i -> matrix[i, i]))
    let factor = rootOfRounded execution matrix
    if Double.IsFinite scale && isWithin (1e-8 * scale) matrix.Data then Some factor else None
