using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

/// <summary>The values of <c>test isotropy --statistic</c>. All but the first two need a lattice.</summary>
internal enum IsotropyStatistic
{
    LikelihoodRatio,
    OneStep,
    DoublyGeometric,
    Arcsine,
    LagOne,
    SquaredDifference,
    LogRatio,
    S,
    Markov,
    MarkovLogRatio,
    MarkovConditional,
    Autoregressive,
    Omnibus,
}

/// <summary>The tests of isotropy that need a lattice, and no covariance model.</summary>
internal sealed class LatticeStatistics(Command command)
{
    private readonly Option<int?> lags = command.Flag<int?>("--lags", "P", "The lags of a variogram test on a lattice; 6 by default, or fewer on a small one.");

    /// <summary>Runs the test, or returns null if the statistic is not one of these.</summary>
    public TestResult? Run(ParseResult parsed, Terminal terminal, IsotropyStatistic? statistic, Survey survey, Trend trend, (int? Simulations, int Seed, int? Threads) settings)
    {
        if (Enum.TryParse<VariogramStatistic>(statistic.ToString(), out var form))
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
        return statistic == IsotropyStatistic.Arcsine ? fit.TestArcsine() : fit.TestLikelihoodRatio();
    }
}
