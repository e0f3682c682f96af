namespace Geostat.Core

open System
open System.Numerics
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open FSharp.NativeInterop

#nowarn "9" // stackalloc

/// Control over the just-in-time compiler.
[<RequireQualifiedAccess>]
module internal Jit =
    /// Put first in a function with a hot loop, to have it optimized from its first call. The F# compiler drops
    /// `AggressiveOptimization`, but the runtime also skips its unoptimized tier for a looping method that
    /// allocates on the stack.
    let inline optimizeNow () : unit =
        NativePtr.write (NativePtr.stackalloc<byte> 1) 0uy

    /// The same for a long loop that is called too seldom for its precompiled code to be replaced. A method that asks
    /// for the width of a vector is not precompiled, and so gets this machine's instructions at once.
    let inline compileHere () : unit =
        NativePtr.write (NativePtr.stackalloc<byte> 1) (byte Vector<float>.Count)

/// Write a kernel once as an `inline` function of a zero vector, and call it with both widths:
///
///     if Simd.IsWide then kernel Simd.Wide x else kernel Simd.Portable x
[<AbstractClass; Sealed>]
type internal Simd =
    static member inline IsWide: bool = Vector512.IsHardwareAccelerated
    static member inline Wide: Vector512<float> = Vector512<float>.Zero
    static member inline Portable: Vector<float> = Vector<float>.Zero

/// The operations of a kernel, on `Vector512<float>` or `Vector<float>`. `like` is any vector of the width in use.
/// The JIT folds each test of the width away. Loads and stores are not bounds-checked: check the lengths once.
[<RequireQualifiedAccess>]
module internal Lanes =
    /// A multiple of every vector width. A buffer padded to it needs no scalar tail.
    [<Literal>]
    let Padding = 8

    let inline padded (count: int) : int =
        (count + Padding - 1) / Padding * Padding
    let inline width (_like: 'V) : int = sizeof<'V> / sizeof<float>

    let inline load (_like: 'V) (source: float[]) (index: int) : 'V =
        Unsafe.As<float, 'V>(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference source, index))

    /// One whole number, as unchecked.
    let inline whole (source: int[]) (index: int) : int =
        Unsafe.Add(&MemoryMarshal.GetArrayDataReference source, index)

    /// Asks for the cache line of an element ahead of its use.
    let inline prefetch (source: int[]) (index: int) : unit =
        if X86.Sse.IsSupported then
            X86.Sse.Prefetch0(Unsafe.AsPointer(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference source, index)))

    let inline store (target: float[]) (index: int) (value: 'V) : unit =
        Unsafe.As<float, 'V>(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference target, index)) <- value

    let inline private wide (a: 'V) : Vector512<float> = Unsafe.BitCast<'V, Vector512<float>> a
    let inline private portable (a: 'V) : Vector<float> = Unsafe.BitCast<'V, Vector<float>> a
    let inline private ofWide (a: Vector512<float>) : 'V = Unsafe.BitCast<Vector512<float>, 'V> a
    let inline private ofPortable (a: Vector<float>) : 'V = Unsafe.BitCast<Vector<float>, 'V> a

    let inline splat (_like: 'V) (x: float) : 'V =
        if sizeof<'V> = 64 then ofWide (Vector512.Create x) else ofPortable (Vector<float> x)

    /// a·b + c
    let inline fma (a: 'V) (b: 'V) (c: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.MultiplyAddEstimate(wide a, wide b, wide c))
        else
            ofPortable (Vector.MultiplyAddEstimate(portable a, portable b, portable c))

    let inline sum (a: 'V) : float =
        if sizeof<'V> = 64 then Vector512.Sum(wide a) else Vector.Sum(portable a)

    let inline sqrt (a: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.Sqrt(wide a))
        else
            ofPortable (Vector.SquareRoot(portable a))

    let inline abs (a: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.Abs(wide a))
        else
            ofPortable (Vector.Abs(portable a))

    /// 2^k, from a number whose lowest bits hold k + 1023.
    let inline private powerOfTwo (a: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.ShiftLeft((wide a).AsInt64(), 52).AsDouble())
        else
            ofPortable (Vector.AsVectorDouble(Vector.ShiftLeft(Vector.AsVectorInt64(portable a), 52)))

    /// exp(a) to the last digit or two, for |a| below 700. The framework's is not inlined, and starts unoptimized.
    let inline exp (a: ^V) : ^V =
        let shifter = splat a (6755399441055744.0 + 1023.0)
        let shifted = fma a (splat a 1.4426950408889634) shifter
        let whole: ^V = shifted - shifter
        let r =
            fma whole (splat a -1.90821492927058770002e-10) (fma whole (splat a -6.93147180369123816490e-01) a)
        // Taylor's series, with its even and odd terms side by side.
        let r2: ^V = r * r
        let even = fma (splat a (1.0 / 479001600.0)) r2 (splat a (1.0 / 3628800.0))
        let odd = fma (splat a (1.0 / 6227020800.0)) r2 (splat a (1.0 / 39916800.0))
        let even = fma (fma even r2 (splat a (1.0 / 40320.0))) r2 (splat a (1.0 / 720.0))
        let odd = fma (fma odd r2 (splat a (1.0 / 362880.0))) r2 (splat a (1.0 / 5040.0))
        let even = fma (fma even r2 (splat a (1.0 / 24.0))) r2 (splat a 0.5)
        let odd = fma (fma odd r2 (splat a (1.0 / 120.0))) r2 (splat a (1.0 / 6.0))
        let scale = powerOfTwo shifted
        fma (fma (fma odd r even) r2 r) scale scale

    let inline log (a: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.Log(wide a))
        else
            ofPortable (Vector.Log(portable a))

    let inline min (a: 'V) (b: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.MinNative(wide a, wide b))
        else
            ofPortable (Vector.MinNative(portable a, portable b))

    let inline max (a: 'V) (b: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.MaxNative(wide a, wide b))
        else
            ofPortable (Vector.MaxNative(portable a, portable b))

    /// `value` in the lanes where a < b, and zero in the others.
    let inline whereBelow (a: 'V) (b: 'V) (value: 'V) : 'V =
        if sizeof<'V> = 64 then
            ofWide (Vector512.LessThan(wide a, wide b) &&& wide value)
        else
            ofPortable (Vector.LessThan<float>(portable a, portable b) &&& portable value)

    /// Runs `body index` for each whole vector that covers `count` elements of padded buffers.
    let inline over (like: 'V) (count: int) ([<InlineIfLambda>] body: int -> unit) : unit =
        let mutable index = 0
        while index < count do
            body index
            index <- index + width like

    let inline checkRange (array: float[]) (offset: int) (count: int) : unit =
        if offset < 0 || count < 0 || offset > array.Length - count then
            raise (ArgumentOutOfRangeException(nameof count))
