using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;
using Geostat.IO.Reading;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Esri;
using NetTopologySuite.IO.Esri.Dbf;
using NetTopologySuite.IO.Esri.Shapefiles.Readers;
using NetTopologySuite.IO.Esri.Shp;

namespace Geostat.IO.Vectors;

/// <summary>ESRI shapefiles, as several files of one name or in a zip.</summary>
internal static class ShapefileReader
{
    private const string UnreadableField = "its .dbf has a field that cannot be read. Convert it with 'ogr2ogr out.gpkg FILE.shp'.";

    public static bool Recognizes(ReadOnlySpan<byte> bytes) => bytes is [0, 0, 0x27, 0x0A, ..];

    public static Layer Read(string path, byte[] shp, TableBuilder builder) =>
        Read(shp, extension => DeclaredSystem.Sidecar(path, extension) is { } part ? FileErrors.ReadAllBytes(part) : null, builder);

    /// <summary>The shapefile in a zip, or null if it has none. Nothing is unpacked to disk.</summary>
    public static Layer? ReadZipped(ZipArchive zip, ShapeKind kind, TableBuilder builder)
    {
        // macOS adds a hidden twin of each file.
        var entries = zip.Entries.Where(entry => !entry.Name.StartsWith("._", StringComparison.Ordinal)).ToList();
        var layers = entries.FindAll(entry => TableFile.Extension(entry.Name) == ".shp");
        if (layers.Count == 0)
        {
            return null;
        }

        // Files of one name in several folders are told apart by their paths.
        string NameOf(ZipArchiveEntry layer) => Path.ChangeExtension(layers.Count(other => other.Name == layer.Name) > 1 ? layer.FullName : layer.Name, null);
        var shp = Layer.Choose(layers, NameOf, layer => ShapefileLayout.KindOf(Zip.Start(layer, ShapefileLayout.HeaderBytes)) == kind, kind, builder.Options.Layer);
        byte[]? Part(string extension) =>
            entries.Find(entry => entry.FullName.Equals(Path.ChangeExtension(shp.FullName, extension), StringComparison.OrdinalIgnoreCase)) is { } part
                ? Zip.Unpack(part)
                : null;
        return Read(Zip.Unpack(shp), Part, builder);
    }

    private static Layer Read(byte[] shp, Func<string, byte[]?> part, TableBuilder builder)
    {
        string? Text(string extension) => part(extension) is { } bytes ? TextDecoder.Decode(bytes, null, out _).Trim() : null;
        var (count, dbf) = (ShapefileLayout.CountShapes(shp), part(".dbf"));
        if (dbf is null && ShapefileLayout.KindOf(shp) == ShapeKind.Points)
        {
            throw new BadFileException("its attributes are missing. Put the .dbf file of the same name beside it.");
        }

        if (dbf is not null && ShapefileLayout.CountRows(dbf) is var rows && rows != count)
        {
            throw new BadFileException($"it has {count} shapes, but its .dbf has {rows} rows. Check that the files belong together, and export them again.");
        }

        var shapes = BadFileException.Guard("one of its shapes is damaged. Export the file again.", () => Shapes(shp, count));
        var attributes = dbf is null ? Layer.Typed([], [.. Enumerable.Range(1, count)], builder) : Attributes(dbf, Text(".cpg"), builder);
        return new([.. Enumerable.Range(0, attributes.RowCount).Select(row => shapes[attributes.RowNumber(row) - 1])], attributes, Text(".prj"));
    }

    private static List<Geometry> Shapes(byte[] shp, int count)
    {
        using var reader = Shp.OpenRead(new MemoryStream(shp), new ShapefileReaderOptions { GeometryBuilderMode = GeometryBuilderMode.IgnoreInvalidShapes });
        var shapes = new List<Geometry>(count);
        while (reader.Read())
        {
            shapes.Add(reader.Geometry);
        }

        return shapes.Count == count ? shapes : throw new InvalidDataException();
    }

    /// <summary>The rows that are not marked as deleted, numbered by their place in the file.</summary>
    private static Table Attributes(byte[] dbf, string? codePage, TableBuilder builder)
    {
        var stated = builder.Options.Encoding ?? (codePage is { Length: > 0 } ? CodePageName(codePage) : null);
        var isGuess = stated is null && !IsUtf8(dbf);
        var encoding = stated is not null ? TextDecoder.Named(stated) : isGuess ? Legacy(dbf) : Encoding.UTF8;
        var table = BadFileException.Guard(UnreadableField, () =>
        {
            using var reader = new DbfReader(new MemoryStream(dbf), encoding);
            var (fields, rows) = (reader.Fields.Select(field => (field.Name, Values: new List<object?>())).ToList(), new List<int>());
            for (var row = 1; reader.Read(out bool deleted); row++)
            {
                for (var index = 0; !deleted && index < fields.Count; index++)
                {
                    fields[index].Values.Add(Value(reader.Fields[index].Value));
                }

                rows.AddRange(deleted ? [] : [row]);
            }

            return Layer.Typed(fields, [.. rows], builder);
        });
        if (isGuess && encoding.CodePage == TextDecoder.Western)
        {
            TextDecoder.ConfirmGuess(table);
        }

        return table;
    }

    /// <summary>A decimal goes by way of its text, as a cast would not give the nearest double.</summary>
    private static object? Value(object? field) => field switch
    {
        int whole => (long)whole,
        decimal number => double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
        _ => field,
    };

    /// <summary>ESRI writes "ANSI 1252", "OEM 866", and "88591" for ISO 8859-1.</summary>
    private static string CodePageName(string text) =>
        text.Split(' ')[^1] is ['8', '8', '5', '9', .. var part] ? $"iso-8859-{part.TrimStart('-')}" : text.Split(' ')[^1];

    /// <summary>A writer may have cut the last letter of a field in two, so this asks only that most such letters are whole.</summary>
    private static bool IsUtf8(byte[] dbf)
    {
        var rows = dbf.AsSpan(ShapefileLayout.FirstRow(dbf));
        return Utf8.IsValid(rows) || (Encoding.UTF8.GetString(rows) is var text && 2 * text.AsSpan().Count('\uFFFD') < text.Count(letter => letter > 127));
    }

    /// <summary>The code page that the .dbf's language byte names, or else Windows-1252.</summary>
    private static Encoding Legacy(byte[] dbf)
    {
        const int languageByte = 29, ansi = 0x57;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = dbf[languageByte] is 0 or ansi ? null : BadFileException.Guard(UnreadableField, () => new DbfReader(new MemoryStream(dbf)));
        return reader?.Encoding is { IsSingleByte: true } or { CodePage: >= 932 and <= 950 } ? reader.Encoding : Encoding.GetEncoding(TextDecoder.Western);
    }
}
