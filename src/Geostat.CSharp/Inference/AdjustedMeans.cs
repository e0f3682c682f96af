using Geostat.Analyses;

namespace Geostat;

/// <summary>An estimate for one level of a factor: an adjusted mean, or a predicted random effect.</summary>
public sealed class LevelEstimate
{
    internal LevelEstimate(Core.LevelEstimate level) =>
        (Level, Estimate, StandardError) = (level.Level, level.Estimate, level.StandardError.OrNull());

    /// <summary>The level.</summary>
    public string Level { get; }

    /// <summary>The estimate, on the formula's scale.</summary>
    public double Estimate { get; }

    /// <summary>The root of its mean squared error. Null if it includes the level of a linear or power variogram's surface.</summary>
    public double? StandardError { get; }

    /// <summary>The level, and its estimate and standard error.</summary>
    public override string ToString() => $"{Level}: {Phrases.Estimate(Estimate, StandardError)}";
}

/// <summary>The difference between the adjusted means of two levels.</summary>
public sealed class MeanDifference
{
    private readonly Core.MeanDifference difference;

    internal MeanDifference(Core.MeanDifference difference) => this.difference = difference;

    /// <summary>The later level.</summary>
    public string Level => difference.Level;

    /// <summary>The earlier level, whose mean is subtracted.</summary>
    public string Baseline => difference.Baseline;

    /// <summary>The difference.</summary>
    public double Estimate => difference.Estimate;

    /// <summary>Its standard error.</summary>
    public double StandardError => difference.StandardError;

    /// <summary>Kenward and Roger's, if that method was used.</summary>
    public double? DegreesOfFreedom => difference.DegreesOfFreedom.OrNull();

    /// <summary>Two-sided, and adjusted for the number of pairs as in Tukey's method.</summary>
    public double PValue => difference.PValue;

    /// <summary>The method's textbook p-value for this pair alone.</summary>
    public double UnadjustedPValue => difference.UnadjustedPValue;

    /// <summary>The two levels, their difference and its p-value.</summary>
    public override string ToString() => $"{Level} - {Baseline}: {Phrases.Estimate(Estimate, StandardError)}, {Phrases.PValue(PValue)}";
}

/// <summary>The trend at each level of a factor, averaged over the covariates and equally over other factors' levels.</summary>
public sealed class AdjustedMeans
{
    internal AdjustedMeans(
        IReadOnlyDictionary<string, LevelEstimate> means, IEnumerable<Core.MeanDifference> differences, IReadOnlyList<string> warnings) =>
        (Means, Differences, Warnings) = (means, [.. differences.Select(difference => new MeanDifference(difference))], warnings);

    /// <summary>The mean of each level, in sorted order.</summary>
    public IReadOnlyDictionary<string, LevelEstimate> Means { get; }

    /// <summary>One for each pair of levels.</summary>
    public IReadOnlyList<MeanDifference> Differences { get; }

    /// <summary>What a user should know before relying on them.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>A line for each mean, difference and warning.</summary>
    public override string ToString() => Phrases.Lines([.. Means.Values, .. Differences, .. Warnings]);
}
