using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class EffectsCommand : Verb
{
    private readonly Argument<string> model;
    private readonly Option<string> term;
    private readonly Option<bool> pairs;
    private readonly Option<double?> level;
    private readonly Option<int?> simulations;
    private readonly TableOutput output;
    private readonly ResponseOption response;

    public EffectsCommand()
        : base("effects", "A factor's adjusted means in rank order, a covariate's curve, or a random effect's predictions.", "model.json --term variety --out means.csv")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        term = Command.Flag<string>("--term", "NAME", "The factor, the covariate or the random effect.").Required();
        pairs = Command.Flag<bool>("--pairs", "", "Give the differences between a factor's levels, with intervals and p-values that allow for their number.");
        level = Command.Flag<double?>("--level", "L", "The level of the intervals and the letters; 0.95 by default.");
        (simulations, output, response) = (RatioTests.Simulations(Command), new(Command, "the effects"), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var fit = response.Of(Load(parsed, parsed.GetRequiredValue(model)), parsed);
        output.Check(parsed);
        var effects = terminal.Compute(_ => fit.Effects(parsed.GetRequiredValue(term), parsed.GetValue(level) ?? 0.95, parsed.GetValue(simulations), Seed(parsed), terminal.Cancellation));
        var table = parsed.GetValue(pairs) ? effects.ToPairsTable() : effects.ToTable();
        var files = output.Write(parsed, table, () => Plots.Effects(effects));
        string[] heritability = effects.Heritability is { } share ? [$"Generalized heritability {TextTable.Fixed(share)}"] : [];
        return new(
            () => TextTable.Paragraphs([TextTable.Of($"Effects of {effects.Term} on {effects.Response}", table), .. heritability, .. TableOutput.InWords(files)]),
            () => new() { ["term"] = effects.Term, ["rows"] = Json.Of(table), ["heritability"] = Json.Number(effects.Heritability), ["files"] = Json.Array(files) },
            effects.Warnings);
    }
}
