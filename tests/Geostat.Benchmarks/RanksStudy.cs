using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Benchmarks;

/// <summary>Switzer's methods on simulated fields, which are drawn here without the library's own simulation.</summary>
internal sealed class RanksStudy : IStudy
{
    private const double Range = 4;
    private const double Ratio = 0.2;

    public string Name => "ranks";

    public string Description => "Coverage of rank-based regions, and size and power of the test of randomness. Arguments: [FIELDS [SITES]]";

    public void Run(string[] arguments)
    {
        var fields = arguments.Length > 0 ? int.Parse(arguments[0], System.Globalization.CultureInfo.InvariantCulture) : 1000;
        var sites = arguments.Length > 1 ? int.Parse(arguments[1], System.Globalization.CultureInfo.InvariantCulture) : 100;
        Console.WriteLine("| field | contrasts | parameter | parameter alone | joint region | no correlation excluded |\n|" + Rule(6));
        var exponential = new RankOptions { Covariance = Covariance.Exponential(), Threads = 1 };
        var known = exponential with { Fixed = new Dictionary<string, double> { ["range"] = Range } };
        Coverage(fields, sites, "nugget ratio", known, Ratio, double.PositiveInfinity);
        Coverage(fields, sites, "range", exponential with { NuggetRatio = Ratio }, Range, 0);
        Coverage(fields, sites, "scale", known with { NuggetRatio = Ratio }, Ratio, double.NaN);
        Console.WriteLine("\n| field | range | beyond | the null is | rejected at 5% |\n|" + Rule(5));
        foreach (var isHeavy in new[] { false, true })
        {
            foreach (var (range, beyond) in new[] { (0, 0), (1.5, 1.5), (1.5, 0), (4, 0), (4, 1.5), (10, 1.5) })
            {
                var rejected = Share(
                    Fields(fields, 200, isHeavy, h => h == 0 ? 1 : h >= range ? 0 : 1 - (1.5 * h / range) + (0.5 * Math.Pow(h / range, 3))),
                    survey => Randomness.Test(survey, beyond, threads: 1).PValue < 0.05);
                Console.WriteLine(FormattableString.Invariant($"| {Kind(isHeavy)} | {range} | {beyond} | {(range <= beyond ? "true" : "false")} | {rejected} |"));
            }
        }
    }

    private static void Coverage(int fields, int sites, string parameter, RankOptions options, double truth, double uncorrelated)
    {
        foreach (var isHeavy in new[] { false, true })
        {
            foreach (var contrasts in Enum.GetValues<ContrastChoice>())
            {
                var regions = Fields(fields, sites, isHeavy, h => Math.Exp(-h / Range))
                    .Select(survey => RankRegion.Of(survey, options with { Contrasts = contrasts })).ToList();
                string[] figures = double.IsNaN(uncorrelated)
                    ? [Share(regions, region => Holds(region.Scale!.Value, 1)), "", ""]
                    : [
                        Share(regions, region => region.PiecesAlone.Any(piece => Holds(piece, truth))),
                        Share(regions, region => Covers(region, truth)),
                        Share(regions, region => !region.PiecesAlone.Any(piece => Holds(piece, uncorrelated))),
                    ];
                Console.WriteLine($"| {Kind(isHeavy)} | {contrasts.ToString().ToLowerInvariant()} | {parameter} | {string.Join(" | ", figures)} |");
            }
        }
    }

    /// <summary>Whether the true parameter and the true scale of 1 lie in the region, taken as straight between its slices.</summary>
    private static bool Covers(RankRegion region, double truth) => region.Slices.Zip(region.Slices.Skip(1)).Any(pair =>
    {
        var (a, b) = pair;
        var t = (truth - a.Value) / (b.Value - a.Value);
        return a.Piece == b.Piece && t is >= 0 and <= 1
            && Holds(new(double.Lerp(a.Scale.Lower, b.Scale.Lower, t), double.Lerp(a.Scale.Upper, b.Scale.Upper, t)), 1);
    });

    /// <summary>
    /// A surface of variance 1 and a nugget, at random sites that are new for every 50 fields. Heavy tails are
    /// Student's t on 5 degrees of freedom.
    /// </summary>
    private static IEnumerable<Survey> Fields(int count, int sites, bool isHeavy, Func<double, double> correlation)
    {
        var random = new MathNet.Numerics.Random.MersenneTwister(1983);
        Vector<double> Draw() => CreateVector.Dense(sites, _ => isHeavy ? StudentT.Sample(random, 0, Math.Sqrt(0.6), 5) : Normal.Sample(random, 0, 1));
        double[] Axis() => [.. Enumerable.Range(0, sites).Select(_ => Math.Sqrt(2 * sites) * random.NextDouble())];
        foreach (var batch in Enumerable.Range(0, count).Chunk(50))
        {
            var (x, y) = (Axis(), Axis());
            var root = CreateMatrix.Dense(sites, sites, (i, j) => correlation(double.Hypot(x[i] - x[j], y[i] - y[j]))).Cholesky().Factor;
            foreach (var _ in batch)
            {
                yield return Survey.FromXY(x, y, ((root * Draw()) + (Math.Sqrt(Ratio) * Draw())).ToArray());
            }
        }
    }

    private static bool Holds(Bounds bounds, double value) => bounds.Lower <= value && value <= bounds.Upper;

    private static string Share<T>(IEnumerable<T> items, Func<T, bool> test) => FormattableString.Invariant($"{items.Average(item => test(item) ? 100 : 0):F1}%");

    private static string Kind(bool isHeavy) => isHeavy ? "heavy-tailed" : "Gaussian";

    private static string Rule(int columns) => string.Concat(Enumerable.Repeat(" --- |", columns));
}
