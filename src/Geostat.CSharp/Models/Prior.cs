using System.Text.Json.Serialization;
using Geostat.Serialization;

namespace Geostat;

/// <summary>What is believed of one quantity before the data are seen. <see cref="Posterior.Priors"/> says which quantities a model has.</summary>
/// <example><code>var smooth = model.WithPrior("smoothness", Prior.LogNormal(1.5, 0.5));</code></example>
[JsonConverter(typeof(GeostatJsonConverter))]
public sealed class Prior : IEquatable<Prior>
{
    internal Prior(Core.Prior prior) => Distribution = prior;

    internal Core.Prior Distribution { get; }

    /// <summary>The logarithm is normal, about that of the median and with this standard deviation.</summary>
    public static Prior LogNormal(double median, double logDeviation) => new(Core.PriorModule.logNormal(median, logDeviation));

    /// <summary>Every value between two bounds is as likely as any other.</summary>
    public static Prior Uniform(double lower, double upper) => new(Core.PriorModule.uniform(lower, upper));

    /// <summary>A share between 0 and 1, with a mean of a/(a + b).</summary>
    public static Prior Beta(double a, double b) => new(Core.PriorModule.beta(a, b));

    /// <summary>A value above zero with this mean, of which the smallest are the most likely.</summary>
    public static Prior Exponential(double mean) => new(Core.PriorModule.exponential(mean));

    /// <summary>Reads <c>lognormal(median, logDeviation)</c>, <c>uniform(lower, upper)</c>, <c>beta(a, b)</c> or <c>exponential(mean)</c>.</summary>
    /// <exception cref="GeostatException">The text is none of those.</exception>
    public static Prior Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new(Core.PriorModule.parse(text).OrThrow());
    }

    /// <summary>Whether it is the same distribution.</summary>
    public bool Equals(Prior? other) => ToString() == other?.ToString();

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Prior);

    /// <inheritdoc/>
    public override int GetHashCode() => ToString().GetHashCode(StringComparison.Ordinal);

    /// <summary>The text that <see cref="Parse"/> reads.</summary>
    public override string ToString() => Distribution.ToString();
}
