using System.Globalization;
using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>Fits simulated fields of growing size. The sites keep one mean density, of one to a unit of area.</summary>
internal sealed class GrowthStudy : IStudy
{
    internal static readonly Dictionary<string, double> Truth = new()
    {
        ["variance"] = 1,
        ["range"] = 12,
        ["ratio"] = 0.4,
        ["azimuth"] = 30,
        ["smoothness"] = 0.8,
        ["nugget"] = 0.1,
    };

    public string Name => "growth";

    public string Description => "Time and memory of an anisotropic Matérn fit at 10,000 to a million simulated points. [scattered|clusters|tracks] [COUNT]";

    public void Run(string[] arguments)
    {
        using var files = new Workspace();
        Console.WriteLine($"| sites | points | seconds | MB | {string.Join(" | ", Truth.Keys)} |\n| --- |{string.Concat(Enumerable.Repeat(" ---: |", 3 + Truth.Count))}");
        Console.WriteLine($"| truth | | | | {string.Join(" | ", Truth.Values)} |");
        foreach (var layout in arguments.Length > 0 ? arguments[..1] : ["scattered", "clusters", "tracks"])
        {
            foreach (var count in arguments.Length > 1 ? [int.Parse(arguments[1], CultureInfo.InvariantCulture)] : new[] { 10_000, 100_000, 1_000_000 })
            {
                TableFile.Write(files["field.csv"], [Simulate(Sites(layout, count))]);
                var run = WholeProcess.Geostat(count < 1_000_000 ? 2 : 1, "fit", files["field.csv"], "--json");
                var estimates = Truth.Keys.Select(name => $"{run.Json["parameters"]![name]!["estimate"]!.GetValue<double>():G4}");
                Console.WriteLine($"| {layout} | {count:N0} | {run.Seconds:F1} | {run.Megabytes:F0} | {string.Join(" | ", estimates)} |");
            }
        }
    }

    internal static Table Sites(string layout, int count)
    {
        var (random, side, x, y) = (new Random(1), Math.Sqrt(count), new double[count], new double[count]);
        var (centreX, centreY, perTrack) = (0.0, 0.0, (int)(5 * side));
        for (var i = 0; i < count; i++)
        {
            if (i % 200 == 0)
            {
                (centreX, centreY) = (side * random.NextDouble(), side * random.NextDouble());
            }

            // A cluster is 200 points in a unit square. Tracks are 25 times as far apart as the readings along one.
            (x[i], y[i]) = layout switch
            {
                "clusters" => (centreX + random.NextDouble(), centreY + random.NextDouble()),
                "tracks" => ((5 * (i / perTrack)) + (0.1 * random.NextDouble()), 0.2 * (i % perTrack)),
                _ => (side * random.NextDouble(), side * random.NextDouble()),
            };
        }

        return new Table().With("x", x).With("y", y);
    }

    internal static Table Simulate(Table sites)
    {
        var model = new SpatialModel(Covariance.Matern()) { Fixed = Truth, Trend = Trend.KnownMean(0) };
        var options = new SimulationOptions { Unconditional = true, Target = Target.Measurement, Method = SimulationMethod.Sequential, Neighbours = 60 };
        return model.Fit(Survey.FromXY([0, 1], [0, 1], [0, 1])).Simulate(sites, options).ToTable();
    }
}
