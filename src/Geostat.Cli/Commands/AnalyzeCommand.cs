using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class AnalyzeCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<string> output;
    private readonly DataOptions data;
    private readonly ModelOptions model;
    private readonly TargetOptions targets;
    private readonly KrigingOptions kriging;

    public AnalyzeCommand()
        : base("analyze", "The whole job: fit a model and krige a map.", "meuse.csv --formula 'log(zinc) ~ 1' --out results")
    {
        path = Command.Operand<string>("DATA", DataOptions.Help);
        output = Command.Flag<string>("--out", "DIR", "The folder for the results.").Required();
        (data, model, targets, kriging) = (new(Command), new(Command), new(Command), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var survey = data.Survey(parsed, parsed.GetRequiredValue(path));
        using var files = new StagedFiles(parsed.GetRequiredValue(output));
        var table = targets.TablePath(parsed) is { } at ? data.Reading.Read(parsed, at) : null;
        var fit = terminal.Track(progress => model.Model(parsed, data.Trend(parsed), Threads(parsed)).Fit(survey, progress, terminal.Cancellation));
        var batches = table is null
            ? fit.PredictBatches(targets.Grid(parsed, fit.Survey, MapArea.CellSize(fit.Survey)), kriging.Options(parsed), null, terminal.Cancellation)
            : fit.PredictBatches(table, kriging.Options(parsed), null, terminal.Cancellation);
        ModelFile.Write(files.PathOf("model.json"), fit, terminal.Cancellation);
        TableFile.Write(files.PathOf("predictions.csv"), batches.Select(batch => batch.ToTable(kriging.Level(parsed), kriging.Threshold(parsed))));
        files.Publish();
        return new(() => fit.Summary(withWarnings: false), () => Json.Of(fit), fit.Warnings, Status.Of(fit));
    }
}
