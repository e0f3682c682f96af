namespace Geostat.Core

open System
open FSharp.NativeInterop

#nowarn "9" // pointers

/// A strip is a packed matrix as wide as a tile. Each of its columns is a vector of its own, so the same steps
/// solve or multiply all of them side by side.
[<RequireQualifiedAccess>]
module internal Strip =
    let inline row (strip: nativeptr<float>) (index: int) : nativeptr<float> =
        NativePtr.add strip (index * Tile.width ())

    let inline view (strip: nativeptr<float>) : View = View.byRows strip (Tile.width ())

    /// How many strips hold this many columns.
    let inline count (columns: int) : int =
        (columns + Tile.width () - 1) / Tile.width ()

    /// Makes `columns` rows of `source`, each `length` long, the columns of a strip. The other columns are zero.
    let inline pack (source: View) (columns: int) (length: int) (strip: nativeptr<float>) : unit =
        if columns < Tile.width () then
            View.clear (view strip) length (Tile.width ())
        View.transpose source columns length (view strip)

    /// Undoes `pack`.
    let inline unpack (strip: nativeptr<float>) (columns: int) (length: int) (target: View) : unit =
        View.transpose (view strip) length columns target

    let inline private combineIn
        (zero: ^V)
        (own: float)
        (others: float)
        (l: View)
        (index: int)
        (strip: nativeptr<float>)
        : unit =
        let mutable j = 0
        while j < Tile.width () do
            let mutable source = NativePtr.add strip j
            let mutable weight = View.address l index 0
            let mutable x = zero
            let mutable y = zero
            let mutable z = zero
            for _ in 1..index do
                let factor = Lanes.splat zero (NativePtr.read weight)
                x <- Lanes.fma factor (View.load zero source 0) x
                y <- Lanes.fma factor (View.load zero source 1) y
                z <- Lanes.fma factor (View.load zero source 2) z
                source <- row source 1
                weight <- NativePtr.add weight l.Across
            let a, b = Lanes.splat zero own, Lanes.splat zero others
            View.store source 0 (Lanes.fma b x (a * View.load zero source 0: ^V))
            View.store source 1 (Lanes.fma b y (a * View.load zero source 1: ^V))
            View.store source 2 (Lanes.fma b z (a * View.load zero source 2: ^V))
            j <- j + 3 * Lanes.width zero

    /// xᵢ ← own·xᵢ + others·Σ lᵢₖ·xₖ over the rows k of the strip above row i = `index`.
    let inline combine (own: float) (others: float) (l: View) (index: int) (strip: nativeptr<float>) : unit =
        if Simd.IsWide then
            combineIn Simd.Wide own others l index strip
        else
            combineIn Simd.Portable own others l index strip

    /// X ← L⁻¹·X by forward substitution, for a lower triangle of the given order.
    let solve (l: View) (order: int) (strip: nativeptr<float>) (columns: int) : unit =
        Jit.optimizeNow ()
        let mutable top = 0
        while top < order do
            let rows = Math.Min(Tile.height (), order - top)
            Tile.update -1.0 (View.from top 0 l) strip (view (row strip top)) rows columns top
            let corner = View.from top top l
            for i in 0 .. rows - 1 do
                let reciprocal = 1.0 / View.get corner i i
                combine reciprocal -reciprocal corner i (row strip top)
            top <- top + rows

    /// X ← L·X, for a lower triangle of the given order.
    let multiply (l: View) (order: int) (strip: nativeptr<float>) (columns: int) : unit =
        Jit.optimizeNow ()
        let mutable bottom = order
        while bottom > 0 do
            let top = Math.Max(0, bottom - Tile.height ())
            let corner = View.from top top l
            for i = bottom - top - 1 downto 0 do
                combine (View.get corner i i) 1.0 corner i (row strip top)
            Tile.update 1.0 (View.from top 0 l) strip (view (row strip top)) (bottom - top) columns top
            bottom <- top
