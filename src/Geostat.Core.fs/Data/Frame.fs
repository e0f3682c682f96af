namespace Geostat.Core

open System

/// The kind of space that sites lie in.
[<RequireQualifiedAccess>]
type internal Space =
    | Line
    | Plane
    | Volume
    | Globe

    /// The dimension in which a covariance must be valid. Chords of the globe lie in three.
    member this.Dimension: int =
        match this with
        | Line -> 1
        | Plane -> 2
        | Volume
        | Globe -> 3

/// The axes in which a survey and its targets are placed. `Centre` is in the user's coordinates, and times
/// count from `Start`.
type internal Frame = { Space: Space; Centre: float[]; Start: float; Coast: Shore option }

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
        let start = sites.Times |> Option.fold (fun _ times -> Array.min times) 0.0
        match spaceOf sites with
        | Space.Globe ->
            let mean = localAxes [| 0.0; 0.0 |] sites |> Array.map Array.average
            let east, north, outward = mean[0], mean[1], mean[2] + EarthRadius
            let centre = [| atan2 east outward; atan2 north (Double.Hypot(east, outward)) |]
            {
                Space = Space.Globe
                Centre = Array.map Double.RadiansToDegrees centre
                Start = start
                Coast = sites.Shore
            }
        | space ->
            {
                Space = space
                Centre = Array.map Array.average sites.Axes
                Start = start
                Coast = sites.Shore
            }

    /// Cartesian coordinates, which take no notice of a shore. The arrays may be the sites' own.
    let straight (frame: Frame) (sites: Sites) : float[][] =
        if frame.Space = Space.Globe then localAxes frame.Centre sites else sites.Axes

    /// The coordinates whose differences are the lags. Within a shore there are seven.
    let place (frame: Frame) (sites: Sites) : float[][] =
        match frame.Coast with
        | Some shore -> shore.Place sites.Axes
        | None -> straight frame sites

    /// Refuses the sites that are on land by more than the precision of the shore, if there is one. Those that `admit`
    /// refuses are left to it.
    let admitAfloat (frame: Frame) (sites: Sites) : Result<unit, GeostatError> =
        match frame.Coast with
        | Some shore when spaceOf sites = frame.Space && (Sites.check sites).IsOk ->
            let ashore =
                shore.Inland sites.Axes |> Array.indexed |> Array.filter (fun (_, far) -> far > shore.Precision)
            Require.that (ashore.Length = 0) (fun () ->
                let rows = ashore |> Array.map (fst >> sites.Row >> string) |> Array.distinct
                GeostatError.Unsuitable(
                    (if rows.Length = 1 then
                         $"Row {rows[0]} lies"
                     else
                         $"{Text.count (int64 rows.Length)} rows, from {Text.list (Array.truncate 8 rows)}, lie")
                    + $" on land, up to {Figures.figure (ashore |> Array.maxBy snd |> snd)} from the water.",
                    "Correct the coordinates or the shore, or leave them out."
                ))
        | _ -> Ok()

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
