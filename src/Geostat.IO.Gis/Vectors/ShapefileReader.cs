using System.IO.Compression;
using Geostat.IO.Reading;

namespace Geostat.IO.Vectors;

/// <summary>ESRI shapefiles, as several files of one name or in a zip.</summary>
internal static class ShapefileReader
{
    public static Layer Read(string path, byte[] shp, TableBuilder builder) =>
        Read(shp, extension => Companions.Find(path, extension) is { } part ? FileErrors.ReadAllBytes(part) : null, builder);

    /// <summary>The shapefile in a zip. Nothing is unpacked to disk.</summary>
    public static Layer ReadZipped(byte[] bytes, ShapeKind kind, TableBuilder builder)
    {
        using var zip = Zip.Open(bytes);
        var entries = Zip.Files(zip);
        var layers = entries.FindAll(entry => TableFile.Extension(entry.Name) == ".shp");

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
        var (shapes, dbf) = (ShapefileLayout.Shapes(shp, part(".shx")), part(".dbf") is { } table ? new DbaseTable(table) : null);
        if (dbf is null && ShapefileLayout.KindOf(shp) == ShapeKind.Points)
        {
            throw new BadFileException("its attributes are missing. Put the .dbf file of the same name beside it.");
        }

        if (dbf is not null && dbf.RowCount != shapes.Count)
        {
            throw new BadFileException($"it has {shapes.Count} shapes, but its .dbf has {dbf.RowCount} rows. Check that the files belong together, and export them again.");
        }

        var attributes = dbf is null ? Layer.Typed([], [.. Enumerable.Range(1, shapes.Count)], builder) : dbf.Read(Text(".cpg"), builder);
        return new([.. Enumerable.Range(0, attributes.RowCount).Select(row => shapes[attributes.RowNumber(row) - 1])], attributes, Text(".prj"));
    }
}
