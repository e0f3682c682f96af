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

/// Sums over some rows of the lower triangle: tr(V⁻¹Vᵢ), and (VᵢU)′ stacked by coordinate, where U = V⁻¹[X y].
[<NoEquality; NoComparison>]
type private Sums = { Traces: float[]; Images: Matrix }

let private addStretch
    (inverse: Matrix)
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
    sums.Traces[k] <- sums.Traces[k] + 2.0 * Vectors.dot derivative 0 inverse.Data (inverse.Start row + first) count
    for c in 0 .. solved.Rows - 1 do
        let image = k * solved.Rows + c
        sums.Images[image, row] <-
            sums.Images[image, row] + Vectors.dot derivative 0 solved.Data (solved.Start c + first) count
        Vectors.addScaled solved[c, row] derivative 0 sums.Images.Data (sums.Images.Start image + first) count

let private sumRows
    (execution: Execution)
    (kernel: Kernel)
    (points: Points)
    (inverse: Matrix)
    (solved: Matrix)
    (start: int, stop: int)
    : Sums =
    Jit.optimizeNow ()
    let sums =
        {
            Traces = Array.zeroCreate kernel.Coordinates
            Images = Matrix(kernel.Coordinates * solved.Rows, points.Count)
        }
    let lags = Assembly.workspace kernel
    let coordinates =
        kernel.Fields |> Array.map (fun field -> lazy (Assembly.coordinates kernel field))
    for row in start .. stop - 1 do
        execution.Cancellation.ThrowIfCancellationRequested()
        let group = points.Group row
        for first in 0 .. Assembly.Stretch .. row do
            let count = min Assembly.Stretch (row + 1 - first)
            Assembly.stretch kernel points row points first count lags
            for k in coordinates[group].Value do
                addStretch inverse solved row first count lags.Derivatives[k] k sums
        let nugget = kernel.Fields[group].Nugget
        if nugget.Coordinate >= 0 then
            lags.Value[0] <- nugget.Derivative
            addStretch inverse solved row row 1 lags.Value nugget.Coordinate sums
    sums

/// Bands of rows with equal shares of the triangle. There are few, as each has its own sums.
let private bands (n: int) (images: int) : (int * int)[] =
    let count =
        Math.Clamp(min (n / LeastBandRows) (int (MostSums / (float n * float (max images 1)))), 1, MostBands)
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
    let touches =
        kernel.Fields |> Array.map (Assembly.coordinates kernel >> Array.contains k)
    Workers.forEach execution ((n + height - 1) / height) (fun item ->
        let band, lags =
            Matrix(min height (n - item * height), n), Assembly.workspace kernel
        for i in 0 .. band.Rows - 1 do
            let row = item * height + i
            if touches[points.Group row] then
                for first in 0 .. Assembly.Stretch .. n - 1 do
                    let count = min Assembly.Stretch (n - first)
                    Assembly.stretch kernel points row points first count lags
                    Array.Copy(lags.Derivatives[k], 0, band.Data, band.Start i + first, count)
            let nugget = kernel.Fields[points.Group row].Nugget
            if nugget.Coordinate = k then
                band[i, row] <- nugget.Derivative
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

/// tr(V⁻¹Vᵢ), from the lower triangle of V⁻¹, and Vᵢ times each row of `solved`, stacked by coordinate.
let images
    (execution: Execution)
    (kernel: Kernel)
    (points: Points)
    (inverse: Matrix)
    (solved: Matrix)
    : float[] * Matrix =
    let bands = bands points.Count (kernel.Coordinates * solved.Rows)
    let parts =
        Workers.init execution bands.Length (fun band -> sumRows execution kernel points inverse solved bands[band])
    let total = parts[0].Images
    for part in Array.tail parts do
        Vectors.addScaled 1.0 part.Images.Data 0 total.Data 0 total.Data.Length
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
    let q, (logDeterminants, images) =
        solved.Rows, images execution kernel points inverse solved
    let cross = Product.transposed execution images solved
    {
        LogDeterminant = logDeterminants
        Cross = Array.init kernel.Coordinates (fun k -> Matrix.init q q (fun a b -> -cross[k * q + max a b, min a b]))
        Traces = if detail = Detail.Expected then Some(traces execution kernel points inverse) else None
        Products = Some(Product.transposed execution (Product.transposed execution images inverse) images)
        Variability = None
    }
