/// Ways to jump from one set of values to another that may lie under a different maximum. Fixed values never change.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Restarts

let private change
    (layout: ParameterLayout)
    (stem: string)
    (update: float -> float)
    (surface: SurfaceLayout)
    (source: float[])
    (target: float[])
    : unit =
    match surface.Slots.TryFind stem with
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
            surface.Slots.TryFind "ratio" |> Option.map (fun i -> values[i]) |> Option.defaultValue 1.0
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
    let set (stem: string) (update: float -> float) =
        change layout stem update surface values moved
    let value (stem: string) =
        surface.Slots.TryFind stem |> Option.map (fun i -> values[i]) |> Option.defaultValue 1.0
    let spread (long: string) (short: string) (ratio: float) =
        let mean = sqrt (value long * value short)
        set long (fun _ -> mean / sqrt ratio)
        set short (fun _ -> mean * sqrt ratio)
    set "azimuth" (fun _ -> azimuth)
    match surface.Geometry.Anisotropy with
    | Ellipse _ ->
        let isAcross = not layout.Slots[surface.Slots["azimuth"]].IsFree && azimuth >= 90.0
        set "ratio" (fun _ -> if isAcross then 1.0 / ratio else ratio)
        set "range" (fun range -> range * sqrt (value "ratio" / moved[surface.Slots["ratio"]]))
    | AlongAxes _ -> spread "rangeY" "rangeX" (if azimuth >= 90.0 then 1.0 / ratio else ratio)
    | Ellipsoid _ -> spread "range" "minorRange" ratio
    | Isotropic _ -> ()
    moved

/// The surfaces whose anisotropy can change, once for each set of parameters, with the azimuths worth trying.
let turnable (layout: ParameterLayout) : (SurfaceLayout * float[])[] =
    let freeSlot (surface: SurfaceLayout) (stem: string) =
        surface.Slots.TryFind stem |> Option.filter (fun i -> layout.Slots[i].IsFree)
    layout.Surfaces
    |> Array.choose (fun surface ->
        match freeSlot surface "azimuth", List.tryPick (freeSlot surface) [ "ratio"; "rangeY" ] with
        | Some i, _ -> Some(i, (surface, Array.init 12 (fun step -> 15.0 * float step)))
        | None, Some i -> Some(i, (surface, [| 0.0; 90.0 |]))
        | None, None -> None)
    |> Array.distinctBy fst
    |> Array.map snd

/// A random start about `values`: each surface gets another reach, ratio and direction, and the nugget another share.
/// Directions are drawn relative to the present ones, so that turning the sites turns the start with them.
let scatter (problem: Problem) (random: RandomStream) (values: float[]) : float[] =
    let layout = problem.Layout
    let between (low: float) (high: float) =
        low * (high / low) ** RandomStream.uniform random
    let restretch (values: float[]) (surface: int) =
        let distance = between (1.5 * problem.Spread.Spacing) problem.Spread.Extent
        stretch layout [| surface |] (distance / reach layout [| surface |] values) values
    let redirect (values: float[]) (surface: SurfaceLayout, _) =
        let present =
            surface.Slots.TryFind "azimuth" |> Option.map (fun i -> values[i]) |> Option.defaultValue 0.0
        let by =
            if RandomStream.uniform random < 0.5 then 0.0 else 180.0 * RandomStream.uniform random
        turn layout surface (between 0.15 0.8) (Ellipsoids.halfTurn (present + by)) values
    let moved =
        Array.fold redirect (Array.fold restretch values (stretchable layout)) (turnable layout)
    (layout.Slots, moved)
    ||> Array.map2 (fun slot x ->
        if slot.IsFree && slot.Role.IsNugget then problem.Variance * between 0.02 0.5
        elif slot.IsFree && slot.Role.IsVariance then problem.Variance * between 0.3 1.0
        else x)

/// Starts for layered ground and long narrow surveys, whose anisotropy is too strong to climb to from none: in space a
/// much shorter range upwards, and in the plane ranges in the proportions of the survey.
let flattened (problem: Problem) (values: float[]) : float[] list =
    let layout = problem.Layout
    let extents =
        problem.Points.Axes |> Array.map (fun axis -> Array.max axis - Array.min axis)
    let isVertical (slot: Slot) =
        slot.IsFree && (slot.Label.Stem = "rangeZ" || slot.Label.Stem = "verticalRange")
    if Array.exists isVertical layout.Slots then
        [
            for factor in [ 0.15; 0.02 ] ->
                Array.map2 (fun slot x -> if isVertical slot then factor * x else x) layout.Slots values
        ]
    elif
        layout.Space = Space.Plane
        && (turnable layout).Length > 0
        && Array.min extents < 0.25 * Array.max extents
    then
        let ratio, azimuth =
            max 0.002 (Array.min extents / Array.max extents), (if extents[0] > extents[1] then 90.0 else 0.0)
        [
            turnable layout
            |> Array.fold (fun values (surface, _) -> turn layout surface ratio azimuth values) values
        ]
    else
        []
