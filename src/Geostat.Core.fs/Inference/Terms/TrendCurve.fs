/// The trend with the model's smooths, and without its surfaces, averaged over some sites.
[<RequireQualifiedAccess>]
module internal Geostat.Core.TrendCurve

/// The most combinations of factors' levels that are averaged over. Beyond it the levels are only dealt in turn.
[<Literal>]
let private MostCases = 2048

/// Sites with every covariate and coordinate at its mean, and each combination of the trend's factors once.
let typical (fit: Fit) : Sites =
    let data, levels =
        fit.Likelihood.Survey.Sites, Map.toList fit.Problem.Design.Spec.Levels
    let product =
        levels |> List.fold (fun count (_, own) -> count * float own.Length) 1.0
    let count = int (min product (float MostCases))
    let atMean (values: float[]) =
        Array.create count (Array.average values)
    let one = Importance.sitesAt (Array.zeroCreate count) fit

    let centred =
        { one with
            Axes = Array.map atMean data.Axes
            Covariates = one.Covariates |> Map.map (fun name _ -> atMean data.Covariates[name])
        }

    ((centred, 1), levels)
    ||> List.fold (fun (sites, stride) (name, own) ->
        Sites.withFactor name (Array.init count (fun i -> own[i / stride % own.Length])) sites,
        (if product > float MostCases then 1 else stride * own.Length))
    |> fst

/// For each smooth's function, its position among the effects and its mean at some points.
let private loadings (layout: ParameterLayout) (points: Points) : (int * float)[] =
    [|
        for e, effect in Array.indexed layout.Effects do
            if effect.Over.IsNone then
                e,
                Vectors.sum points.Count (fun i -> if points.Levels[e][i] >= 0 then points.Loading(e, i) else 0.0)
                / float points.Count
    |]

/// Simple kriging of a sum of those functions' weights: c′V⁻¹[X y], and the variance that is left.
let private smooth (field: ConditionedField) (own: (int * float)[]) : float[] * float =
    match field with
    | ConditionedField.Dense system when own.Length = 0 -> Array.zeroCreate system.Cross.Rows, 0.0
    | ConditionedField.Dense system ->
        let block = system.Blocks[0]
        let scaled (e: int, loading: float) =
            system.Kernel.Effects[e].Variance * loading
        let row =
            Matrix.init 1 block.Points.Count (fun _ i ->
                own
                |> Array.sumBy (fun (e, loading) ->
                    if block.Points.Levels[e][i] >= 0 then
                        scaled (e, loading) * block.Points.Loading(e, i)
                    else
                        0.0))
        Triangular.solveLower Execution.single block.Lower row
        Matrix.row 0 (Product.transposed Execution.single row block.Whitened),
        (own |> Array.sumBy (fun each -> scaled each * snd each)) - Vectors.inner row.Data row.Data
    | ConditionedField.Sparse { Effects = Some { Posterior = posterior } } ->
        let weights = Array.zeroCreate posterior.Covariance.Rows
        own |> Array.iter (fun (e, loading) -> weights[posterior.Firsts[e]] <- loading)
        posterior.Predicted |> Array.map (Vectors.inner weights), Symmetric.form posterior.Covariance weights
    | ConditionedField.Sparse sparse -> Array.zeroCreate (sparse.Trend.Shift.Length + 1), 0.0

/// The estimate and its standard error over each set of sites, on the Gaussian scale and without offsets.
let at (execution: Execution) (cases: Sites[]) (given: Fit) : Result<(float * float)[], GeostatError> =
    result {
        let! fit = Ensemble.atEstimates execution given
        let among =
            if fit.Likelihood.Engine.IsVecchia then
                Neighbourhood.Nearest 1
            else
                Neighbourhood.Automatic
        let! field =
            ConditionedField.ofFit { KrigingOptions.standard with Neighbourhood = among; Execution = execution } fit

        let estimate (query: Query) =
            let values, variance = smooth field (loadings fit.Problem.Layout query.Centres)
            let rows =
                Matrix.combineRows (Array.create query.Rows.Rows (1.0 / float query.Rows.Rows)) query.Rows
            let means, variances =
                Query.finish
                    fit.Problem.Design
                    field.Trend
                    { query with Rows = rows; Prior = [| 0.0 |]; Offsets = [| 0.0 |] }
                    { Values = Matrix.ofRows values.Length [| values |]; Variance = [| variance |] }
            means[0], sqrt variances[0]

        return! cases |> Require.each (Query.create execution fit.Problem None >> Result.map estimate)
    }
