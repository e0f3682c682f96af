using System.Text.Json;
using Geostat.IO.Reading;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace Geostat.IO.Vectors;

/// <summary>GeoJSON geometries of any type, with their properties.</summary>
internal static class GeoJsonShapes
{
    public static JsonSerializerOptions Json { get; } = new()
    {
        Converters = { new GeoJsonConverterFactory() },
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
    };

    public static Layer Read(JsonElement root, TableBuilder builder)
    {
        var (features, fields) = (GeoJson.Features(root), new OrderedDictionary<string, List<object?>>());
        foreach (var (row, feature) in features.Index())
        {
            if (GeoJson.Member(feature, "properties") is { ValueKind: JsonValueKind.Object } properties)
            {
                foreach (var property in properties.EnumerateObject())
                {
                    if (!fields.TryGetValue(property.Name, out var values))
                    {
                        TableBuilder.CheckSize(features.Count, fields.Count + 1);
                        fields[property.Name] = values = [.. new object?[features.Count]];
                    }

                    values[row] = Value(property.Value);
                }
            }
        }

        var attributes = Layer.Typed(fields.Select(field => (field.Key, field.Value)), [.. Enumerable.Range(1, features.Count)], builder);
        return new([.. features.Select(GeoJson.Geometry).Select(Shape)], attributes, GeoJson.SystemOf(root));
    }

    private static Geometry? Shape(JsonElement geometry, int feature) => BadFileException.Guard(
        () => $"feature {feature + 1} is not a valid geometry. A ring needs four or more positions of plain numbers, with the last equal to the first.",
        () => GeoJson.IsPresent(geometry) ? geometry.Deserialize<Geometry>(Json) : null);

    private static object? Value(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => value.TryGetInt64(out var whole) ? whole : (object)value.GetDouble(),
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
        _ => value.ToString() is not "NaN" and var text ? text : null,
    };
}
