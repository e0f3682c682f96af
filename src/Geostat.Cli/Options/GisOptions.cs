using System.CommandLine;
using System.Globalization;
using Geostat.IO;

namespace Geostat.Cli.Options;

/// <summary>What data and targets share: their coordinate system, covariates from rasters, and a choice of rows.</summary>
internal sealed class GisOptions(Command command, string rows)
{
    private readonly Option<string?> crs = command.Flag<string?>("--crs", "EPSG:N", "The coordinate system of the data, where their file names none: a code or a .prj file.");
    private readonly Option<string[]> raster = command.Flag<string[]>("--raster", "NAME=FILE[:BAND]", "A covariate from a GeoTIFF or an ESRI ASCII grid. Repeatable.");
    private readonly Option<string[]> where = command.Flag<string[]>("--where", "COLUMN=VALUE", $"Keep only these {rows}; also !=, <, <=, > and >=. Repeatable.");

    /// <summary>The system that an option names, or null when it is absent.</summary>
    public static CoordinateSystem? System(ParseResult parsed, Option<string?> option)
    {
        try
        {
            return parsed.GetValue(option) is not { } text ? null : File.Exists(text) ? Georeferencing.ReadSystem(text) : CoordinateSystem.Parse(text);
        }
        catch (GeostatException refusal)
        {
            throw new GeostatException($"{option.Name} cannot be used. {refusal.Message}", refusal);
        }
    }

    /// <summary>The file and the band of <c>NAME=FILE[:BAND]</c>, or null if the text has no such form.</summary>
    public static RasterCovariate? Raster(string text) => text.Split('=', 2) is not [[_, ..] name, [_, ..] file] ? null
        : !File.Exists(file) && file.LastIndexOf(':') is > 0 and var at && int.TryParse(file.AsSpan(at + 1), CultureInfo.InvariantCulture, out var band)
            ? new(name.Trim(), file[..at]) { Band = band }
            : new(name.Trim(), file);

    public CoordinateSystem? System(ParseResult parsed) => System(parsed, crs);

    public RasterCovariate[] Rasters(ParseResult parsed, TableOptions? reading) => Array.ConvertAll(parsed.GetValue(raster) ?? [], text => Raster(text) is { } covariate
        ? covariate with { NoData = reading?.NoData }
        : throw new GeostatException($"{raster.Name} cannot take '{text}'. Write it as NAME=FILE, with the name that the formula uses."));

    public string[] Conditions(ParseResult parsed) => parsed.GetValue(where) ?? [];

    /// <summary>Says which rasters a fitted model has no use for.</summary>
    public IEnumerable<string> Unused(ParseResult parsed, FittedModel fit) => Rasters(parsed, null).Where(covariate => !fit.Survey.Table.Has(covariate.Name))
        .Select(covariate => $"{raster.Name} {covariate.Name} is not in the model. Add it to --formula or --covariates.");

    /// <summary>Says which options had no table to work on.</summary>
    public string[] Ignored(ParseResult parsed, bool isIgnored, string purpose) =>
        [.. parsed.Ignored(raster, isIgnored, purpose), .. parsed.Ignored(where, isIgnored, purpose)];
}
