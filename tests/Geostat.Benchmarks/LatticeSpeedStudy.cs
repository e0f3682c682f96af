using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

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
        Console.WriteLine("| job | seconds | processor seconds | peak MB | log-likelihood or statistic |\n| --- | --- | --- | --- | --- |");
        var folder = Directory.CreateTempSubdirectory("geostat-lattice");
        try
        {
            var path = Path.Combine(folder.FullName, "field.csv");
            foreach (var (name, field, command) in jobs.Where(job => arguments.Length == 0 || job.Name.Contains(arguments[0], StringComparison.Ordinal)))
            {
                Write(path, field());
                string[] words = [.. command.Split(' ').Select(word => word == "FILE" ? path : word), "--json"];
                var first = Time(words);
                var (seconds, (busy, bytes), answer) = Enumerable.Range(0, first.Seconds < 2 ? 2 : 0).Select(_ => Time(words)).Append(first).MinBy(run => run.Seconds);
                Console.WriteLine(FormattableString.Invariant($"| {name} | {seconds:F2} | {busy:F2} | {bytes / 1e6:F0} | {answer["logLikelihood"] ?? answer["statistic"]} |"));
            }
        }
        finally
        {
            folder.Delete(recursive: true);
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

    private static (double Seconds, (double Busy, long Bytes) Used, JsonNode Answer) Time(string[] words)
    {
        var clock = Stopwatch.StartNew();
        using var tool = Process.Start(new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "Geostat.Cli.dll"), .. words]) { RedirectStandardOutput = true })!;
        var (output, used) = (tool.StandardOutput.ReadToEndAsync(), (0.0, 0L));
        while (!tool.WaitForExit(20))
        {
            used = UsedBy(tool) is { Bytes: > 0 } latest ? latest : used;
        }

        return tool.ExitCode == 0
            ? (clock.Elapsed.TotalSeconds, used, JsonNode.Parse(output.Result)!)
            : throw new InvalidOperationException($"geostat {string.Join(' ', words)} ended with status {tool.ExitCode}.");
    }

    private static (double Busy, long Bytes) UsedBy(Process tool)
    {
        try
        {
            tool.Refresh();
            return (tool.TotalProcessorTime.TotalSeconds, tool.PeakWorkingSet64);
        }
        catch (Exception ended) when (ended is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return default;
        }
    }
}
