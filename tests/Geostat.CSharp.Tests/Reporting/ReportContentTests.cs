using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using Geostat.Analyses;
using Geostat.IO;

namespace Geostat.Tests.Reporting;

/// <summary>What report.html says and draws, beside the results that it was made from.</summary>
public sealed partial class ReportContentTests : IDisposable
{
    private static readonly Table Meuse = TableFile.Read(Files.Sample("meuse.csv"));
    private static readonly Table Cells = new Table()
        .With("x", [179_500, 180_000, 179_500, 180_000]).With("y", [331_000, 331_000, 331_500, 331_500]);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("zinc ~ 1")]
    [InlineData("log(zinc + 10) ~ 1")]
    public void TheMapsAreInTheUnitsOfTheDataAndTheLimitsAreOfAMeasurement(string formula)
    {
        var (report, html) = Write(Meuse, formula);
        var (figures, predicted) = (Figures(html), report.Analysis.MapFit.Predict(Cells));
        var (lower, upper) = predicted.Measurements!.BackInterval(0.9);
        Assert.StartsWith("Predicted zinc", figures.Keys.First(), StringComparison.Ordinal);
        Assert.Equal(predicted.IsTransformed ? predicted.BackMedian() : predicted.Mean, Values(figures.Values.First()), Near);
        Assert.Equal(lower, Values(figures["Lower limit of the 90% interval for a measurement of zinc"]), Near);
        Assert.Equal(upper, Values(figures["Upper limit of the 90% interval for a measurement of zinc"]), Near);
        Assert.Equal(predicted.Measurements.ProbabilityAbove(500), Values(figures["Probability that a measurement of zinc exceeds 500"]), Near);
        Assert.Equal(Meuse.NumbersArray("zinc"), Numbers(figures["Observed zinc"].GetProperty("data")[0].GetProperty("marker").GetProperty("color")), Near);
    }

    [Fact]
    public void BlocksLeadWithTheirArithmeticMeans()
    {
        var blocks = new PredictionOptions { Block = [500, 500] };
        var (report, html) = Write(Meuse, "log(zinc) ~ 1", prediction: blocks);
        var (figures, means) = (Figures(html), report.Analysis.MapFit.Predict(Cells, blocks).AreaMeans!);
        Assert.Equal(means.Mean, Values(figures.Values.First()), Near);
        Assert.Equal(means.Interval(0.9).Upper, Values(figures["Upper limit of the 90% interval for the block mean of zinc"]), Near);
    }

    [Fact]
    public void ThePageHasTheChoicesThePosteriorTheDecisiveTestAndTheOutliers()
    {
        var typo = Meuse.Only(["x", "y"]).With("zinc", Meuse.NumbersArray("zinc").Select((zinc, row) => row == 39 ? 100 * zinc : zinc).ToArray());
        var (report, html) = Write(typo, "zinc ~ 1");
        var (analysis, text) = (report.Analysis, WebUtility.HtmlDecode(html[..html.LastIndexOf("</figure>", StringComparison.Ordinal)]));
        var (range, isotropy) = (analysis.MapFit.Posterior!.Parameters["range"], analysis.DecisiveIsotropyTest!);
        string[] expected =
        [
            .. analysis.Choices,
            $"<td>{Assert.Single(analysis.MapFit.Outliers)}</td><td>180,383</td><td>332,476</td><td>145,400</td>",
            $"<td>range</td><td>{Phrases.Number(range.Median)}</td><td>{Phrases.Number(range.Lower)} to {Phrases.Number(range.Upper)}</td>",
            "Variances are on the Box-Cox scale of zinc",
            FormattableString.Invariant($"<td>Isotropy</td><td>score</td><td>{isotropy.Statistic:N2}</td><td>2</td><td>{Phrases.Number(isotropy.PValue)}</td>"),
        ];
        Assert.All(expected, part => Assert.Contains(part, text, StringComparison.Ordinal));
        Assert.DoesNotMatch("trusted|sound|interval \\(profile", text);

        var figures = Figures(html);
        Assert.Equal(analysis.Validation!.NormalScores.Order(), Numbers(figures["Errors against the normal distribution"].GetProperty("data")[0].GetProperty("y")));
        Assert.Equal([180_383], Numbers(figures["Observed zinc"].GetProperty("data")[1].GetProperty("x")));
    }

    [Fact]
    public void APlugInReportHasTheProfilesIntervalsAndSaysWhatTheyRestOn()
    {
        var (report, html) = Write(Meuse, "log(zinc) ~ 1", new() { PlugIn = true });
        Assert.Contains($"<td>{Phrases.Number(report.Analysis.Profiles["range"].Lower!.Value)} to ", html, StringComparison.Ordinal);
        Assert.Contains("can be too narrow for a small survey", html, StringComparison.Ordinal);
        Assert.DoesNotContain("Posterior median", html, StringComparison.Ordinal);
    }

    private static bool Near(double expected, double shown) => Math.Abs(expected - shown) <= 1e-3 * Math.Max(0.1, Math.Abs(expected));

    private static double[] Numbers(JsonElement array) => array.Deserialize<double[]>()!;

    private static double[] Values(JsonElement map) => [.. map.GetProperty("data")[0].GetProperty("z").EnumerateArray().SelectMany(Numbers)];

    private static OrderedDictionary<string, JsonElement> Figures(string html) => new(Figure().Matches(html).Select(found =>
        KeyValuePair.Create(WebUtility.HtmlDecode(found.Groups[1].Value), JsonDocument.Parse(found.Groups[2].Value).RootElement)));

    [GeneratedRegex("<figcaption>([^<]*)</figcaption>\n.*\n<script type=\"application/json\">([^<]*)</script>")]
    private static partial Regex Figure();

    private (Report Report, string Html) Write(Table data, string formula, AnalysisOptions? choices = null, PredictionOptions? prediction = null)
    {
        var model = new SpatialModel(Covariance.Exponential()) { Trend = Trend.Formula(formula) };
        var options = new ReportOptions { Targets = Cells, Level = 0.9, Threshold = 500, Prediction = prediction ?? new() };
        var report = Report.Analyze(scratch.Folder, Survey.FromTable(data), model, choices, options);
        return (report, File.ReadAllText(scratch["report.html"]));
    }
}
