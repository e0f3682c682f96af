/// The factorization A = L·Lᵀ of a positive definite matrix, and its inverse. Only lower triangles are read: what
/// lies above the diagonal may be anything on entry, and is unspecified on exit.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Cholesky

open System
open FSharp.NativeInterop

#nowarn "9" // pointers

let inline private orderOf (a: Matrix) : int =
    if a.Rows <> a.Columns then
        invalidArg (nameof a) "The matrix must be square."
    a.Rows

/// Finishes `count` rows of L from row `first` on. They are the columns of `strip`, and are solved up to column
/// `first`. Returns the first row whose pivot is not above its floor, or the row after the last.
let private factorCorner (strip: nativeptr<float>) (first: int) (count: int) (floors: nativeptr<float>) : int =
    Jit.optimizeNow ()
    let l = View.from -first 0 (View.flipped (Strip.view strip))
    let mutable i = first
    let mutable positive = true
    while positive && i < first + count do
        let top = i - i % Tile.height ()
        if i = top then
            let left = first + count - top
            let source = NativePtr.add strip (top - first)
            let target = Strip.view (Strip.row source top)
            Tile.update -1.0 (View.from top 0 l) source target (Math.Min(Tile.height (), left)) left top
        let mutable pivot = View.get l i i
        for k in top .. i - 1 do
            pivot <- pivot - View.get l i k * View.get l i k
        positive <- pivot > NativePtr.get floors i
        if positive then
            let root = Math.Sqrt pivot
            let reciprocal = 1.0 / root
            Strip.combine reciprocal -reciprocal (View.from top top l) (i - top) (Strip.row strip top)
            NativePtr.write (View.address l i i) root
            i <- i + 1
    i

/// Factors a diagonal block, a strip of rows at a time. Returns how many pivots were above their floors.
let private factorBlock (a: View) (order: int) (floors: nativeptr<float>) (strip: nativeptr<float>) : int =
    Jit.optimizeNow ()
    let mutable top = 0
    let mutable accepted = 0
    while accepted = top && top < order do
        let rows = Math.Min(Tile.width (), order - top)
        Strip.pack (View.from top 0 a) rows (top + rows) strip
        Strip.solve a top strip rows
        accepted <- factorCorner strip top rows floors
        Strip.unpack strip rows (top + rows) (View.from top 0 a)
        top <- top + rows
    accepted

/// Given the factor of the first block of `a`, solves for the rows below it and takes their part out of the rest.
let private eliminate (execution: Execution) (a: View) (below: int) (scratch: nativeptr<float>) : unit =
    let panel = Panel.packed scratch below Panel.Block
    let rows = View.from Panel.Block 0 a
    Workers.forEach execution (Strip.count below) (fun index ->
        let strip, filled = Panel.strip panel index, Panel.filled panel index
        Panel.pack rows panel index
        Strip.solve a Panel.Block strip filled
        Strip.unpack strip filled Panel.Block (View.from (index * Tile.width ()) 0 rows))
    Panel.update execution -1.0 panel panel (View.from 0 Panel.Block rows) 1

/// Replaces A by L. `Error row` names the first row whose pivot is NaN or lost in rounding: not above its diagonal
/// element times 1e-14, or times 2ε√n if that is more. A repeated row always is.
let factor (execution: Execution) (a: Matrix) : Result<unit, int> =
    let n = orderOf a
    use data = fixed a.Data
    use floors = new Scratch(n, 1)
    use scratch =
        new Scratch(Math.Max(Tile.width (), n - Panel.Block + Tile.width ()), Math.Min(n, Panel.Block))
    let whole = View.byRows data a.Stride
    let tolerance = Math.Max(1e-14, 4.4e-16 * Math.Sqrt(float n))
    for i in 0 .. n - 1 do
        NativePtr.set floors.At i (tolerance * View.get whole i i)
    let mutable top = 0
    let mutable accepted = 0
    while accepted = top && top < n do
        execution.Cancellation.ThrowIfCancellationRequested()
        let order = Math.Min(Panel.Block, n - top)
        let rest = View.from top top whole
        accepted <- top + factorBlock rest order (NativePtr.add floors.At top) scratch.At
        top <- top + order
        if accepted = top && top < n then
            eliminate execution rest (n - top) scratch.At
    if accepted = n then Ok() else Error accepted

/// log|L·Lᵀ|
let logDeterminant (l: Matrix) : float =
    let mutable total = 0.0
    for i in 0 .. orderOf l - 1 do
        total <- total + Math.Log l[i, i]
    2.0 * total

/// One strip of a band of rows of W = L⁻¹, which `w` holds transposed. Left of the diagonal block the band holds
/// the right-hand sides of L·W = I as the bands above have left them, and is cleared.
let private invertStrip (band: View) (w: Panel) (index: int) : unit =
    Jit.optimizeNow ()
    let column, filled = index * Tile.width (), Panel.filled w index
    let zeros = Math.Max(0, column - w.Diagonal)
    let strip = Strip.row (Panel.strip w index) zeros
    if column < w.Diagonal then
        for i in 0 .. w.Depth - 1 do
            let source =
                Span<float>(NativePtr.toVoidPtr (View.address band i column), Tile.width ())
            source.CopyTo(Span<float>(NativePtr.toVoidPtr (Strip.row strip i), Tile.width ()))
            source.Clear()
    else
        View.clear (Strip.view strip) (w.Depth - zeros) (Tile.width ())
        for i in 0 .. filled - 1 do
            NativePtr.set (Strip.row strip i) i 1.0
    Strip.solve (View.from zeros (w.Diagonal + zeros) band) (w.Depth - zeros) strip filled

/// Finds the band of W = L⁻¹ that starts at row `top`, eliminates it from the rows below, and adds its part of Wᵀ·W
/// to the rows down to its own.
let private invertBand (execution: Execution) (l: View) (n: int) (top: int) (scratch: nativeptr<float>) : unit =
    let order = Math.Min(Panel.Block, n - top)
    let bottom = top + order
    let w = { Panel.packed scratch bottom order with Diagonal = top }
    let strips = Strip.count bottom
    let below = Panel.packed (Panel.strip w strips) (n - bottom) order
    Workers.forEach execution (strips + Strip.count below.Rows) (fun item ->
        if item < strips then
            invertStrip (View.from top 0 l) w item
        else
            let index = item - strips
            Panel.pack (View.from bottom top l) below index
            View.clear (View.from (bottom + index * Tile.width ()) top l) (Panel.filled below index) order)
    View.clear (View.from top top l) order order
    Panel.update execution -1.0 below w (View.from bottom 0 l) bottom
    Panel.update execution 1.0 w w l 1

/// Replaces L by the lower triangle of (L·Lᵀ)⁻¹.
let invert (execution: Execution) (l: Matrix) : unit =
    let n = orderOf l
    use data = fixed l.Data
    use scratch = new Scratch(n + Tile.width (), Math.Min(n, Panel.Block))
    let execution = Panel.suited (float n * float n * float n / 3.0) execution
    for band in 0 .. Panel.blocks n - 1 do
        invertBand execution (View.byRows data l.Stride) n (band * Panel.Block) scratch.At
