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

    public static JsonObject Of(FittedModel fit)
    {
        var uncertain = fit.Parameters.Where(p => p.Value.StandardError is not null).ToList();
        return new()
        {
            ["formula"] = fit.Formula,
            ["model"] = fit.Model.Covariance.ToString(),
            ["observations"] = fit.Survey.Count,
            ["method"] = Word(fit.Model.Method),
            ["engine"] = Word(fit.Engine),
            ["converged"] = fit.Converged,
            ["iterations"] = fit.Iterations,
            ["logLikelihood"] = Number(fit.LogLikelihood),
            ["aic"] = Number(fit.Aic),
            ["bic"] = Number(fit.Bic),
            ["information"] = Word(fit.Information),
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
    }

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

    public static JsonObject Of(Validation validation) => new()
    {
        ["count"] = validation.Count,
        ["rmse"] = Number(validation.Rmse),
        ["mae"] = Number(validation.Mae),
        ["bias"] = Number(validation.Bias),
        ["crps"] = Number(validation.Crps),
        ["coverage"] = Number(validation.Coverage),
        ["meanSquaredStandardizedError"] = Number(validation.MeanSquaredStandardizedError),
    };
}
