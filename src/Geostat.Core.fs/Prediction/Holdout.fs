namespace Geostat.Core

/// What each observation is missed by when it is predicted without its fold, on the scale of the model's response.
[<NoEquality; NoComparison>]
type internal HeldOut =
    {
        /// Observed minus predicted.
        Errors: float[]
        /// The variance of each error, the observation's own noise included.
        Variances: float[]
    }

/// Predicting observations without themselves, with the covariance held and the trend estimated again.
[<RequireQualifiedAccess>]
module internal Holdout =
    /// The errors of simple kriging in every column of [X y], a row for each observation, and their variances.
    [<NoEquality; NoComparison>]
    type private Misses = { Columns: Matrix; Simple: float[] }

    /// An observation that is all but the whole of what is known of a term of the trend has a leverage this near to 1.
    [<Literal>]
    let private LeastRest = 1e-9

    /// The error of universal kriging about a trend, and what that trend's uncertainty adds to its variance.
    let private aboutTrend (trend: TrendEstimate) (misses: Misses) (k: int) : float * float =
        let p = trend.Shift.Length
        let gap = misses.Columns.Row(k).Slice(0, p).ToArray()
        misses.Columns[k, p] - Vectors.inner gap trend.Shift, Symmetric.form trend.Covariance gap

    /// Takes each observation out of the trend of all the data, by its leverage h: the error and its variance are
    /// both divided by 1 − h. One that cannot be predicted so is given no error, and is not scored.
    let private eachAlone (problem: Problem) (trend: TrendEstimate) (misses: Misses) : HeldOut =
        let n = problem.Points.Count
        let held = { Errors = Array.zeroCreate n; Variances = Array.copy misses.Simple }
        for i in 0 .. n - 1 do
            if (Estimability.lostWith problem.Design [| i |]).Length = 0 then
                let error, added = aboutTrend trend misses i
                // Neighbours give h only roughly, and where they put it at 1, that of least squares stands in.
                let rest = 1.0 - (if added > 0.0 then added / misses.Simple[i] else 0.0)
                let rest =
                    if rest > LeastRest then rest else 1.0 - Estimability.leverage problem.Design [| i |]
                held.Errors[i] <- error / rest
                held.Variances[i] <- misses.Simple[i] / rest
        held

    /// A fold's errors about the trend of the other folds, whose [X y]′V⁻¹[X y] is `cross`. The coefficients that those
    /// say nothing of are held, which leaves every prediction that does not need them as it is.
    let private withoutFold (fit: Fit) (fold: int[]) (cross: Matrix) (misses: Misses) : Result<HeldOut, GeostatError> =
        let problem, p, held = fit.Problem, fit.Problem.Design.Rank, Matrix.copy cross
        let size =
            Seq.fold (fun most j -> max most cross[j, j]) (1.0 / problem.Variance) (seq { 0 .. p - 1 })
        for direction in Estimability.lostWith problem.Design fold do
            for j in 0 .. p - 1 do
                Vectors.addScaled (size * direction[j]) direction 0 held.Data (held.Start j) p
        GlobalKriging.trendOf problem.Points held
        |> Result.map (fun trend ->
            let errors, added = Array.init fold.Length (aboutTrend trend misses) |> Array.unzip
            { Errors = errors; Variances = Array.map2 (+) misses.Simple added })

    /// The lower triangle of a block's V⁻¹, and the rows of (V⁻¹[X y])′.
    let private precision (execution: Execution) (block: DenseBlock) : Matrix * Matrix =
        let inverse, solved = Matrix.copy block.Lower, Matrix.copy block.Whitened
        Triangular.solveUpper execution block.Lower solved
        Cholesky.invert execution inverse
        inverse, solved

    let private denseOneOut (execution: Execution) (fit: Fit) : Result<HeldOut, GeostatError> =
        GlobalKriging.system execution fit
        |> Result.map (fun system ->
            let n = fit.Problem.Points.Count
            let misses = { Columns = Matrix(n, system.Cross.Rows); Simple = Array.zeroCreate n }
            for block in system.Blocks do
                let inverse, solved = precision execution block
                for k in 0 .. block.Members.Length - 1 do
                    misses.Simple[block.Members[k]] <- 1.0 / inverse[k, k]
                    for c in 0 .. solved.Rows - 1 do
                        misses.Columns[block.Members[k], c] <- solved[c, k] / inverse[k, k]
            eachAlone fit.Problem system.Trend misses)

    /// With A the part of V⁻¹ for a fold and U its rows of V⁻¹[X y], simple kriging misses by A⁻¹U with covariance
    /// A⁻¹, and the other folds keep [X y]′V⁻¹[X y] − U′A⁻¹U. A is block diagonal.
    let private denseFold
        (execution: Execution)
        (fit: Fit)
        (system: DenseSystem)
        : int[] -> Result<HeldOut, GeostatError> =
        let precisions, points =
            Array.map (precision execution) system.Blocks, fit.Problem.Points
        let within = Array.zeroCreate points.Count
        for block in system.Blocks do
            block.Members |> Array.iteri (fun k i -> within[i] <- k)
        fun fold ->
            let q, cross = system.Cross.Rows, Matrix.copy system.Cross
            let misses =
                { Columns = Matrix(fold.Length, q); Simple = Array.zeroCreate fold.Length }
            let takeOut (block: int, places: int[]) =
                let (inverse, solved), own =
                    precisions[block], places |> Array.map (fun k -> within[fold[k]])
                let part =
                    Matrix.init own.Length own.Length (fun a b -> inverse[max own[a] own[b], min own[a] own[b]])
                let rows = Matrix.init q own.Length (fun c a -> solved[c, own[a]])
                Cholesky.factor execution part
                |> Result.mapError (fun a -> GeostatError.NotPositiveDefinite(points.Row fold[places[a]]))
                |> Result.map (fun () ->
                    Triangular.solveLower execution part rows
                    Product.addTransposed execution -1.0 rows rows cross
                    Triangular.solveUpper execution part rows
                    Cholesky.invert execution part
                    for a in 0 .. own.Length - 1 do
                        misses.Simple[places[a]] <- part[a, a]
                        for c in 0 .. q - 1 do
                            misses.Columns[places[a], c] <- rows[c, a])
            Array.init fold.Length id
            |> Array.groupBy (fun k -> GlobalKriging.blockOf system points fold[k])
            |> Require.all takeOut
            |> Result.bind (fun () -> withoutFold fit fold cross misses)

    let private missesOf
        (execution: Execution)
        (fit: Fit)
        (fold: int[])
        (smooth: Execution -> Query -> Result<Smoothed, GeostatError>)
        : Result<Misses, GeostatError> =
        let query, data =
            Query.ofObservations fit.Problem fit.Kernel fold, fit.Problem.Design.Data
        smooth execution query
        |> Result.map (fun smoothed ->
            {
                Columns = Matrix.init fold.Length data.Rows (fun k c -> data[c, fold[k]] - smoothed.Values[k, c])
                Simple =
                    smoothed.Variance
                    |> Array.mapi (fun k signal -> max 0.0 signal + Noise.ofMeasurement fit.Kernel query.Centres k)
            })

    /// The variances of the errors as ordinary measurements have them, without what outliers were given.
    let ordinaryVariances (problem: Problem) (held: HeldOut) : float[] =
        let variances = Array.copy held.Variances
        for outlier in problem.Response.Downweighted do
            let i = outlier.Position
            // What is left of a huge variance is at least its rounding error.
            variances[i] <-
                max
                    (1e-15 * variances[i])
                    (variances[i] - ResponseModel.varianceShift problem.Transforms problem.Observed outlier)
        variances

    /// The positions that are not in a fold, in order.
    let others (count: int) (fold: int[]) : int[] =
        let isLeft = Array.create count true
        fold |> Array.iter (fun i -> isLeft[i] <- false)
        Array.init count id |> Array.filter (fun i -> isLeft[i])

    /// `cross` gives [X y]′V⁻¹[X y] of the other folds.
    let private neighbourFold
        (execution: Execution)
        (fit: Fit)
        (form: SparseForm)
        (cross: Sample -> Result<Matrix, GeostatError>)
        (fold: int[])
        : Result<HeldOut, GeostatError> =
        let problem = fit.Problem
        let sample = Sample.select (others problem.Points.Count fold) problem.Sample
        result {
            let! others = cross sample
            let! field = SparseField.create execution form fit sample
            let! misses = missesOf execution fit fold (ConditionedField.smooth (ConditionedField.Sparse field))
            return! withoutFold fit fold others misses
        }

    /// Each observation from the nearest of the others.
    let fromNearest
        (execution: Execution)
        (count: int)
        (withheld: LocalKriging.Withheld)
        (fit: Fit)
        : Result<HeldOut, GeostatError> =
        SparseField.create execution (SparseField.nearest count) fit fit.Problem.Sample
        |> Result.bind (LocalKriging.smooth withheld >> missesOf execution fit (Array.init fit.Problem.Points.Count id))
        |> Result.map (eachAlone fit.Problem fit.Results.Trend)

    /// Each observation from all the others, or from the nearest of them.
    let oneOut (execution: Execution) (neighbourhood: Neighbourhood) (fit: Fit) : Result<HeldOut, GeostatError> =
        match neighbourhood with
        | Neighbourhood.Nearest count
        | Neighbourhood.Joint count -> fromNearest execution count LocalKriging.Withheld.Itself fit
        | Neighbourhood.All
        | Neighbourhood.Automatic -> denseOneOut execution fit

    /// Whether each fold is one sample of several responses.
    let private areSamples (points: Points) (folds: int[][]) : bool =
        points.Stack
        |> Option.exists (fun stack ->
            let sizes = stack.SampleOf |> Array.countBy id |> dict
            folds
            |> Array.forall (fun fold ->
                fold.Length = sizes[stack.SampleOf[fold[0]]]
                && fold |> Array.forall (fun i -> stack.SampleOf[i] = stack.SampleOf[fold[0]])))

    /// Beyond this many observations, several folds at once would take too much memory.
    [<Literal>]
    let private MostSideBySide = 200_000

    let private eachFold
        (execution: Execution)
        (neighbourhood: Neighbourhood)
        (folds: int[][])
        (fit: Fit)
        : Result<HeldOut, GeostatError> =
        let n = fit.Problem.Points.Count
        // From neighbours a fold is mostly work for one thread, so the threads take folds whole.
        let outer, inner =
            if neighbourhood.IsAll || n > MostSideBySide || folds.Length < execution.Threads then
                Execution.serial execution, execution
            else
                execution, Execution.serial execution

        let fromNeighbours (form: SparseForm) =
            Engines.checkNeighbours form.Neighbours
            |> Result.bind (fun () -> FoldTrends.prepare execution fit folds)
            |> Result.map (fun crossOf k -> neighbourFold inner fit form (crossOf inner k) folds[k])

        result {
            let! predict =
                match neighbourhood with
                | Neighbourhood.Nearest count -> fromNeighbours (SparseField.nearest count)
                | Neighbourhood.Joint count ->
                    // Noise that a neighbourhood cannot average away is nearly all of a measurement's error.
                    fromNeighbours { Neighbours = count; IsJoint = true; Reduction = Reduction.SiteMeans }
                | Neighbourhood.All
                | Neighbourhood.Automatic ->
                    GlobalKriging.system execution fit
                    |> Result.map (fun system -> Array.get folds >> denseFold inner fit system)

            let all, finished =
                { Errors = Array.zeroCreate n; Variances = Array.zeroCreate n }, ref 0

            let record (fold: int[]) (held: HeldOut) =
                lock finished (fun () ->
                    finished.Value <- finished.Value + 1
                    Execution.report "Validating" (float finished.Value / float folds.Length) execution)

                for k in 0 .. fold.Length - 1 do
                    all.Errors[fold[k]] <- held.Errors[k]
                    all.Variances[fold[k]] <- held.Variances[k]

            do!
                Workers.init outer folds.Length (fun k -> predict k |> Result.map (record folds[k]))
                |> Require.all id
            return all
        }

    /// Each fold from the others. What is found for an observation that is in no fold means nothing.
    let folds
        (execution: Execution)
        (neighbourhood: Neighbourhood)
        (folds: int[][])
        (fit: Fit)
        : Result<HeldOut, GeostatError> =
        match neighbourhood with
        | Neighbourhood.Nearest count
        | Neighbourhood.Joint count when areSamples fit.Problem.Points folds ->
            fromNearest execution count LocalKriging.Withheld.Sample fit
        | _ -> eachFold execution neighbourhood folds fit
