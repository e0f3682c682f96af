/// The mode of the posterior of a model whose parameters are all shrunk. The prior smooths the likelihood's lesser
/// maxima away, so there is no search. A large survey starts from the mode of a sample of itself.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ShrunkFit

/// A survey of more observations than this starts from a sample.
[<Literal>]
let private LeastSampled = 1000

/// The sample is this share of it, and at most `LargestSample`.
[<Literal>]
let private SampleShare = 0.33

[<Literal>]
let private LargestSample = 4000

/// Beyond this many observations, a Box-Cox power stays at the sample's estimate. Each step would cost three times as
/// much, for a change in its third digit.
[<Literal>]
let private MostForPowers = 20_000

/// A start needs only to be near.
[<Literal>]
let private StartTolerance = 1.0

/// A climb ends when less than this is left to gain. Over a hundred parameters, that is a small part of a standard error
/// in each, or else a negligible part of the log-likelihood of an observation.
let private tolerance (problem: Problem) : float =
    max 0.1 (float problem.Survey.Count / 20_000.0)

let private climb
    (options: FitOptions, tolerance: float)
    (likelihood: Likelihood)
    (problem: Problem, powers: int[])
    (start: float[])
    : Result<Maximize.Maximization * Lazy<float option[]>, GeostatError> =
    let metric =
        Likelihood.pinnedMetric problem likelihood
        |> Option.defaultWith (fun () -> NeighbourMetric.ofValues problem (problem.Parameterization.Values start))

    let proceed (_: LikelihoodIterate) (ahead: float) =
        Execution.report "Maximizing the likelihood" (1.0 / (1.0 + 0.3 * log (ahead / tolerance))) options.Execution
        true

    let plan =
        { Scoring.options tolerance options.MaxIterations with Continue = proceed }

    result {
        let! prepared = Engines.prepare options.Execution problem metric likelihood.Engine
        let ready: Maximize.Maximization =
            {
                Objective = { Problem = problem; Evaluator = prepared.EvaluatorOf problem }
                Prepared = prepared
                WithPowers = None
                Metric = metric
                Maxima = []
            }
        match if powers.Length = 0 then None else BoxCoxFit.climbWith plan ready powers start with
        | Some top -> return BoxCoxFit.atTop ready top
        | None ->
            let! first = Objective.near ready.Objective Detail.Scoring start
            return { ready with Maxima = [ Objective.climb ready.Objective plan first ] }, lazy [||]
    }

/// The problem at the powers to start from, and the coordinates. A sample that cannot be fitted leaves the prior's.
let rec private startOf (options: FitOptions) (likelihood: Likelihood) (problem: Problem) : Problem * float[] =
    let guessed =
        Problem.atSomePowers problem.FreePowers (BoxCoxFit.startingPowers problem) problem

    let ofSample () =
        let kept =
            Surrogate.positions (min LargestSample (int (SampleShare * float problem.Survey.Count))) problem
        let smaller =
            { likelihood with
                Data = Survey.select kept likelihood.Survey
                Model = problem.Layout.Model
                Response = ResponseModel.select kept likelihood.Response
                Metric = None
            }
        Likelihood.problem options.Execution smaller
        |> Result.toOption
        |> Option.filter (fun own -> own.Parameterization.Free = problem.Parameterization.Free)
        |> Option.bind (fun own ->
            let ready, start = startOf options smaller own
            climb (options, StartTolerance) smaller (ready, ready.FreePowers) start |> Result.toOption)

    let isWorthIt =
        problem.Survey.Count > LeastSampled
        && not (problem.Layout.Slots |> Array.exists _.Setting.IsStartAt)

    match if isWorthIt then ofSample () else None with
    | Some(found, _) -> Problem.atPowers found.Objective.Problem.Powers problem, found.Maxima.Head.Iterate.Coordinates
    | None -> guessed, Shrinkage.start guessed

/// The mode, and the standard errors of any powers that it was found in.
let maximize
    (options: FitOptions)
    (likelihood: Likelihood)
    (problem: Problem)
    : Result<Maximize.Maximization * float option[], GeostatError> =
    let ready, start = startOf options likelihood problem
    let powers =
        if problem.Survey.Count > MostForPowers then [||] else problem.FreePowers
    climb (options, tolerance problem) likelihood (ready, powers) start
    |> Result.map (fun (outcome, errors) -> outcome, errors.Value)
