using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Geostat.IO.Mapping;
using Geostat.IO.Vectors;
using Geostat.Tables;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Writing;

/// <summary>A GeoJSON collection with one feature a row.</summary>
internal static class GeoJsonWriter
{
    // With the converter named, nothing is found by reflection, which a trimmed program does not have.
    private static readonly JsonSerializerOptions Json = new() { TypeInfoResolver = JsonTypeInfoResolver.Combine() };
    private static readonly JsonTypeInfo<Geometry> Shape =
        JsonMetadataServices.CreateValueInfo<Geometry>(Json, new NetTopologySuite.IO.Converters.GeoJsonConverterFactory().CreateConverter(typeof(Geometry), Json)!);

    /// <summary>The first columns are a point's position, and the rest its properties.</summary>
    public static void WritePoints(Stream stream, Batches batches, int coordinateCount, CoordinateSystem? system, CancellationToken cancellationToken)
    {
        var inDegrees = system?.IsGeographic ?? (batches.First.ColumnNames is [var first, ..] && Names.Fold(first) is "LON" or "LONG" or "LNG" or "LONGITUDE");
        Action<TextBuffer, int> PointOf(double[][] position) => (buffer, row) =>
        {
            buffer.Append("{\"type\":\"Point\",\"coordinates\":["u8);
            for (var axis = 0; axis < position.Length; axis++)
            {
                buffer.Append(axis > 0 ? ","u8 : []).Append(position[axis][row]);
            }

            buffer.Append("]}"u8);
        };
        var parts = batches.All().Select(batch =>
            (batch.WithColumns(batch.Columns.Skip(coordinateCount)), PointOf(Features.Positions(batch, coordinateCount, inDegrees))));
        Write(stream, Crs(system, inDegrees), parts, cancellationToken);
    }

    public static void WritePolygons(Stream stream, Table table, MultiPolygon[] shapes, CoordinateSystem? system, CancellationToken cancellationToken)
    {
        void Polygon(TextBuffer buffer, int row) => buffer.Append(shapes[row].IsEmpty ? "null"
            : JsonSerializer.Serialize(system?.IsGeographic == true ? DateLine.Cut(shapes[row]) : shapes[row], Shape));
        Write(stream, Crs(system, false), [(table, Polygon)], cancellationToken);
    }

    private static void Write(
        Stream stream, string crs, IEnumerable<(Table Properties, Action<TextBuffer, int> Geometry)> batches, CancellationToken cancellationToken)
    {
        new TextBuffer().Append($"{{\"type\":\"FeatureCollection\",{crs}\"features\":[").MoveTo(stream);
        var started = false;
        foreach (var (properties, geometry) in batches)
        {
            var (keys, columns) = (properties.ColumnNames.Select(name => Quote(name) + ":").ToArray(), properties.Columns.ToArray());
            void Feature(TextBuffer buffer, int row)
            {
                geometry(buffer.Append(started || row > 0 ? ",\n"u8 : "\n"u8).Append("{\"type\":\"Feature\",\"geometry\":"u8), row);
                AppendProperties(buffer, keys, columns, row);
            }

            TextBuffer.WriteRows(stream, properties.RowCount, Feature, cancellationToken);
            started |= properties.RowCount > 0;
        }

        stream.Write("\n]}\n"u8);
    }

    /// <summary>RFC 7946 knows only WGS 84. GIS programs still read the older "crs" member, where null means an unknown system.</summary>
    private static string Crs(CoordinateSystem? system, bool inDegrees) => system switch
    {
        { Epsg: 4326 } => "",
        null => inDegrees ? "" : "\"crs\":null,",
        _ => $"\"crs\":{{\"type\":\"name\",\"properties\":{{\"name\":{Quote(system.Epsg is { } code ? $"urn:ogc:def:crs:EPSG::{code}" : system.ToWkt())}}}}},",
    };

    private static void AppendProperties(TextBuffer buffer, string[] keys, Column[] columns, int row)
    {
        buffer.Append(",\"properties\":{"u8);
        for (var index = 0; index < columns.Length; index++)
        {
            var column = columns[index];
            buffer.Append(index > 0 ? ","u8 : []).Append(keys[index]);
            _ = column.IsMissing(row) ? buffer.Append("null"u8)
                : column.IsNumeric && double.IsFinite(column.Numbers![row]) ? buffer.Append(column.Numbers[row])
                : buffer.Append(Quote(column.Text?[row] ?? Column.Label(column.Numbers![row])));
        }

        buffer.Append("}}"u8);
    }

    /// <summary>Goes through UTF-8, which replaces any half of a surrogate pair.</summary>
    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(System.Text.Encoding.UTF8.GetBytes(text))}\"";
}
