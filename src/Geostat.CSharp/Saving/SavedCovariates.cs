namespace Geostat;

/// <summary>What a saved model has of its covariates and its variation.</summary>
internal static class SavedCovariates
{
    public static void WriteModel(SavedWriter writer, SpatialModel model)
    {
        if (model.SampleLength is { } length)
        {
            writer.WriteString("sampleLength", length);
        }

        foreach (var (name, texts) in new[] { ("covariates", model.Covariates), ("vary", model.Vary) }.Where(each => each.Item2.Count > 0))
        {
            writer.WriteTexts(name, texts);
        }
    }

    public static SpatialModel ReadModel(SavedValue saved, SpatialModel model) =>
        model with { Covariates = saved.Optional("covariates")?.Texts() ?? [], Vary = saved.Optional("vary")?.Texts() ?? [], SampleLength = saved.Optional("sampleLength")?.Text() };

    public static void WriteResults(SavedWriter writer, FittedModel fit)
    {
        if (fit.ReadsCovariates)
        {
            writer.WriteValues("importance", fit.Importance);
        }

        // Observations that were added later have not moved the knots and the scores.
        if (fit.Fit.Likelihood.Reference?.Value is { } reference && reference.Count < fit.ObservationCount)
        {
            writer.WriteNumbers("basisCounts", [.. Enumerable.Range(0, reference.Count).CountBy(reference.Response).OrderBy(each => each.Key).Select(each => (double)each.Value)]);
        }
    }

    /// <summary>The likelihood with the sites that fix its bases: the first so many observations of each response.</summary>
    public static Core.Likelihood Restore(SavedValue fit, Core.Likelihood likelihood)
    {
        var survey = likelihood.Survey;
        var kept = fit.Optional("basisCounts")?.Numbers(survey.Scales.Length)
            .SelectMany((count, response) => Core.SurveyModule.positions(response, survey).Take(count >= 2 ? (int)count : throw SavedModelReader.Damaged("'basisCounts' is too small")));
        return Core.LikelihoodModule.withReference(kept is null ? survey.Sites : Core.SitesModule.select([.. kept], survey.Sites), likelihood);
    }

    public static void Restore(SavedValue saved, FittedModel fit)
    {
        if (saved.Optional("importance") is { } shares)
        {
            Core.Importance.restore([.. Core.Importance.columns(fit.Fit.Likelihood).Select(name => shares[name].Number())], fit.Fit);
        }
    }
}
