using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class DesignCommand : Verb
{
    private readonly Argument<string?> saved;
    private readonly Option<int> add;
    private readonly Option<Goal?> goal;
    private readonly Option<double?> threshold;
    private readonly Option<string?> weight;
    private readonly Option<string?> candidates;
    private readonly Option<string?> model;
    private readonly Option<string[]> fix;
    private readonly TableOutput output;
    private readonly TargetOptions targets;
    private readonly ResponseOption response;
    private readonly GisOptions gis;
    private readonly ReadingOptions reading;

    public DesignCommand()
        : base("design", "Where to measure next, in order. With no model, lay out a first survey.", "model.json --add 20 --cell 40 --out next.csv")
    {
        saved = Command.Operand<string?>("MODEL", "A model saved by fit or analyze. Leave it out for a first survey.");
        saved.Arity = ArgumentArity.ZeroOrOne;
        add = Command.Flag<int>("--add", "N", "The number of new sites.").Required();
        goal = Command.Choice<Goal>("--goal", "What the sites are for: the best map (default), the side of --threshold, the total, or the covariance parameters.");
        threshold = Command.Flag<double?>("--threshold", "T", "For --goal threshold, in the data's own units.");
        weight = Command.Flag<string?>("--weight", "COLUMN", "For --goal total, the area, people or tonnes of each target.");
        candidates = Command.Flag<string?>("--candidates", "TABLE", "The places that can be sampled; by default the targets.");
        model = Command.Flag<string?>("--model", "FAMILY", "For a first survey, the covariance to assume; exponential by default.");
        fix = Command.Flag<string[]>("--fix", "NAME=VALUE", "For a first survey, a value to assume, such as range=300. Repeatable.");
        (output, targets, gis) = (new(Command, "the gain against the number of sites"), new(Command), new(Command, "targets, polygons or groups"));
        (response, reading) = (new(Command), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, places) = (parsed.GetValue(saved) is { } path ? response.Of(Load(parsed, path), parsed) : null, targets.Targets(parsed, gis, reading.Options(parsed)));
        var options = new PlanOptions
        {
            Goal = parsed.GetValue(goal) ?? (parsed.Has(threshold) ? Goal.Threshold : Goal.Map),
            Threshold = parsed.GetValue(threshold),
            Weight = parsed.GetValue(weight),
            Candidates = parsed.GetValue(candidates) is { } file ? reading.Read(parsed, file) : null,
        };
        var assumed = new SpatialModel(Covariance.Parse(parsed.GetValue(model) ?? "exponential"), Anisotropy.None) { Fixed = parsed.Settings(fix), Threads = Threads(parsed) };
        output.Check(parsed);
        var plan = terminal.Compute(_ => fit is null
            ? MapSummary.PlanSites(assumed, places, parsed.GetValue(add), options, terminal.Cancellation)
            : MapSummary.PlanSites(fit, places, parsed.GetValue(add), options, terminal.Cancellation));
        var files = output.Write(parsed, plan.ToTable(), () => Plots.Gain(plan), plan.Survey);
        return new(
            () => TextTable.Paragraphs([plan.ToString(), .. files is [] ? [TextTable.Of("The new sites", plan.ToTable(), 10)] : TableOutput.InWords(files)]),
            () => new() { ["goal"] = Json.Word(plan.Goal), ["before"] = Json.Number(plan.Before), ["after"] = Json.Number(plan.After[^1]), ["sites"] = Json.Of(plan.ToTable()), ["files"] = Json.Array(files) },
            [.. plan.Warnings, .. parsed.Ignored(model, fit is not null, "a first survey"), .. parsed.Ignored(fix, fit is not null, "a first survey")]);
    }
}
