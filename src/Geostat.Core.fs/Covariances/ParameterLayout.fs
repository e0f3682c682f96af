namespace Geostat.Core

/// A surface in one group, with the position of each of its parameters.
[<NoEquality; NoComparison>]
type internal SurfaceLayout = { Part: Covariance; Family: Family; Geometry: Geometry; Slots: Map<Quantity, int> }

/// The surfaces and the nugget of one group.
[<NoEquality; NoComparison>]
type internal FieldLayout = { Surfaces: SurfaceLayout[]; Nugget: int option }

/// A factor that a model uses, with the levels that the data have.
type internal Classifier = { Factor: string; Levels: string[] }

/// A model laid out for some sites as a flat list of numbers.
[<NoEquality; NoComparison>]
type internal ParameterLayout =
    {
        Model: Covariance
        Space: Space
        Slots: Slot[]
        Grouping: Classifier option
        /// One for each group, or just one.
        Fields: FieldLayout[]
        /// Each random effect, with the position of its variance.
        Effects: (Classifier * int)[]
    }

    member this.Surfaces: SurfaceLayout[] = this.Fields |> Array.collect _.Surfaces
    member this.IsIsotropic: bool =
        this.Fields[0].Surfaces |> Array.forall _.Geometry.Anisotropy.IsIsotropic
    member this.IsIntrinsic: bool =
        this.Fields[0].Surfaces |> Array.exists _.Part.IsIntrinsic

[<RequireQualifiedAccess>]
module internal ParameterLayout =
    let private classifier (sites: Sites) (name: string) : Result<Classifier, GeostatError> =
        Sites.factor name sites |> Result.map (fun factor -> { Factor = name; Levels = factor.Levels })

    let private slotsOf (space: Space) (levels: string[]) (model: Covariance) : Slot[] =
        let separate, settings =
            match Parameters.groupings model with
            | (_, separate, settings, _) :: _ -> separate, settings
            | [] -> Set.empty, Map.empty
        let exists (label: Label) =
            match label.Quantity with
            | Quantity.RangeY -> space <> Space.Line
            | Quantity.RangeZ -> space = Space.Volume
            | _ -> true
        Parameters.list model
        |> Array.ofList
        |> Array.filter (fst >> exists)
        |> Array.collect (fun (label, setting) ->
            if separate.Contains label.Name then
                levels
                |> Array.mapi (fun group level ->
                    let name = Parameters.ofLevel label.Name level
                    {
                        Label = label
                        Name = name
                        Group = group
                        Setting = defaultArg (settings.TryFind name) setting
                    })
            else
                [| { Label = label; Name = label.Name; Group = -1; Setting = setting } |])

    let private fieldOf (surfaces: (Covariance * Family * Geometry)[]) (slots: Slot[]) (group: int) : FieldLayout =
        let own =
            Array.init slots.Length id |> Array.filter (fun i -> slots[i].Group = -1 || slots[i].Group = group)
        let surface index (part, family, geometry) =
            let mine = own |> Array.filter (fun i -> slots[i].Label.Surface = index)
            {
                Part = part
                Family = family
                Geometry = geometry
                Slots = mine |> Array.map (fun i -> slots[i].Label.Quantity, i) |> Map.ofArray
            }
        {
            Surfaces = Array.mapi surface surfaces
            Nugget = own |> Array.tryFind (fun i -> slots[i].Role.IsNugget)
        }

    let position (name: string) (layout: ParameterLayout) : Result<int, GeostatError> =
        match layout.Slots |> Array.tryFindIndex (fun slot -> slot.Name = name) with
        | Some index -> Ok index
        | None -> Error(GeostatError.UnknownParameter(name, [ for slot in layout.Slots -> slot.Name ]))

    /// The value that a setting gives, if any.
    let given (slot: Slot) : float option =
        match slot.Setting with
        | Fixed value
        | StartAt value -> Some value
        | Free -> None

    let private checkRatio (slots: Slot[]) (surface: SurfaceLayout) : Result<unit, GeostatError> =
        match surface.Slots.TryFind Quantity.Ratio with
        | Some i when slots[surface.Slots[Quantity.Azimuth]].IsFree ->
            let ratio = defaultArg (given slots[i]) 1.0
            Require.parameter
                (ratio <= 1.0)
                slots[i].Name
                ratio
                "it is the shortest range over the longest, so at most 1"
        | _ -> Ok()

    /// The surface that a slot belongs to, if any.
    let surfaceOf (layout: ParameterLayout) (slot: Slot) : SurfaceLayout option =
        if slot.Label.Surface < 0 then
            None
        else
            Some layout.Fields[max 0 slot.Group].Surfaces[slot.Label.Surface]

    /// Whether a slot can take a value.
    let checkValue (layout: ParameterLayout) (slot: Slot) (value: float) : Result<unit, GeostatError> =
        let metric =
            surfaceOf layout slot |> Option.map _.Geometry.Metric |> Option.defaultValue Euclidean
        Validity.checkValue (Geometry.exponent metric) slot value

    /// Lays a model out for sites, and checks that it is valid there.
    let create (sites: Sites) (model: Covariance) : Result<ParameterLayout, GeostatError> =
        result {
            let space = Frame.spaceOf sites
            let model = Parameters.forSpace space model
            let parts = Covariance.parts model |> Array.ofList
            let surfaces =
                parts
                |> Array.choose (fun part ->
                    Option.map2 (fun family g -> part, family, g) (Families.ofPart part) (Covariance.geometry part))
            let groupings = Parameters.groupings model
            do! Validity.checkStructure model
            do! surfaces |> Require.all (Validity.checkSurface space)
            let! grouping = groupings |> Require.each (fun (factor, _, _, _) -> classifier sites factor)
            let levels = grouping |> Array.collect _.Levels
            let slots = slotsOf space levels model
            let! effects =
                parts
                |> Array.choose (function
                    | RandomEffect(factor, _) -> Some factor
                    | _ -> None)
                |> Require.each (classifier sites)
            let layout =
                {
                    Model = model
                    Space = space
                    Slots = slots
                    Grouping = Array.tryHead grouping
                    Fields = Array.init (max 1 levels.Length) (fieldOf surfaces slots)
                    Effects =
                        Array.init slots.Length id
                        |> Array.filter (fun i -> slots[i].Role.IsEffect)
                        |> Array.zip effects
                }
            do!
                slots
                |> Require.all (fun slot -> given slot |> Option.toList |> Require.all (checkValue layout slot))
            do! layout.Surfaces |> Require.all (checkRatio slots)
            let! _ =
                groupings
                |> Seq.collect (fun (_, _, settings, _) -> settings.Keys)
                |> Require.each (fun name -> position name layout)
            return layout
        }

    /// The positions of the response family's own parameters, which come last.
    let ofResponse (layout: ParameterLayout) : int[] =
        Array.init layout.Slots.Length id |> Array.filter (fun i -> layout.Slots[i].Role.IsOfResponse)

    /// The layout with those parameters.
    let withResponse (slots: Slot[]) (layout: ParameterLayout) : Result<ParameterLayout, GeostatError> =
        slots
        |> Require.all (fun slot -> given slot |> Option.toList |> Require.all (checkValue layout slot))
        |> Result.map (fun () -> { layout with Slots = Array.append layout.Slots slots })

    /// Lays out another model for the same response family as a layout has.
    let like (other: ParameterLayout) (sites: Sites) (model: Covariance) : Result<ParameterLayout, GeostatError> =
        create sites model
        |> Result.bind (withResponse (ofResponse other |> Array.map (Array.get other.Slots)))

    /// The model with each slot's setting replaced.
    let withSettings (setting: int -> Parameter) (layout: ParameterLayout) : Covariance =
        let byName =
            layout.Slots |> Array.mapi (fun i slot -> slot.Name, setting i) |> Map.ofArray
        let byLevel =
            layout.Slots
            |> Array.filter (fun slot -> slot.Group >= 0)
            |> Array.map (fun slot -> slot.Name, byName[slot.Name])
        layout.Model
        |> Parameters.map (fun label old -> defaultArg (byName.TryFind label.Name) old)
        |> Parameters.mapGrouping (fun (separate, _) -> separate, Map.ofArray byLevel)

    /// The value of every slot of a model in which each is fixed or has a starting value.
    let givenValues (layout: ParameterLayout) : Result<float[], GeostatError> =
        layout.Slots
        |> Require.each (fun slot ->
            match given slot with
            | Some value -> Ok value
            | None ->
                Error(
                    GeostatError.Unsuitable(
                        $"The parameter '{slot.Name}' has no value.",
                        "Fix it, or give it a starting value."
                    )
                ))

    /// The value of one of a surface's parameters, if it has that one.
    let tryValue (surface: SurfaceLayout) (values: float[]) (quantity: Quantity) : float option =
        surface.Slots.TryFind quantity |> Option.map (fun i -> values[i])

    /// Whether a surface has this parameter, and it is estimated.
    let isFreeIn (layout: ParameterLayout) (surface: SurfaceLayout) (quantity: Quantity) : bool =
        surface.Slots.TryFind quantity |> Option.exists (fun i -> layout.Slots[i].IsFree)

    /// Whether a slot is the ratio of an ellipse that is free to turn. Such a ratio is at most 1.
    let isTurningRatio (layout: ParameterLayout) (slot: int) : bool =
        layout.Surfaces
        |> Array.exists (fun s -> s.Slots.TryFind Quantity.Ratio = Some slot && isFreeIn layout s Quantity.Azimuth)

    /// The values with each estimated azimuth in the plane brought into [0, 180), and shapes within their bounds to
    /// the last digit.
    let tidy (layout: ParameterLayout) (values: float[]) : float[] =
        (layout.Slots, values)
        ||> Array.map2 (fun slot value ->
            match slot.Role with
            | Role.Angle when slot.IsFree && slot.Label.Quantity.IsAzimuth && layout.Space <> Space.Volume ->
                Ellipsoids.halfTurn value
            | Role.OfResponse(lowest, highest)
            | Role.Shape(lowest, highest) -> System.Math.Clamp(value, lowest, highest)
            | _ -> value)

    /// The linear map of a surface at these values.
    let mapOf (space: Space) (surface: SurfaceLayout) (values: float[]) : float[] =
        let valueOr (fallback: float) (quantity: Quantity) =
            defaultArg (tryValue surface values quantity) fallback
        let value = valueOr 1.0
        match surface.Geometry.Anisotropy with
        | Isotropic _ -> Ellipsoids.ofAxes (value Quantity.Range) (value Quantity.Range) (value Quantity.Range)
        | AlongAxes _ ->
            let x = value Quantity.RangeX
            let y = if space = Space.Line then x else value Quantity.RangeY
            Ellipsoids.ofAxes x y (valueOr (sqrt (x * y)) Quantity.RangeZ)
        | Ellipse _ ->
            Ellipsoids.ofEllipse
                (valueOr (1.0 / sqrt (value Quantity.Ratio)) Quantity.Range)
                (value Quantity.Ratio)
                (value Quantity.Azimuth)
        | Ellipsoid _ ->
            Ellipsoids.ofEllipsoid (
                Array.map
                    value
                    [|
                        Quantity.Range
                        Quantity.MinorRange
                        Quantity.VerticalRange
                        Quantity.Azimuth
                        Quantity.Dip
                        Quantity.Rake
                    |]
            )

    /// The position of a surface's variance or slope.
    let scaleSlot (surface: SurfaceLayout) : int =
        surface.Slots[if surface.Part.IsIntrinsic then Quantity.Slope else Quantity.Variance]

    /// The position of a surface's smoothness, power or shape.
    let shapeSlot (surface: SurfaceLayout) : int option = surface.Slots.TryFind Quantity.Shape

    /// A surface's smoothness, power or shape at these values, or 1 if it has none.
    let shapeOf (surface: SurfaceLayout) (values: float[]) : float =
        defaultArg (tryValue surface values Quantity.Shape) 1.0

    /// The number of free parameters that have an effect. Those of a surface whose variance is fixed at zero have none.
    let effectiveCount (layout: ParameterLayout) : int =
        layout.Surfaces
        |> Seq.filter (fun surface -> layout.Slots[scaleSlot surface].Setting <> Fixed 0.0)
        |> Seq.collect _.Slots.Values
        |> Seq.append (seq { 0 .. layout.Slots.Length - 1 } |> Seq.filter (fun i -> layout.Slots[i].Label.Surface < 0))
        |> Seq.filter (fun i -> layout.Slots[i].IsFree)
        |> Seq.distinct
        |> Seq.length
