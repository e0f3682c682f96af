using System.Text.Json;
using Geostat.IO.Vectors;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>The properties of GeoJSON features as a table. A row's number is its feature's place in the file.</summary>
internal static class GeoJsonProperties
{
    public static Table Read(List<JsonElement> features, TableBuilder builder)
    {
        var fields = new OrderedDictionary<string, List<object?>>();
        foreach (var (row, feature) in features.Index())
        {
            if (GeoJson.Member(feature, "properties") is { ValueKind: JsonValueKind.Object } properties)
            {
                foreach (var property in properties.EnumerateObject())
                {
                    var name = CellText.Clean(property.Name.AsSpan().Trim());
                    if (!fields.TryGetValue(name, out var values))
                    {
                        TableBuilder.CheckSize(features.Count, fields.Count + 1);
                        fields[name] = values = [.. new object?[features.Count]];
                    }

                    values[row] = Value(property.Value);
                }
            }
        }

        var table = Layer.Typed(fields.Select(field => (field.Key, field.Value)), [.. Enumerable.Range(1, features.Count)], builder);
        return builder.IsForPolygons ? table : table.WithColumns(table.Columns.Zip(fields.Values, (column, values) => AsCells(column, values, builder)));
    }

    public static object? Value(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => value.TryGetInt64(out var whole) ? whole : (object)value.GetDouble(),
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
        _ => value.ToString() is not ("" or "NaN") and var text ? text : null,
    };

    /// <summary>Text in GeoJSON has often come from a table, so it is read as a table's cells are. Strings of digits alone are codes, and stay text.</summary>
    private static Column AsCells(Column typed, List<object?> values, TableBuilder builder)
    {
        if (!values.Exists(value => value is string))
        {
            return typed;
        }

        // Numbers fill the first column, so that a feature without the property keeps its row.
        var sheet = new Sheet();
        foreach (var (row, value) in values.Index())
        {
            sheet.AddNumber(row + 1);
            if (value is long or double)
            {
                sheet.AddNumber(value as double? ?? (long)value);
            }
            else
            {
                sheet.AddText(value is bool ? typed.Labels[row] : (string?)value);
            }

            sheet.EndRow(row + 1);
        }

        var read = builder.Build(sheet, ["feature", typed.Name]).Columns[1];
        string?[] codes = [.. values.Select((value, row) => read.IsMissing(row) ? null : (value as string ?? ".").Trim())];
        return read.IsNumeric && Array.TrueForAll(codes, code => code is null || code.All(char.IsAsciiDigit)) && codes.Any(code => code is not null) ? new(typed.Name, null, codes) : read;
    }
}
