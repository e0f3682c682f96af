/// Making draws agree with the data. The trend's uncertainty is part of each draw, so their mean and variance are
/// those of universal kriging.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Conditional

/// Adds the trend whose coefficients differ from the least-squares ones by `shift`. `rows` has a row for each value.
let addTrend (design: Design) (rows: Matrix) (shift: float[]) (values: float[]) : unit =
    Jit.optimizeNow ()
    let coefficients = Array.map2 (+) design.LeastSquares shift
    for i in 0 .. values.Length - 1 do
        let mutable total = design.Offset
        for j in 0 .. coefficients.Length - 1 do
            total <- total + rows[i, j] * coefficients[j]
        values[i] <- values[i] + total

/// For what each draw v misses the data by: the generalized least-squares β, and for each block a row V⁻¹(v − Xβ).
let private weightsOf
    (execution: Execution)
    (design: Design)
    (system: DenseSystem)
    (draws: float[][])
    : float[][] * Matrix[] =
    let residuals, p = design.Residuals, design.Rank
    let whiten (block: DenseBlock) =
        let rows =
            Matrix.init draws.Length block.Members.Length (fun r k ->
                residuals[block.Members[k]] - draws[r][block.Members[k]])
        Triangular.solveLower execution block.Lower rows
        rows
    let weights = Array.map whiten system.Blocks
    let shifts =
        Workers.init execution draws.Length (fun r ->
            let along (j: int) (block: DenseBlock) (rows: Matrix) =
                Vectors.dot block.Whitened.Data (block.Whitened.Start j) rows.Data (rows.Start r) rows.Columns
            let shift =
                Array.init p (fun j ->
                    Array.fold2 (fun total block rows -> total + along j block rows) 0.0 system.Blocks weights)
                |> Matrix.apply system.Trend.Covariance
            for block, rows in Seq.zip system.Blocks weights do
                for j in 0 .. p - 1 do
                    Vectors.addScaled
                        -shift[j]
                        block.Whitened.Data
                        (block.Whitened.Start j)
                        rows.Data
                        (rows.Start r)
                        rows.Columns
            shift)
    Array.iter2 (fun (block: DenseBlock) rows -> Triangular.solveUpper execution block.Lower rows) system.Blocks weights
    shifts, weights

/// The targets that a thread kriges at once.
[<Literal>]
let private Band = 192

/// Conditioning by kriging (Journel 1974): each unconditional draw, of the observations and then of the targets, is
/// corrected by kriging what it misses the data by. The draws are replaced by their values at the targets.
let byKriging
    (execution: Execution)
    (design: Design)
    (system: DenseSystem)
    (targets: Points, rows: Matrix)
    (draws: float[][])
    : unit =
    let shifts, weights = weightsOf execution design system draws
    Workers.forEach execution draws.Length (fun r ->
        draws[r] <- Array.sub draws[r] design.Data.Columns targets.Count
        addTrend design rows shifts[r] draws[r])
    for block, own in GlobalKriging.byBlock system targets do
        let n, bands = block.Points.Count, Array.chunkBySize Band own
        let weights = weights[GlobalKriging.blockOf system targets own[0]]
        let workspace () =
            Assembly.workspace system.Kernel, Matrix(bands[0].Length, n)
        Workers.forEachWith execution bands.Length workspace (fun (lags, covariances) item ->
            Jit.optimizeNow ()
            let band = bands[item]
            for i in 0 .. band.Length - 1 do
                Assembly.row system.Kernel targets band[i] block.Points n lags covariances.Data (covariances.Start i)
            let kriged = Product.transposed (Execution.serial execution) weights covariances
            for r in 0 .. draws.Length - 1 do
                let values = draws[r]
                for i in 0 .. band.Length - 1 do
                    values[band[i]] <- values[band[i]] + kriged[r, i])
