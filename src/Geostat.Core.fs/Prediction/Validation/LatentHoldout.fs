/// Predicting the observations of a latent likelihood without themselves. The approximation already holds what the
/// others say of each one, which Vehtari et al. (2016) found to be as good as leaving it out.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LatentHoldout

/// A member's prediction of each observation of the response in focus, from the others.
let private cavities (own: Fit) : Kriged =
    let problem, model = own.Problem, own.Results.Mode.Value.Model
    let residuals, observed = problem.Design.Residuals, problem.Observed
    let means, variances =
        WorkingModel.fit model WorkingModel.Precise residuals
        |> WorkingModel.cavities model (WorkingModel.signalVariances model true)
    let errors = ResponseModel.knownErrors problem.Transforms observed
    // One that alone determines a term of the trend keeps its own value, and is not scored.
    for i in 0 .. means.Length - 1 do
        if (Estimability.lostWith problem.Design [| i |]).Length > 0 then
            means[i] <- residuals[i]
            variances[i] <- 1.0
    {
        Means = Vectors.init means.Length (fun i -> problem.Survey.Response[i] - residuals[i] + means[i])
        SignalVariances = variances
        NoiseVariances =
            Vectors.init means.Length (fun i ->
                model.Nuggets[i] + (if errors.Length = 0 then 0.0 else errors[i] * errors[i]))
    }
        .At(Survey.focused observed)

/// The function that gives the log density of an observation under one member's part of its prediction.
let private logDensities (observed: Survey) (own: Fit) : int -> MixturePart -> float =
    match own.Problem.Family with
    | Some family ->
        let law, trials =
            own.Problem.Law(own.Kernel, own.Problem.Survey.Focus).Value, Sites.trials observed.Sites
        fun i part ->
            PredictiveLaw.logDensity
                observed.Response[i]
                {
                    Family = family
                    Law = law
                    Trials = trials[i]
                    Centre = part.Location
                    Deviation = part.Width
                    Chance = 1.0
                }
    | None -> fun i part -> Mixture.logChance (Survey.bounds observed i) [| { part with Weight = 1.0 } |]

/// Each observation from all the others. A posterior is reweighted to that of the others.
let oneOut (execution: Execution) (ensemble: Ensemble) (fit: Fit) : Predictions =
    let survey, fits =
        Survey.alone fit.Problem.Survey, ensemble.Members |> Array.map _.Fit
    let kriged, densities =
        Ensemble.map execution fits (fun _ -> cavities),
        Array.map (logDensities (Survey.alone fit.Problem.Observed)) fits
    let unseen (i: int) =
        let parts = Ensemble.mixture ensemble kriged false i
        let heights = Array.map2 (fun density part -> density i part) densities parts
        (parts, heights)
        ||> Array.map2 (fun part height -> { part with Weight = exp (Array.min heights - height) })
        |> Mixture.withCappedWeights
    if fits.Length = 1 then
        Ensemble.predictions execution ensemble survey.Sites false kriged
    else
        Predictions.ofMixtures
            execution
            survey.Scale
            survey.Sites
            (Array.get (Predictions.forTargets execution survey.Count unseen))
        |> Ensemble.withLaws execution ensemble

/// A fit's parameters, transform and draws with only some of its observations. Its pseudo-data and its trend are found
/// again when it predicts.
let withOnly (draws: ParameterDraw[]) (execution: Execution) (fit: Fit) (kept: int[]) : Result<Fit, GeostatError> =
    let likelihood =
        { Estimability.withOnly kept fit.Likelihood with
            Response = ResponseModel.select kept fit.Likelihood.Response
        }
    result {
        let! own = Likelihood.problem execution likelihood
        do!
            Require.suitable
                (own.Layout.Slots.Length = fit.Problem.Layout.Slots.Length)
                "It holds a whole group that has parameters of its own."
                "Merge small groups, or use more folds."
        // The variances are on the scale of the whole fit's transform, whose shift and origin come from all of the data.
        let problem =
            if own.Response.HasBoxCox then
                Problem.withResponse own.Response fit.Problem.Transforms own
            else
                own
        // A fold with every limit in it leaves a Gaussian problem, which is still kriged as a latent one.
        let latent =
            problem.Latent
            |> Option.orElseWith (fun () -> Some(LatentSites.ofPoints problem.Layout problem.Points))
        return Fit(likelihood, { problem with Latent = latent }, { fit.Results with Allowance = Allowance.Drawn draws })
    }
