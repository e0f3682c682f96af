using Geostat.IO;

namespace Geostat.Tests;

public sealed class InferenceTests
{
    private static readonly Survey Meuse = Survey.FromTable(TableFile.Read(Files.Sample("meuse.csv")));
    private static readonly SpatialModel Model = new(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ sqrt(dist)") };

    [Fact]
    public void BothFitsOfATestCanBeSavedAndFittedAgain()
    {
        var grouped = Model.StartAt("rangeY", 300) with { Anisotropy = Anisotropy.Axes, Group = "lime", Separate = ["rangeX", "rangeY"] };
        var fit = Model.Fit(Meuse);
        RatioTest[] tests = [fit.TestIsotropy(0), fit.TestNugget(0), grouped.Fit(Meuse).TestIsotropy(0)];

        Assert.Same(fit, tests[0].Simpler);
        Assert.Equal(Anisotropy.Full, tests[0].Fuller.Model.Anisotropy);
        Assert.Equal(["range"], tests[2].Simpler.Model.Separate);
        foreach (var derived in new[] { tests[0].Fuller, tests[1].Simpler, tests[2].Simpler })
        {
            Assert.Equal(derived.Summary(), FittedModel.FromJson(derived.ToJson()).Summary());
            Assert.Equal(derived.LogLikelihood, derived.Model.Fit(Meuse).LogLikelihood, 1e-6);
        }
    }

    [Fact]
    public void ARandomEffectIsTestedAgainstTheModelWithoutIt()
    {
        var (plain, mixed) = (Model.Fit(Meuse), (Model with { RandomEffects = ["ffreq"] }).Fit(Meuse));
        var test = mixed.TestAgainst(plain, simulations: 3);

        Assert.Same(plain, test.Simpler);
        Assert.Equal(2 * (mixed.LogLikelihood - plain.LogLikelihood), test.Result.Statistic, 1e-9);
        Assert.Equal(3, test.Result.Simulations);
        Assert.Throws<GeostatException>(() => plain.TestAgainst(plain));
    }

    [Fact]
    public void DesignInformationNeedsNoResponseAndForetellsTheStandardErrors()
    {
        var fit = (Model with { Information = Information.Expected }).Fit(Meuse);
        var sites = new Table().With("x", Meuse.Table.Numbers("x")).With("y", Meuse.Table.Numbers("y")).With("dist", Meuse.Table.Numbers("dist"));
        var plan = (Model with { Start = fit.Parameters.ToDictionary(p => p.Key, p => p.Value.Estimate) }).DesignInformation(Survey.FromTable(sites));

        Assert.All(fit.Parameters.Values, p => Assert.Equal(1, plan.Parameters[p.Name].StandardError!.Value / p.StandardError!.Value, 1e-5));
        Assert.Equal(fit.Correlation("range", "nugget")!.Value, plan.Correlation("range", "nugget")!.Value, 1e-5);
    }
}
