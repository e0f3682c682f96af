namespace Geostat.Core

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open System.Runtime.Intrinsics.X86
open System.Threading
open FSharp.NativeInterop

#nowarn "9" // stackalloc

/// The Matérn correlation of one smoothness, tabulated from some octave of r² up. It never changes.
[<NoEquality; NoComparison>]
type internal MaternOctaves =
    {
        /// The first octave, counted from `MaternPieces.FirstOctave`.
        Lowest: int
        /// From `Start` on: a piece that is constantly 1, the `MaternPieces`, and a piece that is constantly 0.
        /// Then, `Apart` later, the same for ∂ρ/∂ν.
        Pieces: float[]
        /// The first element of `Pieces` on a cache line, until the collector moves them.
        Start: int
        Apart: int
    }

/// The same, as far down as it has been needed. Short distances are the dearest to tabulate, and are seldom met. Threads
/// can share it.
[<NoEquality; NoComparison>]
type internal MaternTable = { Smoothness: float; Mixture: float[] * float[]; mutable Octaves: MaternOctaves }

/// ρ(r) = r^ν K_ν(r) / (2^(ν−1) Γ(ν)) from r². The exponent and the top four bits of the mantissa pick a polynomial
/// and the other bits are its argument, so there is no root and no logarithm.
[<RequireQualifiedAccess>]
module internal MaternTable =
    let inline private lastRow (octaves: MaternOctaves) : int = octaves.Apart / MaternPieces.Terms - 1

    /// The top 16 bits of r², less its row.
    let inline private rowBias (octaves: MaternOctaves) : int =
        (1023 + MaternPieces.FirstOctave + octaves.Lowest) * MaternPieces.PerOctave - 1

    [<Literal>]
    let private ArgumentBits = 0x0000FFFFFFFFFFFFL

    [<Literal>]
    let private MantissaBits = 0x000FFFFFFFFFFFFFL

    /// The bits of 32. With `ArgumentBits` as its mantissa it is 33 + t.
    [<Literal>]
    let private ThirtyTwo = 0x4040000000000000L

    /// The bits of 64. With the mantissa of r² it is r·dt/dr.
    [<Literal>]
    let private SixtyFour = 0x4050000000000000L

    [<Literal>]
    let private Chunk = 128

    /// A table starts with this octave, in which r is 1/128, and is extended by at least `Extension` octaves at a time.
    [<Literal>]
    let private UsualLowest = -14 - MaternPieces.FirstOctave

    [<Literal>]
    let private Extension = 6

    /// The octaves from `lowest` up, of which any that are `known` are copied.
    let private tabulate (mixture: float[] * float[]) (known: MaternOctaves option) (lowest: int) : MaternOctaves =
        let terms, perOctave =
            MaternPieces.Terms, MaternPieces.PerOctave * MaternPieces.Terms
        let apart = (MaternPieces.Octaves - lowest) * perOctave + 2 * terms
        let pieces = Array.zeroCreate<float> (2 * apart + Lanes.Padding)
        use first = fixed pieces
        let start = int (-(NativePtr.toNativeInt first) &&& 63n) / sizeof<float>
        let stop = known |> Option.fold (fun _ own -> own.Lowest) MaternPieces.Octaves
        pieces[start] <- 1.0
        MaternPieces.write mixture (lowest, stop) pieces (start + terms, apart)
        for own in Option.toList known do
            for half in 0..1 do
                let target = start + half * apart + terms + (stop - lowest) * perOctave
                Array.Copy(own.Pieces, own.Start + half * own.Apart + terms, pieces, target, own.Apart - terms)
        { Lowest = lowest; Pieces = pieces; Start = start; Apart = apart }

    let private build (smoothness: float) : MaternTable =
        let mixture = MaternPieces.mixture smoothness
        {
            Smoothness = smoothness
            Mixture = mixture
            Octaves = tabulate mixture None UsualLowest
        }

    /// The octaves that some squared distances need.
    let private reach (table: MaternTable) (squared: float[]) (first: int, stop: int) : MaternOctaves =
        Jit.optimizeNow ()
        let mutable least = Double.MaxValue
        for i in first .. stop - 1 do
            if squared[i] > 0.0 && squared[i] < least then
                least <- squared[i]
        let needed, known =
            max 0 (Math.ILogB least - MaternPieces.FirstOctave), Volatile.Read &table.Octaves
        if needed < known.Lowest then
            let wider =
                tabulate table.Mixture (Some known) (max 0 (min needed (known.Lowest - Extension)))
            Volatile.Write(&table.Octaves, wider)
            wider
        else
            known

    let private recent: MaternTable option[] = Array.create 16 None
    let private built: int ref = ref 0

    /// The table for a smoothness from 0.05 to 20, with some room beyond for finite differences.
    let create (smoothness: float) : MaternTable =
        if not (smoothness >= 0.01 && smoothness <= 21.0) then
            raise (ArgumentOutOfRangeException(nameof smoothness, smoothness, "Use a smoothness from 0.05 to 20."))
        match recent |> Array.tryPick (Option.filter (fun table -> table.Smoothness = smoothness)) with
        | Some table -> table
        | None ->
            let table = build smoothness
            Volatile.Write(&recent[Interlocked.Increment &built.contents &&& (recent.Length - 1)], Some table)
            table

    /// Horner's rule for eight coefficients, giving `receive` the value and the derivative.
    let inline private horner
        ([<InlineIfLambda>] fma: 'T -> 'T -> 'T -> 'T)
        (t: 'T)
        (c0: 'T, c1: 'T, c2: 'T, c3: 'T, c4: 'T, c5: 'T, c6: 'T, c7: 'T)
        ([<InlineIfLambda>] receive: 'T -> 'T -> unit)
        : unit =
        let p6 = fma c7 t c6
        let p5 = fma p6 t c5
        let p4 = fma p5 t c4
        let p3 = fma p4 t c3
        let p2 = fma p3 t c2
        let p1 = fma p2 t c1
        receive (fma p1 t c0) (fma (fma (fma (fma (fma (fma c7 t p6) t p5) t p4) t p3) t p2) t p1)

    let inline private polynomial
        (pieces: float[])
        (at: int)
        (t: float)
        ([<InlineIfLambda>] receive: float -> float -> unit)
        : unit =
        let inline c k = Lanes.load 0.0 pieces (at + k)
        let inline fma a b c = Double.MultiplyAddEstimate(a, b, c)
        horner fma t (c 0, c 1, c 2, c 3, c 4, c 5, c 6, c 7) receive

    /// Four polynomials side by side, which start at four offsets into `pieces`.
    let inline private polynomials
        (pieces: float[], first: unativeint)
        (a: unativeint, b: unativeint, c: unativeint, d: unativeint)
        (t: Vector256<float>)
        ([<InlineIfLambda>] receive: Vector256<float> -> Vector256<float> -> unit)
        : unit =
        let inline two (at: unativeint) (k: unativeint) =
            Vector128.LoadUnsafe(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference pieces, at), first + k)
        let inline columns k =
            let ac = Avx.InsertVector128(Vector128.ToVector256Unsafe(two a k), two c k, 1uy)
            let bd = Avx.InsertVector128(Vector128.ToVector256Unsafe(two b k), two d k, 1uy)
            Avx.UnpackLow(ac, bd), Avx.UnpackHigh(ac, bd)
        let c6, c7 = columns 6un
        let c4, c5 = columns 4un
        let c2, c3 = columns 2un
        let c0, c1 = columns 0un
        let inline fma (x: Vector256<float>) y z = Fma.MultiplyAdd(x, y, z)
        horner fma t (c0, c1, c2, c3, c4, c5, c6, c7) receive

    /// The same for eight polynomials.
    let inline private widePolynomials
        (pieces: float[], first: unativeint)
        (a: unativeint, b: unativeint, c: unativeint, d: unativeint)
        (e: unativeint, f: unativeint, g: unativeint, h: unativeint)
        (t: Vector512<float>)
        ([<InlineIfLambda>] receive: Vector512<float> -> Vector512<float> -> unit)
        : unit =
        let inline four (at: unativeint) (k: unativeint) =
            Vector256.LoadUnsafe(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference pieces, at), first + k)
        let inline join (low: unativeint) (high: unativeint) (k: unativeint) =
            Avx512F.InsertVector256(Vector256.ToVector512Unsafe(four low k), four high k, 1uy)
        let inline columns k =
            let ac, bd, eg, fh = join a c k, join b d k, join e g k, join f h k
            let evenFirst, evenLast, oddFirst, oddLast =
                Avx512F.UnpackLow(ac, bd),
                Avx512F.UnpackLow(eg, fh),
                Avx512F.UnpackHigh(ac, bd),
                Avx512F.UnpackHigh(eg, fh)
            Avx512F.Shuffle4x128(evenFirst, evenLast, 0b10001000uy),
            Avx512F.Shuffle4x128(oddFirst, oddLast, 0b10001000uy),
            Avx512F.Shuffle4x128(evenFirst, evenLast, 0b11011101uy),
            Avx512F.Shuffle4x128(oddFirst, oddLast, 0b11011101uy)
        let c4, c5, c6, c7 = columns 4un
        let c0, c1, c2, c3 = columns 0un
        let inline fma (x: Vector512<float>) y z = Avx512F.FusedMultiplyAdd(x, y, z)
        horner fma t (c0, c1, c2, c3, c4, c5, c6, c7) receive

    /// Evaluates whole chunks until one holds an r² between 0 and the first piece, and returns how far it came.
    /// The rows of a chunk are found first, so that the loads of its coefficients never wait for them.
    let inline private evaluateVectors
        (withDerivatives: bool)
        (table: MaternOctaves)
        (squared: float[], first: int, count: int)
        (value: float[], radial: float[], bySmoothness: float[])
        : int =
        let offsets = NativePtr.stackalloc<uint32> (2 * Chunk)
        let pieces, zero = table.Pieces, Vector256<float>.Zero
        let bias, last, apart = rowBias table, lastRow table, unativeint table.Apart
        let firstEdge = Vector256.AsDouble(Vector256.Create(int64 (bias + 1) <<< 48))
        let mutable stop = count
        let mutable next = first
        while next < stop do
            let start, length = next, Math.Min(Chunk, count - next)
            let mutable tiny = zero
            for vector in 0 .. (length >>> 2) - 1 do
                let s = Lanes.load zero squared (start + 4 * vector)
                tiny <- tiny ||| (Vector256.LessThan(s, firstEdge) &&& Vector256.GreaterThan(s, zero))
                // Only the upper half of each number matters.
                let row =
                    Vector256.ShiftRightArithmetic(Vector256.AsInt32 s, 16) - Vector256.Create bias
                let clamped =
                    Vector256.Min(Vector256.Max(row, Vector256<int>.Zero), Vector256.Create last)
                let offset = clamped * MaternPieces.Terms + Vector256.Create table.Start
                Vector256.Store(Vector256.AsUInt32 offset, NativePtr.add offsets (8 * vector))
            if Vector256.ExtractMostSignificantBits tiny <> 0u then
                stop <- start
            elif Simd.IsWide && Avx512F.IsSupported then
                Lanes.over Simd.Wide length (fun lane ->
                    let i, own = start + lane, NativePtr.add offsets (2 * lane)
                    let inline offset k = unativeint (NativePtr.get own k)
                    let a, b, c, d = offset 1, offset 3, offset 5, offset 7
                    let e, f, g, h = offset 9, offset 11, offset 13, offset 15
                    let bits = Vector512.AsInt64(Lanes.load Simd.Wide squared i)
                    let inline withMantissa (mask: int64) (power: int64) =
                        Vector512.AsDouble((bits &&& Vector512.Create mask) ||| Vector512.Create power)
                    let t = withMantissa ArgumentBits ThirtyTwo - Vector512.Create 33.0
                    widePolynomials (pieces, 0un) (a, b, c, d) (e, f, g, h) t (fun p derivative ->
                        Lanes.store value i p
                        if withDerivatives then
                            Lanes.store radial i (derivative * withMantissa MantissaBits SixtyFour))
                    if withDerivatives then
                        widePolynomials (pieces, apart) (a, b, c, d) (e, f, g, h) t (fun p _ ->
                            Lanes.store bySmoothness i p))
                next <- start + length
            else
                Lanes.over zero length (fun lane ->
                    let i, own = start + lane, NativePtr.add offsets (2 * lane)
                    let inline offset k = unativeint (NativePtr.get own k)
                    let a, b, c, d = offset 1, offset 3, offset 5, offset 7
                    let bits = Vector256.AsInt64(Lanes.load zero squared i)
                    let inline withMantissa (mask: int64) (power: int64) =
                        Vector256.AsDouble((bits &&& Vector256.Create mask) ||| Vector256.Create power)
                    let t = withMantissa ArgumentBits ThirtyTwo - Vector256.Create 33.0
                    polynomials (pieces, 0un) (a, b, c, d) t (fun p derivative ->
                        Lanes.store value i p
                        if withDerivatives then
                            Lanes.store radial i (derivative * withMantissa MantissaBits SixtyFour))
                    if withDerivatives then
                        polynomials (pieces, apart) (a, b, c, d) t (fun p _ -> Lanes.store bySmoothness i p))
                next <- start + length
        next

    /// ρ and its two derivatives below the first piece, where 1 − ρ is proportional to r^2ν.
    let private nearOrigin (smoothness: float, table: MaternOctaves) (squared: float) : struct (float * float * float) =
        // c0 − (c1 − (c2 − …)) is a polynomial at t = −1.
        let atEdge at =
            Array.foldBack (-) (Array.sub table.Pieces (table.Start + MaternPieces.Terms + at) MaternPieces.Terms) 0.0
        let logRatio = log (Math.ScaleB(squared, -MaternPieces.FirstOctave))
        let shrink = exp (smoothness * logRatio)
        let deficit = (1.0 - atEdge 0) * shrink
        struct (1.0 - deficit, -2.0 * smoothness * deficit, atEdge table.Apart * shrink - deficit * logRatio)

    let inline private evaluate
        (withDerivatives: bool)
        (table: MaternTable)
        (squared: float[], count: int)
        (value: float[], radial: float[], bySmoothness: float[])
        : unit =
        let padded = Lanes.padded count
        Lanes.checkRange squared 0 padded
        Lanes.checkRange value 0 padded
        Lanes.checkRange radial 0 padded
        Lanes.checkRange bySmoothness 0 padded
        let mutable first = 0
        let mutable passes = 2
        let mutable octaves = Volatile.Read &table.Octaves
        while passes > 0 && first < padded do
            if Avx2.IsSupported && Fma.IsSupported then
                first <- evaluateVectors withDerivatives octaves (squared, first, padded) (value, radial, bySmoothness)
            if passes = 2 && first < padded then
                octaves <- reach table squared (first, padded)
            passes <- passes - 1
        for i in first .. padded - 1 do
            let bits = BitConverter.DoubleToInt64Bits squared[i]
            let row = int (bits >>> 48) - rowBias octaves
            if row <= 0 && bits > 0L then
                let struct (p, byRadius, byOrder) =
                    nearOrigin (table.Smoothness, octaves) squared[i]
                value[i] <- p
                if withDerivatives then
                    radial[i] <- byRadius
                    bySmoothness[i] <- byOrder
            else
                let at =
                    octaves.Start + Math.Min(Math.Max(row, 0), lastRow octaves) * MaternPieces.Terms
                let t = BitConverter.Int64BitsToDouble((bits &&& ArgumentBits) ||| ThirtyTwo) - 33.0
                polynomial octaves.Pieces at t (fun p derivative ->
                    value[i] <- p
                    if withDerivatives then
                        radial[i] <- derivative * BitConverter.Int64BitsToDouble((bits &&& MantissaBits) ||| SixtyFour))
                if withDerivatives then
                    polynomial octaves.Pieces (at + octaves.Apart) t (fun p _ -> bySmoothness[i] <- p)

    /// ρ from r². Buffers are padded with `Lanes.padded`, and the output may be the input.
    let values (table: MaternTable) (squared: float[]) (count: int) (value: float[]) : unit =
        Jit.optimizeNow ()
        evaluate false table (squared, count) (value, value, value)

    /// The same ρ as `values`, with r·dρ/dr and ∂ρ/∂ν at fixed r.
    let valuesAndDerivatives
        (table: MaternTable)
        (squared: float[])
        (count: int)
        (value: float[])
        (radial: float[])
        (bySmoothness: float[])
        : unit =
        Jit.optimizeNow ()
        evaluate true table (squared, count) (value, radial, bySmoothness)
