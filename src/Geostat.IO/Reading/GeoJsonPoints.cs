using System.Text.Json;
using Geostat.IO.Vectors;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>GeoJSON points as a table: the coordinates, then the properties. A row's number is its feature's.</summary>
internal static class GeoJsonPoints
{
    public static Table Read(string text, TableBuilder builder) => GeoJson.Read(text, root => Read(root, builder));

    private static Table Read(JsonElement root, TableBuilder builder)
    {
        var features = GeoJson.Features(root);
        if (features.Count == 0)
        {
            throw new BadFileException("it has no features. Give a file with points.");
        }

        var points = features.Select((feature, index) => Position(GeoJson.Geometry(feature), index + 1)).ToList();
        var axes = Enumerable.Range(0, points.Exists(point => point.Length > 2) ? 3 : 2)
            .Select(axis => points.Select(point => axis < point.Length ? point[axis] : double.NaN).ToArray());
        var properties = new Table([.. Properties(features, builder)], features.Count, null, builder.Source);
        var table = PointTable.Of([.. axes], properties, GeoJson.SystemOf(root), GeoJson.PresumesDegrees(root));
        return table.With(table.Georeference! with { Yields = true });
    }

    private static double[] Position(JsonElement geometry, int feature)
    {
        if (!GeoJson.IsPresent(geometry))
        {
            return [];
        }

        var (type, position) = (GeoJson.TypeOf(geometry), GeoJson.Member(geometry, "coordinates"));
        if (type == "MULTIPOINT" && position.ValueKind == JsonValueKind.Array && position.GetArrayLength() == 1)
        {
            (type, position) = ("POINT", position[0]);
        }

        if (type != "POINT")
        {
            throw new BadFileException(
                $"feature {feature} is not a single point (its type is {Names.Quote(GeoJson.Member(geometry, "type").ToString())}). "
                + "Export points, such as centroids.");
        }

        double[] values = position.ValueKind == JsonValueKind.Array ? [.. position.EnumerateArray().Select(Coordinate)] : [double.NaN];
        return values.Length != 1 && Array.TrueForAll(values, double.IsFinite)
            ? values
            : throw new BadFileException($"the coordinates of feature {feature} are not two or three numbers. Correct or remove it.");
    }

    private static double Coordinate(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number ? value.GetDouble() : NumberText.Parse(value.ToString(), out _);

    private static IEnumerable<Column> Properties(List<JsonElement> features, TableBuilder builder)
    {
        // Feature numbers fill the first column, so that a feature with no properties keeps its row.
        var (sheet, indices, row) = (new Sheet(), new OrderedDictionary<string, int>(), new List<JsonElement>());
        for (var index = 0; index < features.Count; index++)
        {
            row.Clear();
            if (GeoJson.Member(features[index], "properties") is { ValueKind: JsonValueKind.Object } properties)
            {
                foreach (var property in properties.EnumerateObject())
                {
                    var name = CellText.Clean(property.Name.AsSpan().Trim());
                    indices.TryAdd(name, indices.Count);
                    row.AddRange(Enumerable.Repeat(default(JsonElement), indices.Count - row.Count));
                    row[indices[name]] = property.Value;
                }
            }

            TableBuilder.CheckSize(features.Count, indices.Count);
            sheet.AddNumber(index + 1);
            row.ForEach(value => Add(sheet, value));
            sheet.EndRow(index + 1);
        }

        return builder.Build(sheet, ["feature", .. indices.Keys]).Columns.Skip(1);
    }

    private static void Add(Sheet sheet, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Number)
        {
            sheet.AddNumber(value.GetDouble());
        }
        else
        {
            sheet.AddText(value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.ToString().ToUpperInvariant() : value.ToString());
        }
    }
}
