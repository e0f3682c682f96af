namespace Geostat.Core

open System
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open System.Runtime.Intrinsics.X86
open FSharp.NativeInterop

#nowarn "9" // pointers

/// Unchecked access to a matrix in pinned or native memory. `Down` and `Across` are the steps to the next row and
/// the next column, so a transposed or reversed matrix is just another view.
[<Struct; NoEquality; NoComparison>]
type internal View = { At: nativeptr<float>; Down: int; Across: int }

/// Uninitialized working memory that starts on a cache line. It is native, so the collector never sees it.
[<Struct; NoEquality; NoComparison>]
type internal Scratch =
    val At: nativeptr<float>

    new(rows: int, columns: int) =
        {
            At = NativePtr.ofVoidPtr (NativeMemory.AlignedAlloc(unativeint rows * unativeint columns * 8un, 64un))
        }

    interface IDisposable with
        member this.Dispose() =
            NativeMemory.AlignedFree(NativePtr.toVoidPtr this.At)

/// Addressing and moving the elements of views.
[<RequireQualifiedAccess>]
module internal View =
    let inline byRows (at: nativeptr<float>) (stride: int) : View = { At = at; Down = stride; Across = 1 }

    let inline address (view: View) (row: int) (column: int) : nativeptr<float> =
        NativePtr.add view.At (row * view.Down + column * view.Across)

    let inline get (view: View) (row: int) (column: int) : float =
        NativePtr.read (address view row column)

    /// The part of a view from an element on.
    let inline from (row: int) (column: int) (view: View) : View =
        { view with At = address view row column }

    let inline flipped (view: View) : View =
        { view with Down = view.Across; Across = view.Down }

    /// The vector, as wide as `like`, that starts `index` vectors after `at`.
    let inline load (_like: 'V) (at: nativeptr<float>) (index: int) : 'V =
        NativePtr.get (NativePtr.ofNativeInt<'V> (NativePtr.toNativeInt at)) index

    let inline store (at: nativeptr<float>) (index: int) (value: 'V) : unit =
        NativePtr.set (NativePtr.ofNativeInt<'V> (NativePtr.toNativeInt at)) index value

    /// Zeroes a block of a view by rows.
    let clear (view: View) (rows: int) (columns: int) : unit =
        Jit.optimizeNow ()
        if view.Down = columns then
            NativeMemory.Clear(NativePtr.toVoidPtr view.At, unativeint rows * unativeint columns * 8un)
        else
            for i in 0 .. rows - 1 do
                NativeMemory.Clear(NativePtr.toVoidPtr (address view i 0), unativeint columns * 8un)

    let inline private transposeFour
        (source: nativeptr<float>)
        (down: int)
        (target: nativeptr<float>)
        (step: int)
        : unit =
        let r0 = Avx.LoadVector256 source
        let r1 = Avx.LoadVector256(NativePtr.add source down)
        let r2 = Avx.LoadVector256(NativePtr.add source (2 * down))
        let r3 = Avx.LoadVector256(NativePtr.add source (3 * down))
        let evenTop: Vector256<float> = Avx.UnpackLow(r0, r1)
        let oddTop = Avx.UnpackHigh(r0, r1)
        let evenBottom = Avx.UnpackLow(r2, r3)
        let oddBottom = Avx.UnpackHigh(r2, r3)
        Avx.Store(target, Avx.Permute2x128(evenTop, evenBottom, 0x20uy))
        Avx.Store(NativePtr.add target step, Avx.Permute2x128(oddTop, oddBottom, 0x20uy))
        Avx.Store(NativePtr.add target (2 * step), Avx.Permute2x128(evenTop, evenBottom, 0x31uy))
        Avx.Store(NativePtr.add target (3 * step), Avx.Permute2x128(oddTop, oddBottom, 0x31uy))

    /// Writes the transpose of a `rows` × `columns` block of `source` to `target`. Both are views by rows.
    let transpose (source: View) (rows: int) (columns: int) (target: View) : unit =
        Jit.optimizeNow ()
        let down, step = source.Down, target.Down
        let wholeRows = if Avx.IsSupported then rows &&& ~~~3 else 0
        let wholeColumns = columns &&& ~~~3
        let mutable top = 0
        while top < wholeRows do
            let row, column = NativePtr.add source.At (top * down), NativePtr.add target.At top
            let mutable j = 0
            while j < wholeColumns do
                transposeFour (NativePtr.add row j) down (NativePtr.add column (j * step)) step
                j <- j + 4
            top <- top + 4
        for i in (if wholeColumns = columns then wholeRows else 0) .. rows - 1 do
            let row, column = NativePtr.add source.At (i * down), NativePtr.add target.At i
            for j in (if i < wholeRows then wholeColumns else 0) .. columns - 1 do
                NativePtr.set column (j * step) (NativePtr.get row j)
