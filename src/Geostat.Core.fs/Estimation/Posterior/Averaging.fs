namespace Geostat.Core

open System

/// <summary>
/// The posterior of the covariance parameters, and of the power of a Box-Cox transform. Kriging, validation and
/// simulation average over it. They do so unasked wherever it matters; this also gives its intervals, at any size.
/// </summary>
/// <example><code>
/// let averaged = fit |> Posterior.average |> orFail
/// let map = averaged |> Kriging.predict sites |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Posterior =
    /// The parameters' share of a prediction's variance falls as 1/n, so this over n draws keep the error that
    /// thinning adds about the same at every size. Each draw costs a kriging.
    [<Literal>]
    let private DrawsTimesSize = 5000

    [<Literal>]
    let private MostUsualDraws = 64

    /// A large survey that still leaves its parameters uncertain, as one of presences does, keeps this many.
    [<Literal>]
    let private FewestThatWiden = 6

    [<Literal>]
    let private MostDraws = 1000

    /// The sampling stops at this effective number, which puts the end of a 95% interval within about an eighth of a
    /// standard deviation.
    [<Literal>]
    let private WantedEffective = 450.0

    /// The likelihood is evaluated at most `MostTrials` times, and for at most this much work in the units of
    /// `CostModel.value`, which is a few seconds. With fewer than `LeastTrials` nothing could be adapted.
    [<Literal>]
    let private Budget = 250.0

    [<Literal>]
    let private MostTrials = 4000.0

    [<Literal>]
    let private LeastTrials = 400.0

    /// The weights of a sample that is worth fewer draws than this are flattened until it is not. That errs on the wide
    /// side, where one or two draws would claim a certainty that nobody has. The warning gives the worth before that.
    [<Literal>]
    let private LeastSpread = 30.0

    /// The draws of equal weight that intervals are read from, and that the kept draws are chosen among.
    [<Literal>]
    let private Resampled = 1000

    /// Up to this many observations the prior can make a mode of its own, far from the estimates.
    [<Literal>]
    let private MostForSecondMode = 1000

    /// Whether an engine's likelihood is near enough to the exact one to make a posterior from.
    let private suits (engine: Engine) : bool =
        not (engine.IsPooled || engine.IsSpectral)

    /// The engine that a fit's draws are sampled with, and that finds their trends.
    let internal engineFor (fit: Fit) : Engine =
        if suits fit.Likelihood.Engine then
            fit.Likelihood.Engine
        else
            Engines.chooseDense fit.Problem Engines.UsualNeighbours

    let private checkProblem
        (options: PosteriorOptions)
        (likelihood: Likelihood)
        (problem: Problem)
        : Result<unit, GeostatError> =
        let draws = defaultArg options.KeptDraws 1
        let needed = problem.Design.Rank + Diagnosis.LeastContrasts
        result {
            do!
                Likelihood.allows
                    (Feature.Averaging :: (if options.GivenPriors.IsEmpty then [] else [ Feature.GivenPriors ]))
                    likelihood
            do!
                Require.parameter
                    (draws >= 1 && draws <= MostDraws)
                    "The number of draws"
                    (float draws)
                    $"it must be from 1 to {MostDraws}"
            return!
                Require.that (problem.Survey.Count >= needed) (fun () ->
                    GeostatError.TooFewObservations(problem.Survey.Count, needed))
        }

    let internal check (options: PosteriorOptions) (fit: Fit) : Result<unit, GeostatError> =
        checkProblem options fit.Likelihood fit.Problem

    let private checkNames (options: PosteriorOptions) (known: string list) : Result<unit, GeostatError> =
        options.GivenPriors.Keys
        |> Require.all (fun name ->
            Require.suitable
                (List.contains name known)
                $"The model has no prior '{name}'."
                $"It has {Text.list known}.")

    /// Refuses, before any fit, the priors and draws that averaging would refuse after it. `mayGain` names the
    /// parameters that an analysis can still add to the model.
    let internal checkAhead
        (execution: Execution)
        (options: PosteriorOptions)
        (mayGain: string list)
        (likelihood: Likelihood)
        : Result<unit, GeostatError> =
        result {
            let! problem = Likelihood.problem execution likelihood
            do! checkProblem options likelihood problem
            if not problem.Layout.IsShrunk then
                let! priors = Priors.create options problem (Array.zeroCreate problem.Layout.Slots.Length)
                do! checkNames options (List.distinct ((Priors.named priors |> List.map _.Name) @ mayGain))
        }

    /// The modes that climbs from the estimates and from the prior's centre lead to.
    let private firstModes (density: PosteriorDensity) (estimate: ParameterDraw) : Iterate<ParameterDraw> list =
        let start = PosteriorDensity.scoresOf density estimate
        let towardsPrior (share: float) =
            PosteriorDensity.mode density (start |> Array.map ((*) share))
        // An estimate on the edge of a singular matrix may have no posterior, and then one nearer the prior has.
        let first = [ 1.0; 0.7; 0.4 ] |> List.tryPick towardsPrior
        let second =
            if first.IsNone || density.Problem.Survey.Count <= MostForSecondMode then
                towardsPrior 0.0
            else
                None
        List.choose id [ first; second ]

    /// The distinct ones of some modes, highest first, each with the Cholesky factor of its covariance and its share of
    /// the mass.
    let private distinct (modes: Iterate<ParameterDraw> list) : (Iterate<ParameterDraw> * Matrix * float) list =
        let isApart (b: Iterate<ParameterDraw>) (a: Iterate<ParameterDraw>) =
            Symmetric.form a.Information (Array.map2 (-) a.Coordinates b.Coordinates) > 1.0
        let found =
            modes
            |> List.sortByDescending _.Height
            |> List.fold (fun kept mode -> if List.forall (isApart mode) kept then kept @ [ mode ] else kept) []
            |> List.choose (fun mode ->
                Symmetric.inverse mode.Information
                |> Option.bind Symmetric.factor
                |> Option.map (fun lower -> mode, lower))
        let logMass (mode: Iterate<ParameterDraw>, lower: Matrix) =
            mode.Height + 0.5 * Cholesky.logDeterminant lower
        let masses =
            found |> List.map (fun mode -> exp (logMass mode - List.max (List.map logMass found)))
        // Laplace's masses are rough, so the lesser mode is given more than its due.
        let total = List.sumBy sqrt masses
        (found, masses) ||> List.map2 (fun (mode, lower) mass -> mode, lower, sqrt mass / total)

    /// Evaluates the density at many places. Each thread needs an engine of its own, from `forThread`.
    let private evaluateAll
        (execution: Execution)
        (forThread: unit -> PosteriorDensity)
        (fraction: float)
        (places: float[][])
        : (float * ParameterDraw) option[] =
        Execution.report "Sampling the posterior" fraction execution
        let found = Array.zeroCreate places.Length
        Workers.forEachWith execution places.Length forThread (fun density k ->
            found[k] <- PosteriorDensity.at density places[k])
        found

    let private singular: GeostatError =
        GeostatError.Unsuitable(
            "The covariance matrix is singular wherever the priors have weight, so there is no posterior.",
            "Allow a nugget, or widen the priors."
        )

    /// The weighted sample. If it is worth too few draws, the modes were not the whole story: the search goes on from
    /// its heaviest draw, and the better of the two samples is taken.
    let private weigh
        (run: (Iterate<ParameterDraw> * Matrix * float) list -> Weighted<ParameterDraw>[])
        (density: PosteriorDensity)
        (modes: Iterate<ParameterDraw> list)
        : Weighted<ParameterDraw>[] =
        let worth (sample: Weighted<ParameterDraw>[]) =
            ImportanceSampler.effective (sample |> Array.map _.Share)
        match run (distinct modes) with
        | first when first.Length > 0 && worth first < Diagnosis.LeastEffectiveDraws ->
            let further = PosteriorDensity.mode density (Array.maxBy _.Share first).Place
            let second = run (distinct (Option.toList further @ modes))
            if second.Length > 0 && worth second > worth first then second else first
        | first -> first

    /// Whether a fit's estimates can stand for its posterior in predictions: the survey is large, their uncertainty would
    /// not be noticed, and the user has said nothing of priors or draws.
    let private isSharp (options: PosteriorOptions) (fit: Fit, widens: Lazy<bool>) : bool =
        fit.Problem.Survey.Count > MostForSecondMode
        && fit.Problem.Latent.IsNone
        && fit.Problem.Method = Method.Reml
        && fit.Problem.FreeCount > 0
        && suits fit.Likelihood.Engine
        && fit.Converged
        && options.GivenPriors.IsEmpty
        && options.KeptDraws.IsNone
        && not widens.Value

    /// Draws of equal weight, their effective number if they were weighted, and the few that are kept.
    let private sample
        (execution: Execution)
        (options: PosteriorOptions)
        (fit: Fit)
        (priors: SlotPrior[] * BoundedPrior option)
        : Result<ParameterDraw[] * float option * ParameterDraw[], GeostatError> =
        let problem = { fit.Problem with Method = Method.Reml }
        let engine = CostModel.standIn problem fit.Likelihood.Engine

        let densityOn (execution: Execution) =
            if problem.Response.HasFamily then
                let surface = Latent.surfaceEngine execution problem fit.NeighbourMetric engine
                let evaluator = Latent.forPosterior execution surface problem
                Ok(fun (other: Problem) ->
                    if obj.ReferenceEquals(other, problem) then
                        evaluator
                    else
                        Latent.forPosterior execution surface other)
            else
                Engines.prepare execution problem fit.NeighbourMetric engine |> Result.map _.EvaluatorOf
            |> Result.map (fun evaluatorOf ->
                {
                    Problem = problem
                    SlotPriors = fst priors
                    PowerPrior = snd priors
                    EvaluatorOf = evaluatorOf
                })
        let widens = lazy (Widening.isNoticeable fit)
        let usual =
            match Math.Clamp(DrawsTimesSize / problem.SiteCount, 1, MostUsualDraws) with
            | few when few < FewestThatWiden && widens.Value -> FewestThatWiden
            | enough -> enough
        let kept = defaultArg options.KeptDraws usual
        let effort = max 1.0 (float kept / float usual)
        let trials = effort * min MostTrials (Budget / CostModel.value problem engine)
        let estimate = { Values = fit.Results.Values; Powers = problem.Powers }
        let run
            (trials: float)
            (evaluate: float -> float[][] -> (float * ParameterDraw) option[])
            (from: (Iterate<ParameterDraw> * Matrix * float) list)
            =
            ImportanceSampler.run
                options.SamplerSeed
                (int (min trials (10.0 * MostTrials)), effort * WantedEffective)
                [ for mode, lower, share in from -> mode.Coordinates, lower, share ]
                evaluate
        let ofQuadratic (mode: Iterate<ParameterDraw>) (at: QuadraticPosterior.LogPosterior) =
            match distinct [ mode ] with
            | [] -> [||]
            | from ->
                run MostTrials (fun _ places -> Workers.init execution places.Length (Array.get places >> at)) from
        let equalized (weighted: Weighted<ParameterDraw>[]) =
            ImportanceSampler.resample Resampled (ImportanceSampler.flatten LeastSpread weighted)
        let aboutEstimates (density: PosteriorDensity) =
            QuadraticPosterior.aboutEstimates density (estimate, fit.Kept.TryFind Fit.TopName)
            |> Option.map (fun (at, mode) -> ofQuadratic mode at)
            |> Option.filter (fun weighted ->
                weighted.Length > 0
                && ImportanceSampler.effective (weighted |> Array.map _.Share) >= Diagnosis.LeastEffectiveDraws)
            |> Option.map (fun weighted -> equalized weighted |> Array.map _.Item, None, [| estimate |])
        let aboutModes (density: PosteriorDensity) =
            let modes = firstModes density estimate
            let sampled () =
                use engines =
                    new Threading.ThreadLocal<PosteriorDensity>(fun () ->
                        orFail (densityOn (Execution.serial execution)))
                weigh (run trials (evaluateAll execution (fun () -> engines.Value))) density modes
            result {
                let! top, _, _ = distinct modes |> List.tryHead |> Option.fold (fun _ -> Ok) (Error singular)
                if density.Dimension = 0 then
                    return Array.create Resampled top.State, None, [| top.State |]
                else
                    let! weighted =
                        if trials < LeastTrials then
                            QuadraticPosterior.about (kept > 1 && problem.Response.HasFamily) density top
                            |> Result.map (ofQuadratic top)
                        else
                            Ok(sampled ())
                    do! Require.that (weighted.Length > 0) (fun () -> singular)
                    let draws = equalized weighted
                    let thinned () =
                        Thinning.representatives kept (draws |> Array.map _.Place) |> Array.map (fun k -> draws[k].Item)
                    return
                        draws |> Array.map _.Item,
                        (if trials < LeastTrials then
                             None
                         else
                             Some(ImportanceSampler.effective (weighted |> Array.map _.Share))),
                        (if kept = 1 then [| top.State |] else thinned ())
            }
        densityOn (Execution.quiet execution)
        |> Result.bind (fun density ->
            match
                if density.Dimension > 0 && isSharp options (fit, widens) then
                    aboutEstimates density
                else
                    None
            with
            | Some found -> Ok found
            | None -> aboutModes density)

    /// Beyond this many sites, the predictions of a shrunken model are those of its mode.
    [<Literal>]
    let private MostForShrunkDraws = 4000

    let private ofShrunk
        (execution: Execution)
        (options: PosteriorOptions)
        (fit: Fit)
        : Result<Posterior, GeostatError> =
        let sites = fit.Problem.SiteCount
        let usual =
            if sites > MostForShrunkDraws then
                1
            else
                2 * Math.Clamp(DrawsTimesSize / sites / 2, FewestThatWiden / 2, MostUsualDraws / 4)
        ShrunkPosterior.sample execution options.SamplerSeed (defaultArg options.KeptDraws usual) fit
        |> Result.map (fun (draws, kept) ->
            Posterior(options, [], PosteriorSummary.intervals fit.Problem draws, None, kept))

    let private ofSampled
        (execution: Execution)
        (options: PosteriorOptions)
        (fit: Fit)
        : Result<Posterior, GeostatError> =
        result {
            let! priors = Priors.create options fit.Problem fit.Results.Values
            let named = Priors.named priors
            do! checkNames options (named |> List.map _.Name)
            let! draws, effective, kept = sample execution options fit priors
            return Posterior(options, named, PosteriorSummary.intervals fit.Problem draws, effective, kept)
        }

    /// The fit with a posterior, on these threads. Its estimates, tests and log-likelihood stay those of ML or REML.
    let averageWith (execution: Execution) (options: PosteriorOptions) (fit: Fit) : Result<Fit, GeostatError> =
        result {
            do! check options fit
            let! posterior =
                (if fit.Problem.Layout.IsShrunk && fit.Problem.Parameterization.Free.Length > 0 then
                     ofShrunk
                 else
                     ofSampled)
                    execution
                    options
                    fit
            return Fit(fit.Likelihood, fit.Problem, { fit.Results with Posterior = Some posterior })
        }

    /// The fit with a posterior under the usual priors.
    let average (fit: Fit) : Result<Fit, GeostatError> =
        averageWith Execution.standard PosteriorOptions.standard fit
