using System.Globalization;
using Microsoft.FSharp.Core;
using Figures = System.Collections.Generic.IEnumerable<(string Figure, double Share)>;

namespace Geostat.Benchmarks;

/// <summary>How often the default tests reject a true null hypothesis, and how often profile intervals hold the truth.</summary>
internal sealed class CalibrationStudy : IStudy
{
    private static readonly SpatialModel Round = new(Covariance.Exponential(), Anisotropy.None) { Threads = 1 };
    private static readonly SpatialModel Matern = new(Covariance.Matern()) { Threads = 1 };

    /// <summary>Exponential surfaces: middling, long and clean, and short and noisy.</summary>
    private static readonly (string Name, double Value)[][] Kinds =
    [
        [("variance", 1), ("range", 1.5), ("nugget", 0.2)],
        [("variance", 1), ("range", 3), ("nugget", 0.05)],
        [("variance", 1), ("range", 1), ("nugget", 0.7)],
    ];

    private static readonly Dictionary<string, Func<NullField, Figures>> Parts = new()
    {
        ["isotropy"] = field => Isotropy(Round, field),
        ["isotropy-matern"] = field => Isotropy(Matern, field),
        ["isotropy-poisson"] = field => Isotropy(Round with { Family = Family.Poisson }, field),
        ["nugget"] = field => Nugget(Round, field),
        ["nugget-matern"] = field => Nugget(Matern, field),
        ["compare"] = Compare,
        ["independence"] = Independence,
        ["separability"] = Separability,
        ["terms"] = field => Terms(Round, field),
        ["terms-matern"] = field => Terms(Matern, field),
        ["terms-ml"] = field => Terms(Round with { Method = Method.Ml }, field),
        ["terms-poisson"] = field => Terms(Round with { Family = Family.Poisson }, field),
        ["terms-binomial"] = field => Terms(Round with { Family = Family.Binomial }, field),
        ["terms-censored"] = field => Terms(Round with { Censored = true }, field),
        ["coefficients"] = Coefficients,
        ["verdict"] = Verdict,
        ["profile"] = field => Profiles(Round, field, []),
        ["profile-ellipse"] = field => Profiles(Round with { Anisotropy = Anisotropy.Full }, field, [("ratio", 0.3 + (0.15 * field.Kind)), ("azimuth", 10)]),
    };

    public string Name => "calibration";

    public string Description => $"The size of tests and the coverage of profile intervals. Arguments: FIELDS SITES PART..., of {string.Join(", ", Parts.Keys)}";

    public void Run(string[] arguments)
    {
        int Number(int position, int otherwise) => arguments.Length > position ? int.Parse(arguments[position], CultureInfo.InvariantCulture) : otherwise;
        var (fields, sites) = (Number(0, 1000), Number(1, 30));
        Console.WriteLine("| part | figure | rate | standard error | by kind of field |\n| --- | --- | --- | --- | --- |");
        foreach (var part in arguments.Length > 2 ? arguments[2..] : [.. Parts.Keys])
        {
            Figures Experiment(int number)
            {
                try
                {
                    return [.. Parts[part](new(number, sites)), ("refused", 0)];
                }
                catch (GeostatException)
                {
                    return [("refused", 1)];
                }
            }

            Rates.Print($"{part}, {sites} sites", fields, Kinds.Length, Experiment);
            Console.Error.WriteLine($"{Environment.CpuUsage.TotalTime.TotalSeconds:F0} s of processor time so far");
        }
    }

    private static T Value<T>(FSharpResult<T, Core.GeostatError> result) => result.OrThrow();

    private static Core.Fit Fit(SpatialModel model, Survey survey) =>
        Value(Core.FitModule.maximizeWith(new(Core.Information.Average, model.MaxIterations, true, Core.ExecutionModule.single), model.Likelihood(model.Bind(survey))));

    private static (string, double) Rejects(string figure, double pValue) => (figure, pValue <= 0.05 ? 1 : 0);

    private static Figures Both(string figure, Core.TestResult test) =>
        [Rejects(figure, test.PValue), Rejects($"{figure}, textbook", test.AsymptoticPValue?.Value ?? test.PValue), ($"{figure}, simulated", test.Simulations > 0 ? 1 : 0)];

    private static Figures Isotropy(SpatialModel model, NullField field) =>
        Both("isotropy", Value(Core.Isotropy.likelihoodRatioWith(field.Options, Fit(model, field.Survey(model, field.Truth)))).Result);

    private static Figures Nugget(SpatialModel model, NullField field) =>
        Both("no nugget", Value(Core.NoNugget.likelihoodRatioWith(field.Options, Fit(model, field.Survey(model, [.. field.Truth[..2], ("nugget", 0)])))).Result);

    private static Figures Compare(NullField field)
    {
        Core.TestResult Test(SpatialModel simpler, SpatialModel fuller, Survey survey) =>
            Value(Core.ComparisonModule.testWith(field.Options, Fit(simpler, survey), Fit(fuller, survey))).Result;
        return
        [
            .. Both("exponential in Matérn", Test(Round, Round with { Covariance = Covariance.Matern() }, field.Survey(Round, field.Truth))),
            .. Both("no surface", Test(Round with { Covariance = Covariance.Parse("none") }, Round, field.Survey(Round, [("variance", 0), .. field.Truth[1..]]))),
        ];
    }

    private static Figures Independence(NullField field)
    {
        var survey = field.Survey(Round, field.Truth).WithCovariate("other", field.Values(field.Truth, replicate: 1));
        var fit = Fit(Round with { Trend = Trend.Formula("cbind(value, other) ~ 1") }, survey);
        return Both("independence", Value(Core.Independence.likelihoodRatioWith(field.Options, fit)).Result);
    }

    /// <summary>Five rounds at a fifth as many stations, in Gneiting's form.</summary>
    private static Figures Separability(NullField field)
    {
        const int Rounds = 5;
        var (x, y) = (field with { Count = field.Count / Rounds }).Sites;
        var table = new Table()
            .With("x", [.. Enumerable.Repeat(x, Rounds).SelectMany(axis => axis)])
            .With("y", [.. Enumerable.Repeat(y, Rounds).SelectMany(axis => axis)])
            .With("t", [.. Enumerable.Range(0, Rounds * x.Length).Select(i => (double)(i / x.Length))])
            .With("value", new double[Rounds * x.Length]);
        var model = Round with { Time = "t", SpaceTime = SpaceTimeForm.Gneiting };
        var known = field.Truth.Aggregate(model, (all, each) => all.Fix(each.Name, each.Value)).Fix("timeRange", 2).Fix("timePower", 1).Fix("interaction", 0);
        var values = Value(Core.Replicates.surveys(Core.ExecutionModule.single, field.Number, Fit(known with { Trend = Trend.KnownMean(0) }, Survey.FromTable(table)))).Invoke(0).Values;
        var fit = Fit(model, Survey.FromTable(table.With("value", values)));
        return Both("separability", Value(Core.Separability.likelihoodRatioWith(field.Options, fit)).Result);
    }

    private static Figures Terms(SpatialModel model, NullField field)
    {
        var treatments = model.Family == Family.Binomial ? 3 : field.Count < 100 ? 5 : 10;
        var survey = field.Survey(model, field.Truth).WithFactor("treatment", Enumerable.Range(0, field.Count).Select(i => $"T{i % treatments}"));
        var fit = Fit(model with { Trend = Trend.Formula("value ~ treatment + x") }, survey);
        var pairs = Value(Core.AdjustedMeansModule.ofFactorUsing(field.Options, null, "treatment", fit)).Differences;
        return
        [
            .. Value(Core.Terms.testUsing(field.Options, null, fit)).Tests
                .SelectMany(test => new[] { Rejects(test.Name, test.PValue), Rejects($"{test.Name}, textbook", test.AsymptoticPValue) }),
            Rejects("any pair", pairs.Min(pair => pair.PValue)),
            Rejects("any pair, textbook", pairs.Min(pair => pair.UnadjustedPValue)),
        ];
    }

    private static Figures Coefficients(NullField field) =>
        Value(Core.WaldInterval.ofTrend(0.95, Fit(Round with { Trend = Trend.Formula("value ~ x") }, field.Survey(Round, field.Truth))))
            .Select(each => (each.Item1, each.Item2.Item1 <= 0 && 0 <= each.Item2.Item2 ? 1.0 : 0));

    /// <summary>The Matérn fields of the honesty study, of which half are lognormal.</summary>
    private static Figures Verdict(NullField field)
    {
        var (x, y, values, _) = HonestyStudy.Field(field.Count, field.Number, Kinds.Length);

        // The verdict is reached before the posterior and the profiles, and does not depend on them.
        var run = new Core.AnalysisRun(new AnalysisOptions { Seed = field.Seed }.ToCore(Matern, Core.ExecutionModule.single));
        var fits = Value(Core.FirstFitsModule.find(run, true, Matern.Likelihood(Matern.Bind(Survey.FromXY(x, y, values)))));
        var evidence = Core.IsotropyChoice.test(run, fits.Plain, fits.Scaled)?.Value;
        return [("anisotropy found", evidence?.Conclusion.IsAnisotropic == true ? 1 : 0), Rejects("textbook", evidence?.Ratio.Result.AsymptoticPValue!.Value ?? 1)];
    }

    private static Figures Profiles(SpatialModel model, NullField field, (string Name, double Value)[] ellipse)
    {
        (string Name, double Value)[] truth = [.. field.Truth, .. ellipse];
        return Value(Core.ProfileLikelihood.intervalsWith(Core.ExecutionModule.single, 0.95, Fit(model, field.Survey(model, truth)))).Select(interval =>
        {
            var value = truth.Single(each => each.Name == interval.Name).Value;
            var nearest = interval.Name == "azimuth" ? interval.Estimate + Math.IEEERemainder(value - interval.Estimate, 180) : value;
            return (interval.Name, nearest < interval.Lower.Value?.Value || nearest > interval.Upper.Value?.Value ? 0.0 : 1.0);
        });
    }

    /// <summary>A simulated field, with sites and random numbers of its own.</summary>
    private sealed record NullField(int Number, int Count)
    {
        public int Kind => Number % Kinds.Length;

        public int Seed => 1_000_000 + Number;

        public (string Name, double Value)[] Truth => Kinds[Kind];

        public (double[] X, double[] Y) Sites => CalibrationFields.Scattered(Count, seed: 500_000 + Number);

        /// <summary>The simulations stop at the first that is as extreme as the data, or at 19, which is still a test at 5%.</summary>
        public Core.RatioOptions Options => new(0, 1, Seed, Core.ExecutionModule.single);

        public double[] Values((string Name, double Value)[] truth, int replicate = 0)
        {
            var (surface, (x, y)) = (Core.CovarianceModule.exponential, Sites);
            return CalibrationFields.Of(truth.Any(each => each.Name == "ratio") ? Core.CovarianceModule.anisotropic(surface) : surface, x, y, Number, truth)(replicate);
        }

        /// <summary>What a model observes of the field. Censoring hides about three values in ten.</summary>
        public Survey Survey(SpatialModel model, (string Name, double Value)[] truth)
        {
            var (values, (x, y)) = (Values(truth), Sites);
            string Recorded(double value) => value < -0.6 ? "<-0.6" : value.ToString("R", CultureInfo.InvariantCulture);
            return model.Censored
                ? Geostat.Survey.FromTable(new Table().With("x", x).With("y", y).With("value", values.Select(Recorded)))
                : Geostat.Survey.FromXY(x, y, model.Family == Family.Gaussian ? values : ResponsesStudy.Observe(model.Family, values, Number));
        }
    }
}
