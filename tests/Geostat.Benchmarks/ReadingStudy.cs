using System.Diagnostics;
using System.Globalization;
using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>Times one read or write of simulated numbers in each of several fresh processes, beside the plain way to do it.</summary>
internal sealed class ReadingStudy : IStudy
{
    private const int WrittenRows = 250_000;

    public string Name => "reading";

    public string Description => "Reading and writing CSV in a fresh process, against String.Split and StreamWriter";

    public void Run(string[] arguments)
    {
        if (arguments is [var job, var file])
        {
            Console.WriteLine(Time(job, file).ToString("F2", CultureInfo.InvariantCulture));
            return;
        }

        var folder = Directory.CreateTempSubdirectory("geostat-").FullName;
        try
        {
            var path = Path.Combine(folder, "table.csv");
            Console.WriteLine("| job | Geostat (s) | plain (s) |\n| --- | --- | --- |");
            foreach (var (rows, decimals) in new (int, int?)[] { (150, 2), (1_000_000, 2), (1_000_000, null), (10_000_000, 2) })
            {
                TableFile.Write(path, [Simulate(rows, 4, decimals)]);
                Report($"read {rows:N0} × 4, {(decimals is null ? "full precision" : $"{decimals} decimals")}", "read", path);
            }

            Report($"write {WrittenRows:N0} × 6, full precision", "write", path);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static Table Simulate(int rows, int columns, int? decimals)
    {
        var random = new Random(1);
        double Draw(int row) => decimals is { } kept ? Math.Round(1e5 * random.NextDouble(), kept) : 1e5 * random.NextDouble();
        return Enumerable.Range(0, columns).Aggregate(new Table(), (table, column) => table.With($"v{column}", Enumerable.Range(0, rows).Select(Draw).ToArray()));
    }

    private static double Time(string job, string path)
    {
        var table = Simulate(job.EndsWith("write", StringComparison.Ordinal) ? WrittenRows : 0, 6, null);
        var columns = table.ColumnNames.Select(name => table.Numbers(name).ToArray()).ToArray();
        if (table.RowCount > 0)
        {
            File.Delete(path);
        }

        var watch = Stopwatch.StartNew();
        switch (job)
        {
            case "read":
                TableFile.Read(path);
                break;
            case "plain-read":
                GC.KeepAlive(File.ReadLines(path).Skip(1).Select(line => Array.ConvertAll(line.Split(','), double.Parse)).ToList());
                break;
            case "write":
                TableFile.Write(path, [table]);
                break;
            default:
                File.WriteAllLines(path, Enumerable.Range(0, WrittenRows).Select(row => string.Join(',', columns.Select(column => column[row]))));
                break;
        }

        return watch.Elapsed.TotalSeconds;
    }

    private void Report(string title, string job, string path) =>
        Console.WriteLine($"| {title} | {InFreshProcess(job, path)} | {InFreshProcess("plain-" + job, path)} |");

    private string InFreshProcess(string job, string path)
    {
        using var process = Process.Start(new ProcessStartInfo("dotnet", [typeof(ReadingStudy).Assembly.Location, Name, job, path]) { RedirectStandardOutput = true })!;
        return process.StandardOutput.ReadToEnd().Trim();
    }
}
