using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>Which columns of a table are the coordinates, the response and the trend.</summary>
internal sealed class DataOptions(Command command)
{
    public const string Help = "A table: CSV and its kin, .xlsx, GSLIB, GeoJSON points or an ESRI ASCII grid.";

    private readonly Option<string?> coordinates = command.Flag<string?>("--coords", "X,Y[,Z]", "One to three coordinate columns; by default x/y, easting/northing, lon/lat or col/row.");
    private readonly Option<bool?> lonLat = command.Flag<bool?>("--lonlat", "", "The coordinates are degrees, and ranges are in km; on when they are named lon and lat.");
    private readonly Option<string?> formula = command.Flag<string?>("--formula", "FORMULA", "In R's notation, such as 'log(zinc) ~ sqrt(dist) + soil' or 'z ~ trend(2)'; by default the only other numeric column ~ 1.");
    private readonly Option<double?> mean = command.Flag<double?>("--mean", "VALUE", "A known mean on the formula's scale: simple kriging.");

    public ReadingOptions Reading { get; } = new(command);

    public Survey Survey(ParseResult parsed, string path) => Geostat.Survey.FromTable(Reading.Read(parsed, path), parsed.List(coordinates), parsed.GetValue(lonLat));

    public Trend Trend(ParseResult parsed)
    {
        var trend = parsed.GetValue(formula) is { } text ? Geostat.Trend.Formula(text) : Geostat.Trend.Constant;
        return parsed.GetValue(mean) is { } known ? trend.WithKnownMean(known) : trend;
    }
}
