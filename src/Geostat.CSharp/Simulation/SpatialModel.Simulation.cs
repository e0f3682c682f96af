using Geostat.Formulas;
using Microsoft.FSharp.Core;

namespace Geostat;

public sealed partial record SpatialModel
{
    /// <summary>Simulates without data, about a known mean or else zero. Every parameter must be in <see cref="Fixed"/>.</summary>
    /// <param name="sites">The places, with the columns of any group and random effects. No values are needed.</param>
    /// <param name="options">The number of simulations, the seed and the method.</param>
    /// <param name="progress">Receives progress.</param>
    /// <param name="cancellationToken">Stops the simulation.</param>
    /// <exception cref="GeostatException">A parameter has no value, or the trend has terms.</exception>
    public SimulationSet Simulate(
        Survey sites, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sites);
        var places = RandomEffects.Append(Group).OfType<string>().Aggregate(
            sites.SitesOf(sites.Table),
            (sum, name) => Core.SitesModule.withFactor(name, new Variable(new ColumnName(name)).Labels(sites.Table), sum));
        return Simulate(places, null, options ?? new(), Interop.Execution(Threads, progress, cancellationToken));
    }

    /// <summary>Simulates without data at the cells of a grid, about a known mean or else zero.</summary>
    /// <exception cref="GeostatException">A parameter has no value, or the trend has terms.</exception>
    public SimulationSet Simulate(
        Grid grid, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Core.Simulation.checkCells(grid.Cells).OrThrow();
        var cells = Survey.FromTable(grid.ToTable(), grid.Coordinates, grid.Cells.Space.IsGlobe);
        return Simulate(cells.SitesOf(cells.Table), grid.Cells, options ?? new(), Interop.Execution(Threads, progress, cancellationToken));
    }

    private SimulationSet Simulate(Core.Sites sites, FSharpOption<Core.Grid>? grid, SimulationOptions options, Core.Execution execution) =>
        Trend.Parsed.Terms.Count > 0
            ? throw new GeostatException($"The trend '{Trend}' has no coefficients until it is fitted. Fit the model first, or use a known mean.")
            : Family != Family.Gaussian
            ? throw new GeostatException("Without a fit, only a Gaussian surface can be simulated. Leave the family out to simulate the surface on the scale of its link.")
            : Transform == ResponseTransform.BoxCox
            ? throw new GeostatException("A Box-Cox transform has no scale until it is fitted. Fit the model first, or simulate without the transform.")
            : new(Core.Simulation.ofFixedModel(options.ToCore(execution), Trend.Mean ?? 0, CoreCovariance(sites), sites, grid).OrThrow());
}
