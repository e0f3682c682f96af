namespace Geostat.Cli;

/// <summary>
/// Most of a small job's time is the compiling of its code. So while the arguments and the file are read, another core fits a few made-up
/// points, and the real fit finds its code ready.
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
        double[] Column(Func<int, double> value) => [.. Enumerable.Range(0, Count).Select(value)];
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Threads = 1, MaxIterations = 3 };
        _ = model.Fit(Survey.FromXY(Column(i => i), Column(i => i * i % 5), Column(i => Math.Sin(0.5 * i) + (0.2 * (i % 2))))).Summary();
    }
}
