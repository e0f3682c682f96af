namespace Geostat.Core

open System

/// A block or a polygon, as the points that stand for it. They are all in one group.
[<NoEquality; NoComparison>]
type internal Area =
    {
        /// The points, placed.
        Targets: Query
        /// They add to 1.
        Shares: float[]
    }

/// The joint kriging distribution of the signal at an area's points, on the Gaussian scale.
[<NoEquality; NoComparison>]
type internal JointMoments =
    {
        Expected: float[]
        ErrorCovariance: Matrix
        /// The variance that a measurement adds at any of them.
        AddedNoise: float
    }

/// Kriging the points of an area together, at one value of the parameters.
[<RequireQualifiedAccess>]
module internal AreaKriging =
    /// An area that is kriged from neighbours uses about this many at most, shared among its points.
    [<Literal>]
    let private MostNeighbours = 800

    /// In time or with several responses, a point needs this many to have some of each kind.
    [<Literal>]
    let private LeastInEveryWay = 8

    /// The function that gives an area the data to krige it from, and the trend.
    let private dataFor
        (execution: Execution)
        (neighbourhood: Neighbourhood)
        (fit: Fit)
        : Result<Area -> Result<DenseBlock * TrendEstimate, GeostatError>, GeostatError> =
        let problem = fit.Problem
        let nearest (count: int) =
            let groups = problem.Groups
            let indices =
                Neighbourhoods.localities execution problem fit.Kernel problem.Sample |> Array.map _.Index

            fun (area: Area) ->
                let points = area.Targets.Centres
                let index, found =
                    indices[points.Group 0].Value, Collections.Generic.SortedSet<int>()
                let least = min count (if index.Proximity.Length = 1 then 1 else LeastInEveryWay)
                let search, placed =
                    NeighbourSearch(index, Math.Clamp(MostNeighbours / points.Count, least, count)), index.Place points

                for k in 0 .. points.Count - 1 do
                    for j in 0 .. search.Find(placed, k) - 1 do
                        found.Add(groups[points.Group 0][search.Indices[j]]) |> ignore
                GlobalKriging.block (Execution.serial execution) problem fit.Kernel (Array.ofSeq found)
                |> Result.map (fun block -> block, fit.Results.Trend)
        match neighbourhood with
        | Neighbourhood.Nearest count
        | Neighbourhood.Joint count -> Engines.checkNeighbours count |> Result.map (fun () -> nearest count)
        | Neighbourhood.All
        | Neighbourhood.Automatic ->
            GlobalKriging.smallest execution fit
            |> Result.map (fun system area ->
                Ok(system.Blocks[GlobalKriging.blockOf system area.Targets.Centres 0], system.Trend))

    /// The weighted mean of the rows of a matrix, as one row.
    let private averaged (shares: float[]) (matrix: Matrix) : Matrix =
        let mean = Matrix(1, matrix.Columns)
        shares
        |> Array.iteri (fun k share -> Vectors.addScaled share matrix.Data (matrix.Start k) mean.Data 0 matrix.Columns)
        mean

    /// With `asMean`, the result is for one point that is the area's mean, which costs as little as any other point.
    let private krige (fit: Fit) (asMean: bool) (area: Area) (block: DenseBlock, trend: TrendEstimate) : JointMoments =
        let serial, points, design =
            Execution.single, area.Targets.Centres, fit.Problem.Design
        let reduce (matrix: Matrix) =
            if asMean then averaged area.Shares matrix else matrix
        let prior = Assembly.between serial fit.Kernel points points
        // A new level of a random effect is one more surface that is constant over the area.
        let unseen = Noise.effectVariance fit.Kernel points ((=) Points.NewLevel) 0
        let covariance =
            if asMean then
                Matrix.init 1 1 (fun _ _ -> Symmetric.form prior area.Shares + unseen)
            else
                Matrix.init points.Count points.Count (fun i j -> prior[i, j] + unseen)
        let whitened, rows =
            reduce (Assembly.between serial fit.Kernel points block.Points), reduce area.Targets.Rows
        Triangular.solveLower serial block.Lower whitened
        let smoothed =
            {
                Values = Product.transposed serial whitened block.Whitened
                Variance = Array.zeroCreate rows.Rows
            }
        let means, _ =
            Query.finish
                design
                trend
                { area.Targets with
                    Rows = rows
                    Prior = smoothed.Variance
                    Offsets =
                        if asMean then
                            [| Vectors.inner area.Shares area.Targets.Offsets |]
                        else
                            area.Targets.Offsets
                }
                smoothed
        let gaps =
            Matrix.init rows.Rows design.Rank (fun i j -> rows[i, j] - smoothed.Values[i, j])
        Product.addTransposed serial -1.0 whitened whitened covariance
        if design.Rank > 0 then
            Product.addTransposed serial 1.0 (Product.transposed serial gaps trend.Covariance) gaps covariance
        {
            Expected = means
            ErrorCovariance = covariance
            AddedNoise = Noise.ofMeasurement fit.Kernel points 0
        }

    /// Does the work that all areas share. The function that it gives runs on the calling thread, and takes whether
    /// only the area's mean is wanted.
    let prepare
        (execution: Execution)
        (neighbourhood: Neighbourhood)
        (fit: Fit)
        : Result<bool -> Area -> Result<JointMoments, GeostatError>, GeostatError> =
        dataFor execution neighbourhood fit
        |> Result.map (fun find asMean area -> find area |> Result.map (krige fit asMean area))
