namespace Geostat.Core

/// A factor other than a surface's own. A column is given by its position among `ParameterLayout.Columns`.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal FactorLayout =
    /// A family of a scaled distance, with the slot of the range along each column, or with none over place.
    | Distance of Family * ranges: (int option * int)[] * shape: int option
    | SameLevel of column: int
    /// The product of a column of `Points.Bases` at the two points.
    | Loading of basis: int

/// A part of a model that does not depend on place.
[<NoEquality; NoComparison>]
type internal PlacelessLayout = { Variance: int; ByResponse: Coregion option; Multiplied: FactorLayout[] }

/// A surface in one group, with the position of each of its parameters.
[<NoEquality; NoComparison>]
type internal SurfaceLayout =
    {
        /// Its first factor over place, without any time.
        Part: Covariance
        Family: Family
        Geometry: Geometry
        /// Of a quantity that each response has, the first response's.
        Slots: Map<Quantity, int>
        AllSlots: int[]
        /// Its form and its family in time, if it changes with time.
        InTime: (SpaceTime * Family) option
        /// With several responses, one for each of its variances.
        Coregions: Coregion[]
        /// What it is multiplied by.
        Others: FactorLayout[]
    }

    member this.CoregionOf(variance: Quantity) : Coregion option =
        this.Coregions |> Array.tryFind (fun own -> own.Of = variance)

/// The surfaces and the nugget of one group.
[<NoEquality; NoComparison>]
type internal FieldLayout =
    {
        Surfaces: SurfaceLayout[]
        Placeless: PlacelessLayout[]
        Nugget: int option
        /// The nugget of several responses, which then have no `Nugget`.
        SampleNoise: Coregion option
    }

    /// Those of the surfaces, and then that of the nugget.
    member this.Coregions: Coregion[] =
        [|
            yield! this.Surfaces |> Array.collect _.Coregions
            yield! this.Placeless |> Array.choose _.ByResponse
            yield! Option.toArray this.SampleNoise
        |]

/// A factor that a model uses, with the levels that the data have.
type internal Classifier = { Factor: string; Levels: string[] }

/// A covariate or a factor that a surface reads. A covariate has no levels, and may be read as its score.
[<NoEquality; NoComparison>]
type internal Input = { Column: Classifier; Score: Score option }

/// A term of low rank: an independent value for each level of a factor, or else one for all points.
type internal EffectLayout =
    {
        Over: Classifier option
        /// The position of its variance.
        Slot: int
        /// The column of `ParameterLayout.Loaded` that it is multiplied by.
        Loading: int option
    }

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
        Columns: Input[]
        /// The functions that multiply fields and nuggets.
        Bases: Basis[]
        /// For each slope of a variation: what varies, its column among those functions, and its slot.
        Slopes: (Varied * int * int)[]
        /// The terms of low rank, for each response. Those with one value for all points are first.
        Effects: EffectLayout[]
        Loaded: Basis[]
        /// Whether every parameter has a prior.
        IsShrunk: bool
        /// The names of several responses. Empty for one.
        Responses: string[]
    }

    /// Whether any parameter differs among the groups. If none does, they all have the same field.
    member this.GroupsDiffer: bool =
        not (obj.ReferenceEquals(this.Fields[0], Array.last this.Fields))

    member private this.DistinctFields: FieldLayout[] =
        if this.GroupsDiffer then this.Fields else this.Fields[..0]

    member this.Surfaces: SurfaceLayout[] = this.DistinctFields |> Array.collect _.Surfaces

    /// Whether the covariance within a group depends on nothing but the lags in space and time.
    member this.IsOfLagsAlone: bool =
        this.Effects.Length + this.Columns.Length + this.Bases.Length = 0 && not this.IsJoint

    /// Whether anything but random effects ties the observations together.
    member this.HasField: bool =
        this.Fields[0].Surfaces.Length + this.Fields[0].Placeless.Length > 0 || this.IsJoint
    /// The number of levels of each random effect.
    member this.LevelCounts: int[] =
        this.Effects |> Array.map (_.Over >> Option.fold (fun _ factor -> factor.Levels.Length) 1)

    member this.IsJoint: bool = this.Responses.Length > 0

    /// The form of the first surface that changes with time.
    member this.Form: SpaceTime option =
        this.Fields[0].Surfaces |> Array.tryPick _.InTime |> Option.map fst

    member this.Coregions: Coregion[] =
        if this.IsJoint then
            this.DistinctFields |> Array.collect _.Coregions |> Array.distinctBy _.Variances[0]
        else
            [||]

    member this.IsIsotropic: bool =
        this.Fields[0].Surfaces |> Array.forall _.Geometry.Anisotropy.IsIsotropic
    member this.IsIntrinsic: bool =
        this.Fields[0].Surfaces |> Array.exists _.Part.IsIntrinsic

[<RequireQualifiedAccess>]
module internal ParameterLayout =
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

    /// The surface that a slot belongs to, if any.
    let surfaceOf (layout: ParameterLayout) (slot: Slot) : SurfaceLayout option =
        if slot.Label.Surface < 0 then
            None
        else
            Some layout.Fields[max 0 slot.Group].Surfaces[slot.Label.Surface]

    /// What is known of a slot that is a smoothness, a power or a shape.
    let shapeParameter (layout: ParameterLayout) (slot: Slot) : ShapeParameter =
        let part = (Covariance.parts layout.Model)[slot.Label.Part]
        match slot.Label.Quantity with
        | Quantity.TimeShape -> fst (Families.overTime (Covariance.timeOf part).Value)
        | Quantity.ShapeOfFactor -> (Families.ofFactor (List.item slot.Label.Factor (Covariance.factors part))).Value
        | _ -> (Families.ofPart part).Value
        |> _.ShapeParameter.Value

    /// Whether the correlations of several responses go together at these values.
    let checkCorrelations (layout: ParameterLayout) (values: float[]) : Result<unit, GeostatError> =
        layout.Coregions |> Require.all (Coregion.check layout.Slots values)

    /// Whether a slot can take a value.
    let checkValue (layout: ParameterLayout) (slot: Slot) (value: float) : Result<unit, GeostatError> =
        let metric =
            surfaceOf layout slot |> Option.map _.Geometry.Metric |> Option.defaultValue Euclidean
        Validity.checkValue (Geometry.exponent metric) slot value

    /// The positions of the response family's own parameters, which come last.
    let ofResponse (layout: ParameterLayout) : int[] =
        Array.init layout.Slots.Length id |> Array.filter (fun i -> layout.Slots[i].Role.IsOfResponse)

    /// The layout with those parameters.
    let withResponse (slots: Slot[]) (layout: ParameterLayout) : Result<ParameterLayout, GeostatError> =
        slots
        |> Require.all (fun slot -> given slot |> Option.toList |> Require.all (checkValue layout slot))
        |> Result.map (fun () -> { layout with Slots = Array.append layout.Slots slots })

    /// The model with each slot's setting replaced.
    let withSettings (setting: int -> Parameter) (layout: ParameterLayout) : Covariance =
        let byName =
            layout.Slots |> Array.mapi (fun i slot -> slot.Name, setting i) |> Map.ofArray
        let named (isOwn: Slot -> bool) ((separate, _): Separation) : Separation =
            separate,
            layout.Slots
            |> Array.filter isOwn
            |> Array.map (fun slot -> slot.Name, byName[slot.Name])
            |> Map.ofArray
        layout.Model
        |> Parameters.map (fun label old -> defaultArg (byName.TryFind label.Name) old)
        |> Parameters.mapSeparate
            (named (fun slot -> slot.Group >= 0 && slot.Pair.IsNone))
            (named (fun slot -> slot.Pair.IsSome && not slot.Role.IsOfResponse))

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

    /// The mean over the data of the logarithm of what multiplies a variance or the nugget.
    let meanLogarithm (layout: ParameterLayout) (varied: Varied) (values: float[]) : float =
        layout.Slopes
        |> Array.sumBy (fun (what, _, slot) ->
            match layout.Slots[slot].Role with
            | Role.Coefficient(mean, _) when what = varied -> mean * values[slot]
            | _ -> 0.0)

    /// Takes the free variances and nuggets that vary from where every term is 0 to where each is at its mean, or with a
    /// sign of −1 back. There they hardly depend on the slopes.
    let recentre (layout: ParameterLayout) (sign: float) (values: float[]) : unit =
        if layout.Slopes.Length > 0 then
            let factor (what: Varied) =
                exp (sign * meanLogarithm layout what values)
            let ofVariance, ofNugget = factor Varied.Variance, factor Varied.Nugget
            for i, slot in Array.indexed layout.Slots do
                if slot.IsFree && (slot.Label.IsAmplified || slot.Role.IsNugget) then
                    values[i] <- values[i] * (if slot.Role.IsNugget then ofNugget else ofVariance)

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
