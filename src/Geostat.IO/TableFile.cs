using Geostat.IO.Reading;
using Geostat.IO.Writing;

namespace Geostat.IO;

/// <summary>Reads tables as people save them, and writes them as CSV or GeoJSON points.</summary>
public static class TableFile
{
    /// <summary>Reads delimited text, an Excel workbook, a GSLIB file, GeoJSON points or an ESRI ASCII grid, told apart by content.</summary>
    /// <exception cref="GeostatException">The file is missing, damaged or ambiguous.</exception>
    public static Table Read(string path, TableOptions? options = null)
    {
        options ??= new TableOptions();
        options.Check();
        return BadFileException.Naming(path, bytes => Parse(bytes, new TableBuilder(Path.GetFileName(path), options)));
    }

    /// <summary>Streams the batches into one file, which appears whole or not at all. Numbers read back exactly.</summary>
    /// <param name="path">A .csv or .geojson file.</param>
    /// <param name="batches">Tables with the same columns.</param>
    /// <param name="coordinateCount">How many leading columns make up a GeoJSON position, in the order x, y, z.</param>
    /// <param name="epsg">The code that labels the coordinate system of GeoJSON. Nothing is reprojected.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file untouched.</param>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void Write(
        string path, IEnumerable<Table> batches, int coordinateCount = 2, int? epsg = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(batches);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(coordinateCount, 3);
        Epsg.Check(epsg);
        Action<Stream, Batches> write = Extension(path) switch
        {
            ".csv" => (stream, source) => CsvWriter.Write(stream, source, cancellationToken),
            ".geojson" => (stream, source) => GeoJsonWriter.Write(stream, source, coordinateCount, epsg, cancellationToken),
            _ => throw new GeostatException($"Cannot write {path}: its extension names no format for a table. Use .csv or .geojson."),
        };
        AtomicFile.Write(
            path,
            stream =>
            {
                using var source = new Batches(batches, cancellationToken);
                write(stream, source);
            },
            cancellationToken);
    }

    internal static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    private static Table Parse(byte[] bytes, TableBuilder builder)
    {
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            return Workbook.Read(bytes, builder);
        }

        var text = TextDecoder.Decode(bytes, builder.Options.Encoding, out var guessed);
        var start = text.AsSpan().TrimStart();
        var table = start switch
        {
            [] => throw new BadFileException("it is empty. Give a table with a header and rows of data."),
            _ when start[0] == '{' || Extension(builder.Source) is ".geojson" or ".json" => GeoJsonPoints.Read(text, builder),
            _ when AsciiGridReader.Recognizes(text) => AsciiGridReader.Read(text, builder),
            _ => Gslib.TryRead(text, builder) ?? DelimitedText.Read(text, builder),
        };
        if (guessed)
        {
            TextDecoder.ConfirmGuess(table);
        }

        return table;
    }
}
