using System.Globalization;
using MathNet.Numerics.Distributions;

namespace Geostat.Benchmarks;

/// <summary>
/// A simulated lake with a peninsula. The truth is white noise that has diffused through the water alone, so it owes nothing to the way that Geostat
/// measures distances there.
/// </summary>
internal sealed class ShoreStudy : IStudy
{
    private const int Side = 60, Sites = 300, Sweeps = 1500;

    private static readonly (double X, double Y)[] Lake = [(0, 0), (29, 0), (29, 45), (31, 45), (31, 0), (60, 0), (60, 60), (0, 60)];

    public string Name => "shores";

    public string Description => "The coverage of 95% intervals beside the shore of a simulated lake, with and without that shore. Arguments: [FIELDS]";

    public void Run(string[] arguments)
    {
        Console.WriteLine("| lake | figure | rate | standard error | by kind of field |\n| --- | --- | --- | --- | --- |");
        Rates.Print($"{Sites} sites", arguments is [var given] ? int.Parse(given, CultureInfo.InvariantCulture) : 40, 1, Experiment);
    }

    private static bool IsWater(int column, int row) => column is >= 0 and < Side && row is >= 0 and < Side && !(column is 29 or 30 && row < 45);

    private static IEnumerable<(string Figure, double Share)> Experiment(int field)
    {
        var random = new Random(field);
        int[] water = [.. Enumerable.Range(0, Side * Side).Where(cell => IsWater(cell % Side, cell / Side))];
        var truth = Diffused(water, random);
        random.Shuffle(water);
        Survey At(int[] cells) => Survey.FromXY(
            [.. cells.Select(cell => (cell % Side) + 0.5)], [.. cells.Select(cell => (cell / Side) + 0.5)], [.. cells.Select(cell => truth[cell] + Normal.Sample(random, 0, 0.2))]);
        var (survey, beside) = (At(water[..Sites]), At([.. water[Sites..].Where(cell => cell % Side is >= 27 and <= 32 && cell / Side < 40)]).Table);
        var model = new SpatialModel(Covariance.Matern(), Anisotropy.None) { Threads = 1 };
        return [("across the land", model.Fit(survey).Validate(beside).Coverage), ("around it", model.Fit(survey.Within([Lake])).Validate(beside).Coverage)];
    }

    /// <summary>Solves (κ² − ∇²)u = noise by over-relaxation, with no flow through the shore.</summary>
    private static double[] Diffused(int[] water, Random random)
    {
        const double Kappa = 0.12;
        var (values, noise) = (new double[Side * Side], Array.ConvertAll(water, _ => Normal.Sample(random, 0, Kappa * Math.Sqrt(4 * Math.PI))));
        var beside = Array.ConvertAll(water, cell =>
            new (int X, int Y)[] { (1, 0), (-1, 0), (0, 1), (0, -1) }.Where(step => IsWater((cell % Side) + step.X, (cell / Side) + step.Y)).Select(step => cell + step.X + (Side * step.Y)).ToArray());
        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            for (var k = 0; k < water.Length; k++)
            {
                var sum = noise[k];
                foreach (var other in beside[k])
                {
                    sum += values[other];
                }

                values[water[k]] += 1.8 * ((sum / ((Kappa * Kappa) + beside[k].Length)) - values[water[k]]);
            }
        }

        return values;
    }
}
