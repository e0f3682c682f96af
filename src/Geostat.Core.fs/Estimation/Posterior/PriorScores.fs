/// Coordinates in which the prior is standard normal: each is the normal score of a quantity under its prior. The
/// posterior has no bounds there, no heavier tails than a normal, and is close enough to one to be sampled well.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PriorScores

open System

/// A score beyond this has a prior probability that rounding swallows.
[<Literal>]
let Limit = 7.0

let areWithinLimit (scores: float[]) : bool =
    scores |> Array.forall (fun score -> abs score <= Limit)

/// An estimate on a bound, whose score is infinite, stands here: as good as on the bound, and near enough to leave.
[<Literal>]
let private OnBound = 4.0

/// The score that has a share of the prior below it.
let ofShare (share: float) : float =
    if share <= 0.0 || Double.IsNaN share then -OnBound
    elif share >= 1.0 then OnBound
    else Math.Clamp(StandardNormal.quantile share, 1.0 - Limit, Limit - 1.0)

/// The number of coordinates.
let count (priors: SlotPrior[]) : int =
    priors |> Array.sumBy (fun prior -> if prior.Subject.IsEllipse then 2 else 1)

let private surfaceOf (layout: ParameterLayout) (slot: int) : SurfaceLayout =
    (ParameterLayout.surfaceOf layout layout.Slots[slot]).Value

/// The range that an elongation is relative to. A ratio and an intrinsic surface have none.
let private baseRange (layout: ParameterLayout) (slot: int) (values: float[]) : float =
    if layout.Slots[slot].Role.IsRange then
        (List.tryPick (ParameterLayout.tryValue (surfaceOf layout slot) values) [ Quantity.Range; Quantity.RangeX ])
            .Value
    else
        1.0

/// What turns a surface's first range into its practical range as a geometric mean over directions. `relative` gives
/// each of its other free ranges over the first.
let private sizeFactor (layout: ParameterLayout) (slot: int) (relative: int -> float) (values: float[]) : float =
    let surface = surfaceOf layout slot
    let others =
        surface.Slots.Values
        |> Seq.filter (fun i -> i <> slot && layout.Slots[i].Role.IsRange && layout.Slots[i].IsFree)
        |> Array.ofSeq
    let ratio = defaultArg (ParameterLayout.tryValue surface values Quantity.Ratio) 1.0
    defaultArg (PracticalRanges.factor surface values) 1.0
    * sqrt ratio
    * exp ((others |> Array.sumBy (relative >> log)) / float (others.Length + 1))

/// What turns a linear parameter into a typical variance: for a slope, the lag of a quarter of the extent to its power.
let private unitOf (problem: Problem) (slot: int) (values: float[]) : float =
    (if problem.Layout.Slots[slot].Role.IsSlope then
         (0.25 * problem.Spread.Extent) ** ParameterLayout.shapeOf (surfaceOf problem.Layout slot) values
     else
         1.0 / problem.Layout.Slots[slot].Label.Unit)
    * (match problem.Layout.Slots[slot] with
       | own when own.Label.IsAmplified -> exp (ParameterLayout.meanLogarithm problem.Layout Varied.Variance values)
       | own when own.Role.IsNugget -> exp (ParameterLayout.meanLogarithm problem.Layout Varied.Nugget values)
       | _ -> 1.0)

/// The value of every slot at some scores. A sill that is integrated out stands at the variance of the residuals.
let toValues (problem: Problem) (priors: SlotPrior[]) (scores: float[]) : float[] =
    let layout = problem.Layout
    let values =
        layout.Slots |> Array.map (fun slot -> defaultArg (ParameterLayout.given slot) 1.0)
    let starts = priors |> Array.scan (fun at prior -> at + count [| prior |]) 0
    let quantity (k: int) =
        Priors.quantile priors[k].Bounded (StandardNormal.below scores[starts[k]])
    let each (step: int -> SlotPrior -> unit) = Array.iteri step priors
    // Shapes and directions first, with ranges relative to the first; then sizes; then variances in order.
    each (fun k prior ->
        let score = scores[starts[k]]
        match prior.Subject with
        | PriorSubject.Shape -> values[prior.Slot] <- quantity k
        | PriorSubject.Growth spread -> values[prior.Slot] <- log (quantity k) / spread
        | PriorSubject.Angle centre -> values[prior.Slot] <- centre + 180.0 * (quantity k - 0.5)
        | PriorSubject.Elongation false -> values[prior.Slot] <- exp -(quantity k)
        | PriorSubject.Elongation true ->
            values[prior.Slot] <-
                exp (float (sign score) * Priors.quantile prior.Bounded (1.0 - 2.0 * StandardNormal.above (abs score)))
        | PriorSubject.Ellipse azimuth ->
            let other = scores[starts[k] + 1]
            values[prior.Slot] <-
                exp -(Priors.quantile prior.Bounded -(Scalar.expm1 (-0.5 * (score * score + other * other))))
            values[azimuth] <- Double.RadiansToDegrees(0.5 * atan2 other score)
        | _ -> ())
    each (fun k prior ->
        if prior.Subject.IsSize then
            values[prior.Slot] <- quantity k / sizeFactor layout prior.Slot (Array.get values) values)
    each (fun _ prior ->
        if prior.Subject.IsElongation then
            values[prior.Slot] <- values[prior.Slot] * baseRange layout prior.Slot values)
    let setVariance (slot: int) (variance: float) =
        values[slot] <- variance / unitOf problem slot values
    Priors.leadingVariance layout
    |> Option.iter (fun slot -> setVariance slot problem.Variances[layout.Slots[slot].Response])
    each (fun k prior ->
        if prior.Subject.IsSill then
            setVariance prior.Slot (Priors.sillUnit problem prior.Slot * quantity k))
    for isSurface in [ true; false ] do
        each (fun k prior ->
            match prior.Subject with
            | PriorSubject.Share other when (layout.Slots[prior.Slot].Label.Surface >= 0) = isSurface ->
                let share = quantity k
                setVariance prior.Slot (values[other] * unitOf problem other values * share / (1.0 - share))
            | _ -> ())
    values

/// The scores of some values, such as the estimates.
let ofValues (problem: Problem) (priors: SlotPrior[]) (values: float[]) : float[] =
    let layout = problem.Layout
    let variance (slot: int) =
        values[slot] * unitOf problem slot values
    priors
    |> Array.collect (fun prior ->
        let value, below = values[prior.Slot], Priors.below prior.Bounded
        let single (quantity: float) = [| ofShare (below quantity) |]
        match prior.Subject with
        | PriorSubject.Shape -> single value
        | PriorSubject.Growth spread -> single (exp (value * spread))
        | PriorSubject.Angle centre -> single (0.5 + Math.IEEERemainder(value - centre, 180.0) / 180.0)
        | PriorSubject.Elongation false -> single -(log value)
        | PriorSubject.Elongation true ->
            let elongation = log (value / baseRange layout prior.Slot values)
            [| ofShare (0.5 + 0.5 * float (sign elongation) * below (abs elongation)) |]
        | PriorSubject.Ellipse azimuth ->
            let radius = min (Limit - 1.0) (sqrt (-2.0 * log (1.0 - below -(log value))))
            let struct (sine, cosine) = Ellipsoids.sinCos (2.0 * values[azimuth])
            [| radius * cosine; radius * sine |]
        | PriorSubject.Size -> single (value * sizeFactor layout prior.Slot (fun i -> values[i] / value) values)
        | PriorSubject.Sill -> single (variance prior.Slot / Priors.sillUnit problem prior.Slot)
        | PriorSubject.Share other -> single (variance prior.Slot / (variance prior.Slot + variance other)))
