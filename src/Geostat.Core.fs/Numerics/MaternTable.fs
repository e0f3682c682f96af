namespace Geostat.Core

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices
open System.Runtime.Intrinsics
open System.Runtime.Intrinsics.X86
open System.Threading
open FSharp.NativeInterop

#nowarn "9" // stackalloc

/// The Matérn correlation of one smoothness, tabulated. It never changes, so threads can share it.
[<NoEquality; NoComparison>]
type internal MaternTable =
    {
        Smoothness: float
        /// From `Start` on: a piece that is constantly 1, the `MaternPieces`, and a piece that is constantly 0.
        Pieces: float[]
        /// The first element of `Pieces` on a cache line.
        Start: int
    }

/// ρ(r) = r^ν K_ν(r) / (2^(ν−1) Γ(ν)) from r². The exponent and the top four bits of the mantissa pick a polynomial
/// and the other bits are its argument, so there is no root and no logarithm.
[<RequireQualifiedAccess>]
module internal MaternTable =
    [<Literal>]
    let private LastRow = MaternPieces.Octaves * MaternPieces.PerOctave + 1

    /// The top 16 bits of r², less its row.
    [<Literal>]
    let private RowBias = (1023 + MaternPieces.FirstOctave) * MaternPieces.PerOctave - 1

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

    let private build (smoothness: float) : MaternTable =
        let pieces = GC.AllocateArray<float>((LastRow + 2) * MaternPieces.Stride, pinned = true)
        let start = int (-Marshal.UnsafeAddrOfPinnedArrayElement<float>(pieces, 0) &&& 63n) / sizeof<float>
        pieces[start] <- 1.0
        MaternPieces.write smoothness pieces (start + MaternPieces.Stride)
        { Smoothness = smoothness; Pieces = pieces; Start = start }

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

    /// Eight polynomials side by side. Each is loaded as one vector, and the eight are transposed.
    let inline private polynomials
        (pieces: float[])
        (at: int)
        (rows: nativeptr<int>)
        (t: Vector512<float>)
        ([<InlineIfLambda>] receive: Vector512<float> -> Vector512<float> -> unit)
        : unit =
        let inline row lane =
            Vector512.LoadUnsafe(&Unsafe.Add(&MemoryMarshal.GetArrayDataReference pieces, at), unativeint (uint32 (NativePtr.get rows lane)))
        let inline pair (a: Vector512<float>) (b: Vector512<float>) = Avx512F.UnpackLow(a, b), Avx512F.UnpackHigh(a, b)
        let inline quads (a: Vector512<float>) (b: Vector512<float>) =
            Avx512F.Shuffle4x128(a, b, 0x88uy), Avx512F.Shuffle4x128(a, b, 0xDDuy)
        let even01, odd01 = pair (row 0) (row 1)
        let even23, odd23 = pair (row 2) (row 3)
        let even45, odd45 = pair (row 4) (row 5)
        let even67, odd67 = pair (row 6) (row 7)
        let low04, low26 = quads even01 even23
        let low15, low37 = quads odd01 odd23
        let high04, high26 = quads even45 even67
        let high15, high37 = quads odd45 odd67
        let c0, c4 = quads low04 high04
        let c1, c5 = quads low15 high15
        let c2, c6 = quads low26 high26
        let c3, c7 = quads low37 high37
        let inline fma (a: Vector512<float>) b c = Avx512F.FusedMultiplyAdd(a, b, c)
        horner fma t (c0, c1, c2, c3, c4, c5, c6, c7) receive

    /// Evaluates whole vectors until one holds an r² between 0 and the first piece, and returns how far it came.
    let inline private evaluateWide
        (withSlopes: bool)
        (table: MaternTable)
        (squared: float[], count: int)
        (value: float[], radial: float[], bySmoothness: float[])
        : int =
        let rows = NativePtr.stackalloc<int> 8
        let pieces, start = table.Pieces, table.Start
        let zero = Vector512<int64>.Zero
        let mutable stop = count
        let mutable next = 0
        while next < stop do
            let i = next
            let bits = Vector512.AsInt64(Lanes.load Simd.Wide squared i)
            let row = Vector512.ShiftRightArithmetic(bits, 48) - Vector512.Create(int64 RowBias)
            if Vector512.LessThanAny(Vector512.AsUInt64(bits - Vector512<int64>.One), Vector512.Create((uint64 (RowBias + 1) <<< 48) - 1UL)) then
                stop <- i
            else
                let clamped = Vector512.Min(Vector512.Max(row, zero), Vector512.Create(int64 LastRow))
                Vector256.Store(Avx512F.ConvertToVector256Int32 clamped * MaternPieces.Stride, rows)
                let inline withMantissa (mask: int64) (power: int64) =
                    Vector512.AsDouble((bits &&& Vector512.Create mask) ||| Vector512.Create power)
                let t = withMantissa ArgumentBits ThirtyTwo - Vector512.Create 33.0
                polynomials pieces start rows t (fun p slope ->
                    Lanes.store value i p
                    if withSlopes then
                        Lanes.store radial i (slope * withMantissa MantissaBits SixtyFour))
                if withSlopes then
                    polynomials pieces (start + MaternPieces.Terms) rows t (fun p _ -> Lanes.store bySmoothness i p)
                next <- i + 8
        next

    /// ρ and its two slopes below the first piece, where 1 − ρ is proportional to r^2ν.
    let private nearOrigin (table: MaternTable) (squared: float) : struct (float * float * float) =
        let atEdge at =
            Array.foldBack (-) (Array.sub table.Pieces (table.Start + MaternPieces.Stride + at) MaternPieces.Terms) 0.0
        let logRatio = log (Math.ScaleB(squared, -MaternPieces.FirstOctave))
        let shrink = exp (table.Smoothness * logRatio)
        let deficit = (1.0 - atEdge 0) * shrink
        struct (1.0 - deficit, -2.0 * table.Smoothness * deficit, atEdge MaternPieces.Terms * shrink - deficit * logRatio)

    let inline private evaluate
        (withSlopes: bool)
        (table: MaternTable)
        (squared: float[], count: int)
        (value: float[], radial: float[], bySmoothness: float[])
        : unit =
        let padded = Lanes.padded count
        Lanes.checkRange squared 0 padded
        Lanes.checkRange value 0 padded
        Lanes.checkRange radial 0 padded
        Lanes.checkRange bySmoothness 0 padded
        let first =
            if Simd.IsWide && Avx512F.IsSupported then
                evaluateWide withSlopes table (squared, padded) (value, radial, bySmoothness)
            else
                0
        for i in first .. padded - 1 do
            let bits = BitConverter.DoubleToInt64Bits squared[i]
            let row = int (bits >>> 48) - RowBias
            if row <= 0 && bits > 0L then
                let struct (p, byRadius, byOrder) = nearOrigin table squared[i]
                value[i] <- p
                if withSlopes then
                    radial[i] <- byRadius
                    bySmoothness[i] <- byOrder
            else
                let at = table.Start + Math.Min(Math.Max(row, 0), LastRow) * MaternPieces.Stride
                let t = BitConverter.Int64BitsToDouble((bits &&& ArgumentBits) ||| ThirtyTwo) - 33.0
                polynomial table.Pieces at t (fun p slope ->
                    value[i] <- p
                    if withSlopes then
                        radial[i] <- slope * BitConverter.Int64BitsToDouble((bits &&& MantissaBits) ||| SixtyFour))
                if withSlopes then
                    polynomial table.Pieces (at + MaternPieces.Terms) t (fun p _ -> bySmoothness[i] <- p)

    /// ρ from r². Buffers are padded with `Lanes.padded`, and the output may be the input.
    let values (table: MaternTable) (squared: float[]) (count: int) (value: float[]) : unit =
        Jit.optimizeNow ()
        evaluate false table (squared, count) (value, value, value)

    /// The same ρ as `values`, with r·dρ/dr and ∂ρ/∂ν at fixed r.
    let valuesAndSlopes
        (table: MaternTable)
        (squared: float[])
        (count: int)
        (value: float[])
        (radial: float[])
        (bySmoothness: float[])
        : unit =
        Jit.optimizeNow ()
        evaluate true table (squared, count) (value, radial, bySmoothness)
