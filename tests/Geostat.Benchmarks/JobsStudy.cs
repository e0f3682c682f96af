using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>Whole jobs on two threads and on one. If the variable GEOSTAT_BASELINE names another Geostat.Cli.dll, that takes turns with them.</summary>
internal sealed class JobsStudy : IStudy
{
    /// <summary>A job is repeated, and its best times are kept, until it has taken this long in all.</summary>
    private const double LeastSeconds = 30;

    public string Name => "jobs";

    public string Description => "Analyses, maps and large fits on one thread and two, beside the tool in GEOSTAT_BASELINE. [FOLDER]";

    public void Run(string[] arguments)
    {
        if (Workspace.External(arguments, "satellite-train.csv") is not { } satellite
            || Workspace.External(arguments, "satellite-test.csv") is not { } clouds
            || Workspace.External(arguments, "drill-holes.csv") is not { } holes)
        {
            return;
        }

        using var files = new Workspace();
        string[] rice = [Workspace.Sample("rice-field-simulated.csv"), "--formula", "eca ~ trend(2)"], land = [satellite, "--formula", "temp ~ trend(1)"];
        string[] Analysis(string own, params string[] rest) => ["analyze", .. rest, "--out", files[$"{own}-report"]];
        TableFile.Write(files["counts.csv"], [ResponsesSpeedStudy.Simulate(20_000, 100, Covariance.Exponential(), 5, Family.Poisson)]);
        TableFile.Write(files["targets.csv"], [GrowthStudy.Sites("scattered", 5000)]);
        TableFile.Write(files["field.csv"], [GrowthStudy.Simulate(GrowthStudy.Sites("scattered", 3_000_000))]);

        // The oldest tool saves the model, which both can then open.
        WholeProcess.Once(Baseline ?? WholeProcess.Tool, ["fit", .. land, "--model", "exponential", "--anisotropy", "none", "--save", files["land.json"]]);

        Console.WriteLine("| job | two threads | MB | one thread | baseline | MB | ratio |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
        Row("`analyze`, Meuse", own => [Analysis(own + 1, Workspace.Sample("meuse.csv"), "--formula", "zinc ~ sqrt(dist)")]);
        Row("`analyze`, rice field", own => [Analysis(own + 2, rice)]);
        Row("`analyze`, satellite", own => [Analysis(own + 3, [.. land, "--at", clouds])]);
        Row("`analyze`, drill holes", own => [Analysis(own + 4, holes, "--formula", "cu ~ 1", "--coords", "x,y,z")]);
        Row("four million cells", own => [["predict", files["land.json"], "--cell", "0.0015", "--bounds", "-95,34.2,-92,37.2", "--out", files[$"{own}.tif"]]]);
        Row("20,000 counts, fitted and predicted", own =>
        [
            ["fit", files["counts.csv"], "--family", "poisson", .. ResponsesSpeedStudy.Model, "--save", files[$"{own}.json"]],
            ["predict", files[$"{own}.json"], "--at", files["targets.csv"], "--out", files[$"{own}.csv"]],
        ]);
        Row("rice field, anisotropic Matérn", _ => [["fit", .. rice]]);
        Row("satellite, `matern+exponential`", _ => [["fit", .. land, "--model", "matern+exponential"]]);
        Row("three million points", _ => [["fit", files["field.csv"]]]);
    }

    private static string? Baseline => Environment.GetEnvironmentVariable("GEOSTAT_BASELINE");

    /// <summary>Times the commands of a job, whose files begin with a word of each contestant's own.</summary>
    private static void Row(string job, Func<string, string[][]> commands)
    {
        Timing Time(string tool, string own, params string[] threads) => commands(own)
            .Select(command => WholeProcess.Once(tool, [.. command, .. threads]))
            .Aggregate((sum, next) => new(sum.Seconds + next.Seconds, Math.Max(sum.Megabytes, next.Megabytes), next.Output));
        string[] pair = Environment.ProcessorCount == 2 ? [] : ["--threads", "2"];
        List<Timing> two = [], one = [], old = [];
        while (two.Concat(one).Concat(old).Sum(run => run.Seconds) < LeastSeconds)
        {
            two.Add(Time(WholeProcess.Tool, "two", pair));
            old.AddRange(Baseline is null ? [] : [Time(Baseline, "old", pair)]);
            one.Add(Time(WholeProcess.Tool, "one", "--threads", "1"));
        }

        var (best, other) = (two.MinBy(run => run.Seconds)!, old.MinBy(run => run.Seconds));
        Console.WriteLine($"| {job} | {best.Seconds:F2} | {best.Megabytes:F0} | {one.Min(run => run.Seconds):F2} | {other?.Seconds:F2} | {other?.Megabytes:F0} | {other?.Seconds / best.Seconds:F2} |");
    }
}
