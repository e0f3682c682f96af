using System.Globalization;
using System.Text.Json;
using Geostat.IO;
using Geostat.Tests.IO;

namespace Geostat.Tests.Reporting;

public sealed class AnalyzeCommandTests : IDisposable
{
    private static readonly string[] Names = ["map.tif", "model.json", "predictions.csv", "report.html"];
    private static readonly string[] Meuse = [Files.Sample("meuse.csv"), "--formula", "log(zinc) ~ sqrt(dist)", "--model", "exponential"];
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void TheFilesAreThoseThatPredictMakesFromTheSavedModel()
    {
        // So many cells take several batches, and more than the page shows.
        string[] map = ["--cell", "0.015", "--threshold", "850"];
        var run = Analyze([Files.Sample("topo.csv"), "--model", "whittle", "--draws", "3", "--target", "measurement", "--json", .. map]);
        Assert.Equal(Names, Directory.GetFileSystemEntries(scratch["out"]).Select(Path.GetFileName).Order());
        Assert.Equal((52, 52), (run.Number("observations"), run.Number("validation", "count")));
        Assert.InRange(run.Number("tests", "isotropy", "pValue"), 0, 1);
        Assert.True(run.Number("parameters", "range", "lower") < run.Number("parameters", "range", "estimate"));
        Assert.Contains("one cell in 2", run.Json.GetProperty("omissions").ToString(), StringComparison.Ordinal);
        foreach (var name in new[] { "map.tif", "predictions.csv" })
        {
            Assert.Equal(0, Tool.Run(["predict", scratch["out/model.json"], "--out", scratch[name], "--target", "measurement", .. map]).Status);
            Assert.True(File.ReadAllBytes(scratch[name]).SequenceEqual(File.ReadAllBytes(scratch[$"out/{name}"])), name);
        }
    }

    [SkippableFact]
    public void ShuffledTargetsOnAGridKeepTheirOrderAndMakeARaster()
    {
        var lines = File.ReadAllLines(Files.Sample("meuse-grid.csv"));
        new Random(1).Shuffle(lines.AsSpan(1));
        var at = scratch.Write("at.csv", string.Join('\n', lines));
        Assert.Equal(0, Analyze([.. Meuse, "--at", at, "--threshold", "500"]).Status);
        var table = TableFile.Read(scratch["out/predictions.csv"]);
        Assert.Equal(TableFile.Read(at).Labels("y"), table.Labels("y"));
        foreach (var row in new[] { 0, 1500, 3102 })
        {
            var value = Gdal.Run("gdallocationinfo", "-valonly", "-b", "1", "-geoloc", scratch["out/map.tif"], table.Labels("x")[row]!,
                table.Labels("y")[row]!);
            Assert.Equal(table.Numbers("prediction")[row], double.Parse(value, CultureInfo.InvariantCulture), 1e-9);
        }
    }

    [Theory]
    [InlineData("--level", "95", "level")]
    [InlineData("--crs", "EPSG:7", "EPSG")]
    [InlineData("--block", "10x10x10", "3 sides")]
    [InlineData("--cell", "40", "'dist' at every target")]
    [InlineData("--at", "x,y\n1,2\n", "no column 'dist'")]
    public void ABadOptionIsRefusedBeforeTheFitAndLeavesEarlierFiles(string option, string value, string cause)
    {
        Directory.CreateDirectory(scratch["out"]);
        Array.ForEach(Names, name => scratch.Write($"out/{name}", "earlier"));

        // The fit would refuse its number of iterations, had it been reached.
        Analyze([.. Meuse, "--max-iterations", "-1", option, option == "--at" ? scratch.Write("at.csv", value) : value]).Refuses(cause);
        Assert.Equal(Names.Select(_ => "earlier"), Directory.GetFileSystemEntries(scratch["out"]).Select(File.ReadAllText));
    }

    [Fact]
    public void AFailedFitLeavesNoFolder()
    {
        Analyze([.. Meuse, "--max-iterations", "-1"]).Refuses("iterations");
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Fact]
    public void StoppingAfterTheMapLeavesNothing()
    {
        using var stop = new CancellationTokenSource();
        var survey = Survey.FromTable(TableFile.Read(Files.Sample("topo.csv")));
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Report.Analyze(
                scratch["out"], survey, new(Covariance.Exponential(), Anisotropy.None), progress: new StopAtDrawing(stop), cancellationToken: stop.Token));
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Folder));
    }

    [Fact]
    public void AFitThatDoesNotConvergeIsWrittenWithStatusThree()
    {
        var run = Analyze([Files.Sample("meuse.csv"), "--formula", "log(zinc) ~ 1", "--model", "exponential", "--max-iterations", "1", "--json"]);
        Assert.Equal(3, run.Status);
        Assert.Contains(
            "did not converge", JsonDocument.Parse(run.Output).RootElement.GetProperty("findings")[0].GetString(), StringComparison.Ordinal);
        Assert.Equal(4, Directory.GetFiles(scratch["out"]).Length);
    }

    [Fact]
    public void ARasterThatIsNotAReportsIsKeptAndPointedOut()
    {
        Directory.CreateDirectory(scratch["out"]);
        scratch.Write("out/map.tif", "earlier");
        var run = Analyze(Meuse);
        Assert.Contains("median of the data", run.Output, StringComparison.Ordinal);
        Assert.Contains("map.tif in this folder was there before", run.Error, StringComparison.Ordinal);
        Assert.Equal(0, Analyze([.. Meuse, "--plug-in"]).Status);
        Assert.Equal("earlier", File.ReadAllText(scratch["out/map.tif"]));
    }

    [Fact]
    public void WhatIsReportedIsTheModelThatMadeTheMap()
    {
        string[] skewed = [Files.Sample("meuse.csv"), "--formula", "zinc ~ dist", "--model", "exponential", "--draws", "4"];
        var run = Analyze([.. skewed, "--json"]);
        var (map, page) = (ModelFile.Read(scratch["out/model.json"]), File.ReadAllText(scratch["out/report.html"]));
        var (slope, written) = (map.Coefficients["dist"].Estimate, run.Number("formulaFit", "coefficients", "dist", "estimate"));

        Assert.True(map.Parameters["lambda"].Estimate < 0.2 && written < 100 * slope);
        Assert.Equal(slope, run.Number("coefficients", "dist", "estimate"), 1e-9);
        Assert.Equal(map.Parameters["nugget"].Estimate, run.Number("parameters", "nugget", "estimate"));
        Assert.Equal(map.Posterior!.Parameters["range"].Upper, run.Number("parameters", "range", "upper"));
        Assert.Contains($"<td>{Analyses.Phrases.Number(slope, 5)}</td>", page);
        Assert.DoesNotContain($"<td>{Analyses.Phrases.Number(written, 5)}</td>", page);
        Assert.StartsWith(map.Summary(withWarnings: false).TrimEnd(), Analyze(skewed).Output);
    }

    [Fact]
    public void TheVariogramIsOnTheScaleOfTheMapsCurves()
    {
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("zinc ~ 1"), Transform = ResponseTransform.BoxCox }.Fix("lambda", 0);
        var survey = Survey.FromTable(TableFile.Read(Files.Sample("meuse.csv")).Slice(0, 60));
        var plugIn = new AnalysisOptions { PlugIn = true, KeepAnisotropy = true };

        var logarithms = Analysis.Of(survey, new(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ 1") }, plugIn);
        var boxCox = Analysis.Of(survey, model, plugIn);

        Assert.Equal(logarithms.Variogram!.Bins[0].Semivariance, boxCox.Variogram!.Bins[0].Semivariance, 1e-6);
        Assert.Equal(logarithms.Nugget!.Result.Statistic, boxCox.Nugget!.Result.Statistic, 0.01);
    }

    private ToolRun Analyze(string[] arguments) => Tool.Run(["analyze", .. arguments, "--out", scratch["out"]]);

    private sealed class StopAtDrawing(CancellationTokenSource stop) : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value)
        {
            if (value.Stage == "Drawing the report")
            {
                stop.Cancel();
            }
        }
    }
}
