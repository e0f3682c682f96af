/// Symmetric matrices. The factorizing functions are for small ones, and run on the calling thread.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Symmetric

let private serial: Execution = Execution.single

/// Copies the lower triangle onto the upper.
let mirror (execution: Execution) (matrix: Matrix) : unit =
    let tile, n, data, stride = 128, matrix.Rows, matrix.Data, matrix.Stride
    Workers.forEach execution ((n + tile - 1) / tile) (fun band ->
        Jit.optimizeNow ()
        for first in band * tile .. 16 .. n - 1 do
            for i in band * tile .. min n ((band + 1) * tile) - 1 do
                for j in max first (i + 1) .. min n (first + 16) - 1 do
                    data[i * stride + j] <- data[j * stride + i])

/// The rows and columns at these positions.
let select (indices: int[]) (matrix: Matrix) : Matrix =
    Matrix.init indices.Length indices.Length (fun i j -> matrix[indices[i], indices[j]])

/// The Cholesky factor, if the matrix is positive definite.
let factor (matrix: Matrix) : Matrix option =
    let lower = Matrix.copy matrix
    match Cholesky.factor serial lower with
    | Ok() -> Some lower
    | Error _ -> None

/// (L·L′)⁻¹·x
let solveFactored (lower: Matrix) (x: float[]) : float[] =
    let row = Matrix.ofRows x.Length [| x |]
    Triangular.solveLower serial lower row
    Triangular.solveUpper serial lower row
    Matrix.row 0 row

/// (L·L′)⁻¹, both triangles.
let invertFactored (lower: Matrix) : Matrix =
    let inverse = Matrix.copy lower
    Cholesky.invert serial inverse
    mirror serial inverse
    inverse

let inverse (matrix: Matrix) : Matrix option =
    factor matrix |> Option.map invertFactored

/// x′·matrix·x, over the leading block if `x` is shorter than a row.
let form (matrix: Matrix) (x: float[]) : float =
    let mutable total = 0.0
    for i in 0 .. x.Length - 1 do
        total <- total + x[i] * Vectors.dot matrix.Data (matrix.Start i) x 0 x.Length
    total

/// A·matrix·A′
let sandwich (outer: Matrix) (matrix: Matrix) : Matrix =
    Product.transposed serial (Product.transposed serial outer matrix) outer
