using System.Globalization;
using Geostat.Analyses;
using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>The report's picture of the observations, and its list of those that were downweighted.</summary>
internal static class DataSection
{
    private const int MostRows = 25;

    public static void AddTo(Page page, FittedModel fit)
    {
        if (fit.Responses.Count > 0)
        {
            page.Heading(2, "Data").Group("columns", () => fit.Responses.Select(fit.ForResponse).ToList().ForEach(each => page
                .Figure(MapFigure.Of($"Observed {Level(each)}", PlotData.Sites(each), PlotData.Levels(each), Shading.Amount), $"{Count(PlotData.Sites(each).Count)} observations.")
                .Figure(Plots.Histogram(each))));
            return;
        }

        var (table, values, downweighted) = (fit.Survey.Table, PlotData.Levels(fit), fit.Outliers.ToHashSet());
        int[] outliers = [.. Enumerable.Range(0, table.RowCount).Where(index => downweighted.Contains(table.RowNumber(index)))];
        double[]? ordinary = outliers is [] ? null : [.. values.Where((_, index) => !downweighted.Contains(table.RowNumber(index)))];
        var observed = fit.Model.Time is not null ? Plots.MeansOverTime($"Observed {Level(fit)}", fit.Survey, values, Shading.Amount)
            : MapFigure.Of($"Observed {Level(fit)}", fit.Survey, values, Shading.Amount, scale: ordinary, ringed: outliers, sides: PlotData.Sides(fit));
        var limits = fit.Model.Time is null && PlotData.Sides(fit).Any(side => side != 0) ? "A triangle is a limit: the value lies below it where the triangle points down, and above it where it points up." : null;
        page.Heading(2, "Data").Group("columns", () => page.Figure(observed, limits).Figure(Plots.Histogram(fit)));
        if (fit.Model.Time is not null)
        {
            page.Figure(Plots.Series(fit));
        }

        if (outliers is [])
        {
            return;
        }

        string[] times = fit.Binding.Time is { } time ? [time.Name] : [];
        string[] Row(int index) =>
        [
            table.RowNumber(index).ToString(CultureInfo.InvariantCulture),
            .. fit.Survey.Coordinates.Select(name => Number(table.Numbers(name)[index], 10)),
            .. times.Select(name => table.Labels(name)[index]!),
            Number(values[index], 6),
        ];
        page.Heading(3, "Downweighted outliers")
            .Note("Each of these values is unlike all of those near it, and has almost no weight in the map. If one is right, the map misses it."
                + (outliers.Length > MostRows ? $" The first {MostRows} of {Count(outliers.Length)} are listed." : ""))
            .Table(["Row", .. fit.Survey.Coordinates, .. times, Measured(fit)], outliers.Take(MostRows).Select(Row));
    }
}
