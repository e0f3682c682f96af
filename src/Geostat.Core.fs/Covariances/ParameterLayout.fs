namespace Geostat.Core

/// A surface in one group, with the position of each of its parameters by stem.
type internal SurfaceLayout = { Part: Covariance; Geometry: Geometry; Slots: Map<string, int> }

/// The surfaces and the nugget of one group.
type internal FieldLayout = { Surfaces: SurfaceLayout[]; Nugget: int option }

/// A factor that a model uses, with the levels that the data have.
type internal Classifier = { Factor: string; Levels: string[] }

/// A model laid out for some sites as a flat list of numbers.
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
            match label.Stem with
            | "rangeY" -> space <> Space.Line
            | "rangeZ" -> space = Space.Volume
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

    let private fieldOf (surfaces: (Covariance * Geometry)[]) (slots: Slot[]) (group: int) : FieldLayout =
        let own =
            Array.init slots.Length id |> Array.filter (fun i -> slots[i].Group = -1 || slots[i].Group = group)
        let surface index (part, geometry) =
            let mine = own |> Array.filter (fun i -> slots[i].Label.Surface = index)
            {
                Part = part
                Geometry = geometry
                Slots = mine |> Array.map (fun i -> slots[i].Label.Stem, i) |> Map.ofArray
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
        match surface.Slots.TryFind "ratio" with
        | Some i when slots[surface.Slots["azimuth"]].IsFree ->
            let ratio = defaultArg (given slots[i]) 1.0
            Require.parameter
                (ratio <= 1.0)
                slots[i].Name
                ratio
                "it is the shortest range over the longest, so at most 1"
        | _ -> Ok()

    /// Lays a model out for sites, and checks that it is valid there.
    let create (sites: Sites) (model: Covariance) : Result<ParameterLayout, GeostatError> =
        result {
            let space = Frame.spaceOf sites
            let model = Parameters.forSpace space model
            let parts = Covariance.parts model |> Array.ofList
            let surfaces =
                parts |> Array.choose (fun part -> Covariance.geometry part |> Option.map (fun g -> part, g))
            let groupings = Parameters.groupings model
            do! Validity.checkStructure model
            do! surfaces |> Require.all (fun (part, geometry) -> Validity.checkSurface space part geometry)
            let! grouping = groupings |> Require.each (fun (factor, _, _, _) -> classifier sites factor)
            let levels = grouping |> Array.collect _.Levels
            let slots = slotsOf space levels model
            do!
                slots
                |> Require.all (fun slot -> given slot |> Option.toList |> Require.all (Validity.checkValue slot))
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
            do! layout.Surfaces |> Require.all (checkRatio slots)
            let! _ =
                groupings
                |> Seq.collect (fun (_, _, settings, _) -> settings.Keys)
                |> Require.each (fun name -> position name layout)
            return layout
        }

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

    /// The linear map of a surface at these values.
    let mapOf (space: Space) (surface: SurfaceLayout) (values: float[]) : float[] =
        let valueOr (fallback: float) (stem: string) =
            match surface.Slots.TryFind stem with
            | Some i -> values[i]
            | None -> fallback
        let value = valueOr 1.0
        match surface.Geometry.Anisotropy with
        | Isotropic _ -> Ellipsoids.ofAxes (value "range") (value "range") (value "range")
        | AlongAxes _ ->
            let x = value "rangeX"
            let y = if space = Space.Line then x else value "rangeY"
            Ellipsoids.ofAxes x y (valueOr (sqrt (x * y)) "rangeZ")
        | Ellipse _ ->
            Ellipsoids.ofEllipse (valueOr (1.0 / sqrt (value "ratio")) "range") (value "ratio") (value "azimuth")
        | Ellipsoid _ ->
            Ellipsoids.ofEllipsoid (
                Array.map value [| "range"; "minorRange"; "verticalRange"; "azimuth"; "dip"; "rake" |]
            )

    /// The position of a surface's variance or slope.
    let scaleSlot (surface: SurfaceLayout) : int =
        surface.Slots[if surface.Part.IsIntrinsic then "slope" else "variance"]

    /// The position of a surface's smoothness, power or shape.
    let shapeSlot (surface: SurfaceLayout) : int option =
        [ "smoothness"; "power"; "shape" ] |> List.tryPick surface.Slots.TryFind
