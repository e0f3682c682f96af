/// Starting values, read off the variogram of the least-squares residuals (Haskard et al. 2007, section 4.2).
[<RequireQualifiedAccess>]
module internal Geostat.Core.Start

open System

/// The correlation at the distance where a variogram is read as levelling off.
[<Literal>]
let Levelled = 0.14

/// The nugget's share of the sill, and the distance at which the variogram levels off, from bins that widen.
let private readVariogram (problem: Problem) (sample: Sample) : float * float =
    Jit.optimizeNow ()
    let points, residuals = sample.Points, Matrix.row (sample.Data.Rows - 1) sample.Data
    let shortest, bins = min problem.Spread.Spacing (0.05 * problem.Spread.Extent), 12
    let growth = log (0.5 * problem.Spread.Extent / shortest) / float bins
    let sums, counts = Array.zeroCreate<float> bins, Array.zeroCreate<int> bins
    for i in 0 .. 1 + points.Count * points.Count / 100000 .. points.Count - 1 do
        for j in 0 .. i - 1 do
            let mutable squared = 0.0
            for axis in points.Axes do
                squared <- squared + (axis[i] - axis[j]) * (axis[i] - axis[j])
            let bin = int (0.5 * log (max 1.0 (squared / (shortest * shortest))) / growth)
            if bin < bins && points.Group i = points.Group j then
                sums[bin] <- sums[bin] + 0.5 * (residuals[i] - residuals[j]) * (residuals[i] - residuals[j])
                counts[bin] <- counts[bin] + 1
    let filled = Array.init bins id |> Array.filter (fun bin -> counts[bin] >= 5)
    let heights = filled |> Array.map (fun bin -> sums[bin] / float counts[bin])
    if filled.Length < 2 || Array.max heights <= 0.0 then
        0.3, 0.25 * problem.Spread.Extent
    else
        let top = Array.max heights
        let levelled =
            filled[heights |> Array.findIndex (fun height -> height >= (1.0 - Levelled) * top)]
        Math.Clamp(0.7 * heights[0] / top, 0.05, 0.7), shortest * exp (growth * (float levelled + 1.0))

/// The distance, in ranges, at which a surface with this shape levels off.
let reach (surface: SurfaceLayout) (values: float[]) : float =
    let shape =
        ParameterLayout.shapeSlot surface |> Option.map (fun i -> values[i]) |> Option.defaultValue 1.0
    Profiles.distanceTo Levelled (Kernel.profileOf surface.Part shape 0.0) |> Option.defaultValue 1.0

/// A value for every slot. The surfaces of a sum start at different scales: from long to short, or the reverse.
let values (problem: Problem) (sample: Sample) (reversed: bool) : float[] =
    let layout = problem.Layout
    let surfaces, effects = layout.Fields[0].Surfaces.Length, layout.Effects.Length
    let nuggetShare, distance =
        if surfaces = 0 then 0.5, 1.0 else readVariogram problem sample
    let share =
        problem.Variance * (1.0 - nuggetShare) / float (max 1 (surfaces + effects))
    let guess (slot: Slot) =
        match slot.Role with
        | Role.Nugget -> problem.Variance * nuggetShare
        | Role.Shape(lowest, highest) when slot.Label.Stem = "shape" -> sqrt (lowest * highest)
        | Role.Shape(_, highest) -> min 1.0 (0.8 * highest)
        | Role.Angle -> 0.0
        | Role.Range
        | Role.RelativeRange
        | Role.Ratio -> 1.0
        | _ -> share
    let values =
        layout.Slots
        |> Array.map (fun slot -> ParameterLayout.given slot |> Option.defaultValue (guess slot))
    for surface in layout.Surfaces do
        let reach = reach surface values
        for i in surface.Slots.Values do
            let slot = layout.Slots[i]
            let rank =
                float (if reversed then surfaces - 1 - slot.Label.Surface else slot.Label.Surface)
            if slot.Setting.IsFree && slot.Role.IsRange then
                values[i] <- distance / reach * 6.0 ** (0.5 * float (surfaces - 1) - rank)
            elif slot.Setting.IsFree && slot.Role.IsSlope then
                values[i] <- share / distance ** values[surface.Slots["power"]]
    values
