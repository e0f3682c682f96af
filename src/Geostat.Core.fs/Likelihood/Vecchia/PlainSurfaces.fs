namespace Geostat.Core

open System

/// Room for the Euclidean surfaces of one response in space, over `Lanewise.Count` neighbourhoods of `size` entries.
[<Sealed>]
type internal PlainSurfaces(size: int, allocate: int -> float[]) =
    let vectors (count: int) : float[][] =
        Array.init count (fun _ -> allocate (size * Lanewise.Count))
    let batches = ResizeArray<CorrelationBatch>()

    member _.Size: int = size
    /// In: the coordinates of the entries. Those beyond the sites' dimension stay zero.
    member val Axes: float[][] = vectors 3
    /// The same after a surface's map.
    member val Mapped: float[][] = vectors 3
    /// Products of a matrix with a vector.
    member val DerivativeProducts: float[][] = vectors 6

    /// The correlations of a surface over the lower triangle.
    member _.Correlations(surface: int) : CorrelationBatch =
        while batches.Count <= surface do
            batches.Add(CorrelationBatch(Lanewise.rowStart size, allocate))

        batches[surface]

/// The usual model, on which a large fit spends nearly all of its time. `CovarianceBatch` would store every lag and
/// every derivative matrix. Here distances come straight from the coordinates, and a derivative is only ever multiplied
/// by a vector.
[<RequireQualifiedAccess>]
module internal PlainSurfaces =
    let inline private squaredIn
        (zero: ^V)
        (map: float[])
        (isFlat: bool)
        (work: PlainSurfaces)
        (first: int, stop: int)
        (squared: float[])
        : unit =
        let xs, ys, zs = work.Mapped[0], work.Mapped[1], work.Mapped[2]

        Lanes.over zero Lanewise.Count (fun lane ->
            // Coordinates count from the first entry, so that they are no larger than the lags.
            let inline relative (axis: int) (at: int) : ^V =
                Lanes.load zero work.Axes[axis] at - Lanes.load zero work.Axes[axis] lane

            for row in first .. stop - 1 do
                let own, start =
                    row * Lanewise.Count + lane, Lanewise.rowStart row - Lanewise.rowStart first
                let u, v, w = relative 0 own, relative 1 own, relative 2 own

                let inline mapped (at: int) : ^V =
                    Lanes.fma
                        (Lanes.splat zero map[at])
                        u
                        (Lanes.fma (Lanes.splat zero map[at + 1]) v (Lanes.splat zero map[at + 2] * w))

                let x, y, z = mapped 0, mapped 3, mapped 6
                Lanes.store xs own x
                Lanes.store ys own y
                Lanes.store zs own z
                let mutable i = lane

                while i <= own do
                    let dx: ^V = x - Lanes.load zero xs i
                    let dy: ^V = y - Lanes.load zero ys i
                    let flat = Lanes.fma dx dx (dy * dy)

                    if isFlat then
                        Lanes.store squared (start + i) flat
                    else
                        let dz: ^V = z - Lanes.load zero zs i
                        Lanes.store squared (start + i) (Lanes.fma dz dz flat)

                    i <- i + Lanewise.Count)

    let inline private scaleIn
        (zero: ^V)
        (scale: float)
        (source: float[])
        (target: float[], at: int)
        (count: int)
        : unit =
        let factor = Lanes.splat zero scale
        Lanes.over zero count (fun i -> Lanes.store target (at + i) (factor * Lanes.load zero source i: ^V))

    /// Correlations that no derivative needs afterwards are made about this many at a time, in the first-level cache.
    [<Literal>]
    let private Stretch = 512

    /// Writes the lower triangles of the covariance matrices, without the nugget.
    let fill (field: Field) (dimension: int) (work: PlainSurfaces) (matrix: float[]) : unit =
        Jit.optimizeNow ()
        Lanes.checkRange matrix 0 (Lanewise.rowStart work.Size)
        if field.Terms.Length = 0 then
            Array.Clear matrix
        let isKept = field.Coordinates.Length > 0
        for s in 0 .. field.Terms.Length - 1 do
            let scale, radial, batch =
                field.Terms[s].Scale.Value, field.Factors[s] :?> Radial, work.Correlations(if isKept then s else 0)
            let map = radial.Place.Value.Map
            let mutable stop = 0
            while stop < work.Size do
                let first, at = stop, Lanewise.rowStart stop
                while stop < work.Size && (isKept || Lanewise.rowStart stop - at < Stretch) do
                    stop <- stop + 1
                let last, count = stop, Lanewise.rowStart stop - at
                if Simd.IsWide then
                    squaredIn Simd.Wide map (dimension < 3) work (first, last) batch.Squared
                else
                    squaredIn Simd.Portable map (dimension < 3) work (first, last) batch.Squared
                CorrelationFunction.evaluate
                    radial.Family.Correlation
                    (isKept && radial.Coordinates.Length > 0)
                    batch
                    count
                if s > 0 then Vectors.addScaled scale batch.Value 0 matrix at count
                elif Simd.IsWide then scaleIn Simd.Wide scale batch.Value (matrix, at) count
                else scaleIn Simd.Portable scale batch.Value (matrix, at) count

    let inline private quadraticsIn
        (zero: ^V)
        (isFlat: bool)
        (work: PlainSurfaces)
        (batch: CorrelationBatch)
        (x: float[])
        : unit =
        let radial, squared, products, tiny =
            batch.Radial, batch.Squared, work.DerivativeProducts, Lanes.splat zero 1e-200
        let us, vs, ws = work.Axes[0], work.Axes[1], work.Axes[2]
        let uu, uv, vv, uw, vw, ww =
            products[0], products[1], products[2], products[3], products[4], products[5]
        Lanes.over zero Lanewise.Count (fun lane ->
            for row in 0 .. work.Size - 1 do
                let own, start = row * Lanewise.Count + lane, Lanewise.rowStart row
                let u, v, w, weight =
                    Lanes.load zero us own, Lanes.load zero vs own, Lanes.load zero ws own, Lanes.load zero x own
                // One entry of a symmetric matrix acts in its column and, through the sum, in its row.
                let inline act (entry: ^V) (product: float[]) (at: int) (sum: ^V) : ^V =
                    Lanes.store product at (Lanes.fma entry weight (Lanes.load zero product at))
                    Lanes.fma entry (Lanes.load zero x at) sum
                let mutable s0 = zero
                let mutable s1 = zero
                let mutable s2 = zero
                let mutable s3 = zero
                let mutable s4 = zero
                let mutable s5 = zero
                let mutable i = lane
                while i < own do
                    let slope: ^V =
                        Lanes.load zero radial (start + i) / Lanes.max (Lanes.load zero squared (start + i)) tiny
                    let du: ^V = u - Lanes.load zero us i
                    let dv: ^V = v - Lanes.load zero vs i
                    let alongU: ^V = slope * du
                    let alongV: ^V = slope * dv
                    s0 <- act (alongU * du) uu i s0
                    s1 <- act (alongU * dv) uv i s1
                    s2 <- act (alongV * dv) vv i s2
                    if not isFlat then
                        let dw: ^V = w - Lanes.load zero ws i
                        s3 <- act (alongU * dw) uw i s3
                        s4 <- act (alongV * dw) vw i s4
                        s5 <- act ((slope * dw: ^V) * dw) ww i s5
                    i <- i + Lanewise.Count
                Lanes.store uu own s0
                Lanes.store uv own s1
                Lanes.store vv own s2
                if not isFlat then
                    Lanes.store uw own s3
                    Lanes.store vw own s4
                    Lanes.store ww own s5)

    /// With u, v and w for the lags along the axes, multiplies x by the matrices of 2·∂ρ/∂r² times u², uv and v², and in
    /// space times uw, vw and w².
    let private quadratics (work: PlainSurfaces) (batch: CorrelationBatch) (dimension: int) (x: float[]) : unit =
        Jit.optimizeNow ()
        Lanes.checkRange x 0 (work.Size * Lanewise.Count)
        if Simd.IsWide && dimension < 3 then quadraticsIn Simd.Wide true work batch x
        elif Simd.IsWide then quadraticsIn Simd.Wide false work batch x
        else quadraticsIn Simd.Portable (dimension < 3) work batch x

    /// Where each of those products is in a 3×3 matrix. The diagonal's places are the multiples of four.
    let private entries: int[] = [| 0; 1; 4; 2; 5; 8 |]

    /// Adds Vₖx to the target of each coordinate k that moves a surface, after `fill`.
    let addImages (field: Field) (dimension: int) (work: PlainSurfaces) (x: float[]) (targets: float[][]) : unit =
        Jit.optimizeNow ()
        let derivativeProducts = work.DerivativeProducts
        let byNumber (number: DualNumber) (amount: float) (derivative: float[]) =
            if number.Changes.Length > 0 then
                Lanewise.multiply work.Size derivative x derivativeProducts[0]
                for struct (k, slope) in number.Changes do
                    Vectors.addScaled (amount * slope) derivativeProducts[0] 0 targets[k] 0 x.Length
        let byEntry (place: PlaceScaling) (entry: int) (amount: float) (image: float[]) =
            for k, change in place.MapChanges do
                if change[entry] <> 0.0 then
                    Vectors.addScaled (amount * change[entry]) image 0 targets[k] 0 x.Length
        for s in 0 .. field.Terms.Length - 1 do
            let scale, radial, batch =
                field.Terms[s].Scale, field.Factors[s] :?> Radial, work.Correlations s
            let place, half = radial.Place.Value, 0.5 * scale.Value
            byNumber scale 1.0 batch.Value
            byNumber radial.Family.Shape scale.Value batch.ByShape
            if place.MapChanges.Length > 0 && place.IsIsotropic then
                Lanewise.multiply work.Size batch.Radial x derivativeProducts[0]
                byEntry place 0 (half / (place.Map[0] * place.Map[0])) derivativeProducts[0]
            elif place.MapChanges.Length > 0 then
                quadratics work batch dimension x
                for k in 0 .. (if dimension < 3 then 2 else 5) do
                    byEntry place entries[k] (if entries[k] % 4 = 0 then half else scale.Value) derivativeProducts[k]
