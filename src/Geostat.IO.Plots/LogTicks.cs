using Geostat.Analyses;

namespace Geostat.IO.Reporting;

/// <summary>Ticks for a logarithmic scale, each labelled in full. Plotly's own would read "10 2 5 100".</summary>
internal static class LogTicks
{
    private const int Most = 5;

    /// <summary>The attributes of a logarithmic axis over some positive values.</summary>
    public static (string, object)[] Axis(double least, double greatest)
    {
        var ticks = Between(least, greatest, Most);
        return [("type", "log"), ("tickvals", ticks), ("ticktext", Labels(ticks))];
    }

    /// <summary>The finest round values that are few enough: 1, 2 and 5 times a power of ten, then 1 and 3, and then some of the powers.</summary>
    public static double[] Between(double least, double greatest, int most)
    {
        var (first, last) = ((int)Math.Floor(Math.Log10(least)), (int)Math.Ceiling(Math.Log10(greatest)));
        double[] Ticks(int[] multiples, int stride) =>
        [
            .. Enumerable.Range(first, last - first + 1).Where(power => power % stride == 0)
                .SelectMany(power => multiples.Select(multiple => Phrases.Round(multiple * Math.Pow(10, power), 1)))
                .Where(tick => tick >= least && tick <= greatest),
        ];
        return new[] { Ticks([1, 2, 5], 1), Ticks([1, 3], 1) }
            .Concat(Enumerable.Range(1, last - first + 1).Select(stride => Ticks([1], stride)))
            .First(ticks => ticks.Length <= most);
    }

    public static string[] Labels(double[] ticks) => Array.ConvertAll(ticks, tick => Phrases.Number(tick));
}
