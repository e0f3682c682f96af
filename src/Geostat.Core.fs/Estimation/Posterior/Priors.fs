namespace Geostat.Core

open System

/// What a prior is a prior of. The quantities are chosen to be nearly independent, and free of the data's units.
[<RequireQualifiedAccess>]
type internal PriorSubject =
    /// A surface's practical range, as a geometric mean over directions.
    | Size
    /// log(longest range / shortest) of a wholly free ellipse, whose azimuth is in this slot and is uniform.
    | Ellipse of azimuth: int
    /// The logarithm of a range over its surface's first, or of a ratio. Either sign is as likely, if it can have both.
    | Elongation of isSigned: bool
    /// An angle, as a share of the half-turn about this centre.
    | Angle of centre: float
    /// The parameter itself.
    | Shape
    /// What a variation is multiplied by over one standard deviation of a term, which is this.
    | Growth of spread: float
    /// v/(v + w), for a variance v and that in another slot, w.
    | Share of other: int
    /// A variance over `Priors.sillUnit`.
    | Sill

/// A prior that is cut off at the bounds of its quantity.
[<NoEquality; NoComparison>]
type internal BoundedPrior =
    {
        Named: NamedPrior
        /// The probabilities below the two bounds.
        Mass: float * float
    }

/// The prior of one free slot.
[<NoEquality; NoComparison>]
type internal SlotPrior = { Slot: int; Subject: PriorSubject; Bounded: BoundedPrior }

/// The priors of a problem. They are weak, and go by the sites alone.
[<RequireQualifiedAccess>]
module internal Priors =
    /// People sample an area some times wider than the patches in it. With `SizeSpread`, 95% of the prior of the
    /// practical range runs from a fiftieth of the extent of the sites to six times it.
    [<Literal>]
    let private SizeInExtents = 0.35

    [<Literal>]
    let private SizeSpread = 1.5

    /// The mean of log(longest / shortest) on a map, where a ratio below a fifth is rare and thin stripes are mostly
    /// chance.
    [<Literal>]
    let private UsualElongation = 0.5

    /// The same in three dimensions or along a narrow section, where layers give ratios of a hundredth and less.
    [<Literal>]
    let private LayeredElongation = 2.5

    /// A survey this many times as long as it is wide is a section.
    [<Literal>]
    let private SectionFrom = 10.0

    /// A sill that cannot be integrated out has a prior so wide that it is nearly flat in its logarithm.
    [<Literal>]
    let private SillSpread = 3.0

    /// A family's parameter whose limits are within this factor is uniform between them. A dispersion is lognormal.
    [<Literal>]
    let private NarrowLimits = 10.0

    [<Literal>]
    let private DispersionSpread = 2.0

    /// On the scale of a link a variance has no units, and one of 20 already spans all that data can show.
    [<Literal>]
    let private LinkSillSpread = 1.5

    /// To three digits, so that what is printed is what was used.
    let private rounded (value: float) : float =
        let unit = 10.0 ** floor (log10 value - 2.0)
        float (Text.number (unit * round (value / unit)))

    let private isLayered (problem: Problem) : bool =
        let sides =
            problem.Points.Axes |> Array.map (fun axis -> Array.max axis - Array.min axis)
        problem.Layout.Space = Space.Volume
        || (problem.Layout.Space = Space.Plane && Array.max sides > SectionFrom * Array.min sides)

    /// The slot that other variances of a group or a response are measured against: the first surface's, or else the
    /// nugget.
    let private reference (layout: ParameterLayout) (group: int, response: int) : int =
        let field = layout.Fields[max 0 group]
        [
            if layout.IsJoint then
                yield! field.Coregions |> Array.map _.Variances[response]
            else
                yield! field.Surfaces |> Array.map ParameterLayout.scaleSlot
                yield! field.Placeless |> Array.map _.Variance
            yield! Option.toList field.Nugget
            yield! layout.Effects |> Array.map _.Slot |> Array.filter (fun i -> layout.Slots[i].Response = response)
        ]
        |> List.tryFind (fun i -> layout.Slots[i].Setting <> Fixed 0.0)
        |> Option.defaultValue -1

    /// The variance that the others are measured against, if it is free and so carries the scale of them all.
    let leadingVariance (layout: ParameterLayout) : int option =
        Some(reference layout (0, 0)) |> Option.filter (fun i -> i >= 0 && layout.Slots[i].IsFree)

    /// What the variance in a slot is measured against, if it is not integrated out.
    let sillUnit (problem: Problem) (slot: int) : float =
        if (problem.Response.Family problem.Layout.Slots[slot].Response).IsSome then
            1.0
        else
            problem.Variances[problem.Layout.Slots[slot].Response]

    /// The azimuth that goes with a ratio, where the two are free together and the metric has no direction of its own.
    let private partner (layout: ParameterLayout) (surface: SurfaceLayout) : (int * int) option =
        Option.map2
            (fun ratio azimuth -> ratio, azimuth)
            (surface.Slots.TryFind Quantity.Ratio)
            (surface.Slots.TryFind Quantity.Azimuth)
        |> Option.filter (fun (ratio, azimuth) ->
            layout.Slots[ratio].IsFree
            && layout.Slots[azimuth].IsFree
            && layout.Slots[ratio].Group = layout.Slots[azimuth].Group)

    /// None for a slot that another one's prior covers, or whose value is integrated out.
    let private subjectOf (problem: Problem) (estimates: float[]) (index: int) : PriorSubject option =
        let layout = problem.Layout
        let slot = layout.Slots[index]
        let pair = ParameterLayout.surfaceOf layout slot |> Option.bind (partner layout)
        match slot.Role with
        | Role.Range when slot.Label.Quantity.IsRange || slot.Label.Quantity.IsRangeX -> Some PriorSubject.Size
        | Role.Range
        | Role.RelativeRange -> Some(PriorSubject.Elongation true)
        | Role.Ratio ->
            match pair with
            | Some(_, azimuth) -> Some(PriorSubject.Ellipse azimuth)
            | None -> Some(PriorSubject.Elongation(not (ParameterLayout.isTurningRatio layout index)))
        | Role.Angle -> if pair.IsSome then None else Some(PriorSubject.Angle estimates[index])
        | Role.Coefficient(_, spread) -> Some(PriorSubject.Growth spread)
        | Role.OfResponse _
        | Role.TimeRange
        | Role.Scale _
        | Role.Between _
        | Role.Shape _ -> Some PriorSubject.Shape
        | Role.Variance
        | Role.Slope
        | Role.Nugget
        | Role.Effect ->
            let response = slot.Response
            match
                List.filter
                    (fun other -> other >= 0 && other <> index)
                    [ reference layout (slot.Group, response); reference layout (0, response) ]
            with
            | _ when leadingVariance layout = Some index && Objective.isScalable problem -> None
            | other :: _ when leadingVariance layout <> Some index -> Some(PriorSubject.Share other)
            | _ -> Some PriorSubject.Sill

    /// The usual prior of a subject, what it is a prior of in words, and the bounds of that quantity.
    let private usual (problem: Problem) (slot: Slot) (subject: PriorSubject) : Prior * string * (float * float) =
        let layout, spread = problem.Layout, problem.Spread
        let elongation (words: string) =
            Prior.exponential (if isLayered problem then LayeredElongation else UsualElongation),
            words,
            (0.0, log Parameterization.MostElongation)
        match subject, slot.Role with
        | PriorSubject.Size, _ ->
            Prior.logNormal (rounded (SizeInExtents * spread.Extent)) SizeSpread,
            "the practical range, as a geometric mean over directions",
            (Parameterization.LeastSpacings * spread.Spacing, Parameterization.MostExtents * spread.Extent)
        | PriorSubject.Growth _, _ ->
            Prior.logNormal 1.0 1.0, "the factor for one standard deviation of its term", (1e-6, 1e6)
        | PriorSubject.Ellipse _, _ -> elongation "log(longest range / shortest), in any direction alike"
        | PriorSubject.Elongation _, _ -> elongation "the size of log(this range / the first)"
        | PriorSubject.Angle _, _ -> Prior.uniform 0.0 1.0, "the angle, as a share of a half-turn", (0.0, 1.0)
        | PriorSubject.Shape, Role.Shape(lowest, highest) ->
            let shape = ParameterLayout.shapeParameter layout slot
            shape.UsualPrior(lowest, highest),
            "the " + shape.Word,
            ((if lowest > 0.0 then lowest else Parameterization.LeastPower), highest)
        | PriorSubject.Shape, Role.Between(lowest, highest) ->
            Prior.uniform lowest highest, "the parameter itself", (lowest, highest)
        | PriorSubject.Shape, Role.Scale typical ->
            Prior.logNormal (rounded (2.0 * typical)) SizeSpread,
            "the parameter itself",
            (Parameterization.LeastSpacings * typical, Parameterization.MostElongation * typical)
        | PriorSubject.Shape, Role.TimeRange ->
            let inTime = spread.InTime.Value

            // Its middle 95% runs from below the interval between rounds to beyond the duration.
            Prior.logNormal
                (rounded (sqrt (inTime.Interval * inTime.Duration)))
                (rounded (1.0 + 0.25 * log (inTime.Duration / inTime.Interval))),
            "the parameter itself",
            (Parameterization.LeastSpacings * inTime.Interval, Parameterization.MostExtents * inTime.Duration)
        | PriorSubject.Shape, Role.OfResponse(lowest, highest) ->
            let parameter =
                (problem.Response.Family slot.Response).Value.Parameters
                |> Array.find (fun own -> own.Name = slot.Label.Name)
            let usual =
                Math.Clamp(
                    parameter.Initial(
                        Vectors.pick (Survey.positions slot.Response problem.Observed) problem.Observed.Response
                    ),
                    lowest,
                    highest
                )
            (if highest < NarrowLimits * lowest then
                 Prior.uniform lowest highest
             else
                 Prior.logNormal (rounded usual) DispersionSpread),
            "the parameter itself",
            (lowest, highest)
        | PriorSubject.Share other, role ->
            // Noise is often a small part of the variance, and the half keeps that possible without forcing it.
            let isNoise =
                (role.IsNugget || role.IsEffect) && layout.Slots[other].Label.Surface >= 0
            Prior.beta (if isNoise then 0.5 else 1.0) 1.0,
            $"its share of {slot.Label.Name} + {layout.Slots[other].Label.Name}",
            (0.0, 1.0)
        | _ when (problem.Response.Family slot.Response).IsSome ->
            Prior.logNormal 1.0 LinkSillSpread, "the variance on the scale of the link", (0.0, infinity)
        | _ -> Prior.logNormal 1.0 SillSpread, "its ratio to the variance of the residuals", (0.0, infinity)

    let private bound
        (options: PosteriorOptions)
        (name: string)
        (prior: Prior, subject: string, (lowest: float, highest: float))
        : Result<BoundedPrior, GeostatError> =
        let prior = defaultArg (options.GivenPriors.TryFind name) prior
        let mass =
            if Prior.isProper prior then
                Prior.below prior lowest, Prior.below prior highest
            else
                0.0, 0.0
        Require.suitable
            (snd mass - fst mass > 1e-6)
            $"The prior {prior} of '{name}' gives no weight to the values that are possible, from {Text.number lowest} to {Text.number highest}."
            $"It is a prior of {subject}: check its numbers."
        |> Result.map (fun () -> { Named = NamedPrior(name, subject, prior); Mass = mass })

    /// The priors of a problem's slots, and the one of its free powers if it has any. A prior's name is its parameter's, without
    /// any group. `estimates` only centre the angles.
    let create
        (options: PosteriorOptions)
        (problem: Problem)
        (estimates: float[])
        : Result<SlotPrior[] * BoundedPrior option, GeostatError> =
        let ofSlot (index: int, subject: PriorSubject) =
            let slot = problem.Layout.Slots[index]
            let name = if subject.IsAngle then "" else slot.Label.Name
            bound options name (usual problem slot subject)
            |> Result.map (fun bounded -> { Slot = index; Subject = subject; Bounded = bounded })
        let ofPower () =
            bound
                options
                BoxCox.Name
                (BoxCox.usualBounds ||> Prior.uniform, "the power of the Box-Cox transform", BoxCox.bounds)
        result {
            let! slots =
                problem.Parameterization.Free
                |> Array.choose (fun i -> subjectOf problem estimates i |> Option.map (fun subject -> i, subject))
                |> Require.each ofSlot
            let! power = if problem.FreePowers.Length > 0 then ofPower () |> Result.map Some else Ok None
            return slots, power
        }

    /// The priors that a user can see and change, each name once. Angles are always uniform.
    let named (slots: SlotPrior[], power: BoundedPrior option) : NamedPrior list =
        [
            yield! slots |> Array.filter (fun prior -> not prior.Subject.IsAngle) |> Array.map _.Bounded
            yield! Option.toList power
        ]
        |> List.map _.Named
        |> List.distinctBy _.Name

    /// The value that has a share of the prior below it.
    let quantile (prior: BoundedPrior) (share: float) : float =
        let low, high = prior.Mass
        Prior.quantile prior.Named.Prior (Math.Clamp(low + share * (high - low), 1e-300, 1.0 - 1e-16))

    /// The share of the prior below a value.
    let below (prior: BoundedPrior) (value: float) : float =
        let low, high = prior.Mass
        Math.Clamp((Prior.below prior.Named.Prior value - low) / (high - low), 0.0, 1.0)
