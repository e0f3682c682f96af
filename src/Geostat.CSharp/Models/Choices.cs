using System.Text.Json.Serialization;
using Geostat.Serialization;

namespace Geostat;

/// <summary>How the range depends on direction.</summary>
public enum Anisotropy
{
    /// <summary>One <c>range</c>.</summary>
    None,

    /// <summary><c>rangeX</c>, <c>rangeY</c> and <c>rangeZ</c>, with no rotation.</summary>
    Axes,

    /// <summary>In the plane, the longest <c>range</c>, its <c>azimuth</c> and the <c>ratio</c>; in space, three ranges and three angles.</summary>
    Full,
}

/// <summary>What a fit maximizes.</summary>
public enum Method
{
    /// <summary>The restricted likelihood.</summary>
    Reml,

    /// <summary>The likelihood, which is needed to compare trends.</summary>
    Ml,
}

/// <summary>How a likelihood is computed.</summary>
public enum Engine
{
    /// <summary><see cref="Exact"/> while that takes seconds, and then <see cref="Vecchia"/>.</summary>
    Auto,

    /// <summary>From the dense covariance matrix.</summary>
    Exact,

    /// <summary>Each observation given its nearest predecessors, in linear time and memory.</summary>
    Vecchia,

    /// <summary>Compact subsets, treated as independent.</summary>
    Pooled,

    /// <summary>Exactly, on a full lattice, by the block Toeplitz recursion.</summary>
    Lattice,

    /// <summary>Approximately, on a lattice, from the periodogram.</summary>
    Spectral,
}

/// <summary>The form of the spectral likelihood.</summary>
public enum SpectralForm
{
    /// <summary>With the expected periodogram. It allows missing cells.</summary>
    Debiased,

    /// <summary>Whittle's, which is biased by the edges of the lattice.</summary>
    Plain,

    /// <summary>Guyon's, with unbiased sample covariances.</summary>
    Guyon,
}

/// <summary>How the spectral engine estimates the trend.</summary>
public enum SpectralTrend
{
    /// <summary>By ordinary least squares, beforehand.</summary>
    LeastSquares,

    /// <summary>By generalized least squares in the frequency domain.</summary>
    Frequency,
}

/// <summary>Which information matrix gives standard errors.</summary>
public enum Information
{
    /// <summary>The average of the observed and the expected, which costs nothing extra. Only the exact engines have it.</summary>
    Average,

    /// <summary>Fisher's.</summary>
    Expected,
}

/// <summary>How the scaled components of a lag combine into a distance.</summary>
[JsonConverter(typeof(GeostatJsonConverter))]
public sealed record Metric
{
    private Metric(double exponent) => Exponent = exponent;

    /// <summary>The straight line.</summary>
    public static Metric Euclidean { get; } = new(2);

    /// <summary>The sum of the components. With the exponential family and <see cref="Anisotropy.Axes"/> this is AR1×AR1.</summary>
    public static Metric CityBlock { get; } = new(1);

    /// <summary>The Minkowski exponent.</summary>
    public double Exponent { get; }

    /// <summary>The Minkowski distance, from 1 to 2. Below 2 it is valid only with rough families such as the exponential.</summary>
    public static Metric Minkowski(double exponent) => new(exponent);

    /// <summary>Its name.</summary>
    public override string ToString() =>
        Exponent switch { 2 => "Euclidean", 1 => "CityBlock", _ => FormattableString.Invariant($"Minkowski({Exponent})") };
}
