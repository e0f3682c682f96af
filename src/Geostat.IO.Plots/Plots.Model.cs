using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

public static partial class Plots
{
    /// <summary>
    /// An empirical variogram with a panel for each direction and, given a fit, its curves: for the first six groups if they differ.
    /// Several responses have a panel for each pair, and times a colour for each lag.
    /// </summary>
    public static Plot Variogram(Variogram variogram, FittedModel? fit = null)
    {
        ArgumentNullException.ThrowIfNull(variogram);
        if (variogram.Bins[0] is { First: not null } or { TimeLag: not null })
        {
            return variogram.Bins[0].TimeLag is null ? CrossVariograms(variogram, fit) : SpaceTimeVariograms(variogram, fit);
        }

        var directions = variogram.Bins.GroupBy(bin => (bin.Azimuth, bin.Dip)).ToList();
        var groups = fit is null ? [] : PlotData.DistinctGroups(fit);
        var (figure, most, labels) = (new Figure(), variogram.Bins.Max(bin => bin.Pairs), new List<object>());
        var distances = CurveDistances(variogram);
        foreach (var (panel, bins) in directions.Index())
        {
            var (number, (azimuth, dip)) = (panel == 0 ? "" : Phrases.Count(panel + 1), bins.Key);
            Bins(figure, [.. bins], most, "#374151", ("xaxis", $"x{number}"), ("showlegend", false));
            foreach (var (k, group) in groups.Take(Figure.Colours.Length).Index())
            {
                var curve = fit!.Semivariance(distances, azimuth ?? 0, dip ?? 0, group);
                (string, object)[] more = [("xaxis", $"x{number}"), ("name", Figure.Text(group ?? "fitted")), ("showlegend", panel == 0)];
                figure.Line(distances, curve, Figure.Colours[k], "solid", more);
            }

            double[] domain = [(double)panel / directions.Count, (panel + 0.92) / directions.Count];
            figure.Axis($"xaxis{number}", DistanceTitle(fit), ("domain", domain), ("anchor", "y"), ("range", new[] { 0, variogram.Cutoff }), ("nticks", 5));
            var text = azimuth is null
                ? (fit is null || PlotData.IsIsotropic(fit) ? "all directions" : "all directions, with the fit along azimuth 0°")
                : dip == 90 ? "vertical" : $"azimuth {Phrases.Number(azimuth.Value, 4)}°"
                    + (dip == 0 ? "" : $", dip {Phrases.Number(dip!.Value)}°");
            labels.Add(
                Json.Of(
                    ("text", text),
                    ("x", domain.Average()),
                    ("y", 1),
                    ("xref", "paper"),
                    ("yref", "paper"),
                    ("xanchor", "center"),
                    ("yanchor", "bottom"),
                    ("showarrow", false)));
        }

        figure.Axis("yaxis", "semivariance", ("rangemode", "tozero")).Set("annotations", labels)
            .Set("margin", Json.Of(("l", 60), ("r", 16), ("t", 48), ("b", 48)));
        var title = fit is null ? "Empirical variograms" : "Empirical and fitted variograms";
        return (groups.Count > 1 ? figure.Legend() : figure)
            .ToPlot(groups.Count > Figure.Colours.Length ? $"{title} ({Figure.Colours.Length} of {groups.Count} groups)" : title, 360);
    }

    /// <summary>The lags at which the correlation falls to 0.05: an ellipse for each surface, and for each group if they differ.</summary>
    /// <param name="fit">A fit in two coordinates.</param>
    /// <param name="other">Another fit, drawn dashed for comparison.</param>
    /// <exception cref="GeostatException">The fit has no range, or is not in two coordinates.</exception>
    public static Plot Ranges(FittedModel fit, FittedModel? other = null)
    {
        ArgumentNullException.ThrowIfNull(fit);
        if (WhyNoEllipse(fit) is { } cause)
        {
            throw new GeostatException($"There is no ellipse of ranges: {cause}. Plot the variogram instead.");
        }

        var figure = new Figure().Legend();
        void Draw(FittedModel model, string dash)
        {
            foreach (var (k, reach) in PracticalRange.Of(model).Index())
            {
                var points = Enumerable.Range(0, 361).Select(degrees => Contour(reach, model.Model.Metric.Exponent, degrees)).ToList();
                var name = $"{(PlotData.IsIsotropic(model) ? "isotropic" : "anisotropic")} {reach.Label}".TrimEnd();
                var colour = dash == "solid" ? Figure.Colours[k % Figure.Colours.Length] : Figure.Grey;
                figure.Line(points.Select(point => point.East), points.Select(point => point.North), colour, dash,
                    ("name", Figure.Text(name)));
            }
        }

        Draw(fit, "solid");
        if (other is not null && WhyNoEllipse(other) is null)
        {
            Draw(other, "dash");
        }

        var (east, north) = fit.Survey.IsLonLat
            ? ("km east", "km north")
            : ($"lag in {fit.Survey.Coordinates[0]}", $"lag in {fit.Survey.Coordinates[1]}");
        return figure.Axis("xaxis", east, ("zeroline", true)).Axis("yaxis", north, ("zeroline", true), ("scaleanchor", "x"))
            .ToPlot("Ellipse of ranges");
    }

    /// <summary>A profile likelihood with the cut-off that sets its interval.</summary>
    public static Plot Profile(ProfileInterval profile)
    {
        ArgumentNullException.ThrowIfNull(profile);
        var top = profile.Points.Max(point => point.LogLikelihood);
        var (x, y) = (profile.Points.Select(point => point.Value).ToArray(),
            profile.Points.Select(point => point.LogLikelihood - top).ToArray());
        var (cutoff, colour) = (profile.Cutoff - top, Figure.Colours[0]);
        var isWide = x[0] > 0 && x[^1] > 20 * x[0] && !PlotData.MayBeNegative(profile);
        return new Figure().Line(x, y, colour).Points(x, y, Json.Of(("color", colour), ("size", 5)))
            .Line([x[0], x[^1]], [cutoff, cutoff], Figure.Grey, "dash")
            .Axis("xaxis", profile.Name, isWide ? LogTicks.Axis(x[0], x[^1]) : [])
            .Axis("yaxis", "relative log-likelihood", ("range", new[] { 2 * cutoff, -0.15 * cutoff }))
            .ToPlot($"Profile of {profile.Name}", 250);
    }

    /// <summary>The log ratios of a lattice's variograms along x and y, in the envelope of simulated isotropic fields.</summary>
    public static Plot LogRatios(VariogramComparison comparison)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        var (ratios, colour) = (comparison.LogRatios, Figure.Colours[0]);
        double[] x = [.. ratios.Select(ratio => ratio.Distance)], y = [.. ratios.Select(ratio => ratio.Value)];
        return new Figure().Band(x, ratios.Select(ratio => ratio.Lower), ratios.Select(ratio => ratio.Upper))
            .Line(x, y, colour).Points(x, y, Json.Of(("color", colour), ("size", 8)))
            .Axis("xaxis", "distance").Axis("yaxis", "log(semivariance along x / along y)", ("zeroline", true))
            .ToPlot("Log ratio of the variograms along the lattice");
    }

    internal static string? WhyNoEllipse(FittedModel fit) =>
        fit.Survey.Coordinates.Count != 2 ? "the sites are not in two coordinates"
        : PracticalRange.Of(fit).Count == 0 ? "the model has no range"
        : null;

    /// <summary>
    /// The point of a surface's contour at an angle from its first axis. A metric below 2 pulls the ellipse towards a diamond.
    /// </summary>
    private static (double East, double North) Contour(PracticalRange reach, double exponent, int degrees)
    {
        var ((sin, cos), (east, north)) = (double.SinCosPi(degrees / 180.0), double.SinCosPi(reach.Azimuth / 180));
        var length = Math.Pow(Math.Pow(Math.Abs(cos), exponent) + Math.Pow(Math.Abs(sin), exponent), 1 / exponent);
        var (along, across) = (reach.Along * cos / length, reach.Across * sin / length);
        return (Phrases.Round((along * east) + (across * north), 5), Phrases.Round((along * north) - (across * east), 5));
    }
}
