using Geostat.IO.Reading;
using Geostat.IO.Vectors;
using Geostat.IO.Writing;
using Geostat.Tables;

namespace Geostat.IO;

/// <summary>Reads tables as people save them, and writes them as CSV, Parquet, GSLIB or the points of a GIS file.</summary>
public static class TableFile
{
    /// <summary>
    /// Reads delimited text, Parquet, an Excel workbook, a GSLIB file, an ESRI ASCII grid, or the points of a shapefile, a GeoPackage or GeoJSON,
    /// told apart by content. The table remembers the coordinate system that the file names.
    /// </summary>
    /// <exception cref="GeostatException">The file is missing, damaged or ambiguous.</exception>
    public static Table Read(string path, TableOptions? options = null)
    {
        var builder = new TableBuilder(path, options);
        Table? InPieces(byte[] start) =>
            ParquetTable.Recognizes(start) ? WithPlaces(ParquetTable.Read(path, builder))
            : !Workbook.Recognizes(start) && Large(path, builder) is { } large ? WithPlaces(large)
            : null;
        return VectorFile.Read(path, ShapeKind.Points, builder, layer => layer.ToPoints(), bytes => WithPlaces(Parse(bytes, builder, path)), InPieces)
            .WithDateOrder(options?.DateOrder).WithOrigin(new(FileErrors.FullPath(path), options?.NoData));
    }

    /// <summary>Streams the batches into one file, which appears whole or not at all. Numbers read back exactly.</summary>
    /// <param name="path">A .csv, .parquet, .geojson, .gpkg or .gslib file.</param>
    /// <param name="batches">Tables with the same columns.</param>
    /// <param name="coordinateCount">How many leading columns make up a point, in the order x, y, z.</param>
    /// <param name="epsg">The code that labels the coordinate system of the points. Nothing is reprojected.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file untouched.</param>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void Write(
        string path, IEnumerable<Table> batches, int coordinateCount = 2, int? epsg = null, CancellationToken cancellationToken = default) =>
        MapWriter.WriteTable(path, batches, coordinateCount, Georeferencing.FromEpsg(epsg), cancellationToken);

    /// <summary>Streams batches whose leading columns are a survey's coordinates into one file, labelled with the survey's system.</summary>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void WritePoints(string path, IEnumerable<Table> batches, Survey survey, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(survey);
        using var files = InputFiles.Protect(survey.Table.Origin.Path);
        MapWriter.WriteTable(path, batches, survey.Coordinates.Count, Georeferencing.SystemOf(survey), cancellationToken);
    }

    internal static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    /// <summary>The text of a file if it is GeoJSON, and otherwise null.</summary>
    internal static string? GeoJsonText(byte[] bytes, TableBuilder builder) =>
        !Workbook.Recognizes(bytes) && TextDecoder.Decode(bytes, builder.Options.Encoding, out _) is var text && IsGeoJson(text, builder) ? text : null;

    /// <summary>Reads a workbook or any format of text. With its path, an ASCII grid takes its system from the .prj beside it.</summary>
    internal static Table Parse(byte[] bytes, TableBuilder builder, string? path = null)
    {
        if (Workbook.Recognizes(bytes))
        {
            return Workbook.Read(bytes, builder);
        }

        var file = new TextFile(bytes, builder.Options.Encoding);
        var text = file.ReadAll();
        var table = text switch
        {
            _ when text.AsSpan().IsWhiteSpace() => throw new BadFileException("it is empty. Give a table with a header and rows of data."),
            _ when IsGeoJson(text, builder) => GeoJson.Points(text, builder),
            _ when AsciiGridReader.Recognizes(text) => AsciiGridReader.Read(text, path ?? builder.Source, builder),
            _ when WktColumn.Alone(text, builder) is { } shapes => shapes,
            _ => Rows(file, builder),
        };
        return file.IsGuessed ? TextDecoder.ConfirmGuess(table, builder) : table;
    }

    /// <summary>Reads a large file of rows from the disk. The result is null for a small file, and for any other format.</summary>
    private static Table? Large(string path, TableBuilder builder)
    {
        try
        {
            var file = FileErrors.LengthOf(path) > TextFile.HeadLength ? new TextFile(() => FileErrors.OpenRead(path, bufferSize: 0), builder.Options.Encoding) : null;
            return file is null || file.Head.AsSpan().IsWhiteSpace() || IsGeoJson(file.Head, builder) || AsciiGridReader.Recognizes(file.Head) ? null
                : Rows(file, builder) is var table && file.IsGuessed ? TextDecoder.ConfirmGuess(table, builder)
                : table;
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            throw FileErrors.CannotRead(path, failure);
        }
    }

    private static Table Rows(TextFile file, TableBuilder builder) => Gslib.TryRead(file, builder) ?? DelimitedText.Read(file, builder);

    /// <summary>Finds coordinates that are written as angles or as well-known text.</summary>
    private static Table WithPlaces(Table read) =>
        AngleColumns.Convert(read) is var table && CoordinateColumns.Find(table) is null && WktColumn.Find(table, ShapeKind.Points) is { } layer ? layer.ToPoints() : table;

    private static bool IsGeoJson(string text, TableBuilder builder) =>
        text.AsSpan().TrimStart() is ['{' or GeoJson.RecordSeparator, ..] || Extension(builder.Source) is ".geojson" or ".json"
        || (text.StartsWith("```", StringComparison.Ordinal) && text.AsSpan(text.IndexOf('\n', StringComparison.Ordinal) + 1).TrimStart() is ['{', ..]);
}
