namespace Geostat.Tables;

/// <summary>Where a table came from, and what its user has said of codes for missing values.</summary>
/// <param name="Path">The full path of its file, which no output may replace.</param>
/// <param name="NoData">The code that was named, or <see cref="NoCode"/>.</param>
internal sealed record TableOrigin(string? Path = null, string? NoData = null)
{
    /// <summary>Says that a table has no code, so that -9999 is a number like any other.</summary>
    public const string NoCode = "none";

    public static bool IsNoCode(string? noData) => NoCode.Equals(noData?.Trim(), StringComparison.OrdinalIgnoreCase);
}
