/// The prior of a model that has too many parameters for the data alone. It is normal in the working coordinates, which
/// are logarithms there. Parameters of one kind share a part of it, so the data say how large that kind is on the whole,
/// and a covariate has to earn its difference from the rest.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Shrinkage

/// A normal distribution of one coordinate. `Common` is the standard deviation of what it shares with its kind.
type private Belief = { Centre: float; Own: float; Common: float }

/// A surface or the nugget is expected to hold this share of the variance, and the slopes and the curves each this.
[<Literal>]
let private UsualShare = 0.15

[<Literal>]
let private EffectShare = 0.1

/// The ranges of several surfaces are expected to run between these shares of the extent of the sites.
let private rangeShares: float * float = 0.02, 0.2

/// The standard deviation of the logarithm of a varying variance, from the covariates and again from the region.
[<Literal>]
let private VariationSpread = 0.7

let private about (centre: float) (spread: float) : Belief =
    { Centre = centre; Own = spread; Common = 0.0 }

let private usualRange (problem: Problem) (slot: Slot) : float =
    let count, (shortest, longest) =
        problem.Layout.Fields[0].Surfaces.Length, rangeShares
    let extent =
        if slot.Label.Quantity.IsRangeZ || slot.Label.Quantity.IsVerticalRange then
            System.Math.Clamp(
                1.7 * (Array.max problem.Points.Axes[2] - Array.min problem.Points.Axes[2]),
                1e-3 * problem.Spread.Extent,
                problem.Spread.Extent
            )
        else
            problem.Spread.Extent
    extent
    * shortest
    * (longest / shortest) ** (if count = 1 then 0.5 else float slot.Label.Surface / float (count - 1))

let private belief (problem: Problem) (coordinate: int) : Belief =
    let layout, parameterization = problem.Layout, problem.Parameterization
    let slot = layout.Slots[parameterization.Free[coordinate]]
    let covariates =
        match List.item (max 0 slot.Label.Part) (Covariance.parts layout.Model) with
        | Covariates(columns, _) -> float columns.Length
        | _ -> 0.0

    match slot.Role with
    | _ when parameterization.Lower[coordinate] = -(log Parameterization.MostElongation) ->
        about 0.0 (if layout.Space = Space.Volume then 0.4 else 0.6)
    | Role.Effect when slot.Label.Quantity.IsCurve ->
        {
            Centre = Parameterization.ofShrunkShare (EffectShare / covariates)
            Own = 1.5
            Common = 1.5
        }
    | Role.Effect -> about (Parameterization.ofShrunkShare EffectShare) 2.0
    | Role.Variance
    | Role.Slope
    | Role.Nugget -> about (Parameterization.ofShrunkShare UsualShare) 2.0
    | Role.Range -> about (log (usualRange problem slot)) 1.2
    // Each covariate adds its share to a squared distance of about 1 between two sites.
    | Role.Scale typical when covariates > 0.0 ->
        { Centre = log (1.15 * typical * sqrt (covariates + 1.0)); Own = 1.0; Common = 0.7 }
    | Role.Scale typical -> about (log typical) 1.5
    | Role.TimeRange ->
        about (0.5 * log (problem.Spread.InTime.Value.Interval * problem.Spread.InTime.Value.Duration)) 1.5
    | Role.Shape(lowest, highest) ->
        about (log ((ParameterLayout.shapeParameter layout slot).Initial(lowest, highest))) 0.6
    | Role.OfResponse _ -> about (log (problem.InitialOf slot)) 2.0
    | Role.Between(lowest, highest) -> about (0.5 * (lowest + highest)) (0.25 * (highest - lowest))
    | Role.Coefficient _ -> about 0.0 (if slot.Label.Quantity.IsShrunkSlope then VariationSpread else 2.0)
    | Role.RelativeRange
    | Role.Ratio
    | Role.Angle -> about 0.0 2.0

let private beliefs (problem: Problem) : Belief[] =
    Array.init problem.Parameterization.Free.Length (belief problem)

/// The coordinates where a climb starts: those that the model gives, and otherwise the prior's centre.
let start (problem: Problem) : float[] =
    let parameterization = problem.Parameterization
    (problem.Layout.Slots, parameterization.Values(beliefs problem |> Array.map _.Centre))
    ||> Array.map2 (fun slot value ->
        match slot.Setting with
        | StartAt 0.0 when slot.Role.IsLinear -> 0.1 * value
        | _ -> defaultArg (ParameterLayout.given slot) value)
    |> parameterization.Coordinates
    |> Array.mapi (fun k x -> System.Math.Clamp(x, parameterization.Lower[k], parameterization.Upper[k]))

/// The function that takes the value of every slot to numbers that are independent and standard normal under the prior.
let scores (problem: Problem) : float[] -> float[] =
    let all = beliefs problem
    let kinds =
        Array.init all.Length id
        |> Array.filter (fun k -> all[k].Common > 0.0)
        |> Array.groupBy (fun k -> all[k].Own, all[k].Common)

    fun values ->
        let found =
            (problem.Parameterization.Coordinates values, all)
            ||> Array.map2 (fun x own -> (x - own.Centre) / own.Own)
        for (own, common), members in kinds do
            let mean = members |> Array.averageBy (Array.get found)
            let kept = own / sqrt (own * own + float members.Length * common * common)
            for k in members do
                found[k] <- found[k] - (1.0 - kept) * mean
        found
