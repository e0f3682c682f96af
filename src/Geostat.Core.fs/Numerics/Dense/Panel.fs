namespace Geostat.Core

open System
open FSharp.NativeInterop

#nowarn "9" // pointers

/// A tall, narrow factor of a product A·Bᵀ. Its rows come in groups as large as a tile is wide, `GroupStep` elements
/// apart, and `First` views the first group. In a packed panel each group is the columns of one strip.
[<Struct; NoEquality; NoComparison>]
type internal Panel =
    {
        First: View
        GroupStep: int
        Rows: int
        Depth: int
        /// Row `Diagonal + k` starts with k zeros, which products skip. `Rows` if there are none.
        Diagonal: int
    }

/// Products of panels, in blocks that fit the caches.
[<RequireQualifiedAccess>]
module internal Panel =
    /// The greatest depth of a panel and the side of a block: a whole number of tiles at every vector width. A
    /// tile's rows of A then stay in the first cache, and a block's rows of B in the second.
    [<Literal>]
    let Block = 240

    /// How many blocks cover a length.
    let inline blocks (length: int) : int = (length + Block - 1) / Block

    /// With fewer multiplications than this, waking a thread costs more than it saves.
    [<Literal>]
    let private LeastSharedWork = 2e6

    /// The execution for a job of so many multiplications.
    let suited (multiplications: float) (execution: Execution) : Execution =
        if multiplications < LeastSharedWork && execution.Threads > 1 then
            { execution with Threads = 1 }
        else
            execution

    /// A panel of strips that lie one after another.
    let inline packed (at: nativeptr<float>) (rows: int) (depth: int) : Panel =
        {
            First = View.flipped (Strip.view at)
            GroupStep = depth * Tile.width ()
            Rows = rows
            Depth = depth
            Diagonal = rows
        }

    /// A panel that is read where it lies.
    let inline inPlace (view: View) (rows: int) (depth: int) : Panel =
        {
            First = view
            GroupStep = view.Down * Tile.width ()
            Rows = rows
            Depth = depth
            Diagonal = rows
        }

    let inline strip (panel: Panel) (index: int) : nativeptr<float> =
        NativePtr.add panel.First.At (index * panel.GroupStep)

    /// How many of the panel's rows a strip holds.
    let inline filled (panel: Panel) (index: int) : int =
        Math.Min(Tile.width (), panel.Rows - index * Tile.width ())

    /// Fills one strip of a packed panel from the same rows of `source`.
    let pack (source: View) (panel: Panel) (index: int) : unit =
        Strip.pack (View.from (index * Tile.width ()) 0 source) (filled panel index) panel.Depth (strip panel index)

    /// At most `rows` rows from row `first`, which starts a group.
    let inline private slice (first: int) (rows: int) (panel: Panel) : Panel =
        { panel with
            First = { panel.First with At = strip panel (first / Tile.width ()) }
            Rows = Math.Min(rows, panel.Rows - first)
            Diagonal = panel.Diagonal - first
        }

    /// C += α·A·Bᵀ for a packed B. Row i of C is needed only in its first i + `reach` columns, though a few more
    /// may change.
    let updateBlock (alpha: float) (a: Panel) (b: Panel) (c: View) (reach: int) : unit =
        Jit.optimizeNow ()
        let mutable i = 0
        while i < a.Rows do
            let rows = Math.Min(Tile.height (), a.Rows - i)
            let left =
                View.from (i % Tile.width ()) 0 { a.First with At = strip a (i / Tile.width ()) }
            let columns = Math.Min(b.Rows, i + rows - 1 + reach)
            for index in 0 .. Strip.count columns - 1 do
                let j = index * Tile.width ()
                let zeros = Math.Max(0, Math.Max(i - a.Diagonal, j - b.Diagonal))
                let right = Strip.row (strip b index) zeros
                let width = Math.Min(Tile.width (), columns - j)
                Tile.update alpha (View.from 0 zeros left) right (View.from i j c) rows width (a.Depth - zeros)
            i <- i + rows

    /// `updateBlock` for panels of any length, in parallel.
    let update (execution: Execution) (alpha: float) (a: Panel) (b: Panel) (c: View) (reach: int) : unit =
        let height = Block / 2
        let bands = (a.Rows + height - 1) / height
        Workers.forEach execution (bands * blocks b.Rows) (fun item ->
            let i, j = item % bands * height, item / bands * Block
            if i + height + reach - 1 > j then
                updateBlock alpha (slice i height a) (slice j Block b) (View.from i j c) (reach + i - j))
