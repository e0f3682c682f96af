namespace Geostat.Core

open System
open System.Runtime.CompilerServices
open System.Runtime.InteropServices

#nowarn "9" // StructLayout

/// A point with its number. Coordinates that the data lack are zero. A fourth, such as a time, has single precision,
/// which is enough to choose neighbours by and takes no more room.
[<Struct; StructLayout(LayoutKind.Sequential); NoEquality; NoComparison>]
type internal NumberedPoint = { X: float; Y: float; Z: float; W: float32; Number: int }

/// The box round some points. `Low` carries the least of their numbers.
[<Struct; NoEquality; NoComparison>]
type internal BoundingBox = { Low: NumberedPoint; High: NumberedPoint }

/// Median splits of points, given as `axes`: one array for each coordinate. Only the first four are split along.
[<RequireQualifiedAccess>]
module internal Partition =
    /// The point at an index of `axes`.
    let inline point (axes: float[][]) (index: int) : NumberedPoint =
        {
            X = axes[0][index]
            Y = if axes.Length > 1 then axes[1][index] else 0.0
            Z = if axes.Length > 2 then axes[2][index] else 0.0
            W = if axes.Length > 3 then float32 (axes[3][index]) else 0.0f
            Number = index
        }

    /// Whether squared distances to a point are sure to be finite.
    let inline isMeasurable (p: NumberedPoint) : bool =
        abs p.X + abs p.Y + abs p.Z + float (abs p.W) < 1e150

    /// The points, numbered in order.
    let points (axes: float[][]) : NumberedPoint[] =
        Jit.optimizeNow ()
        if axes.Length < 1 then
            invalidArg (nameof axes) "Give at least one coordinate."
        let numbered = Array.zeroCreate axes[0].Length
        for i in 0 .. numbered.Length - 1 do
            let p = point axes i
            if not (isMeasurable p) then
                invalidArg (nameof axes) "Coordinates must be finite and under 1e150."
            numbered[i] <- p
        numbered

    let inline private coordinate (points: NumberedPoint[]) (index: int) (axis: int) : float =
        Unsafe.Add(&Unsafe.As<NumberedPoint, float>(&points[index]), axis)

    /// The box round points `start` to `stop` − 1.
    let bounds (points: NumberedPoint[]) (start: int) (stop: int) : BoundingBox =
        Jit.optimizeNow ()
        let mutable low = points[start]
        let mutable high = low
        for i in start + 1 .. stop - 1 do
            let p = points[i]
            low <-
                {
                    X = Double.MinNative(low.X, p.X)
                    Y = Double.MinNative(low.Y, p.Y)
                    Z = Double.MinNative(low.Z, p.Z)
                    W = Single.MinNative(low.W, p.W)
                    Number = Math.Min(low.Number, p.Number)
                }
            high <-
                { high with
                    X = Double.MaxNative(high.X, p.X)
                    Y = Double.MaxNative(high.Y, p.Y)
                    Z = Double.MaxNative(high.Z, p.Z)
                    W = Single.MaxNative(high.W, p.W)
                }
        { Low = low; High = high }

    /// Hoare's selection. Pivots are scattered by a fixed sequence, so that tracks and lattices are no worst case.
    let inline private select
        (points: NumberedPoint[])
        (start: int, cut: int, stop: int)
        ([<InlineIfLambda>] key: int -> float)
        : unit =
        let mutable low = start
        let mutable high = stop - 1
        let mutable scatter = 0x80000000u
        while low < high do
            let pivot = key (low + int ((uint64 scatter * uint64 (high - low)) >>> 32))
            scatter <- scatter + 0x9E3779B9u
            let mutable i = low
            let mutable j = high
            while i <= j do
                while key i < pivot do
                    i <- i + 1
                while key j > pivot do
                    j <- j - 1
                if i <= j then
                    let moved = points[i]
                    points[i] <- points[j]
                    points[j] <- moved
                    i <- i + 1
                    j <- j - 1
            if j < cut then
                low <- i
            if cut < i then
                high <- j

    /// Rearranges points `start` to `stop` − 1 so that those before `cut` are the lowest along the widest axis of
    /// their box. Points that all coincide are split by number.
    let split (points: NumberedPoint[]) (box: BoundingBox) (start: int) (cut: int) (stop: int) : unit =
        Jit.optimizeNow ()
        let x, y, z = box.High.X - box.Low.X, box.High.Y - box.Low.Y, box.High.Z - box.Low.Z
        if float (box.High.W - box.Low.W) > max x (max y z) then
            select points (start, cut, stop) (fun i -> float points[i].W)
        elif x = 0.0 && y = 0.0 && z = 0.0 then
            select points (start, cut, stop) (fun i -> float points[i].Number)
        else
            let axis =
                if x >= y && x >= z then 0
                elif y >= z then 1
                else 2
            select points (start, cut, stop) (fun i -> coordinate points i axis)

    /// The fewest compact blocks of at most `size` points. Their sizes differ by at most one, and each lists its
    /// points in rising order.
    let blocks (size: int) (axes: float[][]) : int[][] =
        ArgumentOutOfRangeException.ThrowIfLessThan(size, 1)
        let all = points axes
        let count = if all.Length = 0 then 0 else (all.Length - 1) / size + 1
        let startOf block =
            int (int64 block * int64 all.Length / int64 count)

        let rec divide first stop =
            if stop - first > 1 then
                let middle = (first + stop) / 2
                let box = bounds all (startOf first) (startOf stop)
                split all box (startOf first) (startOf middle) (startOf stop)
                divide first middle
                divide middle stop

        divide 0 count
        Array.init count (fun block ->
            let start = startOf block
            Array.init (startOf (block + 1) - start) (fun i -> all[start + i].Number) |> Array.sort)
