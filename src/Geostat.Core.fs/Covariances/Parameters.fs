namespace Geostat.Core

/// <summary>
/// The parameters of a model by name: `variance`, `range`, `smoothness`, `power`, `slope`, `shape`, `nugget`, `ratio`,
/// `azimuth`, `rangeX`, `rangeY`, `rangeZ`, `minorRange`, `verticalRange`, `dip`, `rake`; in a sum `range2`; by group
/// `variance[A3]`; for a random effect `random[block]`. `SpaceTime` and `Covariance.coregionalized` name those that
/// time and several responses add.
/// </summary>
/// <example><code>
/// let noiseless =
///     Covariance.withNugget Covariance.matern
///     |> Parameters.fix [ "smoothness", 1.5; "nugget", 0.0 ]
///     |> Result.bind (Parameters.start [ "variance", 2.0; "range", 30.0 ])
///     |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Parameters =
    /// Sees a parameter of one surface: what it is, what users call it, and what it does.
    type private Visitor = Quantity -> string -> Role -> Parameter -> Parameter

    let private visitGeometry (visit: Visitor) (hasRange: bool) (geometry: Geometry) : Geometry =
        let leading quantity word range =
            if hasRange then visit quantity word Role.Range range else range
        let other quantity word range =
            visit quantity word (if hasRange then Role.Range else Role.RelativeRange) range
        let longest = leading Quantity.Range "range"
        let azimuthOf = visit Quantity.Azimuth "azimuth" Role.Angle
        let anisotropy =
            match geometry.Anisotropy with
            | Isotropic range -> Isotropic(longest range)
            | AlongAxes(x, y, z) ->
                AlongAxes(
                    leading Quantity.RangeX "rangeX" x,
                    other Quantity.RangeY "rangeY" y,
                    other Quantity.RangeZ "rangeZ" z
                )
            | Ellipse(range, ratio, azimuth) ->
                Ellipse(longest range, visit Quantity.Ratio "ratio" Role.Ratio ratio, azimuthOf azimuth)
            | Ellipsoid(range, minor, vertical, azimuth, dip, rake) ->
                Ellipsoid(
                    longest range,
                    other Quantity.MinorRange "minorRange" minor,
                    other Quantity.VerticalRange "verticalRange" vertical,
                    azimuthOf azimuth,
                    visit Quantity.Dip "dip" Role.Angle dip,
                    visit Quantity.Rake "rake" Role.Angle rake
                )
        { geometry with Anisotropy = anisotropy }

    let private visitShape (visit: Visitor) (family: Family) (metric: Metric) (setting: Parameter) : Parameter =
        match family.ShapeParameter with
        | Some shape -> visit Quantity.Shape shape.Word (Role.Shape(shape.Bounds(Geometry.exponent metric))) setting
        | None -> setting

    let private visitTime (visit: Visitor) (time: TimeCorrelation) : Correlation =
        let family, usual = Families.overTime time

        let own =
            [
                Quantity.TimeRange, "timeRange", Role.TimeRange
                for shape in Option.toList family.ShapeParameter do
                    Quantity.TimeShape,
                    $"time{System.Char.ToUpperInvariant shape.Word[0]}{shape.Word[1..]}",
                    Role.Shape(shape.Bounds 2.0)
                if time.Form.IsProductSum then
                    Quantity.SpaceVariance, "spaceVariance", Role.Variance
                    Quantity.TimeVariance, "timeVariance", Role.Variance
                if time.Form.IsGneiting then
                    Quantity.Interaction, "interaction", Role.Between(0.0, 1.0)
            ]

        let changed (quantity: Quantity, word: string, role: Role) =
            let setting =
                defaultArg (time.TimeSettings.TryFind quantity) (if quantity.IsTimeShape then usual else Free)
            quantity, visit quantity word role setting

        Covariance.ofTime { time with TimeSettings = Map.ofList (List.map changed own) }

    /// Replaces each parameter. This is the one place that gives parameters their names and roles.
    let internal map (change: Label -> Parameter -> Parameter) (model: Covariance) : Covariance =
        let surfaces =
            Covariance.parts model |> List.choose Covariance.geometry |> List.length
        let next = ref 0
        let single quantity name role =
            change { Quantity = quantity; Name = name; Role = role; Surface = -1 }
        let nextSurface () : Visitor =
            let index = next.Value
            next.Value <- index + 1
            fun quantity word role ->
                let name = if surfaces > 1 then word + string (index + 1) else word
                change { Quantity = quantity; Name = name; Role = role; Surface = index }
        model
        |> Covariance.mapParts (function
            | Nugget variance -> Nugget(single Quantity.Nugget "nugget" Role.Nugget variance)
            | RandomEffect(factor, variance) ->
                RandomEffect(factor, single Quantity.Effect ("random[" + factor + "]") Role.Effect variance)
            | Spatial(variance, correlation, geometry) ->
                let visit, (family, shape, withShape) =
                    nextSurface (), Families.ofCorrelation correlation
                let variance = visit Quantity.Variance "variance" Role.Variance variance
                let geometry = visitGeometry visit true geometry
                let shaped = withShape (visitShape visit family geometry.Metric shape)
                Spatial(variance, Covariance.timeOf shaped |> Option.fold (fun _ -> visitTime visit) shaped, geometry)
            | Intrinsic(slope, power, geometry) ->
                let visit = nextSurface ()
                Intrinsic(
                    visit Quantity.Slope "slope" Role.Slope slope,
                    visitShape visit PowerVariogramFamily.family geometry.Metric power,
                    visitGeometry visit false geometry
                )
            | Sum _
            | ByGroup _ as whole -> whole)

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

    /// The label of the correlations that go with a variance or a nugget, where there are several responses.
    let internal correlationOf (label: Label) : Label option =
        let named (name: string) =
            Some
                { label with
                    Quantity = Quantity.Correlation
                    Name = name
                    Role = Role.Between(-1.0, 1.0)
                }

        match label.Quantity with
        | Quantity.Variance -> named (label.Name.Replace("variance", "correlation"))
        | Quantity.Nugget -> named "nuggetCorrelation"
        | _ -> None

    /// Says how a parameter is treated. A name without a level applies to every group, response or pair of responses.
    let set (name: string) (setting: Parameter) (model: Covariance) : Result<Covariance, GeostatError> =
        let known = list model |> List.map (fun (label, _) -> label.Name)
        let isLevelOf (common: string) (other: string) =
            other.StartsWith(common + "[", System.StringComparison.Ordinal) && other.EndsWith ']'
        let isSeparate (factor, separate, _, _) =
            separate |> Set.exists (fun common -> isLevelOf common name)
            || factor = Covariance.ResponseFactor
               && list model
                  |> List.exists (fun (label, _) ->
                      correlationOf label
                      |> Option.exists (fun pairs ->
                          isLevelOf label.Name name || isLevelOf pairs.Name name || pairs.Name = name))

        let withoutLevels: Map<string, Parameter> -> Map<string, Parameter> =
            Map.filter (fun key _ -> not (isLevelOf name key))
        if List.contains name known then
            model
            |> map (fun label old -> if label.Name = name then setting else old)
            |> mapGrouping (fun (separate, settings) -> separate, withoutLevels settings)
            |> Ok
        elif groupings model |> List.exists isSeparate then
            Ok(
                model
                |> mapGrouping (fun (separate, settings) -> separate, (withoutLevels settings).Add(name, setting))
            )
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
