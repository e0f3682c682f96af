using System.Text.Json;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>Pieces of the JSON that commands print.</summary>
internal static class Json
{
    /// <summary>A number that does not exist, or is not finite, is null.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Array(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode?)text)]);

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> value) => new([.. items.Select(value)]);

    public static JsonObject Object<T>(IEnumerable<KeyValuePair<string, T>> items, Func<T, JsonNode?> value) =>
        new(items.Select(item => KeyValuePair.Create(item.Key, value(item.Value))));

    /// <summary>A choice as the command line spells it: <c>KenwardRoger</c> is <c>kenward-roger</c>.</summary>
    public static string Word(Enum choice) => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    /// <summary>An object for each row.</summary>
    public static JsonArray Of(Table table) => Array(Enumerable.Range(0, table.RowCount), row =>
        new JsonObject(table.Columns.Select(column => KeyValuePair.Create(column.Name, column.Entry(row) is double number ? Number(number) : (string?)column.Entry(row)))));

    public static JsonObject Of(FittedModel fit)
    {
        var uncertain = fit.Parameters.Where(p => p.Value.StandardError is not null).ToList();
        JsonObject document = new()
        {
            ["formula"] = fit.Formula,
            ["model"] = fit.Model.Covariance.ToString(),
            ["family"] = string.Join(',', fit.Model.Families.DefaultIfEmpty(fit.Model.Family).Select(family => Word(family))),
            ["observations"] = fit.ObservationCount,
            ["method"] = Word(fit.Model.Method),
            ["engine"] = Word(fit.Engine),
            ["converged"] = fit.Converged,
            ["iterations"] = fit.Iterations,
            ["logLikelihood"] = Number(fit.LogLikelihood),
            ["aic"] = Number(fit.Aic),
            ["bic"] = Number(fit.Bic),
            ["information"] = fit.HasObservedInformation ? "observed" : Word(fit.Information),
            ["parameters"] = Object(fit.Parameters, p => new JsonObject
            {
                ["estimate"] = Number(p.Estimate),
                ["standardError"] = Number(p.StandardError),
                ["fixed"] = p.IsFixed,
                ["atBound"] = p.AtBound,
            }),
            ["practicalRanges"] = Object(fit.Parameters.Where(p => p.Value.PracticalRange is not null), p => Number(p.PracticalRange)),
            ["parameterCorrelation"] = Object(uncertain, a => Object(uncertain, b => Number(fit.Correlation(a.Name, b.Name)))),
            ["coefficients"] = Object(fit.Coefficients, c => new JsonObject { ["estimate"] = Number(c.Estimate), ["standardError"] = Number(c.StandardError) }),
        };
        if (fit.Model.Time is { } time)
        {
            (document["time"], document["spaceTime"]) = (time, fit.SpaceTime is { } form ? Word(form) : null);
        }

        if (fit.Responses.Count > 0)
        {
            document["responses"] = Array(fit.Responses);
        }

        if (fit.Classes.Count > 0)
        {
            document["classes"] = Array(fit.Classes);
        }

        if (fit.Importance.Count > 0)
        {
            document["importance"] = Object(fit.Importance, share => Number(share));
        }

        AddAveraging(document, fit);
        return document;
    }

    /// <summary>The outliers and the posterior, for a model that has them.</summary>
    public static void AddAveraging(JsonObject document, FittedModel fit)
    {
        if (fit.Model.Outliers == OutlierHandling.Downweight)
        {
            document["outliers"] = Array(fit.Outliers, row => row);
        }

        if (fit.Posterior is { } posterior)
        {
            document["posterior"] = Object(posterior.Parameters, p => new JsonObject { ["median"] = Number(p.Median), ["lower"] = Number(p.Lower), ["upper"] = Number(p.Upper) });
            document["priors"] = Object(posterior.Priors, p => new JsonObject { ["prior"] = p.Prior.ToString(), ["of"] = p.Subject });
            (document["draws"], document["effectiveDraws"]) = (posterior.Draws, Number(posterior.EffectiveDraws));
        }
    }

    public static JsonObject Of(Calibration calibration) => new()
    {
        ["verdict"] = Word(calibration.Verdict),
        ["coverage"] = Number(calibration.Coverage),
        ["below"] = Number(calibration.Below),
        ["above"] = Number(calibration.Above),
        ["coverageOfLow"] = Number(calibration.CoverageOfLow),
        ["coverageOfHigh"] = Number(calibration.CoverageOfHigh),
    };

    public static JsonObject Of(TestResult test) => new()
    {
        ["test"] = test.Test,
        ["statistic"] = Number(test.Statistic),
        ["degreesOfFreedom"] = test.DegreesOfFreedom,
        ["pValue"] = Number(test.PValue),
        ["asymptoticPValue"] = Number(test.AsymptoticPValue),
        ["simulations"] = test.Simulations,
        ["estimates"] = Object(test.Estimates, estimate => Number(estimate)),
    };

    public static JsonObject Of(ClassValidation validation) => new()
    {
        ["count"] = validation.Count,
        ["accuracy"] = Number(validation.Accuracy),
        ["brier"] = Number(validation.Brier),
        ["logLoss"] = Number(validation.LogLoss),
        ["confusion"] = Of(validation.Confusion()),
    };

    public static JsonObject Of(Validation validation) => new()
    {
        ["count"] = validation.Count,
        ["rmse"] = Number(validation.Rmse),
        ["mae"] = Number(validation.Mae),
        ["bias"] = Number(validation.Bias),
        ["crps"] = Number(validation.Crps),
        ["coverage"] = Number(validation.Coverage),
        ["meanSquaredStandardizedError"] = Number(validation.MeanSquaredStandardizedError),
        ["below"] = Number(validation.Calibration.Below),
        ["above"] = Number(validation.Calibration.Above),
        ["coverageOfLow"] = Number(validation.Calibration.CoverageOfLow),
        ["coverageOfHigh"] = Number(validation.Calibration.CoverageOfHigh),
        ["logScore"] = Number(validation.LogScore),
        ["brierScore"] = Number(validation.BrierScore),
        ["auc"] = Number(validation.Auc),
    };
}
