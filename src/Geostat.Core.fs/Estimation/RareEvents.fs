/// ML for a family whose observations are nearly all zero, or nearly all successes.
///
/// Give each such observation an effect of its own with the variance v, as a nugget or a very short range does. Laplace's
/// approximation then gains about v²ΣW/8 that the likelihood does not, for the curvatures W, and a climb can follow that
/// gain without end. Under REML the trend stays at the joint mode, which costs as much and so cancels it. The search is
/// therefore made under REML, and ML is climbed from its maxima.
[<RequireQualifiedAccess>]
module internal Geostat.Core.RareEvents

/// With more than this share of zeros, the false gain can exceed what the data lose by a false variance.
[<Literal>]
let private Usual = 0.7

/// A climb is following the false gain once REML finds its values this much worse than no surface at all.
[<Literal>]
let private Astray = 3.0

/// Whether a fit has to allow for that gain.
let mislead (options: FitOptions) (problem: Problem) : bool =
    let areUsual (isUsual: int -> bool) =
        let n = problem.Observed.Count
        Vectors.sum n (fun i -> if isUsual i then 1.0 else 0.0) > Usual * float n
    let values = problem.Observed.Response
    options.Search
    && options.MaxIterations > 0
    && problem.Method = Method.Ml
    && problem.Design.Rank > 0
    && problem.Layout.Slots |> Array.exists (fun slot -> slot.IsFree && slot.Role.IsLinear)
    && not problem.Layout.IsJoint
    && problem.Family
       |> Option.exists (fun family ->
           let trials = Sites.trials problem.Observed.Sites
           areUsual (fun i -> values[i] = 0.0)
           || (family.HasTrials && areUsual (fun i -> values[i] = trials[i])))

/// The ML maxima that lie near those of REML. If there are none, the outcome is at REML's best values, and has not
/// converged.
let maximize
    (options: FitOptions)
    (likelihood: Likelihood)
    (problem: Problem)
    : Result<Maximize.Maximization, GeostatError> =
    result {
        let! restricted = Maximize.run (options, Shortcuts.None) likelihood { problem with Method = Method.Reml }
        let objective, guide =
            { Problem = problem; Evaluator = restricted.Prepared.EvaluatorOf problem }, restricted.Objective
        let best = restricted.Maxima.Head.Iterate
        let floor =
            min best.Height (fst (NoSurface.best guide.Problem (problem.Parameterization.Values best.Coordinates)))
            - Astray
        let isPlausible (point: LikelihoodIterate) =
            Objective.near guide Detail.Value point.Coordinates
            |> Result.exists (fun found -> found.Height > floor)
        let climb (start: LikelihoodIterate) =
            Objective.climb
                objective
                { Scoring.options (Maximize.tolerance problem) options.MaxIterations with
                    Continue = fun point _ -> isPlausible point
                }
                start
        let at (top: LocalMaximum) =
            Objective.near objective Detail.Scoring top.Iterate.Coordinates
        let! first = at restricted.Maxima.Head
        let tops =
            first :: List.choose (at >> Result.toOption) restricted.Maxima.Tail
            |> List.map climb
            |> List.filter (fun top ->
                (top.Converged || top.Iterations = options.MaxIterations) && isPlausible top.Iterate)
        return
            { restricted with
                Objective = objective
                Maxima =
                    if tops.IsEmpty then
                        [ { Iterate = first; Converged = false; Iterations = 0 } ]
                    else
                        List.foldBack Search.add tops []
            }
    }

/// A diagnostic of such a fit, with the cause if it has no maximum.
let explain (diagnostic: Diagnostic) : Diagnostic =
    if diagnostic = Diagnostic.NotConverged 0 then
        Diagnostic.NoMaximumOfRareEvents
    else
        diagnostic
