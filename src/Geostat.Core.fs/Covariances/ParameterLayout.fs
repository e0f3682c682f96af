namespace Geostat.Core

/// A surface in one group, with the position of each of its parameters.
[<NoEquality; NoComparison>]
type internal SurfaceLayout =
    {
        Part: Covariance
        Family: Family
        Geometry: Geometry
        /// Of a quantity that each response has, the first response's.
        Slots: Map<Quantity, int>
        AllSlots: int[]
        /// Its form and its family in time, if it changes with time.
        InTime: (SpaceTime * Family) option
        /// Only with several responses.
        Coregion: Coregion option
    }

/// The surfaces and the nugget of one group.
[<NoEquality; NoComparison>]
type internal FieldLayout =
    {
        Surfaces: SurfaceLayout[]
        Nugget: int option
        /// The nugget of several responses, which then have no `Nugget`.
        SharedNoise: Coregion option
    }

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
        /// The names of several responses. Empty for one.
        Responses: string[]
    }

    member this.Surfaces: SurfaceLayout[] = this.Fields |> Array.collect _.Surfaces
    /// The number of levels of each random effect.
    member this.LevelCounts: int[] =
        this.Effects |> Array.map (fun (effect, _) -> effect.Levels.Length)

    member this.IsJoint: bool = this.Responses.Length > 0

    /// The form of the first surface that changes with time.
    member this.Form: SpaceTime option =
        this.Fields[0].Surfaces |> Array.tryPick _.InTime |> Option.map fst

    /// Those of the surfaces, and then that of the nugget.
    member this.Coregions: Coregion[] =
        Array.append (this.Fields[0].Surfaces |> Array.choose _.Coregion) (Option.toArray this.Fields[0].SharedNoise)

    member this.IsIsotropic: bool =
        this.Fields[0].Surfaces |> Array.forall _.Geometry.Anisotropy.IsIsotropic
    member this.IsIntrinsic: bool =
        this.Fields[0].Surfaces |> Array.exists _.Part.IsIntrinsic

[<RequireQualifiedAccess>]
module internal ParameterLayout =
    let private classifier (sites: Sites) (name: string) : Result<Classifier, GeostatError> =
        Sites.factor name sites |> Result.map (fun factor -> { Factor = name; Levels = factor.Levels })

    let private fieldOf
        (space: Space)
        (surfaces: (Covariance * Family * Geometry)[])
        (slots: Slot[])
        (group: int)
        : FieldLayout =
        let own =
            Array.init slots.Length id |> Array.filter (fun i -> slots[i].Group = -1 || slots[i].Group = group)
        let surface index (part, family, geometry) =
            let mine = own |> Array.filter (fun i -> slots[i].Label.Surface = index)
            {
                Part = part
                Family = family
                Geometry = geometry
                Slots = mine |> Array.rev |> Array.map (fun i -> slots[i].Label.Quantity, i) |> Map.ofArray
                AllSlots = mine
                InTime = Covariance.timeOfPart part |> Option.map (fun time -> time.Form, fst (Families.overTime time))
                Coregion = Coregion.ofSlots space slots mine
            }
        {
            Surfaces = Array.mapi surface surfaces
            Nugget = own |> Array.tryFind (fun i -> slots[i].Role.IsNugget && slots[i].Pair.IsNone)
            SharedNoise = own |> Array.filter (fun i -> slots[i].Label.Surface < 0) |> Coregion.ofSlots space slots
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

    /// What is known of a slot that is a smoothness, a power or a shape.
    let shapeParameter (layout: ParameterLayout) (slot: Slot) : ShapeParameter =
        let surface = (surfaceOf layout slot).Value
        (if slot.Label.Quantity.IsTimeShape then snd surface.InTime.Value else surface.Family).ShapeParameter.Value

    /// Whether the correlations of several responses go together at these values.
    let checkCorrelations (layout: ParameterLayout) (values: float[]) : Result<unit, GeostatError> =
        layout.Coregions |> Require.all (Coregion.check layout.Slots values)

    let private checkGivenCorrelations (layout: ParameterLayout) : Result<unit, GeostatError> =
        let values = layout.Slots |> Array.map (given >> Option.defaultValue nan)

        layout.Coregions
        |> Array.filter (fun coregion ->
            Array.append coregion.Smoothnesses (Array.concat coregion.Correlations)
            |> Array.forall (fun i -> (given layout.Slots[i]).IsSome))
        |> Require.all (Coregion.check layout.Slots values)

    /// The model with the names that a fit at some sites reports: with its anisotropy spelt out, and for their responses.
    let speltOut (sites: Sites) (written: Covariance) : Result<Covariance, GeostatError> =
        let model = Parameters.forSpace (Frame.spaceOf sites) written
        let isCoregionalized =
            Parameters.groupings model
            |> List.exists (fun (factor, _, _, _) -> factor = Covariance.ResponseFactor)

        if sites.Stack.IsSome then
            Validity.checkJoint model
            |> Result.map (fun () -> if isCoregionalized then model else Covariance.coregionalized [] model)
        else
            Require.suitable
                (not isCoregionalized)
                "The model is coregionalized, and the survey has one response."
                "Put several together (Survey.combine)."
            |> Result.map (fun () -> model)

    /// Whether a slot can take a value.
    let checkValue (layout: ParameterLayout) (slot: Slot) (value: float) : Result<unit, GeostatError> =
        let metric =
            surfaceOf layout slot |> Option.map _.Geometry.Metric |> Option.defaultValue Euclidean
        Validity.checkValue (Geometry.exponent metric) slot value

    /// Lays a model out for sites, and checks that it is valid there.
    let create (sites: Sites) (model: Covariance) : Result<ParameterLayout, GeostatError> =
        result {
            let space = Frame.spaceOf sites
            let responses = sites.Stack |> Option.fold (fun _ stack -> stack.Responses) [||]
            let! model = speltOut sites model
            let parts = Covariance.parts model |> Array.ofList
            let surfaces =
                parts
                |> Array.choose (fun part ->
                    Option.map2 (fun family g -> part, family, g) (Families.ofPart part) (Covariance.geometry part))
            let groupings = Parameters.groupings model
            do! Validity.checkStructure model
            do! surfaces |> Require.all (Validity.checkSurface space)
            let! grouping =
                (if responses.Length > 0 then [] else groupings)
                |> Require.each (fun (factor, _, _, _) -> classifier sites factor)
            let levels = grouping |> Array.collect _.Levels
            let slots =
                if responses.Length > 0 then
                    Slots.ofResponses space responses model
                else
                    Slots.ofGroups space levels model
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
                    Fields = Array.init (max 1 levels.Length) (fieldOf space surfaces slots)
                    Effects =
                        Array.init slots.Length id
                        |> Array.filter (fun i -> slots[i].Role.IsEffect)
                        |> Array.zip effects
                    Responses = responses
                }
            do!
                slots
                |> Require.all (fun slot -> given slot |> Option.toList |> Require.all (checkValue layout slot))
            do! layout.Surfaces |> Require.all (checkRatio slots)
            do! checkGivenCorrelations layout
            let! _ =
                groupings
                |> Seq.collect (fun (_, _, settings, _) -> settings.Keys)
                |> Seq.except (Seq.collect (Slots.aliases responses) slots)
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
            layout.Slots |> Array.filter _.IsSeparate |> Array.map (fun slot -> slot.Name, byName[slot.Name])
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

    /// The free correlations that mean nothing at these values, since one of their responses has no variance there.
    let moot (layout: ParameterLayout) (values: float[]) : int[] =
        layout.Coregions
        |> Array.collect (Coregion.moot (fun i -> values[i] = 0.0))
        |> Array.filter (fun i -> layout.Slots[i].IsFree)

    /// The values with each estimated azimuth in the plane brought into [0, 180), others within their bounds to the
    /// last digit, and correlations that mean nothing at zero.
    let tidy (layout: ParameterLayout) (values: float[]) : float[] =
        let meaningless = moot layout values

        (layout.Slots, values)
        ||> Array.mapi2 (fun i slot value ->
            match slot.Role with
            | _ when Array.contains i meaningless -> 0.0
            | Role.Angle when slot.IsFree && slot.Label.Quantity.IsAzimuth && layout.Space <> Space.Volume ->
                Ellipsoids.halfTurn value
            | Role.Between(lowest, highest)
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

    /// The positions of all of a surface's variances: for each response, or for each term of a product-sum.
    let varianceSlots (layout: ParameterLayout) (surface: SurfaceLayout) : int[] =
        surface.AllSlots |> Array.filter (fun i -> layout.Slots[i].Role.IsLinear)

    /// Whether a surface has no variance at these values.
    let isAbsent (layout: ParameterLayout) (values: float[]) (surface: SurfaceLayout) : bool =
        varianceSlots layout surface |> Array.forall (fun i -> values[i] = 0.0)

    /// The position of a surface's smoothness, power or shape.
    let shapeSlot (surface: SurfaceLayout) : int option = surface.Slots.TryFind Quantity.Shape

    /// A surface's smoothness, power or shape at these values, or 1 if it has none.
    let shapeOf (surface: SurfaceLayout) (values: float[]) : float =
        defaultArg (tryValue surface values Quantity.Shape) 1.0

    /// The number of free parameters that have an effect. Those of a surface whose variance is fixed at zero have none.
    let effectiveCount (layout: ParameterLayout) : int =
        layout.Surfaces
        |> Seq.filter (fun surface ->
            varianceSlots layout surface |> Array.exists (fun i -> layout.Slots[i].Setting <> Fixed 0.0))
        |> Seq.collect _.AllSlots
        |> Seq.append (seq { 0 .. layout.Slots.Length - 1 } |> Seq.filter (fun i -> layout.Slots[i].Label.Surface < 0))
        |> Seq.filter (fun i -> layout.Slots[i].IsFree)
        |> Seq.distinct
        |> Seq.length
