namespace Geostat.Core

open System

/// Room for the Euclidean surfaces of one response in space, over `Lanewise.Count` neighbourhoods of `size` entries.
[<Sealed>]
type internal PlainSurfaces(size: int) =
    let vectors (count: int) : float[][] =
        Array.init count (fun _ -> Array.zeroCreate (size * Lanewise.Count))
    let batches = ResizeArray<CorrelationBatch>()

    member _.Size: int = size
    /// In: the coordinates of the entries. Those beyond the sites' dimension stay zero.
    member val Axes: float[][] = vectors 3
    /// The same after a surface's map.
    member val Mapped: float[][] = vectors 3
    /// Products of a matrix with a vector.
    member val DerivativeProducts: float[][] = vectors 3

    /// The correlations of a surface over the lower triangle.
    member _.Correlations(surface: int) : CorrelationBatch =
        while batches.Count <= surface do
            batches.Add(CorrelationBatch(Lanewise.rowStart size))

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
        (squared: float[])
        : unit =
        let size, xs, ys, zs = work.Size, work.Mapped[0], work.Mapped[1], work.Mapped[2]

        Lanes.over zero Lanewise.Count (fun lane ->
            // Coordinates count from the first entry, so that they are no larger than the lags.
            let inline relative (axis: int) (at: int) : ^V =
                Lanes.load zero work.Axes[axis] at - Lanes.load zero work.Axes[axis] lane

            for row in 0 .. size - 1 do
                let own, start = row * Lanewise.Count + lane, Lanewise.rowStart row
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

    let inline private scaleIn (zero: ^V) (scale: float) (source: float[]) (target: float[]) (count: int) : unit =
        let factor = Lanes.splat zero scale
        Lanes.over zero count (fun i -> Lanes.store target i (factor * Lanes.load zero source i: ^V))

    /// Writes the lower triangles of the covariance matrices, without the nugget.
    let fill (field: Field) (dimension: int) (work: PlainSurfaces) (matrix: float[]) : unit =
        Jit.optimizeNow ()
        let count = Lanewise.rowStart work.Size
        Lanes.checkRange matrix 0 count

        if field.Terms.Length = 0 then
            Array.Clear matrix

        for s in 0 .. field.Terms.Length - 1 do
            let scale, radial, batch =
                field.Terms[s].Scale.Value, field.Factors[s] :?> Radial, work.Correlations s
            if Simd.IsWide then
                squaredIn Simd.Wide radial.Place.Value.Map (dimension < 3) work batch.Squared
            else
                squaredIn Simd.Portable radial.Place.Value.Map (dimension < 3) work batch.Squared
            CorrelationFunction.evaluate
                radial.Family.Correlation
                (field.Coordinates.Length > 0 && radial.Coordinates.Length > 0)
                batch
                count
            if s > 0 then Vectors.addScaled scale batch.Value 0 matrix 0 count
            elif Simd.IsWide then scaleIn Simd.Wide scale batch.Value matrix count
            else scaleIn Simd.Portable scale batch.Value matrix count

    let inline private quadraticsIn
        (zero: ^V)
        (size: int)
        (batch: CorrelationBatch)
        (us: float[], vs: float[])
        (x: float[])
        (derivativeProducts: float[][])
        : unit =
        let radial, squared, first, mixed, second =
            batch.Radial, batch.Squared, derivativeProducts[0], derivativeProducts[1], derivativeProducts[2]
        let tiny = Lanes.splat zero 1e-200

        Lanes.over zero Lanewise.Count (fun lane ->
            for row in 0 .. size - 1 do
                let own, start = row * Lanewise.Count + lane, Lanewise.rowStart row
                let u, v, weight =
                    Lanes.load zero us own, Lanes.load zero vs own, Lanes.load zero x own
                let mutable s0 = zero
                let mutable s1 = zero
                let mutable s2 = zero
                let mutable i = lane

                while i < own do
                    let slope: ^V =
                        Lanes.load zero radial (start + i) / Lanes.max (Lanes.load zero squared (start + i)) tiny
                    let du: ^V = u - Lanes.load zero us i
                    let dv: ^V = v - Lanes.load zero vs i
                    let along: ^V = slope * du
                    let uu: ^V = along * du
                    let uv: ^V = along * dv
                    let vv: ^V = (slope * dv: ^V) * dv
                    let other = Lanes.load zero x i
                    s0 <- Lanes.fma uu other s0
                    s1 <- Lanes.fma uv other s1
                    s2 <- Lanes.fma vv other s2
                    Lanes.store first i (Lanes.fma uu weight (Lanes.load zero first i))
                    Lanes.store mixed i (Lanes.fma uv weight (Lanes.load zero mixed i))
                    Lanes.store second i (Lanes.fma vv weight (Lanes.load zero second i))
                    i <- i + Lanewise.Count

                Lanes.store first own s0
                Lanes.store mixed own s1
                Lanes.store second own s2)

    /// With u and v for the lags along two axes, multiplies x by the matrices of 2·∂ρ/∂r² times u², uv and v².
    let private quadratics (work: PlainSurfaces) (batch: CorrelationBatch) (a: int) (b: int) (x: float[]) : unit =
        Jit.optimizeNow ()
        Lanes.checkRange x 0 (work.Size * Lanewise.Count)

        if Simd.IsWide then
            quadraticsIn Simd.Wide work.Size batch (work.Axes[a], work.Axes[b]) x work.DerivativeProducts
        else
            quadraticsIn Simd.Portable work.Size batch (work.Axes[a], work.Axes[b]) x work.DerivativeProducts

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
                // The pairs xy, yz and zx give each square twice.
                let pairs = if dimension < 3 then 1 else 3
                for a in 0 .. pairs - 1 do
                    let b = (a + 1) % 3
                    quadratics work batch a b x
                    byEntry place (4 * a) half derivativeProducts[0]
                    byEntry place (3 * a + b) scale.Value derivativeProducts[1]
                    if pairs = 1 then
                        byEntry place 4 half derivativeProducts[2]
