namespace Geostat.Core

/// A point of a profile likelihood.
type ProfilePoint =
    {
        /// The value at which the parameter is held.
        Value: float
        /// The log-likelihood, maximized over the other parameters.
        LogLikelihood: float
        /// Whether that maximum was reached.
        Converged: bool
    }

/// A profile-likelihood confidence interval. That of an angle runs on through 0 or 180 degrees, as in −12 to 25.
type ProfileInterval =
    {
        /// The parameter.
        Name: string
        /// Its estimate.
        Estimate: float
        /// The confidence level.
        Level: float
        /// The lower end.
        Lower: IntervalEnd
        /// The upper end.
        Upper: IntervalEnd
        /// The log-likelihood at which the interval ends.
        Cutoff: float
        /// The points that were computed on the way, the estimate among them, in order of value.
        Points: ProfilePoint list
        /// What a user should know before relying on the interval.
        Warnings: string list
    }

/// Profile likelihoods and the intervals that they give, which suit ranges and variances far better than an estimate
/// plus or minus two standard errors.
[<RequireQualifiedAccess>]
module ProfileLikelihood =
    let private pointOf (slot: int) (constrained: ConstrainedFit) : ProfilePoint =
        {
            Value = constrained.Values[slot]
            LogLikelihood = constrained.LogLikelihood
            Converged = constrained.Converged
        }

    let private ofSlot
        (execution: Execution)
        (level: float)
        (fit: Fit)
        (evaluator: Evaluator)
        (slot: int)
        : ProfileInterval =
        let target =
            MathNet.Numerics.Distributions.Normal.InvCDF(0.0, 1.0, 0.5 + 0.5 * level)
        let name, cutoff =
            fit.Problem.Layout.Slots[slot].Name, fit.LogLikelihood - 0.5 * target * target
        let (lower, below), (upper, above) =
            IntervalSearch.follow execution fit evaluator slot target -1.0,
            IntervalSearch.follow execution fit evaluator slot target 1.0
        let points =
            ConstrainedFit.ofFit fit
            :: List.choose (fun (t: IntervalSearch.Trial) -> t.Constrained) (below @ above)
            |> List.map (pointOf slot)
        let highest = points |> List.maxBy _.LogLikelihood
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
                    if highest.LogLikelihood > fit.LogLikelihood + 0.01 then
                        $"The likelihood is higher at {name} = {Text.number highest.Value} than at the fit. "
                        + "Start the fit there."
                    if isRough lower below || isRough upper above then
                        $"The profile of {name} jumps, or cannot be computed, near an end of its interval, "
                        + "so that end is rough."
                ]
        }

    /// The interval for one free parameter.
    let intervalWith
        (execution: Execution)
        (level: float)
        (name: string)
        (fit: Fit)
        : Result<ProfileInterval, GeostatError> =
        result {
            do! Require.level level
            let! slot = ParameterLayout.position name fit.Problem.Layout
            do!
                Require.suitable
                    fit.Problem.Layout.Slots[slot].IsFree
                    $"'{name}' is fixed, so it has no interval."
                    "Let it be estimated, or profile it over a list of values."
            let! evaluator = Refit.evaluator (Execution.quiet execution) fit
            return ofSlot (Execution.quiet execution) level fit evaluator slot
        }

    /// The interval for one free parameter at a level such as 0.95.
    let interval (level: float) (name: string) (fit: Fit) : Result<ProfileInterval, GeostatError> =
        intervalWith Execution.standard level name fit

    /// The intervals for all free parameters.
    let intervalsWith (execution: Execution) (level: float) (fit: Fit) : Result<ProfileInterval list, GeostatError> =
        let free = fit.Problem.Parameterization.Free
        result {
            do! Require.level level
            let! evaluator = Refit.evaluator (Execution.quiet execution) fit
            return
                List.init free.Length (fun k ->
                    execution.Cancellation.ThrowIfCancellationRequested()
                    Execution.report "Profiling the likelihood" (float k / float free.Length) execution
                    ofSlot (Execution.quiet execution) level fit evaluator free[k])
        }

    /// The intervals for all free parameters at a level such as 0.95.
    let intervals (level: float) (fit: Fit) : Result<ProfileInterval list, GeostatError> =
        intervalsWith Execution.standard level fit

    /// The profile at these values of a parameter, free or fixed, in the order given.
    let overWith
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
                    |> ParameterLayout.create fit.Likelihood.Survey.Sites)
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

    /// The profile at these values of a parameter, such as a smoothness of 0.5, 1, 1.5 and 2.
    let over (name: string) (values: seq<float>) (fit: Fit) : Result<ProfilePoint list, GeostatError> =
        overWith Execution.standard name values fit
