namespace Geostat.Core

open System
open System.Numerics
open System.Runtime.Intrinsics.X86
open FSharp.NativeInterop

#nowarn "9" // pointers

/// The one kernel under all dense algebra: a small block of a product, summed in registers (Goto and van de Geijn,
/// 2008). It is 8 rows by three vectors where there are 32 registers of 512 bits, and 4 rows by three elsewhere.
[<RequireQualifiedAccess>]
module internal Tile =
    /// The elements in a vector.
    let inline lanes () : int =
        if Simd.IsWide then 8 else Vector<float>.Count

    /// The most rows in a tile.
    let inline height () : int = if lanes () = 8 then 8 else 4

    /// The most columns in a tile: a whole number of heights, and of triples of vectors.
    let inline width () : int = if lanes () = 8 then 24 else 12

    let inline private spread (zero: 'V) (at: nativeint) : 'V =
        Lanes.splat zero (NativePtr.read (NativePtr.ofNativeInt<float> at))

    let inline private fmaIf (used: bool) (a: 'V) (b: 'V) (c: 'V) : 'V = if used then Lanes.fma a b c else c

    /// The bytes down to a row. Rows past the last repeat it, so nothing outside the matrix is read.
    let inline private offset (a: View) (rows: int) (row: int) : nativeint =
        nativeint (Math.Min(row, rows - 1) * a.Down) * 8n

    let inline private addRow (vectors: int) (alpha: 'V) (c: View) (row: int) (x: 'V) (y: 'V) (z: 'V) : unit =
        let at = NativePtr.add c.At (row * c.Down)
        View.store at 0 (Lanes.fma alpha x (View.load alpha at 0))
        if vectors > 1 then
            View.store at 1 (Lanes.fma alpha y (View.load alpha at 1))
        if vectors > 2 then
            View.store at 2 (Lanes.fma alpha z (View.load alpha at 2))

    let inline private prefetch (c: View) (rows: int) (columns: int) : unit =
        if Sse.IsSupported then
            for row in 0 .. rows - 1 do
                let at = NativePtr.add c.At (row * c.Down)
                Sse.Prefetch0(NativePtr.toVoidPtr at)
                Sse.Prefetch0(NativePtr.toVoidPtr (NativePtr.add at (columns / 3)))
                Sse.Prefetch0(NativePtr.toVoidPtr (NativePtr.add at (2 * columns / 3)))
                Sse.Prefetch0(NativePtr.toVoidPtr (NativePtr.add at (columns - 1)))

    /// How many steps early the wide kernel asks for its operands.
    [<Literal>]
    let private Lookahead = 12

    let inline private prefetchAhead (vectors: int) (a: nativeint) (b: nativeptr<float>) : unit =
        if Sse.IsSupported && Simd.IsWide then
            Sse.Prefetch0(NativePtr.toVoidPtr (NativePtr.ofNativeInt<byte> a))
            Sse.Prefetch0(NativePtr.toVoidPtr b)
            if vectors > 1 then
                Sse.Prefetch0(NativePtr.toVoidPtr (NativePtr.add b 8))
            if vectors > 2 then
                Sse.Prefetch0(NativePtr.toVoidPtr (NativePtr.add b 16))

    // The sums are separate variables because nothing else is sure to stay in registers.
    let inline private sumIn
        (zero: 'V)
        (vectors: int)
        (alpha: float)
        (a: View)
        (b: nativeptr<float>)
        (c: View)
        (rows: int)
        (depth: int)
        : unit =
        prefetch c rows (vectors * Lanes.width zero)
        let mutable c00 = zero
        let mutable c01 = zero
        let mutable c02 = zero
        let mutable c10 = zero
        let mutable c11 = zero
        let mutable c12 = zero
        let mutable c20 = zero
        let mutable c21 = zero
        let mutable c22 = zero
        let mutable c30 = zero
        let mutable c31 = zero
        let mutable c32 = zero
        let mutable c40 = zero
        let mutable c41 = zero
        let mutable c42 = zero
        let mutable c50 = zero
        let mutable c51 = zero
        let mutable c52 = zero
        let mutable c60 = zero
        let mutable c61 = zero
        let mutable c62 = zero
        let mutable c70 = zero
        let mutable c71 = zero
        let mutable c72 = zero
        let down1 = offset a rows 1
        let down2 = offset a rows 2
        let down3 = offset a rows 3
        let down4 = offset a rows 4
        let down5 = offset a rows 5
        let down6 = offset a rows 6
        let down7 = offset a rows 7
        let across = nativeint a.Across * 8n
        let ahead = across * nativeint Lookahead
        let last = NativePtr.toNativeInt (NativePtr.add b (depth * width ()))
        let mutable at = NativePtr.toNativeInt a.At
        let mutable row = b
        while NativePtr.toNativeInt row < last do
            prefetchAhead vectors (at + ahead) (NativePtr.add row (Lookahead * width ()))
            let b0 = View.load zero row 0
            let b1 = if vectors > 1 then View.load zero row 1 else zero
            let b2 = if vectors > 2 then View.load zero row 2 else zero
            let a0 = spread zero at
            c00 <- Lanes.fma a0 b0 c00
            c01 <- fmaIf (vectors > 1) a0 b1 c01
            c02 <- fmaIf (vectors > 2) a0 b2 c02
            let a1 = spread zero (at + down1)
            c10 <- Lanes.fma a1 b0 c10
            c11 <- fmaIf (vectors > 1) a1 b1 c11
            c12 <- fmaIf (vectors > 2) a1 b2 c12
            let a2 = spread zero (at + down2)
            c20 <- Lanes.fma a2 b0 c20
            c21 <- fmaIf (vectors > 1) a2 b1 c21
            c22 <- fmaIf (vectors > 2) a2 b2 c22
            let a3 = spread zero (at + down3)
            c30 <- Lanes.fma a3 b0 c30
            c31 <- fmaIf (vectors > 1) a3 b1 c31
            c32 <- fmaIf (vectors > 2) a3 b2 c32
            if sizeof<'V> = 64 then
                let a4 = spread zero (at + down4)
                c40 <- Lanes.fma a4 b0 c40
                c41 <- fmaIf (vectors > 1) a4 b1 c41
                c42 <- fmaIf (vectors > 2) a4 b2 c42
                let a5 = spread zero (at + down5)
                c50 <- Lanes.fma a5 b0 c50
                c51 <- fmaIf (vectors > 1) a5 b1 c51
                c52 <- fmaIf (vectors > 2) a5 b2 c52
                let a6 = spread zero (at + down6)
                c60 <- Lanes.fma a6 b0 c60
                c61 <- fmaIf (vectors > 1) a6 b1 c61
                c62 <- fmaIf (vectors > 2) a6 b2 c62
                let a7 = spread zero (at + down7)
                c70 <- Lanes.fma a7 b0 c70
                c71 <- fmaIf (vectors > 1) a7 b1 c71
                c72 <- fmaIf (vectors > 2) a7 b2 c72
            at <- at + across
            row <- NativePtr.add row (width ())
        let scale = Lanes.splat zero alpha
        addRow vectors scale c 0 c00 c01 c02
        if rows > 1 then
            addRow vectors scale c 1 c10 c11 c12
        if rows > 2 then
            addRow vectors scale c 2 c20 c21 c22
        if rows > 3 then
            addRow vectors scale c 3 c30 c31 c32
        if sizeof<'V> = 64 && rows > 4 then
            addRow vectors scale c 4 c40 c41 c42
        if sizeof<'V> = 64 && rows > 5 then
            addRow vectors scale c 5 c50 c51 c52
        if sizeof<'V> = 64 && rows > 6 then
            addRow vectors scale c 6 c60 c61 c62
        if sizeof<'V> = 64 && rows > 7 then
            addRow vectors scale c 7 c70 c71 c72

    let private sumOne (alpha: float) (a: View) (b: nativeptr<float>) (c: View) (rows: int) (depth: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            sumIn Simd.Wide 1 alpha a b c rows depth
        else
            sumIn Simd.Portable 1 alpha a b c rows depth

    let private sumTwo (alpha: float) (a: View) (b: nativeptr<float>) (c: View) (rows: int) (depth: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            sumIn Simd.Wide 2 alpha a b c rows depth
        else
            sumIn Simd.Portable 2 alpha a b c rows depth

    let private sumThree (alpha: float) (a: View) (b: nativeptr<float>) (c: View) (rows: int) (depth: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            sumIn Simd.Wide 3 alpha a b c rows depth
        else
            sumIn Simd.Portable 3 alpha a b c rows depth

    /// C += α·A·B for one tile. A is `rows` × `depth`, B is `depth` packed rows of `width ()` elements, and C is a
    /// view by rows. `columns` is rounded up to whole vectors. An element's rounding depends on no other column.
    let update (alpha: float) (a: View) (b: nativeptr<float>) (c: View) (rows: int) (columns: int) (depth: int) : unit =
        Jit.optimizeNow ()
        let mutable j = 0
        while j < columns && depth > 0 do
            let source, target = NativePtr.add b j, View.from 0 j c
            if columns - j > 2 * lanes () then sumThree alpha a source target rows depth
            elif columns - j > lanes () then sumTwo alpha a source target rows depth
            else sumOne alpha a source target rows depth
            j <- j + 3 * lanes ()
