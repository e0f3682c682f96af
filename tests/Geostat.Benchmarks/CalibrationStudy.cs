using System.Diagnostics;
using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>How often the tests reject a true null hypothesis, and how often the intervals hold the truth.</summary>
internal sealed class CalibrationStudy : IStudy
{
    private const int Count = 100;
    private const int HeldOut = 20;

    /// <summary>The fewest simulations with which a bootstrap test has a level of exactly 5%.</summary>
    private const int Simulations = 19;

    private static readonly (double[] X, double[] Y) Sites = CalibrationFields.Scattered(Count + HeldOut);
    private static readonly SpatialModel Isotropic = new(Covariance.Exponential(), Anisotropy.None) { Threads = 1 };
    private static readonly (string Name, double Value)[] Truth = [("variance", 1), ("range", 1.5), ("nugget", 0.2)];
    private static readonly (string Name, double Value)[] Noiseless = [("variance", 1), ("range", 1.5), ("nugget", 0)];
    private static readonly (string Name, double Value)[] Stretched = [("variance", 1), ("range", 2.5), ("nugget", 0.2), ("ratio", 0.4), ("azimuth", 10)];

    /// <summary>A figure's share of hits in one field, or null if the field gave no result.</summary>
    private delegate IEnumerable<(string Figure, double? Share)> Experiment(double[] values, int replicate);

    public string Name => "calibration";

    public string Description => "The size of each test and the coverage of intervals at n = 100. Arguments: [FIELDS [PART...]]";

    public void Run(string[] arguments)
    {
        var fields = arguments.Length > 0 ? int.Parse(arguments[0], CultureInfo.InvariantCulture) : 1000;
        var exponential = Core.CovarianceModule.exponential;
        (string Name, Core.Covariance Surface, (string, double)[] Truth, Experiment Experiment)[] parts =
        [
            ("isotropy", exponential, Truth, Isotropy),
            ("nugget", exponential, Noiseless, Nugget),
            ("terms", exponential, Truth, Terms),
            ("intervals", exponential, Truth, Intervals),
            ("ellipse", Core.CovarianceModule.anisotropic(exponential), Stretched, Ellipse),
            ("isotropy-bootstrap", exponential, Truth, IsotropyBootstrap),
            ("one-step-bootstrap", exponential, Truth, OneStepBootstrap),
            ("nugget-bootstrap", exponential, Noiseless, NuggetBootstrap),
        ];
        Console.WriteLine("| figure | rate | standard error | fields with a result |\n| --- | --- | --- | --- |");
        foreach (var (seed, part) in parts.Index().Where(part => arguments.Length < 2 || arguments.Contains(part.Item.Name)))
        {
            var (clock, values) = (Stopwatch.StartNew(), CalibrationFields.Of(part.Surface, Sites.X, Sites.Y, seed + 1, part.Truth));
            var outcomes = Enumerable.Range(0, fields).SelectMany(replicate => part.Experiment(values(replicate), replicate));
            foreach (var figure in outcomes.GroupBy(outcome => outcome.Figure, outcome => outcome.Share))
            {
                double[] shares = [.. figure.OfType<double>()];
                var rate = shares.Average();
                var error = Math.Sqrt(shares.Average(share => (share - rate) * (share - rate)) / shares.Length);
                Console.WriteLine($"| {figure.Key} | {100 * rate:F1}% | {100 * error:F1} | {shares.Length} of {fields} |");
            }

            Console.Error.WriteLine($"{part.Name}: {clock.Elapsed.TotalSeconds:F1} s");
        }
    }

    private static Survey Observed(double[] values) => Survey.FromXY(Sites.X.AsSpan(..Count), Sites.Y.AsSpan(..Count), values.AsSpan(..Count));

    private static double? Rejects(Func<double> pValue)
    {
        try
        {
            return pValue() <= 0.05 ? 1 : 0;
        }
        catch (GeostatException)
        {
            return null;
        }
    }

    private static double Covers(ProfileInterval interval, double truth)
    {
        var nearest = interval.Name == "azimuth" ? interval.Estimate + Math.IEEERemainder(truth - interval.Estimate, 180) : truth;
        return nearest < interval.Lower || nearest > interval.Upper ? 0 : 1;
    }

    private static IEnumerable<(string, double?)> Isotropy(double[] values, int replicate)
    {
        var fit = Isotropic.Fit(Observed(values));
        var known = Truth.Aggregate(Isotropic with { Trend = Trend.KnownMean(0) }, (model, truth) => model.Fix(truth.Name, truth.Value));
        yield return ("isotropy, likelihood ratio", Rejects(() => fit.TestIsotropy().Result.PValue));
        yield return ("isotropy, score", Rejects(() => fit.TestIsotropyByScore().PValue));
        yield return ("isotropy, one-step", Rejects(() => fit.TestIsotropyInOneStep().PValue));
        yield return ("isotropy, one-step, all else known", Rejects(() => known.Fit(Observed(values)).TestIsotropyInOneStep().PValue));
    }

    private static IEnumerable<(string, double?)> Nugget(double[] values, int replicate)
    {
        var known = Isotropic.Fix("range", 1.5) with { Trend = Trend.KnownMean(0) };
        yield return ("no nugget, likelihood ratio", Rejects(() => Isotropic.Fit(Observed(values)).TestNugget().Result.PValue));
        yield return ("no nugget, Mardia's Wald, range known", Rejects(() => known.Fit(Observed(values)).KnownCorrelation().NuggetTest.PValue));
    }

    private static IEnumerable<(string, double?)> Terms(double[] values, int replicate)
    {
        var survey = Observed(values).WithFactor("treatment", Enumerable.Range(0, Count).Select(i => $"T{i % 10}"));
        var fit = (Isotropic with { Trend = Trend.Formula("value ~ treatment + x") }).Fit(survey);
        foreach (var (method, name) in new[] { (TermMethod.Wald, "Wald"), (TermMethod.KenwardRoger, "Kenward-Roger") })
        {
            var table = new Lazy<TermTable>(() => fit.TestTerms(method));
            yield return ($"ten treatments, {name}", Rejects(() => table.Value.Tests["treatment"].PValue));
            yield return ($"slope along x, {name}", Rejects(() => table.Value.Tests["x"].PValue));
        }
    }

    private static IEnumerable<(string, double?)> Intervals(double[] values, int replicate)
    {
        var fit = Isotropic.Fit(Observed(values));
        var test = Survey.FromXY(Sites.X.AsSpan(Count..), Sites.Y.AsSpan(Count..), values.AsSpan(Count..)).Table;
        return Truth.Select(truth => ($"profile interval, {truth.Name}", (double?)Covers(fit.ProfileInterval(truth.Name), truth.Value)))
            .Append(("prediction interval", fit.Validate(test).Coverage));
    }

    private static IEnumerable<(string, double?)> Ellipse(double[] values, int replicate)
    {
        var fit = (Isotropic with { Anisotropy = Anisotropy.Full }).Fit(Observed(values));
        return Stretched[^2..].Select(truth => ($"profile interval, {truth.Name}", (double?)Covers(fit.ProfileInterval(truth.Name), truth.Value)));
    }

    private static IEnumerable<(string, double?)> IsotropyBootstrap(double[] values, int replicate) =>
        [("isotropy, likelihood ratio, bootstrap", Rejects(() => Isotropic.Fit(Observed(values)).TestIsotropy(Simulations, 100 + replicate).Result.PValue))];

    // Some simulated fields give no one-step statistic, so twice as many are drawn.
    private static IEnumerable<(string, double?)> OneStepBootstrap(double[] values, int replicate) =>
        [("isotropy, one-step, bootstrap", Rejects(() => Isotropic.Fit(Observed(values)).TestIsotropyInOneStep(2 * Simulations + 1, 100 + replicate).PValue))];

    private static IEnumerable<(string, double?)> NuggetBootstrap(double[] values, int replicate) =>
        [("no nugget, likelihood ratio, bootstrap", Rejects(() => Isotropic.Fit(Observed(values)).TestNugget(Simulations, 100 + replicate).Result.PValue))];
}
