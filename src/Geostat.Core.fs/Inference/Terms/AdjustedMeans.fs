namespace Geostat.Core

/// An estimate for one level of a factor: an adjusted mean, or a predicted random effect.
type LevelEstimate =
    {
        /// The level.
        Level: string
        /// The estimate, on the model's scale.
        Estimate: float
        /// The root of its mean squared error. None if it includes the level of an intrinsic surface.
        StandardError: float option
    }

/// The difference between the adjusted means of two levels.
type MeanDifference =
    {
        /// The later level.
        Level: string
        /// The earlier level, whose mean is subtracted.
        Baseline: string
        /// The difference.
        Estimate: float
        /// Its standard error.
        StandardError: float
        /// Kenward and Roger's, if that method was used.
        DegreesOfFreedom: float option
        /// Two-sided, with no allowance for the number of comparisons.
        PValue: float
    }

/// The means of a factor's levels, on an equal footing.
type AdjustedMeans =
    {
        /// One for each level, in sorted order.
        Means: LevelEstimate list
        /// One for each pair of levels.
        Differences: MeanDifference list
    }

/// <summary>
/// The trend at each level of a factor, averaged over the sites' covariates and equally over other factors' levels.
/// </summary>
/// <example><code>
/// let bySoil = likelihood |> Likelihood.withTrend (Trend.ofTerms [ Term.Factor "soil" ]) |> Fit.maximize |> orFail
/// let differences = (bySoil |> AdjustedMeans.ofFactor "soil" |> orFail).Differences
/// </code></example>
[<RequireQualifiedAccess>]
module AdjustedMeans =
    /// Pairs grow with the square of this.
    [<Literal>]
    let private MostLevels = 1000

    /// The mean over the sites of a column without its indicators.
    let private numericMean
        (design: Design)
        (sites: Sites)
        (axes: float[][])
        (column: Column)
        : Result<float, GeostatError> =
        let product = Matrix.init 1 sites.Count (fun _ _ -> 1.0)
        let numeric = column.Factors |> List.filter (_.IsIndicator >> not)
        if numeric.IsEmpty then
            Ok 1.0
        elif design.Spec.IsCentred && numeric = column.Factors then
            Ok 0.0
        else
            numeric
            |> Require.all (Columns.multiplyBy sites axes Map.empty product 0)
            |> Result.map (fun () -> Array.average (Matrix.row 0 product))

    /// For each level, the combination of the orthonormal columns' coefficients that is its mean.
    let private combinations (fit: Fit) (factor: string) (levels: int) : Result<float[][], GeostatError> =
        let design, sites = fit.Problem.Design, fit.Likelihood.Survey.Sites
        let weight (level: int) (columnFactor: ColumnFactor) =
            match columnFactor with
            | ColumnFactor.Indicator(name, code) when name = factor -> if code = level then 1.0 else 0.0
            | ColumnFactor.Indicator(name, _) -> 1.0 / float design.Spec.Levels[name].Length
            | _ -> 1.0
        let centred (means: float[]) (level: int) (j: int) =
            let factors = design.Columns[j].Factors
            let centre = if factors |> List.exists _.IsIndicator then design.Means[j] else 0.0
            List.fold (fun product columnFactor -> product * weight level columnFactor) means[j] factors
            - centre
        design.Columns
        |> Require.each (numericMean design sites (Frame.unwrapped design.Spec.Frame sites))
        |> Result.map (fun means ->
            let rows = Matrix.init levels design.Rank (centred means)
            Triangular.solveLower Execution.single design.Scaling rows
            Matrix.toRows rows)

    let private levelsOf (fit: Fit) (factor: string) : Result<string[], GeostatError> =
        let factors = fit.Problem.Design.Spec.Levels
        match factors.TryFind factor with
        | Some levels when levels.Length > MostLevels ->
            Error(
                GeostatError.Unsuitable(
                    $"'{factor}' has {levels.Length} levels, too many to compare in pairs.",
                    "Make it a random effect."
                )
            )
        | Some levels -> Ok levels
        | None ->
            Error(
                GeostatError.Unsuitable(
                    $"'{factor}' is not a factor of the trend, whose factors are: {Text.list factors.Keys}.",
                    "Add it to the trend as a factor."
                )
            )

    /// The means and their differences, with the standard errors and p-values of a method.
    let ofFactorWith
        (execution: Execution)
        (method: TermMethod)
        (factor: string)
        (fit: Fit)
        : Result<AdjustedMeans, GeostatError> =
        result {
            let! levels = levelsOf fit factor
            let! rows = combinations fit factor levels.Length
            let! coefficients = Hypothesis.coefficients execution method fit
            let hasVariance = Hypothesis.hasVariance fit.Problem
            let mean (level: string) (row: float[]) : LevelEstimate =
                {
                    Level = level
                    Estimate = Vectors.inner row coefficients.Estimates
                    StandardError = if hasVariance row then Some(Hypothesis.standardError coefficients row) else None
                }
            let difference (baseline: int, level: int) =
                execution.Cancellation.ThrowIfCancellationRequested()
                let row, name =
                    Array.map2 (-) rows[level] rows[baseline], levels[level] + " - " + levels[baseline]
                let error = Hypothesis.standardError coefficients row
                Require.that (hasVariance row && error > 0.0) (fun () ->
                    GeostatError.Unsuitable(
                        $"The difference {name} of '{factor}' cannot be estimated in this model.",
                        "Give the factor a term of its own, and the surface a sill."
                    ))
                |> Result.bind (fun () -> Hypothesis.test coefficients name [| row |])
                |> Result.map (fun test ->
                    {
                        Level = levels[level]
                        Baseline = levels[baseline]
                        Estimate = Vectors.inner row coefficients.Estimates
                        StandardError = error
                        DegreesOfFreedom = test.DenominatorDegreesOfFreedom
                        PValue = test.PValue
                    })
            let pairs =
                List.allPairs [ 0 .. levels.Length - 1 ] [ 0 .. levels.Length - 1 ]
                |> List.filter (fun (a, b) -> a < b)
                |> Array.ofList
            let! differences = Workers.init execution pairs.Length (fun i -> difference pairs[i]) |> Require.each id
            return
                {
                    Means = Array.map2 mean levels rows |> List.ofArray
                    Differences = List.ofArray differences
                }
        }

    /// The means and their differences, with the covariance parameters taken as known.
    let ofFactor (factor: string) (fit: Fit) : Result<AdjustedMeans, GeostatError> =
        ofFactorWith Execution.standard TermMethod.Wald factor fit
