namespace Geostat.Core

open System

/// The kind of space that sites lie in.
[<RequireQualifiedAccess>]
type internal Space =
    | Line
    | Plane
    | Volume
    | Globe

/// The axes in which a survey and its targets are placed. `Centre` is in the user's coordinates.
type internal Frame = { Space: Space; Centre: float[] }

[<RequireQualifiedAccess>]
module internal Frame =
    /// The mean radius of the Earth, in kilometres.
    [<Literal>]
    let EarthRadius = 6371.0088

    let spaceOf (sites: Sites) : Space =
        match sites.Dimension with
        | _ when sites.IsLonLat -> Space.Globe
        | 1 -> Space.Line
        | 2 -> Space.Plane
        | _ -> Space.Volume

    /// East, north and up at `centre`, with the origin on the surface there.
    let private localAxes (centre: float[]) (sites: Sites) : float[][] =
        let axes = Array.init 3 (fun _ -> Array.zeroCreate sites.Count)
        let struct (sinCentre, cosCentre) = Ellipsoids.sinCos centre[1]
        for i in 0 .. sites.Count - 1 do
            let struct (sinLon, cosLon) =
                Ellipsoids.sinCos (Math.IEEERemainder(sites.Axes[0][i], 360.0) - centre[0])
            let struct (sinLat, cosLat) = Ellipsoids.sinCos (sites.Axes[1][i])
            axes[0][i] <- EarthRadius * cosLat * sinLon
            axes[1][i] <- EarthRadius * (cosCentre * sinLat - sinCentre * cosLat * cosLon)
            axes[2][i] <- EarthRadius * (sinCentre * sinLat + cosCentre * cosLat * cosLon - 1.0)
        axes

    let ofSites (sites: Sites) : Frame =
        match spaceOf sites with
        | Space.Globe ->
            let mean = localAxes [| 0.0; 0.0 |] sites |> Array.map Array.average
            let east, north, outward = mean[0], mean[1], mean[2] + EarthRadius
            let centre = [| atan2 east outward; atan2 north (Double.Hypot(east, outward)) |]
            { Space = Space.Globe; Centre = Array.map Double.RadiansToDegrees centre }
        | space -> { Space = space; Centre = Array.map Array.average sites.Axes }

    /// Cartesian coordinates, whose differences are the lags. The arrays may be the sites' own.
    let place (frame: Frame) (sites: Sites) : float[][] =
        if frame.Space = Space.Globe then localAxes frame.Centre sites else sites.Axes

    /// The user's coordinates, with longitudes brought within half a turn of the centre.
    let unwrapped (frame: Frame) (sites: Sites) : float[][] =
        if frame.Space = Space.Globe then
            let unwrap (longitude: float) =
                longitude - 360.0 * Math.Round((longitude - frame.Centre[0]) / 360.0)
            [| Array.map unwrap sites.Axes[0]; sites.Axes[1] |]
        else
            sites.Axes

    /// Checks targets, and that they lie in the frame's kind of space.
    let admit (frame: Frame) (sites: Sites) : Result<unit, GeostatError> =
        result {
            do! Sites.check sites
            return!
                Require.suitable
                    (spaceOf sites = frame.Space)
                    "The targets and the data have different kinds of coordinates."
                    "Give the targets the same number of coordinates, in degrees only if the data are."
        }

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
        let samples = min n 41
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
        let isOnLine (i: int) =
            let along = Vectors.inner direction (Array.map2 (-) (point i) centre)
            squared[i] - along * along / radiusSquared <= 1e-6 * radiusSquared
        {
            Spacing = sqrt nearest[samples / 2]
            Extent = 2.0 * sqrt radiusSquared
            IsCollinear = Seq.forall isOnLine (seq { 0 .. n - 1 })
        }
