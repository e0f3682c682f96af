namespace Geostat.Benchmarks;

internal sealed class SatelliteStudy : IStudy
{
    public string Name => "satellite";

    public string Description => "Vecchia fits and predictions of 105,569 temperatures, whole process, beside gstat. [FOLDER]";

    public void Run(string[] arguments)
    {
        if (Workspace.External(arguments, "satellite-train.csv") is not { } train || Workspace.External(arguments, "satellite-test.csv") is not { } test)
        {
            return;
        }

        using var files = new Workspace();
        string[] fit = ["fit", train, "--formula", "temp ~ trend(1)"];
        void Row(string job, params string[] command)
        {
            var run = WholeProcess.Geostat(3, command);
            Console.WriteLine($"| {job} | {run.Seconds:F2} | {run.Megabytes:F0} |");
        }

        Console.WriteLine("| job | seconds | MB |\n| --- | ---: | ---: |");
        Row("isotropic exponential fit", [.. fit, "--model", "exponential", "--anisotropy", "none", "--save", files["model.json"]]);
        Row("anisotropic Matérn fit", fit);
        Row("42,740 joint predictions with standard errors", "predict", files["model.json"], "--at", test, "--out", files["gaps.csv"]);
        Row("250,000 cells, local", "predict", files["model.json"], "--cell", "0.006", "--bounds", "-95,34.2,-92,37.2", "--neighbours", "30", "--out", files["map.csv"]);
        Row("analyze --plug-in", "analyze", train, "--plug-in", "--formula", "temp ~ trend(1)", "--out", files["report"]);
        var gstat = WholeProcess.Gstat(
            $"d <- read.csv('{train}'); g <- read.csv('{files["map.csv"]}'); "
            + "cat(system.time(krige(temp ~ 1, ~x + y, d, g, vgm(6.2, 'Exp', 0.117), nmax = 30, debug.level = 0))[3])");
        Console.WriteLine($"| those cells in gstat, without start-up or files | {gstat:F2} | |");
    }
}
