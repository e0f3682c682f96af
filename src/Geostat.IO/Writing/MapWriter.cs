namespace Geostat.IO.Writing;

/// <summary>Checks a request for a map, and hands it to the writer that its extension names.</summary>
internal static class MapWriter
{
    public static void Check(string path, RasterGrid? grid, int? epsg = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        Epsg.Check(epsg);
        var extension = TableFile.Extension(path);
        if (extension is not (".csv" or ".geojson" or ".tif" or ".tiff" or ".asc"))
        {
            throw new GeostatException($"Cannot write {path}: its extension names no known format. Use .csv, .geojson, .tif or .asc.");
        }

        if (grid is null && extension is not (".csv" or ".geojson"))
        {
            throw new GeostatException(
                $"Cannot write {path}: a raster needs a grid of cells in two coordinates. Give a cell size, or write .csv or .geojson.");
        }

        AtomicFile.EnsureWritable(path);
    }

    public static IReadOnlyList<string> Write(
        string path,
        RasterGrid? grid,
        IEnumerable<Table> batches,
        int? epsg = null,
        int coordinateCount = 2,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batches);
        Check(path, grid, epsg);
        if (grid is null || TableFile.Extension(path) is ".csv" or ".geojson")
        {
            TableFile.Write(path, batches, coordinateCount, epsg, cancellationToken);
            return [path];
        }

        using var source = new Batches(batches, cancellationToken);
        var raster = new Raster(grid, source);
        if (TableFile.Extension(path) == ".asc")
        {
            return AsciiGridWriter.Write(path, raster);
        }

        AtomicFile.Write(path, stream => GeoTiffWriter.Write(stream, raster, epsg), cancellationToken);
        return [path];
    }
}
