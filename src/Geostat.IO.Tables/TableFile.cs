using Geostat.IO.Reading;
using Geostat.IO.Writing;
using Geostat.Tables;

namespace Geostat.IO;

/// <summary>Reads tables as people save them, and writes them as CSV, Parquet, GSLIB or the points of a GIS file.</summary>
/// <remarks>Geostat.IO.Tables alone reads delimited text, workbooks and GSLIB, and writes CSV. The other formats need the package Geostat.IO.Gis.</remarks>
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
        return BadFileException.Naming(path, () => ByContent(path, builder)).WithDateOrder(options?.DateOrder).WithOrigin(new(FileErrors.FullPath(path), options?.NoData));
    }

    /// <summary>Streams the batches into one file, which appears whole or not at all. Numbers read back exactly.</summary>
    /// <param name="path">A .csv, .parquet, .geojson, .gpkg or .gslib file.</param>
    /// <param name="batches">Tables with the same columns.</param>
    /// <param name="coordinateCount">How many leading columns make up a point, in the order x, y, z.</param>
    /// <param name="epsg">The code that labels the coordinate system of the points. Nothing is reprojected.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file untouched.</param>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void Write(
        string path, IEnumerable<Table> batches, int coordinateCount = 2, int? epsg = null, CancellationToken cancellationToken = default)
    {
        if (IsCsv(path) && epsg is null)
        {
            CsvWriter.Save(path, batches, cancellationToken);
        }
        else
        {
            GisFormats.Writer(path).Write(path, batches, coordinateCount, epsg, cancellationToken);
        }
    }

    /// <summary>Streams batches whose leading columns are a survey's coordinates into one file, labelled with the survey's system.</summary>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void WritePoints(string path, IEnumerable<Table> batches, Survey survey, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(survey);
        using var files = InputFiles.Protect(survey.Table.Origin.Path);
        if (IsCsv(path))
        {
            CsvWriter.Save(path, batches, cancellationToken);
        }
        else
        {
            GisFormats.Writer(path).Write(path, batches, survey, cancellationToken);
        }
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
            _ when IsGeoJson(text, builder) => GisFormats.Reader("GeoJSON").ReadGeoJson(text, builder),
            _ when GisFormats.IsAsciiGrid(text) => GisFormats.Reader("an ASCII grid").ReadAsciiGrid(text, path ?? builder.Source, builder),
            _ when WellKnownText.Alone(text, builder) is { } shapes => shapes,
            _ => Rows(file, builder),
        };
        return file.IsGuessed ? TextDecoder.ConfirmGuess(table, builder) : table;
    }

    /// <summary>Finds coordinates that are written as angles or as well-known text.</summary>
    internal static Table WithPlaces(Table read) =>
        AngleColumns.Convert(read) is var table && CoordinateColumns.Find(table) is null && WellKnownText.ColumnOf(table, pointsOnly: true) is not null
            ? GisFormats.Reader("a table of points in well-known text").ReadWktPoints(table)
            : table;

    private static bool IsCsv(string path) => Extension(path ?? throw new ArgumentNullException(nameof(path))) == ".csv";

    private static Table ByContent(string path, TableBuilder builder)
    {
        var start = ForeignFormats.Screen(path);
        if ((GisFormats.IsGeoPackage(start) ? "a GeoPackage" : GisFormats.IsParquet(start) ? "Parquet" : null) is { } format)
        {
            return GisFormats.Reader(format).ReadInPieces(path, start, builder);
        }

        if (!GisFormats.IsShapefile(start) && !Workbook.Recognizes(start) && Large(path, builder) is { } large)
        {
            return WithPlaces(large);
        }

        var bytes = FileErrors.ReadAllBytes(path);
        return GisFormats.HoldsShapefile(path, bytes) ? GisFormats.Reader("a shapefile").ReadShapefile(path, bytes, builder) : WithPlaces(Parse(bytes, builder, path));
    }

    /// <summary>Reads a large file of rows from the disk. The result is null for a small file, and for any other format.</summary>
    private static Table? Large(string path, TableBuilder builder)
    {
        try
        {
            var file = FileErrors.LengthOf(path) > TextFile.HeadLength ? new TextFile(() => FileErrors.OpenRead(path, bufferSize: 0), builder.Options.Encoding) : null;
            return file is null || file.Head.AsSpan().IsWhiteSpace() || IsGeoJson(file.Head, builder) || GisFormats.IsAsciiGrid(file.Head) ? null
                : Rows(file, builder) is var table && file.IsGuessed ? TextDecoder.ConfirmGuess(table, builder)
                : table;
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            throw FileErrors.CannotRead(path, failure);
        }
    }

    private static Table Rows(TextFile file, TableBuilder builder) => Gslib.TryRead(file, builder) ?? DelimitedText.Read(file, builder);

    private static bool IsGeoJson(string text, TableBuilder builder) =>
        text.AsSpan().TrimStart() is ['{' or GisFormats.RecordSeparator, ..] || Extension(builder.Source) is ".geojson" or ".json"
        || (text.StartsWith("```", StringComparison.Ordinal) && text.AsSpan(text.IndexOf('\n', StringComparison.Ordinal) + 1).TrimStart() is ['{', ..]);
}
