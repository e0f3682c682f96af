/// The score of Vecchia's approximation, by running its factorization backwards.
///
/// Let −2 log L change by 2r′·db with a row b of the inverse factor, beside the change of log|K|. For that row's
/// neighbourhood S, the whole change is then u′·dS·b, with u = (1 + b′r)·b − 2S⁻¹r. So each pair gets one weight, and the
/// kernel turns those into its gradient.
[<RequireQualifiedAccess>]
module internal Geostat.Core.VecchiaScore

open System

/// A field with more coordinates takes its information from a sample of the neighbourhoods.
[<Literal>]
let FewCoordinates = 14

/// That sample has about this many batches, or one for each coordinate.
[<Literal>]
let private SampledBatches = 40

/// Whether the derivatives along every coordinate would cost much more than the rest of an evaluation.
let hasManyCoordinates (kernel: Kernel) : bool =
    kernel.Fields
    |> Array.exists (fun field ->
        (if field.IsPlain then 0 else field.Coordinates.Length) + field.NoiseCoordinates.Length > FewCoordinates + 1)

/// Writes u, for the rows from `row` on, which have just been solved.
let private adjoint (width: int, sensitivities: float[]) (row: int) (rows: VecchiaRows) (u: float[]) : unit =
    Jit.optimizeNow ()
    let batch, products = rows.Batch, rows.Batch.Scratch
    for i in 0 .. u.Length - 1 do
        let entry = if i >= batch.Last then width - 1 else i / Lanewise.Count
        u[i] <-
            if batch.Members[i] < 0 then
                0.0
            else
                sensitivities[(row + i % Lanewise.Count) * width + entry]
    Lanewise.dot batch.Size rows.Weights u products 0
    Lanewise.solveLower batch.Size batch.Covariances.Value u
    Lanewise.solveUpper batch.Size batch.Covariances.Value u
    for i in 0 .. u.Length - 1 do
        u[i] <- (1.0 + products[i % Lanewise.Count]) * rows.Weights[i] - 2.0 * u[i]

/// The gradient of −2 log L through K, from the r of every row, and twice K's expected information in a lower triangle.
let pull (execution: Execution) (pattern: FactorPattern) (kernel: Kernel) (sensitivities: float[]) : float[] * Matrix =
    let k, batches = kernel.Coordinates, pattern.Order.Length / Lanewise.Count
    let stride =
        if hasManyCoordinates kernel then max 1 (batches / max SampledBatches k) else 1
    let overRun (start: int) (rows: VecchiaRows) (first: int) (count: int) =
        let gradient, traces, u, slots =
            Array.zeroCreate k, Matrix(k, k), Array.copy rows.Weights, Array.init count ((+) first)
        let batch = rows.Batch
        for at in 0 .. Lanewise.Count .. count - 1 do
            VecchiaRows.solve (ReadOnlySpan(slots, at, min Lanewise.Count (count - at))) rows
            adjoint (pattern.Width, sensitivities) (start + first + at) rows u
            let isSampled = (start + first + at) / Lanewise.Count % stride = 0
            if isSampled || rows.Field.IsPlain then
                VecchiaRows.differentiate rows
                for c in rows.Coordinates do
                    gradient[c] <- gradient[c] + Vectors.inner u rows.DerivativeProducts[c]
            else
                let weights = batch.Covariances.Spare 4
                Lanewise.outer batch.Size u rows.Weights weights
                PairKernel.pull rows.Field batch.Covariances (Lanewise.rowStart batch.Size) weights gradient
                VecchiaRows.forNoiseChanges rows (fun entry c change ->
                    gradient[c] <- gradient[c] + change * u[entry] * rows.Weights[entry])
            if isSampled then
                Lanewise.solveLowerAll batch.Size batch.Covariances.Value rows.Moved
                VecchiaRows.addTraces rows traces
        gradient, traces
    let gradients, traces =
        Array.zip pattern.Groups pattern.Starts[.. pattern.Groups.Length - 1]
        |> Array.collect (fun (group, start) ->
            Vecchia.forRuns execution group group.Source.Length (fun _ -> VecchiaRows(group, kernel)) (overRun start))
        |> Array.unzip
    let total = Array.reduce Matrix.add traces
    Array.reduce (Vectors.plus 1.0) gradients, Matrix.init k k (fun i j -> float stride * total[i, j])
