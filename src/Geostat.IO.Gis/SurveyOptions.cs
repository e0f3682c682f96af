namespace Geostat.IO;

/// <summary>How <see cref="Georeferencing.Survey"/> places a table on the earth.</summary>
public sealed record SurveyOptions
{
    /// <summary>One to three coordinate columns. By default they are found as in <see cref="Survey.FromTable"/>.</summary>
    public IReadOnlyList<string>? Coordinates { get; init; }

    /// <summary>Whether the coordinates are degrees. By default they are if their system or their names say so.</summary>
    public bool? LonLat { get; init; }

    /// <summary>The system that the coordinates are in, where the table's file does not say.</summary>
    public CoordinateSystem? System { get; init; }

    /// <summary>The system to fit and map in. Degrees with no system are taken to be WGS 84.</summary>
    public CoordinateSystem? ProjectTo { get; init; }

    /// <summary>Whether to fit and map in the UTM zone of the sites' centroid.</summary>
    public bool ProjectToUtm { get; init; }

    /// <summary>Covariates to add from rasters, which may be in other systems.</summary>
    public IReadOnlyList<RasterCovariate> Rasters { get; init => field = [.. value]; } = [];

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());
}
