namespace Geostat;

/// <summary>What to add up over some targets.</summary>
public sealed record TotalsOptions
{
    /// <summary>A column of the targets' areas, people or tonnes. By default a row weighs 1, and a cell its size.</summary>
    public string? Weight { get; init; }

    /// <summary>Columns of the targets, such as a zone or the time. Each combination of their entries gets its own rows.</summary>
    public IReadOnlyList<string> By { get; init => field = [.. value]; } = [];

    /// <summary>Cut-offs in the data's own units. They apply to a point or, with a <see cref="Block"/>, to its mean.</summary>
    public IReadOnlyList<double> Above { get; init => field = [.. value]; } = [];

    /// <summary>The signal by default, which under a transform is the mean of what would be measured.</summary>
    public Target Target { get; init; }

    /// <summary>The sides of a block about each target. Null takes the targets as points.</summary>
    public IReadOnlyList<double>? Block { get; init; }

    /// <summary>The points along a side that stand for a block: 4 by default, or as few as 2 where that would make more than a million.</summary>
    public int? BlockPoints { get; init; }

    /// <summary>The number of simulations that the intervals come from: by default from 4,000 for few targets down to 200.</summary>
    public int? Draws { get; init; }

    /// <summary>Makes only one of several parts of the simulations, counted from 1. <see cref="Totals.Merge"/> joins the parts.</summary>
    public (int Part, int Parts) Part { get; init; } = (1, 1);

    /// <summary>The level of the intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The same seed gives the same intervals, for any number of threads.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());
}
