namespace Geostat.Core

open System

/// The cells of a grid, continued as far as is needed to hold some points.
type internal Mesh =
    {
        /// The centre of the cell with the least coordinates.
        FirstCentre: float[]
        CellSide: float
        CellCounts: int[]
    }

/// Simulation on a grid by circulant embedding (Wood and Chan 1994, Dietrich and Newsam 1997). Beyond the lags that the
/// grid has, the covariance is blended smoothly into its periodic copy, which lets smooth models embed in less room.
[<RequireQualifiedAccess>]
module internal Circulant =
    /// An embedding is not grown past this many cells.
    [<Literal>]
    let MostCells = 4e7

    /// The cells from the least to the greatest coordinates of the points.
    let mesh (grid: Grid) (axes: float[][]) : Mesh =
        let centre = [| grid.West + 0.5 * grid.CellSize; grid.North - 0.5 * grid.CellSize |]
        let ends =
            axes
            |> Array.mapi (fun a axis ->
                let cell (x: float) = round ((x - centre[a]) / grid.CellSize)
                cell (Linq.Enumerable.Min axis), cell (Linq.Enumerable.Max axis))
        {
            FirstCentre = ends |> Array.mapi (fun a (low, _) -> centre[a] + low * grid.CellSize)
            CellSide = grid.CellSize
            CellCounts = ends |> Array.map (fun (low, high) -> int (min 1e9 (high - low + 1.0)))
        }

    let cellCount (sizes: int[]) : float =
        sizes |> Array.fold (fun count size -> count * float size) 1.0

    /// Whether the correlation falls below 0.05 within the longer side of the mesh, in every direction.
    let isShortRange (field: Field) (mesh: Mesh) : bool =
        let lags, side =
            CovarianceBatch(36, 0), mesh.CellSide * float (Array.max mesh.CellCounts)
        for k in 0..35 do
            let struct (sine, cosine) = Double.SinCosPi(float k / 36.0)
            lags.Axes[0][k] <- if mesh.CellCounts.Length = 1 then side else side * sine
            lags.Axes[1][k] <- if mesh.CellCounts.Length = 1 then 0.0 else side * cosine
        PairKernel.fill field lags 36
        lags.Value |> Array.take 36 |> Array.forall (fun value -> abs value <= 0.05 * field.Sill)

    /// The weight of each lag from 0 up in an embedding. The lag one period below it has the rest.
    let private blend (cells: int) (period: int) : float[] =
        Array.init period (fun lag ->
            let t = float (lag - cells + 1) / float (period - 2 * (cells - 1))
            if t <= 0.0 then 1.0
            elif t >= 1.0 then 0.0
            else 1.0 / (1.0 + exp (1.0 / (1.0 - t) - 1.0 / t)))

    /// The first row of the circulant matrix.
    let private wrapped (execution: Execution) (field: Field) (side: float) (cells: int[]) (sizes: int[]) : float[] =
        let images (axis: int) =
            blend cells[axis] sizes[axis]
            |> Array.mapi (fun i weight ->
                [| i, float i * side, weight; i, float (i - sizes[axis]) * side, 1.0 - weight |])
            |> Array.map (Array.filter (fun (_, _, weight) -> weight > 0.0))
        let columns, xs, weights = images 0 |> Array.concat |> Array.unzip3
        let rows, values = images 1, Array.zeroCreate (sizes[0] * sizes[1])
        Workers.forEachWith execution sizes[1] (fun () -> CovarianceBatch(Assembly.Stretch, 0)) (fun lags row ->
            Jit.optimizeNow ()
            for _, y, weight in rows[row] do
                Array.Fill(lags.Axes[1], y)
                for first in 0 .. Assembly.Stretch .. xs.Length - 1 do
                    let count = min Assembly.Stretch (xs.Length - first)
                    Array.Copy(xs, first, lags.Axes[0], 0, count)
                    PairKernel.fill field lags count
                    for j in 0 .. count - 1 do
                        let at = row * sizes[0] + columns[first + j]
                        values[at] <- values[at] + weight * weights[first + j] * lags.Value[j])
        values

    /// Turns eigenvalues into the amplitudes of the waves, and returns the variance that the negative ones held.
    let private toAmplitudes (values: float[]) : float =
        Jit.optimizeNow ()
        let share = 1.0 / float values.Length
        let mutable negative = 0.0
        for i in 0 .. values.Length - 1 do
            let kept = Double.MaxNative(values[i], 0.0)
            negative <- negative + (kept - values[i])
            values[i] <- sqrt (kept * share)
        negative * share

    /// The smallest embedding that has the grid's covariances to nine digits.
    let private embed (execution: Execution) (field: Field) (mesh: Mesh) : Result<FourierPlan * float[], GeostatError> =
        let cells = Array.append mesh.CellCounts [| 1 |] |> Array.take 2
        let sizesWith (padding: int) =
            cells
            |> Array.map (fun count -> if count = 1 then 1 else Fourier.friendlySize (2 * count - 1 + padding))
        let rec attempt (padding: int) =
            let sizes, next = sizesWith padding, max (2 * padding) (Array.max cells / 2 + 1)
            let plan, values =
                Fourier.plan sizes, wrapped execution field mesh.CellSide cells sizes
            Fourier.forward execution plan values (Array.zeroCreate plan.Count)
            if toAmplitudes values <= 1e-9 * field.Sill then
                Ok(plan, values)
            elif next <= 64 * Array.max cells && cellCount (sizesWith next) <= MostCells then
                attempt next
            else
                Error(
                    GeostatError.Unsuitable(
                        $"The circulant embedding is not positive definite, even with {sizes[0]} by {sizes[1]} cells: "
                        + "the range is too long for the grid, or the correlation is not a valid one.",
                        "Use the sequential method, or the cholesky method for up to about 10,000 cells."
                    )
                )
        Require.memory "The circulant embedding" 4 (4.5 * cellCount cells) "Use larger cells or smaller bounds."
        |> Result.bind (fun () -> attempt 0)

    /// Two independent surfaces over the whole embedding.
    let private drawPair
        (execution: Execution)
        (plan: FourierPlan)
        (amplitudes: float[])
        (random: RandomStream)
        : float[][] =
        let parts: float[][] =
            Array.init 2 (fun _ -> GC.AllocateUninitializedArray plan.Count)
        let streams =
            parts
            |> Array.map (fun _ ->
                RandomStream.create
                    (RandomStream.below Int32.MaxValue random)
                    (RandomStream.below Int32.MaxValue random))
        Workers.forEach execution 2 (fun k ->
            Jit.optimizeNow ()
            let part = parts[k]
            RandomStream.fillNormal part streams[k]
            for i in 0 .. part.Length - 1 do
                part[i] <- part[i] * amplitudes[i])
        Fourier.forward execution plan parts[0] parts[1]
        parts

    /// Where the cell of each point is in an embedding whose rows have this length.
    let private cellsOf (mesh: Mesh) (width: int) (axes: float[][]) : int[] =
        Jit.optimizeNow ()
        let cells = Array.zeroCreate axes[0].Length
        for a in 0 .. axes.Length - 1 do
            let axis, stride = axes[a], (if a = 0 then 1 else width)
            for i in 0 .. axis.Length - 1 do
                let cell = int (Math.Round((axis[i] - mesh.FirstCentre[a]) / mesh.CellSide))
                cells[i] <- cells[i] + stride * Math.Clamp(cell, 0, mesh.CellCounts[a] - 1)
        cells

    /// The cells within four of those given.
    let private around (mesh: Mesh) (width: int) (cells: int[]) : int[] =
        let near (axis: int) (index: int) =
            if axis < mesh.CellCounts.Length then
                [| max 0 (index - 4) .. min (mesh.CellCounts[axis] - 1) (index + 4) |]
            else
                [| 0 |]
        cells
        |> Array.collect (fun cell ->
            near 1 (cell / width)
            |> Array.collect (fun row -> near 0 (cell % width) |> Array.map ((+) (row * width))))
        |> Array.distinct

    let private pick (indices: int[]) (values: float[]) : float[] =
        Jit.optimizeNow ()
        let picked = Array.zeroCreate indices.Length
        for i in 0 .. indices.Length - 1 do
            picked[i] <- values[indices[i]]
        picked

    /// Continues a surface from the cells to sites between their centres, each given its nearest cells and sites.
    let private continuation
        (execution: Execution)
        (neighbours: int)
        (field: Field)
        (mesh: Mesh, width: int)
        (sites: float[][])
        : float[] -> RandomStream -> float[] =
        let distinct, places =
            Samplers.distinctPlaces (Array.init sites[0].Length id) (Points.ofAxes sites)
        let known = around mesh width (cellsOf mesh width distinct.Axes)
        let centres =
            mesh.FirstCentre
            |> Array.mapi (fun a first ->
                known
                |> Array.map (fun cell -> first + mesh.CellSide * float (if a = 0 then cell % width else cell / width)))
        let chain =
            Samplers.chainAfter execution neighbours field (Points.ofAxes centres) distinct
        fun surface random ->
            let values = (Samplers.ofChain chain).DrawBatch execution random 0
            Chain.carry chain (pick known surface)
            |> Array.iteri (fun position mean -> values[chain.Order[position]] <- values[chain.Order[position]] + mean)
            pick places values

    /// Draws at `sites`, which may be anywhere in the mesh, and then at `centres` of its cells.
    let sampler
        (execution: Execution)
        (neighbours: int)
        (field: Field)
        (mesh: Mesh)
        (sites: float[][])
        (centres: float[][])
        : Result<Sampler, GeostatError> =
        embed execution field mesh
        |> Result.map (fun (plan, amplitudes) ->
            let cells = cellsOf mesh plan.Sizes[0] centres
            let atSites =
                if sites[0].Length = 0 || field.Sill = 0.0 then
                    fun _ _ -> Array.zeroCreate sites[0].Length
                else
                    continuation execution neighbours field (mesh, plan.Sizes[0]) sites
            {
                BatchSize = 2
                DrawBatch =
                    fun execution random ->
                        let surfaces = drawPair execution plan amplitudes random
                        let leading = surfaces |> Array.map (fun surface -> atSites surface random)
                        fun index -> Array.append leading[index] (pick cells surfaces[index])
            })
