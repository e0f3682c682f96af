namespace Geostat.IO.Reporting;

/// <summary>Builds a Plotly chart in the report's style. Attributes have plotly.js's own names.</summary>
internal sealed class Figure
{
    /// <summary>Okabe and Ito's colours, which stay apart with any colour vision.</summary>
    public static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

    public const string Grey = "#6b7280";

    private readonly List<Dictionary<string, object>> traces = [];
    private readonly Dictionary<string, object> layout = [];

    public Figure()
    {
        Set("margin", Json.Of(("l", 60), ("r", 16), ("t", 28), ("b", 48)));
        Set("font", Json.Of(("family", "system-ui, sans-serif"), ("size", 12)));
        Set("hovermode", "closest");
        Set("showlegend", false);
    }

    /// <summary>
    /// Plotly reads tags, entities and %{templates} in its labels, so every label that holds a user's text passes through here.
    /// </summary>
    public static string Text(string text) => text
        .Replace("&", "&amp;", StringComparison.Ordinal)
        .Replace("<", "&lt;", StringComparison.Ordinal)
        .Replace(">", "&gt;", StringComparison.Ordinal)
        .Replace("%", "&#37;", StringComparison.Ordinal);

    /// <summary>plotly.js, after its licence.</summary>
    public static string Script()
    {
        using var reader = new StreamReader(typeof(Figure).Assembly.GetManifestResourceStream("plotly.js")!);
        return reader.ReadToEnd();
    }

    public Figure Set(string name, object value)
    {
        layout[name] = value;
        return this;
    }

    public Figure Add(string type, params (string Name, object Value)[] attributes)
    {
        traces.Add(Json.Of([("type", type), .. attributes]));
        return this;
    }

    public Figure Line(IEnumerable<double> x, IEnumerable<double> y, string colour, string dash = "solid", params (string, object)[] more) =>
        Add("scatter", [("x", x.ToArray()), ("y", y.ToArray()), ("mode", "lines"), ("line", Json.Of(("color", colour), ("dash", dash), ("width", 1.8))),
            ("hoverinfo", "x+y"), .. more]);

    public Figure Points(IEnumerable<double> x, IEnumerable<double> y, object marker, params (string, object)[] more) =>
        Add("scatter", [("x", x.ToArray()), ("y", y.ToArray()), ("mode", "markers"), ("marker", marker), ("hoverinfo", "x+y"), .. more]);

    /// <summary>A shaded band between two curves.</summary>
    public Figure Band(double[] x, IEnumerable<double> lower, IEnumerable<double> upper) => Line(
        x.Concat(x.Reverse()), lower.Concat(upper.Reverse()), "rgba(0,0,0,0)", "solid", ("fill", "toself"),
            ("fillcolor", "rgba(107,114,128,0.2)"), ("hoverinfo", "skip"), ("showlegend", false));

    /// <summary>Sets an axis such as <c>xaxis2</c>.</summary>
    public Figure Axis(string name, string title, params (string Name, object Value)[] more)
    {
        var axis = new Dictionary<string, object>
        {
            ["title"] = Json.Of(("text", Text(title)), ("standoff", 8)),
            ["automargin"] = true,
            ["zeroline"] = false,
            ["showline"] = true,
            ["linecolor"] = "#9ca3af",
            ["gridcolor"] = "#eceef1",
            ["exponentformat"] = "e",
            ["minexponent"] = 6,
        };
        Array.ForEach(more, attribute => axis[attribute.Name] = attribute.Value);
        return Set(name, axis);
    }

    public Figure Legend() => Set("showlegend", true).Set("legend", Json.Of(("orientation", "h"), ("x", 0), ("y", 1.08), ("yanchor", "bottom")));

    public Plot ToPlot(string title, int height = 400)
    {
        var json = Json.Text(Json.Of(("data", traces), ("layout", layout)));

        // In JSON this character occurs only in strings, and in a script element only it can begin markup.
        return new(title, json.Replace("<", "\\u003c", StringComparison.Ordinal), height);
    }
}
