namespace Geostat.IO.Writing;

/// <summary>How the rows of a map are laid out.</summary>
/// <param name="CoordinateCount">How many leading columns are coordinates.</param>
/// <param name="System">Their system, if it is known.</param>
/// <param name="Cells">The raster whose cells the rows are, if there is one.</param>
/// <param name="Blocks">The block model whose blocks the rows are, if there is one.</param>
internal sealed record MapLayout(int CoordinateCount, CoordinateSystem? System, RasterGrid? Cells = null, BlockGrid? Blocks = null)
{
    /// <summary>The names of the classes, if a model of those is mapped.</summary>
    public string[]? Classes { get; init; }
}

/// <summary>The formats that are written.</summary>
internal enum MapFormat
{
    Csv,
    Parquet,
    GeoJson,
    GeoPackage,
    Gslib,
    GeoTiff,
    AsciiGrid,
    VtkImage,
    NetCdf,
}

/// <summary>Checks a request for a map, and hands it to the writer that its extension names.</summary>
internal static class MapWriter
{
    public static MapFormat FormatOf(string path) => TableFile.Extension(path ?? throw new ArgumentNullException(nameof(path))) switch
    {
        ".csv" => MapFormat.Csv,
        ".parquet" => MapFormat.Parquet,
        ".geojson" => MapFormat.GeoJson,
        ".gpkg" => MapFormat.GeoPackage,
        ".gslib" or ".dat" => MapFormat.Gslib,
        ".tif" or ".tiff" => MapFormat.GeoTiff,
        ".asc" => MapFormat.AsciiGrid,
        ".vti" => MapFormat.VtkImage,
        ".nc" => MapFormat.NetCdf,
        _ => throw new GeostatException(GeostatErrorKind.File,
            $"Cannot write {path}: its extension names no known format. Use .csv, .parquet, .geojson, .gpkg or .gslib; for a raster .tif, .nc or .asc; for blocks .vti."),
    };

    public static bool IsRaster(string path) => FormatOf(path) is MapFormat.GeoTiff or MapFormat.AsciiGrid or MapFormat.NetCdf;

    public static void Check(string path, MapLayout layout)
    {
        var problem = FormatOf(path) switch
        {
            _ when IsRaster(path) && layout.Cells is null => layout.Blocks is null
                ? "a raster needs a grid of cells in two coordinates. Give a cell size or targets on a regular grid, or write .csv, .geojson or .gpkg"
                : "a raster is flat, and this is a block model. Write .vti, .gslib or .csv",
            _ when IsRaster(path) && layout.Cells!.Columns > Raster.MostInRow =>
                $"the raster would be {Analyses.Phrases.Count(layout.Cells.Columns)} cells wide, and the limit is {Analyses.Phrases.Count(Raster.MostInRow)}. Use larger cells or smaller bounds",
            MapFormat.VtkImage when layout.Blocks is null => "VTK image data need a block model. Give three coordinates and the sides of a block, or write .csv",
            _ => null,
        };
        AtomicFile.EnsureWritable(problem is null ? path : throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: {problem}."));
        if (FormatOf(path) == MapFormat.GeoPackage)
        {
            // Looking into the earlier file does not make it an input.
            using var look = InputFiles.Protect();
            GeoPackageWriter.EnsureReplaceable(path);
        }
    }

    public static void WriteTable(string path, IEnumerable<Table> batches, int coordinateCount, CoordinateSystem? system, CancellationToken cancellationToken) =>
        Write(path, new(coordinateCount, system), batches, cancellationToken);

    /// <summary>Returns the paths of the maps written.</summary>
    public static IReadOnlyList<string> Write(string path, MapLayout layout, IEnumerable<Table> batches, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(batches);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(layout.CoordinateCount, 3);
        using var job = InputFiles.Protect();
        Check(path, layout);
        using var source = new Batches(batches, cancellationToken);
        InputFiles.Add(source.First.Origin.Path);
        switch (FormatOf(path))
        {
            case MapFormat.AsciiGrid:
                return AsciiGridWriter.Write(path, new(layout.Cells!, source), layout.System);
            case MapFormat.GeoTiff when layout.Classes is not null && source.First.ColumnNames is [_, _, ClassProbabilities.ClassName, ..]:
                return ClassRaster.Write(path, new(layout.Cells!, source), layout, cancellationToken);
            case MapFormat.GeoPackage:
                GeoPackageWriter.Write(path, Features.Points(source, layout.CoordinateCount, layout.System), cancellationToken);
                return [path];
            case var format:
                AtomicFile.Write(path, stream => WriteStream(stream, format, layout, source, cancellationToken), cancellationToken);
                return [path];
        }
    }

    private static void WriteStream(Stream stream, MapFormat format, MapLayout layout, Batches source, CancellationToken cancellationToken)
    {
        switch (format)
        {
            case MapFormat.GeoTiff:
                GeoTiffWriter.Write(stream, new(layout.Cells!, source), layout.System);
                break;
            case MapFormat.NetCdf:
                NetCdfWriter.Write(stream, [new(layout.Cells!, source)], [null], null, layout.System);
                break;
            case MapFormat.VtkImage:
                VtkImageWriter.Write(stream, source, layout.Blocks!);
                break;
            case MapFormat.Gslib:
                GslibWriter.Write(stream, source, layout.Blocks, cancellationToken);
                break;
            case MapFormat.Parquet:
                ParquetTableWriter.Write(stream, source);
                break;
            case MapFormat.GeoJson:
                GeoJsonWriter.WritePoints(stream, source, layout.CoordinateCount, layout.System, cancellationToken);
                break;
            default:
                CsvWriter.Write(stream, source, cancellationToken);
                break;
        }
    }
}
