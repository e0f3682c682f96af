namespace Geostat.IO;

/// <summary>A covariate that is read from a GeoTIFF or an ESRI ASCII grid, at the cell that holds each site or target.</summary>
/// <param name="Name">What a formula calls it. Write <c>factor(name)</c> there if the cells hold categories.</param>
/// <param name="Path">The file.</param>
public sealed record RasterCovariate(string Name, string Path)
{
    /// <summary>The band, counted from 1. By default the first, with a warning if there are others.</summary>
    public int? Band { get; init; }

    /// <summary>A code that marks missing cells, such as <c>-32768</c>, besides the one that the file states.</summary>
    public string? NoData { get; init; }
}
