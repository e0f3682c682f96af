using System.Diagnostics;
using Geostat.IO;

namespace Geostat.Tests;

public sealed class FitAndPredictTests : IDisposable
{
    private static readonly string Meuse = Files.Sample("meuse.csv");
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void FitPrintsTheContractsJson()
    {
        var run = Tool.Run("fit", Meuse, "--formula", "log(zinc) ~ sqrt(dist)", "--model", "exponential", "--anisotropy", "none", "--information", "expected", "--json");

        // nlme's estimates, and the expected information by central differences in R.
        Assert.Equal(-77.1721, run.Number("logLikelihood"), 1e-4);
        Assert.Equal(192.51, run.Number("parameters", "range", "estimate"), 0.1);
        Assert.Equal(86.378, run.Number("parameters", "range", "standardError"), 0.1);
        Assert.Equal(run.Number("parameterCorrelation", "nugget", "range"), run.Number("parameterCorrelation", "range", "nugget"));
        Assert.Equal(["(Intercept)", "sqrt(dist)"], run.Json.GetProperty("coefficients").EnumerateObject().Select(member => member.Name));
        Assert.Equal(("reml", "exact", 155), (run.Json.GetProperty("method").GetString(), run.Json.GetProperty("engine").GetString(), run.Number("observations")));
        Assert.Equal("", run.Error);
    }

    [Fact]
    public void AFitThatStopsEarlyHasStatus3AndIsStillSaved()
    {
        var run = Tool.Run("fit", Meuse, "--formula", "log(zinc) ~ 1", "--model", "exponential", "--max-iterations", "1", "--save", scratch["model.json"]);

        Assert.Equal(3, run.Status);
        Assert.Contains("did not converge", run.Error, StringComparison.Ordinal);
        Assert.False(ModelFile.Read(scratch["model.json"]).Converged);
    }

    [Fact]
    public void PredictKeepsTheOrderOfTheTargets()
    {
        var run = Tool.Run("predict", SavedModel(), "--at", Files.Sample("meuse-grid.csv"), "--target", "measurement", "--threshold", "500", "--out", scratch["map.csv"], "--json");

        var (map, targets) = (TableFile.Read(scratch["map.csv"]), TableFile.Read(Files.Sample("meuse-grid.csv")));
        Assert.Equal(3103, run.Number("count"));
        Assert.Equal("x y prediction standard_error lower upper back_median back_mean back_lower back_upper probability_above".Split(' '), map.ColumnNames);
        Assert.Equal(targets.Numbers("x"), map.Numbers("x"));
        Assert.Equal(ModelFile.Read(SavedModel()).Predict(targets, new() { Target = Target.Measurement }).StandardError, map.Numbers("standard_error").ToArray());
    }

    [Fact]
    public void AMapCoversTheHullOfTheDataOrTheBoundsOrAMask()
    {
        var mask = scratch.Write("mask.geojson", """{"type":"Polygon","coordinates":[[[179000,330000],[180000,330000],[179000,331001],[179000,330000]]]}""");
        double Count(params string[] options) => Tool.Run(["predict", SavedModel(), "--cell", "100", "--out", scratch["map.csv"], "--json", .. options]).Number("count");

        Assert.Equal(200, Count("--bounds", "179000,330000,181000,331000"));
        Assert.Equal(45, Count("--mask", mask));

        // The hull of the sites has an area of 542 ha. A narrow margin adds a little, and the bay that it spans takes a little off.
        Assert.InRange(Count(), 542, 1.15 * 542);
    }

    [Fact]
    public async Task StripsFromSeparateProcessesJoinToTheWholeMap()
    {
        string[] common = ["predict", SavedModel(), "--cell", "60", "--neighbours", "12", "--out"];
        Assert.Equal(0, Tool.Run([.. common, scratch["whole.csv"]]).Status);

        var strips = Enumerable.Range(1, 3).Select(k => Tool.Start([.. common, scratch[$"{k}.csv"], "--tile", $"{k}/3", "--threads", $"{k}"])).ToList();
        await Task.WhenAll(strips.Select(strip => strip.WaitForExitAsync()));

        Assert.Equal(File.ReadLines(scratch["whole.csv"]).Skip(1), Enumerable.Range(1, 3).SelectMany(k => File.ReadLines(scratch[$"{k}.csv"]).Skip(1)));
    }

    [SkippableFact]
    public async Task ASignalStopsTheWorkAndLeavesNoFile()
    {
        Skip.If(OperatingSystem.IsWindows(), "There is no kill command.");
        using var process = Tool.Start("predict", SavedModel(), "--cell", "0.5", "--out", scratch["huge.csv"]);
        while (!process.HasExited && !new DirectoryInfo(scratch.Folder).GetFiles().Any(file => file.Name != "model.json" && file.Length > 0))
        {
            await Task.Delay(20);
        }

        // A process started in the background inherits an ignored SIGINT; SIGTERM takes the same path.
        await Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]).WaitForExitAsync();
        await process.WaitForExitAsync();

        Assert.Equal(130, process.ExitCode);
        Assert.Equal([SavedModel()], Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Theory]
    [InlineData("map.csv")]
    [InlineData("map.tif")]
    public void AStripWithNoTargetsIsWrittenEmpty(string name)
    {
        var mask = scratch.Write("mask.geojson", """{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}""");

        var run = Tool.Run("predict", SavedModel(), "--cell", "100", "--bounds", "179000,330000,180000,331000", "--mask", mask, "--tile", "1/2", "--out", scratch[name], "--json");

        Assert.Equal(0, run.Number("count"));
        Assert.Contains("no targets", run.Error, StringComparison.Ordinal);
        Assert.True(File.Exists(scratch[name]));
    }

    [Fact]
    public void AnOutputMayNotReplaceAnInput()
    {
        var data = scratch.Write("data.csv", File.ReadAllText(Files.Sample("topo.csv")));

        Tool.Run("fit", data, "--save", Path.Combine(scratch.Folder, ".", "data.csv")).Refuses("replace an input");
        Tool.Run("predict", SavedModel(), "--at", data, "--out", data).Refuses("replace an input");

        Assert.Equal(File.ReadAllText(Files.Sample("topo.csv")), File.ReadAllText(data));
    }

    [Fact]
    public void ACoordinateIsNeverOverwrittenByAResult()
    {
        var data = scratch.Write("data.csv", File.ReadAllText(Files.Sample("topo.csv")).Replace("x,y", "lower,upper", StringComparison.Ordinal));
        var fit = Tool.Run("fit", data, "--coords", "lower,upper", "--model", "exponential", "--neighbours", "5", "--save", scratch["named.json"]);

        Assert.Contains("--neighbours had no effect", fit.Error, StringComparison.Ordinal);
        Tool.Run("predict", scratch["named.json"], "--cell", "1", "--out", scratch["map.csv"]).Refuses("'lower'", "Rename");
    }

    [Fact]
    public void AMapWhoseBatchesOverlapIsThatOfOneThread()
    {
        Assert.Equal(0, Tool.Run("fit", Files.Sample("topo.csv"), "--model", "exponential", "--engine", "vecchia", "--neighbours", "4", "--plug-in", "--save", scratch["near.json"]).Status);
        byte[] Map(string threads)
        {
            var run = Tool.Run("predict", scratch["near.json"], "--cell", "0.01", "--bounds", "0,0,6.4,6.4", "--threads", threads, "--out", scratch[$"{threads}.tif"], "--json");
            Assert.Equal(640 * 640, run.Number("count"));
            return File.ReadAllBytes(scratch[$"{threads}.tif"]);
        }

        Assert.Equal(Map("1"), Map("2"));
    }

    [Fact]
    public void AMapSpansTheDateLineInAnyConvention()
    {
        var mask = scratch.Write("mask.geojson", """{"type":"Polygon","coordinates":[[[-180,40],[-179,40],[-179,41],[-180,41],[-180,40]]]}""");
        string[] command = ["predict", Path.Combine(Files.Fixture("models"), "lon-lat.json"), "--cell", "0.5", "--bounds", "179,40,-179,42", "--out", scratch["map.tif"], "--json"];

        Assert.Equal(16, Tool.Run(command).Number("count"));
        Assert.Equal(4, Tool.Run([.. command, "--mask", mask]).Number("count"));
        Tool.Run([.. command, "--crs", "EPSG:28992"]).Refuses("degrees");
    }

    [Fact]
    public void TheProgressBarGoesToStandardError()
    {
        var run = Tool.Run(["fit", Files.Sample("topo.csv"), "--model", "exponential", "--json"], showsProgress: true, CancellationToken.None);

        Assert.Equal(52, run.Number("observations"));
        Assert.Contains("%", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ValidateAgreesWithGstat()
    {
        var run = Tool.Run("validate", SavedModel(), "--json", "--out", scratch["errors.csv"]);

        Assert.Equal(0.389170844637, run.Number("rmse"), 1e-9);
        Assert.Equal(0.86070187617, run.Number("meanSquaredStandardizedError"), 1e-9);
        Assert.Equal(155, TableFile.Read(scratch["errors.csv"]).RowCount);
        Assert.Equal(run.Number("rmse"), Tool.Run("validate", SavedModel(), "--folds", "155", "--json").Number("rmse"), 1e-9);
        Assert.InRange(Tool.Run("validate", SavedModel(), "--test", Meuse, "--json").Number("rmse"), 0.01, 0.15);
    }

    [Theory]
    [InlineData("--formula|log(zink) ~ 1", "zink|zinc")]
    [InlineData("--model|exponential", "response|--formula")]
    [InlineData("--formula|zinc ~ 1|--model|cubic", "cubic|spherical")]
    [InlineData("--formula|zinc ~ 1|--fix|nugget", "NAME=VALUE")]
    [InlineData("--formula|zinc ~ 1|--fix|sill=1", "sill|variance")]
    [InlineData("--formula|zinc ~ 1|--method|bayes", "bayes|reml")]
    [InlineData("--formula|zinc ~ 1|--threads|0", "threads")]
    [InlineData("--formula|zinc ~ 1|--separate|range", "--group")]
    [InlineData("--formula|zinc ~ dist|--mean|3", "known mean")]
    [InlineData("--formula|zinc ~ 1|--lonlat", "swapped")]
    [InlineData("--formula|zinc ~ 1|--engine|pooled|--random|soil", "exact")]
    [InlineData("--formula|zinc ~ 1|--colour|red", "--colour|--help")]
    public void FitRefusesBadOptions(string options, string words) => Tool.Run(["fit", Meuse, .. options.Split('|')]).Refuses(words.Split('|'));

    [Theory]
    [InlineData("--cell|0.01", "cell size|billion")]
    [InlineData("--cell|-5", "cell size")]
    [InlineData("--level|0.9", "--at|--cell")]
    [InlineData("--cell|100|--level|95", "level")]
    [InlineData("--cell|100|--tile|4/3", "K/N")]
    [InlineData("--cell|100|--block|40", "sides")]
    [InlineData("--cell|100|--bounds|1,2,3", "XMIN")]
    [InlineData("--cell|100|--neighbours|0", "neighbours")]
    public void PredictRefusesBadOptionsAndKeepsAnEarlierMap(string options, string words)
    {
        var earlier = scratch.Write("map.csv", "earlier");

        Tool.Run(["predict", SavedModel(), "--out", earlier, .. options.Split('|')]).Refuses(words.Split('|'));

        Assert.Equal("earlier", File.ReadAllText(earlier));
        Assert.Equal(2, Directory.GetFileSystemEntries(scratch.Folder).Length);
    }

    [Theory]
    [InlineData("analyze")]
    [InlineData("fit")]
    [InlineData("predict")]
    [InlineData("validate")]
    [InlineData("test isotropy")]
    [InlineData("test nugget")]
    [InlineData("test randomness")]
    [InlineData("compare")]
    [InlineData("variogram")]
    [InlineData("intervals")]
    [InlineData("simulate")]
    public void HelpHasAnExample(string command) =>
        Assert.Contains($"Example: geostat {command} ", Tool.Run([.. command.Split(' '), "--help"]).Output, StringComparison.Ordinal);

    private string SavedModel()
    {
        if (!File.Exists(scratch["model.json"]))
        {
            string[] values = ["--fix", "variance=0.59", "--fix", "range=874", "--fix", "nugget=0.04"];
            var run = Tool.Run(["fit", Meuse, "--formula", "log(zinc) ~ 1", "--model", "spherical", "--anisotropy", "none", "--save", scratch["model.json"], .. values]);
            Assert.Equal(0, run.Status);
        }

        return scratch["model.json"];
    }
}
