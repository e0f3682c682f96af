namespace Geostat.Tables;

/// <summary>Which two columns of a table are places on the earth, and in what coordinate system.</summary>
/// <param name="X">The column of eastings or longitudes.</param>
/// <param name="Y">The column of northings or latitudes.</param>
/// <param name="System"><c>EPSG:N</c> or well-known text, or null if nobody has said. Only Geostat.IO reads it.</param>
/// <param name="IsGeographic">Whether the columns are known to be degrees.</param>
internal sealed record Georeference(string X, string Y, string? System, bool IsGeographic)
{
    /// <summary>What degrees are taken to be when nobody has said.</summary>
    public const string Wgs84 = "EPSG:4326";

    /// <summary>Whether columns with the usual names of coordinates come before these, as they do in GeoJSON.</summary>
    public bool Yields { get; init; }

    /// <summary>The unit of a projected system as a sentence has it, such as <c>metres</c>.</summary>
    public string? Units { get; init; }

    /// <summary>The columns and the system that the places had before they were projected.</summary>
    public Georeference? Original { get; init; }

    public bool Describes(IReadOnlyList<string> coordinates) => coordinates is [var first, var second, ..] && first == X && second == Y;
}
