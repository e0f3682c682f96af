/// The derivatives of the exact summary. No ∂V/∂θ is ever stored: each is rebuilt a stretch at a time against V⁻¹.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ExactDerivatives

open System

/// A band of fewer rows does not repay its own sums.
[<Literal>]
let private LeastBandRows = 100

/// More bands would keep more threads busy, and each has its own sums.
[<Literal>]
let private MostBands = 16

/// The most numbers in the sums of all bands together, which is 64 MB.
[<Literal>]
let private MostSums = 8e6

/// The rows of Vᵢ that are built at a time: enough for the product to run at full speed.
[<Literal>]
let private ProductRows = 192

/// The columns of a tile of a trace, whose transposed reads fit the first-level cache.
[<Literal>]
let private TraceTile = 32

/// Sums over some rows of the lower triangle: Σ W∘Vᵢ, and (VᵢU)′ stacked by coordinate.
[<NoEquality; NoComparison>]
type private Sums = { Traces: float[]; DerivativeProducts: Matrix }

let private addStretch
    (weights: float[])
    (solved: Matrix)
    (row: int)
    (first: int)
    (count: int)
    (derivative: float[])
    (k: int)
    (sums: Sums)
    : unit =
    Jit.optimizeNow ()
    // Each entry counts twice below, once for its mirror image, which the diagonal does not have.
    if first + count > row then
        derivative[count - 1] <- 0.5 * derivative[count - 1]
    sums.Traces[k] <- sums.Traces[k] + 2.0 * Vectors.dot derivative 0 weights 0 count
    for c in 0 .. solved.Rows - 1 do
        let image = k * solved.Rows + c
        sums.DerivativeProducts[image, row] <-
            sums.DerivativeProducts[image, row]
            + Vectors.dot derivative 0 solved.Data (solved.Start c + first) count
        Vectors.addScaled
            solved[c, row]
            derivative
            0
            sums.DerivativeProducts.Data
            (sums.DerivativeProducts.Start image + first)
            count

let private sumRows
    (execution: Execution)
    (kernel: Kernel)
    (points: Points)
    (inverse: Matrix, roots: Matrix)
    (solved: Matrix)
    (start: int, stop: int)
    : Sums =
    Jit.optimizeNow ()
    let sums =
        {
            Traces = Array.zeroCreate kernel.Coordinates
            DerivativeProducts = Matrix(kernel.Coordinates * solved.Rows, points.Count)
        }
    let lags, weights = Assembly.workspace kernel, Array.zeroCreate Assembly.Stretch
    let weigh (row: int) (first: int) (count: int) =
        Array.Copy(inverse.Data, inverse.Start row + first, weights, 0, count)
        for r in 0 .. roots.Rows - 1 do
            Vectors.addScaled -roots[r, row] roots.Data (roots.Start r + first) weights 0 count
    let moving =
        kernel.Fields |> Array.map (fun field -> lazy (Assembly.coordinates kernel field))

    for row in start .. stop - 1 do
        execution.Cancellation.ThrowIfCancellationRequested()
        let field, coordinates =
            kernel.Fields[points.Group row], moving[points.Group row].Value
        for first in 0 .. Assembly.Stretch .. row do
            let count = min Assembly.Stretch (row + 1 - first)
            Assembly.stretch kernel points row points first count lags
            weigh row first count
            for k in coordinates do
                addStretch weights solved row first count lags.Derivatives[k] k sums
        weights[0] <- weights[row % Assembly.Stretch]
        Noise.forChanges field points row (fun k change ->
            lags.Value[0] <- change
            addStretch weights solved row row 1 lags.Value k sums)
    sums

/// Bands of rows with equal shares of the triangle. There are few, as each has its own sums.
let private bands (n: int) (derivativeProducts: int) : (int * int)[] =
    let count =
        Math.Clamp(
            min (n / LeastBandRows) (int (MostSums / (float n * float (max derivativeProducts 1)))),
            1,
            MostBands
        )
    let edge (band: int) =
        int (float n * sqrt (float band / float count))
    Array.init count (fun band -> edge band, edge (band + 1))

/// VᵢV⁻¹ for one coordinate, a band of Vᵢ at a time.
let private derivativeTimesInverse
    (execution: Execution)
    (kernel: Kernel)
    (points: Points)
    (inverse: Matrix)
    (k: int)
    : Matrix =
    let n, height = points.Count, ProductRows
    let product = Matrix(n, n)
    let touches (group: int) =
        Assembly.coordinates kernel kernel.Fields[group] |> Array.contains k
    Workers.forEach execution ((n + height - 1) / height) (fun item ->
        let band, lags =
            Matrix(min height (n - item * height), n), Assembly.workspace kernel
        for i in 0 .. band.Rows - 1 do
            let row = item * height + i
            if touches (points.Group row) then
                for first in 0 .. Assembly.Stretch .. n - 1 do
                    let count = min Assembly.Stretch (n - first)
                    Assembly.stretch kernel points row points first count lags
                    Array.Copy(lags.Derivatives[k], 0, band.Data, band.Start i + first, count)
            Noise.forChanges kernel.Fields[points.Group row] points row (fun moved change ->
                if moved = k then
                    band[i, row] <- change)
        (Product.transposed (Execution.serial execution) band inverse)
            .Data.CopyTo(product.Data, product.Start(item * height)))
    product

/// tr(A·B), by tiles so that the transposed reads stay in cache.
let private traceOfProduct (a: Matrix) (b: Matrix) : float =
    Jit.optimizeNow ()
    let mutable total = 0.0
    for first in 0..TraceTile .. a.Rows - 1 do
        for i in 0 .. a.Rows - 1 do
            for j in first .. min a.Rows (first + TraceTile) - 1 do
                total <- total + a[i, j] * b[j, i]
    total

/// tr(V⁻¹VᵢV⁻¹Vⱼ), from both triangles of V⁻¹.
let traces (execution: Execution) (kernel: Kernel) (points: Points) (inverse: Matrix) : Matrix =
    let k = kernel.Coordinates
    let products = Array.init k (derivativeTimesInverse execution kernel points inverse)
    let traces = Matrix(k, k)
    Workers.forEach execution (k * k) (fun item ->
        if item % k <= item / k then
            traces[item / k, item % k] <- traceOfProduct products[item / k] products[item % k])
    Symmetric.mirror execution traces
    traces

/// Σ W∘Vᵢ for each coordinate, where W is the lower triangle of `inverse` less the outer products of the rows of `roots`.
/// And (VᵢU)′ for the rows U′ of `solved`, stacked by coordinate.
let derivativeProducts
    (execution: Execution)
    (kernel: Kernel)
    (points: Points)
    (weights: Matrix * Matrix)
    (solved: Matrix)
    : float[] * Matrix =
    let bands = bands points.Count (kernel.Coordinates * solved.Rows)
    let parts =
        Workers.init execution bands.Length (fun band -> sumRows execution kernel points weights solved bands[band])
    let total = parts[0].DerivativeProducts
    for part in Array.tail parts do
        Vectors.addScaled 1.0 part.DerivativeProducts.Data 0 total.Data 0 total.Data.Length
    Array.init kernel.Coordinates (fun k -> parts |> Array.sumBy (fun part -> part.Traces[k])), total

/// From both triangles of V⁻¹ and the rows of [X y]′V⁻¹.
let derivatives
    (execution: Execution)
    (kernel: Kernel)
    (detail: Detail)
    (points: Points)
    (inverse: Matrix)
    (solved: Matrix)
    : Derivatives =
    let q, (logDeterminants, derivativeProducts) =
        solved.Rows, derivativeProducts execution kernel points (inverse, Matrix(0, 0)) solved
    let cross = Product.transposed execution derivativeProducts solved
    {
        LogDeterminant = logDeterminants
        Cross = Array.init kernel.Coordinates (fun k -> Matrix.init q q (fun a b -> -cross[k * q + max a b, min a b]))
        Traces = if detail = Detail.Expected then Some(traces execution kernel points inverse) else None
        Products =
            Some(
                Product.transposed
                    execution
                    (Product.transposed execution derivativeProducts inverse)
                    derivativeProducts
            )
        Variability = None
    }

/// The same by the weights of a criterion, which leaves one vector for each Vᵢ to multiply, however many columns there are.
let pull
    (execution: Execution)
    (kernel: Kernel)
    (points: Points)
    (inverse: Matrix)
    (solved: Matrix)
    (weights: ScoreWeights)
    : Pullback =
    let roots = Product.transposed execution weights.Roots (Matrix.transpose solved)
    let gradient, derivativeProducts =
        derivativeProducts
            execution
            kernel
            points
            (inverse, roots)
            (Matrix.ofRows points.Count [| Matrix.row (roots.Rows - 1) roots |])
    let along = Product.transposed execution derivativeProducts solved
    {
        Gradient = gradient
        Curvature =
            Product.transposed execution (Product.transposed execution derivativeProducts inverse) derivativeProducts
        WithTrend = Matrix.init along.Rows (solved.Rows - 1) (fun k j -> along[k, j])
        Kind = InformationKind.Average
    }
