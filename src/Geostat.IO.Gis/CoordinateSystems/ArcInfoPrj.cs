using System.Globalization;
using static Geostat.IO.CoordinateSystems.Parameter;

namespace Geostat.IO.CoordinateSystems;

/// <summary>The .prj of ArcInfo: lines of a keyword and its value, and then the projection's parameters. Faults are <see cref="FormatException"/>s.</summary>
internal static class ArcInfoPrj
{
    public static bool Recognizes(string text) => text.StartsWith("Projection", StringComparison.OrdinalIgnoreCase) && text[10..] is [' ' or '\t', ..];

    /// <summary>The same system in well-known text.</summary>
    public static string ToWkt(string text)
    {
        var lines = text.ToUpperInvariant().Split('\r', '\n').Select(line => line.Split("/*")[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)).Where(line => line is not []).ToList();
        string? Entry(string keyword) => lines.Find(line => line[0] == keyword) is [_, var value, ..] ? value : null;
        var under = EpsgTable.SystemOf((Entry("DATUM") ?? Entry("SPHEROID")) switch
        {
            "WGS84" or "WGE" => 4326,
            "NAD83" or "NAR_C" => 4269,
            "NAD27" or "NAS_C" => 4267,
            "WGS72" => 4322,
            "ED50" or "EUR" or "EUR_M" => 4230,
            "GDA94" => 4283,
            "GRS80" or "GRS1980" => 4019,
            "CLARKE1866" => 4008,
            var other => throw new FormatException(other is null ? "it names no datum" : $"its datum or spheroid, {other}, is not known"),
        })!;
        var (method, unit) = (Entry("PROJECTION"), Entry("UNITS"));
        if (method == "GEOGRAPHIC" && unit is (null or "DD"))
        {
            return WktWriter.Write(under, esri: false);
        }

        // Angles are degrees, minutes and seconds, and the false origin is in metres. The shifts are in the map's own unit.
        var length = unit switch { "METERS" or null => Unit.Metre, "FEET" => Unit.SurveyFoot, _ => new("unit", 1 / Number(unit)) };
        double[] values = [.. lines.SkipWhile(line => line[0] != "PARAMETERS").Skip(1).Select(parts =>
            (parts[0][0] == '-' ? -1 : 1) * parts.Select((part, place) => Math.Abs(Number(part)) / Math.Pow(60, place)).Sum())];
        Projection Listed(string name, params Parameter[] order) => values.Length == order.Length + 2
            ? new(name, order.Append(FalseEasting).Append(FalseNorthing).Zip(values).ToDictionary(), under.Datum.Ellipsoid)
            : throw new FormatException($"its projection {method} needs {order.Length + 2} parameters");
        var projection = method switch
        {
            "UTM" when Number(Entry("ZONE")) is var zone && Math.Abs(zone) is >= 1 and <= 60 => EpsgTable.SystemOf((zone > 0 ? 32600 : 32700) + (int)Math.Abs(zone))!.Projection,
            "STATEPLANE" when Entry("FIPSZONE") is { } zone => EpsgTable.SystemsOn(under.Datum.Code!.Value)
                .FirstOrDefault(system => system.IsSupported && system.EsriName?.Contains($"_FIPS_{zone.PadLeft(4, '0')}", StringComparison.Ordinal) == true)?.Projection,
            "TRANSVERSE" => Listed("Transverse_Mercator", Scale, Longitude, Latitude),
            "ALBERS" => Listed("Albers", Parallel1, Parallel2, Longitude, Latitude),
            "LAMBERT" => Listed("Lambert_Conformal_Conic", Parallel1, Parallel2, Longitude, Latitude),
            "POLAR" => Listed("Polar_Stereographic", Longitude, Latitude),
            "MERCATOR" => Listed("Mercator", Longitude, Parallel1),
            _ => null,
        } ?? throw new FormatException($"its projection {method} is not one that is read in this form");
        var shifted = projection.Shifted(Number(Entry("XSHIFT") ?? "0") * length.Size, Number(Entry("YSHIFT") ?? "0") * length.Size);
        return WktWriter.Write(new(method!, under.Datum, length, shifted) { Base = under }, esri: false);
    }

    private static double Number(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : throw new FormatException($"'{text}' is not a number");
}
