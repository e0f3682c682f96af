using System.Text.Json;
using Geostat.Tables;

namespace Geostat.Serialization;

/// <summary>A table as an array with an object for each row. A missing entry is null.</summary>
internal static class TableJson
{
    public static void Write(Utf8JsonWriter writer, Table table)
    {
        var columns = table.UsableColumns();
        writer.WriteStartArray();
        for (var row = 0; row < table.RowCount; row++)
        {
            writer.WriteStartObject();
            foreach (var column in columns)
            {
                if (column.Text is null && double.IsFinite(column.Numbers![row]))
                {
                    writer.WriteNumber(column.Name, column.Numbers[row]);
                }
                else
                {
                    writer.WriteString(column.Name, column.IsMissing(row) ? null : column.Labels[row]);
                }
            }

            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    public static Table Read(JsonElement json) => json.ValueKind == JsonValueKind.Array && json.EnumerateArray().All(row => row.ValueKind == JsonValueKind.Object)
        ? Table.FromNamedValues(json.EnumerateArray().Select(row => row.EnumerateObject().Select(entry => KeyValuePair.Create(entry.Name, Value(entry)))))
        : throw new JsonException("""A table is an array with an object for each row, such as [{"x": 1, "y": 2}].""");

    private static object? Value(JsonProperty entry) => entry.Value.ValueKind switch
    {
        JsonValueKind.Null => null,
        JsonValueKind.Number => entry.Value.TryGetInt64(out var whole) ? whole : (object)entry.Value.GetDouble(),
        JsonValueKind.String => entry.Value.GetString(),
        JsonValueKind.True or JsonValueKind.False => entry.Value.GetBoolean(),
        _ => throw new JsonException($"{Names.Quote(entry.Name)} holds an array or an object. Give a number, text, a Boolean or null."),
    };
}
