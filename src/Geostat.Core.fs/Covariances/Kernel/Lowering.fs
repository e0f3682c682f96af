/// Turning a model at some values into a sum of terms.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Lowering

/// Adds a factor to a field, and gives its position.
type private AddFactor = KernelFactor -> int

let private placeOf (at: Perturbation) (exponent: float, isIsotropic: bool) (map: float[] -> float[]) : PlaceScaling =
    {
        Map = map at.Centre
        Exponent = exponent
        IsIsotropic = isIsotropic
        MapChanges = Perturbation.changes at (if exponent = 2.0 then map >> Ellipsoids.quadraticForm else map)
    }

let private inputOf (at: Perturbation) (input: int, cap: float) (range: int) : InputScaling =
    {
        Input = input
        Weight = Perturbation.number at (fun values -> 1.0 / (values[range] * values[range]))
        Cap = cap
    }

let private memberOf (at: Perturbation) (family: Family) (shape: int option) (level: DualNumber) : FamilyMember =
    let number = shape |> Option.fold (fun _ -> Perturbation.slot at) (DualNumber 1.0)
    { Correlation = family.Member number.Value level.Value; Shape = number; Level = level }

let private factorOf (layout: ParameterLayout) (at: Perturbation) (factor: FactorLayout) : KernelFactor =
    match factor with
    | FactorLayout.SameLevel column -> SameLevel(column + 1)
    | FactorLayout.Loading basis -> Amplitude((fun points -> points.Bases[basis]), [||])
    | FactorLayout.Distance(family, ranges, shape) ->
        let ofPlace (_, i: int) =
            placeOf at (2.0, true) (fun values -> Ellipsoids.ofAxes values[i] values[i] values[i])
        let ofColumn (column: int option, i: int) =
            column
            |> Option.map (fun c ->
                inputOf at (c + 1, (if layout.Columns[c].Column.Levels.Length > 0 then 1.0 else infinity)) i)
        Radial(
            memberOf at family shape (DualNumber 0.0),
            ranges |> Array.tryFind (fst >> Option.isNone) |> Option.map ofPlace,
            Array.choose ofColumn ranges
        )

let private tableOf (coregion: Coregion) (values: float[]) : float[] =
    PairTable.create coregion.Of.IsNugget coregion.Variances.Length (Coregion.covariance coregion values)

/// A variance times some factors, whose product is `level` at no lag. Several responses have a table in its place.
let private termOf
    (add: AddFactor)
    (at: Perturbation)
    (source: Quantity, variance: int, coregion: Coregion option)
    (level: float[] -> float, smoothness: DualNumber)
    (factors: int[])
    : KernelTerm =
    let table =
        coregion
        |> Option.map (fun own ->
            add (ResponseTable(tableOf own at.Centre, TableChanges(Perturbation.changes at (tableOf own)))))
    {
        Source = source
        Scale = if table.IsSome then DualNumber 1.0 else Perturbation.slot at variance
        Product = Array.append factors (Option.toArray table)
        Sills =
            coregion
            |> Option.fold (fun _ own -> own.Variances) [| variance |]
            |> Array.map (fun i -> Perturbation.number at (fun values -> values[i] * level values))
        Smoothness = smoothness
    }

let private multivariate
    (at: Perturbation)
    (family: Family)
    (place: PlaceScaling)
    (smoothnesses: int[])
    : KernelFactor =
    let table (values: float[]) =
        PairTable.create false smoothnesses.Length (fun a b ->
            0.5 * (values[smoothnesses[a]] + values[smoothnesses[b]]))
    let own = table at.Centre
    MultivariateMatern(
        place,
        [|
            for b in 0 .. smoothnesses.Length - 1 do
                for a in 0..b -> PairTable.index a b false, family.Member own[PairTable.index a b false] 0.0
        |],
        TableChanges(Perturbation.changes at table)
    )

/// The terms of a surface, whose formulae in time are those of `SpaceTime`.
let private ofSurface
    (layout: ParameterLayout, extent: float)
    (add: AddFactor)
    (whole: Perturbation)
    (surface: SurfaceLayout)
    : KernelTerm[] * Reach =
    let at, slots = Perturbation.within surface.AllSlots whole, surface.Slots
    let map = ParameterLayout.mapOf layout.Space surface
    let level (values: float[]) =
        if surface.Part.IsIntrinsic then
            let own = map values
            PowerVariogramFamily.levelFor
                (0.5 * extent * sqrt (Vectors.inner own own))
                (ParameterLayout.shapeOf surface values)
        else
            1.0
    let place =
        placeOf at (Geometry.exponent surface.Geometry.Metric, surface.Geometry.Anisotropy.IsIsotropic) map
    let family =
        memberOf at surface.Family (ParameterLayout.shapeSlot surface) (Perturbation.number at level)
    let inSpace () =
        match Array.tryHead surface.Coregions with
        | Some own when own.Smoothnesses.Length > 0 -> add (multivariate at surface.Family place own.Smoothnesses)
        | _ -> add (Radial(family, Some place, [||]))
    let lag () =
        [| inputOf at (0, infinity) slots[Quantity.TimeRange] |]
    let inTime (overTime: Family) =
        add (Radial(memberOf at overTime (slots.TryFind Quantity.TimeShape) (DualNumber 0.0), None, lag ()))
    let products =
        match surface.InTime with
        | None -> [ (if surface.Part.IsIntrinsic then Quantity.Slope else Quantity.Variance), [| inSpace () |] ]
        | Some(SpaceTime.Separable, overTime) -> [ Quantity.Variance, [| inSpace (); inTime overTime |] ]
        | Some(SpaceTime.ProductSum, overTime) ->
            let space, time = inSpace (), inTime overTime
            [
                Quantity.Variance, [| space; time |]
                Quantity.SpaceVariance, [| space |]
                Quantity.TimeVariance, [| time |]
            ]
        | Some(SpaceTime.Independent, _) ->
            let space = inSpace ()
            [ Quantity.Variance, [| space; add (SameLevel 0) |]; Quantity.SpaceVariance, [| space |] ]
        | Some(SpaceTime.Metric, _) -> [ Quantity.Variance, [| add (Radial(family, Some place, lag ())) |] ]
        | Some(SpaceTime.Gneiting, _) ->
            let number (quantity: Quantity) = Perturbation.slot at slots[quantity]
            let logRange =
                Perturbation.number at (fun values -> log values[slots[Quantity.TimeRange]])
            [
                Quantity.Variance,
                [|
                    add (Gneiting(family, place, logRange, number Quantity.TimeShape, number Quantity.Interaction))
                |]
            ]
    let others = surface.Others |> Array.map (factorOf layout at >> add)
    let smoothness = DualNumber(family.Correlation.Smoothness, family.Shape.Changes)
    [|
        for source, factors in products ->
            termOf
                add
                at
                (source, slots[source], surface.CoregionOf source)
                (level, smoothness)
                (Array.append factors others)
    |],
    {
        Strength = at.Centre[ParameterLayout.scaleSlot surface]
        Decay = family.Correlation
        SpaceMap = place.Map
        Duration =
            surface.InTime
            |> Option.map (fun (form, _) ->
                form, (if form.IsIndependent then infinity else at.Centre[slots[Quantity.TimeRange]]))
    }

/// One coordinate at most moves a nugget, the variance of an effect, or a parameter of a response family.
let private componentOf (at: Perturbation) (slot: int) : Component =
    match (Perturbation.slot at slot).Changes with
    | [| struct (k, slope) |] -> { Variance = at.Centre[slot]; Coordinate = k; Derivative = slope }
    | _ -> Component.constant at.Centre[slot]

/// What multiplies a variance or the nugget, if it varies: its value at the mean of the terms, and the rest to a power.
let private variationOf
    (layout: ParameterLayout)
    (at: Perturbation)
    (varied: Varied)
    (power: float)
    : (DualNumber * Multiplier) option =
    match layout.Slopes |> Array.filter (fun (what, _, _) -> what = varied) with
    | [||] -> None
    | own ->
        let linear =
            own
            |> Array.map (fun (_, _, slot) -> slot)
            |> Array.filter (fun i -> layout.Slots[i].Label.Quantity.IsLogSlope)
        Some(
            Perturbation.number (Perturbation.within linear at) (ParameterLayout.meanLogarithm layout varied >> exp),
            Multiplier
                [|
                    for _, column, slot in own -> column, Perturbation.number at (fun values -> power * values[slot])
                |]
        )

let private scaledBy (factor: DualNumber) (term: KernelTerm) : KernelTerm =
    { term with
        Scale = term.Scale.Times factor
        Sills = term.Sills |> Array.map (fun sill -> sill.Times factor)
    }

/// The function that multiplies a term by a variation, whose root is one factor for all.
let private amplifier (add: AddFactor) (variation: (DualNumber * Multiplier) option) : KernelTerm -> KernelTerm =
    match variation with
    | Some(level, root) ->
        let factor = add (Amplitude(root.At, root.Slopes))
        fun term -> scaledBy level { term with Product = Array.append term.Product [| factor |] }
    | None -> id

/// A neighbourhood takes this share by the covariates, or nearly all if there is no surface over place.
[<Literal>]
let private ShareOfColumns = 0.34

/// It goes by this many of them at most, as no point has near neighbours in more.
[<Literal>]
let private MostNearColumns = 4

/// `Field.OverColumns`, from the strongest surface over covariates. Place always counts a little, to break ties.
let private overColumns (layout: ParameterLayout, extent: float) (values: float[]) (field: FieldLayout) : float[] =
    let rangesOf (own: PlacelessLayout) =
        own.Multiplied
        |> Array.collect (function
            | FactorLayout.Distance(_, ranges, _) -> ranges
            | _ -> [||])

    let relevance (_: int option, slot: int) =
        match layout.Slots[slot].Role with
        | Role.Scale typical -> typical / values[slot]
        | _ -> 0.0

    match field.Placeless |> Array.filter (rangesOf >> Array.exists (fst >> Option.isSome)) with
    | [||] -> [||]
    | candidates ->
        let ofColumns, ofPlace =
            candidates
            |> Array.maxBy (fun own -> values[own.Variance])
            |> rangesOf
            |> Array.partition (fst >> Option.isSome)
        let weights, chosen =
            Array.zeroCreate layout.Columns.Length,
            ofColumns |> Array.sortByDescending relevance |> Array.truncate MostNearColumns
        for column, slot in chosen do
            weights[column.Value] <- 1.0 / values[slot]
        Array.append
            [|
                (if field.Surfaces.Length = 0 then 0.9 else ShareOfColumns)
                1e-3 * relevance chosen[0] / extent + (ofPlace |> Array.sumBy (fun (_, slot) -> 1.0 / values[slot]))
            |]
            weights

let private fieldOf (layout: ParameterLayout, extent: float) (at: Perturbation) (field: FieldLayout) : Field =
    let factors = ResizeArray()
    let add (factor: KernelFactor) =
        factors.Add factor
        factors.Count - 1
    let surfaces, rough =
        field.Surfaces |> Array.map (ofSurface (layout, extent) add at), ((fun _ -> 1.0), DualNumber 0.0)
    let amplified, ofNugget =
        amplifier add (variationOf layout at Varied.Variance 0.5), variationOf layout at Varied.Nugget 1.0

    let ofPlaceless (own: PlacelessLayout) =
        let label = layout.Slots[own.Variance].Label
        termOf
            add
            at
            (Quantity.Variance, own.Variance, own.ByResponse)
            rough
            (own.Multiplied |> Array.map (factorOf layout at >> add))
        |> scaledBy (DualNumber(1.0 / label.Unit))
        |> (if label.IsAmplified then amplified else id)

    let terms =
        [|
            yield! Array.collect fst surfaces |> Array.map amplified
            yield! Array.map ofPlaceless field.Placeless
            for own in Option.toList field.SampleNoise do
                termOf add at (Quantity.Nugget, own.Variances[0], Some own) rough [||]
                |> amplifier add (variationOf layout at Varied.Nugget 0.5)
        |]

    let nugget =
        field.Nugget |> Option.fold (fun _ -> Perturbation.slot at) (DualNumber 0.0)
    let varying =
        ofNugget |> Option.map (fun (level, rest) -> VaryingNugget(nugget.Times level, rest))
    let level = ofNugget |> Option.fold (fun _ (own, _) -> own.Value) 1.0

    let ranked (own: KernelTerm[], reach: Reach) =
        let share (a: int) =
            own[0].Sills[a].Value / max 1e-300 (terms |> Array.sumBy _.Sills[a].Value)
        if layout.IsJoint then
            { reach with Strength = Vectors.sum layout.Responses.Length share }
        else
            reach
    { Field.empty with
        Factors = factors.ToArray()
        Nugget =
            match field.Nugget with
            | Some slot when varying.IsNone -> componentOf at slot
            | _ -> Component.constant (level * nugget.Value)
        Varying = varying
        NoiseCoordinates =
            if varying.IsSome && field.Nugget.IsSome then
                varying.Value.Coordinates
            else
                nugget.Coordinates
        SampleNoise =
            field.SampleNoise |> Option.fold (fun _ own -> tableOf own at.Centre |> Array.map ((*) level)) [||]
        OverColumns = overColumns (layout, extent) at.Centre field
        IsIntrinsic = layout.IsIntrinsic
        Reaches = Array.map ranked surfaces
    }
    |> Field.withTerms terms

let private build (layout: ParameterLayout) (extent: float) (at: Perturbation) : Kernel =
    let field = fieldOf (layout, extent) at
    {
        Coordinates = at.Moves.Length
        Fields =
            if layout.GroupsDiffer then
                Array.map field layout.Fields
            else
                Array.create layout.Fields.Length (field layout.Fields[0])
        Effects = layout.Effects |> Array.map (_.Slot >> componentOf at)
        Response = Array.map (componentOf at) (ParameterLayout.ofResponse layout)
    }

/// The model at these values, without derivatives. `extent` is that of the sites; only intrinsic models use it.
let ofValues (layout: ParameterLayout) (extent: float) (values: float[]) : Kernel =
    build layout extent { Centre = values; Moves = [||] }

/// The model at a point of a parameterization, with derivatives.
let ofCoordinates
    (layout: ParameterLayout)
    (extent: float)
    (parameterization: Parameterization)
    (coordinates: float[])
    : Kernel =
    let move (k: int) =
        let below, above = Parameterization.perturb parameterization coordinates k
        k, below, above
    build
        layout
        extent
        {
            Centre = parameterization.Values coordinates
            Moves = Array.init coordinates.Length move
        }
