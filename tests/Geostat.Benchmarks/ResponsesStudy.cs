using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>The bias and the coverage of Laplace's approximation, on simulated counts and presences.</summary>
internal sealed class ResponsesStudy : IStudy
{
    private const int Count = 200;
    private const int HeldOut = 40;
    private static readonly (string Name, double Value)[] Truth = [("variance", 1), ("range", 1.5)];

    public string Name => "responses";

    public string Description => "Bias and coverage for simulated Poisson and binary data at n = 200. Arguments: [FIELDS]";

    /// <summary>A count with the log mean 0.5 + surface, or a presence with the log odds of the surface.</summary>
    public static double[] Observe(Family family, double[] surface, int seed)
    {
        var (law, random) = (SpatialModel.ResponseOf(family).Family!.Value.Law.Invoke([]), new Random(seed));
        return Array.ConvertAll(surface, height => law.Draw(random, 1, Level(family) + height));
    }

    public void Run(string[] arguments)
    {
        var fields = arguments.Length > 0 ? int.Parse(arguments[0], CultureInfo.InvariantCulture) : 300;
        Console.WriteLine("| data | figure | rate | standard error | |\n| --- | --- | --- | --- | --- |");
        foreach (var family in new[] { Family.Poisson, Family.Binomial })
        {
            Rates.Print($"{family}", fields, 1, field => Experiment(family, field));
        }
    }

    public static double Level(Family family) => family == Family.Poisson ? 0.5 : 0;

    private static IEnumerable<(string Figure, double Share)> Experiment(Family family, int field)
    {
        var (x, y) = CalibrationFields.Scattered(Count + HeldOut, seed: 1000 + field);
        var surface = CalibrationFields.Of(Core.CovarianceModule.exponential, x, y, field, [.. Truth, ("nugget", 0)])(0);
        var values = Observe(family, surface, field);
        var survey = Survey.FromXY(x.AsSpan(..Count), y.AsSpan(..Count), values.AsSpan(..Count));
        var test = Survey.FromXY(x.AsSpan(Count..), y.AsSpan(Count..), values.AsSpan(Count..)).Table;
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Family = family, Threads = 1 }.Fix("nugget", 0);
        var (ml, reml) = ((model with { Method = Method.Ml }).Fit(survey), (model with { Bayesian = true }).Fit(survey));
        foreach (var (method, fit) in new[] { ("ML", ml), ("REML", reml) })
        {
            foreach (var (name, truth) in Truth)
            {
                // Estimates of a surface that is hardly seen run to infinity, so the bias is that of the median, and of a clipped logarithm.
                yield return ($"{method}, {name} below the truth", fit.Parameters[name].Estimate < truth ? 1 : 0);
                yield return ($"{method}, mean log error of {name}", Math.Clamp(Math.Log(fit.Parameters[name].Estimate / truth), -2, 2));
            }

            var level = fit.Coefficients["(Intercept)"];
            yield return ($"{method}, mean error of the intercept", level.Estimate - Level(family));
            yield return ($"{method}, interval of the intercept", Math.Abs(level.Estimate - Level(family)) < 1.96 * level.StandardError ? 1 : 0);
        }

        foreach (var (name, truth) in Truth)
        {
            var (profile, posterior) = (reml.ProfileInterval(name), reml.Posterior!.Parameters[name]);
            yield return ($"REML, profile interval of {name}", truth < profile.Lower || truth > profile.Upper ? 0 : 1);
            yield return ($"posterior interval of {name}", truth < posterior.Lower || truth > posterior.Upper ? 0 : 1);
        }

        yield return ("averaged, randomized residuals", reml.Validate(test).Coverage);
    }
}
