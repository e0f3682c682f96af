using Geostat.IO;
using Geostat.Tests.IO;

namespace Geostat.Tests.Commands;

public sealed class TotalsTests : IDisposable
{
    private static readonly string Meuse = Files.Sample("meuse.csv");

    private static readonly Lazy<FittedModel> Zinc = new(() =>
        new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ 1"), PlugIn = true }.Fit(Survey.FromTable(TableFile.Read(Meuse))));

    private readonly Scratch scratch = new();

    public TotalsTests() => ModelFile.Write(scratch["m.json"], Zinc.Value);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ACellWeighsItsSizeAndThePartsOfAJobMergeToTheWhole()
    {
        string[] job = ["summarize", scratch["m.json"], "--cell", "200", "--above", "300,600", "--draws", "90"];
        Run([.. job, "--out", scratch["whole.csv"]]);
        Array.ForEach([1, 2, 3], part => Run([.. job, "--part", $"{part}/3", "--out", scratch[$"{part}.csv"]]));
        Run("merge", scratch["3.csv"], scratch["1.csv"], scratch["2.csv"], "--out", scratch["merged.csv"]);
        Assert.Equal(File.ReadAllText(scratch["whole.csv"]), File.ReadAllText(scratch["merged.csv"]));
        Tool.Run("merge", scratch["1.csv"], scratch["2.csv"]).Refuses("Give every part once");

        Run("predict", scratch["m.json"], "--cell", "200", "--out", scratch["map.csv"]);
        Assert.Equal(1, TableFile.Read(scratch["whole.csv"]).Numbers("total")[0] / (200 * 200 * TableFile.Read(scratch["map.csv"]).NumbersArray("back_mean").Sum()), 1e-4);
    }

    [Fact]
    public void BlocksAboveACutOffAreLessRichThanPoints()
    {
        var cells = Grid.Covering(Zinc.Value.Survey, 400).ToTable();
        double MeanAbove(double[]? block) => Zinc.Value.Summarize(cells, new() { Above = [600], Block = block, Draws = 300 }).Rows[0].MeanAbove!.Expected;
        Assert.True(MeanAbove([400, 400]) < 0.95 * MeanAbove(null));
    }

    [Fact]
    public void NewSitesLowerTheVarianceMoreThanAnEvenSpreadOfThemDoes()
    {
        var cells = Grid.Covering(Zinc.Value.Survey, 150).ToTable();
        double Variance(Table added) => Zinc.Value.WithObservations(added.With("zinc", [.. Enumerable.Repeat(300.0, added.RowCount)])).Predict(cells).StandardError.Average(error => error * error);
        var plan = Zinc.Value.PlanSites(cells, 8);
        Assert.True(Variance(plan.ToTable()) < Variance(cells.Select([.. Enumerable.Range(0, 8).Select(k => (int)((k + 0.5) * cells.RowCount / 8))])));
        Assert.Equal(plan.After.OrderDescending(), plan.After);
    }

    [Fact]
    public void LevelsShareALetterExactlyWhereTheyDoNotDiffer()
    {
        var effects = (Zinc.Value.Model with { Trend = Trend.Formula("log(zinc) ~ factor(ffreq)") }).Fit(Survey.FromTable(TableFile.Read(Meuse))).Effects("ffreq");
        var letters = effects.Effects.ToDictionary(own => own.Level, own => own.Letters);
        Assert.Equal(3, effects.Pairs.Count);
        Assert.All(effects.Pairs, pair => Assert.Equal(pair.PValue > 0.05, letters[pair.First].Intersect(letters[pair.Second]).Any()));
        Assert.Equal(effects.Effects.Select(own => own.Estimate.Expected).OrderDescending(), effects.Effects.Select(own => own.Estimate.Expected));
    }

    [Fact]
    public void CompositesKeepTheMetalOfEachHole()
    {
        var assays = scratch.Write("holes.csv", "hole,x,y,z,length,cu\nA,0,0,-1,2,1\nA,0,0,-5,6,3\nA,0,0,-14,12,2\nB,50,0,-5,10,4\n");
        Run("composite", assays, "--coords", "x,y,z", "--hole", "hole", "--length", "length", "--to", "10", "--out", scratch["c.csv"]);
        Assert.Equal([2.4, 2, 4], TableFile.Read(scratch["c.csv"]).NumbersArray("cu"), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void DrawsOnNormalScoresStayNearTheData()
    {
        var fit = (Zinc.Value.Model with { Trend = Trend.Formula("zinc ~ 1"), Transform = ResponseTransform.NormalScore }).Fit(Zinc.Value.Survey);
        var drawn = fit.CompareWithData(fit.Simulate(TableFile.Read(Files.Sample("meuse-grid.csv")), new() { Count = 100, Target = Target.Measurement }));
        var (data, simulated) = (drawn.NumbersArray("data"), drawn.NumbersArray("simulated"));
        Assert.True(simulated[0] > 0 && simulated[^1] < 1.5 * data[^1]);
        Assert.InRange(simulated[3] / data[3], 0.7, 1.4);
    }

    [SkippableFact]
    public void GdalReadsEveryDrawOfANetCdfFile()
    {
        Array.ForEach(["s.nc", "s.tif"], name => Run("simulate", scratch["m.json"], "--cell", "200", "--count", "3", "--out", scratch[name]));
        string[] Sums(string name) => [.. Gdal.Run("gdalinfo", "-stats", "--config", "CPL_LOG", scratch["log"], scratch[name]).Split('\n').Where(line => line.Contains("Minimum=", StringComparison.Ordinal))];
        Assert.Equal(3, Sums("s.tif").Length);
        Assert.Equal(Sums("s.tif"), Sums("s.nc"));
    }

    private static void Run(params string[] words) => Assert.Equal(0, Tool.Run(words).Status);
}
