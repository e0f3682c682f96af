namespace Geostat.Core

/// How targets are kriged from what is near them.
type internal SparseForm =
    {
        Neighbours: int
        /// Whether the targets of a query condition on each other.
        IsJoint: bool
        Reduction: Reduction
    }

/// Random effects, predicted from all of the data.
[<NoEquality; NoComparison>]
type internal FieldEffects =
    {
        Posterior: EffectPosterior
        /// R, with RR′ the covariance of their errors: a row for each level.
        Root: Matrix
        /// The same with few columns. It is exact for few levels, and otherwise has R's columns added up with random signs.
        Narrow: Matrix
    }

/// The anchors of one group, with the errors that they share. Each matrix has a row for each anchor.
[<NoEquality; NoComparison>]
type internal GroupField =
    {
        Anchors: Anchors
        /// What the columns of `FieldEffects.Narrow` do to the anchors.
        EffectErrors: Lazy<Matrix>
        /// `SitePosterior.root`, or no columns.
        SurfaceErrors: Lazy<Matrix>
    }

/// A fit that is too large to krige from all of its data, conditioned on them. The trend and any random effects are
/// estimated from all data, and the rest is kriged from nearby anchors. Points, blocks, polygons, folds and
/// simulations all ask it. It can be used from several threads.
[<NoEquality; NoComparison>]
type internal SparseField =
    {
        Form: SparseForm
        Kernel: Kernel
        Trend: TrendEstimate
        Groups: GroupField[]
        Effects: FieldEffects option
    }

[<RequireQualifiedAccess>]
module internal SparseField =
    /// A target depends on few levels, so with this many columns two of them seldom share one.
    [<Literal>]
    let private EffectColumns = 128

    /// The relative error of a solve that only enters a variance or a draw.
    [<Literal>]
    let Rough = 1e-2

    let private effectsOf (execution: Execution) (posterior: EffectPosterior) : FieldEffects =
        let root, random =
            Semidefinite.rootOfRounded execution (Matrix.copy posterior.Covariance), RandomStream.create 0 1
        let narrow = Matrix(root.Rows, min EffectColumns root.Columns)
        for j in 0 .. root.Columns - 1 do
            let sign = float (2 * RandomStream.below 2 random - 1)
            for level in 0 .. root.Rows - 1 do
                narrow[level, j % EffectColumns] <- narrow[level, j % EffectColumns] + sign * root[level, j]
        { Posterior = posterior; Root = root; Narrow = narrow }

    /// What a value for each level of the effects does to some anchors.
    let reduceLevels (posterior: EffectPosterior) (anchors: Anchors) (levels: float[]) : float[] =
        Array.init anchors.Observations.Count (LocalEffects.at posterior levels anchors.Observations)
        |> anchors.Reduce Rough

    let private groupOf (execution: Execution) (effects: FieldEffects option) (anchors: Anchors) : GroupField =
        let count, sharing =
            anchors.Locality.Sample.Points.Count, { Execution.standard with Threads = execution.Threads }
        let ofEffects (found: FieldEffects) =
            let errors = Matrix(count, found.Narrow.Columns)
            Workers.forEach sharing errors.Columns (fun c ->
                reduceLevels
                    found.Posterior
                    anchors
                    (Array.init found.Narrow.Rows (fun level -> found.Narrow[level, c]))
                |> Array.iteri (fun i value -> errors[i, c] <- value))
            errors
        {
            Anchors = anchors
            EffectErrors = lazy (effects |> Option.fold (fun _ -> ofEffects) (Matrix(count, 0)))
            SurfaceErrors = lazy (anchors.Surface |> Option.fold (fun _ -> SitePosterior.root) (Matrix(count, 0)))
        }

    /// The field given some of a fit's observations.
    let create
        (execution: Execution)
        (form: SparseForm)
        (fit: Fit)
        (sample: Sample)
        : Result<SparseField, GeostatError> =
        result {
            do! Engines.checkNeighbours form.Neighbours
            let! posterior = LocalEffects.posterior execution fit sample
            let! anchors =
                Option.foldBack LocalEffects.removed posterior sample
                |> Neighbourhoods.localities execution fit.Problem fit.Kernel
                |> Require.each (Anchors.create execution (form.Reduction, form.Neighbours) fit.Problem.Spread)
            let effects = posterior |> Option.map (effectsOf execution)
            return
                {
                    Form = form
                    Kernel = fit.Kernel
                    Trend = fit.Results.Trend
                    Groups = Array.map (groupOf execution effects) anchors
                    Effects = effects
                }
        }

    /// The field given all of them. A fit keeps the last that was made of it.
    let ofFit (execution: Execution) (form: SparseForm) (fit: Fit) : Result<SparseField, GeostatError> =
        let make () =
            create execution form fit fit.Problem.Sample
        fit.Kept.Find("sparse", (fun (known: SparseField) -> known.Form = form), make)

    /// The form that kriges each target from so many of the observations themselves.
    let nearest (neighbours: int) : SparseForm =
        { Neighbours = neighbours; IsJoint = false; Reduction = Reduction.Observations }
