using Geostat.IO;

namespace Geostat.Tests.Reporting;

public sealed class AnalysisTests
{
    private static readonly SpatialModel Gaussian = new(Covariance.Gaussian());
    private static readonly SpatialModel Exponential = new(Covariance.Exponential());
    private static readonly Survey Stretched = Simulated.Field(150, 30, 8, 45, 0.3, seed: 1);
    private static readonly Survey Round = Simulated.Field(100, 18, 18, 0, 0.3, seed: 2);

    [Fact]
    public void AStretchedFieldIsFoundWithItsDirectionAndItsNugget()
    {
        var analysis = Analysis.Of(Stretched, Gaussian);
        Assert.Equal(Anisotropy.Full, analysis.Fit.Model.Anisotropy);
        Says(analysis.Findings, "north-east to south-west", "depends on direction by more than chance", "There is a real nugget", "error bars hold up");
        Assert.Equal(analysis.Fit.Parameters.Keys, analysis.Profiles.Keys);
        Assert.Empty(analysis.Omissions);

        // The true correlation falls to 0.05 at √3 ranges.
        var reach = Assert.Single(PracticalRange.Of(analysis.Fit));
        Assert.InRange(reach.Along / (30 * Math.Sqrt(3)), 0.7, 1.4);
        Assert.InRange(reach.Across / (8 * Math.Sqrt(3)), 0.7, 1.4);
    }

    [Fact]
    public void ARoundFieldKeepsOneRange()
    {
        var analysis = Analysis.Of(Round, Gaussian);
        Assert.Equal(["variance", "range", "nugget"], analysis.Fit.Parameters.Keys);
        Assert.Equal((Gaussian with { Anisotropy = Anisotropy.None }).Fit(Round).LogLikelihood, analysis.Fit.LogLikelihood, 4);
        Says(analysis.Findings, "no clear dependence on direction");
    }

    [Fact]
    public void AChosenAnisotropyIsKeptAgainstTheTest()
    {
        var keep = new AnalysisOptions { KeepAnisotropy = true };
        Assert.Equal(Anisotropy.Full, Analysis.Of(Round, Gaussian, keep).Fit.Model.Anisotropy);
        Says(Analysis.Of(Round, Gaussian, keep with { PlugIn = true }).Findings, "anisotropic model is used as asked");
        Says(Analysis.Of(Stretched, Gaussian with { Anisotropy = Anisotropy.None }, keep).Findings, "the data speak against it");
        Assert.Equal(30, Analysis.Of(Round, Gaussian.Fix("azimuth", 30)).Fit.Parameters["azimuth"].Estimate);
    }

    /// <summary>In the first two the anisotropic fit finds stripes, with a χ² p-value below 0.001.</summary>
    [Theory]
    [InlineData(1, false)]
    [InlineData(9, true)]
    [InlineData(2, false)]
    public void NoiseHasNoSpatialStructure(int seed, bool keepAnisotropy)
    {
        var analysis = Analysis.Of(Simulated.Noise(100, seed), options: new() { KeepAnisotropy = keepAnisotropy });
        Assert.False(analysis.HasSpatialStructure);
        Assert.StartsWith("The data show no spatial structure", analysis.Findings[0], StringComparison.Ordinal);
        Assert.Equal((null, null, 0), (analysis.Isotropy, analysis.Nugget, analysis.Profiles.Count));
        Says(analysis.Omissions, "without spatial structure");
    }

    [Fact]
    public void RealStripesAreKept()
    {
        var analysis = Analysis.Of(Simulated.Field(150, 150, 2, 90, 0.2, seed: 4), Gaussian);
        Says(analysis.Findings, "east–west", "depends on direction by more than chance");
        Assert.InRange(analysis.Fit.Parameters["ratio"].Estimate, 0, 0.05);
    }

    [Fact]
    public void RepeatedSitesStandInForTheNuggetTest()
    {
        double[] Twice(string name, double shift) => [.. Round.Table.Numbers(name), Round.Table.Numbers(name)[0] + shift];
        var analysis = Analysis.Of(Survey.FromXY(Twice("x", 0), Twice("y", 0), Twice("value", 0.4)), Gaussian);
        Says(analysis.Omissions, "The nugget was not tested. Rows 1 and 101 are at the same place");
        Says(analysis.Findings, "There is a real nugget");
    }

    [Theory]
    [InlineData("line", "Isotropy was not tested", true)]
    [InlineData("one coordinate", "Isotropy was not tested", false)]
    [InlineData("three coordinates", "three coordinates", false)]
    [InlineData("fixed", "every parameter is fixed", true)]
    [InlineData("no steps", "stopped before its maximum", true)]
    [InlineData("no noise", "the data have no noise", true)]
    [InlineData("none", "no spatial surface", true)]
    [InlineData("groups", "needs 'half' at every target", false)]
    [InlineData("covariate", "needs 'depth' at every target", false)]
    public void AStepThatDoesNotApplyIsSaidAndTheRestIsDone(string kind, string sentence, bool expectsRaster)
    {
        double[] x = [.. Round.Table.Numbers("x")], y = [.. Round.Table.Numbers("y")], values = [.. Round.Table.Numbers("value")];
        double[] wave = [.. x.Zip(values, (at, value) => Math.Sin(at / 8) + (0.2 * value))], depth = [.. x.Select(at => at * 7 % 3)];
        var isotropic = Exponential with { Anisotropy = Anisotropy.None };
        var (survey, model) = kind switch
        {
            "line" => (Survey.FromXY(x, x, wave), Exponential),
            "one coordinate" => (Survey.FromX(x, wave), Exponential),
            "three coordinates" => (Survey.FromXYZ(x, y, depth, values), isotropic),
            "fixed" => (Round, isotropic.Fix("variance", 1).Fix("range", 20).Fix("nugget", 0.1)),
            "no steps" => (Round, Exponential with { MaxIterations = 0 }),
            "no noise" => (Survey.FromXY(x, y, [.. x.Zip(y, (a, b) => Math.Sin(a / 40) + Math.Cos(b / 50))]), Gaussian),
            "none" => (Round, new SpatialModel(Covariance.None())),
            "groups" => (Round.WithFactor("half", x.Select(at => at < 50 ? "west" : "east")),
                isotropic with { Group = "half", Separate = ["range"] }),
            _ => (Round.WithCovariate("depth", depth), isotropic with { Trend = Trend.Formula("value ~ depth") }),
        };
        using var scratch = new Scratch();
        var report = Report.Analyze(scratch["out"], survey, model);
        Says(report.Omissions, sentence);
        Assert.Equal(100, report.Analysis.Validation!.Count);
        Assert.Equal(expectsRaster, File.Exists(scratch["out/map.tif"]));
        Assert.Equal(report.Files.Order(), Directory.GetFileSystemEntries(scratch["out"]).Order());
    }

    [Fact]
    public void ALargerSurveyGoesWithoutProfilesAndSaysSo()
    {
        var analysis = Analysis.Of(Simulated.Field(6000, 9, 5, 0, 0.5, seed: 3), Exponential);
        Assert.Equal((null, 0), (analysis.Nugget, analysis.Profiles.Count));
        Says(analysis.Omissions, "Profile likelihoods would take too long", "standard errors above zero");
        Says(analysis.Findings, "There is a real nugget");

        // Where the data are many, the interval that replaces a profile's is close to it.
        var (lower, upper) = analysis.Fit.WaldInterval("nugget")!.Value;
        var profile = analysis.Fit.ProfileInterval("nugget");
        Assert.Equal(profile.Lower!.Value, lower, 0.1 * (upper - lower));
        Assert.Equal(profile.Upper!.Value, upper, 0.1 * (upper - lower));
    }

    [Fact]
    public void AMistypedValueIsNamed()
    {
        double[] values = [.. Stretched.Table.Numbers("value")];
        values[41] += 6;
        var mistyped = Stretched.WithCovariate("value", values);
        Says(Analysis.Of(mistyped, Gaussian, new() { PlugIn = true }).Findings, "Row 42 is more than four standard errors");
        Assert.Equal([42], Analysis.Of(mistyped, Gaussian).MapFit.Outliers);
    }

    [Fact]
    public void ItCanBeCancelled() =>
        Assert.ThrowsAny<OperationCanceledException>(() => Analysis.Of(Round, cancellationToken: new CancellationToken(canceled: true)));

    private static void Says(IEnumerable<string> sentences, params string[] phrases) =>
        Assert.All(phrases, phrase => Assert.Contains(phrase, string.Join('\n', sentences), StringComparison.Ordinal));
}
