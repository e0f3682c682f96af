namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>The profile-likelihood interval for one free parameter.</summary>
    public ProfileInterval ProfileInterval(string name, double level = 0.95, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        return new(Core.ProfileLikelihood.intervalWith(Execution(null, cancellationToken), level, Spelt(name), Fit).OrThrow(), DataWarnings);
    }

    /// <summary>The profile-likelihood intervals for all free parameters, by name.</summary>
    public IReadOnlyDictionary<string, ProfileInterval> ProfileIntervals(
        double level = 0.95, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        var intervals = Core.ProfileLikelihood.intervalsWith(Execution(progress, cancellationToken), level, Fit).OrThrow();
        return ByName(intervals.Select(interval => new ProfileInterval(interval, DataWarnings)), interval => interval.Name);
    }

    /// <summary>The profile likelihood at these values of a parameter, free or fixed, such as a smoothness of 0.5, 1, 1.5 and 2.</summary>
    public IReadOnlyList<ProfilePoint> Profile(
        string name, ReadOnlySpan<double> values, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        var points = Core.ProfileLikelihood.overWith(Execution(progress, cancellationToken), Spelt(name), values.ToArray(), Fit).OrThrow();
        return [.. points.Select(point => new ProfilePoint(point))];
    }

    private string Spelt(string name) => Tables.Spelling.Like(Parameters.Keys)(name);
}
