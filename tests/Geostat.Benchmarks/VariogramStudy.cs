namespace Geostat.Benchmarks;

internal sealed class VariogramStudy : IStudy
{
    public string Name => "variogram";

    public string Description => "Empirical variograms of 42,740 temperatures, whole process, beside gstat. [FOLDER]";

    public void Run(string[] arguments)
    {
        if (Workspace.External(arguments, "satellite-test.csv") is not { } data)
        {
            return;
        }

        var (all, directed) = (WholeProcess.Geostat(2, "variogram", data, "--json"), WholeProcess.Geostat(2, "variogram", data, "--azimuths", "0,45,90,135"));
        Console.WriteLine("| job | seconds | MB |\n| --- | ---: | ---: |");
        Console.WriteLine($"| {all.Json["bins"]!.AsArray().Sum(bin => (long)bin!["pairs"]!):N0} pairs | {all.Seconds:F2} | {all.Megabytes:F0} |");
        Console.WriteLine($"| the same in four directions | {directed.Seconds:F2} | {directed.Megabytes:F0} |");
        var gstat = WholeProcess.Gstat($"d <- read.csv('{data}'); cat(system.time(variogram(temp ~ 1, ~x + y, d, cutoff = {all.Json["cutoff"]}))[3])");
        Console.WriteLine($"| all directions together in gstat, without start-up or files | {gstat:F2} | |");
    }
}
