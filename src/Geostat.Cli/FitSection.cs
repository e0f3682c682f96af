using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>An addition to what <c>fit</c> prints: a table of the summary, and its part of the JSON document.</summary>
internal sealed record FitSection(Func<string> Text, Action<JsonObject> AddTo, IEnumerable<string> Warnings)
{
    /// <summary>More differences than this are left to the JSON document.</summary>
    private const int MostDifferences = 45;

    public static FitSection Of(IReadOnlyDictionary<string, IReadOnlyDictionary<string, LevelEstimate>> effects) => new(
        () => TextTable.Paragraphs(effects.Select(effect => LevelTable($"Predicted random effects of {effect.Key}", effect.Value))),
        document => document["randomEffects"] = Json.Object(effects, Levels),
        []);

    public static FitSection Of(TermTable terms, TermMethod method) => new(
        () => TextTable.Of(
            $"{(method == TermMethod.Wald ? "Wald" : "Kenward-Roger")} tests of each term, given the others",
            method == TermMethod.Wald ? ["term", "chi-squared", "df", "", "p-value", "asymptotic"] : ["term", "F", "df", "denominator df", "p-value", "asymptotic"],
            terms.Tests.Values.Select(t => new object?[] { t.Name, t.Statistic, t.DegreesOfFreedom, t.DenominatorDegreesOfFreedom, t.PValue, t.AsymptoticPValue })),
        document => document["terms"] = Json.Object(terms.Tests, test => new JsonObject
        {
            ["statistic"] = Json.Number(test.Statistic),
            ["degreesOfFreedom"] = test.DegreesOfFreedom,
            ["denominatorDegreesOfFreedom"] = Json.Number(test.DenominatorDegreesOfFreedom),
            ["pValue"] = Json.Number(test.PValue),
            ["asymptoticPValue"] = Json.Number(test.AsymptoticPValue),
            ["simulations"] = test.Simulations,
        }),
        terms.Warnings);

    public static FitSection Of(AdjustedMeans means, string factor) => new(
        () => TextTable.Paragraphs([LevelTable($"Adjusted means of {factor}", means.Means), DifferenceTable(means.Differences)]),
        document =>
        {
            document["means"] = Levels(means.Means);
            document["differences"] = Json.Array(means.Differences, difference => new JsonObject
            {
                ["level"] = difference.Level,
                ["baseline"] = difference.Baseline,
                ["estimate"] = Json.Number(difference.Estimate),
                ["standardError"] = Json.Number(difference.StandardError),
                ["degreesOfFreedom"] = Json.Number(difference.DegreesOfFreedom),
                ["pValue"] = Json.Number(difference.PValue),
                ["unadjustedPValue"] = Json.Number(difference.UnadjustedPValue),
            });
        },
        means.Warnings);

    public static FitSection Of(IReadOnlyDictionary<string, ProfileInterval> intervals, double level) => new(
        () => TextTable.Of(
            FormattableString.Invariant($"Profile-likelihood intervals at {100 * level:G6}%"),
            ["parameter", "estimate", "interval"],
            intervals.Values.Select(interval => new object?[] { interval.Name, interval.Estimate, interval })),
        document =>
        {
            document["level"] = level;
            foreach (var (name, parameter) in document["parameters"]!.AsObject())
            {
                var interval = intervals.GetValueOrDefault(name);
                (parameter!["lower"], parameter["upper"]) = (Json.Number(interval?.Lower), Json.Number(interval?.Upper));
                parameter["lowerEnd"] = interval is null ? null : Json.Word(interval.LowerEnd);
                parameter["upperEnd"] = interval is null ? null : Json.Word(interval.UpperEnd);
            }
        },
        intervals.Values.SelectMany(interval => interval.Warnings));

    public static FitSection Of(IReadOnlyList<ProfilePoint> profile, string name) => new(
        () => TextTable.Of(
            "Profile likelihood", [name, "log-likelihood"],
                profile.Select(point => new object?[] { point.Value, TextTable.Fixed(point.LogLikelihood) })),
        document => document["profile"] = new JsonObject
        {
            [name] = Json.Array(profile, point => new JsonObject
            {
                ["value"] = Json.Number(point.Value),
                ["logLikelihood"] = Json.Number(point.LogLikelihood),
                ["converged"] = point.Converged,
            }),
        },
        profile.Where(point => !point.Converged)
            .Select(point => FormattableString.Invariant($"The fit at {name} = {point.Value} did not converge.")));

    /// <summary>The table of the covariates' shares, if the model has any.</summary>
    public static string[] Importance(FittedModel fit) => fit.Importance.Count == 0
        ? []
        : [TextTable.Of("Importance of the covariates", ["covariate", "share"], fit.Importance.Select(each => new object?[] { each.Key, TextTable.Fixed(each.Value) }))];

    private static JsonObject Levels(IReadOnlyDictionary<string, LevelEstimate> levels) =>
        Json.Object(levels,
            level => new JsonObject { ["estimate"] = Json.Number(level.Estimate), ["standardError"] = Json.Number(level.StandardError) });

    private static string LevelTable(string title, IReadOnlyDictionary<string, LevelEstimate> levels) =>
        TextTable.Of(title, ["level", "estimate", "std. error"],
            levels.Values.Select(level => new object?[] { level.Level, level.Estimate, level.StandardError }));

    private static string DifferenceTable(IReadOnlyList<MeanDifference> differences) => differences.Count > MostDifferences
        ? FormattableString.Invariant(
            $"The {differences.Count} differences have a mean standard error of {differences.Average(d => d.StandardError):G5}; --json lists them.")
        : TextTable.Of(
            "Differences, with p-values that allow for their number",
            ["levels", "estimate", "std. error", "p-value"],
            differences.Select(d => new object?[] { $"{d.Level} - {d.Baseline}", d.Estimate, d.StandardError, d.PValue }));
}
