using System.Globalization;
using static Geostat.Benchmarks.LatticeFields;

namespace Geostat.Benchmarks;

/// <summary>How often each test of isotropy on a lattice rejects at the 5% level, for simulated fields.</summary>
internal sealed class LatticeTestsStudy : IStudy
{
    private static readonly VariogramStatistic[] Statistics = Enum.GetValues<VariogramStatistic>();

    public string Name => "lattice-tests";

    public string Description => "Size and power of the lattice tests of isotropy. Arguments: fields a row (2000), then part of a row's name.";

    public void Run(string[] arguments)
    {
        var fields = arguments.Length > 0 ? int.Parse(arguments[0], CultureInfo.InvariantCulture) : 2000;
        Console.WriteLine($"| field | doubly geometric | arcsine | {string.Join(" | ", Statistics)} | S by χ² | LogRatio by χ² |");
        Console.WriteLine(string.Concat(Enumerable.Repeat("| --- ", Statistics.Length + 5)) + "|");
        foreach (var design in Designs().Where(design => arguments.Length < 2 || design.Name.Contains(arguments[1], StringComparison.Ordinal)))
        {
            var outcomes = Enumerable.Range(1, fields).Select(seed => PValues(design, seed)).ToList();
            var rates = Enumerable.Range(0, outcomes[0].Length).Select(test => Rate([.. outcomes.Select(outcome => outcome[test]).OfType<double>()]));
            Console.WriteLine($"| {design.Name} | {string.Join(" | ", rates)} |");
        }
    }

    private static string Rate(double[] values) =>
        values.Length < 30 ? "" : (100.0 * values.Count(p => p <= 0.05) / values.Length).ToString("F1", CultureInfo.InvariantCulture);

    private static IEnumerable<Design> Designs()
    {
        static Func<int, double[,]> Geometric(int side, double lambda, double nu) => seed => DoublyGeometric.Simulate(side, side, lambda, nu, 1, seed);

        // The spherical field of Mardia and Gill: a range of 6, a sill of 0.2468 and a nugget of 0.05.
        static Func<int, double[,]> Round(int rows, int columns, Func<int, int, double> distance) =>
            Dense(rows, columns, (x, y) => (0.1968 * Spherical(distance(x, y) / 6)) + (x == 0 && y == 0 ? 0.05 : 0));

        var spherical = Round(15, 15, (x, y) => double.Hypot(x, y));
        yield return new("size: λ = ν = 0", Geometric(15, 0, 0));
        yield return new("size: λ = ν = 0.5", Geometric(15, 0.5, 0.5));
        yield return new("size: λ = ν = 0.8", Geometric(15, 0.8, 0.8));
        yield return new("size: λ = ν = 0.5, 60×60", Geometric(60, 0.5, 0.5));
        yield return new("size: spherical", spherical);
        yield return new("size: spherical, gaps, quadratic trend", seed => WithGaps(spherical(seed))) { Trend = Trend.Quadratic };
        yield return new("size: spherical, 25×12 cells of 1×1.5", Round(12, 25, (x, y) => double.Hypot(x, 1.5 * y))) { SpacingY = 1.5 };
        yield return new("size: Matérn 3/2, range 2", Dense(15, 15, (x, y) => Smooth(double.Hypot(x, y) / 2)));
        yield return new("power: λ = 0.6, ν = 0.4", Geometric(15, 0.6, 0.4));
        yield return new("power: spherical, ranges 6 and 3 on the axes", Round(15, 15, (x, y) => double.Hypot(x, 2 * y)));
        yield return new("power: the same on the diagonals", Round(15, 15, (x, y) => double.Hypot(x + y, 2 * (x - y)) / Math.Sqrt(2)));
    }

    private static double?[] PValues(Design design, int seed)
    {
        var survey = Lattice.CreateSurvey(design.Draw(seed), 1, design.SpacingY);
        var fit = Unless(() => DoublyGeometric.Fit(survey, design.Trend, threads: 1));
        var comparison = VariogramComparison.Of(survey, design.Trend, new() { Lags = 6, Simulations = 99, Seed = seed, Threads = 1 });
        return
        [
            fit?.TestLikelihoodRatio().PValue,
            fit?.TestArcsine().PValue,
            .. Statistics.Select(statistic => Unless(() => comparison.Test(statistic))?.PValue),
            comparison.Test(VariogramStatistic.S).AsymptoticPValue,
            comparison.Test(VariogramStatistic.LogRatio).AsymptoticPValue,
        ];
    }

    /// <summary>Null where a test refuses the design, as the doubly geometric ones do missing cells.</summary>
    private static T? Unless<T>(Func<T> run)
        where T : class
    {
        try
        {
            return run();
        }
        catch (GeostatException)
        {
            return null;
        }
    }

    private sealed record Design(string Name, Func<int, double[,]> Draw)
    {
        public Trend Trend { get; init; } = Trend.Constant;

        public double SpacingY { get; init; } = 1;
    }
}
