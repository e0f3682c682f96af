using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>How often the 95% intervals of a default fit's predictions hold the truth, on simulated fields.</summary>
internal sealed class PredictionStudy : IStudy
{
    private const int HeldOut = 60;

    public string Name => "predictions";

    public string Description => "The coverage of a default fit's prediction intervals. Arguments: gaussian|poisson|binomial SITES FIELDS";

    public void Run(string[] arguments)
    {
        var family = Enum.Parse<Family>(arguments[0], ignoreCase: true);
        var (size, fields) = (int.Parse(arguments[1], CultureInfo.InvariantCulture), int.Parse(arguments[2], CultureInfo.InvariantCulture));
        Console.WriteLine("| data | figure | rate | standard error | |\n| --- | --- | --- | --- | --- |");
        Rates.Print($"{size}, {family}", fields, 1, field => Experiment(family, size, field));
    }

    /// <summary>The surface is exponential, with a variance of 1 and a range of 1.5 on a square of side 10. A Gaussian response has a nugget of 0.2.</summary>
    private static IEnumerable<(string Figure, double Share)> Experiment(Family family, int size, int field)
    {
        var (x, y) = CalibrationFields.Scattered(size + HeldOut, seed: 1000 + field);
        var surface = CalibrationFields.Of(Core.CovarianceModule.exponential, x, y, field, ("variance", 1), ("range", 1.5), ("nugget", 0))(0);
        var noise = Core.RandomStreamModule.create(field, 7);
        var values = family == Family.Gaussian
            ? Array.ConvertAll(surface, height => height + (Math.Sqrt(0.2) * Core.RandomStreamModule.normal(noise)))
            : ResponsesStudy.Observe(family, surface, field);
        var survey = Survey.FromXY(x.AsSpan(..size), y.AsSpan(..size), values.AsSpan(..size));
        var test = Survey.FromXY(x.AsSpan(size..), y.AsSpan(size..), values.AsSpan(size..)).Table;
        var model = family == Family.Gaussian ? new SpatialModel(Covariance.Matern()) : new(Covariance.Exponential(), Anisotropy.None) { Family = family };
        var truth = Array.ConvertAll(surface[size..], height => ResponsesStudy.Level(family) + height);
        foreach (var (label, plugIn) in new[] { ("default", false), ("plug-in", true) })
        {
            var fit = (model with { Threads = 1, PlugIn = plugIn }).Fit(survey);
            var (lower, upper) = fit.Predict(test).Interval();
            var validation = fit.Validate(test);
            yield return ($"{label}, the signal", truth.Select((height, i) => lower[i] <= height && height <= upper[i] ? 1 : 0).Average());
            yield return ($"{label}, a new observation", validation.Coverage);
            yield return ($"{label}, bias of its mean", validation.Bias);
        }
    }
}
