/// Simulated p-values for hypotheses about the trend.
[<RequireQualifiedAccess>]
module internal Geostat.Core.TrendBootstrap

/// How to simulate for a term with this F-test p-value, if that is needed. The F test is exact, or nearly so, where the
/// covariance is known or is that of a REML fit with no surface.
let rule (options: RatioOptions) (fit: Fit) : float -> StoppingRule option =
    let problem = fit.Problem
    let isExact =
        problem.Latent.IsNone
        && (problem.Parameterization.Free.Length = 0
            || (problem.Layout.Surfaces.Length = 0 && problem.Method = Method.Reml))
    Bootstrap.rule options fit (lazy (isExact || Bootstrap.isLarge options.Execution fit))

/// A fit without a term, or the fit itself where that cannot be had. Replicates of the first hold the level better,
/// as a slope that is really a chance feature of the surface then stays in the surface.
let private without (execution: Execution) (term: string) (fit: Fit) : Fit =
    match fit.Likelihood.Trend with
    | Regression(intercept, terms) when terms |> List.exists (Trend.label >> (=) term) ->
        Likelihood.withTrend (Regression(intercept, terms |> List.filter (Trend.label >> (<>) term))) fit.Likelihood
        |> Likelihood.restricted
        |> Replicates.climb execution fit.Problem.Layout [ None ]
        |> Result.defaultValue fit
    | _ -> fit

/// The trend of one fit, as coefficients of the orthonormal columns of another whose trend contains it.
let private within (outer: Fit) (inner: Fit) : float[] =
    let trend = Array.zeroCreate inner.Problem.Survey.Count
    Hypothesis.estimates inner
    |> Array.iteri (fun j amount ->
        Vectors.addScaled amount (Matrix.row j inner.Problem.Design.Data) 0 trend 0 trend.Length)
    WorkingModel.project outer.Problem.Design trend

/// The coefficients of a quick fit of the data, and the function that turns a statistic of those into a simulated
/// p-value. The data and the replicates are fitted in just the same way, so that neither is favoured. That is by
/// REML, as ML's ranges are too short. The errors of a replicate's coefficients are from the truth that it was drawn with.
let prepare
    (options: RatioOptions)
    (rule: StoppingRule)
    (method: TermMethod)
    (term: string)
    (statisticOf: Coefficients -> float)
    (fit: Fit)
    : Result<Coefficients * (float -> (float * int) option), GeostatError> =
    let quiet = Execution.quiet options.Execution
    result {
        let! plain = Replicates.atKnownPower quiet fit
        let coefficients (execution: Execution) (survey: Survey) =
            Replicates.likelihoodOf plain survey
            |> Likelihood.restricted
            |> Replicates.climb execution plain.Problem.Layout [ None ]
            |> Result.bind (Hypothesis.coefficients execution method)
        let source = without quiet term plain
        let truth = within plain source
        let replicate (execution: Execution) (survey: Survey) =
            coefficients execution survey
            |> Result.map (fun found -> statisticOf { found with Estimates = Array.map2 (-) found.Estimates truth })
        let! observed =
            match coefficients quiet plain.Likelihood.Survey with
            | Error _ -> Hypothesis.coefficients quiet method plain
            | found -> found
        let! simulated = Bootstrap.statistics options rule source replicate
        return observed, Bootstrap.pValue rule simulated
    }
