using System.Diagnostics;

namespace Geostat.Benchmarks;

/// <summary>What a service pays to predict one point from a loaded Vecchia model, beside the same point's share of a large batch.</summary>
internal sealed class ServiceStudy : IStudy
{
    private const int Count = 100_000, Calls = 4000;

    public string Name => "service";

    public string Description => "Time and allocation of one prediction from a loaded model of 100,000 simulated points.";

    public void Run(string[] arguments)
    {
        using var saved = new MemoryStream();
        new SpatialModel(Covariance.Matern()).Fit(Survey.FromTable(GrowthStudy.Simulate(GrowthStudy.Sites("scattered", Count)))).Save(saved);
        saved.Position = 0;
        var (fit, random) = (FittedModel.Load(saved), new Random(2));
        double[] Axis() => [.. Enumerable.Range(0, Calls).Select(_ => Math.Sqrt(Count) * random.NextDouble())];
        var (x, y) = (Axis(), Axis());
        Console.WriteLine("| options | ms a call, median | 99th percentile | KB a call | ms a point in a batch |\n| --- | ---: | ---: | ---: | ---: |");
        foreach (var options in new PredictionOptions[] { new(), new() { Target = Target.Exact }, new() { Neighbours = 30 } })
        {
            double Time(Table targets)
            {
                var start = Stopwatch.GetTimestamp();
                fit.Predict(targets, options).Rows();
                return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
            }

            var warming = Stopwatch.StartNew();
            IEnumerable<double> EachAlone() => Enumerable.Range(0, Calls).Select(call => Time(new Table().With("x", [x[call]]).With("y", [y[call]])));
            _ = EachAlone().Concat(EachAlone()).TakeWhile(_ => warming.Elapsed.TotalSeconds < 5).Count();
            var (before, clock) = (GC.GetTotalAllocatedBytes(precise: true), Stopwatch.StartNew());
            double[] times = [.. EachAlone().TakeWhile((_, call) => call < 10 || clock.Elapsed.TotalSeconds < 5).Order()];
            var bytes = (GC.GetTotalAllocatedBytes(precise: true) - before) / (double)times.Length;
            var batch = Time(new Table().With("x", x).With("y", y)) / Calls;
            Console.WriteLine($"| {options} | {times[times.Length / 2]:F3} | {times[times.Length * 99 / 100]:F3} | {bytes / 1e3:F1} | {batch:F3} |");
        }
    }
}
