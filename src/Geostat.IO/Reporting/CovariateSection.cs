using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>What a report shows of the covariates: the curve of each important one, and the share of all.</summary>
internal static class CovariateSection
{
    /// <summary>A covariate with a smaller share is only counted.</summary>
    private const double LeastListed = 0.005;

    public static void AddTo(Page page, Analysis analysis)
    {
        var fit = analysis.MapFit;
        if (!fit.ReadsCovariates)
        {
            return;
        }

        var listed = fit.Importance.Where(each => each.Value >= LeastListed).ToList();
        var rest = fit.Importance.Count - listed.Count;
        page.Heading(2, "What the covariates do")
            .Note($"Each curve is the mean of {Measured(fit)} over sites of the data, had the covariate one value at all of them, with its 95% interval. "
                + "Covariates that go together share their effect, so a curve shows what the map uses, and not a cause.")
            .Group("columns small", () => Array.ForEach(analysis.CovariateEffects, effect => page.Figure(Plots.Effect(effect, Quantity(fit)))))
            .Table(["Covariate", "Importance"], listed.Select(each => new[] { each.Key, Percent(each.Value) }))
            .Note("Importance is a covariate's share of the change in the fitted values when the columns are shuffled, one at a time."
                + (rest > 0 ? $" Under 1% each is left for {Counted(rest, "other")}." : ""));
    }
}
