using System.Globalization;

namespace Geostat;

/// <summary>A model fitted to an empirical variogram by least squares. It has no standard errors, as the bins are correlated.</summary>
public sealed class VariogramFit
{
    private readonly Core.VariogramFit fit;

    internal VariogramFit(Core.VariogramFit fit, IEnumerable<string> dataWarnings)
    {
        (this.fit, Warnings) = (fit, [.. dataWarnings, .. fit.Warnings]);
        Parameters = new NamedValues<double>(fit.Parameters.Select(p => KeyValuePair.Create(p.Item1, p.Item2)));
    }

    /// <summary>Every parameter, by name. To krige with them, make them a model's <see cref="SpatialModel.Fixed"/>.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The weighted sum of squares that was minimized.</summary>
    public double SumOfSquares => fit.SumOfSquares;

    /// <summary>Whether a minimum was reached.</summary>
    public bool Converged => fit.Converged;

    /// <summary>What a user should know before relying on the fit.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The model's semivariances at these distances along a direction. At distance zero that is the nugget.</summary>
    /// <exception cref="GeostatException">A distance is negative, or an angle is not one.</exception>
    public double[] Semivariance(ReadOnlySpan<double> distances, double azimuth = 0, double dip = 0) =>
        fit.Semivariance(new(azimuth, dip), distances.ToArray()).OrThrow();

    /// <summary>The estimates, as text.</summary>
    public override string ToString() => string.Join(Environment.NewLine, [
        string.Create(CultureInfo.InvariantCulture, $"Least-squares fit, with a weighted sum of squares of {SumOfSquares:G5}"),
        .. Parameters.Select(p => string.Create(CultureInfo.InvariantCulture, $"  {p.Key,-14} {p.Value:G6}")),
    ]);
}
