using static Geostat.Analyses.Phrases;

namespace Geostat.Analyses;

/// <summary>The results of an analysis in plain sentences.</summary>
internal static class Findings
{
    private const int MostSurfaces = 6;

    public static IEnumerable<string> Of(Analysis analysis)
    {
        var (fit, validation) = (analysis.Fit, analysis.Validation?.Scores);
        string?[] sentences =
        [
            fit.Converged || fit.Model.MaxIterations == 0 ? null : "The fit did not converge, so all that follows is provisional.",
            CovariateEffect.Finding(analysis.MapFit, analysis.CovariateEffects),
            analysis.HasSpatialStructure ? Correlation(ForRanges(analysis), PlotData.IsIsotropic(analysis.Fit)) : NoStructure(fit),
            analysis.HasSpatialStructure ? JointFindings.InTime(ForRanges(analysis)) : null,
            JointFindings.Dependence(analysis),
            analysis.Study.IsotropyVerdict?.Value is var (verdict, test) ? Isotropy(verdict, test, analysis) : null,
            analysis.HasSpatialStructure && fit.Responses.Count == 0 ? (fit.Binding.Family == Family.Gaussian ? Nugget(analysis) : Overdispersion(analysis)) : null,
            validation is null ? null : Accuracy(validation, fit),
            JointFindings.Gain(analysis),
            analysis.Calibration is null || analysis.Validation?.BrierScore is not null ? null : ErrorBars(analysis.Calibration, analysis),
            validation is null ? null : Surprises(validation),
        ];
        return sentences.OfType<string>();
    }

    /// <summary>The map's own model, unless the structure shows only in the fit as written.</summary>
    private static FittedModel ForRanges(Analysis analysis) => analysis.MapFit.Fit.HasSpatialStructure ? analysis.MapFit : analysis.Fit;

    private static string Subject(FittedModel fit) =>
        fit.ReadsCovariates ? $"{Scale(fit)}, less the effects of the covariates,"
        : fit.Binding.Formula.Terms.Count > 0 ? $"{Scale(fit)}, less {(fit.Responses.Count > 0 ? "their trends" : "its trend")}," : Scale(fit);

    private static string NoStructure(FittedModel fit) => PlotData.HasSurface(fit)
        ? $"The data show no spatial structure: {Subject(fit)} varies like independent noise at the distances sampled. Neighbours tell "
            + "nothing of a place, so do not read patterns into the map. Any correlation would take closer or more samples to find."
        : $"The model has no spatial surface, as asked: {Subject(fit)} is taken to be unrelated from place to place.";

    /// <summary>The map allows for anisotropy even where the findings see none. Its reach is then given as one distance.</summary>
    private static string Correlation(FittedModel fit, bool isIsotropic)
    {
        var (reaches, extent) = (PracticalRange.Of(fit).Select(reach => isIsotropic ? reach.Rounded() : reach).ToList(), fit.Fit.Problem.Spread.Extent);
        var opening = fit.Parameters.Values.All(parameter => parameter.IsFixed) ? "With the parameters as given, values of" : "Values of";
        if (fit.Fit.Problem.Layout.IsIntrinsic || reaches.Count == 0)
        {
            return $"{opening} {Subject(fit)} grow less alike with distance. The model's variogram does not level off, so it has no range.";
        }

        if (reaches.Count > MostSurfaces)
        {
            return $"{opening} {Subject(fit)} are correlated over distances from {Number(reaches.Min(each => each.Longest), 2)} to "
                + $"{Number(reaches.Max(each => each.Longest), 2)} {Units(fit.Survey)}, depending on the group and the surface.";
        }

        var distances =
            string.Join("; ", reaches.Select(each => Distances(each, fit.Survey) + (each.Label == "" ? "" : $" for {each.Label}")));
        return $"{opening} {Subject(fit)} {(fit.Model.Time is null ? "" : "at one time ")}are correlated up to about {distances}. " + (reaches.Exists(reach => reach.Longest > extent)
            ? $"That is more than the survey spans ({Number(extent, 2)}), so the distance is poorly known, and may stand for a trend."
            : "Further apart, the model's correlation is below 0.05.");
    }

    private static string Distances(PracticalRange reach, Survey survey)
    {
        var units = Units(survey);
        var (longer, shorter, azimuth) = reach.Along >= reach.Across
            ? (reach.Along, reach.Across, reach.Azimuth)
            : (reach.Across, reach.Along, reach.Azimuth + 90);
        return reach.IsRound ? $"{Number(longer, 2)} {units}"
            : $"{Number(longer, 2)} {units} in the direction {Direction(azimuth)}, and {Number(shorter, 2)} across it"
                + (reach.Third is { } third ? $", and {Number(third, 2)} along the third axis" : "");
    }

    private static string Isotropy(Core.IsotropyVerdict verdict, Core.TestResult test, Analysis analysis)
    {
        var (p, isIsotropic) = (PValue(test.PValue), PlotData.IsIsotropic(analysis.Fit));

        // An average over the parameters weighs the anisotropy itself, so the verdict then chooses nothing for the map.
        if (analysis.MapFit.Posterior is not null && !PlotData.IsIsotropic(analysis.MapFit))
        {
            return verdict.IsAnisotropic ? $"The correlation depends on direction by more than chance would explain ({p})."
                : (verdict.IsChanceAlignment ? Weak(test) : $"The data show no clear dependence on direction ({p}).") + " The map allows for as much of it as the data leave open.";
        }

        return (verdict, isIsotropic) switch
        {
            ({ IsAnisotropic: true }, false) =>
                $"The correlation depends on direction by more than chance would explain ({p}), so the anisotropic model is used.",
            ({ IsAnisotropic: true }, true) =>
                $"The isotropic model is used, but the data speak against it ({p}): the correlation seems to depend on direction.",
            ({ IsChanceAlignment: true }, _) =>
                $"{Weak(test)} {(isIsotropic ? "The isotropic model is used." : "It is used as asked.")}",
            (_, true) => $"The data show no clear dependence on direction ({p}), so the isotropic model is used.",
            (_, false) => $"The anisotropic model is used as asked, but the data show no clear dependence on direction ({p}).",
        };
    }

    private static string Weak(Core.TestResult test) =>
        $"The evidence that the correlation depends on direction is weak{(test.PValue >= Core.Verdicts.Significance ? $" ({PValue(test.PValue)})" : "")}: "
        + "an anisotropic model fits better, but chance alignments of the sites can give as much.";

    private static string? Nugget(Analysis analysis)
    {
        const string Meaning = "measurement error, and variation over less than the sample spacing";
        var (fit, test, verdict) = (analysis.MapFit, analysis.Nugget?.Result, analysis.Study.NuggetVerdict);
        var nugget = Core.Verdicts.nugget(fit.Fit)?.Value;
        var size = nugget is null ? "differs among the groups"
            : $"is {(fit.Fit.Problem.Layout.Slopes.Any(slope => slope.Item1.IsNugget) ? "not the same everywhere, and at its base is " : "")}{Number(nugget.Value, 2)}{(fit.Model.Transform == ResponseTransform.NormalScore ? " in normal scores" : fit.Model.HasTransform ? " on the Box-Cox scale" : "")}" + (Core.Verdicts.nuggetShare(fit.Fit).OrNull() is { } share and > 0 ? $", or {Percent(share)} of the total" : "");
        var evidence = test is null ? "" : $" ({PValue(test.PValue)})";
        return nugget switch
        {
            { IsFixed: true } when test is not null =>
                $"The nugget is fixed at zero, {(verdict.IsReal ? "but the data call for one" : "and the data agree")}{evidence}.",
            { IsFixed: true } => $"The nugget ({Meaning}) is fixed at {Number(nugget.Value)}.",
            _ when verdict.IsAbsent && analysis.MapFit.Posterior is { Draws: > 1 } =>
                $"The most likely nugget ({Meaning}) is zero. The map allows for one all the same, as a rough surface can look much like it.",
            { Value: 0 } => $"There is no sign of a nugget ({Meaning}): its estimate is zero.",
            _ when verdict.IsAbsent => $"There is practically no nugget ({Meaning}): its variance {size}.",
            _ when verdict.IsReal => $"There is a real nugget{evidence}: {Meaning}. Its variance {size}.",
            _ when verdict.IsDoubtful => $"The variance of the nugget ({Meaning}) {size}, but it cannot be told from zero{evidence}. It stays in the model.",
            _ => $"The variance of the nugget ({Meaning}) {size}.",
        };
    }

    private static string? Overdispersion(Analysis analysis)
    {
        var (fit, test) = (analysis.MapFit, analysis.Nugget?.Result);
        var (title, evidence) = (fit.Fit.Problem.Family!.Value.Title, test is null ? "" : $" ({PValue(test.PValue)})");
        return Core.Verdicts.nugget(fit.Fit)?.Value is not { IsFixed: false } nugget ? null
            : analysis.Study.NuggetVerdict.IsReal ? $"The observations vary more than the surface and {title} chance explain{evidence}: the nugget's variance is {Number(nugget.Value, 2)}."
            : $"There is no clear sign that the observations vary more than the surface and {title} chance explain{evidence}.";
    }

    public static string Accuracy(Core.Validation validation, FittedModel fit)
    {
        var (spread, explained) = Core.Verdicts.skill(validation);
        if (Core.ValidationModule.brierScore(validation).OrNull() is { } brier)
        {
            return $"Predicted from the others, the probabilities of {Observed(fit)} have a Brier score of {Number(brier)}, where the overall share would score {Number(spread * spread)}. "
                + $"A presence has a higher probability than an absence {Percent(Core.ValidationModule.areaUnderCurve(validation).OrNull() ?? 0.5)} of the time (the AUC).";
        }

        var among = JointFindings.Among(fit) is { } kept ? $", including {kept}" : "";
        return $"Predicted from the others{among}, {(fit.Binding.Family == Family.Gaussian ? "a measurement" : "an observation")} of {Observed(fit)} is typically missed by {Number(validation.Rmse, 2)} (root mean square), "
            + $"beside a standard deviation of {Number(spread, 2)}. "
            + (explained is { } share ? $"The model accounts for {Percent(share.Value)} of the variance." : "That is hardly better than the overall mean, or worse.");
    }

    public static string ErrorBars(Calibration found, Analysis analysis)
    {
        var basis = analysis.IsCalibrationBlind ? "each predicted without itself" : "each predicted from the others with the parameters held";
        var inside = $"{Percent(found.Coverage)} of the {Count(found.Count)} observations, {basis}, fall inside their 95% intervals";
        var halves = $"{Percent(found.CoverageOfLow)} where the prediction is low and {Percent(found.CoverageOfHigh)} where it is high";
        var sides = $"{Percent(found.Below)} fall below and {Percent(found.Above)} above";
        return found.Verdict switch
        {
            CalibrationVerdict.Holds => $"The error bars hold up for measurements among the sites{(analysis.Fit.Model.Time is null ? "" : " and times of the data")}: {inside}, {halves}.",
            CalibrationVerdict.TooNarrow => $"The error bars are too narrow for measurements: only {inside}; {sides}.",
            CalibrationVerdict.TooWide => $"The error bars are wider than measurements need: {inside}.",
            CalibrationVerdict.Uneven => $"The error bars are uneven for measurements: {inside}, {halves}; {sides}.",
            _ => $"There are too few data to tell whether the error bars hold: {inside}, which does not rule out a true coverage under 88%.",
        };
    }

    private static string? Surprises(Core.Validation validation)
    {
        int[] rows = [.. Core.Verdicts.surprises(validation).Select(validation.Predictions.Sites.Row)];
        return rows switch
        {
            [] => null,
            [var only] => $"Row {only} is more than four standard errors from its prediction, and has its full weight. Check it for a mistake.",
            _ => $"{Count(rows.Length)} observations are more than four standard errors from their predictions, and have their full weight "
                + $"(from the worst: {Rows(rows)}). Check them for mistakes; if they are right, the probabilities of extreme values are too low.",
        };
    }
}
