using System.Net;
using System.Text.Json;
using Geostat.Analyses;
using Geostat.IO;

namespace Geostat.Tests.Reporting;

/// <summary>The report on simulated counts, shares, presences and limits.</summary>
public sealed partial class ReportContentTests
{
    private static readonly Table Responses = SimulatedResponses.Table;
    private static readonly Table Square = new Table().With("x", [20, 60, 20, 60]).With("y", [20, 20, 60, 60]);

    [Theory]
    [InlineData("count ~ offset(log(time))", Family.Poisson, "count", "time", "rate")]
    [InlineData("successes ~ 1", Family.Binomial, "successes", "trials", "probability")]
    public void UnderAFamilyTheMapAndTheDataAreRatesOrShares(string formula, Family family, string response, string size, string meaning)
    {
        var (report, html) = WriteResponses(formula, family, Square);

        var (figures, predicted) = (Figures(html), report.Analysis.MapFit.Predict(Square));
        var (values, sizes) = (Responses.NumbersArray(response), Responses.NumbersArray(size));
        Assert.Equal($"Predicted {meaning} of {response}", figures.Keys.First());
        Assert.Equal(predicted.BackMean(), Values(figures.Values.First()), Near);
        Assert.Equal(predicted.Measurements!.BackInterval().Upper, Values(figures[$"Upper limit of the 95% interval for the {meaning} of {response}"]), Near);
        Assert.Equal(values.Zip(sizes, (value, of) => value / of), Numbers(Marker(figures[$"Observed {response} / {size}"], "color")), Near);
        Assert.Equal(Phrases.Round(values.Sum() / sizes.Sum(), 3), report.Threshold);
        Assert.Contains($"that the {meaning} of {response} exceeds {Phrases.Number(report.Threshold)} (the overall level", report.Findings[^1], StringComparison.Ordinal);
        Assert.DoesNotContain(figures.Keys, title => title.Contains("variogram", StringComparison.Ordinal) || title.Contains("measurement", StringComparison.Ordinal));
    }

    [Fact]
    public void TargetsWithOffsetsGetCountsAndTheSitesAloneGetRates()
    {
        const string Formula = "count ~ w + offset(log(time))";
        var (given, html) = WriteResponses(Formula, Family.Poisson, Responses);
        var counts = TableFile.Read(scratch["predictions.csv"]).NumbersArray("back_mean");

        WriteResponses(Formula, Family.Poisson, null);

        Assert.Equal("Predicted mean of count at each target's offset", Figures(html).Keys.First());
        Assert.Equal(Phrases.Round(Responses.NumbersArray("count").Average(), 3), given.Threshold);
        Assert.Equal(counts.Zip(Responses.NumbersArray("time"), (count, time) => count / time), TableFile.Read(scratch["predictions.csv"]).NumbersArray("back_mean"), Near);
    }

    [Fact]
    public void ATableOfTargetsTakesItsOffsetsFromARaster()
    {
        var options = new ReportOptions { Targets = Square, Map = new() { Rasters = [Exposures("2 3\n4 5")] } };
        var model = SimulatedResponses.Model("count ~ offset(log(time))", Family.Poisson);

        var report = Report.Analyze(scratch.Folder, Survey.FromTable(Responses), model, new() { PlugIn = true }, options);

        Assert.Equal("Predicted mean of count at each target's offset", Figures(File.ReadAllText(scratch["report.html"])).Keys.First());
        Assert.Equal(Phrases.Round(Responses.NumbersArray("count").Average(), 3), report.Threshold);
    }

    [Fact]
    public void CellsWithNoExposureGetNoData()
    {
        var fit = SimulatedResponses.Model("count ~ offset(log(time))", Family.Poisson).Fit(Survey.FromTable(Responses));

        var map = MapFile.Predict(scratch["map.csv"], fit, new() { Rasters = [Exposures("2 -9999\n0 5")] });

        Assert.Equal((2, 2), (map.Count, map.Missing));
        Assert.Contains("2 of 4 targets get no data: 2 have no finite offset(log(time)).", map.Warnings);
        Assert.Equal(fit.Predict(new Table().With("x", [20, 60]).With("y", [60, 20]).With("time", [2, 5])).BackMean(), TableFile.Read(scratch["map.csv"]).NumbersArray("back_mean"), Near);
    }

    [Fact]
    public void QuantileResidualsAreMappedOnASignedScale()
    {
        var fit = SimulatedResponses.Model("count ~ offset(log(time))", Family.Poisson).Fit(Survey.FromTable(Responses));

        Plots.Map(fit, fit.LeaveOneOut().ToTable(), "quantile_residual").Save(scratch["errors.html"]);

        var colours = Figures(File.ReadAllText(scratch["errors.html"])).Values.Single().GetProperty("layout").GetProperty("coloraxis");
        Assert.Equal((-3, 3), (colours.GetProperty("cmin").GetDouble(), colours.GetProperty("cmax").GetDouble()));
    }

    [SkippableFact]
    public void PresencesHaveTheirOwnScoresAndNoVerdictOnErrorBars()
    {
        var (report, html) = WriteResponses("present ~ 1", Family.Binomial, Square);

        var (validation, page) = (report.Analysis.Validation!, Browser.Open(html));
        Assert.Contains($"<td>{Phrases.Number(validation.BrierScore!.Value)}</td><td>{Phrases.Number(validation.Auc!.Value)}</td>", html, StringComparison.Ordinal);
        Assert.DoesNotMatch("The error bars|Inside, for low", WebUtility.HtmlDecode(html));
        Assert.Empty(page.Errors);
        Assert.DoesNotContain(0, page.Marks);
    }

    [Fact]
    public void LimitsAreDrawnAsLimits()
    {
        var figures = Figures(WriteResponses("log(lab) ~ 1", Family.Gaussian, Square).Html);

        string[] expected = [.. Responses.NumbersArray("amount").Select(value => value < 0.5 ? "triangle-down" : value > 4 ? "triangle-up" : "circle")];
        Assert.Equal(expected, Marker(figures["Observed lab"], "symbol").Deserialize<string[]>());
        Assert.Equal(expected.Count(symbol => symbol != "circle"), Numbers(figures["Distribution of log(lab)"].GetProperty("data")[1].GetProperty("y")).Sum());
    }

    [Theory]
    [InlineData("present ~ 1", "present ~ 1", "binomial")]
    [InlineData("log(count + 1) ~ w", "count ~ w", "poisson")]
    public void TheToolGivesTheWholeCommandForASuitedFamily(string formula, string suited, string family)
    {
        string[] kept = ["--model", "exponential", "--plug-in", "--out", scratch["out"]];
        var data = SimulatedResponses.Write(scratch);

        var run = Tool.Run(["analyze", data, "--formula", formula, "--transform", "none", .. kept]);

        Assert.Contains(
            $"run: geostat analyze {data} --formula '{suited}' --family {family} {string.Join(' ', kept)}".Replace("'", "", StringComparison.Ordinal),
            run.Error.Replace("'", "", StringComparison.Ordinal).Replace("\"", "", StringComparison.Ordinal),
            StringComparison.Ordinal);
        Assert.Matches("--formula ['\"]", run.Error);
        Assert.Equal(family, Tool.Run(["analyze", data, "--formula", suited, "--family", family, "--json", .. kept]).Json.GetProperty("family").GetString());
    }

    [Theory]
    [InlineData(28992, "metres")]
    [InlineData(2263, "feet")]
    [InlineData(null, "coordinate units")]
    public void DistancesAreInTheUnitOfTheCoordinateSystem(int? code, string units)
    {
        var survey = Georeferencing.Survey(Meuse.Slice(0, 60), new() { System = code is { } known ? CoordinateSystem.FromEpsg(known) : null });

        var analysis = Analysis.Of(survey, SimulatedResponses.Model("log(zinc) ~ 1"), new() { PlugIn = true });

        Assert.Matches($@"correlated up to about [\d,]+ {units}", analysis.Findings[0]);
    }

    private static JsonElement Marker(JsonElement map, string name) => map.GetProperty("data")[0].GetProperty("marker").GetProperty(name);

    private RasterCovariate Exposures(string cells) =>
        new("time", scratch.Write("time.asc", $"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 40\nNODATA_value -9999\n{cells}\n"));

    private (Report Report, string Html) WriteResponses(string formula, Family family, Table? targets)
    {
        var model = SimulatedResponses.Model(formula, family);
        var report = Report.Analyze(scratch.Folder, Survey.FromTable(Responses), model, new() { PlugIn = true }, new() { Targets = targets });
        return (report, File.ReadAllText(scratch["report.html"]));
    }
}
