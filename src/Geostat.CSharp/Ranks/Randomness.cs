namespace Geostat;

/// <summary>Switzer's test that observations more than a distance apart are uncorrelated.</summary>
public static class Randomness
{
    /// <summary>
    /// Thins the sites, pairs them, and tests the rank correlation between a pair's distance and the size of its
    /// difference, on both sides. The statistic is a standard normal score, which spatial correlation makes positive.
    /// </summary>
    /// <param name="survey">The data.</param>
    /// <param name="beyond">The least distance between the sites that are kept. Zero keeps them all.</param>
    /// <param name="trend">The response, and the trend that is taken out by ordinary least squares.</param>
    /// <param name="threads">The most threads; all cores by default.</param>
    /// <param name="cancellationToken">Stops the test.</param>
    /// <exception cref="GeostatException">Too few pairs are left.</exception>
    public static TestResult Test(Survey survey, double beyond = 0, Trend? trend = null, int? threads = null, CancellationToken cancellationToken = default)
    {
        var (binding, execution) = (Binding.Plain(survey, trend, "The test of randomness"), Interop.Execution(threads, null, cancellationToken));
        return new(Core.Randomness.beyond(execution, beyond, binding.CoreTrend, binding.CoreSurvey).OrThrow(), binding.Warnings);
    }
}
