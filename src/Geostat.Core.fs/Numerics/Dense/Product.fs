/// Products A·Bᵀ, whose elements are inner products of rows.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Product

open System

#nowarn "9" // pointers

/// The rows of A that share one packing of a block of B.
[<Literal>]
let private Band = 960

/// A small product of long rows is cut into sums over at least this many columns.
[<Literal>]
let private ShortestSegment = 4800

[<Literal>]
let private MostSegments = 16

/// C += α·A·Bᵀ over the columns `first` to `last` − 1 of A and B. If `lower`, only the lower triangle is needed.
let private accumulate
    (execution: Execution)
    (lower: bool)
    (alpha: float)
    (a: Matrix)
    (b: Matrix)
    (c: Matrix)
    (first: int, last: int)
    : unit =
    use aData = fixed a.Data
    use bData = fixed b.Data
    use cData = fixed c.Data
    let left, right = View.byRows aData a.Stride, View.byRows bData b.Stride
    let target = View.byRows cData c.Stride
    let bands = (a.Rows + Band - 1) / Band
    Workers.forEach execution (bands * Panel.blocks b.Rows) (fun item ->
        let top, j = item % bands * Band, item / bands * Panel.Block
        let i = if lower then Math.Max(top, j) else top
        let rows, columns =
            Math.Min(top + Band, a.Rows) - i, Math.Min(Panel.Block, b.Rows - j)
        if rows > 0 then
            let reach = if lower then i - j + 1 else columns
            use scratch =
                new Scratch(Strip.count columns * Tile.width (), Math.Min(Panel.Block, last - first))
            for step in 0 .. Panel.blocks (last - first) - 1 do
                execution.Cancellation.ThrowIfCancellationRequested()
                let k = first + step * Panel.Block
                let packed = Panel.packed scratch.At columns (Math.Min(Panel.Block, last - k))
                for index in 0 .. Strip.count columns - 1 do
                    Panel.pack (View.from j k right) packed index
                let unpacked = Panel.inPlace (View.from i k left) rows packed.Depth
                Panel.updateBlock alpha unpacked packed (View.from i j target) reach)

let private add (execution: Execution) (lower: bool) (alpha: float) (a: Matrix) (b: Matrix) (c: Matrix) : unit =
    if a.Columns <> b.Columns || c.Rows <> a.Rows || c.Columns <> b.Rows then
        invalidArg (nameof b) "The shapes of the matrices do not match."
    let depth = a.Columns
    let execution = Panel.suited (float a.Rows * float b.Rows * float depth) execution
    let segments = Math.Min(MostSegments, depth / ShortestSegment)
    if segments > 1 && a.Rows <= Panel.Block && b.Rows <= Panel.Block then
        let start (segment: int) =
            int (int64 segment * int64 depth / int64 segments)
        let sumOver (segment: int) =
            let part = Matrix(c.Rows, c.Columns)
            accumulate execution lower 1.0 a b part (start segment, start (segment + 1))
            part
        for part in Workers.init execution segments sumOver do
            Vectors.addScaled alpha part.Data 0 c.Data 0 c.Data.Length
    else
        accumulate execution lower alpha a b c (0, depth)

/// C += α·A·Bᵀ. C must be neither A nor B.
let addTransposed (execution: Execution) (alpha: float) (a: Matrix) (b: Matrix) (c: Matrix) : unit =
    if obj.ReferenceEquals(c, a) || obj.ReferenceEquals(c, b) then
        invalidArg (nameof c) "A product cannot be added to one of its factors."
    add execution false alpha a b c

/// A·Bᵀ
let transposed (execution: Execution) (a: Matrix) (b: Matrix) : Matrix =
    let c = Matrix(a.Rows, b.Rows)
    add execution false 1.0 a b c
    c

/// Copies the lower triangle to the upper one.
let private mirror (c: Matrix) : unit =
    Jit.optimizeNow ()
    use data = fixed c.Data
    let whole = View.byRows data c.Stride
    let mutable top = 0
    while top < c.Rows do
        let rows = Math.Min(Lanes.Padding, c.Rows - top)
        View.transpose (View.from top 0 whole) rows top (View.from 0 top whole)
        for i in top .. top + rows - 1 do
            for j in top .. i - 1 do
                c[j, i] <- c[i, j]
        top <- top + rows

/// A·Aᵀ, exactly symmetric.
let gram (execution: Execution) (a: Matrix) : Matrix =
    let c = Matrix(a.Rows, a.Rows)
    add execution true 1.0 a a c
    mirror c
    c
