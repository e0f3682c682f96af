namespace Geostat.Core

open System

/// One thread's room for `Lanewise.Count` rows of the inverse factor of Vecchia's approximation, and their derivatives.
[<Sealed>]
type internal VecchiaRows(conditioning: Conditioning, kernel: Kernel) =
    let size, field = conditioning.Size + 1, kernel.Fields[conditioning.Group]
    let batch = NeighbourBatch.room size kernel.Coordinates conditioning.Sample.Points
    let coordinates = Array.append field.Coordinates field.NoiseCoordinates

    member _.Conditioning: Conditioning = conditioning
    member _.Field: Field = field
    /// The coordinates that move the field's surfaces or its nugget.
    member _.Coordinates: int[] = coordinates
    member _.Batch: NeighbourBatch = batch
    /// Out: b.
    member _.Weights: float[] = batch.Weights
    /// Out: Vₖb for each coordinate, which callers turn into tₖ.
    member _.DerivativeProducts: float[][] = batch.Products

    /// Those of `Coordinates`.
    member val Moved: float[][] = coordinates |> Array.map (Array.get batch.Products)

    /// Room for a product with each of them.
    member val Sums: float[] = Array.zeroCreate (coordinates.Length * Lanewise.Count)

/// For a neighbourhood with covariance LL′ and the observation last, b = L⁻ᵀe is a row of the inverse factor. With
/// tₖ = L⁻¹Vₖb and τₖ its last entry, log|V| changes by τₖ and b by ½τₖb − L⁻ᵀtₖ (Guinness 2021).
[<RequireQualifiedAccess>]
module internal VecchiaRows =
    /// Factorizes the neighbourhoods of some observations, of which a lane past the last is empty.
    let solve (observations: ReadOnlySpan<int>) (rows: VecchiaRows) : unit =
        Jit.optimizeNow ()
        let conditioning, field, batch, weights =
            rows.Conditioning, rows.Field, rows.Batch, rows.Weights

        for lane in 0 .. Lanewise.Count - 1 do
            if lane < observations.Length then
                let own = observations[lane]
                NeighbourBatch.load
                    conditioning.Neighbours
                    (conditioning.Positions[own] * conditioning.Size)
                    conditioning.Size
                    lane
                    batch
                batch.Members[batch.Last + lane] <- own
            else
                NeighbourBatch.unload lane batch

        Noise.gather field conditioning.Sample.Points batch.Members batch.Noise
        NeighbourBatch.factor 0.0 field conditioning.Sample.Points batch
        Array.Clear weights
        weights.AsSpan(batch.Last, min Lanewise.Count observations.Length).Fill 1.0
        Lanewise.solveUpper batch.Size batch.Covariances.Value weights

    /// Asks for the neighbours of the observations that are solved next, whose rows lie all over a large table.
    let prefetch (observations: ReadOnlySpan<int>) (conditioning: Conditioning) : unit =
        Jit.optimizeNow ()
        let size = conditioning.Size
        for own in observations do
            let start = conditioning.Positions[own] * size
            for line in 0 .. (size + 15) / 16 do
                Lanes.prefetch conditioning.Neighbours (start + min (16 * line) (max 0 (size - 1)))

    /// Shows `visit` each entry of the neighbourhoods, with what `Noise.forChanges` gives there.
    let inline forNoiseChanges (rows: VecchiaRows) ([<InlineIfLambda>] visit: int -> int -> float -> unit) : unit =
        let members = rows.Batch.Members
        for entry in 0 .. members.Length - 1 do
            if members[entry] >= 0 then
                Noise.forChanges rows.Field rows.Conditioning.Sample.Points members[entry] (fun k change ->
                    visit entry k change)

    /// After `solve`, writes Vₖb to the derivative products.
    let differentiate (rows: VecchiaRows) : unit =
        Jit.optimizeNow ()
        let field, weights = rows.Field, rows.Weights
        NeighbourBatch.derivativeProducts
            field
            rows.Conditioning.Sample.Points
            rows.Batch
            weights
            rows.DerivativeProducts

        for k in field.NoiseCoordinates do
            Array.Clear rows.DerivativeProducts[k]

        if field.Varying.IsSome then
            forNoiseChanges rows (fun entry k change -> rows.DerivativeProducts[k][entry] <- change * weights[entry])
        else
            for k in field.NoiseCoordinates do
                Vectors.addScaled field.Nugget.Derivative weights 0 rows.DerivativeProducts[k] 0 weights.Length

    /// Adds 2tᵢ·tⱼ − τᵢτⱼ, which is twice the information, to a lower triangle. The products have become the tₖ.
    let addTraces (rows: VecchiaRows) (traces: Matrix) : unit =
        Jit.optimizeNow ()
        let coordinates, moved, sums, last =
            rows.Coordinates, rows.Moved, rows.Sums, rows.Batch.Last
        for index in 0 .. coordinates.Length - 1 do
            let t = moved[index]
            Lanewise.dots rows.Batch.Size t (moved, index + 1) sums 0 Lanewise.Count
            for other in 0..index do
                let k, l, u =
                    max coordinates[index] coordinates[other], min coordinates[index] coordinates[other], moved[other]
                let like = Simd.Portable
                let mutable total = like
                for vector in 0 .. Lanewise.Count / Lanes.width like - 1 do
                    let lane = vector * Lanes.width like
                    let product = Lanes.load like sums (other * Lanewise.Count + lane)
                    total <-
                        total + product + product - Lanes.load like t (last + lane) * Lanes.load like u (last + lane)
                traces[k, l] <- traces[k, l] + Lanes.sum total

    /// Halves the last entry of tₖ. Minus the change of b is then L⁻ᵀ times it.
    let halveLast (batch: NeighbourBatch) (t: float[]) : unit =
        for at in batch.Last .. t.Length - 1 do
            t[at] <- 0.5 * t[at]

    /// The least share of a variance that was left and its row, or the error if that is only rounding.
    let check (conditioning: Conditioning) (least: float, owner: int) : Result<float * int, GeostatError> =
        let row = conditioning.Sample.Points.Row owner
        if least > NeighbourBatch.LeastPivot then
            Ok(least, row)
        else
            Error(GeostatError.NotPositiveDefinite row)
