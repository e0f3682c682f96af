using System.Globalization;
using MathNet.Numerics.Distributions;

namespace Geostat.Benchmarks;

/// <summary>How often the intervals of a total and of an area above a cut-off hold the truth, with estimated parameters.</summary>
internal sealed class TotalsStudy : IStudy
{
    private const int Sites = 100, Side = 15;

    public string Name => "totals";

    public string Description => "The coverage of summarize's intervals, on simulated fields. Arguments: [FIELDS]";

    public void Run(string[] arguments)
    {
        Console.WriteLine("| response | figure | rate | standard error | by kind of field |\n| --- | --- | --- | --- | --- |");
        foreach (var response in (string[])["Gaussian", "lognormal", "Poisson"])
        {
            Rates.Print(response, arguments is [var given] ? int.Parse(given, CultureInfo.InvariantCulture) : 400, 2, field => Experiment(response, field));
        }
    }

    private static IEnumerable<(string Figure, double Share)> Experiment(string response, int field)
    {
        const double Nugget = 0.1;
        var ((x, y), random) = (CalibrationFields.Scattered(Sites, seed: 5000 + field), new Random(field));
        var (east, north) = (Cells(cell => cell % Side), Cells(cell => cell / Side));
        var signal = CalibrationFields.Of(Core.CovarianceModule.exponential, [.. x, .. east], [.. y, .. north], field, [("variance", 0.6), ("range", field % 2 == 0 ? 1.5 : 3), ("nugget", 0)])(0);
        var noisy = Array.ConvertAll(signal[..Sites], value => 1 + value + Normal.Sample(random, 0, Math.Sqrt(Nugget)));
        var values = Array.ConvertAll(noisy, value => response switch { "Gaussian" => value, "lognormal" => Math.Exp(value), _ => Poisson.Sample(random, Math.Exp(value)) });
        var (truth, cutoff) = response == "Gaussian" ? (Array.ConvertAll(signal[Sites..], value => 1 + value), 1.4) : (Array.ConvertAll(signal[Sites..], value => Math.Exp(1 + value + (Nugget / 2))), 4.0);
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None)
        {
            Trend = Trend.Formula(response == "lognormal" ? "log(value) ~ 1" : "value ~ 1"),
            Family = response == "Poisson" ? Family.Poisson : Family.Gaussian,
            Threads = 1,
        };
        var row = model.Fit(Survey.FromXY(x, y, values)).Summarize(new Table().With("x", east).With("y", north), new() { Above = [cutoff], Draws = 500 }).Rows[0];
        static double Holds(Uncertain interval, double value) => interval.Lower <= value && value <= interval.Upper ? 1 : 0;
        return [("total", Holds(row.Total, truth.Sum())), ("area above", Holds(row.WeightAbove!, truth.Count(value => value > cutoff)))];
    }

    private static double[] Cells(Func<int, int> along) => [.. Enumerable.Range(0, Side * Side).Select(cell => (along(cell) + 0.5) * 10 / Side)];
}
