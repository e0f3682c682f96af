namespace Geostat.IO.Reporting;

/// <summary>What the colours of a map stand for. Each scale is safe for any colour vision.</summary>
internal enum Shading
{
    Amount,
    Uncertainty,
    Probability,
    Signed,
    Novelty,
}

/// <summary>The colours of a map, and their bar.</summary>
internal static class ColourScale
{
    /// <summary>A logarithmic scale spans a ratio between these. Smaller values, such as zeros, take its lowest colour.</summary>
    private const double LeastRatio = 8, GreatestRatio = 1000;

    /// <summary>A colour for each class, with the names on the bar.</summary>
    public static Figure ByClass(this Figure figure, string[] names) => figure.Set("coloraxis", Json.Of(
        ("colorscale", Enumerable.Range(0, 2 * names.Length).Select(k => new object[] { (k + 1) / 2 / (double)names.Length, ClassColours.InHex(k / 2) }).ToArray()),
        ("cmin", -0.5),
        ("cmax", names.Length - 0.5),
        ("colorbar", Json.Of(("thickness", 12), ("outlinewidth", 0), ("tickvals", Enumerable.Range(0, names.Length).ToArray()), ("ticktext", Array.ConvertAll(names, Figure.Text))))));

    /// <summary>Sets the colour axis to span some values. The figure keeps them as they are, and the page's script takes any logarithms.</summary>
    public static Figure Coloured(this Figure figure, Shading shading, IEnumerable<double> values)
    {
        var bar = new Dictionary<string, object> { ["thickness"] = 12, ["len"] = 0.85, ["outlinewidth"] = 0, ["exponentformat"] = "e", ["minexponent"] = 6 };
        var diverging = Stops("#2166ac", "#92c5de", "#f3f0e6", "#f4a582", "#b2182b");
        Figure Span(object colours, double cmin, double cmax) => figure.Set("coloraxis", Json.Of(("colorscale", colours), ("cmin", cmin), ("cmax", cmax), ("colorbar", bar)));
        if (shading is Shading.Probability or Shading.Signed or Shading.Novelty)
        {
            return shading == Shading.Signed ? Span(diverging, -3, 3) : Span(diverging, 0, shading == Shading.Novelty ? 2 : 1);
        }

        var sequential = shading == Shading.Amount ? "Viridis" : "Cividis";
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        if (sorted is not [var least, .., var greatest] || least == greatest)
        {
            return figure.Set("coloraxis", Json.Of(("colorscale", sequential), ("colorbar", bar)));
        }

        // On an even scale, half of such a map would have the darkest fifth of the colours.
        var isCrowded = sorted[sorted.Length / 2] - least < (greatest - least) / 5;
        if (least < 0 || greatest < LeastRatio * least || !isCrowded)
        {
            return Span(sequential, least, greatest);
        }

        // Zeros get a darker colour than the least value above them.
        var floor = Math.Clamp(least > 0 ? least : Array.Find(sorted, value => value > 0) / 2, greatest / GreatestRatio, greatest / LeastRatio);
        var ticks = LogTicks.Between(floor, greatest, 8);
        (bar["tickvals"], bar["ticktext"]) = (Array.ConvertAll(ticks, Math.Log10), LogTicks.Labels(ticks));
        return Span(sequential, Math.Log10(floor), Math.Log10(greatest)).Set("meta", Json.Of(("logFloor", floor)));
    }

    private static object[][] Stops(params string[] colours) => [.. colours.Select((colour, i) => new object[] { i / (colours.Length - 1.0), colour })];
}
