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

    /// <summary>A simulated field at so many sites of its own. Every other round of the kinds is made skewed by taking its exponential.</summary>
    public static (double[] X, double[] Y, double[] Values, bool IsSkewed) Field(int count, int field, int kinds)
    {
        var (truth, isSkewed) = (Truths[field % kinds], field / kinds % 2 == 1);
        var (x, y) = CalibrationFields.Scattered(count, seed: 1000 + field);
        var surface = truth.All(value => value.Name != "ratio") ? Core.CovarianceModule.matern : Core.CovarianceModule.anisotropic(Core.CovarianceModule.matern);
        var values = CalibrationFields.Of(surface, x, y, field, truth)(0);
        return (x, y, isSkewed ? Array.ConvertAll(values, value => Math.Exp(0.7 * value)) : values, isSkewed);
    }

    public string Name => "honesty";

    public string Description => "The coverage and the isotropy verdict of the default analysis, on simulated fields. Arguments: [FIELDS [SIZE...]]";

    public void Run(string[] arguments)
    {
        int[] numbers = [.. arguments.Select(argument => int.Parse(argument, CultureInfo.InvariantCulture))];
        var (fields, sizes) = (numbers.FirstOrDefault(400), numbers.Length > 1 ? numbers[1..] : [30, 100]);
        Console.WriteLine("| n | figure | rate | standard error | by kind of field |\n| --- | --- | --- | --- | --- |");
        foreach (var size in sizes)
        {
            Rates.Print($"{size}", fields, Truths.Length, field => Experiment(size, field));
        }
    }

    private static IEnumerable<(string Figure, double Share)> Experiment(int size, int field)
    {
        var (truth, (x, y, values, isSkewed)) = (Truths[field % Truths.Length], Field(size + HeldOut, field, Truths.Length));
        var analysis = Analysis.Of(Survey.FromXY(x.AsSpan(..size), y.AsSpan(..size), values.AsSpan(..size)), new(Covariance.Matern()) { Threads = 1 });
        var test = Survey.FromXY(x.AsSpan(size..), y.AsSpan(size..), values.AsSpan(size..)).Table;
        yield return (isSkewed ? "prediction interval, lognormal" : "prediction interval, Gaussian", analysis.MapFit.Validate(test).Coverage);
        if (truth.Any(value => value.Name == "ratio"))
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
