namespace Geostat.Core

/// The parameters that differ among groups or responses, and the settings of those that are named with one.
type internal Separation = Set<string> * Map<string, Parameter>

/// <summary>
/// The parameters of a model by name: `variance`, `range`, `smoothness`, `power`, `slope`, `shape`, `nugget`, `ratio`,
/// `azimuth`, `rangeX`, `rangeY`, `rangeZ`, `minorRange`, `verticalRange`, `dip`, `rake`; in a sum `range2`; by group
/// `variance[A3]`; for a random effect `random[block]`. `SpaceTime`, `OverCovariates` and `Covariance.coregionalized`
/// name those that they add. The second factor of a product of two surfaces over place has `range[factor2]`.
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

    let private visitTime
        (visit: Visitor)
        (form: SpaceTime, overTime: Correlation option)
        (settings: Map<string, Parameter>)
        : Map<string, Parameter> =
        let family, usual = Families.overTime (form, overTime)
        [
            if form.IsIndependent then
                Quantity.SpaceVariance, "spaceVariance", Role.Variance
            else
                Quantity.TimeRange, "timeRange", Role.TimeRange
            for shape in Option.toList family.ShapeParameter do
                Quantity.TimeShape,
                $"time{System.Char.ToUpperInvariant shape.Word[0]}{shape.Word[1..]}",
                Role.Shape(shape.Bounds 2.0)
            if form.IsProductSum then
                Quantity.SpaceVariance, "spaceVariance", Role.Variance
                Quantity.TimeVariance, "timeVariance", Role.Variance
            if form.IsGneiting then
                Quantity.Interaction, "interaction", Role.Between(0.0, 1.0)
        ]
        |> List.map (fun (quantity, word, role) ->
            word,
            visit
                quantity
                word
                role
                (defaultArg (settings.TryFind word) (if quantity.IsTimeShape then usual else Free)))
        |> Map.ofList

    /// The parameters of a part's first factor over place, but for its variance.
    let rec private visitSurface (visit: Visitor) (surface: Covariance) : Covariance =
        match surface with
        | Spatial(variance, correlation, geometry) ->
            let family, shape, withShape = Families.ofCorrelation correlation
            let geometry = visitGeometry visit true geometry
            Spatial(variance, withShape (visitShape visit family geometry.Metric shape), geometry)
        | Intrinsic(slope, power, geometry) ->
            Intrinsic(
                slope,
                visitShape visit PowerVariogramFamily.family geometry.Metric power,
                visitGeometry visit false geometry
            )
        | InTime(form, overTime, settings, inner) ->
            let inner = visitSurface visit inner
            InTime(form, overTime, visitTime visit (form, overTime) settings, inner)
        | other -> other

    /// Changes the variance or the slope of a factor.
    let rec internal mapVariance (change: Parameter -> Parameter) (factor: Covariance) : Covariance =
        match factor with
        | Nugget variance -> Nugget(change variance)
        | RandomEffect(name, variance) -> RandomEffect(name, change variance)
        | Spatial(variance, correlation, geometry) -> Spatial(change variance, correlation, geometry)
        | Intrinsic(slope, power, geometry) -> Intrinsic(change slope, power, geometry)
        | OverCovariates(variance, correlation, ranges) -> OverCovariates(change variance, correlation, ranges)
        | InTime(form, overTime, settings, surface) -> InTime(form, overTime, settings, mapVariance change surface)
        | other -> other

    /// A name with one more qualifier: `variance[A3]`, `random[lab,zinc]`.
    let internal ofLevel (name: string) (level: string) : string =
        (if name.EndsWith ']' then name[.. name.Length - 2] + "," else name + "[") + level + "]"

    /// The parameters of any other factor. `number` tells its names from those of others like it.
    let private visitFactor (visit: Visitor) (number: string) (tag: string) (factor: Covariance) : Covariance =
        let range (column: string option) =
            visit (Quantity.RangeOf column) (ofLevel ("range" + number) (defaultArg column tag)) (Role.Scale 1.0)
        let shaped (correlation: Correlation) =
            let family, shape, withShape = Families.ofCorrelation correlation
            withShape (
                visitShape (fun _ word -> visit Quantity.ShapeOfFactor (ofLevel word tag)) family Euclidean shape
            )
        match factor with
        | OverCovariates(variance, correlation, ranges) ->
            let ranges = [ for name, setting in ranges -> name, range (Some name) setting ]
            OverCovariates(variance, shaped correlation, ranges)
        | Spatial(variance, correlation, ({ Anisotropy = Isotropic setting } as geometry)) ->
            let geometry = { geometry with Anisotropy = Isotropic(range None setting) }
            Spatial(variance, shaped correlation, geometry)
        | other -> other

    /// What a slope of a variation is called.
    let internal slopeName (what: Varied) (term: string) : string =
        ofLevel (if what.IsNugget then "logNugget" else "logVariance") term

    /// The parameters of a part that `CovariateParts` lists. `visit` takes the position of a factor first.
    let private visitCovariatePart (visit: int -> Visitor) (hasSurface: bool) (part: Covariance) : Covariance =
        let effect (name: string) =
            visit -1 Quantity.Effect name Role.Effect
        match part with
        | Smooth(covariate, variance) -> Smooth(covariate, effect $"variance[s({covariate})]" variance)
        | RandomSlope(covariate, factor, variance) ->
            RandomSlope(covariate, factor, effect $"random[{covariate}|{factor}]" variance)
        | SpatialSlope(covariate, variance, range) ->
            SpatialSlope(
                covariate,
                visit -1 Quantity.Variance $"variance[{covariate}|space]" Role.Variance variance,
                visit 0 (Quantity.RangeOf None) $"range[{covariate}|space]" (Role.Scale 1.0) range
            )
        | Covariates(columns, settings) ->
            [
                -1, Quantity.Variance, "variance[covariates]", Role.Variance
                if hasSurface then
                    0, Quantity.RangeOf None, "range[covariates]", Role.Scale 1.0
                for name in columns do
                    0, Quantity.RangeOf(Some name), $"range[covariates,{name}]", Role.Scale 1.0
                -1, Quantity.Effect, "slopes", Role.Effect
                for name in columns do
                    -1, Quantity.Curve name, $"curve[{name}]", Role.Effect
            ]
            |> List.map (fun (factor, quantity, name, role) ->
                name, visit factor quantity name role (defaultArg (settings.TryFind name) Free))
            |> fun own -> Covariates(columns, Map.ofList own)
        | Varying(what, terms, slopes) ->
            let slope (name: string, setting: Parameter) =
                let isShrunk =
                    name.StartsWith(VariationBasis.Shrunk, System.StringComparison.Ordinal)
                    && CovariateParts.areShrunk part
                let quantity =
                    if isShrunk then Quantity.ShrunkSlope what else Quantity.LogSlope what
                name, visit -1 quantity (slopeName what name) (Role.Coefficient(0.0, 1.0)) setting
            Varying(what, terms, List.map slope slopes)
        | other -> other

    /// Replaces each parameter. This is the one place that gives parameters their names and roles.
    let internal map (change: Label -> Parameter -> Parameter) (model: Covariance) : Covariance =
        let surfaces =
            Covariance.parts model |> List.choose Covariance.leadingPosition |> List.length
        let seenParts, seenSurfaces, seenOver = ref -1, ref -1, ref -1
        let next (count: int ref) =
            count.Value <- count.Value + 1
            count.Value
        let ofPart (part: Covariance) =
            let index, leading = next seenParts, Covariance.leadingPosition part
            let surface = if leading.IsSome then next seenSurfaces else -1
            let number = if surface >= 0 && surfaces > 1 then string (surface + 1) else ""
            let visit (factor: int) (quantity: Quantity) (name: string) (role: Role) =
                change
                    {
                        Quantity = quantity
                        Name = name
                        Role = role
                        Surface = surface
                        Part = index
                        Factor = factor
                        Unit = 1.0
                        IsAmplified = role.IsLinear && surface >= 0
                        IsMinor = quantity.IsShrunkSlope || quantity.IsCurve || (part.IsCovariates && role.IsScale)
                    }
            let ofFactor (position: int) (factor: Covariance) =
                let ordinal =
                    if factor.IsOverCovariates && next seenOver > 0 then string (seenOver.Value + 1) else ""
                let variance =
                    match part, factor with
                    | _ when position > 0 -> id
                    | Nugget _, _ -> visit -1 Quantity.Nugget "nugget" Role.Nugget
                    | RandomEffect(name, _), _ -> visit -1 Quantity.Effect (ofLevel "random" name) Role.Effect
                    | Intrinsic _, _ -> visit -1 Quantity.Slope ("slope" + number) Role.Slope
                    | _ when leading.IsSome -> visit -1 Quantity.Variance ("variance" + number) Role.Variance
                    | _, RandomEffect(name, _) -> visit -1 Quantity.Variance (ofLevel "variance" name) Role.Variance
                    | _ -> visit -1 Quantity.Variance (ofLevel "variance" ("gp" + ordinal)) Role.Variance
                mapVariance variance factor
                |> (if leading = Some position then
                        visitSurface (fun quantity word -> visit -1 quantity (word + number))
                    elif factor.IsOverCovariates then
                        visitFactor (visit position) ordinal ("gp" + ordinal)
                    else
                        visitFactor (visit position) number ("factor" + string (position + 1)))
            if CovariateParts.isOne part then
                visitCovariatePart visit (surfaces > 0) part
            else
                Covariance.mapFactors ofFactor part
        Covariance.mapParts ofPart model

    let internal list (model: Covariance) : (Label * Parameter) list =
        let found = ResizeArray()
        let collect label setting =
            found.Add((label, setting))
            setting
        map collect model |> ignore
        List.ofSeq found

    /// Changes what a grouping keeps separate and its settings, and the same for several responses.
    let rec internal mapSeparate
        (ofGroups: Separation -> Separation)
        (ofResponses: Separation -> Separation)
        (model: Covariance)
        : Covariance =
        match model with
        | Sum parts -> Sum(List.map (mapSeparate ofGroups ofResponses) parts)
        | ByGroup(factor, separate, settings, inner) ->
            let separate, settings = ofGroups (separate, settings)
            ByGroup(factor, separate, settings, mapSeparate ofGroups ofResponses inner)
        | Coregional(separate, settings, inner) ->
            let separate, settings = ofResponses (separate, settings)
            Coregional(separate, settings, mapSeparate ofGroups ofResponses inner)
        | part -> part

    let rec internal groupings (model: Covariance) : (string * Separation * Covariance) list =
        match model with
        | Sum parts -> List.collect groupings parts
        | ByGroup(factor, separate, settings, inner) -> (factor, (separate, settings), inner) :: groupings inner
        | Coregional(_, _, inner) -> groupings inner
        | _ -> []

    let rec internal coregionalizations (model: Covariance) : Separation list =
        match model with
        | Sum parts -> List.collect coregionalizations parts
        | ByGroup(_, _, _, inner) -> coregionalizations inner
        | Coregional(separate, settings, inner) -> (separate, settings) :: coregionalizations inner
        | _ -> []

    /// What differs among the groups, and then among the responses.
    let internal separations (model: Covariance) : Separation * Separation =
        let first: Separation list -> Separation =
            List.tryHead >> Option.defaultValue (Set.empty, Map.empty)
        first [ for _, own, _ in groupings model -> own ], first (coregionalizations model)

    /// The label of the correlations that go with a variance or a nugget, where there are several responses.
    let internal correlationOf (label: Label) : Label option =
        let named (word: string) (other: string) =
            let at = label.Name.IndexOf(word, System.StringComparison.Ordinal)
            Some
                { label with
                    Quantity = Quantity.Correlation
                    Name = label.Name.Remove(at, word.Length).Insert(at, other)
                    Role = Role.Between(-1.0, 1.0)
                }
        match label.Quantity with
        | Quantity.Variance -> named "variance" "correlation"
        | Quantity.Slope -> named "slope" "correlation"
        | Quantity.SpaceVariance
        | Quantity.TimeVariance -> named "Variance" "Correlation"
        | Quantity.Nugget -> named "nugget" "nuggetCorrelation"
        | _ -> None

    /// Says how a parameter is treated. A name without a level applies to every group, response or pair of responses.
    let set (name: string) (setting: Parameter) (model: Covariance) : Result<Covariance, GeostatError> =
        let labels, ((byGroup, _), (byResponse, _)) =
            List.map fst (list model), separations model
        let known = labels |> List.map _.Name
        let isLevelOf (common: string) (other: string) =
            other.StartsWith((ofLevel common "").TrimEnd ']', System.StringComparison.Ordinal)
            && other.EndsWith ']'
        let isOfResponses (label: Label) =
            (label.Role.IsLinear || byResponse.Contains label.Name) && isLevelOf label.Name name
            || correlationOf label |> Option.exists (fun pairs -> isLevelOf pairs.Name name || pairs.Name = name)
        let cleared ((separate, settings): Separation) : Separation =
            separate, settings |> Map.filter (fun key _ -> not (isLevelOf name key))
        let added ((separate, settings): Separation) : Separation = separate, settings.Add(name, setting)
        if List.contains name known then
            Ok(
                model
                |> map (fun label old -> if label.Name = name then setting else old)
                |> mapSeparate cleared cleared
            )
        elif not (coregionalizations model).IsEmpty && List.exists isOfResponses labels then
            Ok(model |> mapSeparate cleared (cleared >> added))
        elif byGroup |> Set.exists (fun common -> isLevelOf common name) then
            Ok(model |> mapSeparate (cleared >> added) cleared)
        else
            Error(GeostatError.UnknownParameter(name, labels |> List.sortBy _.IsMinor |> List.map _.Name))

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
