// Math.NET's transform is not used. It starts threads of its own unless a process-wide setting is changed, takes
// Bluestein's slow route for every length but a power of two, and works on one line at a time. Here eight lines of
// the grid share the vector lanes.
namespace Geostat.Core

open System
open System.Buffers
open System.Runtime.InteropServices

/// How the lines along one axis are transformed.
[<NoEquality; NoComparison>]
type internal LineTransform =
    | MixedRadix of StockhamPlan
    /// Bluestein's (1970) convolution with a chirp, for a length with a large prime factor.
    | Chirped of padded: StockhamPlan * chirp: SplitComplex * response: SplitComplex

/// What the transforms of one shape of grid share. It never changes, so threads can share it.
[<NoEquality; NoComparison>]
type internal FourierPlan =
    {
        /// The length of each axis. The first runs fastest: cell (x, y, z) is at x + Sizes[0]·(y + Sizes[1]·z).
        Sizes: int[]
        /// The number of cells.
        Count: int
        Lines: LineTransform[]
    }

/// The complex discrete Fourier transform of a grid of any size, in place.
[<RequireQualifiedAccess>]
module internal Fourier =
    /// Past this prime the chirp is faster than a direct butterfly.
    [<Literal>]
    let private LargestRadix = 61

    /// About how many cells are worth handing to a thread.
    [<Literal>]
    let private CellsPerItem = 16384

    /// The least size from `atLeast` on with no prime factor above 5. Such sizes are the fastest.
    let friendlySize (atLeast: int) : int =
        let rec without prime n =
            if n % prime = 0 then without prime (n / prime) else n
        let rec search n =
            if n |> without 2 |> without 3 |> without 5 = 1 then n else search (Checked.(+) n 1)
        search (max 1 atLeast)

    let private lineTransform (length: int) : LineTransform =
        if Stockham.radices length |> Array.forall (fun radix -> radix <= LargestRadix) then
            MixedRadix(Stockham.plan length)
        else
            let size =
                Lanes.Padding * friendlySize (Lanes.padded (2 * length - 1) / Lanes.Padding)
            let padded = Stockham.plan size
            let chirp =
                Stockham.phases length (fun j -> float (int64 j * int64 j % (2L * int64 length)) / float length)
            let work = Array.zeroCreate (ArrayLength.product 4 size)
            for j in 1 - length .. length - 1 do
                work[(size + j) % size] <- chirp.Real[abs j] / float size
                work[size + (size + j) % size] <- -chirp.Imaginary[abs j] / float size
            let struct (result, _) =
                Stockham.transform padded 1 work { Re = 0; Im = size } { Re = 2 * size; Im = 3 * size }
            Chirped(padded, chirp, { Real = Array.sub work result.Re size; Imaginary = Array.sub work result.Im size })

    /// The plan for a grid with these axis lengths, the fastest-running first.
    let plan (sizes: int[]) : FourierPlan =
        if sizes.Length = 0 || Array.min sizes < 1 then
            invalidArg (nameof sizes) "A grid needs an axis, and at least one cell along each."
        {
            Sizes = Array.copy sizes
            Count = Array.reduce ArrayLength.product sizes
            Lines = Array.map lineTransform sizes
        }

    /// Transforms the signals in `data` and returns where the result is.
    let private transformLines
        (line: LineTransform)
        (signals: int)
        (work: float[])
        (data: SignalSlot)
        (spare: SignalSlot)
        : SignalSlot =
        match line with
        | MixedRadix direct ->
            let struct (result, _) = Stockham.transform direct signals work data spare
            result
        | Chirped(padded, chirp, response) ->
            let filled, whole = chirp.Real.Length * signals, response.Real.Length * signals
            Stockham.modulate chirp signals work data
            Array.Clear(work, data.Re + filled, whole - filled)
            Array.Clear(work, data.Im + filled, whole - filled)
            let struct (spectrum, free) = Stockham.transform padded signals work data spare
            Stockham.modulate response signals work spectrum
            // Exchanging the parts inverts the transform. After twice the passes, the result is back in `data`.
            let exchanged (slot: SignalSlot) = { Re = slot.Im; Im = slot.Re }
            Stockham.transform padded signals work (exchanged spectrum) (exchanged free) |> ignore
            Stockham.modulate chirp signals work data
            data

    let private areAdjacent (starts: int[]) : bool =
        starts.Length = Lanes.Padding
        && starts[Lanes.Padding - 1] - starts[0] = Lanes.Padding - 1
        && starts[Lanes.Padding - 2] < starts[Lanes.Padding - 1]

    /// Copies the lines that begin at `starts` to lie side by side in `work`.
    let private gather (grid: float[]) (starts: int[], stride: int, length: int) (work: float[]) (at: int) : unit =
        Jit.optimizeNow ()
        let signals, first = starts.Length, starts[0]
        if areAdjacent starts then
            for j in 0 .. length - 1 do
                Lanes.over Simd.Portable signals (fun b ->
                    Lanes.store work (at + j * signals + b) (Lanes.load Simd.Portable grid (first + j * stride + b)))
        else
            for j in 0 .. length - 1 do
                for b in 0 .. starts.Length - 1 do
                    Lanes.store work (at + j * signals + b) (Lanes.load 0.0 grid (starts[b] + j * stride))

    /// The reverse of `gather`, times `scale`.
    let private scatter
        (grid: float[])
        (starts: int[], stride: int, length: int)
        (work: float[])
        (at: int)
        (scale: float)
        : unit =
        Jit.optimizeNow ()
        let signals, first = starts.Length, starts[0]
        if areAdjacent starts then
            for j in 0 .. length - 1 do
                Lanes.over Simd.Portable signals (fun b ->
                    Lanes.store
                        grid
                        (first + j * stride + b)
                        (Lanes.load Simd.Portable work (at + j * signals + b) * scale))
        else
            for j in 0 .. length - 1 do
                for b in 0 .. starts.Length - 1 do
                    Lanes.store grid (starts[b] + j * stride) (Lanes.load 0.0 work (at + j * signals + b) * scale)

    let private transformAxis
        (execution: Execution)
        (plan: FourierPlan)
        (axis: int)
        (scale: float)
        (real: float[])
        (imaginary: float[])
        : unit =
        let length, line = plan.Sizes[axis], plan.Lines[axis]
        let stride = Array.fold (*) 1 (Array.take axis plan.Sizes)
        let lines = plan.Count / length
        let signals = if lines < 4 then 1 else Lanes.Padding
        let batches = (lines + signals - 1) / signals
        let perItem = max 1 (CellsPerItem / signals / length)
        let (MixedRadix passes | Chirped(padded = passes)) = line
        // The extra cache lines keep the four parts out of one another's cache sets.
        let part =
            Lanes.padded (ArrayLength.product passes.Roots.Real.Length signals) + 9 * Lanes.Padding
        Workers.forEach execution ((batches + perItem - 1) / perItem) (fun item ->
            let work = ArrayPool<float>.Shared.Rent(ArrayLength.product 4 (part + 2))
            // Starting on a cache line only matters for speed, so the array need not be pinned.
            let origin =
                int (-Marshal.UnsafeAddrOfPinnedArrayElement<float>(work, 0) &&& 63n) / sizeof<float>
            let data, spare =
                { Re = origin; Im = origin + part }, { Re = origin + 2 * part; Im = origin + 3 * part }
            let starts = Array.zeroCreate signals
            for batch in item * perItem .. min batches ((item + 1) * perItem) - 1 do
                // A short last batch repeats its last line.
                for b in 0 .. signals - 1 do
                    let index = min (batch * signals + b) (lines - 1)
                    starts[b] <- index / stride * stride * length + index % stride
                gather real (starts, stride, length) work data.Re
                gather imaginary (starts, stride, length) work data.Im
                let result = transformLines line signals work data spare
                scatter real (starts, stride, length) work result.Re scale
                scatter imaginary (starts, stride, length) work result.Im scale
            ArrayPool<float>.Shared.Return work)

    let private transform
        (execution: Execution)
        (plan: FourierPlan)
        (scale: float)
        (real: float[])
        (imaginary: float[])
        : unit =
        Lanes.checkRange real 0 plan.Count
        Lanes.checkRange imaginary 0 plan.Count
        for axis in 0 .. plan.Sizes.Length - 1 do
            if plan.Sizes[axis] > 1 then
                let isLast = plan.Sizes |> Array.skip (axis + 1) |> Array.forall ((=) 1)
                transformAxis execution plan axis (if isLast then scale else 1.0) real imaginary

    /// X(k) = Σ x(j)·exp(−2πi·j·k/n), along every axis.
    let forward (execution: Execution) (plan: FourierPlan) (real: float[]) (imaginary: float[]) : unit =
        transform execution plan 1.0 real imaginary

    /// Undoes `forward`: the opposite sign, divided by the number of cells.
    let inverse (execution: Execution) (plan: FourierPlan) (real: float[]) (imaginary: float[]) : unit =
        transform execution plan (1.0 / float plan.Count) imaginary real
