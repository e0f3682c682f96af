namespace Geostat.Core

open System.Runtime.CompilerServices

/// The dense kriging system of a fit.
[<NoEquality; NoComparison>]
type internal DenseSystem =
    {
        Kernel: Kernel
        Points: Points
        /// L, for V = LL′.
        Lower: Matrix
        /// The rows of (L⁻¹[X y])′.
        Whitened: Matrix
        Trend: TrendEstimate
    }

/// Kriging from all of the data.
[<RequireQualifiedAccess>]
module internal GlobalKriging =
    let private build (execution: Execution) (fit: Fit) : Result<DenseSystem, GeostatError> =
        result {
            let problem, kernel = fit.Problem, fit.Kernel
            let n = problem.Points.Count
            do! Assembly.checkRoom "Kriging from all data" 2 n "Krige from a number of neighbours."
            let lower, whitened = Matrix(n, n), Matrix.copy problem.Design.Data
            do! Assembly.factor execution kernel problem.Points lower
            Triangular.solveLower execution lower whitened
            let! gls =
                Criterion.gls
                    {
                        Count = n
                        LogDeterminant = 0.0
                        Cross = Product.gram execution whitened
                        Weakest = 1.0, problem.Points.Row 0
                        Derivatives = None
                    }
            return
                {
                    Kernel = kernel
                    Points = problem.Points
                    Lower = lower
                    Whitened = whitened
                    Trend = { Shift = gls.Coefficients; Covariance = gls.Covariance }
                }
        }

    let private systems: ConditionalWeakTable<Fit, DenseSystem> = ConditionalWeakTable()

    /// The system of a fit. It is factorized once, and kept as long as the fit is.
    let system (execution: Execution) (fit: Fit) : Result<DenseSystem, GeostatError> =
        match systems.TryGetValue fit with
        | true, known -> Ok known
        | _ -> build execution fit |> Result.map (fun built -> systems.GetValue(fit, fun _ -> built))

    /// Writes (L⁻¹c)′ for the targets from `first` on, one in each row of `rows` as far as there are targets.
    let whiten (execution: Execution) (system: DenseSystem) (query: Query) (first: int) (rows: Matrix) : unit =
        let n, share = system.Points.Count, 1.0 / float query.Support.Length
        Assembly.forRows
            execution
            system.Kernel
            (min rows.Rows (query.Prior.Length - first))
            (n * query.Support.Length)
            (fun lags i ->
                Jit.optimizeNow ()
                rows.Row(i).Clear()
                for points in query.Support do
                    for start in 0 .. Assembly.Stretch .. n - 1 do
                        let count = min Assembly.Stretch (n - start)
                        Assembly.stretch system.Kernel points (first + i) system.Points start count lags
                        Vectors.addScaled share lags.Value 0 rows.Data (rows.Start i + start) count)
        Triangular.solveLower execution system.Lower rows

    let private smooth (system: DenseSystem) (execution: Execution) (query: Query) : Smoothed =
        let count, n = query.Prior.Length, system.Points.Count
        let values, variance = Matrix(count, system.Whitened.Rows), Array.zeroCreate count
        let batches = max 1 ((count + 1023) / 1024)
        let rows = Matrix((count + batches - 1) / batches, n)
        for first in 0 .. max 1 rows.Rows .. count - 1 do
            whiten execution system query first rows
            let products = Product.transposed execution rows system.Whitened
            for i in 0 .. min rows.Rows (count - first) - 1 do
                products.Row(i).CopyTo(values.Row(first + i))
                variance[first + i] <-
                    query.Prior[first + i] - Vectors.dot rows.Data (rows.Start i) rows.Data (rows.Start i) n
        { Values = values; Variance = variance }

    let predictor (execution: Execution) (fit: Fit) : Result<Predictor, GeostatError> =
        system execution fit |> Result.map (fun system -> { Trend = system.Trend; Smooth = smooth system })

    /// The rows of (V⁻¹[X y])′.
    let solved (execution: Execution) (system: DenseSystem) : Matrix =
        let rows = Matrix.copy system.Whitened
        Triangular.solveUpper execution system.Lower rows
        rows

    /// Both triangles of P = V⁻¹ − V⁻¹X(X′V⁻¹X)⁻¹X′V⁻¹.
    let projection (execution: Execution) (system: DenseSystem) : Matrix =
        let matrix, rows, p =
            Matrix.copy system.Lower, solved execution system, system.Trend.Shift.Length
        Cholesky.invert execution matrix
        Symmetric.mirror execution matrix
        let columns = Matrix.init matrix.Rows p (fun i j -> rows[j, i])
        Product.addTransposed
            execution
            -1.0
            (Product.transposed execution columns system.Trend.Covariance)
            columns
            matrix
        matrix

    /// Py, which is V⁻¹ times the residuals.
    let weightedResiduals (execution: Execution) (system: DenseSystem) : float[] =
        let rows, p = solved execution system, system.Trend.Shift.Length
        let residuals = Matrix.row p rows
        system.Trend.Shift
        |> Array.iteri (fun j shift -> Vectors.addScaled -shift rows.Data (rows.Start j) residuals 0 residuals.Length)
        residuals
