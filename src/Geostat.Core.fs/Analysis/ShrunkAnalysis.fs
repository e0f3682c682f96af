/// The analysis of a model whose parameters are all shrunk. Its prior weighs what tests decide for another model, so
/// there is one fit, which has everything: the scale, a second surface and the anisotropy.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ShrunkAnalysis

let private withSecondSurface: Covariance -> Covariance =
    Covariance.mapParts (function
        | Spatial(_, _, geometry) as first -> Sum [ first; Spatial(Free, Exponential, geometry) ]
        | other -> other)

/// The response on the scale that is chosen for it.
let private scaled
    (options: AnalysisOptions)
    (likelihood: Likelihood)
    (problem: Problem)
    : ResponseModel * ScaleChoice =
    let asked = problem.Response
    let choice =
        if asked.HasBoxCox then ScaleChoice.AsGiven else MapModel.scaleChoice options problem
    let response =
        if choice.IsEstimated then
            MapModel.scaleFor options.Fitting.Execution likelihood
        else
            asked
    { response with
        CensorsZeros =
            response.CensorsZeros
            || (response.HasBoxCox && not response.AsScores && options.IsCautious && MapModel.hasManyZeros problem)
    },
    choice

/// `averaging` is what the user asked for, which several responses would otherwise go without.
let run
    (run: AnalysisRun)
    (averaging: PosteriorOptions option)
    (copies: (int * int)[])
    (likelihood: Likelihood)
    : Result<Analysis, GeostatError> =
    let options, fitting = run.Options, run.Options.Fitting

    let attempt (step: AnalysisStep) (change: Fit -> Result<Fit, GeostatError>) (fit: Fit) =
        defaultArg (run.Attempt(step, change fit)) fit

    result {
        let! problem = Likelihood.problem run.Execution likelihood
        let response, choice = scaled options likelihood problem
        let model =
            likelihood.Covariance
            |> (if MapModel.hasRoomForSurface options problem then withSecondSurface else id)
        let! first = Fit.maximizeWith fitting { likelihood with Model = model; Response = response }

        let robust =
            if
                options.LooksForOutliers
                && fitting.MaxIterations > 0
                && response.Distributions |> Array.exists _.Family.IsNone
            then
                attempt AnalysisStep.Outliers (Outliers.downweightWith fitting) first
            else
                first

        let mapped =
            match averaging with
            | Some posterior -> attempt AnalysisStep.Averaging (Posterior.averageWith run.Execution posterior) robust
            | None -> Fit.plugIn robust

        run.Omit Omission.Shrunk
        return
            Analysis
                { FitEvidence.gather run mapped with
                    Choices = { Copies = copies; ScaleChoice = choice; SecondSurfaceGain = None }
                }
    }
