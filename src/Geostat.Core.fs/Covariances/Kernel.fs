namespace Geostat.Core

/// How a surface changes with one coordinate of a parameterization.
type internal SurfaceDerivative =
    {
        Coordinate: int
        Scale: float
        Shape: float
        Level: float
        /// The change of Λ for the Euclidean metric, and of the map for another. Empty if there is none.
        Geometry: float[]
    }

[<NoEquality; NoComparison>]
type internal Surface =
    {
        /// The variance, or the slope.
        Scale: float
        Correlation: CorrelationFunction
        Map: float[]
        Exponent: float
        Derivatives: SurfaceDerivative[]
    }

/// A variance with its derivative along the coordinate that moves it, which is -1 if none does.
[<Struct>]
type internal Component = { Variance: float; Coordinate: int; Derivative: float }

/// The surfaces and the nugget of one group.
[<NoEquality; NoComparison>]
type internal Field =
    {
        Surfaces: Surface[]
        Nugget: Component
        /// The covariance of the surfaces at lag zero.
        Sill: float
        /// The coordinates that move any surface.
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
            if surface.Slots |> Map.forall (fun _ i -> below[i] = above[i]) then
                None
            else
                let (map0, shape0, level0), (map1, shape1, level1) = describe below, describe above
                let geometry = Array.map2 difference (form map0) (form map1)
                Some
                    {
                        Coordinate = coordinate
                        Scale = difference below[scale] above[scale]
                        Shape = difference shape0 shape1
                        Level = difference level0 level1
                        Geometry = if geometry |> Array.forall (fun x -> x = 0.0) then [||] else geometry
                    }
        let map, shape, level = describe values
        {
            Scale = values[scale]
            Correlation = surface.Family.Member shape level
            Map = map
            Exponent = exponent
            Derivatives = perturbed |> Array.mapi derivative |> Array.choose id
        }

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
        let atZero (surface: Surface) =
            surface.Scale * defaultArg surface.Correlation.Level 1.0
        let field (field: FieldLayout) =
            let surfaces = Array.map (surfaceOf layout extent values perturbed) field.Surfaces
            {
                Surfaces = surfaces
                Nugget =
                    match field.Nugget with
                    | Some slot -> componentOf slot
                    | None -> { Variance = 0.0; Coordinate = -1; Derivative = 0.0 }
                Sill = Array.sumBy atZero surfaces
                Coordinates = surfaces |> Array.collect _.Derivatives |> Array.map _.Coordinate |> Array.distinct
            }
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
