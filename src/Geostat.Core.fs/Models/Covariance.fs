namespace Geostat.Core

/// A function of the scaled distance and a shape, which has bounds if it is used.
[<NoEquality; NoComparison>]
type internal UserCorrelation = { At: float -> float -> float; ShapeBounds: (float * float) option }

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal CorrelationDefinition =
    | User of UserCorrelation
    /// A family that has no case of its own in `Correlation`.
    | BuiltIn of Family
    | InTime of TimeCorrelation

/// A correlation in space and time. The released unions cannot gain a case for it, so it is a kind of custom one.
and [<NoEquality; NoComparison>] internal TimeCorrelation =
    {
        Form: SpaceTime
        InSpace: Correlation
        /// τ, if the user chose it.
        OverTime: Correlation option
        /// The parameters that time adds. One that is not here is free.
        TimeSettings: Map<Quantity, Parameter>
    }

/// A user's own correlation function of the scaled distance, with or without a shape parameter. It must be 1 at zero,
/// positive definite in the sites' dimension, and safe to call from several threads.
and [<Sealed>] CustomCorrelation internal (definition: CorrelationDefinition, name: string) =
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
and Correlation =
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

/// <summary>Building models.</summary>
/// <example><code>
/// let usual = Covariance.matern |> Covariance.anisotropic |> Covariance.withNugget
/// let twoScales = Sum [ Covariance.spherical; Covariance.exponential ] |> Covariance.withNugget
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
        | part -> change part

    let rec internal parts (model: Covariance) : Covariance list =
        match model with
        | Sum items -> List.collect parts items
        | ByGroup(_, _, _, inner) -> parts inner
        | part -> [ part ]

    let internal geometry (part: Covariance) : Geometry option =
        match part with
        | Spatial(_, _, geometry)
        | Intrinsic(_, _, geometry) -> Some geometry
        | _ -> None

    /// Changes the geometry of every surface.
    let mapGeometry (change: Geometry -> Geometry) (model: Covariance) : Covariance =
        model
        |> mapParts (function
            | Spatial(variance, correlation, geometry) -> Spatial(variance, correlation, change geometry)
            | Intrinsic(slope, power, geometry) -> Intrinsic(slope, power, change geometry)
            | other -> other)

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

    /// Makes the levels of a factor independent, with the named parameters estimated separately for each.
    let byGroup (factor: string) (separate: seq<string>) (model: Covariance) : Covariance =
        ByGroup(factor, Set.ofSeq separate, Map.empty, model)

    let internal ofTime (time: TimeCorrelation) : Correlation =
        Custom(CustomCorrelation(CorrelationDefinition.InTime time, time.Form.Name), Free)

    /// What time adds to a correlation, if anything.
    let internal timeOf (correlation: Correlation) : TimeCorrelation option =
        match correlation with
        | Custom(custom, _) ->
            match custom.Definition with
            | CorrelationDefinition.InTime time -> Some time
            | _ -> None
        | _ -> None

    /// The same for a part of a model.
    let internal timeOfPart (part: Covariance) : TimeCorrelation option =
        match part with
        | Spatial(_, correlation, _) -> timeOf correlation
        | _ -> None

    /// Stands for a linear or power variogram that was put in time, which is refused when the model is checked.
    let internal noSill: Correlation =
        Custom(CustomCorrelation("power", fun (_: float) -> 1.0), Free)

    let private overTime (form: SpaceTime) (chosen: Correlation option) (model: Covariance) : Covariance =
        let lift (correlation: Correlation) =
            let inSpace =
                timeOf correlation |> Option.fold (fun _ time -> time.InSpace) correlation
            ofTime { Form = form; InSpace = inSpace; OverTime = chosen; TimeSettings = Map.empty }

        model
        |> mapParts (function
            | Spatial(variance, correlation, geometry) -> Spatial(variance, lift correlation, geometry)
            | Intrinsic(slope, _, geometry) -> Spatial(slope, lift noSill, geometry)
            | other -> other)

    /// Makes every surface one in space and time, for sites that have times (`Sites.withTimes`). Each gains a
    /// `timeRange`, and the other parameters of its form.
    let inTime (form: SpaceTime) (model: Covariance) : Covariance = overTime form None model

    /// The same with another correlation in time than the exponential, for the separable and product-sum forms. Its
    /// smoothness or power is called `timeSmoothness` or `timePower`.
    let inTimeWith (form: SpaceTime) (correlation: Correlation) (model: Covariance) : Covariance =
        overTime form (Some correlation) model

    /// Responses divide the observations as the levels of a factor do, and a model calls that factor this.
    [<Literal>]
    let internal ResponseFactor = "response()"

    /// The linear model of coregionalization, for a survey that `Survey.combine` has made. Each surface and the nugget
    /// has a variance for each response and a correlation for each pair: `variance[lead]`, `correlation[lead,zinc]`,
    /// `nugget[lead]` and `nuggetCorrelation[lead,zinc]`. A fit makes this of any model; call it to set those
    /// parameters, or to name a Matérn `smoothness` in `separate`, which gives the parsimonious multivariate Matérn
    /// (Gneiting, Kleiber and Schlather 2010).
    let coregionalized (separate: seq<string>) (model: Covariance) : Covariance = byGroup ResponseFactor separate model
