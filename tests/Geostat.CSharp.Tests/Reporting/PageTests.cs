using System.Text.Json;
using Geostat.IO;
using Geostat.IO.Reporting;

namespace Geostat.Tests.Reporting;

public sealed class PageTests
{
    private static readonly FittedModel Given = new SpatialModel(Covariance.Exponential())
        .Fix("variance", 1).Fix("range", 10).Fix("ratio", 0.25).Fix("azimuth", 30).Fix("nugget", 0.1).Fit(Simulated.Noise(30, seed: 1));

    [SkippableFact]
    public void EveryPlotIsDrawnAndOddNamesStayText()
    {
        const string East = "</script><script>throw 1</script>", North = "<b>north</b> &amp; %{x}", Value = "<!--<img src=x>";
        const string Level = "<a href=\"x\">wet</a>", Factor = "<b>soil";
        var wheat = TableFile.Read(Files.Sample("mercer-hall-wheat.csv")).Slice(0, 200);
        var table = new Table().With(East, wheat.Numbers("x")).With(North, wheat.Numbers("y")).With(Value, wheat.Numbers("yield"))
            .With(Factor, Enumerable.Range(0, 200).Select(row => row % 3 == 0 ? Level : "1 dry"));
        var survey = Survey.FromTable(table, [East, North]);
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula($"`{Value}` ~ `{Factor}`") };
        using var scratch = new Scratch();
        var report = Report.Analyze(scratch.Folder, survey, model);
        var grouped = (model with { Group = Factor, Separate = ["range"] }).Fit(survey);
        var html = File.ReadAllText(scratch["report.html"]);

        // A plot with a legend of levels joins the page, which spares a second start of the browser.
        var legend = $"<div class=\"chart\"></div><script type=\"application/json\">{Plots.Variogram(report.Analysis.Variogram!, grouped).Figure}</script>";
        var page = Browser.Open(html.Insert(html.IndexOf("<h2>", StringComparison.Ordinal), legend));

        Assert.Empty(page.Errors);
        Assert.Equal(14 + report.Analysis.MapProfiles.Count, page.Marks.Length);
        Assert.DoesNotContain(0, page.Marks);
        Assert.Equal((0, 0), (page.Markup, page.Requests));
        Assert.All([East, North, Level], name => Assert.Contains(name, page.Labels));
        Assert.All([Value, Level, report.Findings[0]], name =>
            Assert.Contains(page.Text, text => text.Contains(name, StringComparison.Ordinal)));
    }

    [Fact]
    public void TheEllipseIsWhereTheCorrelationFallsToOneTwentieth()
    {
        var trace = Trace(Plots.Ranges(Given));
        foreach (var (east, north) in trace.GetProperty("x").Deserialize<double[]>()!.Zip(trace.GetProperty("y").Deserialize<double[]>()!))
        {
            Assert.Equal(
                0.1 + 0.95, Given.Semivariance([double.Hypot(east, north)], double.RadiansToDegrees(Math.Atan2(east, north)))[0], 1e-3);
        }
    }

    [Fact]
    public void AMapPutsEachValueInItsCell()
    {
        var table = new Table().With("x", [10, 12, 14, 10, 14]).With("y", [7, 7, 7, 5, 5]).With("prediction", [1, 2, 3, 4, 6]);
        var trace = Trace(Plots.Map(Given, table));
        double Number(string name) => trace.GetProperty(name).GetDouble();
        Assert.Equal((10, 5, 2, 2), (Number("x0"), Number("y0"), Number("dx"), Number("dy")));
        Assert.Equal([[4, null, 6], [1, 2, 3]], trace.GetProperty("z").Deserialize<double?[][]>()!);
    }

    [Fact]
    public void AMapOfManyPointsStaysSmallAndHoldsTheScriptOnce()
    {
        var plot = Plots.Map(Given, Simulated.Noise(100_000, seed: 2).Table, "value");
        Assert.Contains("means in squares", plot.Title, StringComparison.Ordinal);
        Assert.InRange(plot.ToHtml().Length, 3_000_000, 4_200_000);
    }

    [Theory]
    [InlineData(8, 150, "10 20 50 100")]
    [InlineData(0.004, 0.9, "0.01 0.03 0.1 0.3")]
    [InlineData(170, 450_000, "1,000 10,000 100,000")]
    [InlineData(1e-7, 1e9, "0.0001 1 10,000 100,000,000")]
    public void ALogarithmicAxisHasAFewTicksLabelledInFull(double least, double greatest, string labels) =>
        Assert.Equal(labels.Split(' '), LogTicks.Axis(least, greatest).Single(attribute => attribute.Item1 == "ticktext").Item2);

    [SkippableFact]
    public void SkewedValuesAreColouredByTheirLogarithmAndLabelledAsTheyAre()
    {
        var table = new Table().With("x", [1, 2, 3, 1, 2, 3]).With("y", [1, 1, 1, 2, 2, 2]).With("skewed", [0, 40, 45, 50, 90, 700]).With("even", [1, 2, 3, 4, 5, 9]);
        var page = Browser.Open(Plots.Map(Given, table, "skewed").ToHtml());
        Assert.Empty(page.Errors);
        Assert.Equal(["20", "50", "100", "200", "500"], page.Labels.TakeWhile(label => label != "x").TakeLast(5));
        Assert.DoesNotContain("logFloor", Plots.Map(Given, table, "even").Figure, StringComparison.Ordinal);
    }

    [Fact]
    public void LongitudesStartAgainAtTheDateLine()
    {
        var places = Survey.FromTable(new Table().With("lon", [165, 178, -177, -165]).With("lat", [0, 7, 3, 9]));
        var layout = JsonDocument.Parse(MapFigure.Of("", places, [1, 2, 3, 4], Shading.Amount).Figure).RootElement.GetProperty("layout");
        Assert.Matches("^170 -?180 -170$", string.Join(' ', layout.GetProperty("xaxis").GetProperty("ticktext").Deserialize<string[]>()!));
    }

    private static JsonElement Trace(Plot plot) => JsonDocument.Parse(plot.Figure).RootElement.GetProperty("data")[0];
}
