namespace Geostat.Core

/// The effects that make up the linear predictor, or a change of them.
[<NoEquality; NoComparison>]
type internal LatentEffects =
    {
        /// What is added to the least-squares coefficients of the design's orthonormal columns.
        Shift: float[]
        Surface: SurfaceVector
        /// For each observation, V⁻¹ times the residuals. Its own effect is its nugget times this.
        Weighted: float[]
    }

/// The Gaussian model of pseudo-data z = Xβ + u + noise, where the noise of each is its nugget plus a known variance.
/// Laplace's approximation and expectation propagation both come down to it.
[<NoEquality; NoComparison>]
type internal WorkingModel =
    {
        Sites: LatentSites
        Design: Design
        Nuggets: float[]
        /// One over each noise variance.
        Precisions: float[]
        /// Their sums at the sites.
        SitePrecisions: float[]
        System: SurfaceSystem
        /// Each column of X smoothed as data would be, with no trend.
        Columns: LatentEffects[]
        /// X′V⁻¹X, and its inverse and log-determinant.
        TrendInformation: Matrix
        TrendCovariance: Matrix
        TrendLogDeterminant: float
    }

[<RequireQualifiedAccess>]
module internal WorkingModel =
    /// The relative error of a solve whose result enters the likelihood itself.
    [<Literal>]
    let Precise = 1e-7

    /// X′v
    let project (design: Design) (values: float[]) : float[] =
        Array.init design.Rank (fun j -> Vectors.dot design.Data.Data (design.Data.Start j) values 0 values.Length)

    /// The change of the surface from one whose dual is `dual`, and the new weighted residuals, for the right side h: the
    /// precisions times the data. A site's share of them comes from the dual, which has no cancellation in it.
    let private smoothFrom
        (model: WorkingModel)
        (tolerance: float)
        (dual: float[] option)
        (rightSide: float[])
        : LatentEffects =
        Jit.optimizeNow ()
        let totals, siteOf = LatentSites.sum model.Sites rightSide, model.Sites.SiteOf
        let target = dual |> Option.fold (fun sums old -> Vectors.plus -1.0 old sums) totals
        let surface, weighted =
            model.System.Solve tolerance target, Array.zeroCreate rightSide.Length
        for i in 0 .. rightSide.Length - 1 do
            let site = siteOf[i]
            let share = model.Precisions[i] / model.SitePrecisions[site]
            let reached =
                surface.Dual[site]
                + (match dual with
                   | Some old -> old[site]
                   | None -> 0.0)
            weighted[i] <- (rightSide[i] - share * totals[site]) + share * reached
        { Shift = Array.zeroCreate model.Design.Rank; Surface = surface; Weighted = weighted }

    /// The effects that a right side gives with the trend held.
    let smooth (model: WorkingModel) (tolerance: float) (rightSide: float[]) : LatentEffects =
        smoothFrom model tolerance None rightSide

    /// The same as a change from the surface whose dual is `dual`.
    let smoothBeyond (model: WorkingModel) (tolerance: float) (dual: float[]) (rightSide: float[]) : LatentEffects =
        smoothFrom model tolerance (Some dual) rightSide

    /// Lets the trend move too, until X′·Weighted + g is zero, for g = ∂(−½log|H|)/∂β. An empty g is zero.
    let withTrend (model: WorkingModel) (logDetByTrend: float[]) (held: LatentEffects) : LatentEffects =
        let pull = project model.Design held.Weighted
        let shift =
            Matrix.apply
                model.TrendCovariance
                (if logDetByTrend.Length = 0 then pull else Vectors.plus 1.0 logDetByTrend pull)
        let atSites, dual, weighted =
            Array.copy held.Surface.AtSites, Array.copy held.Surface.Dual, Array.copy held.Weighted
        (shift, model.Columns)
        ||> Array.iter2 (fun amount column ->
            Vectors.addScaled -amount column.Surface.AtSites 0 atSites 0 atSites.Length
            Vectors.addScaled -amount column.Surface.Dual 0 dual 0 dual.Length
            Vectors.addScaled -amount column.Weighted 0 weighted 0 weighted.Length)
        { Shift = shift; Surface = { AtSites = atSites; Dual = dual }; Weighted = weighted }

    /// The best trend and effects for some pseudo-data, which are less the least-squares trend.
    let fit (model: WorkingModel) (tolerance: float) (data: float[]) : LatentEffects =
        smooth model tolerance (Vectors.times model.Precisions data) |> withTrend model [||]

    /// X·Shift + u at each observation.
    let signal (model: WorkingModel) (effects: LatentEffects) : float[] =
        let values, data =
            Vectors.pick model.Sites.SiteOf effects.Surface.AtSites, model.Design.Data
        effects.Shift
        |> Array.iteri (fun j amount -> Vectors.addScaled amount data.Data (data.Start j) values 0 values.Length)
        values

    /// The same with each observation's own effect.
    let linear (model: WorkingModel) (effects: LatentEffects) : float[] =
        Vectors.plus 1.0 (Vectors.times model.Nuggets effects.Weighted) (signal model effects)

    /// The model for some precisions, from an engine that has its kernel. `tolerance` is that of the trend's columns.
    let create
        (execution: Execution)
        (problem: Problem)
        (systemOf: float[] -> Result<SurfaceSystem, GeostatError>)
        (tolerance: float)
        (nuggets: float[], precisions: float[])
        : Result<WorkingModel, GeostatError> =
        let sites, design, none = problem.Latent.Value, problem.Design, Matrix(0, 0)
        let totals, p = LatentSites.sum sites precisions, design.Rank
        execution.Cancellation.ThrowIfCancellationRequested()
        systemOf totals
        |> Result.bind (fun system ->
            let bare =
                {
                    Sites = sites
                    Design = design
                    Nuggets = nuggets
                    Precisions = precisions
                    SitePrecisions = totals
                    System = system
                    Columns = [||]
                    TrendInformation = none
                    TrendCovariance = none
                    TrendLogDeterminant = 0.0
                }
            let columns =
                Workers.init (Exact.sharing totals.Length execution) p (fun j ->
                    smooth bare tolerance (Vectors.times precisions (Matrix.row j design.Data)))
            let products = columns |> Array.map (_.Weighted >> project design)
            let information =
                Matrix.init p p (fun i j -> 0.5 * (products[i][j] + products[j][i]))
            match Symmetric.factor information with
            | Some lower ->
                Ok
                    { bare with
                        Columns = columns
                        TrendInformation = information
                        TrendCovariance = Symmetric.invertFactored lower
                        TrendLogDeterminant = Cholesky.logDeterminant lower
                    }
            | None -> Error(GeostatError.NotPositiveDefinite(problem.Points.Row 0)))

    /// The posterior variance of the signal at each observation, with the trend unknown or known.
    let signalVariances (model: WorkingModel) (isTrendUnknown: bool) : float[] =
        Jit.optimizeNow ()
        let siteOf, gap = model.Sites.SiteOf, Array.zeroCreate model.Design.Rank
        let variances = Vectors.pick siteOf model.System.Variances.Value
        if isTrendUnknown then
            for i in 0 .. variances.Length - 1 do
                for j in 0 .. gap.Length - 1 do
                    gap[j] <- model.Design.Data[j, i] - model.Columns[j].Surface.AtSites[siteOf[i]]
                variances[i] <- variances[i] + Symmetric.form model.TrendCovariance gap
        variances

    /// The mean and the variance of the signal at each observation given the others, from the `fit` of all.
    let cavities (model: WorkingModel) (variances: float[]) (effects: LatentEffects) : float[] * float[] =
        let without =
            (variances, model.Precisions)
            ||> Array.map2 (fun variance precision -> max 0.0 variance / max 1e-14 (1.0 - precision * variance))
        Vectors.plus -1.0 (Vectors.times without effects.Weighted) (signal model effects), without

    /// [X z]′V⁻¹[X z] for the rows of a design of the same columns, and each of those rows smoothed.
    let smoothAll (model: WorkingModel) (data: Matrix) : Matrix * LatentEffects[] =
        let last =
            smooth model Precise (Vectors.times model.Precisions (Matrix.row model.Design.Rank data))
        let smoothed = Array.append model.Columns [| last |]
        let products = smoothed |> Array.map (_.Weighted >> Matrix.apply data)
        Matrix.init data.Rows data.Rows (fun i j -> products[min i j][max i j]), smoothed

    /// What the trend adds to a log-likelihood: under REML, it is integrated out.
    let restriction (method: Method) (model: WorkingModel) : float =
        if method = Method.Reml then
            0.5 * (float model.Design.Rank * log (2.0 * System.Math.PI) - model.TrendLogDeterminant)
        else
            0.0

/// How each row was observed, at some values of the families' parameters.
[<NoEquality; NoComparison>]
type internal ObservedRows =
    {
        /// One for each response. A measured value has `ResponseFamily.measured`.
        Laws: ResponseLaw[]
        Rows: Points
        Values: float[]
        Trials: float[]
        /// η where every effect is zero: the offset and the least-squares trend.
        Origin: float[]
    }

    member this.Law(row: int) : ResponseLaw = this.Laws[this.Rows.Response row]

/// A latent likelihood at one value of the parameters.
[<NoEquality; NoComparison>]
type internal LatentMode =
    {
        Summary: Summary
        Model: WorkingModel
        /// The pseudo-data, and their known variances.
        Pseudo: float[]
        Known: float[]
        /// The rows as Laplace's method saw them, if any has a family.
        Seen: ObservedRows option
        /// What the limits add to the log-likelihood of their pseudo-data.
        OfLimits: float
    }
