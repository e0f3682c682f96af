using Geostat.Analyses;

namespace Geostat;

/// <summary>One of the fits in a <see cref="Comparison"/>.</summary>
public sealed class RankedFit
{
    private readonly Core.RankedFit ranked;

    internal RankedFit(Core.RankedFit ranked) => this.ranked = ranked;

    /// <summary>Its position among the fits that were given, from 0.</summary>
    public int Index => ranked.Index;

    /// <summary>The log-likelihood, on the same footing as the others.</summary>
    public double LogLikelihood => ranked.LogLikelihood;

    /// <summary>The number of parameters that the criteria count.</summary>
    public int ParameterCount => ranked.ParameterCount;

    /// <summary>Akaike's criterion. Lower is better.</summary>
    public double Aic => ranked.Aic;

    /// <summary>The Bayesian criterion. Lower is better.</summary>
    public double Bic => ranked.Bic;

    /// <summary>1 for the lowest AIC.</summary>
    public int AicRank => ranked.AicRank;

    /// <summary>1 for the lowest BIC.</summary>
    public int BicRank => ranked.BicRank;

    /// <summary>Its position, likelihood and criteria.</summary>
    public override string ToString() =>
        $"fit {Index}: log-likelihood {Phrases.Number(LogLikelihood, 7)}, AIC {Phrases.Number(Aic, 7)} (rank {AicRank}), BIC {Phrases.Number(Bic, 7)} (rank {BicRank})";
}

/// <summary>The likelihood ratio test of a nested pair in a <see cref="Comparison"/>.</summary>
public sealed class NestedPair
{
    internal NestedPair(Core.NestedPair pair) => (SimplerIndex, FullerIndex, Result) = (pair.SimplerIndex, pair.FullerIndex, new(pair.Outcome, []));

    /// <summary>The position of the simpler fit.</summary>
    public int SimplerIndex { get; }

    /// <summary>The position of the fuller fit.</summary>
    public int FullerIndex { get; }

    /// <summary>The statistic and its p-value.</summary>
    public TestResult Result { get; }

    /// <summary>The positions of the two fits, and the p-value.</summary>
    public override string ToString() => $"fit {SimplerIndex} within fit {FullerIndex}: {Phrases.PValue(Result.PValue)}";
}

/// <summary>Fits of the same data, ranked by AIC and BIC, with a test of each nested pair.</summary>
public sealed class Comparison
{
    private Comparison(Core.Comparison comparison, IEnumerable<string> dataWarnings)
    {
        Ranking = [.. comparison.Ranking.Select(fit => new RankedFit(fit))];
        Pairs = [.. comparison.Pairs.Select(pair => new NestedPair(pair))];
        Warnings = [.. dataWarnings.Distinct(), .. comparison.Warnings];
    }

    /// <summary>The fits, lowest AIC first.</summary>
    public IReadOnlyList<RankedFit> Ranking { get; }

    /// <summary>A test for each pair in which one model is a special case of the other.</summary>
    public IReadOnlyList<NestedPair> Pairs { get; }

    /// <summary>What a user should know before relying on the comparison.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Compares two or more fits. Each test takes as many <paramref name="simulations"/> as it needs, unless a number is given.</summary>
    /// <exception cref="GeostatException">The data or the methods differ, or REML fits have different trends.</exception>
    public static Comparison Of(
        IEnumerable<FittedModel> fits,
        int? simulations = null,
        int seed = 1,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(fits);
        FittedModel[] all = [.. fits.Select(fit => fit ?? throw new ArgumentException("A fit is null.", nameof(fits)))];
        var execution = Interop.Execution(all.Min(fit => fit.Model.Threads), progress, cancellationToken);
        var comparison = Core.ComparisonModule.ofFitsWith(FittedModel.TestOptions(simulations, seed, execution), all.Select(fit => fit.Fit)).OrThrow();
        return new(comparison, all.SelectMany(fit => fit.DataWarnings));
    }

    /// <summary>A line for each fit, nested pair and warning.</summary>
    public override string ToString() => Phrases.Lines([.. Ranking, .. Pairs, .. Warnings]);
}
