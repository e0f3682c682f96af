namespace Geostat.Core

/// One end of a confidence interval.
[<RequireQualifiedAccess>]
type IntervalEnd =
    /// The likelihood falls to the cut-off here.
    | At of value: float
    /// The likelihood is still above the cut-off at this bound of the parameter, such as a nugget of zero.
    | OnBound of bound: float
    /// The data set no limit on this side. For an angle, no direction is excluded.
    | Unbounded

    /// The end as a number, unless it is unbounded.
    member this.Value: float option =
        match this with
        | At value
        | OnBound value -> Some value
        | Unbounded -> None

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
    /// A scale on which the root of the deviance is nearly straight, and how far a parameter can go on each side.
    [<NoEquality; NoComparison>]
    type private Scale =
        {
            Forward: float -> float
            Back: float -> float
            Lowest: float * IntervalEnd
            Highest: float * IntervalEnd
        }

    let private scaleOf (fit: Fit) (slot: int) : Scale =
        let problem, estimate = fit.Problem, fit.Findings.Values[slot]
        let layout, spread, most = problem.Layout, problem.Spread, Chart.MostElongation
        let logarithmic (shift: float) lowest highest =
            {
                Forward = (fun x -> log (x + shift))
                Back = (fun u -> exp u - shift)
                Lowest = lowest
                Highest = highest
            }
        let bound (value: float) = value, IntervalEnd.OnBound value
        let nearZero (value: float) = value, IntervalEnd.OnBound 0.0
        let far (value: float) = value, IntervalEnd.Unbounded
        let turns (surface: SurfaceLayout) =
            surface.Slots.TryFind "ratio" = Some slot && layout.Slots[surface.Slots["azimuth"]].IsFree
        match layout.Slots[slot].Role with
        | Role.Angle ->
            {
                Forward = (fun x -> x / 45.0)
                Back = (*) 45.0
                Lowest = far (estimate - 90.0)
                Highest = far (estimate + 90.0)
            }
        | Role.Range -> logarithmic 0.0 (nearZero (0.01 * spread.Spacing)) (far (Chart.MostExtents * spread.Extent))
        | Role.Ratio when Array.exists turns layout.Surfaces -> logarithmic 0.0 (nearZero (1.0 / most)) (bound 1.0)
        | Role.Ratio
        | Role.RelativeRange -> logarithmic 0.0 (nearZero (1.0 / most)) (far most)
        | Role.Shape(lowest, highest) ->
            logarithmic 0.0 (if lowest > 0.0 then bound lowest else nearZero 0.02) (bound highest)
        | role ->
            let usual = problem.Variance / (if role.IsSlope then spread.Extent else 1.0)
            let size = if estimate > 0.0 then estimate else usual
            logarithmic
                ((if role.IsNugget || role.IsEffect then 0.3 else 0.02) * size)
                (bound 0.0)
                (far (1e6 * max size usual))

    /// A value that was tried: its distance from the estimate on the scale, and the root of its deviance.
    [<NoEquality; NoComparison>]
    type private Trial = { Distance: float; Root: float; Slice: Slice option }

    /// The distance at which the line through two trials reaches a root.
    let private secant (target: float) (a: Trial) (b: Trial) : float =
        a.Distance + (target - a.Root) * (b.Distance - a.Distance) / (b.Root - a.Root)

    /// The next distance to try: on outwards until a trial is beyond the cut-off, and then within the bracket.
    let private advance
        (target: float)
        (inside: Trial)
        (outside: Trial option)
        (latest: Trial)
        (before: Trial)
        : float =
        let aimed = secant target latest before
        match outside with
        | None when aimed > inside.Distance -> min aimed (min (4.0 * inside.Distance) (inside.Distance + 2.0))
        | None -> min (4.0 * inside.Distance) (inside.Distance + 2.0)
        | Some beyond ->
            let margin = 0.01 * (beyond.Distance - inside.Distance)
            if aimed > inside.Distance + margin && aimed < beyond.Distance - margin then
                aimed
            else
                0.5 * (inside.Distance + beyond.Distance)

    /// Follows the profile to one side of the estimate, until the root of the deviance is `target`.
    let private follow
        (fit: Fit)
        (evaluator: Evaluator)
        (slot: int)
        (target: float)
        (sign: float)
        : IntervalEnd * Trial list =
        let scale, estimate = scaleOf fit slot, fit.Findings.Values[slot]
        let limit, atLimit = if sign < 0.0 then scale.Lowest else scale.Highest
        let origin = scale.Forward estimate
        let furthest = sign * (scale.Forward limit - origin)
        let valueAt (distance: float) =
            if distance >= furthest then limit else scale.Back(origin + sign * distance)
        let attempt (trials: Trial list) (distance: float) : Trial =
            let start =
                match trials |> List.filter _.Slice.IsSome |> List.sortBy (fun t -> abs (t.Distance - distance)) with
                | a :: b :: _ -> a.Slice.Value, b.Slice.Value, (distance - a.Distance) / (b.Distance - a.Distance)
                | _ -> Slice.ofFit fit, Slice.ofFit fit, 0.0
            match Slice.climb fit.Problem evaluator slot (valueAt distance) start with
            | Ok slice ->
                let root = sqrt (max 0.0 (2.0 * (fit.LogLikelihood - slice.LogLikelihood)))
                { Distance = distance; Root = root; Slice = Some slice }
            | Error _ -> { Distance = distance; Root = infinity; Slice = None }
        let crossing (trial: Trial) (distance: float) =
            let isLinear = fit.Problem.Layout.Slots[slot].Role.IsLinear
            if sign > 0.0 && isLinear && trial.Slice |> Option.exists _.IsCramped then
                IntervalEnd.Unbounded
            else
                IntervalEnd.At(valueAt distance)
        let rec walk (trials: Trial list) (inside: Trial) (outside: Trial option) (distance: float) =
            let latest = attempt trials (min distance furthest)
            let inside, outside =
                if latest.Root < target then latest, outside else inside, Some latest
            let next, all = advance target inside outside latest trials.Head, latest :: trials
            let width =
                outside |> Option.map (fun t -> t.Distance - inside.Distance) |> Option.defaultValue infinity
            if inside.Distance >= furthest then
                atLimit, all
            elif abs (latest.Root - target) < 0.01 then
                let aimed = secant target latest trials.Head
                crossing
                    latest
                    (if abs (aimed - latest.Distance) < 0.02 * latest.Distance then aimed else latest.Distance),
                all
            elif width < 1e-4 * inside.Distance || trials.Length > 40 then
                crossing inside inside.Distance, all
            else
                walk all inside outside next
        let top = { Distance = 0.0; Root = 0.0; Slice = Some(Slice.ofFit fit) }
        let first =
            match Uncertainty.standardError fit.Findings.Uncertainty slot with
            | Some error -> min 0.5 (scale.Forward(estimate + 0.5 * target * error) - origin)
            | None -> 0.3
        if furthest <= 1e-9 then
            atLimit, []
        else
            let ending, trials = walk [ top ] top None first
            ending, List.take (trials.Length - 1) trials

    let private pointOf (slot: int) (slice: Slice) : ProfilePoint =
        {
            Value = slice.Values[slot]
            LogLikelihood = slice.LogLikelihood
            Converged = slice.Converged
        }

    let private ofSlot (level: float) (fit: Fit) (evaluator: Evaluator) (slot: int) : ProfileInterval =
        let target =
            MathNet.Numerics.Distributions.Normal.InvCDF(0.0, 1.0, 0.5 + 0.5 * level)
        let name, cutoff =
            fit.Problem.Layout.Slots[slot].Name, fit.LogLikelihood - 0.5 * target * target
        let (lower, below), (upper, above) =
            follow fit evaluator slot target -1.0, follow fit evaluator slot target 1.0
        let points =
            Slice.ofFit fit :: List.choose (fun (t: Trial) -> t.Slice) (below @ above)
            |> List.map (pointOf slot)
        let highest = points |> List.maxBy _.LogLikelihood
        let isRough (ending: IntervalEnd) (trials: Trial list) =
            ending.IsAt
            && not (trials |> List.exists (fun t -> abs (t.Root - target) < 0.05 && t.Slice.Value.Converged))
        {
            Name = name
            Estimate = fit.Findings.Values[slot]
            Level = level
            Lower = lower
            Upper = upper
            Cutoff = cutoff
            Points = List.sortBy _.Value points
            Warnings =
                [
                    yield! Refit.cautions fit
                    if highest.LogLikelihood > fit.LogLikelihood + 0.01 then
                        $"The likelihood is higher at {name} = {Text.number highest.Value} than at the fit. Start the fit there."
                    if isRough lower below || isRough upper above then
                        $"The profile of {name} jumps, or cannot be computed, near an end of its interval, so that end is rough."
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
            let! slot = Layout.position name fit.Problem.Layout
            do!
                Require.suitable
                    fit.Problem.Layout.Slots[slot].IsFree
                    $"'{name}' is fixed, so it has no interval."
                    "Let it be estimated, or profile it over a list of values."
            let! evaluator = Refit.evaluator (Execution.quiet execution) fit
            return ofSlot level fit evaluator slot
        }

    /// The interval for one free parameter at a level such as 0.95.
    let interval (level: float) (name: string) (fit: Fit) : Result<ProfileInterval, GeostatError> =
        intervalWith Execution.standard level name fit

    /// The intervals for all free parameters.
    let intervalsWith (execution: Execution) (level: float) (fit: Fit) : Result<ProfileInterval list, GeostatError> =
        let free = fit.Problem.Chart.Free
        result {
            do! Require.level level
            let! evaluator = Refit.evaluator (Execution.quiet execution) fit
            return
                List.init free.Length (fun k ->
                    execution.Cancellation.ThrowIfCancellationRequested()
                    Execution.report "Profiling the likelihood" (float k / float free.Length) execution
                    ofSlot level fit evaluator free[k])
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
            let! slot = Layout.position name layout
            let! _ =
                values
                |> Require.each (fun value ->
                    Layout.withSettings (fun i -> if i = slot then Fixed value else layout.Slots[i].Setting) layout
                    |> Layout.create fit.Likelihood.Survey.Sites)
            let! evaluator = Refit.evaluator (Execution.quiet execution) fit
            let known = ResizeArray [ Slice.ofFit fit ]
            // Working outwards from the estimate, each value starts from the nearest that is done.
            let visit (value: float) =
                execution.Cancellation.ThrowIfCancellationRequested()
                Execution.report "Profiling the likelihood" (float (known.Count - 1) / float values.Length) execution
                let near = known |> Seq.minBy (fun slice -> abs (slice.Values[slot] - value))
                let start =
                    if layout.Slots[slot].Role.IsShape && layout.Slots[slot].Group < 0 then
                        { near with
                            Values = Moves.reshape layout layout.Slots[slot].Label.Surface value near.Values
                        }
                    else
                        near
                Slice.climb fit.Problem evaluator slot value (start, start, 0.0) |> Result.map known.Add
            do!
                values
                |> List.distinct
                |> List.sortBy (fun value -> abs (value - fit.Findings.Values[slot]))
                |> Require.all visit
            return
                [
                    for value in values ->
                        known |> Seq.findBack (fun slice -> slice.Values[slot] = value) |> pointOf slot
                ]
        }

    /// The profile at these values of a parameter, such as a smoothness of 0.5, 1, 1.5 and 2.
    let over (name: string) (values: seq<float>) (fit: Fit) : Result<ProfilePoint list, GeostatError> =
        overWith Execution.standard name values fit
