using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

/// <summary>The values of <c>test isotropy --statistic</c> besides those of <see cref="VariogramStatistic"/>. The last two need a lattice.</summary>
internal enum IsotropyStatistic
{
    LikelihoodRatio,
    Score,
    OneStep,
    DoublyGeometric,
    Arcsine,
}

/// <summary>The tests of isotropy that need a lattice, and no covariance model.</summary>
internal sealed class LatticeStatistics(Command command)
{
    private static readonly Dictionary<string, Enum> Choices = Enum.GetValues<IsotropyStatistic>().Cast<Enum>()
        .Concat(Enum.GetValues<VariogramStatistic>().Cast<Enum>()).ToDictionary(choice => Json.Word(choice), StringComparer.OrdinalIgnoreCase);

    private readonly Option<int?> lags = command.Flag<int?>("--lags", "P", "The lags of a variogram test on a lattice; 6 by default, or fewer on a small one.");

    /// <summary>The option <c>--statistic</c>, whose value is an <see cref="IsotropyStatistic"/> or a <see cref="VariogramStatistic"/>.</summary>
    public static Option<string?> Statistic(Command command, string description)
    {
        var option = command.Flag<string?>("--statistic", string.Join('|', Choices.Keys), description);
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var word] && !Choices.ContainsKey(word.Value))
            {
                result.AddError($"--statistic cannot be '{word.Value}'. Use {string.Join(", ", Choices.Keys)}.");
            }
        });
        return option;
    }

    public static Enum Named(string? word) => word is null ? IsotropyStatistic.LikelihoodRatio : Choices[word];

    /// <summary>Runs the test, or returns null if the statistic is not one of these.</summary>
    public TestResult? Run(ParseResult parsed, Terminal terminal, Enum statistic, Survey survey, Trend trend, (int? Simulations, int Seed, int? Threads) settings)
    {
        if (statistic is VariogramStatistic form)
        {
            var options = new VariogramTestOptions { Lags = parsed.GetValue(lags), Seed = settings.Seed, Threads = settings.Threads };
            options = options with { Simulations = settings.Simulations ?? options.Simulations };
            return terminal.Compute(progress => VariogramComparison.Of(survey, trend, options, progress, terminal.Cancellation)).Test(form);
        }

        if (parsed.Has(lags))
        {
            throw new GeostatException("--lags is for the variogram tests, such as --statistic log-ratio or omnibus. Choose one, or leave it out.");
        }

        if (statistic is not (IsotropyStatistic.DoublyGeometric or IsotropyStatistic.Arcsine))
        {
            return null;
        }

        if (settings.Simulations > 0)
        {
            throw new GeostatException("This test takes no simulations. Leave out --simulations, or use --statistic markov-log-ratio or omnibus.");
        }

        var fit = DoublyGeometric.Fit(survey, trend, settings.Threads, terminal.Cancellation);
        return statistic is IsotropyStatistic.Arcsine ? fit.TestArcsine() : fit.TestLikelihoodRatio();
    }
}
