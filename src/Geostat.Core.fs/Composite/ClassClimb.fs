/// One set of covariance parameters for the likelihoods of all classes, each against the rest. They share every covariance,
/// so that is worked out once for all.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ClassClimb

/// The classes are fitted exactly up to this sum of the cubes of their sizes.
[<Literal>]
let private MostExactWork = 5e9

/// A survey of more rows than this starts from a third of them, and at most `LargestSample`.
[<Literal>]
let private LeastSampled = 600

[<Literal>]
let private LargestSample = 4000

/// The evaluator of the sum, and the last summary that it has made of each class.
let private evaluator
    (execution: Execution)
    (engine: SurfaceEngine)
    (problems: Problem[])
    : Evaluator * (unit -> Summary[]) =
    let system, last, inner =
        ref (Error(GeostatError.NotPositiveDefinite 0)), ref [||], Execution.serial execution
    let modes = problems |> Array.map (Latent.modes inner (fun _ -> system.Value))

    let sum (found: LatentMode[]) =
        last.Value <- found |> Array.map _.Summary
        let parts =
            (problems, last.Value)
            ||> Array.map2 (fun problem summary ->
                Criterion.gls summary
                |> Result.map (fun gls ->
                    gls,
                    Criterion.logLikelihood problem.Method 1.0 summary gls,
                    Criterion.slopes problem.Method 1.0 summary gls))
        Require.each id parts
        |> Result.map (fun all ->
            let (first, _, _), slopes = all[0], all |> Array.map (fun (_, _, own) -> own)
            LatentScore.summary
                problems[0]
                found[0].Model
                (all |> Array.sumBy (fun (_, value, _) -> value))
                first.Coefficients
                (found[0].Summary.Pull
                 |> Option.map (fun _ ->
                     slopes |> Array.map _.FirstDerivatives |> Array.reduce (Vectors.plus 1.0),
                     slopes |> Array.map _.Fisher |> Array.reduce Matrix.add)))

    (fun kernel detail ->
        system.Value <- engine kernel
        Workers.init execution modes.Length (fun k -> Array.get modes k kernel detail)
        |> Require.each id
        |> Result.bind sum),
    (fun () -> last.Value)

/// The fit of each class at the mode of the shared parameters' posterior, and the coordinates of that.
let rec maximize
    (options: FitOptions, tolerance: float)
    (likelihoods: Likelihood[])
    : Result<Fit[] * float[], GeostatError> =
    result {
        let execution = options.Execution
        let! problems = likelihoods |> Require.each (Likelihood.problem execution)
        let problem, count = problems[0], likelihoods[0].Survey.Count

        let engine =
            match likelihoods[0].Engine with
            | Engine.Auto neighbours when
                float problems.Length * float problem.SiteCount ** 3.0 > MostExactWork
                && Engines.gainsFromNeighbours problem
                ->
                Engine.Vecchia neighbours
            | Engine.Auto _ -> Engine.Exact
            | given -> given

        do! Engines.check problem Detail.Scoring engine

        let ofSample () =
            let kept = Surrogate.positions (min LargestSample (count / 3)) problem
            likelihoods
            |> Array.map (fun own ->
                { Likelihood.withReference own.BasisSites own with
                    Data = Survey.select kept own.Survey
                    Model = problem.Layout.Model
                })
            |> Array.filter (fun own -> Array.min own.Survey.Limits < Array.max own.Survey.Limits)
            |> fun some -> if some.Length = 0 then None else Result.toOption (maximize (options, 1.0) some)
            |> Option.map snd
            |> Option.filter (fun found -> found.Length = problem.Parameterization.Free.Length)

        let isSampled =
            count > LeastSampled
            && options.MaxIterations > 0
            && not (problem.Layout.Slots |> Array.exists _.Setting.IsStartAt)
        let start =
            (if isSampled then ofSample () else None) |> Option.defaultWith (fun () -> Shrinkage.start problem)
        let metric =
            NeighbourMetric.ofValues problem (problem.Parameterization.Values start)
        let sum, summaries =
            evaluator execution (Latent.surfaceEngine execution problem metric engine) problems
        let objective = { Problem = problem; Evaluator = sum }

        let proceed (_: LikelihoodIterate) (ahead: float) =
            Execution.report
                "Maximizing the likelihood"
                (1.0 / (1.0 + 0.3 * log (max 1.0 (ahead / tolerance))))
                execution
            true

        let! first = Objective.at objective Detail.Scoring start
        let top =
            Objective.climb
                objective
                { Scoring.options (max tolerance (float count / 10_000.0)) options.MaxIterations with
                    Continue = proceed
                }
                first
        let! _ = Objective.at objective Detail.Value top.Iterate.Coordinates
        let! trends = summaries () |> Require.each Criterion.gls
        let shared = SingleFit.plainResults problem top

        let fitOf (likelihood: Likelihood) (own: Problem) (trend: Gls) =
            Fit(
                { Likelihood.withReference likelihood.BasisSites likelihood with
                    Algorithm = engine
                    Metric = if engine.IsVecchia then Some metric else None
                },
                own,
                { shared with Trend = { Shift = trend.Coefficients; Covariance = trend.Covariance } }
            )

        return Array.map3 fitOf likelihoods problems trends, top.Iterate.Coordinates
    }
