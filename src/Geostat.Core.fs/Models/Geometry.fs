namespace Geostat.Core

/// What is said of a parameter before a fit.
type Parameter =
    /// Estimated, from a starting value that the fit finds.
    | Free
    /// Estimated, with this as a starting value.
    | StartAt of start: float
    /// Held at this value.
    | Fixed of value: float

/// How the range depends on direction. Angles are in degrees.
type Anisotropy =
    /// One range in every direction.
    | Isotropic of range: Parameter
    /// A range along each coordinate axis. Those beyond the sites' dimension stay `Free` and are ignored.
    | AlongAxes of rangeX: Parameter * rangeY: Parameter * rangeZ: Parameter
    /// The longest range, the shortest over the longest, and the direction of the longest, clockwise from north.
    /// While the ratio is `Free`, this stands for full anisotropy on a line and in three dimensions as well.
    | Ellipse of range: Parameter * ratio: Parameter * azimuth: Parameter
    /// Three ranges, longest first, and GSLIB's angles: the longest axis has the azimuth and rises by the dip,
    /// and the other two are turned about it by the rake.
    | Ellipsoid of
        range: Parameter *
        minorRange: Parameter *
        verticalRange: Parameter *
        azimuth: Parameter *
        dip: Parameter *
        rake: Parameter

/// How the scaled components of a lag combine into a distance.
type Metric =
    /// The straight line.
    | Euclidean
    /// The sum of the components. With the exponential family and `AlongAxes` this is AR1×AR1.
    | CityBlock
    /// The Minkowski distance, from 1 (city block) to 2 (Euclidean). Below 2 it is valid only with the exponential
    /// family, a Matérn of smoothness up to ½ and powers up to the exponent.
    | Minkowski of exponent: float

/// How a lag becomes a scaled distance.
type Geometry =
    {
        /// The ranges and their directions.
        Anisotropy: Anisotropy
        /// The distance.
        Metric: Metric
    }

/// <summary>Common geometries.</summary>
/// <example><code>
/// let northEast = { Geometry.isotropic with Anisotropy = Ellipse(Free, Free, Fixed 45.0) }
/// let surface = Spatial(Free, Exponential, northEast)
/// </code></example>
[<RequireQualifiedAccess>]
module Geometry =
    /// Euclidean, with one free range.
    let isotropic: Geometry = { Anisotropy = Isotropic Free; Metric = Euclidean }

    let internal exponent (metric: Metric) : float =
        match metric with
        | Euclidean -> 2.0
        | CityBlock -> 1.0
        | Minkowski exponent -> exponent

    /// The first range of any anisotropy.
    let internal leadingRange (anisotropy: Anisotropy) : Parameter =
        match anisotropy with
        | Isotropic range
        | AlongAxes(range, _, _)
        | Ellipse(range, _, _)
        | Ellipsoid(range, _, _, _, _, _) -> range
