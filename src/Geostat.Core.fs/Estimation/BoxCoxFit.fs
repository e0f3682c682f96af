/// Estimating the power of a Box-Cox transform together with the covariance.
[<RequireQualifiedAccess>]
module internal Geostat.Core.BoxCoxFit

/// Differences of the likelihood carry more rounding than its score does, so the climb asks for less.
[<Literal>]
let private LeastTolerance = 1e-6

/// If the power moves this far from where the search was made, another maximum may have overtaken, and a survey of up
/// to `MostSearchedAgain` observations is searched again.
[<Literal>]
let private FarMove = 0.25

[<Literal>]
let private MostSearchedAgain = 500

/// The best power if the observations were independent, which is near enough to search from.
let private firstGuess (problem: Problem) : float =
    let freedom =
        float (problem.Survey.Count - (if problem.Method = Method.Reml then problem.Design.Rank else 0))
    let lowest, highest = problem.Response.LambdaBounds
    let criterion (lambda: float) =
        let trial = Problem.atLambda lambda problem
        trial.LogJacobian - 0.5 * freedom * log trial.Variance
    // A trend or a surface can skew the values by itself, so an extreme power is left for the climb to find.
    Scalar.maximize 0.05 (max lowest -0.5, min highest 1.5) criterion

/// The likelihood at a power, with derivatives in the covariance if they are asked for.
let evaluate (outcome: Maximize.Outcome) (derivatives: bool) (lambda: float) (coordinates: float[]) : Point option =
    let problem = Problem.atLambda lambda outcome.Objective.Problem
    let objective = { Problem = problem; Evaluator = outcome.EvaluatorOf problem }
    Objective.near objective (if derivatives then Detail.Scoring else Detail.Value) coordinates
    |> Result.toOption

/// The standard error of the power, allowing for the covariance parameters that are off their bounds.
let private standardError (outcome: Maximize.Outcome) (top: Point) : float option =
    let k, parameterization =
        top.Coordinates.Length - 1, outcome.Objective.Problem.Parameterization
    ExtraCoordinate.fullInformation (evaluate outcome) top
    |> Option.bind (fun information ->
        let candidates =
            [| 0..k |]
            |> Array.filter (fun j -> j = k || not (Uncertainty.isAtBound parameterization top.Coordinates j))
        let kept, inverse, _ = Uncertainty.invert information candidates
        if Array.tryLast kept = Some k then
            Some(sqrt inverse[kept.Length - 1, kept.Length - 1])
        else
            None)

/// Climbs in the power and the covariance from the best top at one power.
let private climb (options: FitOptions) (outcome: Maximize.Outcome) : Maximize.Outcome * float option =
    let objective, best = outcome.Objective, outcome.Maxima.Head
    let (lowest, highest), inner =
        objective.Problem.Response.LambdaBounds, Objective.bounded objective
    let k = inner.Lower.Length
    let joint =
        {
            Lower = Array.append inner.Lower [| lowest |]
            Upper = Array.append inner.Upper [| highest |]
            ShrinksToZero = fun j -> j < k && inner.ShrinksToZero j
            Evaluate = ExtraCoordinate.evaluate (evaluate outcome)
        }
    match joint.Evaluate(Array.append best.Point.Coordinates [| objective.Problem.Power |]) with
    | None -> { outcome with Maxima = [ { best with Converged = false } ] }, None
    | Some start ->
        let tolerance = max LeastTolerance (Maximize.tolerance objective.Problem)
        let top =
            Scoring.climb joint (Scoring.options tolerance options.MaxIterations) start
        let lambda, own = top.Point.Coordinates[k], Array.init k id
        let problem = Problem.atLambda lambda objective.Problem
        let point =
            { top.Point with
                Coordinates = Array.take k top.Point.Coordinates
                Score = Array.take k top.Point.Score
                Information = Symmetric.select own top.Point.Information
            }
        { outcome with
            Objective = { Problem = problem; Evaluator = outcome.EvaluatorOf problem }
            Maxima = [ { top with Point = point; Iterations = top.Iterations + best.Iterations } ]
        },
        (if lambda > lowest && lambda < highest then standardError outcome top.Point else None)

/// Maximizes a likelihood, in its power as well if it has a free one, and gives that power's standard error.
let maximize
    (options: FitOptions)
    (likelihood: Likelihood)
    (problem: Problem)
    : Result<Maximize.Outcome * float option, GeostatError> =
    let from (lambda: float) =
        Maximize.run options likelihood (Problem.atLambda lambda problem)
        |> Result.map (fun outcome -> if options.MaxIterations = 0 then outcome, None else climb options outcome)
    let height (outcome: Maximize.Outcome, _: float option) = outcome.Maxima.Head.Point.Height
    match problem.Response.Lambda with
    | None
    | Some(Fixed _) -> Maximize.run options likelihood problem |> Result.map (fun outcome -> outcome, None)
    | Some setting ->
        let lowest, highest = problem.Response.LambdaBounds
        let start =
            if setting.IsFree then
                firstGuess problem
            else
                System.Math.Clamp(problem.Power, lowest, highest)
        from start
        |> Result.map (fun first ->
            let lambda = (fst first).Objective.Problem.Power
            let isWorthIt =
                options.Search && abs (lambda - start) > FarMove && problem.Survey.Count <= MostSearchedAgain
            match if isWorthIt then Result.toOption (from lambda) else None with
            | Some second when height second > height first -> second
            | _ -> first)
