using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>How often the default analysis finds anisotropy in the isotropic fields of the honesty study.</summary>
internal sealed class VerdictStudy : IStudy
{
    private const int IsotropicKinds = 3;

    /// <summary>Earlier fields were used to set the rule.</summary>
    private const int FirstField = 1200;

    public string Name => "verdict";

    public string Description => "The level of the default analysis's verdict on isotropy, on simulated fields. Arguments: [FIELDS [SIZE...]]";

    public void Run(string[] arguments)
    {
        int[] numbers = [.. arguments.Select(argument => int.Parse(argument, CultureInfo.InvariantCulture))];
        Console.WriteLine("| n | figure | rate | standard error | by kind of field |\n| --- | --- | --- | --- | --- |");
        foreach (var size in numbers.Length > 1 ? numbers[1..] : [30, 100])
        {
            Rates.Print($"{size}", numbers.FirstOrDefault(900), IsotropicKinds, field => Experiment(size, field));
        }
    }

    private static IEnumerable<(string Figure, double Share)> Experiment(int size, int field)
    {
        var (x, y, values, _) = HonestyStudy.Field(size, FirstField + field, IsotropicKinds);
        var (model, survey) = (new SpatialModel(Covariance.Matern()) { Threads = 1 }, Survey.FromXY(x, y, values));

        // The verdict is reached before the posterior and the profiles, and does not depend on them.
        var run = new Core.AnalysisRun(new AnalysisOptions().ToCore(model, Core.ExecutionModule.single));
        var fits = Core.AnalysisModule.firstFits(run, true, model.Likelihood(model.Bind(survey))).ResultValue;
        var evidence = Core.IsotropyChoice.test(run, fits.Plain, fits.Scaled)?.Value;
        yield return ("anisotropy found", evidence?.Conclusion.IsAnisotropic == true ? 1 : 0);
        yield return ("the likelihood ratio rejects", evidence?.Ratio.Result.PValue < 0.05 ? 1 : 0);
        yield return ("the isotropic fit has structure", evidence?.Ratio.Simpler.HasSpatialStructure == true ? 1 : 0);
    }
}
