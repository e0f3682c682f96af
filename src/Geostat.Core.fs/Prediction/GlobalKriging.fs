namespace Geostat.Core

/// Observations that are independent of all others, with their covariance matrix V = LL′ factorized.
[<NoEquality; NoComparison>]
type internal DenseBlock =
    {
        /// Their positions in the survey.
        Members: int[]
        Points: Points
        /// L
        Lower: Matrix
        /// The rows of (L⁻¹[X y])′.
        Whitened: Matrix
    }

/// The dense kriging system of a fit: a block for each group, or one for all if random effects tie them together.
[<NoEquality; NoComparison>]
type internal DenseSystem =
    {
        Kernel: Kernel
        Blocks: DenseBlock[]
        /// [X y]′V⁻¹[X y]
        Cross: Matrix
        Trend: TrendEstimate
    }

/// Kriging from all of the data.
[<RequireQualifiedAccess>]
module internal GlobalKriging =
    /// The targets that are whitened at once: enough for the solve to run at full speed.
    [<Literal>]
    let private Band = 1024

    /// Factorizes some of a problem's observations, whose positions are in order.
    let block
        (execution: Execution)
        (problem: Problem)
        (kernel: Kernel)
        (members: int[])
        : Result<DenseBlock, GeostatError> =
        let sample =
            if members.Length = problem.Points.Count then
                problem.Sample
            else
                Sample.select members problem.Sample
        let lower, whitened =
            Matrix(members.Length, members.Length), Matrix.copy sample.Data
        Assembly.factor execution kernel sample.Points lower
        |> Result.map (fun () ->
            Triangular.solveLower execution lower whitened
            { Members = members; Points = sample.Points; Lower = lower; Whitened = whitened })

    /// The generalized least-squares trend from [X y]′V⁻¹[X y].
    let trendOf (points: Points) (cross: Matrix) : Result<TrendEstimate, GeostatError> =
        Criterion.gls (Sample.crossOnly points cross)
        |> Result.map (fun gls -> { Shift = gls.Coefficients; Covariance = gls.Covariance })

    /// Checks that there is room for the factor of every block, and as much again.
    let checkRoom (job: string) (remedy: string) (problem: Problem) : Result<unit, GeostatError> =
        let sizes = Engines.independentParts problem |> Array.map Array.length
        let largest = Array.max sizes
        let matrices =
            sizes |> Array.sumBy (fun size -> (float size / float largest) ** 2.0)
        Assembly.checkRoom job (int (ceil (2.0 * matrices))) largest remedy

    let private build (execution: Execution) (fit: Fit) : Result<DenseSystem, GeostatError> =
        result {
            let problem = fit.Problem
            do! checkRoom "Kriging from all data" "Krige from a number of neighbours." problem
            let! blocks = Engines.independentParts problem |> Require.each (block execution problem fit.Kernel)
            let cross =
                blocks |> Seq.map (fun block -> Product.gram execution block.Whitened) |> Seq.reduce Matrix.add
            let! trend = trendOf problem.Points cross
            return { Kernel = fit.Kernel; Blocks = blocks; Cross = cross; Trend = trend }
        }

    /// The system of a fit. It is factorized once, and kept as long as the fit is.
    let system (execution: Execution) (fit: Fit) : Result<DenseSystem, GeostatError> =
        fit.Kept.Find("dense", (fun _ -> true), (fun () -> build execution fit))

    /// The system of a latent likelihood's pseudo-data with one row for each distinct site, their weighted mean. Its
    /// members are those sites.
    let private bySite (execution: Execution) (fit: Fit) (mode: LatentMode) : Result<DenseSystem, GeostatError> =
        let problem, model = fit.Problem, mode.Model
        let meanOf (row: float[]) =
            Array.map2 (/) (LatentSites.sum model.Sites (Vectors.times model.Precisions row)) model.SitePrecisions
        let sites =
            { model.Sites.Distinct with
                KnownVariances = model.SitePrecisions |> Array.map (fun precision -> 1.0 / precision)
            }
        let data =
            Matrix.toRows problem.Design.Data |> Array.map meanOf |> Matrix.ofRows sites.Count
        let merged =
            { problem with Points = sites; Design = { problem.Design with Data = data } }
        result {
            do! checkRoom "Kriging from all data" "Krige from a number of neighbours." merged
            let! blocks =
                Engines.independentParts merged
                |> Require.each (block execution merged (Kernel.mapFields Field.withoutNugget fit.Kernel))
            let cross, _ = WorkingModel.smoothAll model problem.Design.Data
            let! trend = trendOf problem.Points cross
            return { Kernel = fit.Kernel; Blocks = blocks; Cross = cross; Trend = trend }
        }

    /// The smallest system that kriges from all of a fit's data.
    let smallest (execution: Execution) (fit: Fit) : Result<DenseSystem, GeostatError> =
        match fit.Results.Mode with
        | Some mode when fit.Likelihood.Engine.IsExact ->
            fit.Kept.Find("dense by site", (fun _ -> true), (fun () -> bySite execution fit mode))
        | _ -> system execution fit

    /// The block that a point is correlated with.
    let blockOf (system: DenseSystem) (points: Points) (index: int) : int =
        if system.Blocks.Length = 1 then 0 else points.Group index

    /// Each block that some of the points are correlated with, and the positions of those points.
    let byBlock (system: DenseSystem) (points: Points) : (DenseBlock * int[])[] =
        if system.Blocks.Length = 1 then
            [| Array.init points.Count id |]
        else
            Points.byGroup system.Blocks.Length points
        |> Array.zip system.Blocks
        |> Array.filter (fun (_, positions) -> positions.Length > 0)

    /// Writes (L⁻¹c)′ for each of some targets in a row of `rows`, which may have more.
    let whiten
        (execution: Execution)
        (kernel: Kernel)
        (block: DenseBlock)
        (support: Points[])
        (targets: int[])
        (rows: Matrix)
        : unit =
        let n, share = block.Points.Count, 1.0 / float support.Length
        Assembly.forRows execution targets.Length (int (min 1e9 (float n * float support.Length))) (fun lags i ->
            Jit.optimizeNow ()
            rows.Row(i).Clear()
            for points in support do
                for start in 0 .. Assembly.Stretch .. n - 1 do
                    let count = min Assembly.Stretch (n - start)
                    Assembly.stretch kernel points targets[i] block.Points start count lags
                    Vectors.addScaled share lags.Value 0 rows.Data (rows.Start i + start) count)
        Triangular.solveLower execution block.Lower rows

    let smooth (system: DenseSystem) (execution: Execution) (query: Query) : Result<Smoothed, GeostatError> =
        let values, variance =
            Matrix(query.Prior.Length, system.Cross.Rows), Array.copy query.Prior
        for block, targets in byBlock system query.Centres do
            let bands = Array.splitInto ((targets.Length + Band - 1) / Band) targets
            let rows = Matrix(bands[0].Length, block.Points.Count)
            for band in bands do
                whiten execution system.Kernel block query.Support band rows
                let products = Product.transposed execution rows block.Whitened
                for i in 0 .. band.Length - 1 do
                    products.Row(i).CopyTo(values.Row band[i])
                    variance[band[i]] <-
                        variance[band[i]] - Vectors.dot rows.Data (rows.Start i) rows.Data (rows.Start i) rows.Columns
        Query.checkVariances system.Kernel query { Values = values; Variance = variance }

    /// Simple kriging of the points of one area together. With `shares`, of their weighted mean.
    let together (system: DenseSystem) (shares: float[] option) (points: Points) : Result<Together, GeostatError> =
        let serial, block = Execution.single, system.Blocks[blockOf system points 0]
        let prior = Assembly.between serial system.Kernel points points
        // A new level of a random effect is one more surface that is constant over the area.
        let unseen = Noise.effectVariance system.Kernel points ((=) Points.NewLevel) 0
        let covariance =
            match shares with
            | Some weights -> Matrix.init 1 1 (fun _ _ -> Symmetric.form prior weights + unseen)
            | None -> Matrix.init points.Count points.Count (fun i j -> prior[i, j] + unseen)
        let whitened =
            Option.foldBack Matrix.combineRows shares (Assembly.between serial system.Kernel points block.Points)
        Triangular.solveLower serial block.Lower whitened
        Product.addTransposed serial -1.0 whitened whitened covariance
        Query.checkShare
            system.Kernel.Fields[0]
            (Array.min (Array.init covariance.Rows (fun i -> covariance[i, i] / max 1e-300 prior[i, i])))
        |> Result.map (fun () ->
            {
                Kriged = Product.transposed serial whitened block.Whitened
                Covariance = covariance
                Inherited = None
            })
