using Geostat.Formulas;
using Microsoft.FSharp.Core;

namespace Geostat;

public sealed partial record SpatialModel
{
    /// <summary>Simulates without data, about a known mean or else zero. Every parameter must be in <see cref="Fixed"/>.</summary>
    /// <param name="sites">The places, with the columns of any times, group and random effects. No values are needed.</param>
    /// <param name="options">The number of simulations, the seed and the method.</param>
    /// <param name="progress">Receives progress.</param>
    /// <param name="cancellationToken">Stops the simulation.</param>
    /// <exception cref="GeostatException">A parameter has no value, or the trend has terms.</exception>
    public SimulationSet Simulate(
        Survey sites, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sites);
        var (time, places) = (Time is null ? null : new TimeAxis(sites.Table, Time), sites.SitesOf(sites.Table));
        places = RandomEffects.Append(Group).OfType<string>().Aggregate(
            time is null ? places : Core.SitesModule.withTimes(time.Numbers(time.Data), places),
            (sum, name) => Core.SitesModule.withFactor(name, new Variable(new ColumnName(name)).Labels(sites.Table), sum));
        var drawn = Simulate(places, null, options ?? new(), Interop.Execution(Threads, progress, cancellationToken));
        return new(drawn, time is null ? Columns.Of(places) : time.Beside(Columns.Of(places), time.Data));
    }

    /// <summary>Simulates without data at the cells of a grid, about a known mean or else zero.</summary>
    /// <exception cref="GeostatException">A parameter has no value, or the trend has terms.</exception>
    public SimulationSet Simulate(
        Grid grid, SimulationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (Time is not null)
        {
            throw new GeostatException("The model needs a time at every target, which a grid of cells does not have. Simulate at a survey that has the times.");
        }

        Core.Simulation.checkCells(grid.Cells).OrThrow();
        var cells = Survey.FromTable(grid.ToTable(), grid.Coordinates, grid.Cells.Space.IsGlobe);
        return new(Simulate(cells.SitesOf(cells.Table), grid.Cells, options ?? new(), Interop.Execution(Threads, progress, cancellationToken)), cells.Table);
    }

    private Core.Simulations Simulate(Core.Sites sites, FSharpOption<Core.Grid>? grid, SimulationOptions options, Core.Execution execution) =>
        Trend.Parsed.Terms.Count > 0
            ? throw new GeostatException($"The trend '{Trend}' has no coefficients until it is fitted. Fit the model first, or use a known mean.")
            : Trend.Responses.Count > 0
            ? throw new GeostatException("Without a fit, only one response can be simulated. Fit the model first, with its parameters fixed if they are known.")
            : Families.DefaultIfEmpty(Family).Any(family => family != Family.Gaussian)
            ? throw new GeostatException("Without a fit, only a Gaussian surface can be simulated. Leave the family out to simulate the surface on the scale of its link.")
            : HasTransform
            ? throw new GeostatException("A Box-Cox or normal-score transform has no scale until it is fitted. Fit the model first, or simulate without the transform.")
            : Core.Simulation.ofFixedModel(options.ToCore(execution, sites), Trend.Mean ?? 0, CoreCovariance(sites, "A simulation without a fit"), sites, grid).OrThrow();
}
