using System.Diagnostics;

namespace Geostat.Benchmarks;

/// <summary>The many small fits that a bootstrap or a simulation study makes.</summary>
internal sealed class SmallFitsStudy : IStudy
{
    private const int Fits = 1000;

    public string Name => "small-fits";

    public string Description => "1,000 spherical ML fits, each with its search, on a 10 by 10 lattice.";

    public void Run(string[] arguments)
    {
        double[] x = [.. Enumerable.Range(0, 100).Select(i => (double)(i % 10))];
        double[] y = [.. Enumerable.Range(0, 100).Select(i => (double)(i / 10))];
        var values = CalibrationFields.Of(Core.CovarianceModule.spherical, x, y, 1, ("variance", 1), ("range", 3), ("nugget", 0.1));
        var surveys = Enumerable.Range(0, Fits).Select(replicate => Survey.FromXY(x, y, values(replicate))).ToList();
        var model = new SpatialModel(Covariance.Spherical(), Anisotropy.None) { Method = Method.Ml, Threads = 1 };
        Console.WriteLine("| fits at a time | seconds | converged |\n| --- | --- | --- |");
        foreach (var threads in new[] { 1, Environment.ProcessorCount }.Distinct())
        {
            var clock = Stopwatch.StartNew();
            var converged = surveys.AsParallel().WithDegreeOfParallelism(threads).Count(survey => model.Fit(survey).Converged);
            Console.WriteLine($"| {threads} | {clock.Elapsed.TotalSeconds:F1} | {converged} of {Fits} |");
        }
    }
}
