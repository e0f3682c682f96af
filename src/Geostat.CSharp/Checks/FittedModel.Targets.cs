namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Warns if the rows of a table lie far outside the data in space or time, seem to have x and y swapped, or lack the model's offsets.</summary>
    /// <exception cref="GeostatException">The table lacks the survey's coordinate columns.</exception>
    public IReadOnlyList<string> TargetWarnings(Table targets)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return [.. Remoteness(targets), .. Binding.OffsetWarnings(targets.Has)];
    }

    /// <summary>Warns if most of a grid's rectangle lies far outside the data, or it seems to have x and y swapped. Empty if neither is so.</summary>
    public IReadOnlyList<string> TargetWarnings(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return Geostat.DataWarnings.Targets(Core.DataChecks.ofGrid(grid.Cells, Binding.CoreSurvey), Survey, null);
    }

    /// <summary>The warnings about where and when the targets are.</summary>
    internal IReadOnlyList<string> Remoteness(Table targets) =>
    [
        .. Geostat.DataWarnings.Targets(Core.DataChecks.ofTargets(Survey.SitesOf(targets), Binding.CoreSurvey), Survey, targets),
        .. Binding.Time is { } time && targets.Has(time.Name) ? time.FarOutside(targets) : [],
    ];
}
