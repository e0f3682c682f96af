using Geostat.IO;

namespace Geostat.Benchmarks;

internal sealed class JointModelsStudy : IStudy
{
    public string Name => "joint-models";

    public string Description => "Fits of several responses, and in space and time, whole process. [FOLDER]";

    public void Run(string[] arguments)
    {
        using var files = new Workspace();
        static Timing Row(string job, params string[] command)
        {
            var run = WholeProcess.Geostat(3, [.. command, "--json"]);
            Console.WriteLine($"| {job} | {run.Seconds:F2} | {run.Megabytes:F0} | {run.Json["logLikelihood"] ?? run.Json["rmse"]} |");
            return run;
        }

        void Fit(string job, string data, string formula, string options)
        {
            if (Workspace.External(arguments, data) is { } path)
            {
                Row(job, ["fit", path, "--formula", formula, "--save", files[$"{data}.json"], .. options.Split(' ')]);
            }
        }

        Console.WriteLine("| job | seconds | MB | log-likelihood or RMSE |\n| --- | ---: | ---: | ---: |");
        Fit("forecast errors, parsimonious Matérn", "forecast-errors.csv", "cbind(pressure, temperature) ~ 1", "--anisotropy none --separate smoothness");
        Fit("drill holes, three responses, anisotropic exponential", "drill-holes.csv", "cbind(sqrt(cu), sqrt(ni), sqrt(s)) ~ 1", "--coords x,y,z --model exponential");
        Fit("ocean wind, `metric`, exponential, ML", "ocean-wind.csv", "wind ~ 1", "--time hours --space-time metric --method ml --model exponential --anisotropy none");
        Fit("PM10, `product-sum`", "pm10.csv", "pm10 ~ 1", "--time date --space-time product-sum --anisotropy none");
        if (File.Exists(files["pm10.csv.json"]))
        {
            Row("and each station left out", "validate", files["pm10.csv.json"], "--leave-out", "station");
        }

        TableFile.Write(files["field.csv"], [Field()]);
        var estimates = Row("a million simulated points in space and time", "fit", files["field.csv"], "--time", "t").Json["parameters"]!.AsObject();
        Console.WriteLine(string.Join(", ", estimates.Select(each => $"{each.Key} {each.Value!["estimate"]!.GetValue<double>():G4} (true {Truth[each.Key]})")));
    }

    private static Dictionary<string, double> Truth { get; } = new(GrowthStudy.Truth) { ["timeRange"] = 6 };

    /// <summary>A separable anisotropic Matérn field, at points scattered through a cube of side 100.</summary>
    private static Table Field()
    {
        var random = new Random(1);
        double[] Axis() => [.. Enumerable.Range(0, 1_000_000).Select(_ => 100 * random.NextDouble())];
        var (x, y, t) = (Axis(), Axis(), Axis());
        var model = new SpatialModel(Covariance.Matern()) { Fixed = Truth, Trend = Trend.KnownMean(0), Time = "t" };
        var few = new Table().With("x", [0.0, 1]).With("y", [0.0, 1]).With("t", [0.0, 1]).With("value", [0.0, 1]);
        var options = new SimulationOptions { Unconditional = true, Target = Target.Measurement, Method = SimulationMethod.Sequential, Neighbours = 50 };
        return model.Fit(Survey.FromTable(few)).Simulate(new Table().With("x", x).With("y", y).With("t", t), options).ToTable();
    }
}
