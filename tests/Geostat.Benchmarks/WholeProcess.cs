using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Geostat.Benchmarks;

/// <summary>One run of a program.</summary>
internal sealed record Timing(double Seconds, double Megabytes, string Output)
{
    public JsonNode Json => JsonNode.Parse(Output)!;
}

/// <summary>Times programs from their start to their exit.</summary>
internal static class WholeProcess
{
    /// <summary>The quickest of some runs of the geostat tool. No further run starts after ten seconds.</summary>
    /// <remarks>The variable GEOSTAT may give the path of a precompiled Geostat.Cli.dll.</remarks>
    public static Timing Geostat(int runs, params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        return Enumerable.Range(0, runs).TakeWhile(run => run == 0 || clock.Elapsed.TotalSeconds < 10).Select(_ => Once(Tool, arguments)).MinBy(run => run.Seconds)!;
    }

    public static string Tool => Environment.GetEnvironmentVariable("GEOSTAT") ?? Path.Combine(AppContext.BaseDirectory, "Geostat.Cli.dll");

    /// <summary>One run of the tool whose assembly has this path.</summary>
    public static Timing Once(string tool, string[] arguments) => Run("dotnet", [tool, .. arguments]);

    /// <summary>The seconds that an R script prints, or null where R or gstat is not installed.</summary>
    public static double? Gstat(string script)
    {
        try
        {
            return double.Parse(Run("Rscript", ["-e", $"suppressMessages(library(gstat)); {script}"]).Output, System.Globalization.CultureInfo.InvariantCulture);
        }
        catch (Exception failure) when (failure is System.ComponentModel.Win32Exception or InvalidOperationException)
        {
            Console.Error.WriteLine($"Skipped gstat: {failure.Message}");
            return null;
        }
    }

    private static Timing Run(string program, string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var (output, error, peak) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync(), 0L);
        while (!process.WaitForExit(25))
        {
            peak = Math.Max(peak, PeakMemory(process));
        }

        return process.ExitCode == 0
            ? new(clock.Elapsed.TotalSeconds, peak / 1e6, output.Result)
            : throw new InvalidOperationException($"{program} ended with status {process.ExitCode}: {error.Result}");
    }

    private static long PeakMemory(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception failure) when (failure is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It ended between two looks.
            return 0;
        }
    }
}

/// <summary>Where a study finds its data and leaves its files.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("geostat-");

    public string this[string name] => Path.Combine(folder.FullName, name);

    /// <summary>A sample data file, from the root of the checkout.</summary>
    public static string Sample(string name) => Path.Combine("docs", "samples", "data", name);

    /// <summary>A data set that is not ours to distribute, or null with a note when the folder does not have it.</summary>
    public static string? External(string[] arguments, string name)
    {
        var path = Path.Combine(arguments.FirstOrDefault() ?? Path.Combine("..", "shared", "data", "external"), name);
        if (!File.Exists(path))
        {
            Console.WriteLine($"Skipped: {path} is not there. Give its folder as the argument.");
        }

        return File.Exists(path) ? path : null;
    }

    public void Dispose() => folder.Delete(recursive: true);
}
