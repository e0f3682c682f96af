using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

// The plots of several responses, and of space and time.
public static partial class Plots
{
    private const int MostPanelsAcross = 3;

    /// <summary>The observations against their times, with their mean in each of up to 200 periods.</summary>
    internal static Plot Series(FittedModel fit)
    {
        const int Periods = 200;
        var (time, values) = (fit.Binding.Time!, PlotData.Levels(fit));
        var (times, shown) = (time.Numbers(fit.Survey.Table), MapFigure.Thin(values.Length, MapFigure.MostMarkers));
        var (first, length) = (times.Min(), (times.Max() - times.Min()) / Periods);
        var periods = Enumerable.Range(0, times.Length).GroupBy(row => Math.Round((times[row] - first) / length)).OrderBy(period => period.Key).ToList();

        // An axis of dates counts the milliseconds since 1970.
        var unit = time.AreDates ? TimeSpan.MillisecondsPerDay : 1;
        return new Figure()
            .Points(shown.Select(row => unit * times[row]), shown.Select(row => Phrases.Round(values[row], 6)), Json.Of(("color", Figure.Grey), ("size", 3), ("opacity", 0.4)))
            .Line(periods.Select(rows => unit * rows.Average(row => times[row])), periods.Select(rows => Phrases.Round(rows.Average(row => values[row]), 6)), Figure.Colours[0])
            .Axis("xaxis", time.Name, ("type", time.AreDates ? "date" : "linear"), ("exponentformat", "none")).Axis("yaxis", Phrases.Level(fit))
            .ToPlot($"{Phrases.Level(fit)} through time, and its mean" + (shown.Length < values.Length ? $" ({Phrases.Count(shown.Length)} points shown)" : ""));
    }

    /// <summary>A panel for each response and for each pair, as each has units of its own.</summary>
    private static Plot CrossVariograms(Variogram variogram, FittedModel? fit)
    {
        var pairs = variogram.Bins.GroupBy(bin => (First: bin.First!, Second: bin.Second!)).OrderBy(pair => pair.Key.First != pair.Key.Second).ToList();
        var (figure, distances, rows) = (new Figure(), CurveDistances(variogram), (pairs.Count + MostPanelsAcross - 1) / MostPanelsAcross);
        foreach (var (panel, bins) in pairs.Index())
        {
            var (number, (first, second)) = (panel == 0 ? "" : Phrases.Count(panel + 1), bins.Key);
            (string, object)[] axes = [("xaxis", $"x{number}"), ("yaxis", $"y{number}")];
            foreach (var (k, direction) in bins.GroupBy(bin => (bin.Azimuth, bin.Dip)).Index())
            {
                var colour = Figure.Colours[k % Figure.Colours.Length];
                Bins(figure, [.. direction], bins.Max(bin => bin.Pairs), colour, axes);
                foreach (var (azimuth, dip, dash) in Curves(fit, direction))
                {
                    figure.Line(distances, fit!.CrossSemivariance(first, second, distances, azimuth, dip), colour, dash, axes);
                }
            }

            figure.Axis($"xaxis{number}", DistanceTitle(fit), ("range", new[] { 0, variogram.Cutoff }), ("nticks", 5))
                .Axis($"yaxis{number}", first == second ? first : $"{first} × {second}", ("rangemode", "tozero"), ("zeroline", true));
        }

        return figure.Set("grid", Json.Of(("rows", rows), ("columns", MostPanelsAcross), ("pattern", "independent"), ("xgap", 0.25), ("ygap", 0.3)))
            .ToPlot(JointTitle("variograms and cross-variograms", variogram, fit), 40 + (250 * rows));
    }

    /// <summary>A colour for each of up to six lags in time: the shortest ones, and the longest. Groups that differ get no curves.</summary>
    private static Plot SpaceTimeVariograms(Variogram variogram, FittedModel? fit)
    {
        fit = fit is not null && PlotData.DistinctGroups(fit).Count == 1 ? fit : null;
        var lags = variogram.Bins.GroupBy(bin => bin.TimeLag!.Value).OrderBy(lag => lag.Key).ToList();
        var (figure, distances, most) = (new Figure().Legend(), CurveDistances(variogram), variogram.Bins.Max(bin => bin.Pairs));
        foreach (var (k, bins) in lags.Take(Figure.Colours.Length - 1).Union(lags.TakeLast(1)).Index())
        {
            var name = bins.Key == 0 ? "same time" : $"{Phrases.Number(bins.Key)} apart";
            Bins(figure, [.. bins], most, Figure.Colours[k], ("name", name), ("legendgroup", name));
            foreach (var (azimuth, dip, dash) in Curves(fit, bins))
            {
                figure.Line(distances, fit!.SemivarianceAtTimeLag(bins.Key, distances, azimuth, dip), Figure.Colours[k], dash, ("legendgroup", name), ("showlegend", false));
            }
        }

        return figure.Axis("xaxis", DistanceTitle(fit), ("range", new[] { -0.01 * variogram.Cutoff, variogram.Cutoff })).Axis("yaxis", "semivariance", ("rangemode", "tozero"))
            .ToPlot(JointTitle($"variograms at several lags in time{(fit?.Binding.Time is null ? "" : $" ({Phrases.TimeUnits(fit)})")}", variogram, fit), 420);
    }

    private static string JointTitle(string what, Variogram variogram, FittedModel? fit) => fit is null ? $"Empirical {what}"
        : $"Empirical and fitted {what}" + (PlotData.IsIsotropic(fit) || variogram.Bins[0].Azimuth is not null ? "" : $", with the fit along azimuth {Phrases.Number(MainAzimuth(fit))}° and, dashed, across it");

    /// <summary>The directions to draw a fit in: those of the bins or, if they take all together, the main axis of an anisotropy and the one across it.</summary>
    private static IEnumerable<(double Azimuth, double Dip, string Dash)> Curves(FittedModel? fit, IEnumerable<VariogramBin> bins) => fit is null ? []
        : bins.First().Azimuth is null && !PlotData.IsIsotropic(fit) ? [(MainAzimuth(fit), 0, "solid"), (MainAzimuth(fit) + 90, 0, "dash")]
        : bins.Select(bin => (bin.Azimuth ?? 0, bin.Dip ?? 0, "solid")).Distinct();

    private static double MainAzimuth(FittedModel fit) => Math.Round(PracticalRange.Of(fit).MaxBy(range => range.Longest)?.Azimuth ?? 0);

    private static double[] CurveDistances(Variogram variogram) => [.. Enumerable.Range(0, 101).Select(i => variogram.Cutoff * i * i / 1e4)];

    private static string DistanceTitle(FittedModel? fit) => fit?.Survey.IsLonLat == true ? "distance (km)" : "distance";

    /// <summary>Draws bins as points, which are larger the more pairs they have.</summary>
    private static void Bins(Figure figure, VariogramBin[] bins, long mostPairs, string colour, params (string, object)[] more) => figure.Points(
        bins.Select(bin => bin.Distance),
        bins.Select(bin => bin.Semivariance),
        Json.Of(("color", colour), ("size", Array.ConvertAll(bins, bin => 4 + (7 * Math.Sqrt((double)bin.Pairs / mostPairs))))),
        [("text", Array.ConvertAll(bins, bin => $"{Phrases.Count(bin.Pairs)} pairs")), ("hoverinfo", "x+y+text"), .. more]);
}
