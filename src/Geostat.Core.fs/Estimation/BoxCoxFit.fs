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

/// A first guess of a power is found to within this.
[<Literal>]
let private Resolution = 0.05

/// The best power of a response if its observations were independent, which is near enough to search from.
let private firstGuess (problem: Problem) (response: int) : float =
    let lost =
        if problem.Method = Method.Reml then problem.Design.Rank / problem.Variances.Length else 0
    let freedom, (lowest, highest) =
        float ((Survey.positions response problem.Survey).Length - lost), problem.Response.LambdaBounds
    let criterion (lambda: float) =
        let trial = Problem.atSomePowers [| response |] [| lambda |] problem
        trial.LogJacobianOf response - 0.5 * freedom * log trial.Variances[response]
    // A trend or a surface can skew the values by itself, so an extreme power is left for the climb to find.
    let low, high = max lowest -0.5, min highest 1.5
    let found = Scalar.maximize Resolution (low, high) criterion
    // That search never ends on a bound, where a power often does.
    found :: List.filter (fun bound -> abs (bound - found) < Resolution) [ low; high ]
    |> List.maxBy criterion

/// The likelihood at powers of some responses, with derivatives in the covariance if they are asked for.
let atPowers
    (problem: Problem, evaluatorOf: Problem -> Evaluator)
    (responses: int[])
    : ExtraCoordinates.Evaluate<GaussianState> =
    fun derivatives powers coordinates ->
        let moved = Problem.atSomePowers responses powers problem
        Objective.near
            { Problem = moved; Evaluator = evaluatorOf moved }
            (if derivatives then Detail.Scoring else Detail.Value)
            coordinates
        |> Result.toOption

let private evaluate (outcome: Maximize.Maximization) : int[] -> ExtraCoordinates.Evaluate<GaussianState> =
    atPowers (outcome.Objective.Problem, outcome.Prepared.EvaluatorOf)

let private climbBy
    (evaluate: ExtraCoordinates.Evaluate<GaussianState>)
    (options: ClimbOptions<GaussianState>)
    (outcome: Maximize.Maximization)
    (responses: int[])
    (start: float[])
    : LocalMaximum option =
    let problem, inner = outcome.Objective.Problem, Objective.bounded outcome.Objective
    let lowest, highest = problem.Response.LambdaBounds
    let joint =
        {
            Lower = Array.append inner.Lower (Array.create responses.Length lowest)
            Upper = Array.append inner.Upper (Array.create responses.Length highest)
            ShrinksToZero = fun j -> j < start.Length && inner.ShrinksToZero j
            Evaluate = ExtraCoordinates.evaluate responses.Length evaluate
        }
    joint.Evaluate(Array.append start (Vectors.pick responses problem.Powers))
    |> Option.map (fun point ->
        Scoring.climb
            joint
            { options with
                Tolerance = max LeastTolerance options.Tolerance
                IsSteady = Objective.isSteady problem point
            }
            point)

/// Climbs in the powers of some responses and in the covariance, whose coordinates come first.
let climbWith
    (options: ClimbOptions<GaussianState>)
    (outcome: Maximize.Maximization)
    (responses: int[])
    (start: float[])
    : LocalMaximum option =
    climbBy (evaluate outcome responses) options outcome responses start

/// The standard error of each response's power, allowing for all parameters that are off their bounds.
let private standardErrorsAt (outcome: Maximize.Maximization) (top: LikelihoodIterate) : float option[] =
    let problem = outcome.Objective.Problem
    let free, k, (lowest, highest) =
        problem.FreePowers, problem.Parameterization.Free.Length, problem.Response.LambdaBounds
    let isInside (j: int) =
        if j < k then
            not (Uncertainty.isAtBound problem.Parameterization top.Coordinates j)
        else
            // The draws of a shrunk model need the spread of a power that is on its bound too.
            problem.Layout.IsShrunk || (top.Coordinates[j] > lowest && top.Coordinates[j] < highest)
    let errors, candidates =
        Array.create problem.Variances.Length None, Array.init top.Coordinates.Length id |> Array.filter isInside
    if Array.exists (fun j -> j >= k) candidates then
        for information in Option.toList (ExtraCoordinates.fullInformation free.Length (evaluate outcome free) top) do
            let kept, inverse, _ = Uncertainty.invert information candidates
            for at, j in Array.indexed kept do
                if j >= k then
                    errors[free[j - k]] <- Some(sqrt inverse[at, at])
    errors

/// The outcome at the top of a climb in all of its free powers too, and their standard errors when they are needed.
let atTop (outcome: Maximize.Maximization) (top: LocalMaximum) : Maximize.Maximization * Lazy<float option[]> =
    let first = outcome.Objective.Problem
    let own, powers =
        Array.splitAt first.Parameterization.Free.Length top.Iterate.Coordinates
    let problem = Problem.atSomePowers first.FreePowers powers first

    let point =
        { top.Iterate with
            Coordinates = own
            Score = Array.take own.Length top.Iterate.Score
            Information = Symmetric.select (Array.init own.Length id) top.Iterate.Information
        }

    { outcome with
        Objective = { Problem = problem; Evaluator = outcome.Prepared.EvaluatorOf problem }
        Maxima = [ { top with Iterate = point } ]
        WithPowers = Some top.Iterate
    },
    lazy (standardErrorsAt outcome top.Iterate)

/// Climbs in the powers and the covariance from the best top at some powers.
let private climb
    (options: FitOptions)
    (outcome: Maximize.Maximization)
    : Maximize.Maximization * Lazy<float option[]> =
    let first, best = outcome.Objective.Problem, outcome.Maxima.Head

    let unlessKnown (derivatives: bool) (powers: float[]) (coordinates: float[]) =
        if coordinates = best.Iterate.Coordinates && powers = Vectors.pick first.FreePowers first.Powers then
            Some best.Iterate
        else
            evaluate outcome first.FreePowers derivatives powers coordinates
    match
        climbBy
            unlessKnown
            (Scoring.options (Maximize.tolerance first) options.MaxIterations)
            outcome
            first.FreePowers
            best.Iterate.Coordinates
    with
    | None -> { outcome with Maxima = [ { best with Converged = false } ] }, lazy [||]
    | Some top -> atTop outcome { top with Iterations = top.Iterations + best.Iterations }

/// Where each free power starts.
let startingPowers (problem: Problem) : float[] =
    let lowest, highest = problem.Response.LambdaBounds
    problem.FreePowers
    |> Array.map (fun response ->
        if problem.Response.Power response = Some Free then
            firstGuess problem response
        else
            System.Math.Clamp(problem.Powers[response], lowest, highest))

/// Maximizes a likelihood, in its powers as well if any is free, and gives their standard errors.
let maximize
    (options: FitOptions, shortcuts: Shortcuts)
    (likelihood: Likelihood)
    (problem: Problem)
    : Result<Maximize.Maximization * float option[], GeostatError> =
    let free = problem.FreePowers

    let from (powers: float[]) =
        let lowest, highest = problem.Response.LambdaBounds
        // The maximum moves with the powers, so a dear climb at their first values need only come near it.
        let willMove =
            likelihood.Engine.IsVecchia
            && options.MaxIterations > 0
            && powers |> Array.exists (fun power -> power > lowest && power < highest)
        let first = if willMove then { shortcuts with Needed = infinity } else shortcuts
        Maximize.run (options, first) likelihood (Problem.atSomePowers free powers problem)
        |> Result.map (fun outcome ->
            if options.MaxIterations = 0 || free.Length = 0 then
                outcome, lazy [||]
            else
                climb options outcome)
    let height (outcome: Maximize.Maximization, _: Lazy<float option[]>) = outcome.Maxima.Head.Iterate.Height
    let start = startingPowers problem
    from start
    |> Result.map (fun first ->
        let powers = Vectors.pick free (fst first).Objective.Problem.Powers
        let isWorthIt =
            options.Search
            && Array.exists2 (fun a b -> abs (a - b) > FarMove) powers start
            && problem.Survey.Count <= MostSearchedAgain
        match if isWorthIt then Result.toOption (from powers) else None with
        | Some second when height second > height first -> second
        | _ -> first)
    |> Result.map (fun (outcome, errors) -> outcome, errors.Value)
