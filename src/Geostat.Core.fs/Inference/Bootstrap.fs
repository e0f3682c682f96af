namespace Geostat.Core

/// How a test gets its p-value.
[<NoEquality; NoComparison>]
type RatioOptions =
    {
        /// The data sets to simulate under the null hypothesis, or 0 for as many as the p-value needs.
        Simulations: int
        /// With no number of simulations given, they stop once this many are as extreme as the data, or at twenty
        /// times as many. 0 takes the large-sample p-value at any size.
        Exceedances: int
        /// The seed of the simulations.
        Seed: int
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>
/// Options for a test.
/// </summary>
/// <example><code>
/// let bootstrap = { RatioOptions.standard with Simulations = 999 }
/// </code></example>
[<RequireQualifiedAccess>]
module RatioOptions =
    /// A p-value from up to 199 simulations, unless the data are so many that the large-sample one holds its level.
    let standard: RatioOptions =
        { Simulations = 0; Exceedances = 10; Seed = 1; Execution = Execution.standard }

    /// The large-sample p-value, which is quick, and in a small survey can be far too small.
    let asymptotic: RatioOptions = { standard with Exceedances = 0 }

    /// The options for each of several tests, which together take about the simulations of three.
    let internal sharedBy (tests: int) (options: RatioOptions) : RatioOptions =
        { options with
            Exceedances = min options.Exceedances (max 2 (3 * options.Exceedances / max 1 tests))
        }

    let internal check (options: RatioOptions) : Result<unit, GeostatError> =
        [ "simulations", options.Simulations; "exceedances", options.Exceedances ]
        |> Require.all (fun (name, count) ->
            Require.parameter
                (count >= 0 && count <= 1_000_000)
                $"The number of {name}"
                (float count)
                "it must be from 0 to a million")

/// When simulations stop: at so many that are as extreme as the data, if that is given, or else at the most.
type internal StoppingRule = { Enough: int option; Most: int }

/// P-values by the parametric bootstrap. Every statistic here is a large-sample p-value, so small ones are extreme.
[<RequireQualifiedAccess>]
module internal Bootstrap =
    /// Large-sample p-values hold their level from this many contrasts, if the surface gains `ClearGain` in twice the
    /// log-likelihood. docs/calibration.md has the study.
    [<Literal>]
    let private ManyContrasts = 400

    [<Literal>]
    let private ClearGain = 100.0

    /// No simulation is needed to confirm a smaller p-value.
    [<Literal>]
    let private Overwhelming = 1e-9

    /// Beyond this cost of an evaluation, the fewest simulations that make a test would take minutes.
    [<Literal>]
    let MostCost = 5.0

    /// The fewest simulations that give a test at 5%.
    [<Literal>]
    let private Fewest = 19

    /// The simulations stop early if their tail puts the p-value below this.
    [<Literal>]
    let private FarInTail = 1e-3

    /// The cost of evaluating a replicate, which is never less than that of making it.
    let cost (fit: Fit) : float =
        max (CostModel.value fit.Problem fit.Likelihood.Engine) (float fit.Problem.Survey.Count / 20_000.0)

    /// Whether the data say enough of this model's parameters for large-sample theory.
    let isLarge (execution: Execution) (fit: Fit) : bool =
        let problem, engine = fit.Problem, fit.Likelihood.Engine
        problem.Survey.Count - problem.Design.Rank >= ManyContrasts
        && not (engine.IsPooled || engine.IsSpectral)
        && (problem.Layout.Surfaces.Length = 0 || Refit.gainOverNoise execution fit >= ClearGain)

    /// How to simulate for a test of this fit, or None where the large-sample p-value serves: where it `holds`, is
    /// overwhelming, or is all that can be afforded.
    let rule (options: RatioOptions) (fit: Fit) (holds: Lazy<bool>) (pValue: float) : StoppingRule option =
        let columns = fit.Problem.Design.Rank + fit.Problem.Parameterization.Free.Length
        if options.Simulations > 0 then
            Some { Enough = None; Most = options.Simulations }
        elif
            options.Exceedances = 0
            || cost fit > MostCost
            || (pValue < Overwhelming && fit.Problem.Survey.Count >= 3 * columns)
            || holds.Value
        then
            None
        else
            let share = min 1.0 (0.1 / cost fit)
            let enough =
                min options.Exceedances (max 2 (int (share * float options.Exceedances)))
            Some { Enough = Some enough; Most = 20 * enough - 1 }

    /// The chance of a value below all of the K simulated ones. On the scale of −log p the tail is about exponential. If
    /// the k furthest pass the next, u, by S in all, a new value then passes u + x with a chance of
    /// (k + 1)/(K + 1) · (1 + x/S)^−k, by Rényi's (1953) representation. The tail is never taken as lighter than nominal.
    let tail (simulated: seq<float>) (observed: float) : float =
        let depth (p: float) = -(log (max p 1e-300))
        let depths = simulated |> Seq.map depth |> Seq.sortDescending |> Array.ofSeq
        let k = min 10 (depths.Length / 2)
        let excess = max (float k) (Array.sum depths[.. k - 1] - float k * depths[k])
        float (k + 1) / float (depths.Length + 1)
        * (1.0 + (depth observed - depths[k]) / excess) ** float -k
        |> max observed

    /// The sequential p-value of Besag and Clifford (1991), with the number of simulations behind it: h/L if the h-th
    /// extreme one is the L-th, and otherwise (g + 1)/(K + 1) for g among all K. None if most gave no statistic.
    let pValue (rule: StoppingRule) (simulated: seq<float option>) (observed: float) : (float * int) option =
        use draws = simulated.GetEnumerator()
        let seen = ResizeArray<float>()
        let rec next (extreme: int) (failed: int) =
            let count = seen.Count
            let inTail =
                if rule.Enough.IsSome && extreme = 0 && count % (Fewest + 1) = Fewest then
                    tail seen observed
                else
                    1.0
            if Some extreme = rule.Enough then
                Some(float extreme / float count, count)
            elif inTail < FarInTail then
                Some(inTail, count)
            elif count = rule.Most then
                Some(float (extreme + 1) / float (count + 1), count)
            elif failed > count + Fewest || not (draws.MoveNext()) then
                None
            else
                match draws.Current with
                | Some value ->
                    seen.Add value
                    next (if value <= observed then extreme + 1 else extreme) failed
                | None -> next extreme (failed + 1)
        next 0 0

    /// The statistics of replicates of a fit, each computed when it is first needed. Their order does not depend on
    /// the number of threads.
    let statistics
        (options: RatioOptions)
        (rule: StoppingRule)
        (fit: Fit)
        (statisticOf: Execution -> Survey -> Result<float, GeostatError>)
        : Result<seq<float option>, GeostatError> =
        let execution = options.Execution
        let size =
            max 1 (min execution.Threads rule.Most) * (if rule.Enough.IsNone then 4 else 1)
        let batch (surveys: int -> Survey) (number: int) =
            Execution.report "Fitting simulated data" (float (number * size) / float rule.Most) execution
            Workers.init execution size (fun k ->
                statisticOf (Execution.serial execution) (surveys (number * size + k)) |> Result.toOption)
        Replicates.surveys (Execution.quiet execution) options.Seed fit
        |> Result.map (batch >> Seq.initInfinite >> Seq.concat >> Seq.cache)

    /// What is said where a simulated p-value was wanted and could not be had.
    [<Literal>]
    let Failed =
        "Most simulated data sets could not be fitted, so the p-value is the large-sample one. Try a simpler model."

    /// Gives a test the p-value of `observed` among the statistics of replicates of a fit.
    let calibrate
        (options: RatioOptions)
        (rule: StoppingRule)
        (fit: Fit)
        (statisticOf: Execution -> Survey -> Result<float, GeostatError>)
        (observed: float)
        (test: TestResult)
        : Result<TestResult, GeostatError> =
        statistics options rule fit statisticOf
        |> Result.map (fun simulated ->
            match pValue rule simulated observed with
            | Some(p, count) -> { test with PValue = p; AsymptoticPValue = Some test.PValue; Simulations = count }
            | None -> { test with Warnings = test.Warnings @ [ Failed ] })

    /// The same where that is needed, for a test that rests on the null fit alone.
    let ofNullFit
        (options: RatioOptions)
        (fit: Fit)
        (statisticOf: Execution -> Fit -> Result<float, GeostatError>)
        (test: TestResult)
        : Result<TestResult, GeostatError> =
        match rule options fit (lazy (isLarge options.Execution fit)) test.PValue with
        | None -> Ok test
        | Some rule ->
            Replicates.atKnownPower (Execution.quiet options.Execution) fit
            |> Result.bind (fun plain ->
                let replicate (execution: Execution) (survey: Survey) =
                    Replicates.likelihoodOf plain survey
                    |> Replicates.climb execution plain.Problem.Layout [ Some plain.Results.Values; None ]
                    |> Result.bind (statisticOf execution)
                calibrate options rule plain replicate test.PValue test)
