namespace Geostat.Core

/// How far one surface's correlation reaches along each of its axes before it falls to 0.05.
[<Sealed>]
type internal PracticalRange
    internal (name: string, surface: int, group: string option, isAbsent: bool, lengths: float[], azimuth: float) =
    /// The name of the surface's longest range, with its group if the distance differs among the groups.
    member _.Name: string = name
    /// The position of the surface in a sum, from 0.
    member _.Surface: int = surface
    /// The level of the grouping factor, if the distance differs among the groups.
    member _.Group: string option = group
    /// The distance along `Azimuth`.
    member _.Along: float = lengths[0]
    /// The distance at right angles to it, in the plane or along the second axis of an ellipsoid.
    member _.Across: float = lengths[1]
    /// In three dimensions, the distance along the third axis of an anisotropic surface.
    member _.Third: float option = Array.tryItem 2 lengths
    /// The direction of `Along`, in degrees clockwise from north.
    member _.Azimuth: float = azimuth
    /// The distance along the longest axis.
    member _.Longest: float = Array.max lengths
    /// Whether the distance is the same in every direction.
    member _.IsRound: bool = Array.min lengths = Array.max lengths
    /// Whether the surface's variance is zero, so that the distances mean nothing.
    member _.IsAbsent: bool = isAbsent

[<RequireQualifiedAccess>]
module internal PracticalRanges =
    /// The correlation that counts as none, by convention.
    [<Literal>]
    let private Faded = 0.05

    /// A surface's practical range in units of its range, if it has a sill.
    let factor (surface: SurfaceLayout) (values: float[]) : float option =
        surface.Family.Member (ParameterLayout.shapeOf surface values) 0.0
        |> CorrelationFunction.distanceTo Faded

    let private ofSurface
        (layout: ParameterLayout)
        (values: float[])
        (position: int)
        (group: int option)
        : PracticalRange option =
        let surface = layout.Fields[defaultArg group 0].Surfaces[position]
        let value = ParameterLayout.tryValue surface values
        let first (quantities: Quantity list) = List.tryPick value quantities
        let level = group |> Option.map (fun g -> layout.Grouping.Value.Levels[g])
        let sharers =
            if group.IsSome then [| surface |] else layout.Fields |> Array.map _.Surfaces[position]
        factor surface values
        |> Option.map (fun factor ->
            let along = (first [ Quantity.Range; Quantity.RangeX ]).Value
            let across =
                first [ Quantity.RangeY; Quantity.MinorRange ]
                |> Option.defaultValue (along * defaultArg (value Quantity.Ratio) 1.0)
            let third = first [ Quantity.RangeZ; Quantity.VerticalRange ]
            let longest =
                layout.Slots[surface.Slots.Values
                             |> Seq.filter (fun i -> layout.Slots[i].Role.IsRange)
                             |> Seq.maxBy (fun i -> values[i])]
            let isShaped =
                ParameterLayout.shapeSlot surface |> Option.exists (fun i -> layout.Slots[i].Group >= 0)
            PracticalRange(
                (if longest.Group < 0 && isShaped then
                     Parameters.ofLevel longest.Name level.Value
                 else
                     longest.Name),
                position,
                level,
                sharers |> Array.forall (ParameterLayout.isAbsent layout values),
                [| along; across; yield! Option.toList third |] |> Array.map ((*) factor),
                defaultArg (value Quantity.Azimuth) (if surface.Geometry.Anisotropy.IsAlongAxes then 90.0 else 0.0)
            ))

    /// One for each surface that has a sill, and for each group if their ranges or shapes differ.
    let ofValues (layout: ParameterLayout) (values: float[]) : PracticalRange list =
        let differ =
            layout.Slots |> Array.exists (fun slot -> slot.Group >= 0 && not slot.Role.IsLinear)
        [
            for group in (if differ then List.init layout.Fields.Length Some else [ None ]) do
                for position in 0 .. layout.Fields[0].Surfaces.Length - 1 do
                    yield! Option.toList (ofSurface layout values position group)
        ]
