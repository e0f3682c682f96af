namespace Geostat.Core

open System

#nowarn "9" // pointers

/// What Levinson's recursion finds, for n blocks of m cells.
[<NoEquality; NoComparison>]
type internal Innovations =
    {
        /// Each row of the data, whitened.
        Whitened: Matrix
        /// log|V|
        LogVolume: float
        /// The least share of a cell's variance that is left given those before it, and that cell.
        LeastPivot: float * int
        /// The filter that whitens the last block: a column for each cell of the block, and a row for each cell of the
        /// lattice, last first.
        Filter: Lazy<Matrix>
    }

/// The block form of Levinson's recursion (Whittle 1963), which predicts each block of a lattice from those before it
/// in O(n²m³) in all. A covariance is the same at h and −h, so the backward filter is the forward one reversed, even
/// when the blocks are not symmetric, and only one is kept.
[<RequireQualifiedAccess>]
module internal Levinson =
    /// Numbers this far below those beside them become zero, before they can slow the processor as denormals.
    [<Literal>]
    let private Negligible = 1e-40

    /// The rows of the filter that a thread takes at a time.
    [<Literal>]
    let private Segment = 1920

    /// `Advance length gain` lengthens the filter to `length` cells by subtracting `gain` times its reverse, and
    /// returns its products with the rows of the operand.
    [<NoEquality; NoComparison>]
    type private Filter = { Advance: int -> Matrix -> Matrix; Current: unit -> Matrix }

    /// On a line the filter is a vector, which is kept in both orders.
    let private scalarFilter (operand: Matrix) : Filter =
        let n = operand.Columns
        let forward, backward, old =
            Array.zeroCreate<float> n, Array.zeroCreate<float> n, Array.zeroCreate<float> n
        forward[n - 1] <- 1.0
        backward[0] <- 1.0
        let advance (length: int) (gain: Matrix) =
            let factor = -gain[0, 0]
            Array.Copy(backward, old, length)
            Vectors.addScaled factor forward (n - length) backward 0 length
            Vectors.addScaled factor old 0 forward (n - length) length
            Matrix.init 1 operand.Rows (fun _ row ->
                Vectors.dot forward (n - length) operand.Data (operand.Start row) length)
        { Advance = advance; Current = fun () -> Matrix.init n 1 (fun s _ -> backward[s]) }

    let private packed (at: nativeptr<float>) (source: Matrix) : Panel =
        use data = fixed source.Data
        let panel = Panel.packed at source.Rows source.Columns
        for index in 0 .. Strip.count source.Rows - 1 do
            Panel.pack (View.byRows data source.Stride) panel index
        panel

    /// Updates one segment of the filter and sums its products while it is still in the cache.
    let private advanceSegment
        (old: Matrix, next: Matrix)
        (gain: Panel, operand: Panel)
        (length: int)
        (first: int)
        : Matrix =
        let m, stride, sums = old.Columns, old.Stride, Matrix(old.Columns, operand.Rows)
        use oldData = fixed old.Data
        use nextData = fixed next.Data
        use sumsData = fixed sums.Data
        let source, target = View.byRows oldData stride, View.byRows nextData stride
        for top in first .. Panel.Block / 2 .. min length (first + Segment) - 1 do
            let rows = min (Panel.Block / 2) (length - top)
            Array.Copy(old.Data, top * stride, next.Data, top * stride, rows * stride)
            let reversed = { View.from (length - 1 - top) 0 source with Down = -stride }
            Panel.updateBlock -1.0 (Panel.inPlace reversed rows m) gain (View.from top 0 target) m
            let inOrder: View =
                { At = View.address target (top + rows - 1) 0; Down = 1; Across = -stride }
            let stretch =
                { operand with First = View.from 0 (length - top - rows) operand.First }
            Panel.updateBlock 1.0 (Panel.inPlace inOrder m rows) stretch (View.byRows sumsData sums.Stride) operand.Rows
        sums

    let private blockFilter (execution: Execution) (m: int) (operand: Panel) (room: nativeptr<float>) : Filter =
        let buffers = [| Matrix(operand.Depth, m); Matrix(operand.Depth, m) |]
        for s in 0 .. m - 1 do
            buffers[0][s, m - 1 - s] <- 1.0
        let advance (length: int) (gain: Matrix) =
            let panels, both = (packed room gain, operand), (buffers[0], buffers[1])
            let execution = Panel.suited (2.0 * float length * float (m * m)) execution
            Array.Reverse buffers
            Workers.init execution ((length + Segment - 1) / Segment) (fun item ->
                advanceSegment both panels length (item * Segment))
            |> Array.reduce Matrix.add
        { Advance = advance; Current = fun () -> buffers[0] }

    let private recur
        (execution: Execution)
        (first: Matrix)
        (data: Matrix)
        (filter: Filter)
        : Result<Innovations, int> =
        let serial, m, q = Execution.serial execution, first.Rows, data.Rows
        let whitened = Matrix(q, data.Columns)
        let rec step (start: int) (variance: Matrix) (gain: Matrix) (logDeterminant: float) (weakest: float * int) =
            execution.Cancellation.ThrowIfCancellationRequested()
            let products, lower = filter.Advance (start + m) gain, Matrix.copy variance
            match Cholesky.factor serial lower with
            | Error cell -> Error(start + cell)
            | Ok() ->
                // The covariances of the errors with the block before the first, reversed, and then the data's errors.
                let solved =
                    Matrix.init (m + q) m (fun i j -> if i < m then products[i, m - 1 - j] else products[j, i])
                Triangular.solveLower serial lower solved
                for row in 0 .. q - 1 do
                    Array.Copy(solved.Data, solved.Start(m + row), whitened.Data, whitened.Start row + start, m)
                let total = logDeterminant + Cholesky.logDeterminant lower
                let share = lower[m - 1, m - 1] * lower[m - 1, m - 1] / first[0, 0]
                let weakest = if share < fst weakest then share, start + m - 1 else weakest
                if start + m = data.Columns then
                    let whiten () =
                        let last = filter.Current()
                        Triangular.solveLower execution lower last
                        last
                    Ok
                        {
                            Whitened = whitened
                            LogVolume = total
                            LeastPivot = weakest
                            Filter = lazy (whiten ())
                        }
                else
                    let floor = Negligible * lower[0, 0]
                    let next =
                        Matrix.init m m (fun i j -> if abs solved[i, j] < floor then 0.0 else solved[i, j])
                    Product.addTransposed serial -1.0 next next variance
                    Triangular.solveUpper serial lower next
                    step (start + m) variance next total weakest
        step 0 (Matrix.copy first) (Matrix(m, m)) 0.0 (infinity, 0)

    /// The covariance of each cell of the first block with the cells after that block, and then the data.
    let private operandOf (m: int) (offsets: int[]) (box: float[]) (data: Matrix) : Matrix =
        Jit.optimizeNow ()
        let operand, centre = Matrix(m + data.Rows, data.Columns), Array.last offsets
        for b in 0 .. m - 1 do
            for s in m .. data.Columns - 1 do
                let value = box[centre + offsets[s] - offsets[b]]
                operand[b, s - m] <- if abs value < Negligible * box[centre] then 0.0 else value
        data.Data.CopyTo(operand.Data, operand.Start m)
        operand

    /// Whitens data that are in the order of the cells, given the covariance over the box of lags. The blocks follow
    /// one another along the last axis. The error is the cell at which the covariance stops being positive definite.
    let run (execution: Execution) (sizes: int[]) (box: float[]) (data: Matrix) : Result<Innovations, int> =
        let m, offsets =
            sizes[0] * sizes[1], Torus.cells sizes (sizes |> Array.map (fun size -> 2 * size - 1))
        let first =
            Matrix.init m m (fun a b -> box[Array.last offsets + offsets[a] - offsets[b]])
        let operand = operandOf m offsets box data
        if m = 1 then
            recur execution first data (scalarFilter operand)
        else
            use forOperand =
                new Scratch(Strip.count operand.Rows * Tile.width (), operand.Columns)
            use forGain = new Scratch(Strip.count m * Tile.width (), m)
            recur execution first data (blockFilter execution m (packed forOperand.At operand) forGain.At)
