using System.CommandLine;
using Geostat.IO;

namespace Geostat.Cli.Options;

/// <summary>Where to predict or simulate: at the rows of a table, on cells, or over polygons.</summary>
internal sealed class TargetOptions(Command command)
{
    public const string Formats = "the extension picks .csv, .parquet, .geojson, .gpkg, .tif, .nc, .asc, .gslib or .vti.";

    private readonly Option<string?> at = command.Flag<string?>("--at", "TABLE", "Predict at the rows of this table or GIS file, which needs the coordinates and any covariates.");
    private readonly Option<string?> cell = command.Flag<string?>("--cell", "SIZE", "Predict on cells of this size, over the data and a margin. DXxDY gives oblong cells, and DXxDYxDZ a block model.");
    private readonly Option<string?> bounds = command.Flag<string?>("--bounds", "XMIN,YMIN,XMAX,YMAX", "Lay the cells over this whole rectangle. Blocks may have ZMIN after YMIN and ZMAX at the end.");
    private readonly Option<string?> mask = command.Flag<string?>("--mask", "POLYGONS", "Keep only the cells whose centre is inside: a shapefile, a GeoPackage, GeoJSON or well-known text.");
    private readonly Option<string?> areas = command.Flag<string?>("--areas", "POLYGONS", "Predict a mean and a total for each of these polygons.");
    private readonly Option<int?> areaPoints = command.Flag<int?>("--area-points", "N", "About how many points stand for a polygon; by default enough for its size.");
    private readonly Option<string?> times = command.Flag<string?>("--times", "A,B,...|A..B|all", "For a model with times: take every target at each of these times, at every day or whole number from A to B, or at all of the data's. Each gets its own raster, except in a .nc file.");

    /// <summary>The targets. <paramref name="reading"/> says how their files are read.</summary>
    public MapTargets Targets(ParseResult parsed, GisOptions gis, TableOptions reading) => new()
    {
        At = parsed.GetValue(at) is { } table ? TableFile.Read(table, reading) : null,
        Cell = parsed.Numbers(cell, 'x'),
        Bounds = parsed.Numbers(bounds, ','),
        Mask = parsed.GetValue(mask) is { } polygons ? PolygonMask.Of(Polygons.Read(polygons, reading)) : null,
        Areas = parsed.GetValue(areas) is { } fields ? Polygons.Read(fields, reading) : null,
        AreaPoints = parsed.GetValue(areaPoints),
        Times = parsed.List(times) ?? [],
        Rasters = gis.Rasters(parsed, reading),
        Where = gis.Conditions(parsed),
        System = gis.System(parsed),
    };

    public static string[] Warnings(MapTargets targets, string path) => targets.System is not null && Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".parquet" or ".gslib" or ".dat" or ".vti"
        && targets is { Mask: null, At: null, Areas: null, Rasters: [] }
        ? [$"{path} has no place for --crs. Write .tif, .gpkg or .geojson to keep it."]
        : [];
}
