using Geostat.Analyses;

namespace Geostat;

public sealed partial record SpatialModel
{
    /// <summary>With no value given, a range is this share of the region's longer side, and the nugget this share of the variance.</summary>
    private const double AssumedRange = 0.1, AssumedNugget = 0.1;

    /// <summary>
    /// Lays out a first survey from this covariance. <see cref="Fixed"/> gives its values, and a warning names any that had to be assumed.
    /// The last tenth of the sites are each beside an earlier one, since only close pairs tell the nugget from the surface.
    /// </summary>
    /// <param name="region">The targets. They need no values.</param>
    /// <param name="count">The number of sites.</param>
    /// <param name="options">The goal and the candidates.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GeostatException">A parameter has no value, or there are too few candidates.</exception>
    public SitePlan PlanSites(Survey region, int count, PlanOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(region);
        options ??= new();
        var (sites, variance) = (region.SitesOf(region.Table), Fixed.GetValueOrDefault("variance", 1));
        var candidates = options.Candidates is { } offered ? region.SitesOf(offered) : sites;
        var side = sites.Count == 0 ? 1 : Core.FrameModule.straight(Core.FrameModule.ofSites(sites), sites).Max(axis => axis.Max() - axis.Min());
        var assumed = new Dictionary<string, double> { ["variance"] = variance, ["range"] = Phrases.Round(AssumedRange * side, 2), ["nugget"] = AssumedNugget * variance }
            .Where(each => !Fixed.ContainsKey(each.Key) && Covariance.Parts.Length == 1).ToList();
        var model = (this with { Fixed = Fixed.Concat(assumed).ToDictionary() }).CoreCovariance(sites, "A first survey");
        var goal = options.CoreGoal(() => FittedModel.WeightsOf(region.Table, options.Weight));
        var plan = Core.NextSites.firstSurveyWith(Interop.Execution(Threads, null, cancellationToken), goal, count, sites, candidates, model).OrThrow();
        return new(plan, options.Goal, region, Columns.Of(Core.SitesModule.select(plan.Chosen, candidates)), assumed is [] ? [] :
            [$"The plan assumes {Phrases.Joined([.. assumed.Select(each => $"{each.Key} = {Phrases.Number(each.Value)}")])}. If you know better, give the values (SpatialModel.Fixed)."]);
    }
}
