/// The fit of one likelihood: its maximum, standard errors and diagnostics.
[<RequireQualifiedAccess>]
module internal Geostat.Core.SingleFit

/// A latent likelihood's curvature is taken over this share of a standard error, and at most `LongestStep`.
[<Literal>]
let private CurvatureStep = 0.3

[<Literal>]
let private LongestStep = 0.02

/// The observed information of a latent likelihood, from differences of its score. That of the pseudo-data only
/// guides the climb, and stays where this is not positive definite, as away from a maximum.
let private observed (objective: Objective) (point: LikelihoodIterate) : LikelihoodIterate =
    let parameterization, at = objective.Problem.Parameterization, point.Coordinates
    let inside =
        Array.init at.Length id |> Array.filter (Uncertainty.isAtBound parameterization at >> not)
    let fall (k: int) =
        let size = min LongestStep (CurvatureStep / sqrt point.Information[k, k])
        let step = if at[k] + size > parameterization.Upper[k] then -size else size
        Objective.at objective Detail.Scoring (Array.updateAt k (at[k] + step) at)
        |> Result.map (fun moved -> inside |> Array.map (fun j -> (point.Score[j] - moved.Score[j]) / step))
    let curvature (falls: float[][]) =
        Matrix.init inside.Length inside.Length (fun i j -> 0.5 * (falls[i][j] + falls[j][i]))
    match inside |> Require.each fall |> Result.map curvature with
    | Ok found when (Symmetric.factor found).IsSome ->
        let information = Matrix.copy point.Information
        inside
        |> Array.iteri (fun i k -> inside |> Array.iteri (fun j l -> information[k, l] <- found[i, j]))
        { point with Information = information }
    | _ -> point

/// The top with the information that was asked for.
let private informed
    (options: FitOptions)
    (engine: Engine)
    (outcome: Maximize.Maximization)
    : Result<LikelihoodIterate, GeostatError> =
    let point = outcome.Maxima.Head.Iterate
    match point.State.Kind with
    | _ when point.Score.Length = 0 || outcome.Objective.Problem.Layout.IsShrunk -> Ok point
    | _ when outcome.Objective.Problem.Latent.IsSome -> Ok(observed outcome.Objective point)
    | kind when engine.IsSpectral || kind.IsRough || (options.Information.IsExpected && kind.IsAverage) ->
        Objective.at outcome.Objective Detail.Expected point.Coordinates
    | _ -> Ok point

let private effectOfPenalty (problem: Problem) (point: LikelihoodIterate) : PenaltyEffect option =
    let parameterization, at = problem.Parameterization, point.Coordinates
    let effect (terms: PenaltyTerms) =
        let kept, inverse, _ =
            Array.init point.Score.Length id
            |> Array.filter (Uncertainty.isAtBound parameterization at >> not)
            |> Uncertainty.invert point.Information
        let own = Symmetric.select kept terms.AddedInformation
        {
            Amount = terms.Added
            Shrinkage = Vectors.sum kept.Length (fun i -> Vectors.inner (Matrix.row i inverse) (Matrix.row i own))
        }
    if not problem.IsPenalized then
        None
    else
        Penalty.terms problem parameterization at |> Result.toOption |> Option.map effect

/// What a maximum gives by itself, and the groups of parameters that it cannot tell apart.
let private atMaximum (problem: Problem) (maximum: LocalMaximum) : FitResults * int[] list =
    let point = maximum.Iterate
    let parameterization, derivatives, p =
        problem.Parameterization, point.State.Summary.Derivatives, problem.Design.Rank
    let uncertainty, groups =
        Uncertainty.ofInformation problem point.Coordinates point.Information (derivatives |> Option.bind _.Variability)
    let bound =
        Array.init parameterization.Free.Length id
        |> Array.filter (Uncertainty.isAtBound parameterization point.Coordinates)
        |> Array.map (fun k -> parameterization.Free[k])
        |> Array.except (ParameterLayout.moot problem.Layout (parameterization.Values point.Coordinates))

    {
        Values = ParameterLayout.tidy problem.Layout (parameterization.Values point.Coordinates)
        AtBound = Array.init problem.Layout.Slots.Length (fun i -> Array.contains i bound)
        Uncertainty = uncertainty
        Information =
            if problem.Latent.IsNone && point.State.Kind.IsExpected then
                Information.Expected
            else
                Information.Average
        Trend =
            {
                Shift = point.State.Gls.Coefficients
                Covariance = Matrix.init p p (fun i j -> point.State.Scale * point.State.Gls.Covariance[i, j])
            }
        LogLikelihood = point.Height
        Penalty = effectOfPenalty problem point
        Converged = maximum.Converged
        Iterations = maximum.Iterations
        PowerErrors = [||]
        Posterior = None
        Allowance = Allowance.PlugIn
        Mode = None
        Diagnostics = []
        Warnings = []
    },
    groups

/// The results at a maximum, with no diagnostics, whose predictions take the estimates as known.
let plainResults (problem: Problem) (maximum: LocalMaximum) : FitResults = fst (atMaximum problem maximum)

let private results
    (options: FitOptions)
    (engine: Engine)
    (outcome: Maximize.Maximization)
    (point: LikelihoodIterate)
    : FitResults =
    let problem, maximum =
        outcome.Objective.Problem, { outcome.Maxima.Head with Iterate = point }
    let plain, groups = atMaximum problem maximum
    let diagnostics =
        [
            yield! Diagnosis.ofSetUp problem engine
            if options.MaxIterations > 0 && problem.FreeCount > 0 then
                let found =
                    Diagnosis.ofMaximum problem (not engine.IsSpectral) maximum (plain.Uncertainty, groups)
                yield! if RareEvents.mislead options problem then List.map RareEvents.explain found else found
                if not (List.contains Diagnostic.NoStructure found) then
                    for other in Option.toList (Maximize.rival outcome) do
                        Diagnosis.secondMaximum problem point other.Iterate
        ]
    { plain with
        Allowance = if options.MaxIterations = 0 then Allowance.PlugIn else Allowance.Undrawn
        Diagnostics = diagnostics
        Warnings = List.map Diagnostic.word diagnostics
    }

let private maximizeAsGiven
    (options: FitOptions, shortcuts: Shortcuts)
    (likelihood: Likelihood)
    : Result<Fit, GeostatError> =
    result {
        do!
            Require.parameter
                (options.MaxIterations >= 0)
                "The number of iterations"
                (float options.MaxIterations)
                "it must be zero or more"
        if options.Information.IsExpected then
            do! Likelihood.allows [ Feature.ExpectedInformation ] likelihood
        let! problem = Likelihood.problem options.Execution likelihood
        let isOnlyExact =
            likelihood.Engine.IsAuto && options.Information.IsExpected && problem.Layout.Effects.Length > 0
        let engine =
            if isOnlyExact then Engine.Exact else Engines.choose problem likelihood.Engine
        do! Engines.check problem (Likelihood.detailOf options.Information) engine
        if problem.Response.HasFamily then
            do! PerfectSeparation.check options.Execution problem
        let chosen =
            Likelihood.withReference likelihood.BasisSites { likelihood with Algorithm = engine }
        let! outcome, powerErrors =
            if problem.Layout.IsShrunk && options.MaxIterations > 0 && problem.Parameterization.Free.Length > 0 then
                ShrunkFit.maximize options chosen problem
            elif RareEvents.mislead options problem then
                RareEvents.maximize options chosen problem |> Result.map (fun outcome -> outcome, [||])
            else
                BoxCoxFit.maximize (options, shortcuts) chosen problem
        let problem = outcome.Objective.Problem
        let! point = informed options engine outcome
        Execution.report "Maximizing the likelihood" 1.0 options.Execution
        let pinned =
            { chosen with
                Metric = if engine.IsVecchia then Some outcome.Metric else None
                Response = ResponseModel.startingAt problem.Powers chosen.Response
            }
        let found = { results options engine outcome point with PowerErrors = powerErrors }
        let! covariance = outcome.Prepared.TrendCovariance problem found.Values found.Trend.Covariance
        let fit =
            Fit(pinned, problem, { found with Trend = { found.Trend with Covariance = covariance } })
        if problem.Layout.IsShrunk && point.Score.Length > 0 then
            fit.Kept.Keep(Fit.TopName, point)
        elif problem.Latent.IsNone && options.MaxIterations > 0 && point.Score.Length > 0 then
            for top in Option.toList (if problem.FreePowers.Length = 0 then Some point else outcome.WithPowers) do
                fit.Kept.Keep(Fit.TopName, top)
        return fit
    }

/// Screens the survey first.
let maximizeBy (shortcuts: Shortcuts) (options: FitOptions) (likelihood: Likelihood) : Result<Fit, GeostatError> =
    result {
        let! survey, copies = Likelihood.screened likelihood
        let! fit = maximizeAsGiven (options, shortcuts) { likelihood with Data = survey }
        if copies.Length = 0 then
            return fit
        else
            let found =
                Diagnostic.CopiesCountedOnce [ for copy, _ in copies -> likelihood.Survey.Sites.Row copy ]
            let results =
                { fit.Results with
                    Diagnostics = found :: fit.Results.Diagnostics
                    Warnings = Diagnostic.word found :: fit.Results.Warnings
                }
            return Fit(fit.Likelihood, fit.Problem, results)
    }

let maximize (options: FitOptions) (likelihood: Likelihood) : Result<Fit, GeostatError> =
    maximizeBy Shortcuts.None options likelihood
