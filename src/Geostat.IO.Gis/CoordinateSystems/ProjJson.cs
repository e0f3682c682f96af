using System.Text.Json;
using static Geostat.IO.CoordinateSystems.WktWriter;
using static Geostat.IO.Reading.GeoJson;

namespace Geostat.IO.CoordinateSystems;

/// <summary>PROJJSON, in which GeoParquet states its system. It is WKT 2 in other brackets, and is turned into that.</summary>
internal static class ProjJson
{
    /// <summary>The system's code if it is one that is known, and else its well-known text.</summary>
    public static string Text(JsonElement crs) =>
        $"{Member(Member(crs, "id"), "authority")}:{Member(Member(crs, "id"), "code")}" is var code && Vectors.DeclaredSystem.TryParse(code) is not null ? code : Wkt(crs, null);

    private static string Wkt(JsonElement crs, string? shift) => TypeOf(crs) switch
    {
        "COMPOUNDCRS" => Wkt(Member(crs, "components")[0], shift),
        "BOUNDCRS" => Wkt(Member(crs, "source_crs"), Shift(crs) ?? shift),
        "PROJECTEDCRS" => Node("PROJCRS", Name(crs),
        [
            Geographic("BASEGEOGCRS", Member(crs, "base_crs"), shift),
            Node("CONVERSION", "",
            [
                Node("METHOD", Name(Member(Member(crs, "conversion"), "method"))),
                .. Items(Member(crs, "conversion"), "parameters").Select(each => Node("PARAMETER", Name(each), $"{Member(each, "value")}", Unit(each))),
            ]),
            .. Axes(crs),
        ]),
        "GEOGRAPHICCRS" => Geographic("GEOGCRS", crs, shift),
        "ENGINEERINGCRS" => Node("ENGCRS", Name(crs)),
        var other => Node(other, Name(crs)),
    };

    private static string Geographic(string keyword, JsonElement crs, string? shift)
    {
        var datum = IsPresent(Member(crs, "datum")) ? Member(crs, "datum") : Member(crs, "datum_ensemble");
        var (figure, meridian) = (Member(datum, "ellipsoid"), Member(datum, "prime_meridian"));
        var (major, minor) = (Measure(figure, "semi_major_axis") ?? Measure(figure, "radius") ?? 0, Measure(figure, "semi_minor_axis"));
        var flattening = Measure(figure, "inverse_flattening") ?? (minor < major ? major / (major - minor.Value) : 0);
        var longitude = Member(meridian, "longitude");
        return Node(keyword, Name(crs),
        [
            Node("DATUM", Name(datum), Node("ELLIPSOID", Name(figure), Number(major), Number(flattening)), shift),
            IsPresent(longitude) ? Node("PRIMEM", Name(meridian), $"{(IsPresent(Member(longitude, "value")) ? Member(longitude, "value") : longitude)}", Unit(longitude)) : null,
            .. Axes(crs),
        ]);
    }

    /// <summary>A shift to WGS 84 of three or seven numbers, in metres, seconds of arc and parts per million.</summary>
    private static string? Shift(JsonElement bound)
    {
        var (shift, isToWgs84) = (Member(bound, "transformation"), $"{Member(Member(Member(bound, "target_crs"), "id"), "code")}" == "4326");
        var sign = Name(Member(shift, "method")).StartsWith("Coordinate Frame", StringComparison.OrdinalIgnoreCase) ? -1 : 1;
        var values = Items(shift, "parameters").Select(each => Member(each, "value")).Where(value => value.ValueKind == JsonValueKind.Number)
            .Select((value, index) => Number((index is >= 3 and < 6 ? sign : 1) * value.GetDouble())).ToList();
        return isToWgs84 && values.Count is (3 or 7) ? $"TOWGS84[{string.Join(',', values)}]" : null;
    }

    private static IEnumerable<string> Axes(JsonElement crs) =>
        Items(Member(crs, "coordinate_system"), "axis").Select(axis => Node("AXIS", Name(axis), $"{Member(axis, "direction")}", Unit(axis)));

    /// <summary>The usual three units have only a name.</summary>
    private static string? Unit(JsonElement owner) => Member(owner, "unit") is var unit && !IsPresent(unit) ? null
        : unit.ValueKind == JsonValueKind.Object ? Node("UNIT", Name(unit), $"{Member(unit, "conversion_factor")}")
        : Node("UNIT", $"{unit}", Number($"{unit}" == "degree" ? Math.PI / 180 : 1));

    /// <summary>A plain number, or a value times the size of its unit.</summary>
    private static double? Measure(JsonElement owner, string name) => Member(owner, name) is var found && !IsPresent(found) ? null
        : found.ValueKind == JsonValueKind.Number ? found.GetDouble()
        : Measure(found, "value") * (Measure(Member(found, "unit"), "conversion_factor") ?? 1);

    private static string Name(JsonElement element) => $"{Member(element, "name")}";

    private static List<JsonElement> Items(JsonElement owner, string name) => Member(owner, name) is { ValueKind: JsonValueKind.Array } items ? [.. items.EnumerateArray()] : [];
}
