using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

/// <summary>What new sites are for, and the criterion that says how well they serve.</summary>
public enum Goal
{
    /// <summary>The mean kriging variance of the signal over the targets, on the scale where it is Gaussian.</summary>
    Map,

    /// <summary>The expected number of targets on the wrong side of <see cref="PlanOptions.Threshold"/>.</summary>
    Threshold,

    /// <summary>The variance of the weighted total over the targets, in the data's own units.</summary>
    Total,

    /// <summary>The log-determinant of the expected information on the covariance parameters. This one rises.</summary>
    Parameters,
}

/// <summary>How to choose new sites.</summary>
public sealed record PlanOptions
{
    /// <summary>The best map by default.</summary>
    public Goal Goal { get; init; }

    /// <summary>For <see cref="Goal.Threshold"/>, in the data's own units.</summary>
    public double? Threshold { get; init; }

    /// <summary>For <see cref="Goal.Total"/>, a column of the targets' weights.</summary>
    public string? Weight { get; init; }

    /// <summary>The places that can be sampled, with the model's other columns. By default they are the targets.</summary>
    public Table? Candidates { get; init; }

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    internal Core.Goal CoreGoal(Func<double[]> weights) => (Goal, Threshold, Weight) switch
    {
        (Goal.Threshold, null, _) => throw new GeostatException("The goal is a threshold (PlanOptions.Goal), so give one (PlanOptions.Threshold)."),
        (not Goal.Threshold, not null, _) => throw new GeostatException("A threshold (PlanOptions.Threshold) is for that goal. Choose it (PlanOptions.Goal), or leave the threshold out."),
        (not Goal.Total, _, not null) => throw new GeostatException("Weights (PlanOptions.Weight) are for the goal of a total. Choose it (PlanOptions.Goal), or leave them out."),
        (_, { } limit, _) => Core.Goal.NewThreshold(limit),
        (Goal.Total, _, _) => Core.Goal.NewTotal(weights()),
        (Goal.Parameters, _, _) => Core.Goal.Parameters,
        _ => Core.Goal.Map,
    };
}

/// <summary>Where to measure next, in order. Immutable.</summary>
/// <example><code>Table newSites = fit.PlanSites(grid.ToTable(), 5).ToTable();</code></example>
public sealed class SitePlan
{
    private readonly Core.SitePlan plan;

    internal SitePlan(Core.SitePlan plan, Goal goal, Survey sites, Table locations, IEnumerable<string> warnings) =>
        (this.plan, Goal, Survey, Locations, Warnings) = (plan, goal, sites, locations, [.. warnings.Distinct()]);

    /// <summary>What the sites are for.</summary>
    public Goal Goal { get; }

    /// <summary>The coordinates of the sites, and their times if the model has any.</summary>
    public Table Locations { get; }

    /// <summary>The position of each among the candidates, counted from 0.</summary>
    public IReadOnlyList<int> Chosen => plan.Chosen.AsReadOnly();

    /// <summary>The criterion before any new site.</summary>
    public double Before => plan.Before;

    /// <summary>The criterion after each.</summary>
    public IReadOnlyList<double> After => plan.After.AsReadOnly();

    /// <summary>What a user should know before relying on the plan.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The survey whose coordinate system the sites are in.</summary>
    internal Survey Survey { get; }

    internal string Criterion => Goal switch
    {
        Goal.Map => "mean kriging variance",
        Goal.Threshold => "expected number of targets on the wrong side",
        Goal.Total => "variance of the total",
        _ => "log-determinant of the information",
    };

    /// <summary><c>order</c>, the <see cref="Locations"/>, and <c>criterion</c>.</summary>
    public Table ToTable() => new(
        [new Column("order", [.. Enumerable.Range(1, After.Count).Select(order => (double)order)], null), .. Locations.Columns, new("criterion", plan.After, null)], After.Count, null, null);

    /// <summary>The number of sites, and what they do to the criterion.</summary>
    public override string ToString() => $"With {Phrases.Counted(After.Count, "new site")}, the {Criterion} goes from {Phrases.Number(Before, 4)} to {Phrases.Number(After[^1], 4)}.";

    internal SitePlan WithWarnings(IEnumerable<string> more) => new(plan, Goal, Survey, Locations, more.Concat(Warnings));
}
