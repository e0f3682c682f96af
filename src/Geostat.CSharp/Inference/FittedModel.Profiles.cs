namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>The profile-likelihood interval for one free parameter.</summary>
    public ProfileInterval ProfileInterval(string name, double level = 0.95, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        var (fit, interval) = Core.ProfileLikelihood.refineOne(Execution(null, cancellationToken), level, name, Fit).OrThrow();
        return new(interval, Refitted(fit));
    }

    /// <summary>The profile-likelihood intervals for all free parameters, by name.</summary>
    public IReadOnlyDictionary<string, ProfileInterval> ProfileIntervals(
        double level = 0.95, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        var (fit, intervals) = Core.ProfileLikelihood.refine(Execution(progress, cancellationToken), level, Fit).OrThrow();
        return Refitted(fit).Wrap(intervals);
    }

    /// <summary>
    /// A rough interval from a parameter's standard error alone: symmetric in its logarithm unless it is an angle, and cut at its bounds.
    /// Null if it has no standard error, or one so large that nothing is excluded.
    /// </summary>
    public (double Lower, double Upper)? WaldInterval(string name, double level = 0.95)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Core.WaldInterval.ofParameter(level, name, Fit).OrThrow()?.Value.ToValueTuple();
    }

    /// <summary>The profile likelihood at these values of a parameter, free or fixed, such as a smoothness of 0.5, 1, 1.5 and 2.</summary>
    public IReadOnlyList<ProfilePoint> Profile(
        string name, ReadOnlySpan<double> values, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        var points = Core.ProfileLikelihood.overWith(Execution(progress, cancellationToken), Spelt(name), values.ToArray(), Fit).OrThrow();
        return [.. points.Select(point => new ProfilePoint(point))];
    }

    internal IReadOnlyDictionary<string, ProfileInterval> Wrap(IEnumerable<Core.ProfileInterval> intervals) =>
        ByName(intervals.Select(interval => new ProfileInterval(interval, this)), interval => interval.Name);

    private string Spelt(string name) => Tables.Spelling.Like(Parameters.Keys)(name);
}
