namespace Geostat;

/// <summary>How far one surface's correlation reaches along each of its axes before it falls to 0.05.</summary>
/// <param name="Label">Which surface and group it is, or empty if there is only one.</param>
/// <param name="Along">The distance along the azimuth.</param>
/// <param name="Across">The horizontal distance at right angles to it.</param>
/// <param name="Azimuth">In degrees clockwise from north.</param>
/// <param name="Third">In three dimensions, the distance along the third axis.</param>
/// <param name="Longest">The distance along the longest axis.</param>
/// <param name="IsRound">Whether it is the same in every direction.</param>
internal sealed record PracticalRange(string Label, double Along, double Across, double Azimuth, double? Third, double Longest, bool IsRound)
{
    /// <summary>One for each surface that has a range and a variance, and for each group if their ranges differ.</summary>
    public static IReadOnlyList<PracticalRange> Of(FittedModel fit) =>
    [
        .. fit.Fit.PracticalRangesByAxis.Where(range => !range.IsAbsent).Select(range => new PracticalRange(
            LabelOf(fit.Model, range), range.Along, range.Across, range.Azimuth, range.Third.OrNull(), range.Longest, range.IsRound)),
    ];

    /// <summary>The same in every direction, at the geometric mean of the distances along the axes.</summary>
    public PracticalRange Rounded()
    {
        var mean = Third is { } third ? Math.Cbrt(Along * Across * third) : Math.Sqrt(Along * Across);
        return IsRound ? this : new(Label, mean, mean, 0, Third is null ? null : mean, mean, true);
    }

    private static string LabelOf(SpatialModel model, Core.PracticalRange range)
    {
        string?[] parts =
            [range.Group is { } level ? $"{model.Group} {level.Value}" : null, model.Covariance.Parts.Length > 1 ? $"surface {range.Surface + 1}" : null];
        return string.Join(", ", parts.OfType<string>());
    }
}
