namespace Geostat.Cli;

/// <summary>
/// Most of a small job's time goes to loading its types and compiling its vector kernels. So while the arguments and the file are read,
/// another core fits a few made-up points, and the real fit finds its code ready. It calls the core, which the job itself reaches last.
/// </summary>
internal static class WarmUp
{
    private const int Count = 12;

    public static void StartFor(string[] arguments)
    {
        if (arguments is ["fit" or "analyze" or "test", ..] && Environment.ProcessorCount > 1 && !arguments.Any(argument => argument.StartsWith("--threads", StringComparison.Ordinal)))
        {
            new Thread(Fit) { IsBackground = true }.Start();
        }
    }

    private static void Fit()
    {
        var (x, y, values) = (new double[Count], new double[Count], new double[Count]);
        for (var i = 0; i < Count; i++)
        {
            (x[i], y[i], values[i]) = (i, i * i % 5, Math.Sin(0.5 * i) + (0.2 * (i % 2)));
        }

        var survey = Core.SurveyModule.create(Core.SitesModule.ofXY(x, y), values).ResultValue;
        var likelihood = Core.LikelihoodModule.exact(Core.TrendModule.constant, Core.CovarianceModule.withNugget(Core.CovarianceModule.exponential), survey);
        if (Core.FitModule.maximize(Core.LikelihoodModule.restricted(likelihood)) is { IsOk: true } fit)
        {
            _ = Core.FitModule.summary(fit.ResultValue);
        }

        // All but the smallest surveys are searched through neighbours, and mostly with the Matérn family.
        var near = Core.LikelihoodModule.vecchia(Count / 2, Core.TrendModule.constant, Core.CovarianceModule.withNugget(Core.CovarianceModule.anisotropic(Core.CovarianceModule.matern)), survey);
        _ = Core.FitModule.maximizeWith(new(Core.Information.Average, 1, false, Core.ExecutionModule.single), near);
    }
}
