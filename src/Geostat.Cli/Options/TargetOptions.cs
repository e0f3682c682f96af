using System.CommandLine;
using Geostat.IO;

namespace Geostat.Cli.Options;

/// <summary>Where to predict or simulate: at the rows of a table, or on a grid.</summary>
internal sealed class TargetOptions(Command command)
{
    private readonly Option<string?> at = command.Flag<string?>("--at", "TABLE", "The targets: a table with the coordinates and the formula's other columns.");
    private readonly Option<double?> cell = command.Flag<double?>("--cell", "SIZE", "The targets: square cells of this side, over the data and a margin around them.");
    private readonly Option<string?> bounds = command.Flag<string?>("--bounds", "XMIN,YMIN,XMAX,YMAX", "Lay the cells over this whole rectangle.");
    private readonly Option<string?> mask = command.Flag<string?>("--mask", "POLYGON.geojson", "Keep only the cells whose centre is inside.");
    private readonly Option<string?> crs = command.Flag<string?>("--crs", "EPSG:N", "Label the output with this coordinate system. Nothing is reprojected.");

    public string? TablePath(ParseResult parsed) => parsed.GetValue(at) is { } path && (parsed.Has(cell) || parsed.Has(bounds) || parsed.Has(mask))
        ? throw new GeostatException($"--at {path} gives the targets, so --cell, --bounds and --mask cannot go with it. Use one or the other.")
        : parsed.GetValue(at);

    /// <summary>The grid that the options describe. <paramref name="usualSize"/> is the cell size when there is no <c>--cell</c>.</summary>
    public Grid Grid(ParseResult parsed, Survey survey, double? usualSize = null)
    {
        var size = parsed.GetValue(cell) ?? usualSize ?? throw new GeostatException("There are no targets. Give --at TABLE or --cell SIZE.");
        var polygon = parsed.GetValue(mask) is { } path ? PolygonMask.Read(path) : null;
        var box = parsed.Numbers(bounds, ',', 4) ?? (polygon is null ? null : [polygon.West, polygon.South, polygon.East, polygon.North]);
        var grid = box is null ? MapArea.Around(survey, size) : Geostat.Grid.Within(survey, size, box[0], box[1], box[2], box[3]);
        double[] turns = survey.IsLonLat ? [0, -360, 360] : [0];
        return polygon is null ? grid : grid.Where((x, y) => Array.Exists(turns, turn => polygon.Contains(x + turn, y)));
    }

    public string[] Warnings(ParseResult parsed, string path) => parsed.Has(crs) && Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".asc"
        ? [$"{path} has no place for --crs. Write .tif or .geojson to keep it."]
        : [];

    public int? Epsg(ParseResult parsed, Survey survey) => parsed.GetValue(crs) switch
    {
        null => survey.IsLonLat ? 4326 : null,
        var text when int.TryParse(text.StartsWith("EPSG:", StringComparison.OrdinalIgnoreCase) ? text[5..] : text, out var code) => code,
        var text => throw new GeostatException($"--crs cannot take '{text}'. Write it as EPSG:N, such as EPSG:28992."),
    };
}
