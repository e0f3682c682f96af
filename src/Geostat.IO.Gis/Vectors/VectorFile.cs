using Geostat.IO.Reading;

namespace Geostat.IO.Vectors;

/// <summary>The features of the binary GIS formats.</summary>
internal static class VectorFile
{
    /// <summary>The layer of a GeoPackage or of GeoParquet, which are not read whole. It is null for any other file.</summary>
    public static Layer? InPieces(string path, byte[] start, ShapeKind kind, TableBuilder builder) =>
        GisFormats.IsGeoPackage(start) ? NotEmpty(GeoPackageReader.Read(path, start, kind, builder))
        : !GisFormats.IsParquet(start) ? null
        : ParquetTable.ReadLayer(path, builder) is { } layer ? NotEmpty(layer)
        : kind == ShapeKind.Points ? null
        : throw new BadFileException("it is Parquet with no geometry. Give polygons as GeoParquet, a GeoPackage, a shapefile or GeoJSON.");

    /// <summary>The layer of a shapefile, zipped or not.</summary>
    public static Layer Shapefile(string path, byte[] bytes, ShapeKind kind, TableBuilder builder) =>
        NotEmpty(Zip.Recognizes(bytes) ? ShapefileReader.ReadZipped(bytes, kind, builder) : ShapefileReader.Read(path, bytes, builder));

    private static Layer NotEmpty(Layer layer) => layer.Shapes.Length > 0 ? layer : throw new BadFileException("it has no features. Give a file with some.");
}
