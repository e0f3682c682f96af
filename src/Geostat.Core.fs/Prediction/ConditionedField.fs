namespace Geostat.Core

/// The signal of a Gaussian fit given its data, at one value of the parameters. Points, blocks, polygons, folds and
/// simulations all ask it. It can be used from several threads.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal ConditionedField =
    /// Every target is kriged from all of the data.
    | Dense of DenseSystem
    /// Each is kriged from what is near it.
    | Sparse of SparseField

    /// The generalized least-squares trend.
    member this.Trend: TrendEstimate =
        match this with
        | Dense system -> system.Trend
        | Sparse field -> field.Trend

/// Means and covariances. Its draws are in `GaussianFields.givenData`, as they need the samplers.
[<RequireQualifiedAccess>]
module internal ConditionedField =
    /// Other targets take up part of a target's neighbourhood, so it is half as large again as an observation's.
    let forTargets (neighbours: int) : int =
        min Engines.MostNeighbours (neighbours + neighbours / 2)

    /// The neighbourhood that some options come to for a fit. It is never `Automatic`.
    let neighbourhood (options: KrigingOptions) (fit: Fit) : Neighbourhood =
        let engine =
            match fit.GeneralEngine with
            | Engine.Exact
            | Engine.Vecchia _ as own -> own
            | _ -> Engines.chooseDense fit.Problem Engines.UsualNeighbours

        match options.Neighbourhood, engine with
        // On a network there are no gaps to carry information across, and earlier targets would displace stations.
        | Neighbourhood.Automatic, Engine.Vecchia count when fit.Problem.Spread.InTime |> Option.exists _.HasStations ->
            Neighbourhood.Nearest(forTargets count)
        // Near in space is not near in covariates, so earlier targets would carry little there either.
        | Neighbourhood.Automatic, Engine.Vecchia count when
            (Covariance.parts fit.Problem.Layout.Model |> List.exists _.IsCovariates)
            ->
            Neighbourhood.Nearest count
        | Neighbourhood.Automatic, Engine.Vecchia count -> Neighbourhood.Joint(forTargets count)
        | Neighbourhood.Automatic, _ -> Neighbourhood.All
        | chosen, _ -> chosen

    /// The form that some options come to, unless they krige from all data. A number of nearest data that is asked for
    /// is taken at its word.
    let sparseForm (options: KrigingOptions) (fit: Fit) : SparseForm option =
        let reduction =
            if options.Neighbourhood.IsNearest then Reduction.Observations else Reduction.AsNeeded
        match neighbourhood options fit with
        | Neighbourhood.Nearest count -> Some { Neighbours = count; IsJoint = false; Reduction = reduction }
        | Neighbourhood.Joint count -> Some { Neighbours = count; IsJoint = true; Reduction = reduction }
        | Neighbourhood.All
        | Neighbourhood.Automatic -> None

    /// The field that some options come to. The fit keeps it.
    let ofFit (options: KrigingOptions) (fit: Fit) : Result<ConditionedField, GeostatError> =
        match sparseForm options fit with
        | Some form -> SparseField.ofFit options.Execution form fit |> Result.map ConditionedField.Sparse
        | None -> GlobalKriging.smallest options.Execution fit |> Result.map ConditionedField.Dense

    /// c′V⁻¹[X y] and C(0) − c′V⁻¹c at each target, for its covariances c with the data.
    let smooth (field: ConditionedField) (execution: Execution) (query: Query) : Result<Smoothed, GeostatError> =
        match field with
        | ConditionedField.Dense system -> GlobalKriging.smooth system execution query
        | ConditionedField.Sparse own when own.Form.Reduction.IsObservations ->
            LocalKriging.smooth LocalKriging.Withheld.Nothing own execution query
        | ConditionedField.Sparse own -> SparseKriging.smooth own execution query

    /// The same with the covariances of some points, on the calling thread. With `shares`, of their weighted mean.
    let together (field: ConditionedField) (shares: float[] option) (points: Points) : Result<Together, GeostatError> =
        match field with
        | ConditionedField.Dense system -> GlobalKriging.together system shares points
        | ConditionedField.Sparse own -> SparseKriging.together own shares points
