using Geostat.Analyses;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// Adds up the values at the rows of a table, in the data's own units. The intervals come from conditional simulations, which are never held.
    /// A model of classes has a row for each <c>class</c> in each zone: its total is the weight that it covers, and its mean is its share.
    /// </summary>
    /// <exception cref="GeostatException">The targets, their weights or their zones are unfit.</exception>
    public Totals Summarize(Table targets, TotalsOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return Summarize(targets, WeightsOf(targets, options?.Weight), null, options ?? new(), Execution(progress, cancellationToken));
    }

    /// <summary>The entries of a column of weights, or ones.</summary>
    internal static double[] WeightsOf(Table targets, string? column) =>
        column is null ? [.. Enumerable.Repeat(1.0, targets.RowCount)] : new Formulas.Variable(new Formulas.ColumnName(column)).Numbers(targets);

    /// <summary>The rows of a summary that is wanted only for its spread, and so comes from few sets of parameters and from simulations alone.</summary>
    internal IReadOnlyList<TotalsRow> SpreadOver(Table targets, double[] weights, TotalsOptions options, CancellationToken cancellation) =>
        Summarize(targets, weights, null, options, Execution(null, cancellation), isRough: true).Rows;

    internal Totals Summarize(Table targets, double[] weights, Grid? grid, TotalsOptions options, Core.Execution execution, bool isRough = false)
    {
        options.Above.ToList().ForEach(cutoff => TargetCheck.Threshold(cutoff, Binding.IsShare && options.Target == Target.Signal));
        var (sites, zones) = (SitesOf(targets, options.Target != Target.Signal), Zones.Of(Binding.Timed(targets), options.By));
        var drawing = new SimulationOptions
        {
            Count = options.Draws is { } draws ? Math.Max(draws, 1) : 0,
            Seed = options.Seed,
            Target = options.Target,
            Block = options.Block,
            BlockPoints = options.BlockPoints,
            Part = options.Part,
        };
        var (tallies, used) = Core.Totals.tally(
            new(options.Above.Distinct().ToFSharpList(), options.Level, drawing.ToCore(execution, sites)), isRough, sites, grid is null ? null : new(grid.Cells), new(zones.Labels(), zones.Codes), weights, Compound).OrThrow();
        return new(Binding.Classes is { } classes ? zones.Crossed(ClassProbabilities.ClassName, classes) : zones, tallies, (Core.Realizations.span(used).Item1, used.Draws), options.Level, [.. drawing.Warnings(sites), .. PredictionWarnings()]);
    }
}
