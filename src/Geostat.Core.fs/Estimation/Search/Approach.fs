/// The steps between the search and the climb on the likelihood itself, taken on stand-ins that come ever closer to it.
/// A climb from a sample's maximum needs two or three dear evaluations in place of six or more.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Approach

/// A sample of fewer neighbourhoods knows little more than the search did.
[<Literal>]
let private LeastSample = 7000

/// Each sample is this many times the one before it, and the whole this many times the last.
[<Literal>]
let private Growth = 7

/// An exact likelihood of more observations than this is approached by Vecchia's, with this many neighbours.
[<Literal>]
let private LeastExact = 1200

[<Literal>]
let private NearlyExact = 40

/// With more observations than this, choosing neighbours takes so long that their metric is first settled on
/// `MetricSample` of them.
[<Literal>]
let private LeastForMetric = 80_000

[<Literal>]
let private MetricSample = 12_000

/// A climb that takes more steps is crawling along a ridge, and the next will go on with it.
[<Literal>]
let private Steps = 60

/// A top is followed up if it is within this of the best, times the error of the stand-in.
[<Literal>]
let private Margin = 3.0

/// A sample's own top lies half its stride below the true one for each parameter. The climb on it ends when it expects
/// this share of that, since it would go on to fit only the sample's noise.
[<Literal>]
let private ShareOfNoise = 0.2

/// A step no longer than this leaves about `LeftByStep` of the gain that it expects.
[<Literal>]
let private ShortStep = 0.1

[<Literal>]
let private LeftByStep = 0.05

/// Climbs from each start until the gain ahead is below `tolerance`. A short step that would leave less than `slack` is the
/// last, and is not checked. `error` is the log-likelihood that the stand-in's own noise costs in each parameter. Starts
/// that it cannot evaluate are passed on as they are.
let private climb
    (objective: Objective)
    (error: float, tolerance: float, slack: float)
    (starts: float[] list)
    : float[] list =
    let finished (point: LikelihoodIterate) =
        let coordinates, length, gain = Scoring.foresee (Objective.bounded objective) point
        if length < ShortStep && LeftByStep * gain < slack then
            Some { point with Coordinates = coordinates; Height = point.Height + gain }
        else
            None

    let top (start: float[]) =
        let options =
            { Scoring.options tolerance Steps with Continue = fun point _ -> (finished point).IsNone }
        Objective.near objective Detail.Scoring start
        |> Result.toOption
        |> Option.map (Objective.climb objective options >> _.Iterate)
        |> Option.map (fun last -> defaultArg (finished last) last)

    let isSame (a: LikelihoodIterate) (b: LikelihoodIterate) =
        Symmetric.form a.Information (Array.map2 (-) a.Coordinates b.Coordinates) < error

    match List.choose top starts |> List.sortByDescending _.Height with
    | best :: others ->
        best
        :: List.filter
            (fun other -> other.Height > best.Height - Margin * max 1.0 error && not (isSame best other))
            others
        |> List.map _.Coordinates
    | [] -> starts

/// Starts whose anisotropy and pace are good enough to choose a large survey's neighbours by.
let forMetric (execution: Execution) (problem: Problem) (engine: Engine) (starts: float[] list) : float[] list =
    if
        engine.IsVecchia
        && problem.Latent.IsNone
        && problem.Points.Count > LeastForMetric
        && (problem.Layout.Form.IsSome || not problem.Layout.IsIsotropic)
    then
        climb (Surrogate.objective execution problem (Surrogate.sampleOf MetricSample problem)) (1.0, 0.03, 0.0) starts
    else
        starts

/// Starts from ever larger samples of the neighbourhoods of Vecchia's approximation.
let bySamples (execution: Execution) (problem: Problem) (groups: Conditioning[]) (starts: float[] list) : float[] list =
    let rec from (stride: int) =
        if problem.Points.Count / stride < LeastSample || problem.Layout.Effects.Length > 0 then
            starts
        else
            let noise = 0.5 * float (stride * problem.Parameterization.Free.Length)
            from (stride * Growth)
            |> climb
                { Problem = problem; Evaluator = Vecchia.sampled execution stride groups }
                (float stride, ShareOfNoise * noise, noise)

    from Growth

/// Starts for a dense likelihood.
let byNeighbours (execution: Execution) (problem: Problem) (starts: float[] list) : float[] list =
    let isDear =
        Engines.factorizedParts problem |> Array.exists (fun part -> part.Length > LeastExact)

    if
        isDear
        && problem.Latent.IsNone
        && Engines.gainsFromNeighbours problem
        && not (Surrogate.isRugged problem)
    then
        let metric =
            NeighbourMetric.ofValues problem (problem.Parameterization.Values starts.Head)
        let groups = Conditioning.ofSample execution problem.Sample NearlyExact metric
        climb
            { Problem = problem; Evaluator = Engines.vecchia execution problem.Layout groups }
            (0.2, 0.006, 0.0)
            starts
    else
        starts
