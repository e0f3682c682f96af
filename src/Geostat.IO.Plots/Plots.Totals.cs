using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

public static partial class Plots
{
    /// <summary>
    /// With several cut-offs, the grade-tonnage curve of the first zones: the weight above each, and its mean. Otherwise each zone's total, which over
    /// years is an index, or with one cut-off its weight above that.
    /// </summary>
    public static Plot Totals(Totals totals)
    {
        ArgumentNullException.ThrowIfNull(totals);
        var (zones, level) = (totals.Rows.GroupBy(row => row.Zone).ToList(), $"with {Phrases.Number(100 * totals.Level, 6)}% intervals");
        if (zones.Count == totals.Rows.Count)
        {
            var name = totals.Rows[0].Cutoff is { } cutoff ? $"Weight above {Phrases.Number(cutoff, 6)}" : "Total";
            return WithBars(totals.Rows.Select(row => row.Zone), [.. totals.Rows.Select(row => row.WeightAbove ?? row.Total)])
                .Axis("xaxis", string.Join(", ", totals.By), ("type", "category")).Axis("yaxis", name.ToLowerInvariant(), ("rangemode", "tozero")).ToPlot($"{name}, {level}");
        }

        var figure = new Figure().Legend();
        foreach (var (zone, colour) in zones.Zip(Figure.Colours))
        {
            var (rows, suffix) = (zone.OrderBy(row => row.Cutoff).ToList(), zone.Key is "" ? "" : $", {Figure.Text(zone.Key)}");
            double[] x = [.. rows.Select(row => row.Cutoff!.Value)];
            var means = rows.FindAll(row => row.MeanAbove is not null);
            figure.Band(x, rows.Select(row => row.WeightAbove!.Lower), rows.Select(row => row.WeightAbove!.Upper))
                .Line(x, rows.Select(row => row.WeightAbove!.Expected), colour, "solid", ("name", $"weight above{suffix}"))
                .Line(means.Select(row => row.Cutoff!.Value), means.Select(row => row.MeanAbove!.Expected), colour, "dash", ("name", $"mean above{suffix}"), ("yaxis", "y2"));
        }

        return figure.Axis("xaxis", "cut-off").Axis("yaxis", "weight above the cut-off", ("rangemode", "tozero"))
            .Axis("yaxis2", "mean above the cut-off", ("overlaying", "y"), ("side", "right"), ("showgrid", false))
            .ToPlot($"Weight and mean above each cut-off, {level}{(zones.Count > Figure.Colours.Length ? $" (the first {Figure.Colours.Length} zones)" : "")}");
    }

    /// <summary>The criterion of a plan against the number of new sites.</summary>
    public static Plot Gain(SitePlan plan)
    {
        ArgumentNullException.ThrowIfNull(plan);
        return new Figure().Line(Enumerable.Range(0, plan.After.Count + 1).Select(count => (double)count), plan.After.Prepend(plan.Before), Figure.Colours[0])
            .Axis("xaxis", "new sites").Axis("yaxis", plan.Criterion).ToPlot("What each new site gains");
    }
}
