using Geostat.Analyses;

namespace Geostat;

/// <summary>Why a confidence interval ends where it does.</summary>
public enum IntervalEnd
{
    /// <summary>The likelihood falls to the cut-off there.</summary>
    Cutoff,

    /// <summary>The likelihood is still above the cut-off at the parameter's bound, such as a nugget of zero.</summary>
    Bound,

    /// <summary>The data set no limit on that side. For an angle, no direction is excluded.</summary>
    Unbounded,
}

/// <summary>A point of a profile likelihood.</summary>
public sealed class ProfilePoint
{
    internal ProfilePoint(Core.ProfilePoint point) => (Value, LogLikelihood, Converged) = (point.Value, point.LogLikelihood, point.Converged);

    /// <summary>The value at which the parameter is held.</summary>
    public double Value { get; }

    /// <summary>The log-likelihood, maximized over the other parameters.</summary>
    public double LogLikelihood { get; }

    /// <summary>Whether that maximum was reached.</summary>
    public bool Converged { get; }

    /// <summary>The value and its log-likelihood.</summary>
    public override string ToString() =>
        $"at {Phrases.Number(Value, 4)}: log-likelihood {Phrases.Number(LogLikelihood, 7)}{(Converged ? "" : " (not converged)")}";
}

/// <summary>A profile-likelihood confidence interval. That of an angle runs on through 0 or 180 degrees, as in −12 to 25.</summary>
public sealed class ProfileInterval
{
    private readonly Core.ProfileInterval interval;

    internal ProfileInterval(Core.ProfileInterval interval, FittedModel fit) =>
        (this.interval, Fit, Points, Warnings) =
            (interval, fit, [.. interval.Points.Select(p => new ProfilePoint(p))], [.. fit.DataWarnings, .. interval.Warnings]);

    /// <summary>The fit that was profiled or, if a profile found a higher maximum, the fit that was restarted from there.</summary>
    public FittedModel Fit { get; }

    /// <summary>The parameter.</summary>
    public string Name => interval.Name;

    /// <summary>Its estimate.</summary>
    public double Estimate => interval.Estimate;

    /// <summary>The confidence level.</summary>
    public double Level => interval.Level;

    /// <summary>The lower end, or null if there is none.</summary>
    public double? Lower => interval.Lower.Value.OrNull();

    /// <summary>The upper end, or null if there is none.</summary>
    public double? Upper => interval.Upper.Value.OrNull();

    /// <summary>What sets the lower end.</summary>
    public IntervalEnd LowerEnd => KindOf(interval.Lower);

    /// <summary>What sets the upper end.</summary>
    public IntervalEnd UpperEnd => KindOf(interval.Upper);

    /// <summary>The log-likelihood at which the interval ends.</summary>
    public double Cutoff => interval.Cutoff;

    /// <summary>The points that were computed on the way, the estimate among them, in order of value.</summary>
    public IReadOnlyList<ProfilePoint> Points { get; }

    /// <summary>What a user should know before relying on the interval.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The two ends, as in <c>0 (bound) to 0.117</c>.</summary>
    public override string ToString() => $"{Describe(Lower, LowerEnd)} to {Describe(Upper, UpperEnd)}";

    private static IntervalEnd KindOf(Core.IntervalEnd end) =>
        end.IsAt ? IntervalEnd.Cutoff : end.IsOnBound ? IntervalEnd.Bound : IntervalEnd.Unbounded;

    private static string Describe(double? value, IntervalEnd end) =>
        value is null ? "unbounded" : FormattableString.Invariant($"{value:G5}{(end == IntervalEnd.Bound ? " (bound)" : "")}");
}
