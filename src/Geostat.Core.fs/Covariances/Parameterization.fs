namespace Geostat.Core

open System

/// Coordinates for the free parameters, in which engines differentiate and the optimizer moves.
[<NoEquality; NoComparison>]
type internal Parameterization =
    {
        /// The slot behind each coordinate.
        Free: int[]
        Lower: float[]
        Upper: float[]
        /// The value of every slot at these coordinates.
        Values: float[] -> float[]
        /// The coordinates of these values.
        Coordinates: float[] -> float[]
    }

/// The working parameterization is of order one in any units:
/// - a variance v is log(1 + v/v₀), which reaches zero and is logarithmic along the Matérn ridge;
/// - ranges, ratios and shapes are logarithms, and angles are radians;
/// - a wholly free ellipse or ellipsoid is the logarithm of its matrix, which is smooth at isotropy;
/// - the correlations of several responses are partial ones, and an interaction is itself;
/// - a slope of a variation is for one standard deviation of its term, and what varies is taken at the terms' means.
[<RequireQualifiedAccess>]
module internal Parameterization =
    /// The longest range over the shortest stays below this.
    [<Literal>]
    let MostElongation = 1000.0

    /// A range stays below this many times the extent of the sites.
    [<Literal>]
    let MostExtents = 100.0

    /// A range stays above this share of the spacing of the sites, where a surface cannot be told from a nugget.
    [<Literal>]
    let LeastSpacings = 0.01

    /// A power whose bound is zero stays above this, where its surface already acts like a nugget.
    [<Literal>]
    let LeastPower = 0.02

    /// Below this share of the data's variance the coordinate of a variance is linear, so that it can reach zero. A
    /// smaller share keeps the Matérn ridge straight for longer, and takes more steps to reach zero.
    [<Literal>]
    let private LinearBelow = 0.02



    /// The same where a prior keeps every variance from zero, so that its coordinate is its logarithm.
    [<Literal>]
    let private ShrunkBelow = 1e-9

    /// The coordinate of a shrunken variance that is this share of the data's.
    let ofShrunkShare (share: float) : float = Scalar.log1p (share / ShrunkBelow)

    /// The coordinate of a variance after it is multiplied by `factor`.
    let scaleVariance (factor: float) (coordinate: float) : float =
        Scalar.log1p (factor * Scalar.expm1 coordinate)

    let private freeSlots (layout: ParameterLayout) : int[] =
        Array.init layout.Slots.Length id |> Array.filter (fun i -> layout.Slots[i].IsFree)

    /// The slots of these quantities, for each surface in which they are all free and belong to the same groups.
    let private jointlyFree (layout: ParameterLayout) (quantities: Quantity[]) : int[][] =
        layout.Surfaces
        |> Array.filter (fun surface -> Geometry.exponent surface.Geometry.Metric = 2.0)
        |> Array.map (fun surface -> Array.choose surface.Slots.TryFind quantities)
        |> Array.filter (fun slots ->
            slots.Length = quantities.Length
            && slots
               |> Array.forall (fun i ->
                   layout.Slots[i].IsFree && layout.Slots[i].Group = layout.Slots[slots[0]].Group))
        |> Array.distinctBy Array.head

    /// Where the six coordinates of an ellipsoid stand in its symmetric matrix.
    let private entries: int[] = [| 0; 3; 4; 3; 1; 5; 4; 5; 2 |]

    let private logEllipsoid (values: float[]) : float[] =
        let axes = Ellipsoids.ofEllipsoid (Array.append [| 1.0; 1.0; 1.0 |] values[3..])
        Array.init 6 (fun coordinate ->
            let entry = Array.IndexOf(entries, coordinate)
            Array.sum (Array.init 3 (fun a -> log values[a] * axes[3 * a + entry / 3] * axes[3 * a + entry % 3])))

    let private limits (layout: ParameterLayout) (spread: Spread) (index: int) : float * float =
        let elongation = log MostElongation
        match layout.Slots[index].Role with
        | Role.Range -> log (LeastSpacings * spread.Spacing), log (MostExtents * spread.Extent)
        | Role.TimeRange ->
            log (LeastSpacings * spread.InTime.Value.Interval), log (MostExtents * spread.InTime.Value.Duration)
        | Role.Scale typical -> log (LeastSpacings * typical), log (MostElongation * typical)
        | Role.Between(lowest, highest) -> lowest, highest
        | Role.RelativeRange -> -elongation, elongation
        | Role.Ratio -> -elongation, (if ParameterLayout.isTurningRatio layout index then 0.0 else elongation)
        | Role.Angle -> -infinity, infinity
        | Role.OfResponse(lowest, highest) -> log lowest, log highest
        | Role.Shape(lowest, highest) -> log (if lowest > 0.0 then lowest else LeastPower), log highest
        // A variance where the term is 0 must stay a number.
        | Role.Coefficient(mean, spread) ->
            -(min 20.0 (200.0 * spread / abs mean)), min 20.0 (200.0 * spread / abs mean)
        | _ -> (if layout.IsShrunk then 1.0 else 0.0), infinity

    /// The parameterization for data whose residuals have about these variances, one for each response.
    let working (layout: ParameterLayout) (spread: Spread) (variances: float[]) : Parameterization =
        let slots, free = layout.Slots, freeSlots layout
        let units =
            slots
            |> Array.map (fun slot ->
                match slot.Role with
                | Role.Coefficient(_, spread) -> 1.0 / spread
                | _ ->
                    (if layout.IsShrunk then ShrunkBelow else LinearBelow) * variances[slot.Response] * slot.Label.Unit)
        let coregions = layout.Coregions
        let ellipses = jointlyFree layout [| Quantity.Ratio; Quantity.Azimuth |]
        let ellipsoids =
            jointlyFree
                layout
                [|
                    Quantity.Range
                    Quantity.MinorRange
                    Quantity.VerticalRange
                    Quantity.Azimuth
                    Quantity.Dip
                    Quantity.Rake
                |]
        let partner (quantity: Quantity) (other: Quantity) =
            layout.Surfaces
            |> Array.choose (fun s -> Option.map2 (fun a b -> a, b) (s.Slots.TryFind quantity) (s.Slots.TryFind other))
            |> Array.filter (fun (own, other) -> slots[own].IsFree && (slots[other].Group < 0 || slots[own].Group >= 0))
            |> Array.distinctBy fst
        // A range stands for the geometric mean of the two, and a slope for the semivariance at a typical lag.
        let ranges, slopes =
            partner Quantity.Range Quantity.Ratio, partner Quantity.Slope Quantity.Shape
        let typicalLag = sqrt (spread.Spacing * spread.Extent)
        let rescale (sign: float) (values: float[]) =
            for range, ratio in ranges do
                values[range] <- values[range] * values[ratio] ** (0.5 * sign)
            for slope, power in slopes do
                values[slope] <- values[slope] * typicalLag ** (sign * values[power])
            ParameterLayout.recentre layout sign values
        let given =
            slots |> Array.map (fun slot -> defaultArg (ParameterLayout.given slot) 0.0)
        let toValues (coordinates: float[]) =
            let raw = Array.copy given
            free |> Array.iteri (fun k i -> raw[i] <- coordinates[k])
            let values =
                raw
                |> Array.mapi (fun i x ->
                    if not slots[i].IsFree || slots[i].Role.IsBetween then x
                    elif slots[i].Role.IsLinear then units[i] * Scalar.expm1 x
                    elif slots[i].Role.IsAngle then Double.RadiansToDegrees x
                    elif slots[i].Role.IsCoefficient then units[i] * x
                    else exp x)
            for pair in ellipses do
                values[pair[0]] <- exp -(Double.Hypot(raw[pair[0]], raw[pair[1]]))
                values[pair[1]] <- Double.RadiansToDegrees(0.5 * atan2 raw[pair[1]] raw[pair[0]])
            for six in ellipsoids do
                Ellipsoids.decompose exp (entries |> Array.map (fun e -> raw[six[e]]))
                |> Array.iteri (fun k x -> values[six[k]] <- x)
            rescale -1.0 values
            coregions |> Array.iter (Coregion.ofPartials slots values)
            values
        let toCoordinates (original: float[]) =
            let values = Array.copy original
            rescale 1.0 values
            coregions |> Array.iter (Coregion.toPartials slots values)
            let raw =
                values
                |> Array.mapi (fun i x ->
                    if slots[i].Role.IsLinear then Scalar.log1p (x / units[i])
                    elif slots[i].Role.IsBetween then x
                    elif slots[i].Role.IsAngle then Double.DegreesToRadians x
                    elif slots[i].Role.IsCoefficient then x / units[i]
                    else log x)
            for pair in ellipses do
                let size, angle = -raw[pair[0]], 2.0 * raw[pair[1]]
                raw[pair[0]] <- size * cos angle
                raw[pair[1]] <- size * sin angle
            for six in ellipsoids do
                logEllipsoid (six |> Array.map (fun i -> values[i])) |> Array.iteri (fun k x -> raw[six[k]] <- x)
            free |> Array.map (fun i -> raw[i])
        let offDiagonal =
            Array.append (Array.concat ellipses) (ellipsoids |> Array.collect (Array.skip 3))
        let bounds =
            free
            |> Array.map (fun i ->
                if Array.contains i offDiagonal then
                    -(log MostElongation), log MostElongation
                else
                    limits layout spread i)
        {
            Free = free
            Lower = Array.map fst bounds
            Upper = Array.map snd bounds
            Values = toValues
            Coordinates = toCoordinates
        }

    /// The parameterization that is linear in the parameters and has its origin at `values`, and the unit of each of
    /// its coordinates.
    let natural (layout: ParameterLayout) (values: float[]) : Parameterization * float[] =
        let free = freeSlots layout
        let units =
            free
            |> Array.map (fun i ->
                match layout.Slots[i].Role with
                | Role.Coefficient(mean, spread) -> 1.0 / (abs mean + spread)
                | Role.Angle
                | Role.Between _ -> 1.0
                | _ -> if values[i] = 0.0 then 1.0 else values[i])
        let toValues (coordinates: float[]) =
            let moved = Array.copy values
            free |> Array.iteri (fun k i -> moved[i] <- values[i] + units[k] * coordinates[k])
            moved
        let parameterization =
            {
                Free = free
                Lower = Array.create free.Length -infinity
                Upper = Array.create free.Length infinity
                Values = toValues
                Coordinates = fun moved -> free |> Array.mapi (fun k i -> (moved[i] - values[i]) / units[k])
            }
        parameterization, units

    /// The half-width of the central differences that are taken through a parameterization.
    [<Literal>]
    let Step = 1e-5

    /// The values just below and just above a point, along one coordinate.
    let perturb (parameterization: Parameterization) (coordinates: float[]) (k: int) : float[] * float[] =
        let moved (by: float) =
            coordinates |> Array.mapi (fun j x -> if j = k then x + by else x) |> parameterization.Values
        moved -Step, moved Step
