namespace Geostat.Core

/// What a parameter does, which is all that the optimizer and the reports need to know of it.
[<RequireQualifiedAccess>]
type internal Role =
    /// The variance of a surface.
    | Variance
    /// The slope of an intrinsic surface.
    | Slope
    | Nugget
    | Effect
    | Range
    /// The range of an intrinsic surface along y or z, relative to x.
    | RelativeRange
    | Ratio
    | Angle
    /// A smoothness or a power, with the bounds within which the model is valid.
    | Shape of lowest: float * highest: float

    /// Whether the covariance is linear in it.
    member this.IsLinear: bool =
        this.IsVariance || this.IsSlope || this.IsNugget || this.IsEffect

/// A parameter of a model, before any grouping.
type internal Label =
    {
        /// `range`
        Stem: string
        /// `range2`
        Name: string
        Role: Role
        /// The position of its surface among the model's, or -1.
        Surface: int
    }

/// The parameters of a model by name: `variance`, `range`, `smoothness`, `power`, `slope`, `shape`, `nugget`, `ratio`,
/// `azimuth`, `rangeX`, `rangeY`, `rangeZ`, `minorRange`, `verticalRange`, `dip`, `rake`; in a sum `range2`; by group
/// `variance[A3]`; for a random effect `random[block]`.
[<RequireQualifiedAccess>]
module Parameters =
    type private Visitor = string -> Role -> Parameter -> Parameter

    let private visitGeometry (visit: Visitor) (hasRange: bool) (geometry: Geometry) : Geometry =
        let leading name range =
            if hasRange then visit name Role.Range range else range
        let other name range =
            visit name (if hasRange then Role.Range else Role.RelativeRange) range
        let angle name value = visit name Role.Angle value
        let anisotropy =
            match geometry.Anisotropy with
            | Isotropic range -> Isotropic(leading "range" range)
            | AlongAxes(x, y, z) -> AlongAxes(leading "rangeX" x, other "rangeY" y, other "rangeZ" z)
            | Ellipse(range, ratio, azimuth) ->
                Ellipse(leading "range" range, visit "ratio" Role.Ratio ratio, angle "azimuth" azimuth)
            | Ellipsoid(range, minor, vertical, azimuth, dip, rake) ->
                Ellipsoid(
                    leading "range" range,
                    other "minorRange" minor,
                    other "verticalRange" vertical,
                    angle "azimuth" azimuth,
                    angle "dip" dip,
                    angle "rake" rake
                )
        { geometry with Anisotropy = anisotropy }

    let private visitCorrelation (visit: Visitor) (exponent: float) (correlation: Correlation) : Correlation =
        match correlation with
        | Matern smoothness ->
            Matern(visit "smoothness" (Role.Shape(0.05, (if exponent < 2.0 then 0.5 else 20.0))) smoothness)
        | PoweredExponential power -> PoweredExponential(visit "power" (Role.Shape(0.0, exponent)) power)
        | Custom(custom, shape) when custom.ShapeBounds.IsSome ->
            Custom(custom, visit "shape" (Role.Shape custom.ShapeBounds.Value) shape)
        | other -> other

    /// Replaces each parameter. This is the one place that knows which parameters a family has.
    let internal map (change: Label -> Parameter -> Parameter) (model: Covariance) : Covariance =
        let surfaces =
            Covariance.parts model |> List.choose Covariance.geometry |> List.length
        let next = ref 0
        let single name role =
            change { Stem = name; Name = name; Role = role; Surface = -1 }
        let nextSurface () : Visitor =
            let index = next.Value
            next.Value <- index + 1
            fun stem role ->
                let name = if surfaces > 1 then stem + string (index + 1) else stem
                change { Stem = stem; Name = name; Role = role; Surface = index }
        model
        |> Covariance.mapParts (function
            | Nugget variance -> Nugget(single "nugget" Role.Nugget variance)
            | RandomEffect(factor, variance) ->
                RandomEffect(factor, single ("random[" + factor + "]") Role.Effect variance)
            | Spatial(variance, correlation, geometry) ->
                let visit = nextSurface ()
                let variance = visit "variance" Role.Variance variance
                let geometry = visitGeometry visit true geometry
                Spatial(variance, visitCorrelation visit (Geometry.exponent geometry.Metric) correlation, geometry)
            | Intrinsic(slope, power, geometry) ->
                let visit = nextSurface ()
                let highest = min 1.999 (Geometry.exponent geometry.Metric)
                Intrinsic(
                    visit "slope" Role.Slope slope,
                    visit "power" (Role.Shape(0.0, highest)) power,
                    visitGeometry visit false geometry
                )
            | other -> other)

    let internal list (model: Covariance) : (Label * Parameter) list =
        let found = ResizeArray()
        let collect label setting =
            found.Add((label, setting))
            setting
        map collect model |> ignore
        List.ofSeq found

    /// Changes what each grouping keeps separate, and its settings.
    let rec internal mapGrouping
        (change: Set<string> * Map<string, Parameter> -> Set<string> * Map<string, Parameter>)
        (model: Covariance)
        : Covariance =
        match model with
        | Sum parts -> Sum(List.map (mapGrouping change) parts)
        | ByGroup(factor, separate, settings, inner) ->
            let separate, settings = change (separate, settings)
            ByGroup(factor, separate, settings, mapGrouping change inner)
        | part -> part

    let rec internal groupings (model: Covariance) : (string * Set<string> * Map<string, Parameter> * Covariance) list =
        match model with
        | Sum parts -> List.collect groupings parts
        | ByGroup(factor, separate, settings, inner) -> (factor, separate, settings, inner) :: groupings inner
        | _ -> []

    let internal ofLevel (name: string) (level: string) : string = name + "[" + level + "]"

    /// Says how a parameter is treated. A name without a level applies to every group.
    let set (name: string) (setting: Parameter) (model: Covariance) : Result<Covariance, GeostatError> =
        let known = list model |> List.map (fun (label, _) -> label.Name)
        let isLevelOf (stem: string) (other: string) =
            other.StartsWith(stem + "[", System.StringComparison.Ordinal) && other.EndsWith ']'
        let isSeparate (_, separate, _, _) =
            separate |> Set.exists (fun stem -> isLevelOf stem name)
        if List.contains name known then
            model
            |> map (fun label old -> if label.Name = name then setting else old)
            |> mapGrouping (fun (separate, settings) ->
                separate, settings |> Map.filter (fun key _ -> not (isLevelOf name key)))
            |> Ok
        elif groupings model |> List.exists isSeparate then
            Ok(model |> mapGrouping (fun (separate, settings) -> separate, settings.Add(name, setting)))
        else
            Error(GeostatError.UnknownParameter(name, known))

    let private setAll
        (setting: float -> Parameter)
        (values: seq<string * float>)
        (model: Covariance)
        : Result<Covariance, GeostatError> =
        (Ok model, values)
        ||> Seq.fold (fun model (name, value) -> Result.bind (set name (setting value)) model)

    /// Holds the named parameters at these values.
    let fix (values: seq<string * float>) (model: Covariance) : Result<Covariance, GeostatError> =
        setAll Fixed values model

    /// Gives the named parameters starting values.
    let start (values: seq<string * float>) (model: Covariance) : Result<Covariance, GeostatError> =
        setAll StartAt values model

    /// Spells out full anisotropy for a space, so that its parameters have the names that a fit there reports.
    let internal forSpace (space: Space) (model: Covariance) : Covariance =
        model
        |> Covariance.mapGeometry (fun geometry ->
            match space, geometry.Anisotropy with
            | Space.Line, Ellipse(range, Free, Free) -> { geometry with Anisotropy = Isotropic range }
            | Space.Volume, Ellipse(range, Free, azimuth) ->
                { geometry with Anisotropy = Ellipsoid(range, Free, Free, azimuth, Free, Free) }
            | _ -> geometry)
