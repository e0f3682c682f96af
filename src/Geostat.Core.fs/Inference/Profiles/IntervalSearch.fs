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

/// Finds one end of a profile-likelihood interval.
[<RequireQualifiedAccess>]
module internal IntervalSearch =
    /// With up to this many observations, each end is checked for a higher maximum. More seldom have several.
    [<Literal>]
    let private MostSearched = 500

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
        let problem, estimate = fit.Problem, fit.Results.Values[slot]
        let layout, spread, most =
            problem.Layout, problem.Spread, Parameterization.MostElongation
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
        match layout.Slots[slot].Role with
        | Role.Angle ->
            {
                Forward = (fun x -> x / 45.0)
                Back = (*) 45.0
                Lowest = far (estimate - 90.0)
                Highest = far (estimate + 90.0)
            }
        | Role.Range ->
            logarithmic
                0.0
                (nearZero (Parameterization.LeastSpacings * spread.Spacing))
                (far (Parameterization.MostExtents * spread.Extent))
        | Role.TimeRange ->
            logarithmic
                0.0
                (nearZero (Parameterization.LeastSpacings * spread.InTime.Value.Interval))
                (far (Parameterization.MostExtents * spread.InTime.Value.Duration))
        | Role.Coefficient(_, spread) ->
            {
                Forward = (*) spread
                Back = (fun x -> x / spread)
                Lowest = far (estimate - 10.0 / spread)
                Highest = far (estimate + 10.0 / spread)
            }
        | Role.Between(lowest, highest) -> { Forward = id; Back = id; Lowest = bound lowest; Highest = bound highest }
        | Role.Ratio when ParameterLayout.isTurningRatio layout slot ->
            logarithmic 0.0 (nearZero (1.0 / most)) (bound 1.0)
        | Role.Ratio
        | Role.RelativeRange -> logarithmic 0.0 (nearZero (1.0 / most)) (far most)
        | Role.OfResponse(lowest, highest)
        | Role.Shape(lowest, highest) ->
            logarithmic
                0.0
                (if lowest > 0.0 then bound lowest else nearZero Parameterization.LeastPower)
                (bound highest)
        | role ->
            let usual =
                problem.VarianceOf layout.Slots[slot] / (if role.IsSlope then spread.Extent else 1.0)
            let size = if estimate > 0.0 then estimate else usual
            logarithmic
                ((if role.IsNugget || role.IsEffect then 0.3 else 0.02) * size)
                (bound 0.0)
                (far (1e6 * max size usual))

    /// A value that was tried: its distance from the estimate on the scale, and the root of its deviance.
    [<NoEquality; NoComparison>]
    type Trial = { Distance: float; Root: float; Constrained: ConstrainedFit option }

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

    /// One side of a parameter's profile, by distance from the estimate on its scale.
    [<NoEquality; NoComparison>]
    type private Side =
        {
            Fit: Fit
            Evaluator: Evaluator
            Slot: int
            /// The root of the deviance at the cut-off.
            Target: float
            IsUpper: bool
            ValueAt: float -> float
            Furthest: float
            AtLimit: IntervalEnd
        }

    let private trialOf (side: Side) (distance: float) (constrained: Result<ConstrainedFit, GeostatError>) : Trial =
        match constrained with
        | Ok constrained ->
            let root =
                sqrt (max 0.0 (2.0 * (side.Fit.LogLikelihood - constrained.LogLikelihood)))
            { Distance = distance; Root = root; Constrained = Some constrained }
        | Error _ -> { Distance = distance; Root = infinity; Constrained = None }

    /// Tries a distance, starting on the line through the two nearest trials.
    let private attempt (side: Side) (trials: Trial list) (distance: float) : Trial =
        let start =
            match trials |> List.filter _.Constrained.IsSome |> List.sortBy (fun t -> abs (t.Distance - distance)) with
            | a :: b :: _ when a.Distance <> b.Distance ->
                a.Constrained.Value, b.Constrained.Value, (distance - a.Distance) / (b.Distance - a.Distance)
            | nearest -> nearest.Head.Constrained.Value, nearest.Head.Constrained.Value, 0.0
        ConstrainedFit.climb side.Fit.Problem side.Evaluator side.Slot (side.ValueAt distance) start
        |> trialOf side distance

    /// A variance that is held down only by the limit on the range has no end.
    let private crossing (side: Side) (trial: Trial) (distance: float) : IntervalEnd =
        let isLinear = side.Fit.Problem.Layout.Slots[side.Slot].Role.IsLinear
        if side.IsUpper && isLinear && trial.Constrained |> Option.exists _.IsCramped then
            IntervalEnd.Unbounded
        else
            IntervalEnd.At(side.ValueAt distance)

    /// Goes outwards to the cut-off. The trials come back latest first.
    let rec private walk
        (side: Side)
        (trials: Trial list)
        (inside: Trial)
        (outside: Trial option)
        (distance: float)
        : IntervalEnd * Trial list =
        let latest = attempt side trials (min distance side.Furthest)
        let inside, outside =
            if latest.Root < side.Target then latest, outside else inside, Some latest
        let all, aimed = latest :: trials, secant side.Target latest trials.Head
        if inside.Distance >= side.Furthest then
            side.AtLimit, all
        elif abs (latest.Root - side.Target) < 0.01 then
            let isNear = abs (aimed - latest.Distance) < 0.02 * latest.Distance
            crossing side latest (if isNear then aimed else latest.Distance), all
        elif trials.Length > 40 || outside |> Option.exists (fun t -> t.Distance < 1.0001 * inside.Distance) then
            crossing side inside inside.Distance, all
        else
            walk side all inside outside (advance side.Target inside outside latest trials.Head)

    /// Looks for another hill of the likelihood at or beyond an end. The profile of a spherical range dips and rises
    /// again, so it is scanned further. So is an angle, each time from a round start, since thin stripes say nothing of
    /// other directions. For other parameters, the rest are searched afresh.
    let private otherHill (execution: Execution) (side: Side) (last: Trial) : Trial option =
        let fit, layout = side.Fit, side.Fit.Problem.Layout
        let role = layout.Slots[side.Slot].Role
        let scan () =
            List.init 10 (fun step -> last.Distance + 0.08 * float (step + 1))
            |> List.filter (fun distance -> distance < side.Furthest)
            |> List.fold (fun trials distance -> attempt side trials distance :: trials) [ last ]
        let turn () =
            let values = Start.values fit.Problem (Surrogate.sample fit.Problem) false
            let round = { ConstrainedFit.ofFit fit with Values = values }
            seq { side.Furthest .. -1.0 / 3.0 .. last.Distance }
            |> Seq.map (fun distance ->
                ConstrainedFit.climb fit.Problem side.Evaluator side.Slot (side.ValueAt distance) (round, round, 0.0)
                |> trialOf side distance)
        let search () =
            let held = ConstrainedFit.fixing side.Slot (side.ValueAt last.Distance) layout
            Refit.best execution fit fit.Likelihood held last.Constrained.Value.Values
            |> Result.map ConstrainedFit.ofFit
            |> trialOf side last.Distance
        if fit.Problem.Survey.Count > MostSearched || last.Constrained.IsNone then Seq.empty
        elif role.IsAngle then turn ()
        elif role.IsRange && Surrogate.isRugged fit.Problem then scan ()
        else [ search () ]
        |> Seq.tryFind (fun trial -> trial.Root < min last.Root side.Target - 0.02)

    let rec private explore
        (execution: Execution)
        (side: Side)
        (hills: int)
        (start: Trial)
        (distance: float)
        : IntervalEnd * Trial list =
        let ending, trials = walk side [ start ] start None distance
        match if ending.IsAt && hills > 1 then otherHill execution side trials.Head else None with
        | Some hill ->
            let ending, further = explore execution side (hills - 1) hill (hill.Distance + 0.1)
            let isSurpassed (trial: Trial) =
                hill.Distance = trials.Head.Distance && trial.Root > hill.Root
            ending, further @ List.filter (isSurpassed >> not) trials
        | None -> ending, trials

    /// Follows the profile below (`sign` −1) or above the estimate, until the root of the deviance is `target`.
    let follow
        (execution: Execution)
        (fit: Fit)
        (evaluator: Evaluator)
        (slot: int)
        (target: float)
        (sign: float)
        : IntervalEnd * Trial list =
        let scale, estimate = scaleOf fit slot, fit.Results.Values[slot]
        let limit, atLimit = if sign < 0.0 then scale.Lowest else scale.Highest
        let origin = scale.Forward estimate
        let furthest = sign * (scale.Forward limit - origin)
        let side =
            {
                Fit = fit
                Evaluator = evaluator
                Slot = slot
                Target = target
                IsUpper = sign > 0.0
                ValueAt = fun distance -> if distance >= furthest then limit else scale.Back(origin + sign * distance)
                Furthest = furthest
                AtLimit = atLimit
            }
        let first =
            match Uncertainty.standardError fit.Results.Uncertainty slot with
            | Some error -> min 0.5 (scale.Forward(estimate + 0.5 * target * error) - origin)
            | None -> 0.3
        if furthest <= 1e-9 then
            atLimit, []
        else
            let ending, trials =
                explore
                    execution
                    side
                    4
                    { Distance = 0.0; Root = 0.0; Constrained = Some(ConstrainedFit.ofFit fit) }
                    first
            ending, trials |> List.filter (fun trial -> trial.Distance > 0.0)
