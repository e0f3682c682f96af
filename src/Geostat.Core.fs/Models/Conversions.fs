namespace Geostat.Core

open System

/// Geometric anisotropy in the plane, in Geostat's convention.
type RangeEllipse =
    {
        /// The longest range.
        Range: float
        /// The shortest range over the longest.
        Ratio: float
        /// The direction of the longest range, in degrees clockwise from north, in [0, 180).
        Azimuth: float
    }

/// <summary>Conversions to and from the parameterizations of the literature.</summary>
/// <example><code>
/// let ellipse = Conversions.ofHaskard 41.0 2.6 -0.41 |> orFail
/// let rangeX = Conversions.ofAutocorrelation 1.2 0.65 |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Conversions =
    let private ofRanges (along: float) (across: float) (azimuth: float) : RangeEllipse =
        if along >= across then
            { Range = along; Ratio = across / along; Azimuth = Ellipsoids.halfTurn azimuth }
        else
            { Range = across; Ratio = along / across; Azimuth = Ellipsoids.halfTurn (azimuth + 90.0) }

    /// From φ, δ and α (in radians) of Haskard, Cullis and Verbyla (2007) and ASReml, for the Euclidean metric.
    let ofHaskard (phi: float) (delta: float) (alpha: float) : Result<RangeEllipse, GeostatError> =
        result {
            do! Require.positive "phi" phi
            do! Require.positive "delta" delta
            do! Require.parameter (Double.IsFinite alpha) "alpha" alpha "it must be a number of radians"
            return ofRanges (phi * sqrt delta) (phi / sqrt delta) -(Double.RadiansToDegrees alpha)
        }

    /// To Haskard's φ, δ ≥ 1 and α in (−π/2, π/2].
    let toHaskard (ellipse: RangeEllipse) : float * float * float =
        let alpha = 90.0 - Ellipsoids.halfTurn (ellipse.Azimuth + 90.0)
        ellipse.Range * sqrt ellipse.Ratio, 1.0 / ellipse.Ratio, Double.DegreesToRadians alpha

    /// From the entries Λ₁₁, Λ₁₂ and Λ₂₂ of the matrix of Mardia (1980), for which r² = h′Λh.
    let ofMatrix (xx: float) (xy: float) (yy: float) : Result<RangeEllipse, GeostatError> =
        result {
            let determinant = xx * yy - xy * xy
            do! Require.positive "The first entry of the matrix" xx
            do! Require.positive "The determinant of the matrix" determinant
            let largest = 0.5 * (xx + yy) + Double.Hypot(0.5 * (xx - yy), xy)
            let azimuth = Double.RadiansToDegrees(0.5 * atan2 (-2.0 * xy) (xx - yy))
            return ofRanges (sqrt (largest / determinant)) (1.0 / sqrt largest) azimuth
        }

    /// To Mardia's Λ₁₁, Λ₁₂ and Λ₂₂.
    let toMatrix (ellipse: RangeEllipse) : float * float * float =
        let form =
            Ellipsoids.quadraticForm (Ellipsoids.ofEllipse ellipse.Range ellipse.Ratio ellipse.Azimuth)
        form[0], form[1], form[4]

    /// Mardia's anisotropy parameter φ = 1 − Λ₂₂/Λ₁₁, from the ranges along the axes.
    let toMardiaPhi (rangeX: float) (rangeY: float) : float = 1.0 - (rangeX / rangeY) ** 2.0

    /// The range along y, from the range along x and Mardia's φ.
    let ofMardiaPhi (rangeX: float) (phi: float) : Result<float, GeostatError> =
        Require.parameter (phi < 1.0) "phi" phi "it must be below 1"
        |> Result.map (fun () -> rangeX / sqrt (1.0 - phi))

    /// The correlation of neighbouring cells in the doubly geometric (AR1×AR1) scheme, from the range along an axis.
    let toAutocorrelation (spacing: float) (range: float) : float = exp (-spacing / range)

    /// The range along an axis, from the correlation of neighbouring cells.
    let ofAutocorrelation (spacing: float) (correlation: float) : Result<float, GeostatError> =
        Require.parameter
            (correlation > 0.0 && correlation < 1.0)
            "The correlation"
            correlation
            "it must be between 0 and 1 to have a range"
        |> Result.map (fun () -> -spacing / log correlation)
