/// Linear maps that turn a lag into its scaled components: 3×3, by rows, with angles in degrees.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Ellipsoids

open System
open MathNet.Numerics.LinearAlgebra

let sinCos (degrees: float) : struct (float * float) = Double.SinCosPi(degrees / 180.0)

/// An angle as an undirected line, in [0, 180).
let halfTurn (degrees: float) : float =
    let angle = degrees - 180.0 * floor (degrees / 180.0)
    if angle >= 180.0 then 0.0 else angle

let ofAxes (x: float) (y: float) (z: float) : float[] =
    [| 1.0 / x; 0.0; 0.0; 0.0; 1.0 / y; 0.0; 0.0; 0.0; 1.0 / z |]

/// The third axis, which only the globe uses, has the geometric mean of the two ranges.
let ofEllipse (range: float) (ratio: float) (azimuth: float) : float[] =
    let struct (s, c) = sinCos azimuth
    let minor = range * ratio
    [| s / range; c / range; 0.0; c / minor; -s / minor; 0.0; 0.0; 0.0; 1.0 / (range * sqrt ratio) |]

/// The unit vectors along an azimuth and dip, level across it, and above it.
let private directions (azimuth: float) (dip: float) : float[] * float[] * float[] =
    let struct (sa, ca) = sinCos azimuth
    let struct (sd, cd) = sinCos dip
    [| cd * sa; cd * ca; sd |], [| -ca; sa; 0.0 |], [| -sd * sa; -sd * ca; cd |]

/// From three ranges, azimuth, dip and rake (Deutsch and Journel's GSLIB convention).
let ofEllipsoid (values: float[]) : float[] =
    let along, level, above = directions values[3] values[4]
    let struct (s, c) = sinCos values[5]
    Array.concat
        [|
            along |> Array.map (fun x -> x / values[0])
            Array.map2 (fun l a -> (c * l + s * a) / values[1]) level above
            Array.map2 (fun l a -> (c * a - s * l) / values[2]) level above
        |]

/// Λ = A′A, so that r² = h′Λh.
let quadraticForm (map: float[]) : float[] =
    Array.init 9 (fun e -> map[e / 3] * map[e % 3] + map[3 + e / 3] * map[3 + e % 3] + map[6 + e / 3] * map[6 + e % 3])

/// The three ranges and angles of a symmetric matrix, whose eigenvalues `rangeOf` turns into ranges.
let decompose (rangeOf: float -> float) (symmetric: float[]) : float[] =
    let eigen =
        CreateMatrix.DenseOfColumnMajor(3, 3, symmetric).Evd Symmetricity.Symmetric
    let axes =
        Array.init 3 (fun i -> rangeOf eigen.EigenValues[i].Real, eigen.EigenVectors.Column(i).ToArray())
        |> Array.sortBy (fun (range, _) -> -range)
    let major, minor = snd axes[0], snd axes[1]
    let azimuth = halfTurn (Double.RadiansToDegrees(atan2 major[0] major[1]))
    let forward, _, _ = directions azimuth 0.0
    let run = Vectors.inner forward major
    let dip =
        Double.RadiansToDegrees(atan2 (if run < 0.0 then -major[2] else major[2]) (abs run))
    let _, level, above = directions azimuth dip
    let rake =
        Double.RadiansToDegrees(atan2 (Vectors.inner minor above) (Vectors.inner minor level))
    [| fst axes[0]; fst axes[1]; fst axes[2]; azimuth; dip; halfTurn (rake + 90.0) - 90.0 |]

/// Coordinates in which the map's distance is the Euclidean one. More than three have no direction.
let apply (map: float[]) (axes: float[][]) : float[][] =
    Array.init axes.Length (fun row ->
        let mapped = Array.zeroCreate axes[0].Length
        if axes.Length > 3 then
            Vectors.addScaled map[0] axes[row] 0 mapped 0 mapped.Length
        else
            for column in 0 .. axes.Length - 1 do
                Vectors.addScaled map[3 * row + column] axes[column] 0 mapped 0 mapped.Length
        mapped)
