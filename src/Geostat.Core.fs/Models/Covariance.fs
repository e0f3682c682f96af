namespace Geostat.Core

/// A function of the scaled distance and a shape, which has bounds if it is used.
[<NoEquality; NoComparison>]
type internal UserCorrelation = { At: float -> float -> float; ShapeBounds: (float * float) option }

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal CorrelationDefinition =
    | User of UserCorrelation
    /// A family that has no case of its own in `Correlation`.
    | BuiltIn of Family

/// A user's own correlation function of the scaled distance, with or without a shape parameter. It must be 1 at zero,
/// positive definite in the sites' dimension, and safe to call from several threads.
[<Sealed>]
type CustomCorrelation internal (definition: CorrelationDefinition, name: string) =
    /// A correlation of the scaled distance alone.
    new(name: string, correlation: float -> float) =
        CustomCorrelation(CorrelationDefinition.User { At = (fun r _ -> correlation r); ShapeBounds = None }, name)

    /// A correlation of the scaled distance and a positive parameter named `shape`, which lies within bounds.
    new(name: string, correlation: float -> float -> float, lowestShape: float, highestShape: float) =
        CustomCorrelation(
            CorrelationDefinition.User { At = correlation; ShapeBounds = Some(lowestShape, highestShape) },
            name
        )

    /// The name that summaries and saved models use.
    member _.Name: string = name
    member internal _.Definition: CorrelationDefinition = definition

/// How correlation falls with the scaled distance r, which is the lag over the range.
type Correlation =
    /// exp(−r)
    | Exponential
    /// exp(−r²)
    | Gaussian
    /// 1 − 1.5r + 0.5r³ below 1, then 0.
    | Spherical
    /// r^ν K_ν(r) / (2^(ν−1) Γ(ν)), with a smoothness ν from 0.05 to 20.
    | Matern of smoothness: Parameter
    /// Matérn with a smoothness of 1.
    | Whittle
    /// exp(−r^power), with a power above 0 and up to 2.
    | PoweredExponential of power: Parameter
    /// A user's function. `shape` stays `Free` and is ignored if the function has none.
    | Custom of correlation: CustomCorrelation * shape: Parameter

/// A model of the covariance of the observations.
type Covariance =
    /// Independent noise on each observation.
    | Nugget of variance: Parameter
    /// A stationary surface. `variance` is the partial sill.
    | Spatial of variance: Parameter * correlation: Correlation * geometry: Geometry
    /// A surface with the unbounded semivariance slope·h^power, for REML only. It has no range: the first range
    /// of the geometry is ignored, and is 1 along x or, for an ellipse, as the geometric mean of the two.
    | Intrinsic of slope: Parameter * power: Parameter * geometry: Geometry
    /// A random intercept for each level of a factor.
    | RandomEffect of factor: string * variance: Parameter
    /// Independent parts added together. With several surfaces, their parameters are numbered: `range1`, `range2`.
    | Sum of parts: Covariance list
    /// An independent surface for each level of a factor. The parameters named in `separate` differ among the
    /// levels and are then called `variance[A3]`; `settings` fixes or starts them by those names.
    | ByGroup of factor: string * separate: Set<string> * settings: Map<string, Parameter> * model: Covariance
    /// A `Spatial` surface that changes with time. `overTime` is its correlation in time, where that is not the form's
    /// usual one. `settings` fixes or starts the parameters that time adds, by names such as `timeRange`.
    | InTime of form: SpaceTime * overTime: Correlation option * settings: Map<string, Parameter> * surface: Covariance
    /// A surface over covariates in place of the coordinates, with a range for each: `variance[gp]`, `range[depth]`.
    /// Two levels of a factor are at a distance of 1.
    | OverCovariates of variance: Parameter * correlation: Correlation * ranges: (string * Parameter) list
    /// Surfaces multiplied together. Only the first has a variance, and only the first over place can be anisotropic or
    /// in time. A `RandomEffect` among them is 1 within a level, and 0 between levels.
    | Product of factors: Covariance list
    /// A model of several responses, as `Covariance.coregionalized` makes it.
    | Coregional of separate: Set<string> * settings: Map<string, Parameter> * model: Covariance
    /// A penalized cubic spline of a covariate. Its straight line joins the trend, and the rest has `variance[s(depth)]`.
    | Smooth of covariate: string * variance: Parameter
    /// A random slope on a covariate for each level of a factor: `random[wet|lab]`.
    | RandomSlope of covariate: string * factor: string * variance: Parameter
    /// A slope on a covariate that varies in space, as an isotropic surface of the first surface's family and shape:
    /// `variance[wet|space]` and `range[wet|space]`.
    | SpatialSlope of covariate: string * variance: Parameter * range: Parameter
    /// Effects of covariates and factors that are found from the data: shrunken slopes, a curve in each, and a surface
    /// over all of them and place. Every parameter of the model then has a prior. `settings` fixes or starts those of
    /// this part by their names.
    | Covariates of columns: string list * settings: Map<string, Parameter>
    /// Multiplies the variance of every surface, or the nugget, by the exponential of a sum of terms. `slopes` fixes or
    /// starts their slopes: that of `elev` is called `logVariance[elev]` or `logNugget[elev]`.
    | Varying of what: Varied * terms: Variation list * slopes: (string * Parameter) list

    /// The sum of two independent parts.
    static member (+)(left: Covariance, right: Covariance) : Covariance =
        match left with
        | Sum parts -> Sum(parts @ [ right ])
        | _ -> Sum [ left; right ]

    /// The product of two surfaces, of which the left has the variance.
    static member (*)(left: Covariance, right: Covariance) : Covariance =
        match left with
        | Product factors -> Product(factors @ [ right ])
        | _ -> Product [ left; right ]

/// <summary>Building models.</summary>
/// <example><code>
/// let usual = Covariance.matern |> Covariance.anisotropic |> Covariance.withNugget
/// let twoScales = Covariance.spherical + Covariance.exponential + Nugget Free
/// let byDepth = Covariance.exponential * (Covariance.gaussian |> Covariance.over [ "depth" ]) + Nugget Free
/// let bySoil = usual |> Covariance.byGroup "soil" [ "variance" ]
/// </code></example>
[<RequireQualifiedAccess>]
module Covariance =
    /// An isotropic surface of this family, with a free variance and range.
    let spatial (correlation: Correlation) : Covariance =
        Spatial(Free, correlation, Geometry.isotropic)

    /// The exponential family.
    let exponential: Covariance = spatial Exponential
    /// The Gaussian family.
    let gaussian: Covariance = spatial Gaussian
    /// The spherical family.
    let spherical: Covariance = spatial Spherical
    /// The Matérn family, with its smoothness estimated.
    let matern: Covariance = spatial (Matern Free)
    /// Whittle's elementary correlation.
    let whittle: Covariance = spatial Whittle
    /// The powered exponential family, with its power estimated.
    let poweredExponential: Covariance = spatial (PoweredExponential Free)
    /// The linear variogram.
    let linear: Covariance = Intrinsic(Free, Fixed 1.0, Geometry.isotropic)
    /// The power variogram.
    let power: Covariance = Intrinsic(Free, Free, Geometry.isotropic)
    /// Noise and no surface: with random effects added, an ordinary linear mixed model.
    let none: Covariance = Nugget Free

    /// The separable autoregression of field trials: exponential, city block, with a range along each axis.
    let ar1xAr1: Covariance =
        Spatial(Free, Exponential, { Anisotropy = AlongAxes(Free, Free, Free); Metric = CityBlock })

    /// A surface with a correlation function of the scaled distance.
    let custom (name: string) (correlation: float -> float) : Covariance =
        spatial (Custom(CustomCorrelation(name, correlation), Free))

    /// A surface of a built-in family that has no case in `Correlation`.
    let internal ofFamily (family: Family) : Covariance =
        spatial (Custom(CustomCorrelation(CorrelationDefinition.BuiltIn family, family.Key), Free))

    /// Changes each nugget, surface and random effect, in the order in which they are written.
    let rec internal mapParts (change: Covariance -> Covariance) (model: Covariance) : Covariance =
        match model with
        | Sum parts -> Sum(List.map (mapParts change) parts)
        | ByGroup(factor, separate, settings, inner) -> ByGroup(factor, separate, settings, mapParts change inner)
        | Coregional(separate, settings, inner) -> Coregional(separate, settings, mapParts change inner)
        | part -> change part

    let rec internal parts (model: Covariance) : Covariance list =
        match model with
        | Sum items -> List.collect parts items
        | ByGroup(_, _, _, inner)
        | Coregional(_, _, inner) -> parts inner
        | part -> [ part ]

    /// What is multiplied together in a part.
    let rec internal factors (part: Covariance) : Covariance list =
        match part with
        | Product items -> List.collect factors items
        | only -> [ only ]

    /// Changes each factor of a part, given its position.
    let internal mapFactors (change: int -> Covariance -> Covariance) (part: Covariance) : Covariance =
        if part.IsProduct then Product(List.mapi change (factors part)) else change 0 part

    /// The position of a part's first factor over place, which makes the part a surface.
    let internal leadingPosition (part: Covariance) : int option =
        factors part |> List.tryFindIndex (fun own -> own.IsSpatial || own.IsIntrinsic || own.IsInTime)

    let private withoutTime (factor: Covariance) : Covariance =
        match factor with
        | InTime(_, _, _, surface) -> surface
        | _ -> factor

    /// That factor, without its time.
    let internal leading (part: Covariance) : Covariance option =
        leadingPosition part |> Option.map (fun position -> withoutTime (List.item position (factors part)))

    let private mapLeading (change: Covariance -> Covariance) : Covariance -> Covariance =
        mapParts (fun part ->
            part
            |> mapFactors (fun position own -> if leadingPosition part = Some position then change own else own))

    let internal geometry (part: Covariance) : Geometry option =
        match leading part with
        | Some(Spatial(_, _, geometry) | Intrinsic(_, _, geometry)) -> Some geometry
        | _ -> None

    /// Changes the geometry of every surface.
    let mapGeometry (change: Geometry -> Geometry) (model: Covariance) : Covariance =
        let rec reshaped (surface: Covariance) =
            match surface with
            | Spatial(variance, correlation, geometry) -> Spatial(variance, correlation, change geometry)
            | Intrinsic(slope, power, geometry) -> Intrinsic(slope, power, change geometry)
            | InTime(form, overTime, settings, inner) -> InTime(form, overTime, settings, reshaped inner)
            | other -> other
        mapLeading reshaped model

    let private reshape (shape: Parameter -> Anisotropy) (model: Covariance) : Covariance =
        model
        |> mapGeometry (fun old -> { old with Anisotropy = shape (Geometry.leadingRange old.Anisotropy) })

    /// Gives every surface one range.
    let isotropic (model: Covariance) : Covariance = reshape Isotropic model

    /// Gives every surface full geometric anisotropy.
    let anisotropic (model: Covariance) : Covariance =
        reshape (fun range -> Ellipse(range, Free, Free)) model

    /// Gives every surface a range along each axis.
    let alongAxes (model: Covariance) : Covariance =
        reshape (fun range -> AlongAxes(range, Free, Free)) model

    /// Gives every surface this metric.
    let withMetric (metric: Metric) (model: Covariance) : Covariance =
        model |> mapGeometry (fun geometry -> { geometry with Metric = metric })

    /// Adds a free nugget, unless the model has one.
    let withNugget (model: Covariance) : Covariance =
        if parts model |> List.exists _.IsNugget then model else Sum [ model; Nugget Free ]

    /// Adds a random intercept for each level of a factor.
    let withRandomEffect (factor: string) (model: Covariance) : Covariance =
        Sum [ model; RandomEffect(factor, Free) ]

    /// Adds a smooth curve in a covariate.
    let withSmooth (covariate: string) (model: Covariance) : Covariance = Sum [ model; Smooth(covariate, Free) ]

    /// Lets the variance of the surfaces, or the nugget, vary with some terms.
    let varying (what: Varied) (terms: seq<Variation>) (model: Covariance) : Covariance =
        Sum [ model; Varying(what, List.ofSeq terms, []) ]

    /// Finds the effects of some covariates and factors from the data. The variance and the nugget vary with them, and
    /// over the region, as far as the data ask.
    let withCovariates (columns: seq<string>) (model: Covariance) : Covariance =
        let names = List.ofSeq columns
        let terms = Variation.OverRegion :: List.map Variation.Smooth names
        Sum [ model; Covariates(names, Map.empty) ]
        |> varying Varied.Variance terms
        |> varying Varied.Nugget terms

    /// Makes the levels of a factor independent, with the named parameters estimated separately for each.
    let byGroup (factor: string) (separate: seq<string>) (model: Covariance) : Covariance =
        ByGroup(factor, Set.ofSeq separate, Map.empty, model)

    /// Puts every `Spatial` surface over these covariates or factors of the sites, in place of their coordinates.
    let over (columns: seq<string>) (model: Covariance) : Covariance =
        let moved (_: int) (factor: Covariance) =
            match factor with
            | Spatial(variance, correlation, _) ->
                OverCovariates(variance, correlation, [ for name in columns -> name, Free ])
            | other -> other
        mapParts (mapFactors moved) model

    /// The form of a part that changes with time, and any correlation in time that was chosen.
    let internal timeOf (part: Covariance) : (SpaceTime * Correlation option) option =
        factors part
        |> List.tryPick (function
            | InTime(form, overTime, _, _) -> Some(form, overTime)
            | _ -> None)

    /// Gives the surfaces in time another form, and keeps their settings.
    let internal withForm (form: SpaceTime) : Covariance -> Covariance =
        mapLeading (function
            | InTime(_, overTime, settings, surface) -> InTime(form, overTime, settings, surface)
            | other -> other)

    let private overTime (form: SpaceTime) (chosen: Correlation option) : Covariance -> Covariance =
        mapLeading (fun surface -> InTime(form, chosen, Map.empty, withoutTime surface))

    /// Makes every surface one in space and time, for sites that have times (`Sites.withTimes`). Each gains a
    /// `timeRange`, and the other parameters of its form.
    let inTime (form: SpaceTime) (model: Covariance) : Covariance = overTime form None model

    /// The same with another correlation in time than the exponential, for the separable and product-sum forms. Its
    /// smoothness or power is called `timeSmoothness` or `timePower`.
    let inTimeWith (form: SpaceTime) (correlation: Correlation) (model: Covariance) : Covariance =
        overTime form (Some correlation) model

    /// The linear model of coregionalization, for a survey that `Survey.combine` has made. Each surface and the nugget
    /// has a variance for each response and a correlation for each pair: `variance[lead]`, `correlation[lead,zinc]`,
    /// `nugget[lead]` and `nuggetCorrelation[lead,zinc]`. A random effect is independent for each: `random[lab,zinc]`.
    /// A fit makes this of any model; call it to set those
    /// parameters, or to name a Matérn `smoothness` in `separate`, which gives the parsimonious multivariate Matérn
    /// (Gneiting, Kleiber and Schlather 2010).
    let coregionalized (separate: seq<string>) (model: Covariance) : Covariance =
        Coregional(Set.ofSeq separate, Map.empty, model)

    /// The model of any one of its responses.
    let rec internal ofOneResponse (model: Covariance) : Covariance =
        match model with
        | Sum parts -> Sum(List.map ofOneResponse parts)
        | ByGroup(factor, separate, settings, inner) -> ByGroup(factor, separate, settings, ofOneResponse inner)
        | Coregional(_, _, inner) -> ofOneResponse inner
        | part -> part
