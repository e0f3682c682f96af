using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

internal sealed class CompareCommand : Verb
{
    private readonly Argument<string[]> paths;
    private readonly Option<int?> simulations;

    public CompareCommand()
        : base("compare", "Rank saved models by AIC and BIC, and test the nested pairs.", "exponential.json matern.json")
    {
        paths = Command.Operand<string[]>("MODEL", "Two or more models that were fitted to the same data.");
        simulations = RatioTests.Simulations(Command);
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var names = parsed.GetValue(paths) ?? [];
        var (fits, count) = (Array.ConvertAll(names, name => Load(parsed, name)), parsed.GetValue(simulations));
        var comparison = terminal.Compute(progress => Comparison.Of(fits, count, Seed(parsed), progress, terminal.Cancellation));
        return count > 0 && comparison.Pairs.Count == 0
            ? throw new GeostatException("The models are not nested, so there is no test to simulate. Leave out --simulations to rank them.")
            : new(() => Text(comparison, names), () => Document(comparison, names), comparison.Warnings);
    }

    private static string Text(Comparison comparison, string[] names)
    {
        var ranking = TextTable.Of(
            "Models, lowest AIC first",
            ["model", "parameters", "log-likelihood", "AIC", "BIC", "BIC rank"],
            comparison.Ranking.Select(fit => new object?[]
            {
                names[fit.Index], fit.ParameterCount, TextTable.Fixed(fit.LogLikelihood),
                TextTable.Fixed(fit.Aic), TextTable.Fixed(fit.Bic), fit.BicRank,
            }));
        var tests = comparison.Pairs.Count == 0 ? "The models are not nested, so there is no likelihood ratio test." : TextTable.Of(
            "Likelihood ratio tests",
            ["simpler within fuller", "statistic", "df", "p-value", "asymptotic"],
            comparison.Pairs.Select(pair => new object?[]
            {
                $"{names[pair.SimplerIndex]} within {names[pair.FullerIndex]}",
                pair.Result.Statistic, pair.Result.DegreesOfFreedom, pair.Result.PValue, pair.Result.AsymptoticPValue,
            }));
        return TextTable.Paragraphs([ranking, tests]);
    }

    private static JsonObject Document(Comparison comparison, string[] names) => new()
    {
        ["models"] = Json.Array(comparison.Ranking, fit => new JsonObject
        {
            ["model"] = names[fit.Index],
            ["parameterCount"] = fit.ParameterCount,
            ["logLikelihood"] = Json.Number(fit.LogLikelihood),
            ["aic"] = Json.Number(fit.Aic),
            ["bic"] = Json.Number(fit.Bic),
            ["aicRank"] = fit.AicRank,
            ["bicRank"] = fit.BicRank,
        }),
        ["tests"] = Json.Array(comparison.Pairs, pair =>
        {
            var test = Json.Of(pair.Result);
            test.Insert(0, "simpler", names[pair.SimplerIndex]);
            test.Insert(1, "fuller", names[pair.FullerIndex]);
            return test;
        }),
    };
}
