namespace Geostat.Core

open System

/// The lengths of arrays whose sizes come from the data.
[<RequireQualifiedAccess>]
module internal ArrayLength =
    /// a·b. A product that no array can hold is a lack of memory, and never wraps round to a smaller number.
    let product (a: int) (b: int) : int =
        if int64 a * int64 b > int64 Array.MaxLength then
            raise (InsufficientMemoryException $"No array can hold {a} by {b} numbers. Make the job smaller.")
        a * b

/// A dense matrix of zeros, stored by rows. Each row is padded to a whole number of vectors.
[<Sealed>]
type internal Matrix(rows: int, columns: int) =
    let stride = Lanes.padded columns
    let data: float[] = Array.zeroCreate (ArrayLength.product rows stride)

    member _.Rows: int = rows
    member _.Columns: int = columns
    member _.Stride: int = stride
    member _.Data: float[] = data

    /// Where a row starts in `Data`.
    member _.Start(row: int) : int = row * stride

    member _.Row(row: int) : Span<float> = Span(data, row * stride, columns)

    member _.Item
        with get (row: int, column: int): float = data[row * stride + column]
        and set (row: int, column: int) (value: float) = data[row * stride + column] <- value

[<RequireQualifiedAccess>]
module internal Matrix =
    let inline init (rows: int) (columns: int) ([<InlineIfLambda>] element: int -> int -> float) : Matrix =
        let matrix = Matrix(rows, columns)
        for i in 0 .. rows - 1 do
            for j in 0 .. columns - 1 do
                matrix[i, j] <- element i j
        matrix

    let copy (source: Matrix) : Matrix =
        let matrix = Matrix(source.Rows, source.Columns)
        source.Data.CopyTo(matrix.Data, 0)
        matrix

    let ofRows (columns: int) (rows: float[][]) : Matrix =
        let matrix = Matrix(rows.Length, columns)
        for i in 0 .. rows.Length - 1 do
            Array.Copy(rows[i], 0, matrix.Data, matrix.Start i, columns)
        matrix

    let row (index: int) (matrix: Matrix) : float[] = matrix.Row(index).ToArray()

    let toRows (matrix: Matrix) : float[][] =
        Array.init matrix.Rows (fun i -> row i matrix)

    /// matrix·x, with `x` as long as a row or shorter.
    let apply (matrix: Matrix) (x: float[]) : float[] =
        Array.init matrix.Rows (fun i -> Vectors.dot matrix.Data (matrix.Start i) x 0 x.Length)

    /// The sum of the rows with these weights, as one row.
    let combineRows (weights: float[]) (matrix: Matrix) : Matrix =
        let sum = Matrix(1, matrix.Columns)
        weights
        |> Array.iteri (fun k weight -> Vectors.addScaled weight matrix.Data (matrix.Start k) sum.Data 0 matrix.Columns)
        sum

    /// a + b
    let add (a: Matrix) (b: Matrix) : Matrix =
        let sum = copy a
        Vectors.addScaled 1.0 b.Data 0 sum.Data 0 sum.Data.Length
        sum

    let transpose (matrix: Matrix) : Matrix =
        init matrix.Columns matrix.Rows (fun i j -> matrix[j, i])
