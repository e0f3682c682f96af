using static Geostat.Analyses.Phrases;

namespace Geostat.Analyses;

/// <summary>What an analysis of classes or of a delta model has chosen and found, in plain sentences.</summary>
internal static class PartFindings
{
    private const string NoSkill = "The model predicts hardly better than the overall shares of the classes do, so do not read patterns into the map.";

    public static string Choice(FittedModel fit) => fit.Classes.Count > 0
        ? $"The response is taken as {fit.Classes.Count} classes. Each has its own trend and its own surface, and the surfaces share their parameters."
        : "The model has two independent parts: the chance that there is any, and the amount where there is. The map is their product."
            + (fit.Model.Anisotropy == Anisotropy.None ? "" : " The correlation depends on direction.");

    public static IEnumerable<string> Of(Analysis analysis)
    {
        var fit = analysis.Fit;
        string? Reach(FittedModel part, string subject) => part.Fit.HasSpatialStructure && PracticalRange.Of(part).ToList() is [_, ..] reaches
            ? $"{subject} alike up to about {Number(reaches.Max(reach => reach.Longest), 2)} {Units(fit.Survey)}."
            : null;
        string?[] sentences =
        [
            fit.Converged ? null : "The fit did not converge, so all that follows is provisional.",
            fit.Importance.Count == 0 ? null : $"The covariates that matter most are {Joined([.. fit.Importance.Take(3).Select(each => $"{each.Key} ({Percent(each.Value)})")])}.",
            .. analysis.ClassValidation is { } scored ? [HasSkill(scored) ? Reach(fit.PartFits[0], "Classes are") : NoSkill] : new[] { Reach(fit.PartFits[0], "Presences are"), Reach(fit.PartFits[1], "Amounts are") },
            analysis.ClassValidation is { } classes
                ? $"Predicted from the others, the likeliest class is right at {Percent(classes.Accuracy)} of the sites, where always naming the commonest would be right at "
                    + $"{Percent(classes.Observed.CountBy(label => label).Max(each => each.Value) / (double)classes.Count)}. The Brier score is {Number(classes.Brier)}."
                : null,
            analysis.Validation is { } scores ? Findings.Accuracy(scores.Scores, fit) : null,
            analysis.Calibration is { } found ? Findings.ErrorBars(found, analysis) : null,
        ];
        return sentences.OfType<string>();
    }

    private static bool HasSkill(ClassValidation scored) => scored.Brier < 0.98 * (1 - scored.Observed.CountBy(label => label).Sum(each => Math.Pow(each.Value / (double)scored.Count, 2)));
}
