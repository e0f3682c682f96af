using Geostat.IO.Writing;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Mapping;

/// <summary>A row of results for each polygon. The shapes are the file's own, in its own system.</summary>
/// <param name="Table">The attributes, and then the results.</param>
/// <param name="Copied">How many columns are attributes.</param>
/// <param name="Shapes">The polygons of each row.</param>
/// <param name="System">Their system, if it is known.</param>
/// <param name="Count">How many rows have results.</param>
/// <param name="Warnings">What a user should know before relying on them.</param>
internal sealed record AreaResults(Table Table, int Copied, MultiPolygon[] Shapes, CoordinateSystem? System, int Count, string[] Warnings)
{
    /// <summary>The method of a simulation.</summary>
    public SimulationMethod? Method { get; init; }

    /// <summary>Refuses a path that cannot hold polygons with their results.</summary>
    public static void Check(string path) => MapWriter.Check(
        MapWriter.FormatOf(path) is MapFormat.Csv or MapFormat.Parquet or MapFormat.GeoJson or MapFormat.GeoPackage
            ? path
            : throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: the results for polygons are a table. Use .csv, .parquet, .gpkg or .geojson."),
        new(2, null));

    public MapResult Write(string path, CancellationToken cancellation)
    {
        switch (MapWriter.FormatOf(path))
        {
            case MapFormat.GeoPackage:
                GeoPackageWriter.Write(path, Features.Polygons(Table, Copied, Shapes, System), cancellation);
                break;
            case MapFormat.GeoJson:
                AtomicFile.Write(path, stream => GeoJsonWriter.WritePolygons(stream, Table, Shapes, System, cancellation), cancellation);
                break;
            default:
                MapWriter.WriteTable(path, [Table], 0, null, cancellation);
                break;
        }

        return new([path], Count, Table.RowCount - Count, Warnings, Method);
    }
}
