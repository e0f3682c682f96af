namespace Geostat.Core

open System

/// Covariance matrices, built a stretch of a row at a time.
[<RequireQualifiedAccess>]
module internal Assembly =
    /// The most columns in a stretch, which keeps a batch of lags in the first-level cache.
    [<Literal>]
    let Stretch = 256

    /// The entries that a thread takes at a time. Fewer would not repay waking it.
    [<Literal>]
    let private BandEntries = 32768

    let workspace (kernel: Kernel) : CovarianceBatch =
        CovarianceBatch(Stretch, kernel.Coordinates)

    /// The same without derivatives.
    let plainWorkspace () : CovarianceBatch = CovarianceBatch(Stretch, 0)

    /// The coordinates along which `stretch` gives derivatives for a row in this field.
    let coordinates (kernel: Kernel) (field: Field) : int[] =
        Array.append
            field.Coordinates
            (kernel.Effects |> Array.map _.Coordinate |> Array.filter (fun k -> k >= 0) |> Array.distinct)

    /// Successive effects of one variance are added up before they are scaled.
    let private addEffects
        (kernel: Kernel)
        (rows: Points, row: int)
        (columns: Points, first: int, count: int)
        (lags: CovarianceBatch)
        : unit =
        Jit.optimizeNow ()
        let effects, total, isDifferentiated =
            kernel.Effects, lags.Spare 0, lags.Derivatives.Length > 0
        Array.Clear(total, 0, count)

        for effect in effects do
            if isDifferentiated && effect.Coordinate >= 0 then
                Array.Clear lags.Derivatives[effect.Coordinate]

        for e in 0 .. effects.Length - 1 do
            let effect, level, own = effects[e], rows.Levels[e][row], rows.Loading(e, row)

            if e < rows.Shared then
                Vectors.addScaled own columns.Loadings[e] first total 0 count
            elif level >= 0 && own <> 0.0 then
                let levels = columns.Levels[e]
                for j in 0 .. count - 1 do
                    if levels[first + j] = level then
                        total[j] <- total[j] + own * columns.Loading(e, first + j)

            if
                e = effects.Length - 1
                || effects[e + 1].Variance <> effect.Variance
                || effects[e + 1].Coordinate <> effect.Coordinate
            then
                Vectors.addScaled effect.Variance total 0 lags.Value 0 count
                if isDifferentiated && effect.Coordinate >= 0 then
                    Vectors.addScaled effect.Derivative total 0 lags.Derivatives[effect.Coordinate] 0 count
                Array.Clear(total, 0, count)

    /// Fills `lags` with the covariances, less the nugget, between one point and `count` others from `first` on.
    let stretch
        (kernel: Kernel)
        (rows: Points)
        (row: int)
        (columns: Points)
        (first: int)
        (count: int)
        (lags: CovarianceBatch)
        : unit =
        Jit.optimizeNow ()
        let group, isDifferentiated = rows.Group row, lags.Derivatives.Length > 0
        let field = kernel.Fields[group]
        Pairs.ofRow rows row columns first count lags
        PairKernel.fill field lags count
        if columns.Groups.Length > 0 then
            for j in 0 .. count - 1 do
                if columns.Groups[first + j] <> group then
                    lags.Value[j] <- 0.0
                    if isDifferentiated then
                        for coordinate in field.Coordinates do
                            lags.Derivatives[coordinate][j] <- 0.0
        if kernel.Effects.Length > 0 then
            addEffects kernel (rows, row) (columns, first, count) lags

    /// Writes the covariances, less the nugget, between one point and the first `count` of `columns`.
    let row
        (kernel: Kernel)
        (rows: Points)
        (row: int)
        (columns: Points)
        (count: int)
        (lags: CovarianceBatch)
        (target: float[])
        (at: int)
        : unit =
        Jit.optimizeNow ()
        for first in 0..Stretch .. count - 1 do
            let length = min Stretch (count - first)
            stretch kernel rows row columns first length lags
            Array.Copy(lags.Value, 0, target, at + first, length)

    /// Runs `body lags row` for each of `rows` rows of about `columns` columns, on several threads if that pays.
    let forRows (execution: Execution) (rows: int) (columns: int) (body: CovarianceBatch -> int -> unit) : unit =
        let band = max 1 (BandEntries / max 1 columns)
        Workers.forEachWith execution ((rows + band - 1) / band) plainWorkspace (fun lags item ->
            for row in item * band .. min rows ((item + 1) * band) - 1 do
                body lags row)

    /// Writes the lower triangle of the covariance matrix of observations at the points, noise included.
    let fill (execution: Execution) (kernel: Kernel) (points: Points) (matrix: Matrix) : unit =
        forRows execution points.Count points.Count (fun lags i ->
            row kernel points i points (i + 1) lags matrix.Data (matrix.Start i)
            matrix[i, i] <- matrix[i, i] + Noise.ofObservation kernel.Fields[points.Group i] points i)

    /// The covariances, less the nugget, between two sets of points.
    let between (execution: Execution) (kernel: Kernel) (rows: Points) (columns: Points) : Matrix =
        let matrix = Matrix(rows.Count, columns.Count)
        forRows execution rows.Count columns.Count (fun lags i ->
            row kernel rows i columns columns.Count lags matrix.Data (matrix.Start i))
        matrix

    /// Writes the Cholesky factor of the covariance matrix of observations at the points.
    let factor (execution: Execution) (kernel: Kernel) (points: Points) (matrix: Matrix) : Result<unit, GeostatError> =
        fill execution kernel points matrix
        Cholesky.factor execution matrix |> Result.mapError (points.Row >> GeostatError.NotPositiveDefinite)

    /// Checks that there is room for `matrices` dense matrices over `count` points.
    let checkRoom (job: string) (matrices: int) (count: int) (remedy: string) : Result<unit, GeostatError> =
        Require.memory $"{job} for {Text.count (int64 count)} points" matrices (float count * float count) remedy
