namespace Geostat.Core

open System

/// The distances over which a survey can tell anything.
type internal Spread =
    {
        /// The typical distance from a site to the nearest other place.
        Spacing: float
        /// The diameter of the smallest ball about the centroid that holds the sites.
        Extent: float
        /// Whether the sites lie along one straight line.
        IsCollinear: bool
    }

[<RequireQualifiedAccess>]
module internal Spread =
    /// Sites on a line stray from it by less than this share of its half-length, as rounded coordinates do.
    [<Literal>]
    let private LineWidthInRadii = 1e-3

    /// They also stray by less than this share of their spacing. A second row of sites is half a spacing off or more,
    /// however long the rows are.
    [<Literal>]
    let private LineWidthInSpacings = 0.4

    /// The spacing is the median over this many sites, each of which costs a pass over all of them.
    [<Literal>]
    let private SpacingSample = 41

    let private squaredFrom (axes: float[][]) (point: float[]) (squared: float[]) : unit =
        Jit.optimizeNow ()
        Array.Clear squared
        for a in 0 .. axes.Length - 1 do
            let axis, origin = axes[a], point[a]
            for i in 0 .. axis.Length - 1 do
                squared[i] <- squared[i] + (axis[i] - origin) * (axis[i] - origin)

    let private smallestPositive (values: float[]) : float =
        Jit.optimizeNow ()
        let mutable smallest = infinity
        for value in values do
            if value < smallest && value > 0.0 then
                smallest <- value
        smallest

    let ofAxes (axes: float[][]) : Spread =
        let n = axes[0].Length
        let squared = Array.zeroCreate n
        let point (i: int) = axes |> Array.map (fun axis -> axis[i])
        let samples = min n SpacingSample
        let nearest =
            Array.init samples (fun s ->
                squaredFrom axes (point (int (int64 s * int64 n / int64 samples))) squared
                smallestPositive squared)
        Array.Sort nearest
        let centre = Array.map Array.average axes
        squaredFrom axes centre squared
        let radiusSquared = Array.max squared
        let direction =
            Array.map2 (-) (point (Array.IndexOf(squared, radiusSquared))) centre
        let spacing = sqrt nearest[samples / 2]
        let widest =
            min (LineWidthInRadii * sqrt radiusSquared) (LineWidthInSpacings * spacing)
        let isOnLine (i: int) =
            let along = Vectors.inner direction (Array.map2 (-) (point i) centre)
            squared[i] - along * along / radiusSquared <= widest * widest
        {
            Spacing = spacing
            Extent = 2.0 * sqrt radiusSquared
            IsCollinear = Seq.forall isOnLine (seq { 0 .. n - 1 })
        }
