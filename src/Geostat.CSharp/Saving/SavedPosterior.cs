using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>The posterior of a saved model, or the draws with which it allows for its estimates. They are kept, so that loading samples nothing.</summary>
internal static class SavedPosterior
{
    public static void WriteModel(SavedWriter writer, SpatialModel model)
    {
        writer.WriteBoolean("plugIn", model.PlugIn);
        if (!model.Bayesian)
        {
            return;
        }

        writer.WriteStartObject("bayesian");
        writer.WriteNumber("seed", model.Seed);
        if (model.Draws is { } draws)
        {
            writer.WriteNumber("draws", draws);
        }

        writer.WriteStartArray("priors");
        foreach (var (name, prior) in model.Priors)
        {
            WritePrior(writer, name, prior, null);
        }

        writer.WriteEnd();
        writer.WriteEnd();
    }

    public static SpatialModel ReadModel(SavedValue saved, SpatialModel model) => saved.Optional("bayesian") is not { } settings
        ? model with { PlugIn = saved.Optional("plugIn")?.Boolean() ?? true }
        : settings["priors"].Items().Aggregate(
            model with { Bayesian = true, Seed = settings["seed"].Integer(), Draws = settings.Optional("draws")?.Integer() },
            (sum, prior) => sum.WithPrior(prior["name"].Text(), Prior.Parse(prior["prior"].Text())));

    public static void WriteResults(SavedWriter writer, FittedModel fit)
    {
        if (fit.Posterior is not { } posterior)
        {
            WriteDraws(writer, fit);
            return;
        }

        writer.WriteStartObject("posterior");
        if (posterior.EffectiveDraws is { } effective)
        {
            writer.WriteNumber("effectiveDraws", effective);
        }

        writer.WriteStartArray("priors");
        foreach (var prior in posterior.Priors.Values)
        {
            WritePrior(writer, prior.Name, prior.Prior, prior.Subject);
        }

        writer.WriteEnd();
        writer.WriteTexts("parameters", posterior.Parameters.Keys);
        writer.WriteRows("intervals", [.. posterior.Parameters.Values.Select(interval => new[] { interval.Median, interval.Lower, interval.Upper })]);
        WriteDraws(writer, fit);
        writer.WriteEnd();
    }

    /// <summary>The posterior, if the model has one. <paramref name="slots"/> is the number of its covariance parameters.</summary>
    public static FSharpOption<Core.Posterior>? ReadResults(SavedValue fit, SpatialModel model, int slots)
    {
        if (!model.Bayesian)
        {
            return null;
        }

        var saved = fit["posterior"];
        var (names, rows) = (saved["parameters"].Texts(), Array.ConvertAll(saved["intervals"].Items(), row => row.Numbers(3)));
        var priors = saved["priors"].Items()
            .Select(prior => new Core.NamedPrior(prior["name"].Text(), prior["subject"].Text(), Prior.Parse(prior["prior"].Text()).Distribution));
        return names.Length != rows.Length ? throw SavedModelReader.Damaged("its posterior has not one interval for each parameter") : new Core.Posterior(
            model.PosteriorOptions(),
            priors.ToFSharpList(),
            names.Zip(rows, (name, row) => new Core.PosteriorInterval(name, row[0], row[1], row[2])).ToFSharpList(),
            (saved.Optional("effectiveDraws")?.Number()).ToOption(),
            ReadDraws(saved, model, slots));
    }

    /// <summary>How the predictions of a model with no posterior allow for its estimates.</summary>
    public static Core.Allowance ReadAllowance(SavedValue fit, SpatialModel model, int slots) =>
        model.PlugIn || model.Bayesian ? Core.Allowance.PlugIn : Core.Allowance.NewDrawn(ReadDraws(fit, model, slots));

    private static void WriteDraws(SavedWriter writer, FittedModel fit) =>
        writer.WriteRows("draws", [.. fit.ParameterDraws(null, default).Select(draw => draw.Values.Concat(draw.Powers).ToArray())]);

    private static Core.ParameterDraw[] ReadDraws(SavedValue saved, SpatialModel model, int slots) => Array.ConvertAll(saved["draws"].Items(), row =>
        row.Numbers(slots + Math.Max(1, model.Trend.Responses.Count)) is var numbers && numbers[slots..].All(power => power >= Core.BoxCoxModule.bounds.Item1 && power <= Core.BoxCoxModule.bounds.Item2)
            ? new Core.ParameterDraw(numbers[..slots], numbers[slots..])
            : throw SavedModelReader.Damaged("a draw has a power that it cannot take"));

    private static void WritePrior(SavedWriter writer, string name, Prior prior, string? subject)
    {
        writer.WriteStartObject();
        writer.WriteString("name", name);
        writer.WriteString("prior", prior.ToString());
        if (subject is not null)
        {
            writer.WriteString("subject", subject);
        }

        writer.WriteEnd();
    }
}
