/// The profile likelihood of the power of a Box-Cox transform.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PowerProfile

/// The highest likelihood at a power, climbing from the estimates.
let private atPower
    (fit: Fit)
    (evaluatorOf: Problem -> Evaluator)
    (lambda: float)
    : Result<ProfilePoint, GeostatError> =
    let problem = Problem.atLambda lambda fit.Problem
    let objective, start =
        { Problem = problem; Evaluator = evaluatorOf problem }, Objective.locate fit.Problem fit.Results.Values
    Objective.near objective (if start.Length = 0 then Detail.Value else Detail.Scoring) start
    |> Result.map (fun point ->
        let top = Objective.climb objective (ConstrainedFit.climbOptions problem) point
        { Value = lambda; LogLikelihood = top.Point.Height; Converged = top.Converged })

/// The function that gives the profile at a power.
let prepare (execution: Execution) (fit: Fit) : Result<float -> Result<ProfilePoint, GeostatError>, GeostatError> =
    let lowest, highest = BoxCox.bounds
    Engines.prepare execution fit.Problem fit.NeighbourMetric fit.Likelihood.Engine
    |> Result.map (fun evaluatorOf lambda ->
        Require.parameter
            (lambda >= lowest && lambda <= highest)
            BoxCox.Name
            lambda
            $"it must be from {lowest} to {highest}"
        |> Result.bind (fun () -> atPower fit evaluatorOf lambda))

/// The root of the deviance is nearly straight in the power, so a few secant steps find an end to this accuracy.
[<Literal>]
let private Accuracy = 0.005

[<Literal>]
let private MostSteps = 12

/// The interval of an estimated power.
let interval (execution: Execution) (level: float) (fit: Fit) : Result<ProfileInterval, GeostatError> =
    let estimate, target, (lowest, highest) =
        fit.Problem.Power, StandardNormal.halfWidth level, fit.Problem.Response.LambdaBounds
    let points =
        ResizeArray [ { Value = estimate; LogLikelihood = fit.LogLikelihood; Converged = fit.Converged } ]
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
            let root = sqrt (max 1e-6 (2.0 * (fit.LogLikelihood - point.LogLikelihood)))
            if lambda = bound && root < target then Ok(IntervalEnd.OnBound bound)
            elif abs (root - target) < Accuracy || steps = 0 then Ok(IntervalEnd.At lambda)
            else follow profile bound (steps - 1) (min distance reach * target / root))
    result {
        let! profile = prepare execution fit
        let first = 0.5 * target * defaultArg fit.Results.LambdaError 0.1
        let! lower = follow profile lowest MostSteps first
        let! upper = follow profile highest MostSteps first
        return
            {
                Name = BoxCox.Name
                Estimate = estimate
                Level = level
                Lower = lower
                Upper = upper
                Cutoff = fit.LogLikelihood - 0.5 * target * target
                Points = points |> Seq.distinctBy _.Value |> Seq.sortBy _.Value |> List.ofSeq
                Warnings = Refit.cautions fit
            }
    }
