using static Geostat.Analyses.Phrases;

namespace Geostat.Analyses;

/// <summary>The mean prediction at each value of a covariate or level of a factor, in the data's own units, with its 95% interval.</summary>
internal sealed record CovariateEffect(string Name, double Share, double[] Values, string[] Levels, double[] Means, double[] Lower, double[] Upper)
{
    /// <summary>A covariate is important from this share on, and this many are shown at most.</summary>
    private const double LeastShare = 0.03;
    private const int MostShown = 6, MostNamed = 3, MostLevels = 60;

    /// <summary>A curve has a peak or a dip if both of its ends lie this share of its height away from that.</summary>
    private const double Turn = 0.25;

    /// <summary>Those of the important covariates of a fit, most important first.</summary>
    public static CovariateEffect[] Of(FittedModel fit) =>
    [
        .. fit.Importance.Where(each => each.Value >= LeastShare && !(fit.Fit.Likelihood.Survey.Sites.Factors.TryFind(each.Key)?.Value.Levels.Length > MostLevels)).Take(MostShown).Select(each =>
        {
            var (values, levels, found) = Core.PartialEffect.ofColumn(fit.Execution(null, default), each.Key, fit.Fit).OrThrow();
            var means = new PredictionSet(found, new());
            var (lower, upper) = (means.AreaMeans ?? means).Interval();
            return new CovariateEffect(each.Key, each.Value, values, levels, [.. (means.AreaMeans ?? means).Mean], lower, upper);
        }),
    ];

    /// <summary>Names the most important ones, and says what each does.</summary>
    public static string? Finding(FittedModel fit, IReadOnlyList<CovariateEffect> effects)
    {
        var clear = effects.Where(effect => effect.IsClear).Take(MostNamed).ToList();
        return !fit.ReadsCovariates ? null
            : clear is [] ? "No covariate has a clear effect on the predictions."
            : string.Join(' ', [
                $"Among the covariates, the predictions owe most to {Joined([.. clear.Select(effect => $"{effect.Name} ({Percent(effect.Share)})")])}.",
                .. clear.Select(effect => effect.InWords(Measured(fit))),
            ]);
    }

    /// <summary>Whether its highest and its lowest mean differ by more than a typical interval reaches.</summary>
    private bool IsClear => Means.Max() - Means.Min() > Upper.Zip(Lower, (upper, lower) => upper - lower).Order().ElementAt(Means.Length / 2) / 2;

    private string InWords(string response)
    {
        var (top, bottom, height) = (Array.IndexOf(Means, Means.Max()), Array.IndexOf(Means, Means.Min()), Means.Max() - Means.Min());
        var digits = (int)Math.Clamp(Math.Ceiling(Math.Log10(Math.Max(Math.Abs(Means[top]), Math.Abs(Means[bottom])) / height)) + 1, 2, 8);
        string Mean(Index at) => Number(Means[at], digits);
        bool Turns(int at) => Math.Min(Math.Abs(Means[at] - Means[0]), Math.Abs(Means[at] - Means[^1])) > Turn * height;
        return Levels is not [] ? $"On average, {response} is highest where {Name} is {Levels[top]} ({Mean(top)}), and lowest where it is {Levels[bottom]} ({Mean(bottom)})."
            : Turns(top) || Turns(bottom) ? $"On average, {response} is highest where {Name} is about {Number(Values[top])} ({Mean(top)}), and lowest at about {Number(Values[bottom])} ({Mean(bottom)})."
            : $"On average, {response} {(top > bottom ? "rises" : "falls")} from {Mean(0)} to {Mean(^1)} as {Name} goes from {Number(Values[0])} to {Number(Values[^1])}.";
    }
}
