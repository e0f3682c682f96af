using Microsoft.FSharp.Core;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// Simulates at the rows of a table that has the survey's coordinate columns and the <see cref="TargetColumns"/>.
    /// Conditional simulations, the default, have the mean and the variance of kriging.
    /// </summary>
    /// <exception cref="GeostatException">The targets are unfit, or the method does not suit them or the model.</exception>
    public SimulationSet Simulate(
        Table targets, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return Simulate(Binding.Targets(targets), null, options ?? new(), Execution(progress, cancellationToken));
    }

    /// <summary>Simulates at the cells of a grid.</summary>
    /// <exception cref="GeostatException">The grid is too large, or the method does not suit it or the model.</exception>
    public SimulationSet Simulate(
        Grid grid, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        Core.Simulation.checkCells(Suitable(grid).Cells).OrThrow();
        return Simulate(Binding.Targets(grid.ToTable()), grid.Cells, options ?? new(), Execution(progress, cancellationToken));
    }

    private SimulationSet Simulate(Core.Sites sites, FSharpOption<Core.Grid>? grid, SimulationOptions options, Core.Execution execution) =>
        new(Core.Simulation.ofFit(!options.Unconditional, options.ToCore(execution), Fit, sites, grid).OrThrow());
}
