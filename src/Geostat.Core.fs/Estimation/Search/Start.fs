/// Starting values, read off the variogram of the least-squares residuals (Haskard et al. 2007, section 4.2).
[<RequireQualifiedAccess>]
module internal Geostat.Core.Start

open System

/// The correlation at the distance where a variogram is read as levelling off.
[<Literal>]
let Levelled = 0.14

/// Bins that widen from the spacing of the sites to half their extent.
[<Literal>]
let private Bins = 12

/// About this many pairs are looked at. More would sharpen a variogram that the search corrects anyway.
[<Literal>]
let private MostPairs = 50_000.0

/// A bin with fewer pairs is too noisy to read.
[<Literal>]
let private LeastPairs = 5

/// The surfaces of a sum start with ranges this far apart, so that the climb can tell which is which.
[<Literal>]
let private SurfaceSpacing = 6.0

/// The nugget's share of the sill, and the distance at which the variogram levels off, from bins that widen.
let private readVariogram (problem: Problem) (sample: Sample) : float * float =
    Jit.optimizeNow ()
    let points, residuals = sample.Points, Matrix.row (sample.Data.Rows - 1) sample.Data
    let axes = Proximity.place (Proximity.even problem.Spread) points
    let shortest = min problem.Spread.Spacing (0.05 * problem.Spread.Extent)
    let growth = log (0.5 * problem.Spread.Extent / shortest) / float Bins
    let sums, counts = Array.zeroCreate<float> Bins, Array.zeroCreate<int> Bins
    // An observation whose known error swamps the variation says nothing of it.
    let groups =
        Points.byGroup problem.Layout.Fields.Length points
        |> Array.map (Array.filter (fun i -> Noise.known points i <= 10.0 * problem.Variance))
    let stride =
        1 + int ((groups |> Array.sumBy (fun group -> 0.5 * float group.Length ** 2.0)) / MostPairs)
    let mutable seen = 0
    for members in groups do
        for position in (stride - seen % stride) % stride .. stride .. members.Length - 1 do
            let i = members[position]
            for j in members.AsSpan(0, position) do
                let mutable squared = 0.0
                for axis in axes do
                    squared <- squared + (axis[i] - axis[j]) * (axis[i] - axis[j])
                let bin = int (0.5 * log (max 1.0 (squared / (shortest * shortest))) / growth)
                if bin < Bins then
                    sums[bin] <- sums[bin] + 0.5 * (residuals[i] - residuals[j]) * (residuals[i] - residuals[j])
                    counts[bin] <- counts[bin] + 1
        seen <- seen + members.Length
    let filled =
        Array.init Bins id |> Array.filter (fun bin -> counts[bin] >= LeastPairs)
    let heights = filled |> Array.map (fun bin -> sums[bin] / float counts[bin])
    if filled.Length < 2 || Array.max heights <= 0.0 then
        // With nothing to read, a middling nugget and range.
        0.3, 0.25 * problem.Spread.Extent
    else
        let top = Array.max heights
        let levelled =
            filled[heights |> Array.findIndex (fun height -> height >= (1.0 - Levelled) * top)]
        // The first bin holds some of the surface too, and a share near 0 or 1 is slow to climb from.
        Math.Clamp(0.7 * heights[0] / top, 0.05, 0.7), shortest * exp (growth * (float levelled + 1.0))

/// The distance, in ranges, at which a surface with this shape levels off.
let reach (surface: SurfaceLayout) (values: float[]) : float =
    surface.Family.Member (ParameterLayout.shapeOf surface values) 0.0
    |> CorrelationFunction.distanceTo Levelled
    |> Option.defaultValue 1.0

/// A value for every slot. The surfaces of a sum start at different scales: from long to short, or the reverse.
let values (problem: Problem) (sample: Sample) (reversed: bool) : float[] =
    let layout = problem.Layout
    let surfaces, effects =
        layout.Fields[0].Surfaces.Length, (layout.Effects |> Array.distinctBy _.Slot).Length
    let nuggetShare, distance =
        if surfaces = 0 then 0.5, 1.0
        elif layout.IsJoint then 0.3, 0.25 * problem.Spread.Extent
        else readVariogram problem sample
    let share =
        (1.0 - nuggetShare)
        / float (max 1 (surfaces + layout.Fields[0].Placeless.Length + effects / problem.Variances.Length))
    let guess (slot: Slot) =
        match slot.Role with
        | Role.Nugget -> problem.VarianceOf slot * nuggetShare
        | Role.Shape(lowest, highest) -> (ParameterLayout.shapeParameter layout slot).Initial(lowest, highest)
        | Role.Between(lowest, highest) -> 0.5 * (lowest + highest)
        | Role.TimeRange ->
            let inTime = problem.Spread.InTime.Value
            // A spherical correlation that ends at the next round has no slope to climb.
            max (2.0 * inTime.Interval) (0.5 * distance / inTime.Pace)
        | Role.OfResponse _ -> problem.InitialOf slot
        | Role.Scale typical when (List.item slot.Label.Part (Covariance.parts layout.Model)).IsSpatialSlope ->
            0.3 * typical
        | Role.Scale typical -> 2.0 * typical * sqrt (float (max 1 layout.Columns.Length))
        | Role.Coefficient _
        | Role.Angle -> 0.0
        | Role.Range
        | Role.RelativeRange
        | Role.Ratio -> 1.0
        | Role.Variance
        | Role.Slope
        | Role.Effect -> share * problem.VarianceOf slot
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
                values[i] <- distance / reach * SurfaceSpacing ** (0.5 * float (surfaces - 1) - rank)
            elif slot.Setting.IsFree && slot.Role.IsSlope then
                values[i] <- share * problem.Variance / distance ** values[surface.Slots[Quantity.Shape]]
    values
