namespace Geostat.Core

/// <summary>
/// Profile likelihoods and the intervals that they give, which suit ranges and variances far better than an estimate
/// plus or minus two standard errors. Under a Box-Cox transform, the other parameters are profiled at its estimated
/// power, which sets their scale.
/// </summary>
/// <example><code>
/// let range = fit |> ProfileLikelihood.interval 0.95 "range" |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module ProfileLikelihood =
    let private pointOf (slot: int) (constrained: ConstrainedFit) : ProfilePoint =
        {
            Value = constrained.Values[slot]
            LogLikelihood = constrained.LogLikelihood
            Converged = constrained.Converged
        }

    /// A point of a profile that is this much above the fit is under another maximum.
    [<Literal>]
    let private Higher = 0.01

    /// Each restart finds a higher maximum and costs the profiles again. More than a few mean an unbounded likelihood.
    [<Literal>]
    let private MostRestarts = 4

    /// The interval of a slot, and the highest point that was met on the way.
    let private ofSlot
        (execution: Execution)
        (level: float)
        (fit: Fit)
        (evaluator: Evaluator)
        (slot: int, target: float)
        : ProfileInterval * ConstrainedFit =
        let name, cutoff =
            fit.Problem.Layout.Slots[slot].Name, fit.Results.LogLikelihood - 0.5 * target * target
        let (lower, below), (upper, above) =
            IntervalSearch.follow execution fit evaluator slot target -1.0,
            IntervalSearch.follow execution fit evaluator slot target 1.0
        let visited =
            ConstrainedFit.ofFit fit
            :: List.choose (fun (t: IntervalSearch.Trial) -> t.Constrained) (below @ above)
        let points, highest =
            List.map (pointOf slot) visited, visited |> List.maxBy _.LogLikelihood
        let isRough (ending: IntervalEnd) (trials: IntervalSearch.Trial list) =
            ending.IsAt
            && not (trials |> List.exists (fun t -> abs (t.Root - target) < 0.05 && t.Constrained.Value.Converged))
        {
            Name = name
            Estimate = fit.Results.Values[slot]
            Level = level
            Lower = lower
            Upper = upper
            Cutoff = cutoff
            Points = List.sortBy _.Value points
            Warnings =
                [
                    yield! Refit.cautions fit
                    if highest.LogLikelihood > fit.Results.LogLikelihood + Higher then
                        $"The likelihood is higher at {name} = {Text.number highest.Values[slot]} than at the fit, "
                        + "and restarts did not settle on a maximum. Simplify the model."
                    if isRough lower below || isRough upper above then
                        $"The profile of {name} jumps, or cannot be computed, near an end of its interval, "
                        + "so that end is rough."
                ]
        },
        highest

    /// The intervals of some slots, with the fit that they are about. A profile that rises above the fit has found a
    /// higher maximum, so the fit is restarted from there and profiled again.
    let private settle
        (execution: Execution)
        (level: float)
        (slots: int[])
        (given: Fit)
        : Result<Fit * ProfileInterval list, GeostatError> =
        let quiet = Execution.quiet execution
        let profiles (fit: Fit) (evaluator: Evaluator) : seq<ProfileInterval * ConstrainedFit> =
            let roots = Cutoff.roots quiet level fit
            let report (k: int) =
                execution.Cancellation.ThrowIfCancellationRequested()
                Execution.report "Profiling the likelihood" (float k / float slots.Length) execution
            if Engines.isShareable fit.Problem fit.Likelihood.Engine then
                report 0
                let targets = slots |> Array.map (fun slot -> slot, roots slot)
                Workers.init execution slots.Length (Array.get targets >> ofSlot quiet level fit evaluator)
            else
                Seq.init slots.Length (fun k ->
                    report k
                    ofSlot quiet level fit evaluator (slots[k], roots slots[k]))
                |> Seq.cache
        let rec start (restarts: int) (fit: Fit) =
            Refit.evaluator quiet fit
            |> Result.map (profiles fit)
            |> Result.bind (fun found ->
                match
                    found
                    |> Seq.map snd
                    |> Seq.tryFind (fun top -> top.LogLikelihood > fit.Results.LogLikelihood + Higher)
                with
                | Some highest when restarts < MostRestarts ->
                    Refit.climb quiet fit fit.Likelihood fit.Problem.Layout highest.Values
                    |> Result.bind (start (restarts + 1))
                | _ -> Ok(fit, [ for interval, _ in found -> interval ]))
        let notice (fit: Fit) (interval: ProfileInterval) =
            let gain =
                Text.number (System.Math.Round(fit.Results.LogLikelihood - given.LogLikelihood, 2))
            let restarted =
                $"A profile found a maximum of the likelihood that is higher by {gain}, so the fit was restarted there. "
                + "The intervals are about the new estimates."
            if obj.ReferenceEquals(fit, given) then
                interval
            else
                { interval with Warnings = restarted :: interval.Warnings }
        Require.level level
        |> Result.bind (fun () -> start 0 given)
        |> Result.bind (fun (fit, intervals) ->
            match given.Posterior with
            | Some posterior when fit.Posterior.IsNone ->
                Posterior.averageWith quiet posterior.Options fit
                |> Result.map (fun averaged -> averaged, intervals)
            | _ -> Ok(fit, intervals))
        |> Result.map (fun (fit, intervals) -> fit, List.map (notice fit) intervals)

    /// One free parameter's interval, with the fit that it is about.
    let internal refineOne
        (execution: Execution)
        (level: float)
        (name: string)
        (fit: Fit)
        : Result<Fit * ProfileInterval, GeostatError> =
        let requireFree (isFree: bool) =
            Require.suitable
                isFree
                $"'{name}' is fixed, so it has no interval."
                "Let it be estimated, or profile it over a list of values."
        result {
            match fit.Problem.PowerNamed name with
            | Some response ->
                do! Require.level level
                do! requireFree (not fit[name].IsFixed)
                let! interval = PowerProfile.interval (Execution.quiet execution) level response fit
                return fit, interval
            | None ->
                let! slot = ParameterLayout.position name fit.Problem.Layout
                do! requireFree fit.Problem.Layout.Slots[slot].IsFree
                let! refined, intervals = settle execution level [| slot |] fit
                return refined, intervals.Head
        }

    /// The intervals for all free parameters, with the fit that they are about. That is the one given, unless a profile
    /// finds a higher maximum: the fit is then restarted from there.
    let refine (execution: Execution) (level: float) (fit: Fit) : Result<Fit * ProfileInterval list, GeostatError> =
        result {
            let! refined, intervals = settle execution level fit.Problem.Parameterization.Free fit
            let! powers =
                refined.Problem.FreePowers
                |> Require.each (fun response ->
                    PowerProfile.interval (Execution.quiet execution) level response refined)
            return refined, intervals @ List.ofArray powers
        }

    /// The interval for one free parameter.
    let intervalWith
        (execution: Execution)
        (level: float)
        (name: string)
        (fit: Fit)
        : Result<ProfileInterval, GeostatError> =
        refineOne execution level name fit |> Result.map snd

    /// The interval for one free parameter at a level such as 0.95.
    let interval (level: float) (name: string) (fit: Fit) : Result<ProfileInterval, GeostatError> =
        intervalWith Execution.standard level name fit

    /// The intervals for all free parameters.
    let intervalsWith (execution: Execution) (level: float) (fit: Fit) : Result<ProfileInterval list, GeostatError> =
        refine execution level fit |> Result.map snd

    /// The intervals for all free parameters at a level such as 0.95.
    let intervals (level: float) (fit: Fit) : Result<ProfileInterval list, GeostatError> =
        intervalsWith Execution.standard level fit

    let private overSlot
        (execution: Execution)
        (name: string)
        (values: seq<float>)
        (fit: Fit)
        : Result<ProfilePoint list, GeostatError> =
        let layout, values = fit.Problem.Layout, List.ofSeq values
        result {
            let! slot = ParameterLayout.position name layout
            let! _ =
                values
                |> Require.each (fun value ->
                    ParameterLayout.withSettings
                        (fun i -> if i = slot then Fixed value else layout.Slots[i].Setting)
                        layout
                    |> Layout.like layout fit.Likelihood.Survey.Sites)
            let! evaluator = Refit.evaluator (Execution.quiet execution) fit
            let known = ResizeArray [ ConstrainedFit.ofFit fit ]
            // Working outwards from the estimate, each value starts from the nearest that is done.
            let visit (value: float) =
                execution.Cancellation.ThrowIfCancellationRequested()
                Execution.report "Profiling the likelihood" (float (known.Count - 1) / float values.Length) execution
                let near =
                    known |> Seq.minBy (fun constrained -> abs (constrained.Values[slot] - value))
                let start =
                    if layout.Slots[slot].Role.IsShape && layout.Slots[slot].Group < 0 then
                        { near with
                            Values = Restarts.reshape layout layout.Slots[slot].Label.Surface value near.Values
                        }
                    else
                        near
                ConstrainedFit.climb fit.Problem evaluator slot value (start, start, 0.0) |> Result.map known.Add
            do!
                values
                |> List.distinct
                |> List.sortBy (fun value -> abs (value - fit.Results.Values[slot]))
                |> Require.all visit
            return
                [
                    for value in values ->
                        known |> Seq.findBack (fun constrained -> constrained.Values[slot] = value) |> pointOf slot
                ]
        }

    /// The profile at these values of a parameter, free or fixed, in the order given.
    let overWith
        (execution: Execution)
        (name: string)
        (values: seq<float>)
        (fit: Fit)
        : Result<ProfilePoint list, GeostatError> =
        match fit.Problem.PowerNamed name with
        | Some response ->
            PowerProfile.prepare (Execution.quiet execution) response fit
            |> Result.bind (fun profile -> Require.each profile values)
            |> Result.map List.ofArray
        | None -> overSlot execution name values fit

    /// The profile at these values of a parameter, such as a smoothness of 0.5, 1, 1.5 and 2.
    let over (name: string) (values: seq<float>) (fit: Fit) : Result<ProfilePoint list, GeostatError> =
        overWith Execution.standard name values fit
