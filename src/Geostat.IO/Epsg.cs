using Geostat.IO.CoordinateSystems;

namespace Geostat.IO;

/// <summary>Questions about a bare EPSG code.</summary>
internal static class Epsg
{
    /// <summary>Whether the system's coordinates are longitude and latitude.</summary>
    public static bool IsGeographic(int code) => EpsgTable.SystemOf(code) is { Projection: null };

    /// <summary>Refuses a code that no horizontal system has.</summary>
    public static void Check(int? code)
    {
        if (code is { } given)
        {
            _ = CoordinateSystem.FromEpsg(given);
        }
    }
}
