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

    /// The coordinates along which `stretch` gives derivatives for a row in this field.
    let coordinates (kernel: Kernel) (field: Field) : int[] =
        Array.append field.Coordinates (kernel.Effects |> Array.map _.Coordinate |> Array.filter (fun k -> k >= 0))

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
        for axis in 0 .. rows.Axes.Length - 1 do
            Vectors.subtract columns.Axes[axis] first (rows.Axes[axis][row]) lags.Axes[axis] count
        if rows.Times.Length > 0 then
            Vectors.subtract columns.Times first rows.Times[row] lags.Times count

        if rows.Stack.IsSome then
            let own, others, pairs = rows.Stack.Value, columns.Stack.Value, lags.Pairs

            for j in 0 .. count - 1 do
                pairs[j] <- Points.pair own row others (first + j)

        let group = rows.Group row
        let field = kernel.Fields[group]
        CovarianceBatch.evaluate field lags count
        if columns.Groups.Length > 0 then
            for j in 0 .. count - 1 do
                if columns.Groups[first + j] <> group then
                    lags.Value[j] <- 0.0
                    for coordinate in field.Coordinates do
                        lags.Derivatives[coordinate][j] <- 0.0
        for e in 0 .. kernel.Effects.Length - 1 do
            let effect, level, levels =
                kernel.Effects[e], rows.Levels[e][row], columns.Levels[e]
            for j in 0 .. count - 1 do
                let shared = if level >= 0 && levels[first + j] = level then 1.0 else 0.0
                lags.Value[j] <- lags.Value[j] + shared * effect.Variance
                if effect.Coordinate >= 0 then
                    lags.Derivatives[effect.Coordinate][j] <- shared * effect.Derivative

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

    /// The same kernel without its derivatives.
    let valuesOnly (kernel: Kernel) : Kernel =
        let constant (part: Component) = { part with Coordinate = -1 }
        let field (field: Field) =
            { field with
                Surfaces = field.Surfaces |> Array.map (fun surface -> { surface with Derivatives = [||] })
                Nugget = constant field.Nugget
                SharedNoise = field.SharedNoise |> Option.map (fun noise -> { noise with Changes = [||] })
                Coordinates = [||]
            }
        {
            Coordinates = 0
            Fields =
                kernel.Fields
                |> Array.map (fun own ->
                    if own.Coordinates.Length = 0 && own.Nugget.Coordinate < 0 then own else field own)
            Effects = Array.map constant kernel.Effects
            Response = Array.map constant kernel.Response
        }

    /// Runs `body lags row` for each of `rows` rows of about `columns` columns, on several threads if that pays.
    let forRows
        (execution: Execution)
        (kernel: Kernel)
        (rows: int)
        (columns: int)
        (body: CovarianceBatch -> int -> unit)
        : unit =
        let band = max 1 (BandEntries / max 1 columns)
        Workers.forEachWith execution ((rows + band - 1) / band) (fun () -> workspace kernel) (fun lags item ->
            for row in item * band .. min rows ((item + 1) * band) - 1 do
                body lags row)

    /// Writes the lower triangle of the covariance matrix of observations at the points, noise included.
    let fill (execution: Execution) (kernel: Kernel) (points: Points) (matrix: Matrix) : unit =
        let kernel = valuesOnly kernel
        forRows execution kernel points.Count points.Count (fun lags i ->
            row kernel points i points (i + 1) lags matrix.Data (matrix.Start i)
            matrix[i, i] <- matrix[i, i] + Noise.ofObservation kernel.Fields[points.Group i] points i)

    /// The covariances, less the nugget, between two sets of points.
    let between (execution: Execution) (kernel: Kernel) (rows: Points) (columns: Points) : Matrix =
        let kernel, matrix = valuesOnly kernel, Matrix(rows.Count, columns.Count)
        forRows execution kernel rows.Count columns.Count (fun lags i ->
            row kernel rows i columns columns.Count lags matrix.Data (matrix.Start i))
        matrix

    /// Writes the Cholesky factor of the covariance matrix of observations at the points.
    let factor (execution: Execution) (kernel: Kernel) (points: Points) (matrix: Matrix) : Result<unit, GeostatError> =
        fill execution kernel points matrix
        Cholesky.factor execution matrix |> Result.mapError (points.Row >> GeostatError.NotPositiveDefinite)

    /// Checks that there is room for `matrices` dense matrices over `count` points.
    let checkRoom (job: string) (matrices: int) (count: int) (remedy: string) : Result<unit, GeostatError> =
        Require.memory $"{job} for {Text.count (int64 count)} points" matrices (float count * float count) remedy
