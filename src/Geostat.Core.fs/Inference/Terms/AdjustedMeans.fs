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
        /// Two-sided, and adjusted for the number of pairs as in Tukey's method.
        PValue: float
        /// The method's textbook p-value for this pair alone.
        UnadjustedPValue: float
    }

/// The means of a factor's levels, on an equal footing.
type AdjustedMeans =
    {
        /// One for each level, in sorted order.
        Means: LevelEstimate list
        /// One for each pair of levels.
        Differences: MeanDifference list
        /// What a user should know before relying on them.
        Warnings: string list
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

    /// The function that gives the t of the difference between two levels.
    let private ratios (levels: Small) (coefficients: Coefficients) : int * int -> float =
        let means =
            levels * MathNet.Numerics.LinearAlgebra.CreateVector.Dense coefficients.Estimates
        let v = Small.sandwich levels coefficients.Dispersion * coefficients.Unbiasing
        fun (a, b) -> abs (means[b] - means[a]) / sqrt (v[a, a] + v[b, b] - 2.0 * v[a, b])

    /// The differences with p-values from the largest t of each replicate (Westfall and Young 1993), where Tukey's
    /// distribution cannot be relied on; and any warning.
    let private calibrated
        (options: RatioOptions, method: TermMethod, factor: string)
        (fit: Fit)
        (rows: float[][], pairs: (int * int)[], tukey: float -> float -> float)
        (differences: MeanDifference[])
        : Result<MeanDifference[] * string list, GeostatError> =
        match TrendBootstrap.rule options fit (differences |> Array.fold (fun most d -> max most d.PValue) 0.0) with
        | None -> Ok(differences, [])
        | Some rule ->
            // Less the first level, so that the arbitrary level of an intrinsic surface drops out.
            let contrasts = rows |> Array.map (fun row -> Array.map2 (-) row rows[0])
            let levels, all = Small.ofRows contrasts, Hypothesis.orthonormal contrasts[1..]
            let least (found: Coefficients) =
                tukey (Hypothesis.freedom found all) (pairs |> Seq.map (ratios levels found) |> Seq.max)
            TrendBootstrap.prepare options rule method factor least fit
            |> Result.map (fun (observed, pValue) ->
                let simulated =
                    pairs |> Array.map (ratios levels observed >> tukey (Hypothesis.freedom observed all) >> pValue)
                if Array.contains None simulated then
                    differences, [ Bootstrap.Failed ]
                else
                    (differences, simulated) ||> Array.map2 (fun d p -> { d with PValue = fst (Option.get p) }), [])

    /// The means and their differences. With no method, it is Kenward and Roger's where that applies.
    let ofFactorUsing
        (options: RatioOptions)
        (method: TermMethod option)
        (factor: string)
        (fit: Fit)
        : Result<AdjustedMeans, GeostatError> =
        let execution, method =
            options.Execution, defaultArg method (Hypothesis.bestMethod fit)
        result {
            do! RatioOptions.check options
            let! levels = levelsOf fit factor
            let! rows = combinations fit factor levels.Length
            let! coefficients = Hypothesis.coefficients execution method fit
            let tukey = StudentizedRange.pValue levels.Length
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
                |> Result.map (fun () ->
                    let contrast, estimate =
                        Small.ofRows [| row |], Vectors.inner row coefficients.Estimates
                    let test = Hypothesis.test coefficients name contrast
                    let freedom =
                        test.DenominatorDegreesOfFreedom
                        |> Option.defaultWith (fun () -> Hypothesis.freedom coefficients contrast)
                    {
                        Level = levels[level]
                        Baseline = levels[baseline]
                        Estimate = estimate
                        StandardError = error
                        DegreesOfFreedom = test.DenominatorDegreesOfFreedom
                        PValue = tukey freedom (estimate / error / sqrt coefficients.Unbiasing)
                        UnadjustedPValue = test.AsymptoticPValue
                    })
            let pairs =
                List.allPairs [ 0 .. levels.Length - 1 ] [ 0 .. levels.Length - 1 ]
                |> List.filter (fun (a, b) -> a < b)
                |> Array.ofList
            let! differences = Workers.init execution pairs.Length (fun i -> difference pairs[i]) |> Require.each id
            let! differences, warnings = calibrated (options, method, factor) fit (rows, pairs, tukey) differences
            return
                {
                    Means = Array.map2 mean levels rows |> List.ofArray
                    Differences = List.ofArray differences
                    Warnings = warnings
                }
        }

    /// The means and their differences, with the standard errors of a method.
    let ofFactorWith
        (execution: Execution)
        (method: TermMethod)
        (factor: string)
        (fit: Fit)
        : Result<AdjustedMeans, GeostatError> =
        ofFactorUsing { RatioOptions.standard with Execution = execution } (Some method) factor fit

    /// The means and their differences, by Kenward and Roger's method where that applies and otherwise by Wald's.
    let ofFactor (factor: string) (fit: Fit) : Result<AdjustedMeans, GeostatError> =
        ofFactorUsing RatioOptions.standard None factor fit
