using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>Times the lattice methods as whole runs of the command-line tool, on simulated files.</summary>
internal sealed class LatticeSpeedStudy : IStudy
{
    private const string Held = "--fix variance=1 --fix range=6 --fix smoothness=1.2 --fix ratio=0.5 --fix azimuth=30 --fix nugget=0.1";

    public string Name => "lattice-speed";

    public string Description => "Whole-process times of the lattice tests and engines. Argument: part of a job's name.";

    public void Run(string[] arguments)
    {
        static double[,] Smooth(int rows, int columns) => LatticeFields.Circulant(
            rows, columns, 60, (x, y) => LatticeFields.Smooth(double.Hypot(x / 5.0, y / 3.0)) + (x == 0 && y == 0 ? 0.1 : 0), 1);

        (string Name, Func<double[,]> Field, string Command)[] jobs =
        [
            ("doubly geometric fit and test, 1000×1000", () => DoublyGeometric.Simulate(1000, 1000, 0.5, 0.5), "test isotropy FILE --statistic doubly-geometric"),
            ("omnibus test with 999 simulations, 25×20", () => DoublyGeometric.Simulate(20, 25, 0.5, 0.5), "test isotropy FILE --statistic omnibus"),
            ("debiased spectral Matérn fit, 1024×1024", () => Smooth(1024, 1024), "fit FILE --engine spectral"),
            ("likelihood by lattice, 20×500", () => Smooth(500, 20), $"fit FILE --engine lattice {Held}"),
            ("likelihood by exact, 20×500", () => Smooth(500, 20), $"fit FILE --engine exact {Held}"),
            ("score and information by lattice, 20×500", () => Smooth(500, 20), $"fit FILE --engine lattice --max-iterations 0 {Held.Replace("fix", "start", StringComparison.Ordinal)}"),
            ("score and information by exact, 20×500", () => Smooth(500, 20), $"fit FILE --engine exact --max-iterations 0 {Held.Replace("fix", "start", StringComparison.Ordinal)}"),
            ("Matérn fit by lattice, 20×500", () => Smooth(500, 20), "fit FILE --engine lattice"),
        ];
        Console.WriteLine("| job | seconds | MB | log-likelihood or statistic |\n| --- | ---: | ---: | ---: |");
        using var files = new Workspace();
        foreach (var (name, field, command) in jobs.Where(job => arguments.Length == 0 || job.Name.Contains(arguments[0], StringComparison.Ordinal)))
        {
            Write(files["field.csv"], field());
            string[] words = [.. command.Split(' ').Select(word => word == "FILE" ? files["field.csv"] : word), "--json"];
            var run = WholeProcess.Geostat(3, words);
            Console.WriteLine($"| {name} | {run.Seconds:F2} | {run.Megabytes:F0} | {run.Json["logLikelihood"] ?? run.Json["statistic"]} |");
        }

        var survey = Lattice.CreateSurvey(Smooth(500, 20));
        var values = Held.Split("--fix ", StringSplitOptions.RemoveEmptyEntries).Select(setting => setting.Split('='));
        var model = new SpatialModel(Covariance.Matern()) { Fixed = values.ToDictionary(pair => pair[0], pair => double.Parse(pair[1], CultureInfo.InvariantCulture)) };
        foreach (var engine in new[] { Engine.Lattice, Engine.Exact })
        {
            var seconds = Enumerable.Range(0, 3).Min(_ =>
            {
                var clock = System.Diagnostics.Stopwatch.StartNew();
                (model with { Engine = engine }).Fit(survey);
                return clock.Elapsed.TotalSeconds;
            });
            Console.WriteLine($"| likelihood by {engine} in a running program, 20×500 | {seconds:F2} | | |");
        }
    }

    private static void Write(string path, double[,] values)
    {
        using var file = new StreamWriter(path);
        file.WriteLine("x,y,z");
        for (var cell = 0; cell < values.Length; cell++)
        {
            var (row, column) = Math.DivRem(cell, values.GetLength(1));
            file.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{column},{row},{values[row, column]:F5}"));
        }
    }
}
