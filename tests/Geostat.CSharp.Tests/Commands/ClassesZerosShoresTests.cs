using System.Globalization;
using Geostat.IO;
using Geostat.Tests.IO;

namespace Geostat.Tests.Commands;

public sealed class ClassesZerosShoresTests : IDisposable
{
    private const string Lake = "POLYGON ((0 0, 4.9 0, 4.9 8, 5.1 8, 5.1 0, 10 0, 10 10, 0 10, 0 0))";

    private readonly Scratch scratch = new();
    private readonly string data;

    /// <summary>Simulated sites, whose values jump across the wall of the <see cref="Lake"/>. Nothing was caught in 2003.</summary>
    public ClassesZerosShoresTests()
    {
        var random = new Random(3);
        data = scratch.Write("data.csv", "x,y,year,effort,level,kind,caught,cover\n" + string.Concat(Enumerable.Range(0, 150).Select(row =>
        {
            var (x, y, year) = ((row % 2 * 5.2) + (4.7 * random.NextDouble()) + 0.05, 10 * random.NextDouble(), 2001 + (row % 3));
            var level = ((x < 5 ? -1 : 1) * Math.Max(0, 8 - y) / 4) + (0.3 * random.NextDouble());
            var caught = year == 2003 || random.NextDouble() > 0.6 + (level / 6) ? 0 : Math.Ceiling(3 * Math.Exp(level / 2) * (0.3 + random.NextDouble()));
            var cover = Math.Clamp(0.5 + (level / 5) + (0.5 * (random.NextDouble() - 0.5)), 0, 1);
            return string.Create(CultureInfo.InvariantCulture, $"{x},{y},{year},{1 + (row % 4)},{level},{(level < -0.5 ? "<clay>" : level > 0.8 ? "sand" : "loam")},{caught},{cover}\n");
        })));
    }

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("kind ~ factor(year)", Family.Categorical, "m.json")]
    [InlineData("caught ~ factor(year) + offset(log(effort))", Family.DeltaGamma, "m.geostat")]
    [InlineData("caught ~ 1", Family.DeltaLognormal, "m.json")]
    [InlineData("caught ~ 1", Family.DeltaPoisson, "m.json")]
    [InlineData("caught ~ 1", Family.DeltaNegativeBinomial, "m.json")]
    [InlineData("cover ~ 1", Family.Beta, "m.geostat")]
    public void ASavedModelWithAShorePredictsAsItsFitDid(string formula, Family family, string name)
    {
        var survey = Shores.Apply(Survey.FromTable(TableFile.Read(data)), Polygons.Read(scratch.Write("lake.wkt", Lake)));
        var fit = new SpatialModel(Covariance.Exponential()) { Trend = Trend.Formula(formula), Family = family, PlugIn = true }.Fit(survey);
        ModelFile.Write(scratch[name], fit);
        var (opened, targets) = (ModelFile.Read(scratch[name]), survey.Table.Slice(0, 9).Only(["x", "y", "year"]));
        var (before, after) = (fit.Predict(targets).ToTable(), opened.Predict(targets).ToTable());
        Assert.Equal(before.ColumnNames, after.ColumnNames);
        Assert.All(before.ColumnNames.Where(before.IsNumeric), column => Assert.Equal(before.NumbersArray(column), after.NumbersArray(column), (a, b) => Math.Abs(a - b) < 1e-6 * (1 + Math.Abs(a))));
        Assert.Equal(fit.Parameters.Keys, opened.Parameters.Keys);
        Assert.Equal(fit.LogLikelihood, opened.LogLikelihood);
    }

    [SkippableFact]
    public void TheAnalysisTakesTextAsClassesAndGdalReadsTheirNames()
    {
        var run = Tool.Run("analyze", data, "--formula", "kind ~ 1", "--cell", "0.5", "--out", scratch["out"], "--json");
        Assert.True(run.Number("validation", "accuracy") > 0.8);
        Assert.All(["ColorInterp=Palette", "1: <clay>", "3: sand"], words => Assert.Contains(words, Gdal.Run("gdalinfo", scratch["out/map.tif"]), StringComparison.Ordinal));
        Assert.DoesNotContain("<clay>", File.ReadAllText(scratch["out/report.html"]), StringComparison.Ordinal);

        var (fit, map) = (ModelFile.Read(scratch["out/model.json"]), TableFile.Read(scratch["out/predictions.csv"]));
        var shares = fit.Summarize(map, new() { Draws = 300 }).Rows;
        Assert.Equal(fit.Classes, shares.Select(row => row.Zone));
        Assert.All(shares, row => Assert.Equal(map.NumbersArray($"probability_{row.Zone}").Average(), row.Mean!.Expected, 0.02));
        Assert.Subset(fit.Classes.ToHashSet<string?>(), fit.Simulate(map).ToTable().Labels("simulation_1").ToHashSet());
        Assert.Equal(fit.CrossValidateClasses().Brier, fit.CrossValidateClasses(Folds.Random(10)).Brier, 0.04);
    }

    [Fact]
    public void AClassThatTheModelHasNotSeenIsAMiss()
    {
        var fit = new SpatialModel(Covariance.None()) { Trend = Trend.Formula("kind ~ 1"), Family = Family.Categorical }.Fit(Survey.FromTable(TableFile.Read(data)));
        var scores = fit.ValidateClasses(new Table().With("x", [1.0]).With("y", [1.0]).With("kind", ["peat"]));
        Assert.Equal(1 + fit.Classes.Sum(name => Math.Pow(scores.Predicted[name][0], 2)), scores.Brier, 1e-12);
        Assert.Contains("had not seen", Assert.Single(scores.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void ATermThatSeparatesAClassIsRefusedAndWorksAsACovariate()
    {
        string[] fit = ["fit", data, "--family", "categorical", "--model", "none", "--formula"];
        Tool.Run([.. fit, "kind ~ level"]).Refuses("separates", "--covariates");
        Assert.Equal(0, Tool.Run([.. fit, "kind ~ 1", "--covariates", "level"]).Status);
    }

    [Fact]
    public void AYearOfZerosIsFittedAndHasTheLeastTotal()
    {
        var run = Tool.Run("fit", data, "--formula", "caught ~ factor(year)", "--family", "delta-gamma", "--model", "exponential", "--anisotropy", "none", "--time", "year",
            "--space-time", "independent", "--fix", "range=3", "--plug-in", "--save", scratch["m.json"], "--json");
        Assert.Equal(3, run.Number("parameters", "range[amount]", "estimate"));
        Assert.Contains("only zeros", run.Json.GetProperty("warnings").ToString(), StringComparison.Ordinal);
        var totals = Tool.Run("summarize", scratch["m.json"], "--cell", "2", "--times", "all", "--by", "year", "--draws", "200", "--json").Json.GetProperty("rows");
        Assert.True(totals[2].GetProperty("total").GetDouble() < 0.2 * totals[0].GetProperty("total").GetDouble());
        Tool.Run("effects", scratch["m.json"], "--term", "year").Refuses("--response", "presence");
    }

    [Fact]
    public void ADeltaReportHasBothPartsAndTheirProduct()
    {
        var run = Tool.Run("analyze", data, "--formula", "caught ~ 1", "--family", "delta-lognormal", "--model", "exponential", "--plug-in", "--cell", "1", "--out", scratch["out"], "--json");
        Assert.InRange(run.Number("validation", "coverage"), 0.89, 0.99);
        var map = TableFile.Read(scratch["out/predictions.csv"]);
        Assert.Equal(map.NumbersArray("presence").Zip(map.NumbersArray("amount"), (a, b) => a * b), map.NumbersArray("back_mean"), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Contains("The two parts", File.ReadAllText(scratch["out/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void AShoreKeepsTheTwoSidesOfAWallApartAndTheCellsAfloat()
    {
        var (beside, wall) = (scratch.Write("beside.csv", "x,y,level\n4.8,1,-1.6\n5.2,1,1.9\n4.8,3,-1.1\n5.2,3,1.4\n"), scratch.Write("wall.wkt", "POLYGON ((4.9 -50, 5.1 -50, 5.1 8, 4.9 8, 4.9 -50))"));
        double Error(params string[] shore)
        {
            Tool.Run(["fit", data, "--formula", "level ~ 1", "--model", "exponential", "--anisotropy", "none", "--plug-in", "--save", scratch["m.json"], .. shore]);
            return Tool.Run("validate", scratch["m.json"], "--test", beside, "--json").Number("rmse");
        }

        var across = Error();
        Assert.All([Error("--barriers", wall), Error("--within", scratch.Write("lake.wkt", Lake))], error => Assert.True(error < 0.3 * across));
        Tool.Run("predict", scratch["m.json"], "--cell", "0.1", "--bounds", "4,0,6,10", "--out", scratch["map.csv"]);
        var map = TableFile.Read(scratch["map.csv"]);
        Assert.Equal((20 * 100) - (2 * 80), map.RowCount);
        Tool.Run("fit", data, "--formula", "level ~ 1", "--barriers", scratch.Write("land.wkt", "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))")).Refuses("on land");
        Tool.Run("fit", data, "--formula", "level ~ 1", "--barriers", wall, "--anisotropy", "full").Refuses("no direction");
        Tool.Run("variogram", data, "--formula", "level ~ 1", "--barriers", wall).Refuses("straight distances");
    }
}
