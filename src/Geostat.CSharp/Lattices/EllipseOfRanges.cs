using Geostat.Analyses;

namespace Geostat;

/// <summary>An ellipse through the ranges of a lattice's variograms in four directions. It shows the direction of anisotropy without a model.</summary>
public sealed class EllipseOfRanges
{
    private readonly Core.EllipseOfRanges ellipse;

    private EllipseOfRanges(Core.EllipseOfRanges ellipse, IReadOnlyList<string> warnings) => (this.ellipse, Warnings) = (ellipse, warnings);

    /// <summary>The longest range.</summary>
    public double Range => ellipse.Range;

    /// <summary>The shortest range over the longest.</summary>
    public double Ratio => ellipse.Ratio;

    /// <summary>The direction of the longest, in degrees clockwise from north.</summary>
    public double Azimuth => ellipse.Azimuth;

    /// <summary>The semivariance at which the ranges were read: 90% of the variance, or the highest level that all four variograms reach.</summary>
    public double Level => ellipse.Level;

    /// <summary>The axes and the diagonals, with the range along each.</summary>
    public IReadOnlyList<(double Azimuth, double Range)> Directions => [.. ellipse.Directions.Select(direction => direction.ToValueTuple())];

    /// <summary>Says which rows were left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The ellipse of the residuals from a trend, by default a constant.</summary>
    /// <exception cref="GeostatException">The survey is not on a lattice in the plane, or its variograms show no ellipse.</exception>
    public static EllipseOfRanges Of(Survey survey, Trend? trend = null)
    {
        var binding = Binding.Plain(survey, trend, "The ellipse of ranges");
        return new(Core.EllipseOfRangesModule.fit(binding.CoreTrend, binding.CoreSurvey).OrThrow(), binding.Warnings);
    }

    /// <summary>The longest range, its direction and the ratio.</summary>
    public override string ToString() => $"range {Phrases.Number(Range)} along {Phrases.Direction(Azimuth)}, ratio {Phrases.Number(Ratio)}";
}
