using System.Collections.ObjectModel;

namespace Geostat;

/// <summary>Which contrasts of a survey are ranked. They are chosen from the sites alone.</summary>
public enum ContrastChoice
{
    /// <summary>Differences of disjoint close pairs, which are taken to be uncorrelated.</summary>
    Pairs,

    /// <summary>Nearly one contrast for each site, whitened within neighbourhoods of up to 64 sites.</summary>
    Whitened,
}

/// <summary>How to make a rank-based confidence region for the variogram τ²(η + γ(h)).</summary>
public sealed record RankOptions
{
    /// <summary>The joint confidence level.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The response, and the trend that is taken out by ordinary least squares.</summary>
    public Trend Trend { get; init; } = Trend.Constant;

    /// <summary>The family of γ; linear by default. Its variance or slope is the scale τ².</summary>
    public Covariance Covariance { get; init; } = Covariance.Linear();

    /// <summary>Values for the family's other parameters, by name. One may be left free if <see cref="NuggetRatio"/> is given.</summary>
    public IReadOnlyDictionary<string, double> Fixed { get; init => field = new Dictionary<string, double>(value).AsReadOnly(); } =
        ReadOnlyDictionary<string, double>.Empty;

    /// <summary>η, the nugget over τ². Null estimates it.</summary>
    public double? NuggetRatio { get; init; }

    /// <summary>Pairs by default.</summary>
    public ContrastChoice Contrasts { get; init; }

    /// <summary>The longest distance that a contrast spans.</summary>
    public double? Cutoff { get; init; }

    /// <summary>The most threads; all cores by default. Results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether every setting is the same.</summary>
    public bool Equals(RankOptions? other) => Settings.AreEqual(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => Settings.Hash(this);

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    internal Core.RankOptions ToCore(IProgress<ProgressReport>? progress, CancellationToken cancellation, Core.ContrastChoice? given = null) => new(
        Level,
        Core.Parameters.fix(Fixed.ToTuples(), Core.Covariance.NewSum(Covariance.Parts.Select(part => part.Surface).ToFSharpList())).OrThrow(),
        NuggetRatio.ToOption(),
        given ?? (Contrasts == ContrastChoice.Whitened ? Core.ContrastChoice.Whitened : Core.ContrastChoice.Pairs),
        Cutoff.ToOption(),
        Interop.Execution(Threads, progress, cancellation));
}
