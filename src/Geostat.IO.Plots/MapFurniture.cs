using Geostat.Analyses;

namespace Geostat.IO.Reporting;

/// <summary>The outlines, the scale bar and the north arrow of a map.</summary>
/// <param name="Outlines">The x and the y of each ring.</param>
/// <param name="Units">Those of the coordinates, if they are known.</param>
internal sealed record MapFurniture(double[][][] Outlines, string? Units)
{
    private const string Ink = "#111";

    /// <summary>The bar stands above the map's top left corner, and the arrow above its right one. North is that of the grid.</summary>
    public void AddTo(Figure figure, (double X, double Y) corner, (double Width, double Height) size, bool inDegrees)
    {
        double?[] Joined(int axis) => [.. Outlines.SelectMany(ring => ring[axis].Select(value => (double?)value).Append(null))];
        if (Outlines is not [])
        {
            figure.Add("scatter", ("x", Joined(0)), ("y", Joined(1)), ("mode", "lines"), ("line", Json.Of(("color", Ink), ("width", 0.8))), ("hoverinfo", "skip"));
        }

        var perUnit = inDegrees ? 111.195 * Math.Max(0.1, double.CosPi((corner.Y + (size.Height / 2)) / 180)) : 1;
        var decade = Math.Pow(10, Math.Floor(Math.Log10(0.3 * size.Width * perUnit)));
        var length = decade * Array.Find([5, 2, 1], multiple => multiple * decade <= 0.3001 * size.Width * perUnit);
        if (!(length > 0))
        {
            return;
        }

        (string, object)[] above = [("yref", "y domain"), ("y", 1), ("yanchor", "bottom"), ("showarrow", false)];
        figure.Set("shapes", new[] { Json.Of(("type", "line"), ("x0", corner.X), ("x1", corner.X + (length / perUnit)), ("yref", "y domain"), ("ysizemode", "pixel"), ("yanchor", 1), ("y0", 10), ("y1", 10), ("line", Json.Of(("color", Ink), ("width", 3)))) })
            .Set("annotations", new[]
            {
                Json.Of([("text", Figure.Text($"{Phrases.Number(length)} {(inDegrees ? "km" : Units)}")), ("x", corner.X + (length / perUnit)), ("xanchor", "left"), .. above]),
                Json.Of([("text", "N ↑"), ("xref", "x domain"), ("x", 1), ("xanchor", "right"), .. above]),
            });
    }
}
