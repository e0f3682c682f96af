using Geostat.Analyses;

namespace Geostat.IO.Reporting;

/// <summary>Values at places, with equal axes. However many there are, the figure stays small.</summary>
internal static class MapFigure
{
    /// <summary>More markers than this make a browser slow.</summary>
    public const int MostMarkers = 5000;

    public const int MostCellsAlong = 400;

    private const int MostSitesShown = 600;
    private const int BinsAlong = 160;

    /// <summary>A map that is more than <see cref="Thinnest"/> times as long as it is wide is drawn about <see cref="Wide"/> times as long.</summary>
    private const double Thinnest = 8, Wide = 4;

    /// <param name="title">What is shown.</param>
    /// <param name="places">Where the values are.</param>
    /// <param name="values">One for each place.</param>
    /// <param name="shading">What they stand for.</param>
    /// <param name="sites">Sites to draw as dots, if they are few.</param>
    /// <param name="scale">The values that the colours span, so that several figures can be compared.</param>
    /// <param name="ringed">The indices of places to draw a ring around.</param>
    /// <param name="sides">For each place −1 or 1 if its value is a limit, which is drawn as a triangle, and otherwise 0.</param>
    /// <param name="furniture">What makes it a map of the ground, and not a section or a diagram.</param>
    /// <param name="classes">The names of the values, if those are positions among classes.</param>
    public static Plot Of(
        string title, Survey places, IReadOnlyList<double> values, Shading shading, Survey? sites = null, double[]? scale = null, int[]? ringed = null,
        double[]? sides = null, MapFurniture? furniture = null, string[]? classes = null)
    {
        var axes = places.Outline();
        if (axes.Length == 1 || axes[1].Min() == axes[1].Max())
        {
            return AlongLine(title, places.Coordinates[0], axes[0], values, sides);
        }

        var (x, y, figure) = (axes[0], axes[1], new Figure());
        var hasLimits = sides?.Any(each => each != 0) == true;
        var lattice = axes.Length == 2 && !(hasLimits && x.Length <= MostMarkers) ? Lattice.InPlane(x, y) : null;
        var (width, height, side, drawn) = (x.Max() - x.Min(), y.Max() - y.Min(), 0.0, values);
        if (lattice is not null)
        {
            var merged = (lattice.Sizes.Max() + MostCellsAlong - 1) / MostCellsAlong;
            drawn = Cells(figure, x, y, values, (lattice.Spacings[0], lattice.Spacings[1]), merged, classes is null);
            (title, side) = (merged > 1 && classes is null ? $"{title} (means of {merged} × {merged} cells)" : title, merged * lattice.Spacings.Max());
        }
        else if (x.Length > MostMarkers)
        {
            side = Math.Max(width, height) / BinsAlong;
            drawn = Cells(figure, x, y, values, (side, side), 1, classes is null);
            title = $"{title} ({(classes is null ? "means" : "one")} in squares of {Phrases.Number(side, 2)})";
        }
        else
        {
            var marker = Json.Of(
                ("color", Shorten(values)),
                ("coloraxis", "coloraxis"),
                ("symbol", hasLimits ? Array.ConvertAll(sides!, Symbol) : (object)Symbol(0)),
                ("size", x.Length > 1000 ? 5 : 9),
                ("line", Json.Of(("width", 0.4), ("color", "#4b5563"))));
            figure.Points(x, y, marker, ("hovertemplate", "%{x}, %{y}: %{marker.color}<extra></extra>"));
        }

        if (sites is { Count: <= MostSitesShown } && axes.Length == 2)
        {
            var (at, middle) = (sites.Outline(), x.Min() + (width / 2));
            var east = at[0].Select(value => sites.IsLonLat ? value - (360 * Math.Round((value - middle) / 360)) : value);
            figure.Points(east, at[1], Json.Of(("color", "#111"), ("size", sites.Count > 200 ? 2.5 : 3.5), ("line", Json.Of(("width", sites.Count > 200 ? 0.3 : 0.6), ("color", "#fff")))), ("hoverinfo", "skip"));
        }

        if (ringed is [_, ..])
        {
            var ring = Json.Of(("symbol", "circle-open"), ("color", Figure.Colours[1]), ("size", 18), ("line", Json.Of(("width", 2.5))));
            figure.Points(ringed.Select(i => x[i]), ringed.Select(i => y[i]), ring, ("hoverinfo", "skip"));
        }

        // A degree of latitude is longer than one of longitude.
        var stretch = places.IsLonLat ? 1 / Math.Max(0.1, Math.Cos(double.DegreesToRadians(y.Min() + (height / 2)))) : 1;
        // A long thin survey would be a hairline on equal axes, so its short side is drawn longer, and the title says so.
        var shape = stretch * height / width;
        var widening = shape < 1 / Thinnest ? Math.Ceiling(1 / (Wide * shape)) : shape > Thinnest ? 1 / Math.Ceiling(shape / Wide) : 1;
        title = widening == 1 ? title : $"{title} ({places.Coordinates[widening > 1 ? 1 : 0]} is stretched {Phrases.Number(Math.Max(widening, 1 / widening))} times)";
        stretch *= widening;
        furniture?.AddTo(figure, (x.Min(), y.Min()), (width, height), places.IsLonLat);
        double Margin(double[] axis) => Math.Max(0.03 * Math.Max(width, stretch * height) / (axis == y ? stretch : 1), side / 2);
        (string, object)[] Frame(double[] axis, bool isShort) =>
            [("range", new[] { axis.Min() - Margin(axis), axis.Max() + Margin(axis) }), ("constrain", "domain"), ("showgrid", false), ("mirror", true),
                ("exponentformat", "none"), ("nticks", isShort ? 4 : 6)];
        return (classes is null ? figure.Coloured(shading, scale ?? drawn) : figure.ByClass(classes))
            .Axis("xaxis", places.Coordinates[0], [.. Frame(x, width < 0.8 * stretch * height), ("constraintoward", "right"), .. places.IsLonLat ? AcrossDateLine(x.Min(), x.Max()) : []])
            .Axis("yaxis", places.Coordinates[1], [.. Frame(y, stretch * height < 0.5 * width), ("scaleanchor", "x"), ("scaleratio", stretch)])
            .ToPlot(axes.Length == 3 ? $"{title}, seen from above" : title, (int)Math.Clamp(90 + (400 * stretch * height / width), 260, 500));
    }

    /// <summary>Evenly spaced indices, the first and the last among them.</summary>
    public static int[] Thin(int count, int most) =>
        [.. Enumerable.Range(0, Math.Min(count, most)).Select(i => count <= most ? i : (int)((long)i * (count - 1) / (most - 1)))];

    /// <summary>Ticks that start again at the date line, where the axis itself runs on.</summary>
    private static (string, object)[] AcrossDateLine(double west, double east)
    {
        if (west >= -180 && east <= 180)
        {
            return [];
        }

        var power = Math.Pow(10, Math.Floor(Math.Log10((east - west) / 5)));
        var step = power * Array.Find([1, 2, 5, 10], multiple => 5 * multiple * power >= 0.999 * (east - west));
        double[] ticks = [.. Enumerable.Range(0, 6).Select(k => (Math.Ceiling(west / step) + k) * step).Where(tick => tick <= east)];
        return [("tickvals", ticks), ("ticktext", Array.ConvertAll(ticks, tick => Phrases.Number(Math.IEEERemainder(tick, 360), 9)))];
    }

    private static string Symbol(double side) => side < 0 ? "triangle-down" : side > 0 ? "triangle-up" : "circle";

    private static Plot AlongLine(string title, string axis, double[] x, IReadOnlyList<double> values, double[]? sides)
    {
        var (shown, shortened) = (Thin(x.Length, MostMarkers), Shorten(values));
        return new Figure().Points(shown.Select(i => x[i]), shown.Select(i => shortened[i]), Json.Of(("color", Figure.Colours[0]), ("size", 5), ("symbol", Array.ConvertAll(shown, i => Symbol(sides?[i] ?? 0)))))
            .Axis("xaxis", axis).Axis("yaxis", "")
            .ToPlot(shown.Length < x.Length ? $"{title} ({Phrases.Count(shown.Length)} of {Phrases.Count(x.Length)} shown)" : title, 320);
    }

    /// <summary>Draws the mean in each cell, or else the last value, and returns those.</summary>
    private static double[] Cells(Figure figure, double[] x, double[] y, IReadOnlyList<double> values, (double X, double Y) spacing, int merged, bool isAveraged)
    {
        var (west, south) = (x.Min(), y.Min());
        int Column(double at) => (int)Math.Round((at - west) / spacing.X) / merged;
        int Row(double at) => (int)Math.Round((at - south) / spacing.Y) / merged;
        var (columns, rows) = (Column(x.Max()) + 1, Row(y.Max()) + 1);
        var (sums, counts) = (new double[columns * rows], new int[columns * rows]);
        for (var i = 0; i < x.Length; i++)
        {
            var cell = (Row(y[i]) * columns) + Column(x[i]);
            (sums[cell], counts[cell]) = !double.IsFinite(values[i]) ? (sums[cell], counts[cell]) : isAveraged ? (sums[cell] + values[i], counts[cell] + 1) : (values[i], 1);
        }

        var means = Shorten([.. sums.Select((sum, cell) => sum / counts[cell])]);
        figure.Add(
            "heatmap",
            ("z", means.Select(mean => double.IsFinite(mean) ? mean : (double?)null).Chunk(columns).ToArray()),
            ("x0", west + ((merged - 1) * spacing.X / 2)),
            ("y0", south + ((merged - 1) * spacing.Y / 2)),
            ("dx", merged * spacing.X),
            ("dy", merged * spacing.Y),
            ("coloraxis", "coloraxis"),
            ("hoverongaps", false),
            ("hovertemplate", "%{x}, %{y}: %{z}<extra></extra>"));
        return means;
    }

    /// <summary>Rounded to five digits of their spread, which keeps the file small and a map of 1000.01 to 1000.02 intact.</summary>
    private static double[] Shorten(IReadOnlyList<double> values)
    {
        var finite = values.Where(double.IsFinite).DefaultIfEmpty().ToArray();
        var decimals = 4 - Math.Floor(Math.Log10(finite.Max() - finite.Min()));
        return [.. values.Select(value => decimals <= 15 ? Math.Round(value, (int)Math.Max(0, decimals)) : value)];
    }
}
