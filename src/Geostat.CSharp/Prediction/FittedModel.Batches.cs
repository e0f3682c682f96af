namespace Geostat;

// What Geostat.IO needs to map cells that bring their own covariates.
public sealed partial class FittedModel
{
    /// <summary>Refuses a simulation whose targets alone would fill the memory, before they are listed.</summary>
    internal static void CheckSimulationSize(long targets) => Core.Require.memory("Simulating the grid", 24, targets, "Use larger cells or smaller bounds.").OrThrow();

    /// <summary>Kriges each of the tables that a source gives when it is told how many rows to put in one.</summary>
    internal IEnumerable<PredictionSet> PredictEach(
        Func<int, IEnumerable<Table>> batches, long count, bool areCells, PredictionOptions? options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        Stream(batches, areCells ? CellsOf : TargetBinding.Targets, (int)Math.Min(count, int.MaxValue), Kriging(options, progress, cancellation));

    /// <summary>Simulates at the rows of a table. If they are cells of a grid, the methods that need one can be used.</summary>
    internal SimulationSet SimulateAt(Table targets, Grid? grid, SimulationOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        Simulate(targets, grid is null ? null : new Microsoft.FSharp.Core.FSharpOption<Core.Grid>(grid.Cells), options, Execution(progress, cancellation));
}
