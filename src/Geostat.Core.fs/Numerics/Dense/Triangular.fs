/// Solves and products with a lower triangle L, in place on each row of a matrix. L is only read, and never above
/// its diagonal. A row's result is the same to the last bit whatever the other rows are, and wherever it stands.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Triangular

open System

#nowarn "9" // pointers

type private Operation =
    | SolveLower
    | SolveUpper
    | MultiplyLower

/// The most strips that share one pass over L.
[<Literal>]
let private StripsPerPass = 8

/// The depth of a block when L is read down its columns: few enough rows for the processor to fetch them ahead.
[<Literal>]
let private ShallowBlock = 24

/// Adds α·L·X, over `order` columns of L from `top` on, to the elements of X after them.
let private propagate (alpha: float) (l: View) (x: Panel) (top: int) (order: int) : unit =
    Jit.optimizeNow ()
    let mutable i = top + order
    while i < x.Depth do
        let rows = Math.Min(Tile.height (), x.Depth - i)
        for index in 0 .. Strip.count x.Rows - 1 do
            let strip = Panel.strip x index
            let target = Strip.view (Strip.row strip i)
            Tile.update alpha (View.from i top l) (Strip.row strip top) target rows (Panel.filled x index) order
        i <- i + rows

let private solve (execution: Execution) (block: int) (l: View) (x: Panel) : unit =
    for step in 0 .. (x.Depth + block - 1) / block - 1 do
        execution.Cancellation.ThrowIfCancellationRequested()
        let top = step * block
        let order = Math.Min(block, x.Depth - top)
        for index in 0 .. Strip.count x.Rows - 1 do
            Strip.solve (View.from top top l) order (Strip.row (Panel.strip x index) top) (Panel.filled x index)
        propagate -1.0 l x top order

let private multiply (execution: Execution) (l: View) (x: Panel) : unit =
    for step = Panel.blocks x.Depth - 1 downto 0 do
        execution.Cancellation.ThrowIfCancellationRequested()
        let top = step * Panel.Block
        let order = Math.Min(Panel.Block, x.Depth - top)
        propagate 1.0 l x top order
        for index in 0 .. Strip.count x.Rows - 1 do
            Strip.multiply (View.from top top l) order (Strip.row (Panel.strip x index) top) (Panel.filled x index)

/// Packs rows of `b`, works on them in one pass over L, and puts them back.
let private pass (execution: Execution) (operation: Operation) (l: View) (n: int) (b: View) (rows: int) : unit =
    use scratch = new Scratch(Strip.count rows * Tile.width (), n)
    let x = Panel.packed scratch.At rows n
    // With the order of its rows and columns reversed, Lᵀ is a lower triangle too.
    let inline elements (index: int) =
        let strip = Strip.view (Panel.strip x index)
        if operation.IsSolveUpper then
            { View.from (n - 1) 0 strip with Down = -strip.Down }
        else
            strip
    if rows % Tile.width () > 0 then
        View.clear (Strip.view (Panel.strip x (rows / Tile.width ()))) n (Tile.width ())
    for index in 0 .. Strip.count rows - 1 do
        View.transpose (View.from (index * Tile.width ()) 0 b) (Panel.filled x index) n (elements index)
    match operation with
    | SolveLower -> solve execution Panel.Block l x
    | SolveUpper -> solve execution ShallowBlock { At = View.address l (n - 1) (n - 1); Down = -1; Across = -l.Down } x
    | MultiplyLower -> multiply execution l x
    for index in 0 .. Strip.count rows - 1 do
        View.transpose (elements index) n (Panel.filled x index) (View.from (index * Tile.width ()) 0 b)

let private apply (operation: Operation) (execution: Execution) (l: Matrix) (b: Matrix) : unit =
    let n = l.Rows
    if l.Columns <> n || b.Columns <> n then
        invalidArg (nameof b) "The triangle must be square, and the rows as long as its side."
    use triangle = fixed l.Data
    use data = fixed b.Data
    let lower, rows = View.byRows triangle l.Stride, View.byRows data b.Stride
    let execution = Panel.suited (0.5 * float n * float n * float b.Rows) execution
    // Rows do not affect one another, so here the cut may follow the number of threads.
    let strips = Strip.count b.Rows
    let fewest = (strips + StripsPerPass - 1) / StripsPerPass
    let sharers = Math.Max(1, Math.Min(strips, execution.Threads))
    let passes = Math.Min(strips, (fewest + sharers - 1) / sharers * sharers)
    let start (item: int) =
        Math.Min(b.Rows, int (int64 item * int64 strips / int64 passes) * Tile.width ())
    Workers.forEach execution passes (fun item ->
        pass execution operation lower n (View.from (start item) 0 rows) (start (item + 1) - start item))

/// Replaces each row of `b` by L⁻¹·row.
let solveLower (execution: Execution) (l: Matrix) (b: Matrix) : unit = apply SolveLower execution l b

/// Replaces each row of `b` by L⁻ᵀ·row.
let solveUpper (execution: Execution) (l: Matrix) (b: Matrix) : unit = apply SolveUpper execution l b

/// Replaces each row of `b` by L·row.
let multiplyLower (execution: Execution) (l: Matrix) (b: Matrix) : unit = apply MultiplyLower execution l b
