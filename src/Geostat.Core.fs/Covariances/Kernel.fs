namespace Geostat.Core

/// The numbers that time adds to a surface, or their changes. Those that its form lacks are zero.
[<Struct>]
type internal TimeNumbers =
    {
        LogTimeRange: float
        TimeShape: float
        SpaceVariance: float
        TimeVariance: float
        Interaction: float
    }

/// The `PairTable`s of a surface of several responses, or their changes. A table of no change is empty, and so is that
/// of the smoothness where it is common.
type internal PairNumbers = { Covariances: float[]; Smoothnesses: float[] }

/// What a surface has beyond a correlation in space.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Extension =
    | Plain
    | InTime of form: SpaceTime * overTime: CorrelationFunction * numbers: TimeNumbers
    /// With the correlation of each pair of responses and its place in a table, if their smoothness differs.
    | Coregional of covariances: float[] * byPair: (int * CorrelationFunction)[]

/// How a surface changes with one coordinate of a parameterization.
type internal SurfaceDerivative =
    {
        Coordinate: int
        Scale: float
        Shape: float
        Level: float
        /// The change of Λ for the Euclidean metric, and of the map for another. Empty if there is none.
        Geometry: float[]
        InTime: TimeNumbers
        ByPair: PairNumbers
    }

[<NoEquality; NoComparison>]
type internal Surface =
    {
        /// The variance, or the slope. With several responses it only ranks the surfaces: the sum of its shares of their sills.
        Scale: float
        Correlation: CorrelationFunction
        Map: float[]
        Exponent: float
        IsIsotropic: bool
        Extension: Extension
        Derivatives: SurfaceDerivative[]
    }

/// A variance with its derivative along the coordinate that moves it, which is -1 if none does.
[<Struct>]
type internal Component = { Variance: float; Coordinate: int; Derivative: float }

/// The `PairTable` of the nugget of several responses, and its derivative along each coordinate that moves it.
[<NoEquality; NoComparison>]
type internal SharedNoise = { Table: float[]; Changes: (int * float[])[] }

/// The surfaces and the nugget of one group.
[<NoEquality; NoComparison>]
type internal Field =
    {
        Surfaces: Surface[]
        Nugget: Component
        /// The nugget of several responses. It ties observations together, so it is evaluated with the surfaces, and
        /// `Nugget` is zero.
        SharedNoise: SharedNoise option
        /// The covariance of the surfaces at lag zero. With several responses it only sets the scale of rounding
        /// errors: the least variance that any has.
        Sill: float
        /// Whether a surface has no covariance. That of its differences then stands in, and `Sill` is arbitrary.
        IsIntrinsic: bool
        /// With several responses, the `PairTable` of the covariances at lag zero.
        Sills: float[]
        /// The coordinates that move any surface, or the shared noise.
        Coordinates: int[]
    }

/// A model at given values, ready to be evaluated. `Coordinates` is the number of its derivatives, which may be zero.
[<NoEquality; NoComparison>]
type internal Kernel =
    {
        Coordinates: int
        Fields: Field[]
        Effects: Component[]
        /// The response family's own parameters.
        Response: Component[]
    }

[<RequireQualifiedAccess>]
module internal Kernel =
    let private levelOf (extent: float) (surface: SurfaceLayout) (map: float[]) (power: float) : float =
        if surface.Part.IsIntrinsic then
            PowerVariogramFamily.levelFor (0.5 * extent * sqrt (Vectors.inner map map)) power
        else
            0.0

    let private difference (below: float) (above: float) : float =
        (above - below) / (2.0 * Parameterization.Step)

    let private timeNumbers (surface: SurfaceLayout) (values: float[]) : TimeNumbers =
        let value (quantity: Quantity) =
            defaultArg (ParameterLayout.tryValue surface values quantity) 0.0

        if surface.InTime.IsNone then
            Unchecked.defaultof<TimeNumbers>
        else
            {
                LogTimeRange = log (value Quantity.TimeRange)
                TimeShape = value Quantity.TimeShape
                SpaceVariance = value Quantity.SpaceVariance
                TimeVariance = value Quantity.TimeVariance
                Interaction = value Quantity.Interaction
            }

    let private timeChange (below: TimeNumbers) (above: TimeNumbers) : TimeNumbers =
        {
            LogTimeRange = difference below.LogTimeRange above.LogTimeRange
            TimeShape = difference below.TimeShape above.TimeShape
            SpaceVariance = difference below.SpaceVariance above.SpaceVariance
            TimeVariance = difference below.TimeVariance above.TimeVariance
            Interaction = difference below.Interaction above.Interaction
        }

    /// Empty if nothing changes.
    let private changes (below: float[]) (above: float[]) : float[] =
        if below = above then [||] else Array.map2 difference below above

    let private covariances (isNoise: bool) (coregion: Coregion) (values: float[]) : float[] =
        PairTable.create isNoise coregion.Variances.Length (Coregion.covariance coregion values)

    let private pairNumbers (surface: SurfaceLayout) (values: float[]) : PairNumbers =
        match surface.Coregion with
        | Some coregion ->
            let own = coregion.Smoothnesses |> Array.map (Array.get values)

            {
                Covariances = covariances false coregion values
                Smoothnesses =
                    if own.Length = 0 then
                        [||]
                    else
                        PairTable.create false own.Length (fun a b -> 0.5 * (own[a] + own[b]))
            }
        | None -> { Covariances = [||]; Smoothnesses = [||] }

    let private extensionOf (surface: SurfaceLayout) (values: float[]) : Extension =
        match surface.InTime, surface.Coregion with
        | Some(form, family), _ ->
            let numbers = timeNumbers surface values
            Extension.InTime(form, family.Member numbers.TimeShape 0.0, numbers)
        | None, Some coregion ->
            let numbers = pairNumbers surface values

            Extension.Coregional(
                numbers.Covariances,
                [|
                    for b in 0 .. coregion.Smoothnesses.Length - 1 do
                        for a in 0..b do
                            let pair = PairTable.index a b false
                            pair, surface.Family.Member numbers.Smoothnesses[pair] 0.0
                |]
            )
        | None, None -> Extension.Plain

    let private surfaceOf
        (layout: ParameterLayout)
        (extent: float)
        (values: float[])
        (perturbed: (float[] * float[])[])
        (surface: SurfaceLayout)
        : Surface =
        let exponent, scale =
            Geometry.exponent surface.Geometry.Metric, ParameterLayout.scaleSlot surface
        let describe (values: float[]) =
            let map, shape =
                ParameterLayout.mapOf layout.Space surface values, ParameterLayout.shapeOf surface values
            map, shape, levelOf extent surface map shape
        let form (map: float[]) =
            if exponent = 2.0 then Ellipsoids.quadraticForm map else map
        let derivative (coordinate: int) (below: float[], above: float[]) =
            if surface.AllSlots |> Array.forall (fun i -> below[i] = above[i]) then
                None
            else
                let (map0, shape0, level0), (map1, shape1, level1) = describe below, describe above
                let pairs0, pairs1 = pairNumbers surface below, pairNumbers surface above
                Some
                    {
                        Coordinate = coordinate
                        Scale = difference below[scale] above[scale]
                        Shape = difference shape0 shape1
                        Level = difference level0 level1
                        Geometry = changes (form map0) (form map1)
                        InTime = timeChange (timeNumbers surface below) (timeNumbers surface above)
                        ByPair =
                            {
                                Covariances = changes pairs0.Covariances pairs1.Covariances
                                Smoothnesses = changes pairs0.Smoothnesses pairs1.Smoothnesses
                            }
                    }
        let map, shape, level = describe values
        {
            Scale = values[scale]
            Correlation = surface.Family.Member shape level
            Map = map
            Exponent = exponent
            IsIsotropic = surface.Geometry.Anisotropy.IsIsotropic
            Extension = extensionOf surface values
            Derivatives = perturbed |> Array.mapi derivative |> Array.choose id
        }

    /// Completes a field of several responses.
    let private joint
        (layout: FieldLayout)
        (responses: int)
        (values: float[])
        (perturbed: (float[] * float[])[])
        (field: Field)
        : Field =
        let noise =
            layout.SharedNoise
            |> Option.map (fun coregion ->
                let table = covariances true coregion

                {
                    Table = table values
                    Changes =
                        perturbed
                        |> Array.mapi (fun k (below, above) -> k, changes (table below) (table above))
                        |> Array.filter (fun (_, change) -> change.Length > 0)
                })

        let tables =
            layout.Surfaces |> Array.map (fun surface -> covariances false surface.Coregion.Value values)
        let sills =
            Array.append tables (noise |> Option.toArray |> Array.map _.Table)
            |> Array.reduce (Vectors.plus 1.0)
        let variances =
            Array.init responses (fun a -> PairTable.index a a true) |> Array.filter (fun at -> sills[at] > 0.0)

        { field with
            Surfaces =
                (field.Surfaces, tables)
                ||> Array.map2 (fun surface table ->
                    { surface with Scale = variances |> Array.sumBy (fun at -> table[at] / sills[at]) })
            SharedNoise = noise
            Sill =
                if variances.Length = 0 then
                    0.0
                else
                    variances |> Array.map (Array.get sills) |> Array.min
            Sills = sills
            Coordinates =
                Array.append field.Coordinates (noise |> Option.toArray |> Array.collect _.Changes |> Array.map fst)
        }

    /// The covariance of a surface of one response at lag zero.
    let sillOf (surface: Surface) : float =
        match surface.Extension with
        | Extension.InTime(_, _, numbers) -> surface.Scale + numbers.SpaceVariance + numbers.TimeVariance
        | _ -> surface.Scale * defaultArg surface.Correlation.Level 1.0

    /// The coordinates that move any of some surfaces.
    let coordinatesOf (surfaces: Surface[]) : int[] =
        surfaces |> Array.collect _.Derivatives |> Array.map _.Coordinate |> Array.distinct

    let private build
        (layout: ParameterLayout)
        (extent: float)
        (values: float[])
        (perturbed: (float[] * float[])[])
        : Kernel =
        let componentOf (slot: int) =
            match perturbed |> Array.tryFindIndex (fun (below, above) -> below[slot] <> above[slot]) with
            | Some k ->
                {
                    Variance = values[slot]
                    Coordinate = k
                    Derivative = difference (fst perturbed[k]).[slot] (snd perturbed[k]).[slot]
                }
            | None -> { Variance = values[slot]; Coordinate = -1; Derivative = 0.0 }
        let field (field: FieldLayout) =
            let surfaces = Array.map (surfaceOf layout extent values perturbed) field.Surfaces
            {
                Surfaces = surfaces
                Nugget =
                    match field.Nugget with
                    | Some slot -> componentOf slot
                    | None -> { Variance = 0.0; Coordinate = -1; Derivative = 0.0 }
                SharedNoise = None
                Sill = Array.sumBy sillOf surfaces
                IsIntrinsic = layout.IsIntrinsic
                Sills = [||]
                Coordinates = coordinatesOf surfaces
            }
            |> (if layout.IsJoint then joint field layout.Responses.Length values perturbed else id)
        {
            Coordinates = perturbed.Length
            Fields =
                if layout.Slots |> Array.exists (fun slot -> slot.Group >= 0) then
                    Array.map field layout.Fields
                else
                    Array.create layout.Fields.Length (field layout.Fields[0])
            Effects = Array.map (snd >> componentOf) layout.Effects
            Response = Array.map componentOf (ParameterLayout.ofResponse layout)
        }

    /// The model at these values, without derivatives. `extent` is that of the sites; only intrinsic models use it.
    let ofValues (layout: ParameterLayout) (extent: float) (values: float[]) : Kernel = build layout extent values [||]

    /// The model at a point of a parameterization, with derivatives. The few numbers that define a surface are
    /// differenced numerically, so that no family needs to know which coordinates the optimizer uses.
    let ofCoordinates
        (layout: ParameterLayout)
        (extent: float)
        (parameterization: Parameterization)
        (coordinates: float[])
        : Kernel =
        build
            layout
            extent
            (parameterization.Values coordinates)
            (Array.init coordinates.Length (Parameterization.perturb parameterization coordinates))
