using System.Text.Json;
using Geostat.IO;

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
        Assert.Equal(13 + report.Analysis.Profiles.Count, page.Marks.Length);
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

    private static JsonElement Trace(Plot plot) => JsonDocument.Parse(plot.Figure).RootElement.GetProperty("data")[0];
}
