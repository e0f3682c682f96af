namespace Geostat.Benchmarks;

/// <summary>Seeded Gaussian fields of mean zero at fixed sites.</summary>
internal static class CalibrationFields
{
    /// <summary>Sites scattered at random over a square of side 10.</summary>
    public static (double[] X, double[] Y) Scattered(int count, int seed = 2)
    {
        var random = Core.RandomStreamModule.create(seed, 0);
        var sites = Enumerable.Range(0, count)
            .Select(_ => (X: 10 * Core.RandomStreamModule.uniform(random), Y: 10 * Core.RandomStreamModule.uniform(random)))
            .ToList();
        return ([.. sites.Select(site => site.X)], [.. sites.Select(site => site.Y)]);
    }

    /// <summary>The function that gives the values of each replicate, for a model with a nugget and these parameters.</summary>
    public static Func<int, double[]> Of(Core.Covariance surface, double[] x, double[] y, int seed, params (string Name, double Value)[] truth)
    {
        var model = Core.Parameters.fix(truth.Select(value => value.ToTuple()), Core.CovarianceModule.withNugget(surface)).ResultValue;
        var survey = Core.SurveyModule.create(Core.SitesModule.ofXY(x, y), new double[x.Length]).ResultValue;
        var fit = Core.FitModule.maximize(Core.LikelihoodModule.exact(Core.Trend.NewKnownMean(0), model, survey)).ResultValue;
        var surveys = Core.Simulation.surveys(Core.ExecutionModule.standard, seed, fit).ResultValue;
        return replicate => surveys.Invoke(replicate).Values;
    }
}
