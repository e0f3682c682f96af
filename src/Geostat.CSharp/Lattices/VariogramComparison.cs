using Geostat.Analyses;

namespace Geostat;

/// <summary>How the variograms of a lattice are compared.</summary>
public sealed record VariogramTestOptions
{
    /// <summary>The number of lags. By default 6, or fewer on a small lattice.</summary>
    public int? Lags { get; init; }

    /// <summary>The number of isotropic fields to simulate; 999 by default.</summary>
    public int Simulations { get; init; } = Core.VariogramTestOptionsModule.standard.Simulations;

    /// <summary>The seed of the simulations.</summary>
    public int Seed { get; init; } = Core.VariogramTestOptionsModule.standard.Seed;

    /// <summary>The most threads; all cores by default. Results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());
}

/// <summary>The variograms along x and y at one distance.</summary>
public sealed class LogRatio
{
    private readonly Core.LogRatio ratio;

    internal LogRatio(Core.LogRatio ratio) => this.ratio = ratio;

    /// <summary>The distance: a whole number of the longer spacing.</summary>
    public double Distance => ratio.Distance;

    /// <summary>The semivariance along x.</summary>
    public double AlongX => ratio.AlongX;

    /// <summary>The semivariance along y.</summary>
    public double AlongY => ratio.AlongY;

    /// <summary>log(AlongX / AlongY)</summary>
    public double Value => ratio.Value;

    /// <summary>The 2.5% point of the log ratio at this distance in the simulated isotropic fields.</summary>
    public double Lower => ratio.Lower;

    /// <summary>The 97.5% point.</summary>
    public double Upper => ratio.Upper;

    /// <summary>The distance, and the log ratio with its band.</summary>
    public override string ToString() =>
        $"at {Phrases.Number(Distance, 4)}: {Phrases.Number(Value)} ({Phrases.Number(Lower)} to {Phrases.Number(Upper)})";
}

/// <summary>
/// The directional variograms of a lattice in the plane, beside those of fields simulated under a fitted isotropic model. All of its tests
/// share the simulations. Cells may be missing.
/// </summary>
/// <example><code>TestResult isotropy = VariogramComparison.Of(survey).Test(VariogramStatistic.Omnibus);</code></example>
public sealed class VariogramComparison
{
    private readonly Core.VariogramComparison comparison;

    internal VariogramComparison(Core.VariogramComparison comparison, IReadOnlyList<string> warnings) =>
        (this.comparison, Warnings) = (comparison, warnings);

    /// <summary>The lattice that the data lie on.</summary>
    public Lattice Lattice => new(comparison.Lattice);

    /// <summary>The log ratio at each lag, with its simulated envelope.</summary>
    public IReadOnlyList<LogRatio> LogRatios => field ??= [.. comparison.LogRatios.Select(ratio => new LogRatio(ratio))];

    /// <summary>Says which rows were left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Computes the variograms of the residuals from a trend, by default a constant, and simulates them under isotropy.</summary>
    /// <exception cref="GeostatException">The survey is not on a lattice in the plane, or it holds too few lags or pairs.</exception>
    public static VariogramComparison Of(
        Survey survey,
        Trend? trend = null,
        VariogramTestOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        options ??= new();
        var binding = Binding.Plain(survey, trend, "A variogram test on a lattice");
        var settings = new Core.VariogramTestOptions(
            options.Lags is { } lags ? new(lags) : null, options.Simulations, options.Seed, Interop.Execution(options.Threads, progress, cancellationToken));
        return new(Core.VariogramTests.compare(settings, binding.CoreTrend, binding.CoreSurvey).OrThrow(), binding.Warnings);
    }

    /// <summary>One test, with its p-value from the simulations and that of the printed χ² distribution beside it.</summary>
    /// <exception cref="GeostatException">The statistic needs more lags, pairs or simulations than there are.</exception>
    public TestResult Test(VariogramStatistic statistic) => new(Core.VariogramTests.test(CoreOf(statistic), comparison).OrThrow(), Warnings);

    /// <summary>The lattice, and a line for each log ratio and warning.</summary>
    public override string ToString() => Phrases.Lines([Lattice, .. LogRatios, .. Warnings]);

    private static Core.VariogramStatistic CoreOf(VariogramStatistic statistic) => statistic switch
    {
        VariogramStatistic.Omnibus => Core.VariogramStatistic.Omnibus,
        VariogramStatistic.SquaredDifference => Core.VariogramStatistic.SquaredDifference,
        VariogramStatistic.LogRatio => Core.VariogramStatistic.LogRatio,
        VariogramStatistic.S => Core.VariogramStatistic.S,
        VariogramStatistic.Markov => Core.VariogramStatistic.Markov,
        VariogramStatistic.MarkovLogRatio => Core.VariogramStatistic.MarkovLogRatio,
        VariogramStatistic.MarkovConditional => Core.VariogramStatistic.MarkovConditional,
        VariogramStatistic.Autoregressive => Core.VariogramStatistic.Autoregressive,
        VariogramStatistic.LagOne => Core.VariogramStatistic.LagOne,
        _ => throw new ArgumentOutOfRangeException(nameof(statistic)),
    };
}
