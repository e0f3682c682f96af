using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>How often the default analysis's intervals hold the truth, and how often it finds anisotropy that is not there.</summary>
internal sealed class HonestyStudy : IStudy
{
    private const int HeldOut = 40;

    /// <summary>Matérn fields on a square of side 10, from rough and noisy to smooth and long. The first three are isotropic.</summary>
    private static readonly (string Name, double Value)[][] Truths =
    [
        [("variance", 1), ("range", 1.5), ("smoothness", 0.5), ("nugget", 0.2)],
        [("variance", 1), ("range", 1), ("smoothness", 1.5), ("nugget", 0.05)],
        [("variance", 1), ("range", 2.5), ("smoothness", 1), ("nugget", 0.6)],
        [("variance", 1), ("range", 2.5), ("smoothness", 0.8), ("nugget", 0.1), ("ratio", 0.4), ("azimuth", 30)],
    ];

    public string Name => "honesty";

    public string Description => "The coverage and the isotropy verdict of the default analysis, on simulated fields. Arguments: [FIELDS [SIZE...]]";

    public void Run(string[] arguments)
    {
        int[] numbers = [.. arguments.Select(argument => int.Parse(argument, CultureInfo.InvariantCulture))];
        var (fields, sizes) = (numbers.FirstOrDefault(400), numbers.Length > 1 ? numbers[1..] : [30, 100]);
        Console.WriteLine("| n | figure | rate | standard error | by kind of field |\n| --- | --- | --- | --- | --- |");
        foreach (var size in sizes)
        {
            var outcomes = Enumerable.Range(0, fields).AsParallel().AsOrdered()
                .SelectMany(field => Experiment(size, field).Select(outcome => (outcome.Figure, outcome.Share, Kind: field % Truths.Length)));
            foreach (var figure in outcomes.ToList().GroupBy(outcome => outcome.Figure))
            {
                var rate = figure.Average(outcome => outcome.Share);
                var error = Math.Sqrt(figure.Average(outcome => Math.Pow(outcome.Share - rate, 2)) / figure.Count());
                var kinds = figure.GroupBy(outcome => outcome.Kind).Select(kind => $"{100 * kind.Average(outcome => outcome.Share):F1}");
                Console.WriteLine($"| {size} | {figure.Key} | {100 * rate:F1}% | {100 * error:F1} | {string.Join(", ", kinds)} |");
            }
        }
    }

    /// <summary>Each field has sites of its own. Every other round of the kinds is made skewed and positive by taking its exponential.</summary>
    private static IEnumerable<(string Figure, double Share)> Experiment(int size, int field)
    {
        var (truth, isSkewed) = (Truths[field % Truths.Length], field / Truths.Length % 2 == 1);
        var isRound = truth.All(value => value.Name != "ratio");
        var (x, y) = CalibrationFields.Scattered(size + HeldOut, seed: 1000 + field);
        var values = CalibrationFields.Of(isRound ? Core.CovarianceModule.matern : Core.CovarianceModule.anisotropic(Core.CovarianceModule.matern), x, y, field, truth)(0);
        values = isSkewed ? Array.ConvertAll(values, value => Math.Exp(0.7 * value)) : values;
        var analysis = Analysis.Of(Survey.FromXY(x.AsSpan(..size), y.AsSpan(..size), values.AsSpan(..size)), new(Covariance.Matern()) { Threads = 1 });
        var test = Survey.FromXY(x.AsSpan(size..), y.AsSpan(size..), values.AsSpan(size..)).Table;
        yield return (isSkewed ? "prediction interval, lognormal" : "prediction interval, Gaussian", analysis.MapFit.Validate(test).Coverage);
        if (isRound)
        {
            yield return (isSkewed ? "anisotropy found in an isotropic field, lognormal" : "anisotropy found in an isotropic field, Gaussian", analysis.IsAnisotropic == true ? 1 : 0);
        }
        else
        {
            yield return ("anisotropy found at a ratio of 0.4", analysis.IsAnisotropic == true ? 1 : 0);
        }

        yield return ("an outlier found in clean data", analysis.MapFit.Outliers.Count > 0 ? 1 : 0);
        yield return ("verdict: the error bars hold up", analysis.Calibration?.Verdict == CalibrationVerdict.Holds ? 1 : 0);
        yield return ("too few effective draws", analysis.MapFit.Posterior?.EffectiveDraws < 60 ? 1 : 0);
        foreach (var (name, value) in truth.Where(_ => !isSkewed))
        {
            if (analysis.MapFit.Posterior?.Parameters.GetValueOrDefault(name) is { } interval)
            {
                var nearest = name == "azimuth" ? interval.Median + Math.IEEERemainder(value - interval.Median, 180) : value;
                var covers = nearest >= interval.Lower && nearest <= interval.Upper ? 1 : 0;
                yield return ($"posterior interval, {name}", covers);
                yield return ("posterior intervals together", covers);
            }
        }
    }
}
