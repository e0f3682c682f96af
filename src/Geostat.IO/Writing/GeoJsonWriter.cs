using System.Text.Json;
using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>A GeoJSON collection with one point a row. The first columns are its position and the rest its properties.</summary>
internal static class GeoJsonWriter
{
    public static void Write(Stream stream, Batches batches, int coordinateCount, int? epsg, CancellationToken cancellationToken)
    {
        var names = batches.First.ColumnNames;
        if (coordinateCount < 2 || names.Count < coordinateCount)
        {
            throw new GeostatException("GeoJSON points need two or three coordinate columns. Write a .csv file instead.");
        }

        var keys = names.Select(name => Quote(name) + ":").ToArray();
        new TextBuffer().Append($"{{\"type\":\"FeatureCollection\",{Crs(epsg, names[0])}\"features\":[").MoveTo(stream);
        var (started, inDegrees) = (false, epsg is { } code ? Epsg.IsGeographic(code) : IsLongitude(names[0]));
        foreach (var batch in batches.All())
        {
            var position = names.Take(coordinateCount).Select(name => Coordinates(batch, name)).ToArray();
            position[0] = inDegrees ? Array.ConvertAll(position[0], WithinHalfATurn) : position[0];
            Column[] columns = [.. batch.Columns];
            TextBuffer.WriteRows(
                stream,
                batch.RowCount,
                (buffer, row) => AppendFeature(buffer.Append(started || row > 0 ? ",\n"u8 : "\n"u8), position, keys, columns, row),
                cancellationToken);
            started |= batch.RowCount > 0;
        }

        stream.Write("\n]}\n"u8);
    }

    /// <summary>RFC 7946 knows only WGS 84. GIS programs still read the older "crs" member, where null means an unknown system.</summary>
    private static string Crs(int? epsg, string firstAxis) => epsg switch
    {
        4326 => "",
        null => IsLongitude(firstAxis) ? "" : "\"crs\":null,",
        _ => $"\"crs\":{{\"type\":\"name\",\"properties\":{{\"name\":\"urn:ogc:def:crs:EPSG::{epsg}\"}}}},",
    };

    private static bool IsLongitude(string name) => Names.Fold(name) is "LON" or "LONG" or "LNG" or "LONGITUDE";

    /// <summary>A grid across the date line runs on past 180, which GeoJSON does not allow.</summary>
    private static double WithinHalfATurn(double longitude) => Math.Abs(longitude) > 180 ? Math.IEEERemainder(longitude, 360) : longitude;

    private static double[] Coordinates(Table batch, string name)
    {
        var values = batch.NumbersArray(name);
        var row = Array.FindIndex(values, value => !double.IsFinite(value));
        return row < 0
            ? values
            : throw new GeostatException(
                $"Row {batch.RowNumber(row)} has no {Names.Quote(name)}, which a GeoJSON point needs. Fill it in or remove the row.");
    }

    private static void AppendFeature(TextBuffer buffer, double[][] position, string[] keys, Column[] columns, int row)
    {
        buffer.Append("{\"type\":\"Feature\",\"geometry\":{\"type\":\"Point\",\"coordinates\":["u8);
        for (var axis = 0; axis < position.Length; axis++)
        {
            buffer.Append(axis > 0 ? ","u8 : []).Append(position[axis][row]);
        }

        buffer.Append("]},\"properties\":{"u8);
        for (var index = position.Length; index < columns.Length; index++)
        {
            var column = columns[index];
            buffer.Append(index > position.Length ? ","u8 : []).Append(keys[index]);
            _ = column.IsMissing(row) ? buffer.Append("null"u8)
                : column.IsNumeric && double.IsFinite(column.Numbers![row]) ? buffer.Append(column.Numbers[row])
                : buffer.Append(Quote(column.Text?[row] ?? Column.Label(column.Numbers![row])));
        }

        buffer.Append("}}"u8);
    }

    /// <summary>Goes through UTF-8, which replaces any half of a surrogate pair.</summary>
    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(System.Text.Encoding.UTF8.GetBytes(text))}\"";
}
