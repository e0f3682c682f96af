using Geostat.IO.Reading;
using Geostat.Tables;

namespace Geostat.IO.Vectors;

/// <summary>What a file says of its coordinate system, set against its coordinates.</summary>
internal static class DeclaredSystem
{
    /// <summary>The text of the .prj beside a file, if there is one.</summary>
    public static string? Beside(string path) => Companions.Find(path, ".prj") is { } prj ? In(prj) : null;

    public static string In(string prj) => BadFileException.Naming(prj, bytes => TextDecoder.Decode(bytes, null, out _));

    /// <summary>The system in its usual spelling. One that cannot be read is kept as it is, and refused where it is needed.</summary>
    public static (Georeference Place, string[] Warnings) Of(string? declared, bool presumesDegrees, bool fitsDegrees, string? file)
    {
        var text = declared?.Trim() is { Length: > 0 } given && !IsLocal(given) ? given : null;
        var system = TryParse(text);
        if (system is { IsGeographic: true } && !fitsDegrees)
        {
            return (new("x", "y", null, false),
                [$"{file} is labelled {system.Label}, but its coordinates are too large to be degrees, so the label is not used. State the true system (SurveyOptions.System)."]);
        }

        var isGeographic = system?.IsGeographic ?? (text is null && presumesDegrees && fitsDegrees);
        var (x, y) = isGeographic ? ("lon", "lat") : ("x", "y");
        return (system?.Of(x, y) ?? new(x, y, text, isGeographic), []);
    }

    public static CoordinateSystem? TryParse(string? text)
    {
        try
        {
            return text is null ? null : CoordinateSystem.Parse(text);
        }
        catch (GeostatException)
        {
            return null;
        }
    }

    /// <summary>A local grid, such as a mine's, has no place on the earth.</summary>
    private static bool IsLocal(string text) =>
        text.StartsWith("LOCAL_CS", StringComparison.OrdinalIgnoreCase) || text.StartsWith("ENGCRS", StringComparison.OrdinalIgnoreCase);
}
