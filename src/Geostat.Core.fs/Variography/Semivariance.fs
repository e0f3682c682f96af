namespace Geostat.Core

open System

/// A direction, in degrees.
type Bearing =
    {
        /// Clockwise from north (+y).
        Azimuth: float
        /// Upwards from the horizontal, in three dimensions.
        Dip: float
    }

/// <summary>Making directions.</summary>
/// <example><code>
/// let alongAxes = { VariogramOptions.standard with Bearings = [ Bearing.level 0.0; Bearing.level 90.0 ] }
/// </code></example>
[<RequireQualifiedAccess>]
module Bearing =
    /// The horizontal direction with this azimuth.
    let level (azimuth: float) : Bearing = { Azimuth = azimuth; Dip = 0.0 }

    let internal check (space: Space) (bearing: Bearing) : Result<unit, GeostatError> =
        result {
            do! Require.parameter (Double.IsFinite bearing.Azimuth) "The azimuth" bearing.Azimuth "it must be finite"
            do! Require.parameter (abs bearing.Dip <= 90.0) "The dip" bearing.Dip "it must be from -90 to 90"
            return!
                Require.parameter
                    (bearing.Dip = 0.0 || space = Space.Volume)
                    "The dip"
                    bearing.Dip
                    "only sites with three coordinates have one. Leave it out"
        }

    /// The unit vector. Along a line there is only one.
    let internal vector (space: Space) (bearing: Bearing) : float[] =
        if space = Space.Line then
            [| 1.0; 0.0; 0.0 |]
        else
            (Ellipsoids.ofEllipsoid [| 1.0; 1.0; 1.0; bearing.Azimuth; bearing.Dip; 0.0 |])[..2]

/// The semivariances of a model.
[<RequireQualifiedAccess>]
module internal Semivariance =
    /// Lags of these lengths along unit vectors, and after them a lag of zero.
    let lags (coordinates: int) (direction: int -> float[]) (distances: float[]) : CovarianceBatch =
        let lags = CovarianceBatch(distances.Length + 1, coordinates)
        for i in 0 .. distances.Length - 1 do
            let vector = direction i
            for axis in 0..2 do
                lags.Axes[axis][i] <- distances[i] * vector[axis]
        lags

    /// The first `count` covariances, or their derivatives, taken from the one at lag zero that follows them.
    let below (count: int) (nugget: float) (covariances: float[]) : float[] =
        Array.init count (fun i -> nugget + (covariances[count] - covariances[i]))

    /// Between two observations at these distances along a direction, of a pair of responses and a lag in time apart.
    /// At no lag that is the nugget.
    let apart
        (responses: int * int)
        (timeLag: float)
        (space: Space)
        (field: Field)
        (bearing: Bearing)
        (distances: seq<float>)
        : Result<float[], GeostatError> =
        result {
            let distances = Array.ofSeq distances
            do! Bearing.check space bearing
            do!
                distances
                |> Require.all (fun h ->
                    Require.parameter (h >= 0.0 && h < 1e100) "A distance" h "it must be zero or more")
            let vector = Bearing.vector space bearing
            let lags = lags 0 (fun _ -> vector) distances
            do! Require.parameter (abs timeLag < 1e100) "The lag in time" timeLag "it must be a finite number"
            Array.Fill(lags.Lags 0, timeLag, 0, distances.Length)
            Array.Fill(lags.Pairs, PairTable.index (fst responses) (snd responses) false)
            lags.Pairs[distances.Length] <- PairTable.index (fst responses) (snd responses) true
            PairKernel.fill field lags (distances.Length + 1)
            return below distances.Length field.Nugget.Variance lags.Value
        }

    /// The same for one response at one time.
    let along (space: Space) (field: Field) (bearing: Bearing) (distances: seq<float>) : Result<float[], GeostatError> =
        apart (0, 0) 0.0 space field bearing distances

    /// The function that gives those of the surfaces of an isotropic field at any number of distances.
    let isotropic (field: Field) : float[] -> float[] =
        let lags = CovarianceBatch(Assembly.Stretch, 0)
        fun distances ->
            Jit.optimizeNow ()
            let values = Array.zeroCreate distances.Length
            for first in 0 .. Assembly.Stretch .. distances.Length - 1 do
                let count = min Assembly.Stretch (distances.Length - first)
                Array.Copy(distances, first, lags.Axes[0], 0, count)
                PairKernel.fill field lags count
                for i in 0 .. count - 1 do
                    values[first + i] <- if distances[first + i] > 0.0 then field.Sill - lags.Value[i] else 0.0
            values
