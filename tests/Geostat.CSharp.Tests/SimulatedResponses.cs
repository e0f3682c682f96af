using Geostat.IO;

namespace Geostat.Tests;

/// <summary>A small simulated survey with a response of each kind, all drawn about the surface sin(x/15) + cos(y/20).</summary>
internal static class SimulatedResponses
{
    public const int Rows = 60;

    /// <summary>
    /// <c>count</c> in <c>time</c>; <c>successes</c> of <c>trials</c>; <c>present</c>; a positive <c>amount</c>; <c>catch</c>, which has zeros;
    /// <c>lab</c>, which is the amount with limits at 0.5 and 4; and the unrelated <c>w</c> and <c>zone</c>.
    /// </summary>
    public static Table Table { get; } = Draw();

    public static string Write(Scratch scratch, Table? table = null)
    {
        TableFile.Write(scratch["data.csv"], [table ?? Table]);
        return scratch["data.csv"];
    }

    public static SpatialModel Model(string formula, Family family = Family.Gaussian) => new(Covariance.Exponential(), Anisotropy.None)
    {
        Trend = Trend.Formula(formula),
        Family = family,
        Trials = formula.StartsWith("successes", StringComparison.Ordinal) ? "trials" : null,
        Censored = formula.Contains("lab", StringComparison.Ordinal),
    };

    private static Table Draw()
    {
        var random = new Random(5);
        double[] Each(Func<int, double> draw) => [.. Enumerable.Range(0, Rows).Select(row => Math.Round(draw(row), 3))];
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        double Exponential() => -Math.Log(1 - random.NextDouble());
        int Poisson(double mean) => Exponential() is var wait && wait < mean ? 1 + Poisson(mean - wait) : 0;
        var (x, y, time, trials) = (Each(_ => 100 * random.NextDouble()), Each(_ => 100 * random.NextDouble()), Each(row => 1 + (row % 3)), Each(row => 5 + (row % 11)));
        var surface = Each(row => Math.Sin(x[row] / 15) + Math.Cos(y[row] / 20));
        double Successes(int row, double among) => Enumerable.Range(0, (int)among).Count(_ => random.NextDouble() < 1 / (1 + Math.Exp(-2 * surface[row])));
        var amount = Each(row => Math.Exp(surface[row] + (0.3 * Normal())));
        return new Table().With("x", x).With("y", y).With("time", time).With("trials", trials).With("amount", amount)
            .With("count", Each(row => Poisson(time[row] * Math.Exp(surface[row]))))
            .With("successes", Each(row => Successes(row, trials[row])))
            .With("present", Each(row => Successes(row, 1)))
            .With("catch", Each(row => Enumerable.Range(0, Poisson(Math.Exp(surface[row]))).Sum(_ => Exponential())))
            .With("lab", amount.Select(value => value < 0.5 ? "<0.5" : value > 4 ? ">4" : FormattableString.Invariant($"{value}")))
            .With("w", Each(_ => Normal()))
            .With("zone", Enumerable.Range(0, Rows).Select(row => $"z{row % 4}"));
    }
}
