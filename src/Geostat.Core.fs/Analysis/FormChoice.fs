/// How an analysis picks the form of a model in time.
[<RequireQualifiedAccess>]
module internal Geostat.Core.FormChoice

/// The fit in each form that could be fitted, lowest AIC first. All have one engine, so that they can be compared.
let fits (run: AnalysisRun) (likelihood: Likelihood) : Fit list =
    let inForm (form: SpaceTime) =
        Likelihood.withCovariance (Covariance.withForm form likelihood.Covariance) likelihood

    let engine =
        match likelihood.Engine, Likelihood.problem run.Execution (inForm SpaceTime.Separable) with
        | Engine.Auto neighbours, Ok problem -> Engines.chooseDense problem neighbours
        | given, _ -> given

    [ SpaceTime.Separable; SpaceTime.Metric; SpaceTime.ProductSum; SpaceTime.Gneiting ]
    |> List.choose (fun form ->
        run.Attempt(
            AnalysisStep.Form form,
            Fit.maximizeWith run.Options.Fitting { inForm form with Algorithm = engine }
        ))
    |> List.sortBy _.Aic
