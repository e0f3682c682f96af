using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>The bias of the three spectral forms, and whether their standard errors are the spread of their estimates.</summary>
internal sealed class SpectralStudy : IStudy
{
    private static readonly Dictionary<string, double> Truth = new() { ["variance"] = 1, ["range"] = 3, ["nugget"] = 0.25 };

    public string Name => "lattice-spectral";

    public string Description => "Bias and standard errors of the spectral forms for simulated exponential fields. Argument: fields a row (200).";

    public void Run(string[] arguments)
    {
        var fields = arguments.Length > 0 ? int.Parse(arguments[0], CultureInfo.InvariantCulture) : 200;
        static Core.Engine Spectral(Core.SpectralForm form) => Core.Engine.NewSpectral(form, Core.SpectralTrend.LeastSquares);

        Console.WriteLine("Each parameter has its median, the spread (interquartile range / 1.349), and the median standard error.\n");
        Console.WriteLine("| lattice | form | converged | variance 1 | range 3 | nugget 0.25 | mean 0 |\n| --- | --- | --- | --- | --- | --- | --- |");
        foreach (var side in (int[])[24, 48])
        {
            double[,] Draw(int seed) => LatticeFields.Circulant(
                side, side, 40, (x, y) => Math.Exp(-double.Hypot(x, y) / Truth["range"]) + (x == 0 && y == 0 ? Truth["nugget"] : 0), seed);

            void Row(string name, Core.Engine chosen, Func<int, double[,]> draw, int share = 1) =>
                Console.WriteLine($"| {side}×{side} | {name} | {Describe([.. Enumerable.Range(1, fields / share).Select(seed => Climb(chosen, draw(seed)))])} |");

            Row("plain", Spectral(Core.SpectralForm.Plain), Draw);
            Row("debiased", Spectral(Core.SpectralForm.Debiased), Draw);
            Row("debiased, a fifth missing", Spectral(Core.SpectralForm.Debiased), seed => LatticeFields.WithGaps(Draw(seed)));
            if (side < 32)
            {
                Row("exact", Core.Engine.Lattice, Draw);
            }
            else
            {
                // These fits wander to long ranges, where they are slow.
                Row("Guyon, a fifth as many fields", Spectral(Core.SpectralForm.Guyon), Draw, share: 5);
            }
        }
    }

    /// <summary>The REML maximum that is reached from the truth, or null if there is none.</summary>
    private static Core.Fit? Climb(Core.Engine engine, double[,] values)
    {
        var start = Truth.Select(parameter => Tuple.Create(parameter.Key, parameter.Value));
        var model = Core.Parameters.start(start, Core.CovarianceModule.withNugget(Core.CovarianceModule.exponential)).ResultValue;
        var likelihood = Core.LikelihoodModule.create(engine, Core.TrendModule.constant, model, Core.LatticeModule.survey(1, 1, values).ResultValue);
        var options = new Core.FitOptions(Core.Information.Average, 30, false, Core.ExecutionModule.serial(Core.ExecutionModule.standard));
        var outcome = Core.FitModule.maximizeWith(options, Core.LikelihoodModule.restricted(likelihood));
        return outcome is { IsOk: true, ResultValue.Converged: true } ? outcome.ResultValue : null;
    }

    private static string Describe(Core.Fit?[] attempts)
    {
        var fits = attempts.OfType<Core.Fit>().ToList();
        string[] cells =
        [
            $"{100 * fits.Count / attempts.Length}%",
            .. Truth.Keys.Select(name => Cell([.. fits.Select(fit => (fit[name].Value, fit[name].StandardError?.Value))])),
            Cell([.. fits.Select(fit => (fit.Coefficients.Head.Value, fit.Coefficients.Head.StandardError?.Value))]),
        ];
        return string.Join(" | ", cells);
    }

    private static string Cell((double Value, double? Error)[] estimates)
    {
        static double Quantile(IEnumerable<double> values, double share) => MathNet.Numerics.Statistics.Statistics.Quantile(values, share);
        var values = estimates.Select(estimate => estimate.Value).ToList();
        var (spread, error) = ((Quantile(values, 0.75) - Quantile(values, 0.25)) / 1.349, Quantile(estimates.Select(e => e.Error).OfType<double>(), 0.5));
        return FormattableString.Invariant($"{Quantile(values, 0.5):F2}, {spread:G2}, {error:G2}");
    }
}
