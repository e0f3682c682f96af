using Geostat.IO.Reading;
using Geostat.IO.Vectors;
using Geostat.IO.Writing;

namespace Geostat.IO;

/// <summary>The formats that this package adds to <see cref="TableFile"/>. <see cref="GisFormats"/> finds it by its name.</summary>
internal sealed class GisFiles : IGisFiles
{
    public Table ReadInPieces(string path, byte[] start, TableBuilder builder) =>
        VectorFile.InPieces(path, start, ShapeKind.Points, builder)?.ToPoints() ?? TableFile.WithPlaces(ParquetTable.Read(path, builder));

    public Table ReadShapefile(string path, byte[] bytes, TableBuilder builder) => VectorFile.Shapefile(path, bytes, ShapeKind.Points, builder).ToPoints();

    public Table ReadGeoJson(string text, TableBuilder builder) => GeoJson.Points(text, builder);

    public Table ReadAsciiGrid(string text, string path, TableBuilder builder) => AsciiGridReader.Read(text, path, builder);

    public Table ReadWktPoints(Table table) => WktColumn.Find(table, ShapeKind.Points)!.ToPoints();

    public void Write(string path, IEnumerable<Table> batches, int coordinateCount, int? epsg, CancellationToken cancellationToken) =>
        MapWriter.WriteTable(path, batches, coordinateCount, Georeferencing.FromEpsg(epsg), cancellationToken);

    public void Write(string path, IEnumerable<Table> batches, Survey survey, CancellationToken cancellationToken) =>
        MapWriter.WriteTable(path, batches, survey.Coordinates.Count, Georeferencing.SystemOf(survey), cancellationToken);
}
