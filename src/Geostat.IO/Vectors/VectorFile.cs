using Geostat.IO.Reading;

namespace Geostat.IO.Vectors;

/// <summary>Tells the binary GIS formats from other files by their content.</summary>
internal static class VectorFile
{
    /// <summary>Reads a shapefile, zipped or not, a GeoPackage or GeoParquet with one function, and any other file with the other.</summary>
    /// <remarks>Before another file is read whole, <c>inPieces</c> is given its first bytes, and may read it in its own way.</remarks>
    /// <exception cref="GeostatException">The file cannot be read, or is in a format that is not.</exception>
    public static T Read<T>(string path, ShapeKind kind, TableBuilder builder, Func<Layer, T> fromLayer, Func<byte[], T> fromOther, Func<byte[], T?>? inPieces = null)
        where T : class =>
        BadFileException.Naming(path, () =>
        {
            T From(Layer layer) => layer.Shapes.Length > 0 ? fromLayer(layer) : throw new BadFileException("it has no features. Give a file with some.");
            if (TableFile.Extension(Path.TrimEndingDirectorySeparator(path)) == ".gdb" && Directory.Exists(path))
            {
                throw new BadFileException(ForeignFormats.Vector("a file geodatabase", path));
            }

            var start = FileErrors.Start(path, ForeignFormats.SampledBytes);
            ForeignFormats.Refuse(path, start);
            ForeignFormats.RefuseTiff(path, start);
            if (GeoPackageFile.Recognizes(start))
            {
                return From(GeoPackageReader.Read(path, start, kind, builder));
            }

            if (ParquetTable.Recognizes(start) && (ParquetTable.ReadLayer(path, builder) ?? (kind == ShapeKind.Points ? null : throw NoGeometry())) is { } features)
            {
                return From(features);
            }

            if (!ShapefileReader.Recognizes(start) && inPieces?.Invoke(start) is { } read)
            {
                return read;
            }

            var bytes = FileErrors.ReadAllBytes(path);
            var layer = ShapefileReader.Recognizes(bytes) ? ShapefileReader.Read(path, bytes, builder)
                : Zip.Recognizes(bytes) ? Zipped(path, bytes, kind, builder)
                : null;
            return layer is null ? fromOther(bytes) : From(layer);
        });

    private static BadFileException NoGeometry() => new("it is Parquet with no geometry. Give polygons as GeoParquet, a GeoPackage, a shapefile or GeoJSON.");

    private static Layer? Zipped(string path, byte[] bytes, ShapeKind kind, TableBuilder builder)
    {
        using var zip = Zip.Open(bytes);
        var layer = ShapefileReader.ReadZipped(zip, kind, builder);
        if (layer is null)
        {
            ForeignFormats.RefuseZip(path, zip);
        }

        return layer;
    }
}
