using System.CommandLine;
using Geostat.IO;

namespace Geostat.Cli.Options;

/// <summary>Which columns of a table are the coordinates, the response and the trend.</summary>
internal sealed class DataOptions(Command command)
{
    public const string Help = "A table: CSV or other delimited text, .xlsx, Parquet, GSLIB, an ESRI ASCII grid, or the points of a shapefile, a GeoPackage or GeoJSON.";

    private readonly Option<string?> coordinates = command.Flag<string?>("--coords", "X,Y[,Z]", "One to three coordinate columns; by default x/y, easting/northing, lon/lat or col/row.");
    private readonly Option<bool?> lonLat = command.Flag<bool?>("--lonlat", "", "The coordinates are degrees, and ranges are in km; on when they are named lon and lat.");
    private readonly Option<string?> formula = command.Flag<string?>("--formula", "FORMULA", "The response and its trend in R's notation, such as 'zinc ~ 1' or 'log(zinc) ~ sqrt(dist) + soil'. For several responses, 'cbind(lead, zinc) ~ 1'. Not needed if the table has one numeric column besides the coordinates.");
    private readonly Option<double?> mean = command.Flag<double?>("--mean", "VALUE", "Take the mean as known, on the formula's scale, as in simple kriging.");
    private readonly Option<string?> project = command.Flag<string?>("--project", "utm|EPSG:N", "Reproject the data, and fit and map in this system. utm picks the zone at the centre of the sites.");

    private readonly Option<string?> within = command.Flag<string?>("--within", "POLYGONS", "Distances stay inside these polygons, such as a lake or a bay.");
    private readonly Option<string?> barriers = command.Flag<string?>("--barriers", "POLYGONS", "Distances go around these polygons, such as land or faults.");

    public GisOptions Gis { get; } = new(command, "rows of the data");

    public ReadingOptions Reading { get; } = new(command);

    public Survey Survey(ParseResult parsed, string path)
    {
        var toUtm = "utm".Equals(parsed.GetValue(project), StringComparison.OrdinalIgnoreCase);
        var options = new SurveyOptions
        {
            Coordinates = parsed.List(coordinates),
            LonLat = parsed.GetValue(lonLat),
            System = Gis.System(parsed),
            ProjectToUtm = toUtm,
            ProjectTo = toUtm ? null : GisOptions.System(parsed, project),
            Rasters = Gis.Rasters(parsed, Reading.Options(parsed)),
        };
        Polygons? Read(Option<string?> option) => parsed.GetValue(option) is { } file ? Polygons.Read(file) : null;
        var (water, land) = (Read(within), Read(barriers));
        return (water ?? land) is not null && parsed.CommandResult.Command.Options.OfType<Option<Anisotropy?>>().Any(option => parsed.GetValue(option) is Anisotropy.Axes or Anisotropy.Full)
            ? throw new GeostatException("Distances around a shore have no direction. Leave --anisotropy out.")
            : Shores.Apply(Georeferencing.Survey(Reading.Read(parsed, path).Where(Gis.Conditions(parsed)), options), water, land);
    }

    public Trend Trend(ParseResult parsed)
    {
        var trend = parsed.GetValue(formula) is { } text ? Geostat.Trend.Formula(text) : Geostat.Trend.Constant;
        return parsed.GetValue(mean) is { } known ? trend.WithKnownMean(known) : trend;
    }
}
