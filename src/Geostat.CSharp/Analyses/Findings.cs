using static Geostat.Analyses.Phrases;

namespace Geostat.Analyses;

/// <summary>The results of an analysis in plain sentences.</summary>
internal static class Findings
{
    private const int MostSurfaces = 6;

    /// <summary>A normal error lies beyond this about once in 16,000.</summary>
    private const double Outlying = 4;

    public static IEnumerable<string> Of(Analysis analysis)
    {
        var (fit, validation) = (analysis.Fit, analysis.Validation);
        string?[] sentences =
        [
            fit.Converged || fit.Model.MaxIterations == 0 ? null : "The fit did not converge, so all that follows is provisional.",
            analysis.HasSpatialStructure ? Correlation(fit) : NoStructure(fit),
            analysis.Isotropy is null ? null : Isotropy(analysis.Isotropy, fit),
            analysis.HasSpatialStructure ? Nugget(analysis) : null,
            validation is null ? null : Accuracy(validation, fit),
            validation is null ? null : ErrorBars(validation),
            validation is null ? null : Outliers(validation, fit),
        ];
        return sentences.OfType<string>();
    }

    private static string Subject(FittedModel fit) =>
        fit.Binding.Formula.Terms.Count > 0 ? $"{Response(fit)}, less its trend," : Response(fit);

    private static string NoStructure(FittedModel fit) => Structure.HasSurface(fit)
        ? $"The data show no spatial structure: {Subject(fit)} varies like independent noise at the distances sampled. Neighbours tell "
            + "nothing of a place, so do not read patterns into the map. Any correlation would take closer or more samples to find."
        : $"The model has no spatial surface, as asked: {Subject(fit)} is taken to be unrelated from place to place.";

    private static string Correlation(FittedModel fit)
    {
        var (reaches, extent) = (PracticalRange.Of(fit), fit.Fit.Problem.Spread.Extent);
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
        return $"{opening} {Subject(fit)} are correlated up to about {distances}. " + (reaches.Any(each => each.Longest > extent)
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

    private static string Isotropy(RatioTest test, FittedModel kept)
    {
        var p = PValue(test.Result.PValue);
        return (Structure.ShowsAnisotropy(test), Structure.IsIsotropic(kept)) switch
        {
            (false, var isIsotropic) when test.Result.PValue < Steps.Significance =>
                $"The anisotropic model fits better ({p}), but as thin or faint stripes, which chance alignments of the sites also give. "
                + (isIsotropic ? "The isotropic model is used." : "It is used as asked."),
            (true, false) =>
                $"The correlation depends on direction by more than chance would explain ({p}), so the anisotropic model is used.",
            (false, true) => $"The data show no clear dependence on direction ({p}), so the isotropic model is used.",
            (true, true) => $"The isotropic model is used, but the data speak against it ({p}): the correlation seems to depend on direction.",
            (false, false) => $"The anisotropic model is used as asked, but the data show no clear dependence on direction ({p}).",
        };
    }

    private static string? Nugget(Analysis analysis)
    {
        const string Meaning = "measurement error, and variation over less than the sample spacing";
        var (fit, test) = (analysis.Fit, analysis.Nugget?.Result);
        var nugget = fit.Parameters.GetValueOrDefault("nugget");
        var size = nugget is null ? "differs among the groups"
            : $"is {Number(nugget.Estimate, 2)}"
                + (Structure.NuggetShare(fit) is { } share and > 0 ? $", or {Percent(share)} of the total" : "");
        var evidence = test is null ? "" : $" ({PValue(test.PValue)})";
        var isReal = test is null
            ? Structure.NuggetInStandardErrors(fit) >= Structure.PlainlyAboveZero
                || (analysis.Variogram?.Coincident?.Semivariance > 0 && nugget?.Estimate > 0)
            : test.PValue < Steps.Significance;
        return nugget switch
        {
            { IsFixed: true } when test is not null =>
                $"The nugget is fixed at zero, {(isReal ? "but the data call for one" : "and the data agree")}{evidence}.",
            { IsFixed: true } => $"The nugget ({Meaning}) is fixed at {Number(nugget.Estimate)}.",
            { Estimate: 0 } => $"There is no sign of a nugget ({Meaning}): its estimate is zero.",
            _ when nugget?.Estimate < 1e-8 * fit.Fit.Problem.Variance => $"There is practically no nugget ({Meaning}): its variance {size}.",
            _ when isReal => $"There is a real nugget{evidence}: {Meaning}. Its variance {size}.",
            _ when test is null => $"The variance of the nugget ({Meaning}) {size}.",
            _ => $"The variance of the nugget ({Meaning}) {size}, but it cannot be told from zero{evidence}. It stays in the model.",
        };
    }

    private static string Accuracy(Validation validation, FittedModel fit)
    {
        var mean = validation.Observed.Average();
        var spread = Math.Sqrt(validation.Observed.Sum(value => (value - mean) * (value - mean)) / (validation.Count - 1));
        var explained = 1 - Math.Pow(validation.Rmse / spread, 2);
        return $"Predicted from the others, an observation of {Response(fit)} is typically missed by {Number(validation.Rmse, 2)} (root mean square), "
            + $"beside a standard deviation of {Number(spread, 2)}. "
            + (explained >= 0.05
                ? $"The model accounts for {Percent(explained)} of the variance."
                : "That is hardly better than the overall mean.");
    }

    private static string ErrorBars(Validation validation)
    {
        // Two points of coverage do not matter, and nor does what chance could do.
        var allowance = Math.Max(0.02, 2.5 * Math.Sqrt(0.95 * 0.05 / validation.Count));
        var verdict = validation.Coverage < 0.95 - allowance ? "are too narrow"
            : validation.Coverage > 0.95 + allowance || validation.MeanSquaredStandardizedError < 0.5 ? "are wider than they need be"
            : "hold up";
        return $"The error bars {verdict}: {Percent(validation.Coverage)} of the observations fall inside their 95% intervals.";
    }

    private static string? Outliers(Validation validation, FittedModel fit)
    {
        var errors = validation.StandardizedErrors;
        var far = Enumerable.Range(0, errors.Count).Where(i => Math.Abs(errors[i]) > Outlying)
            .OrderByDescending(i => Math.Abs(errors[i])).ToList();
        if (far.Count <= errors.Count / 4000)
        {
            return null;
        }

        var rows = Tables.Names.List(
            far.Select(i => fit.Survey.Table.RowNumber(i).ToString(System.Globalization.CultureInfo.InvariantCulture)), far.Count, 3);
        return far.Count == 1
            ? $"Row {rows} is more than four standard errors from its prediction. Check it for a mistake."
            : $"{Count(far.Count)} observations are more than four standard errors from their predictions (from the worst: rows {rows}). "
                + "Check them for mistakes; if they are right, the probabilities of extreme values are too low.";
    }
}
