using System.Text.Json;
using System.Text.RegularExpressions;

namespace Geostat.IO.Reading;

/// <summary>What points and polygons share of GeoJSON (RFC 7946).</summary>
internal static partial class GeoJson
{
    /// <summary>Parses the text, without any Markdown fence around it, and hands its root to the reader.</summary>
    public static T Read<T>(string text, Func<JsonElement, T> read)
    {
        var json = QuoteNonFinite(text).AsMemory().Trim();
        if (json.Span is ['`', '`', '`', ..] && json.Span.IndexOf('\n') is > 0 and var fenceEnd)
        {
            json = json[fenceEnd..].TrimEnd('`');
        }

        try
        {
            using var document = JsonDocument.Parse(json, new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            return read(document.RootElement);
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

    /// <summary>The features of a collection, or else the one feature or geometry.</summary>
    public static List<JsonElement> Features(JsonElement root) => Member(root, "features") is { ValueKind: JsonValueKind.Array } features
        ? [.. features.EnumerateArray()]
        : TypeOf(root) is not ("" or "FEATURECOLLECTION")
            ? [root]
            : throw new BadFileException("it is not GeoJSON with features. Export a FeatureCollection.");

    /// <summary>The geometry of a feature, or the element itself if it is a bare geometry.</summary>
    public static JsonElement Geometry(JsonElement feature) =>
        TypeOf(feature) == "FEATURE" || IsPresent(Member(feature, "geometry")) ? Member(feature, "geometry") : feature;

    /// <summary>The system that an old-style "crs" member names, if there is one.</summary>
    public static string? SystemOf(JsonElement root) =>
        Member(Member(Member(root, "crs"), "properties"), "name") is { ValueKind: JsonValueKind.String } name ? name.GetString()
        : Member(Member(Member(root, "crs"), "properties"), "code") is { ValueKind: JsonValueKind.Number } code ? $"EPSG:{code}"
        : null;

    /// <summary>RFC 7946 knows only degrees, and a "crs" of null says that the system is unknown.</summary>
    public static bool PresumesDegrees(JsonElement root) => Member(root, "crs").ValueKind != JsonValueKind.Null;

    /// <summary>The type in capitals, or empty.</summary>
    public static string TypeOf(JsonElement element) =>
        Member(element, "type") is { ValueKind: JsonValueKind.String } type ? type.GetString()!.Trim().ToUpperInvariant() : "";

    public static bool IsPresent(JsonElement element) => element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    /// <summary>A member, which is undefined if it is absent or the element is no object.</summary>
    public static JsonElement Member(JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.Object && element.TryGetProperty(name, out var member) ? member : default;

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
