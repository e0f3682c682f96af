using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Geostat.IO.Vectors;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Reading;

/// <summary>GeoJSON (RFC 7946), as one text or as a sequence of them (RFC 8142).</summary>
/// <remarks>NetTopologySuite's reader refuses a ring that is not closed, and numbers in quotes, which GDAL and people's scripts allow.</remarks>
internal static partial class GeoJson
{
    /// <summary>What may come before each text of a sequence.</summary>
    private const char RecordSeparator = GisFormats.RecordSeparator;

    public static Table Points(string text, TableBuilder builder)
    {
        var table = Read(text, builder).ToPoints();
        return table.With(table.Georeference! with { Yields = true });
    }

    /// <summary>The features of the text, without any Markdown fence around it.</summary>
    public static Layer Read(string text, TableBuilder builder)
    {
        var json = QuoteNonFinite(text).Replace(RecordSeparator, ' ').AsMemory().Trim();
        if (json.Span is ['`', '`', '`', ..] && json.Span.IndexOf('\n') is > 0 and var fenceEnd)
        {
            json = json[fenceEnd..].TrimEnd('`');
        }

        try
        {
            var options = new JsonReaderOptions { AllowTrailingCommas = true, AllowMultipleValues = true, CommentHandling = JsonCommentHandling.Skip };
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(json.ToString()), options);
            var roots = new List<JsonElement>();
            while (reader.Read())
            {
                roots.Add(JsonElement.ParseValue(ref reader));
            }

            var features = roots.SelectMany(Features).ToList() is [_, ..] some ? some : throw new BadFileException("it has no features. Give a file with some.");
            var systems = roots.Select(SystemOf).Distinct().ToList() is [_] one ? one : throw new BadFileException("its features differ in their crs. Export them in one system.");

            // RFC 7946 knows only degrees, and a "crs" of null says that the system is unknown.
            return new([.. features.Select(Shape)], GeoJsonProperties.Read(features, builder), systems[0])
            {
                PresumesDegrees = Member(roots[0], "crs").ValueKind != JsonValueKind.Null,
                Identifiers = ("id", features.ConvertAll(feature => GeoJsonProperties.Value(Member(feature, "id")))),
            };
        }
        catch (JsonException failure)
        {
            throw new BadFileException(
                $"it is not valid JSON at line {failure.LineNumber + 1}, byte {failure.BytePositionInLine + 1}. "
                + "Check that it is complete, and saved as UTF-8.",
                failure);
        }
        catch (InvalidOperationException failure)
        {
            throw new BadFileException("it holds an escape that is not valid text. Export the file again.", failure);
        }
    }

    /// <summary>The type in capitals, or empty.</summary>
    public static string TypeOf(JsonElement element) =>
        Member(element, "type") is { ValueKind: JsonValueKind.String } type ? type.GetString()!.Trim().ToUpperInvariant() : "";

    public static bool IsPresent(JsonElement element) => element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    /// <summary>A member, which is undefined if it is absent or the element is no object.</summary>
    public static JsonElement Member(JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.Object && element.TryGetProperty(name, out var member) ? member : default;

    /// <summary>The features of a collection, or else the one feature or geometry.</summary>
    private static List<JsonElement> Features(JsonElement root) => Member(root, "features") is { ValueKind: JsonValueKind.Array } features
        ? [.. features.EnumerateArray()]
        : TypeOf(root) is not ("" or "FEATURECOLLECTION")
            ? [root]
            : throw new BadFileException("it is not GeoJSON with features. Export a FeatureCollection.");

    /// <summary>The system that an old-style "crs" member names, if there is one.</summary>
    private static string? SystemOf(JsonElement root) =>
        Member(Member(Member(root, "crs"), "properties"), "name") is { ValueKind: JsonValueKind.String } name ? name.GetString()
        : Member(Member(Member(root, "crs"), "properties"), "code") is { ValueKind: JsonValueKind.Number } code ? $"EPSG:{code}"
        : null;

    /// <summary>The geometry of a feature, which may be a bare geometry itself.</summary>
    private static Geometry? Shape(JsonElement feature, int index) => BadFileException.Guard(
        () => $"feature {index + 1} is not a valid geometry. Check its type, and that each position is two or three numbers.",
        () => (TypeOf(feature) == "FEATURE" || IsPresent(Member(feature, "geometry")) ? Member(feature, "geometry") : feature) is var found && IsPresent(found)
            ? Shape(TypeOf(found), Member(found, TypeOf(found) == "GEOMETRYCOLLECTION" ? "geometries" : "coordinates"))
            : null);

    private static Geometry Shape(string type, JsonElement parts) => type switch
    {
        "POINT" => parts.GetArrayLength() == 0 ? Point.Empty : new Point(Position(parts)),
        "LINESTRING" => new LineString(Positions(parts)),
        "POLYGON" => Rings.InOrder(parts.EnumerateArray().Select(Positions)),
        "MULTIPOINT" or "MULTILINESTRING" or "MULTIPOLYGON" => GeometryFactory.Default.BuildGeometry(parts.EnumerateArray().Select(part => Shape(type["MULTI".Length..], part))),
        "GEOMETRYCOLLECTION" => new GeometryCollection([.. parts.EnumerateArray().Select(part => Shape(TypeOf(part), Member(part, IsPresent(Member(part, "geometries")) ? "geometries" : "coordinates")))]),
        _ => throw new FormatException(),
    };

    private static Coordinate[] Positions(JsonElement line) => [.. line.EnumerateArray().Select(Position)];

    private static Coordinate Position(JsonElement position) =>
        position.EnumerateArray().Take(3).Where((value, axis) => axis < 2 || IsPresent(value))
            .Select(value => value.ValueKind == JsonValueKind.Number ? value.GetDouble() : NumberText.Parse(value.ToString(), out _)).ToArray() is [var x, var y, .. var z] all
        && Array.TrueForAll(all, double.IsFinite)
            ? z is [var height] ? new CoordinateZ(x, y, height) : new Coordinate(x, y)
            : throw new FormatException();

    /// <summary>Python writes NaN and Infinity bare, which JSON forbids.</summary>
    private static string QuoteNonFinite(string text) =>
        text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal)
            ? StringOrNonFinite().Replace(text, match => match.Value[0] == '"' ? match.Value : $"\"{match.Value}\"")
            : text;

    [GeneratedRegex("""
        "(?>[^"\\]+|\\.)*"?|NaN|-?Infinity
        """)]
    private static partial Regex StringOrNonFinite();
}
