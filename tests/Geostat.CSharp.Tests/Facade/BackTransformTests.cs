namespace Geostat.Tests;

/// <summary>A response such as log(v + 1) is converted back to v, and not to v + 1.</summary>
public sealed class BackTransformTests
{
    private const double Z = 1.959963984540054;
    private static readonly Table Targets = new Table().With("x", [0.5, 2.2, 9.0]);

    [Theory]
    [InlineData("log(v + 1)", 1, 1)]
    [InlineData("log(2.5 + v)", 1, 2.5)]
    [InlineData("log(v - -3)", 1, 3)]
    [InlineData("log(I(10 * v + 4))", 10, 4)]
    [InlineData("log((v + 1) / 4)", 0.25, 0.25)]
    [InlineData("log10(v + 1)", 1, 1)]
    [InlineData("sqrt(v + 3/8)", 1, 0.375)]
    public void EveryResultIsInTheColumnsOwnUnits(string response, double times, double plus)
    {
        double Back(double z) => ((response.Split('(')[0] switch { "log" => Math.Exp(z), "log10" => Math.Pow(10, z), _ => z * z }) - plus) / times;
        double Average(double mean, double deviation) =>
            Enumerable.Range(-800, 1601).Sum(k => 0.01 * Back(mean + (0.01 * k * deviation)) * Math.Exp(-0.00005 * k * k) / Math.Sqrt(Math.Tau));
        var survey = Survey.FromTable(new Table().With("x", [0.0, 1, 2, 3, 4]).With("v", [0.0, 3, 1, 8, 2]));
        var model = new SpatialModel(Covariance.Exponential()) { Trend = Trend.Formula($"{response} ~ 1") }.Fix("variance", 0.04).Fix("range", 2).Fix("nugget", 0.01);
        var fit = FittedModel.FromJson(model.Fit(survey).ToJson());

        var (map, drawn) = (fit.Predict(Targets), fit.Simulate(Targets));

        for (var i = 0; i < map.Count; i++)
        {
            var (mean, error) = (map.Mean[i], map.StandardError[i]);
            Assert.Equal(Back(mean), map.BackMedian()[i], 1e-10);
            Assert.Equal(Average(mean, Math.Sqrt((error * error) + 0.01)), map.BackMean()[i], 1e-8);
            Assert.Equal(Back(mean - (Z * error)), map.BackInterval().Lower[i], 1e-9);
            Assert.Equal(Back(mean + (Z * error)), map.BackInterval().Upper[i], 1e-9);
            Assert.Equal(0.025, map.ProbabilityAbove(Back(mean + (Z * error)))[i], 1e-9);
            Assert.Equal(Average(drawn[0][i], 0.1), drawn.BackTransformed(0)[i], 1e-10);
        }
    }
}
