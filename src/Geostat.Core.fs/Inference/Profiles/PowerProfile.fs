/// The profile likelihood of the power of a Box-Cox transform.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PowerProfile

/// The highest likelihood at a power of one response, climbing from the estimates.
let private atPower
    (fit: Fit)
    (prepared: Engines.Prepared)
    (response: int)
    (lambda: float)
    : Result<ProfilePoint, GeostatError> =
    let problem = Problem.atSomePowers [| response |] [| lambda |] fit.Problem
    let outcome: Maximize.Maximization =
        {
            Objective = { Problem = problem; Evaluator = prepared.EvaluatorOf problem }
            Prepared = prepared
            WithPowers = None
            Metric = [||]
            Maxima = []
        }
    match
        BoxCoxFit.climbWith
            (ConstrainedFit.climbOptions problem)
            outcome
            (Array.except [ response ] problem.FreePowers)
            (Objective.locate fit.Problem fit.Results.Values)
    with
    | Some top -> Ok { Value = lambda; LogLikelihood = top.Iterate.Height; Converged = top.Converged }
    | None ->
        Error(
            GeostatError.InvalidParameter(problem.PowerName response, lambda, "the covariance matrix is singular there")
        )

/// The function that gives the profile at a power of one response.
let prepare
    (execution: Execution)
    (response: int)
    (fit: Fit)
    : Result<float -> Result<ProfilePoint, GeostatError>, GeostatError> =
    let lowest, highest = BoxCox.bounds
    Engines.prepare execution fit.Problem fit.NeighbourMetric fit.Likelihood.Engine
    |> Result.map (fun prepared lambda ->
        Require.parameter
            (lambda >= lowest && lambda <= highest)
            (fit.Problem.PowerName response)
            lambda
            $"it must be from {lowest} to {highest}"
        |> Result.bind (fun () -> atPower fit prepared response lambda))

/// The root of the deviance is nearly straight in the power, so a few secant steps find an end to this accuracy.
[<Literal>]
let private Accuracy = 0.005

[<Literal>]
let private MostSteps = 12

/// The interval of an estimated power.
let interval (execution: Execution) (level: float) (response: int) (fit: Fit) : Result<ProfileInterval, GeostatError> =
    let estimate, target, (lowest, highest) =
        fit.Problem.Powers[response], StandardNormal.halfWidth level, fit.Problem.Response.LambdaBounds
    let points =
        ResizeArray [ { Value = estimate; LogLikelihood = fit.Results.LogLikelihood; Converged = fit.Converged } ]
    let rec follow
        (profile: float -> Result<ProfilePoint, GeostatError>)
        (bound: float)
        (steps: int)
        (distance: float)
        =
        let reach = abs (bound - estimate)
        let lambda =
            if distance >= reach then bound else estimate + float (sign (bound - estimate)) * distance
        profile lambda
        |> Result.bind (fun point ->
            points.Add point
            let root = sqrt (max 1e-6 (2.0 * (fit.Results.LogLikelihood - point.LogLikelihood)))
            if lambda = bound && root < target then Ok(IntervalEnd.OnBound bound)
            elif abs (root - target) < Accuracy || steps = 0 then Ok(IntervalEnd.At lambda)
            else follow profile bound (steps - 1) (min distance reach * target / root))
    result {
        let! profile = prepare execution response fit
        let first =
            0.5 * target * defaultArg fit[fit.Problem.PowerName response].StandardError 0.1
        let! lower = follow profile lowest MostSteps first
        let! upper = follow profile highest MostSteps first
        return
            {
                Name = fit.Problem.PowerName response
                Estimate = estimate
                Level = level
                Lower = lower
                Upper = upper
                Cutoff = fit.Results.LogLikelihood - 0.5 * target * target
                Points = points |> Seq.distinctBy _.Value |> Seq.sortBy _.Value |> List.ofSeq
                Warnings = Refit.cautions fit
            }
    }
