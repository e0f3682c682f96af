namespace Geostat;

public sealed partial record SpatialModel
{
    /// <summary>
    /// The standard errors to expect from a planned survey. <see cref="Start"/> gives the supposed true value of each parameter
    /// to be estimated, and <see cref="Fixed"/> those that are known.
    /// </summary>
    /// <param name="sites">The coordinates, with any covariates and factors. It needs no response.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public DesignInformation DesignInformation(Survey sites, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sites);
        if (Families.DefaultIfEmpty(Family).Any(family => family != Family.Gaussian) || Censored)
        {
            throw new GeostatException("The information of a planned survey is for Gaussian values that are not censored. Leave the family and the censoring out.");
        }

        if (Trend.Responses.Count > 0)
        {
            throw new GeostatException("The information of a planned survey cannot go with several responses. Plan for each response alone.");
        }

        const string Unmeasured = "(unmeasured)";
        var terms = Trend.Parsed.Text[Math.Max(0, Trend.Parsed.Text.IndexOf('~', StringComparison.Ordinal))..].TrimStart('~');
        var trend = Trend.Formula($"`{Unmeasured}` ~ {terms}");
        var binding = (this with { Trend = Trend.Mean is { } mean ? trend.WithKnownMean(mean) : trend })
            .BindAsGiven(sites.WithCovariate(Unmeasured, new double[sites.Count]));
        var likelihood = Likelihood(binding);
        var information = Core.DesignInformationModule.createWith(
            Interop.Execution(Threads, null, cancellationToken), likelihood.Method, likelihood.Trend, likelihood.Covariance, likelihood.Survey.Sites);
        return new(information.OrThrow(), binding.Warnings);
    }
}
