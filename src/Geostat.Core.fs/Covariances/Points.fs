namespace Geostat.Core

open System

/// Sites as a covariance sees them.
[<NoEquality; NoComparison>]
type internal Points =
    {
        /// Cartesian coordinates.
        Axes: float[][]
        /// The group of each point. Empty without a grouping.
        Groups: int[]
        /// For each random effect, the level of each point. A negative level is shared with no observation.
        Levels: int[][]
        /// The row number of a point, for errors.
        Row: int -> int
    }

    member this.Count: int = this.Axes[0].Length
    member this.Group(index: int) : int =
        if this.Groups.Length = 0 then 0 else this.Groups[index]

[<RequireQualifiedAccess>]
module internal Points =
    /// The level of a point whose level of a random effect is not among the data's.
    [<Literal>]
    let NewLevel = -1

    /// The level of a point that is given without the factor of a random effect.
    [<Literal>]
    let NoLevel = -2

    let ofSites (frame: Frame) (layout: ParameterLayout) (sites: Sites) : Result<Points, GeostatError> =
        result {
            let! groups =
                match layout.Grouping with
                | Some grouping -> Sites.codes grouping.Factor grouping.Levels sites
                | None -> Ok [||]
            let levels (effect: Classifier, _) =
                match Sites.factor effect.Factor sites with
                | Ok factor -> Factor.recode effect.Levels factor
                | Error _ -> Array.create sites.Count NoLevel
            return
                {
                    Axes = Frame.place frame sites
                    Groups = groups
                    Levels = Array.map levels layout.Effects
                    Row = sites.Row
                }
        }

    let select (indices: int[]) (points: Points) : Points =
        let pick (column: 'T[]) =
            indices |> Array.map (fun i -> column[i])
        {
            Axes = Array.map pick points.Axes
            Groups = if points.Groups.Length = 0 then [||] else pick points.Groups
            Levels = Array.map pick points.Levels
            Row = fun i -> points.Row indices[i]
        }

    /// The positions of the points of each of `groups` groups.
    let byGroup (groups: int) (points: Points) : int[][] =
        let members = Array.init groups (fun _ -> ResizeArray())
        for i in 0 .. points.Count - 1 do
            members[points.Group i].Add i
        members |> Array.map _.ToArray()

    /// What two points share exactly when they are at one place in one group.
    let place (points: Points) (index: int) : struct (float * float * float * int) =
        let coordinate (axis: int) =
            if axis < points.Axes.Length then points.Axes[axis][index] + 0.0 else 0.0
        struct (coordinate 0, coordinate 1, coordinate 2, points.Group index)

/// Covariance matrices, built a stretch of a row at a time.
[<RequireQualifiedAccess>]
module internal Assembly =
    /// The most columns in a stretch, which keeps a batch of lags in the first-level cache.
    [<Literal>]
    let Stretch = 256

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
        let still (part: Component) = { part with Coordinate = -1 }
        let field (field: Field) =
            { field with
                Surfaces = field.Surfaces |> Array.map (fun surface -> { surface with Derivatives = [||] })
                Nugget = still field.Nugget
                Coordinates = [||]
            }
        {
            Coordinates = 0
            Fields = Array.map field kernel.Fields
            Effects = Array.map still kernel.Effects
        }

    /// Runs `body lags row` for each of `rows` rows of about `columns` columns, on several threads if that pays.
    let forRows
        (execution: Execution)
        (kernel: Kernel)
        (rows: int)
        (columns: int)
        (body: CovarianceBatch -> int -> unit)
        : unit =
        let band = max 1 (32768 / max 1 columns)
        Workers.forEachWith execution ((rows + band - 1) / band) (fun () -> workspace kernel) (fun lags item ->
            for row in item * band .. min rows ((item + 1) * band) - 1 do
                body lags row)

    /// Writes the lower triangle of the covariance matrix of observations at the points, nugget included.
    let fill (execution: Execution) (kernel: Kernel) (points: Points) (matrix: Matrix) : unit =
        let kernel = valuesOnly kernel
        forRows execution kernel points.Count points.Count (fun lags i ->
            row kernel points i points (i + 1) lags matrix.Data (matrix.Start i)
            matrix[i, i] <- matrix[i, i] + kernel.Fields[points.Group i].Nugget.Variance)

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
