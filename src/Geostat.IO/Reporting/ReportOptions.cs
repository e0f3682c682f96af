namespace Geostat.IO;

/// <summary>What a <see cref="Report"/> maps, and how it is labelled.</summary>
/// <remarks>
/// With none of <see cref="Targets"/>, <see cref="Grid"/> and <see cref="Map"/>, the map covers <see cref="MapArea.Around"/> the sites. A model that needs
/// more than two coordinates at a target is then predicted at the sites of the data. One with times is mapped at four of the data's,
/// from the first to the last, unless the targets have their own or <see cref="MapTargets.Times"/> lists some.
/// </remarks>
public sealed record ReportOptions
{
    /// <summary>The heading. By default it names the response and the file of the data.</summary>
    public string? Title { get; init; }

    /// <summary>The units of the response, such as <c>mg/kg</c>, for the maps and the figures.</summary>
    public string? Units { get; init; }

    /// <summary>The command or program that made the report, which its last line then gives.</summary>
    public string? Command { get; init; }

    /// <summary>Terms whose <see cref="FittedModel.Effects"/> the report shows, from the model as it was written.</summary>
    public IReadOnlyList<string> Means { get; init => field = [.. value]; } = [];

    /// <summary>
    /// The places to predict, with the formula's other columns. If they lie on a regular grid, in any order, there is a raster too.
    /// </summary>
    public Table? Targets { get; init; }

    /// <summary>The cells to predict.</summary>
    public Grid? Grid { get; init; }

    /// <summary>Rewrites each choice, finding, omission and warning, for a program that has its own names for the library's options.</summary>
    public Func<string, string> Wording { get; init; } = sentence => sentence;

    /// <summary>Other targets: cells or blocks by their size, a mask, covariates from rasters, and polygons to give totals for.</summary>
    public MapTargets Map { get; init; } = new();

    /// <summary>How to krige.</summary>
    public PredictionOptions Prediction { get; init; } = new();

    /// <summary>The level of the predictions' intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>
    /// The value, in the data's own units, whose probability of being exceeded is mapped. By default the median of the data, and under a family their overall rate, share or mean.
    /// </summary>
    public double? Threshold { get; init; }

    /// <summary>The code that labels the raster; by default the survey's own, or 4326 for degrees. Nothing is reprojected.</summary>
    public int? Epsg { get; init; }

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());
}
