using System.Text.Json;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>The family, the Box-Cox transform, the censoring and the outliers of a saved model.</summary>
internal static class SavedResponse
{
    public static void WriteModel(SavedWriter writer, SpatialModel model)
    {
        if (model.HasTransform)
        {
            writer.WriteChoice("transform", model.Transform);
            writer.WriteNumbers("lambdaBounds", [model.LambdaBounds.Item1, model.LambdaBounds.Item2]);
        }

        if (model.Outliers == OutlierHandling.Downweight)
        {
            writer.WriteChoice("outliers", model.Outliers);
        }

        if (model.ErrorColumns is not [])
        {
            writer.WriteTexts("errorColumns", model.ErrorColumns.Select(name => name ?? ""));
        }

        if (model.Families is not [])
        {
            writer.WriteTexts("families", model.Families.Select(family => JsonNamingPolicy.CamelCase.ConvertName(family.ToString())));
        }

        if (model.Family != Family.Gaussian || model.Families is not [])
        {
            writer.WriteChoice("family", model.Family);
            writer.WriteString("trials", model.Trials);
            writer.WriteString("presence", model.Presence);
        }

        if (model.Censored || model.CensorsZeros)
        {
            writer.WriteBoolean("censored", model.Censored);
            writer.WriteBoolean("censoredZeros", model.CensorsZeros);
        }
    }

    public static SpatialModel ReadModel(SavedValue saved, SpatialModel model) => model with
    {
        Transform = saved.Optional("transform")?.Choice<ResponseTransform>() ?? model.Transform,
        LambdaBounds = saved.Optional("lambdaBounds")?.Numbers(2) switch
        {
            null => model.LambdaBounds,
            [var lowest, var highest] when lowest >= model.LambdaBounds.Item1 && lowest < highest && highest <= model.LambdaBounds.Item2 =>
                Tuple.Create(lowest, highest),
            _ => throw SavedModelReader.Damaged("'lambdaBounds' has a value that it cannot take"),
        },
        Outliers = saved.Optional("outliers")?.Choice<OutlierHandling>() ?? model.Outliers,
        Family = saved.Optional("family")?.Choice<Family>() ?? model.Family,
        Families = [.. saved.Optional("families")?.Items().Select(family => family.Choice<Family>()) ?? []],
        ErrorColumns = [.. saved.Optional("errorColumns")?.Texts().Select(name => name is "" ? null : name) ?? []],
        Trials = saved.Optional("trials")?.Text(),
        Presence = saved.Optional("presence")?.Text(),
        Censored = saved.Optional("censored")?.Boolean() ?? false,
        CensorsZeros = saved.Optional("censoredZeros")?.Boolean() ?? false,
    };

    public static void WriteResults(SavedWriter writer, Core.Fit fit)
    {
        if (fit.Problem.Response.HasBoxCox)
        {
            writer.WriteNumbers("lambdas", fit.Problem.Powers);
            writer.WriteNumbers("lambdaErrors", Array.ConvertAll(fit.Results.PowerErrors, error => error?.Value ?? 0));
        }

        if (fit.Problem.Response.Outliers is { } outliers)
        {
            writer.WriteRows("outliers", Array.ConvertAll(outliers.Value, outlier => new[] { outlier.Position, outlier.Expected }));
        }
    }

    /// <summary>The standard error of each response's power, where zero stands for none.</summary>
    public static FSharpOption<double>[] PowerErrors(SavedValue saved) =>
        Array.ConvertAll(saved.Optional("lambdaErrors")?.Numbers(null) ?? EarlierFormats.PowerErrors(saved), error => error > 0 ? FSharpOption<double>.Some(error) : FSharpOption<double>.None);

    /// <summary>A model's likelihood at the saved powers, with the saved outliers.</summary>
    public static Core.Likelihood Restore(SavedValue saved, SpatialModel model, Core.Likelihood likelihood)
    {
        var response = model.Transform == ResponseTransform.BoxCox
            ? Core.ResponseModelModule.startingAt(saved.Optional("lambdas")?.Numbers(likelihood.Survey.Scales.Length) ?? EarlierFormats.Powers(saved), likelihood.Response)
            : likelihood.Response;
        Core.Outlier Read(SavedValue row) =>
            row.Numbers(2) is [var position and >= 0, var expected] && double.IsInteger(position) && position < likelihood.Survey.Count
                && Math.Abs(expected) < 1e100 && (expected >= 0 || model.Transform != ResponseTransform.BoxCox)
                ? new((int)position, expected)
                : throw SavedModelReader.Damaged("an outlier is not one of its observations");
        var outliers = model.Outliers == OutlierHandling.Downweight ? FSharpOption<Core.Outlier[]>.Some(Array.ConvertAll(saved["outliers"].Items(), Read)) : null;
        return Core.LikelihoodModule.withResponseModel(new(response.Powers, response.LambdaBounds, outliers, response.Distributions, response.CensorsZeros, response.AsScores), likelihood);
    }
}
