namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Chooses so many new sites that serve some targets best. The estimates are taken as known.</summary>
    /// <exception cref="GeostatException">The targets or the candidates are unfit, or there are too few candidates.</exception>
    public SitePlan PlanSites(Table targets, int count, PlanOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return PlanSites(targets, count, options ?? new(), () => WeightsOf(targets, options?.Weight), cancellationToken);
    }

    internal SitePlan PlanSites(Table targets, int count, PlanOptions options, Func<double[]> weights, CancellationToken cancellation)
    {
        Analyses.TargetCheck.Threshold(options.Threshold, Binding.IsShare);
        var (sites, offered) = (Binding.Targets(targets), Binding.Timed(options.Candidates ?? targets));
        var candidates = options.Candidates is null ? sites : Binding.Targets(offered);
        var plan = Core.NextSites.chooseWith(Execution(null, cancellation), options.CoreGoal(weights), count, sites, candidates, Fit).OrThrow();
        var places = Binding.Locations(Core.SitesModule.select(plan.Chosen, candidates), offered.Select(plan.Chosen));
        return new(plan, options.Goal, Survey, Model.Group is { } group ? places.WithColumn(offered.Usable(group).Select(plan.Chosen)) : places, []);
    }
}
