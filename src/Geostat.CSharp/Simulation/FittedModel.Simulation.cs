using Microsoft.FSharp.Core;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// Simulates at the rows of a table that has the survey's coordinate columns and the <see cref="TargetColumns"/>.
    /// Conditional simulations, the default, have the mean and the variance of kriging. Several responses are drawn together,
    /// unless <see cref="ForResponse"/> has chosen one.
    /// </summary>
    /// <exception cref="GeostatException">The targets are unfit, or the method does not suit them or the model.</exception>
    public SimulationSet Simulate(
        Table targets, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return Simulate(targets, null, options ?? new(), Execution(progress, cancellationToken));
    }

    /// <summary>Simulates at the cells of a grid.</summary>
    /// <exception cref="GeostatException">The grid is too large, or the method does not suit it or the model.</exception>
    public SimulationSet Simulate(
        Grid grid, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        Core.Simulation.checkCells(Suitable(grid).Cells).OrThrow();
        return Simulate(grid.ToTable(), grid.Cells, options ?? new(), Execution(progress, cancellationToken));
    }

    private SimulationSet Simulate(Table targets, FSharpOption<Core.Grid>? grid, SimulationOptions options, Core.Execution execution)
    {
        var sites = SitesOf(targets, options.Target != Target.Signal);
        var settings = options.ToCore(execution, sites);
        var (all, first) = (Core.Simulation.ofResponses(!options.Unconditional, settings, Compound, sites, grid).OrThrow(), Core.Realizations.span(settings).Item1 + 1);
        return Responses.Count > 0 && Binding.Chosen is null
            ? new([.. Responses.Zip(all)], Binding.Locations(sites, targets)) { FirstNumber = first, Warnings = options.Warnings(sites) }
            : new SimulationSet(all[Lead.Problem.Survey.Focus], Binding.Locations(sites, targets)) { Classes = Classes, FirstNumber = first, Warnings = options.Warnings(sites) };
    }
}
