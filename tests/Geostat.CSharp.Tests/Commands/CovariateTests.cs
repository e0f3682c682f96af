using Geostat.IO;

namespace Geostat.Tests.Commands;

public sealed class CovariateTests : IDisposable
{
    private static readonly string Meuse = Files.Sample("meuse.csv"), Cells = Files.Sample("meuse-grid.csv");
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("log(zinc) ~ s(dist) + (1 | ffreq) + (0 + dist | soil)", "", "")]
    [InlineData("log(zinc) ~ gp(dist, factor(soil)) + (0 + dist | space)", "", "")]
    [InlineData("log(zinc) ~ poly(dist, 2)", "", "nugget ~ dist")]
    [InlineData("log(zinc) ~ 1", "dist,factor(ffreq)", "")]
    [InlineData("cbind(log(zinc), log(lead)) ~ s(dist)", "", "variance ~ s(space)")]
    public void ASavedModelPredictsAsItsFitDid(string formula, string covariates, string vary)
    {
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None)
        {
            Trend = Trend.Formula(formula),
            Covariates = covariates.Split(',', StringSplitOptions.RemoveEmptyEntries),
            Vary = vary is "" ? [] : [vary],
        };
        var (fit, targets) = (model.Fit(Survey.FromTable(TableFile.Read(Meuse))), TableFile.Read(Cells).Select([0, 700, 1900, 3000]));
        ModelFile.Write(scratch["m.json"], fit);
        var opened = ModelFile.Read(scratch["m.json"]);
        var (before, after) = (fit.Predict(targets).ToTable(), opened.Predict(targets).ToTable());
        Assert.Equal(before.ColumnNames, after.ColumnNames);
        Assert.All(["prediction", "standard_error"], name => Assert.Equal(before.NumbersArray(name), after.NumbersArray(name), (a, b) => Math.Abs(a - b) < 1e-9));
        Assert.Equal(fit.Importance, opened.Importance);
    }

    [Theory]
    [InlineData("zinc ~ . - om - cadmium - copper - lead - ffreq - soil - lime", "zinc ~ elev + dist")]
    [InlineData("zinc ~ poly(dist, 2)", "zinc ~ dist + I(dist^2)")]
    public void ShortFormsAreTheTermsWrittenOut(string shortForm, string longForm)
    {
        double Height(string formula) => Tool.Run("fit", Meuse, "--formula", formula, "--model", "none", "--method", "ml", "--json").Number("logLikelihood");
        Assert.Equal(Height(longForm), Height(shortForm), 1e-7);
    }

    [Fact]
    public void TheAnalysisNamesTheCovariateThatMattersAndMapsNovelty()
    {
        var run = Tool.Run("analyze", Meuse, "--formula", "zinc ~ 1", "--covariates", "dist,factor(soil)", "--at", Cells, "--out", scratch["out"]);
        Assert.Contains("owe most to dist", run.Output, StringComparison.Ordinal);
        Assert.Contains("zinc falls", run.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("interval 0 to 0)", run.Output, StringComparison.Ordinal);
        Assert.Equal("novelty", TableFile.Read(scratch["out/predictions.csv"]).ColumnNames[^1]);
        Assert.Contains("ovelty", File.ReadAllText(scratch["out/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void PresencesWhoseCovariatesNearlyRepeatAreFittedUnderVecchia()
    {
        var random = new Random(4);
        var rows = Enumerable.Range(0, 240).Select(i => (Village: i / 20, Age: i % 20 / 2 + (1e-7 * i)));
        var file = scratch.Write("a.csv", "x,y,age,pos\n" + string.Concat(rows.Select(row =>
            FormattableString.Invariant($"{row.Village % 4},{row.Village / 4},{row.Age},{(random.NextDouble() < 0.1 + (0.08 * row.Age) ? 1 : 0)}\n"))));
        Assert.Equal(1, Tool.Run("fit", file, "--formula", "pos ~ 1", "--family", "binomial", "--covariates", "age", "--engine", "vecchia", "--json").Number("importance", "age"));
    }

    [Fact]
    public void MistakesAreNamed()
    {
        ToolRun Fit(params string[] words) => Tool.Run(["fit", Meuse, "--model", "exponential", "--anisotropy", "none", "--formula", .. words]);
        Fit("zinc ~ s(lime)").Refuses("three different values", "'lime'");
        Fit("zinc ~ 1", "--covariates", "zinc").Refuses("is the response");
        Fit("zinc ~ 1", "--covariates", "depth").Refuses("'depth'");
        Fit("zinc ~ 1", "--vary", "range ~ dist").Refuses("variance", "nugget");
        Assert.Contains("factor(soil)", Fit("zinc ~ soil").Error, StringComparison.Ordinal);
        Assert.Contains("Left out 2 of 155 rows", Fit("zinc ~ 1", "--covariates", "om").Error, StringComparison.Ordinal);
    }
}
