namespace Geostat.Benchmarks;

internal sealed class SimulationStudy : IStudy
{
    public string Name => "simulation";

    public string Description => "Simulation of a million cells and of satellite gaps, whole process, beside kriging. [FOLDER]";

    public void Run(string[] arguments)
    {
        using var files = new Workspace();
        void Fit(string data, string formula, string family) =>
            WholeProcess.Geostat(1, "fit", data, "--formula", formula, "--model", family, "--anisotropy", "none", "--plug-in", "--save", files["model.json"]);
        void Row(string job, string command, params string[] options)
        {
            var run = WholeProcess.Geostat(2, [command, files["model.json"], "--json", .. options]);
            Console.WriteLine($"| {job} | {run.Json["method"]} | {run.Seconds:F2} | {run.Megabytes:F0} |");
        }

        Console.WriteLine("| job | method | seconds | MB |\n| --- | --- | ---: | ---: |");
        Fit(Workspace.Sample("meuse.csv"), "log(zinc) ~ 1", "spherical");
        string[] grid = ["--cell", "4", "--bounds", "178000,329700,182000,333700", "--out", files["map.tif"]];
        Row("1000×1000 cells, unconditional", "simulate", [.. grid, "--unconditional"]);
        Row("1000×1000 cells, given 155 data", "simulate", grid);
        Row("kriging those cells", "predict", grid);
        if (Workspace.External(arguments, "satellite-train.csv") is { } train && Workspace.External(arguments, "satellite-test.csv") is { } test)
        {
            Fit(train, "temp ~ trend(1)", "exponential");
            Row("10 draws at 42,740 targets, given 105,569 data", "simulate", "--at", test, "--count", "10", "--out", files["gaps.csv"]);
            Row("kriging those targets", "predict", "--at", test, "--out", files["gaps.csv"]);
        }
    }
}
