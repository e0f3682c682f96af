using static Geostat.Analyses.Phrases;

namespace Geostat.Analyses;

/// <summary>What an analysis of several responses, or of space and time, has found, in plain sentences.</summary>
internal static class JointFindings
{
    /// <summary>A smaller change in the error of prediction is not worth a figure.</summary>
    private const double LeastGain = 0.02;

    private const int MostParameters = 6;

    public static string? Form(Analysis analysis)
    {
        if (analysis.Fit.SpaceTime is not { } form)
        {
            return null;
        }

        var meaning = form switch
        {
            SpaceTimeForm.Metric => "time is one more axis of distance",
            SpaceTimeForm.ProductSum => "a pattern that lasts, a series that all places share, and a part that changes in both",
            SpaceTimeForm.Independent => "a pattern that lasts, and a new one at each time",
            SpaceTimeForm.Gneiting => "wide patterns may last longer than small ones",
            _ => "patterns of every size fade at the same rate",
        };
        var others = analysis.Forms.Where(other => other.Key != form).OrderBy(other => other.Value).ToList();
        return $"Space and time have the {Phrases.Form(form)} form: {meaning}." + (others is [var next, ..] && analysis.Forms.TryGetValue(form, out var lowest)
            ? $" It has the lowest AIC of the {others.Count + 1} that were fitted, {Number(next.Value - lowest, 2)} below that of the {Phrases.Form(next.Key)} form."
            : "");
    }

    public static string? InTime(FittedModel fit)
    {
        if (fit.SpaceTime == SpaceTimeForm.Independent || fit.Fit.Problem.Spread.InTime?.Value is not { Duration: var duration })
        {
            return null;
        }

        var ranges = fit.Fit.Problem.Layout.Slots.Where(slot => slot.Role.IsTimeRange).Select(slot => fit.Parameters[slot.Name].Estimate).ToList();
        return $"In time, the scale on which the correlation falls (timeRange) is {Joined([.. ranges.Take(MostParameters).Select(range => Number(range, 2))])} {TimeUnits(fit)}."
            + (ranges.Exists(range => range > duration) ? $" The data span only {Number(duration, 2)}, so much of the pattern lasts throughout, and that scale is poorly known." : "");
    }

    /// <summary>What an observation that is left out by itself is still predicted from, or null if that needs no saying.</summary>
    public static string? Among(FittedModel fit) => fit.Lead.Problem.Spread.InTime?.Value switch
    {
        { HasStations: true } => "its own place at other times",
        not null => "those of the same and of later times",
        null => fit.Responses.Count > 0 ? "the other responses in its own row" : null,
    };

    public static string? Dependence(Analysis analysis) => analysis.Independence?.Result.PValue switch
    {
        null => null,
        <= Core.Verdicts.Significance and var p => $"The responses are related by more than chance would explain ({PValue(p)}).",
        var p => $"The data show no clear relation between the responses ({PValue(p.Value)}), so each may as well be mapped alone.",
    };

    public static string? Gain(Analysis analysis)
    {
        if (analysis.CokrigingGains.GetValueOrDefault(analysis.Fit.Response) is not { } gain)
        {
            return null;
        }

        var (share, errors) = (1 - (gain.Joint.Rmse / gain.Alone.Rmse), $"from {Number(gain.Alone.Rmse)} to {Number(gain.Joint.Rmse)}");
        return share >= LeastGain ? $"The other responses cut the typical error in {Observed(analysis.Fit)} by {Percent(share)}, {errors}. They help less away from their own sites."
            : share > -LeastGain ? $"The other responses hardly change the typical error in {Observed(analysis.Fit)}: {errors}."
            : $"The other responses raise the typical error in {Observed(analysis.Fit)} {errors}, so map it alone.";
    }
}
