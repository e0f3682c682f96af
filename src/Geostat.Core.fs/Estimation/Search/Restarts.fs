/// Ways to jump from one set of values to another that may lie under a different maximum. Fixed values never change.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Restarts

/// The directions of a scan, 15° apart: a ratio of 0.3 makes a peak about that wide.
[<Literal>]
let private Azimuths = 12

/// Random starts have clear anisotropy, since the scans cover the rest.
let private randomRatios: float * float = 0.15, 0.8

/// Their nugget, as a share of the data's variance.
let private randomNuggets: float * float = 0.02, 0.5

/// Their partial sill, as a share of the data's variance.
let private randomVariances: float * float = 0.3, 1.0

/// The vertical range over the horizontal in moderately and in strongly layered ground.
let private verticalFactors: float list = [ 0.15; 0.02 ]

/// A survey less wide than this share of its length also starts with ranges in its own proportions.
[<Literal>]
let private Narrow = 0.25

let private change
    (layout: ParameterLayout)
    (quantity: Quantity)
    (update: float -> float)
    (surface: SurfaceLayout)
    (source: float[])
    (target: float[])
    : unit =
    match surface.Slots.TryFind quantity with
    | Some i when layout.Slots[i].IsFree -> target[i] <- update source[i]
    | _ -> ()

/// Multiplies the ranges of the surfaces at these positions in the sum.
let stretch (layout: ParameterLayout) (surfaces: int[]) (factor: float) (values: float[]) : float[] =
    (layout.Slots, values)
    ||> Array.map2 (fun slot x ->
        if slot.IsFree && slot.Role.IsRange && Array.contains slot.Label.Surface surfaces then
            x * factor
        else
            x)

/// The distance at which those surfaces level off, as a geometric mean over directions, surfaces and groups.
let reach (layout: ParameterLayout) (surfaces: int[]) (values: float[]) : float =
    layout.Fields
    |> Array.collect (fun field -> surfaces |> Array.map (fun s -> field.Surfaces[s]))
    |> Array.averageBy (fun surface ->
        let ranges =
            surface.Slots.Values |> Seq.filter (fun i -> layout.Slots[i].Role.IsRange)
        let ratio =
            surface.Slots.TryFind Quantity.Ratio |> Option.map (fun i -> values[i]) |> Option.defaultValue 1.0
        log (Start.reach surface values * sqrt ratio) + Seq.averageBy (fun i -> log values[i]) ranges)
    |> exp

/// The positions in the sum of the surfaces that have a free range.
let stretchable (layout: ParameterLayout) : int[] =
    layout.Slots
    |> Array.filter (fun slot -> slot.IsFree && slot.Role.IsRange)
    |> Array.map _.Label.Surface
    |> Array.distinct

/// Sets the free shape of the surfaces at one position of the sum, and keeps the distance at which they level off.
let reshape (layout: ParameterLayout) (position: int) (shape: float) (values: float[]) : float[] =
    let moved = Array.copy values
    for field in layout.Fields do
        let surface = field.Surfaces[position]
        ParameterLayout.shapeSlot surface
        |> Option.filter (fun i -> layout.Slots[i].IsFree)
        |> Option.iter (fun i -> moved[i] <- shape)
    let surface = layout.Fields[0].Surfaces[position]
    stretch layout [| position |] (Start.reach surface values / Start.reach surface moved) moved

/// Gives a surface this ratio of ranges with the longest along an azimuth, as nearly as its geometry allows, and
/// keeps the geometric mean of its ranges.
let turn
    (layout: ParameterLayout)
    (surface: SurfaceLayout)
    (ratio: float)
    (azimuth: float)
    (values: float[])
    : float[] =
    let moved = Array.copy values
    let set (quantity: Quantity) (update: float -> float) =
        change layout quantity update surface values moved
    let value (quantity: Quantity) =
        surface.Slots.TryFind quantity |> Option.map (fun i -> values[i]) |> Option.defaultValue 1.0
    let spread (long: Quantity) (short: Quantity) (ratio: float) =
        let mean = sqrt (value long * value short)
        set long (fun _ -> mean / sqrt ratio)
        set short (fun _ -> mean * sqrt ratio)
    set Quantity.Azimuth (fun _ -> azimuth)
    match surface.Geometry.Anisotropy with
    | Ellipse _ ->
        let isAcross =
            not layout.Slots[surface.Slots[Quantity.Azimuth]].IsFree && azimuth >= 90.0
        set Quantity.Ratio (fun _ -> if isAcross then 1.0 / ratio else ratio)
        set Quantity.Range (fun range -> range * sqrt (value Quantity.Ratio / moved[surface.Slots[Quantity.Ratio]]))
    | AlongAxes _ -> spread Quantity.RangeY Quantity.RangeX (if azimuth >= 90.0 then 1.0 / ratio else ratio)
    | Ellipsoid _ -> spread Quantity.Range Quantity.MinorRange ratio
    | Isotropic _ -> ()
    moved

/// Makes each surface as nearly isotropic as its free parameters allow, at its shortest range.
let rounded (problem: Problem) (values: float[]) : float[] =
    let layout, moved = problem.Layout, Array.copy values
    for surface in layout.Surfaces do
        let ranges =
            surface.AllSlots |> Array.filter (fun i -> layout.Slots[i].Role.IsRange)
        let shortest =
            Array.fold min problem.Spread.Extent (Vectors.pick ranges values)
            * min 1.0 (defaultArg (ParameterLayout.tryValue surface values Quantity.Ratio) 1.0)
        for i in ranges do
            if layout.Slots[i].IsFree then
                moved[i] <- shortest
        change layout Quantity.Ratio (fun _ -> 1.0) surface values moved
    moved

/// The surfaces whose anisotropy can change, once for each set of parameters, with the azimuths worth trying.
let turnable (layout: ParameterLayout) : (SurfaceLayout * float[])[] =
    let freeSlot (surface: SurfaceLayout) (quantity: Quantity) =
        surface.Slots.TryFind quantity |> Option.filter (fun i -> layout.Slots[i].IsFree)
    layout.Surfaces
    |> Array.choose (fun surface ->
        match
            freeSlot surface Quantity.Azimuth, List.tryPick (freeSlot surface) [ Quantity.Ratio; Quantity.RangeY ]
        with
        | Some i, _ -> Some(i, (surface, Array.init Azimuths (fun step -> 180.0 / float Azimuths * float step)))
        | None, Some i -> Some(i, (surface, [| 0.0; 90.0 |]))
        | None, None -> None)
    |> Array.distinctBy fst
    |> Array.map snd

/// A random start about `values`: each surface gets another reach, ratio and direction, and the nugget another share.
/// Directions are drawn relative to the present ones, so that turning the sites turns the start with them.
let scatter (problem: Problem) (random: RandomStream) (values: float[]) : float[] =
    let layout = problem.Layout
    let between (low: float, high: float) =
        low * (high / low) ** RandomStream.uniform random
    let restretch (values: float[]) (surface: int) =
        let distance = between (1.5 * problem.Spread.Spacing, problem.Spread.Extent)
        stretch layout [| surface |] (distance / reach layout [| surface |] values) values
    let redirect (values: float[]) (surface: SurfaceLayout, _) =
        let present =
            surface.Slots.TryFind Quantity.Azimuth |> Option.map (fun i -> values[i]) |> Option.defaultValue 0.0
        let by =
            if RandomStream.uniform random < 0.5 then 0.0 else 180.0 * RandomStream.uniform random
        turn layout surface (between randomRatios) (Ellipsoids.halfTurn (present + by)) values
    let moved =
        Array.fold redirect (Array.fold restretch values (stretchable layout)) (turnable layout)
    (layout.Slots, moved)
    ||> Array.map2 (fun slot x ->
        if slot.IsFree && slot.Role.IsNugget then problem.Variance * between randomNuggets
        elif slot.IsFree && slot.Role.IsVariance then problem.Variance * between randomVariances
        else x)

/// Starts for layered ground and long narrow surveys, whose anisotropy is too strong to climb to from none: in space a
/// much shorter range upwards, and in the plane ranges in the proportions of the survey.
let flattened (problem: Problem) (values: float[]) : float[] list =
    let layout = problem.Layout
    let extents =
        problem.Points.Axes |> Array.map (fun axis -> Array.max axis - Array.min axis)
    let isVertical (slot: Slot) =
        slot.IsFree && (slot.Label.Quantity.IsRangeZ || slot.Label.Quantity.IsVerticalRange)
    if Array.exists isVertical layout.Slots then
        [
            for factor in verticalFactors ->
                Array.map2 (fun slot x -> if isVertical slot then factor * x else x) layout.Slots values
        ]
    elif
        layout.Space = Space.Plane
        && (turnable layout).Length > 0
        && Array.min extents < Narrow * Array.max extents
    then
        let ratio, azimuth =
            max (2.0 / Parameterization.MostElongation) (Array.min extents / Array.max extents),
            (if extents[0] > extents[1] then 90.0 else 0.0)
        [
            turnable layout
            |> Array.fold (fun values (surface, _) -> turn layout surface ratio azimuth values) values
        ]
    else
        []
