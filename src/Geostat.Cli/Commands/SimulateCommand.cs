using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class SimulateCommand : Verb
{
    private readonly Argument<string> model;
    private readonly Option<string> output;
    private readonly Option<int?> count;
    private readonly Option<bool> unconditional;
    private readonly DrawingOptions drawing;
    private readonly Option<SimulationMethod?> method;
    private readonly Option<int?> neighbours;
    private readonly Option<bool> backTransform;
    private readonly TargetOptions targets;
    private readonly ResponseOption response;
    private readonly GisOptions gis;
    private readonly ReadingOptions reading;

    public SimulateCommand()
        : base("simulate", "Draw random surfaces from a saved model, by default conditional on its data.", "model.json --cell 40 --count 100 --out surfaces.tif")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        output = Command.Flag<string>("--out", "FILE", $"The simulations; {TargetOptions.Formats}").Required();
        (targets, gis) = (new(Command), new(Command, "targets, polygons or groups"));
        count = Command.Flag<int?>("--count", "N", "The number of simulations; 1 by default.");
        unconditional = Command.Flag<bool>("--unconditional", "", "Ignore the data: new surfaces about the estimated trend.");
        drawing = new(Command, "Each keeps its number and its values.");
        method = Command.Choice<SimulationMethod>("--method", "By default cholesky for few points, circulant for a wide grid, and else sequential.");
        neighbours = Command.Flag<int?>("--neighbours", "M", "The neighbours of the sequential method; 30 by default.");
        backTransform = Command.Flag<bool>("--back-transform", "", "Write the data's own units, and not the formula's scale.");
        (response, reading) = (new(Command, "all of them together"), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, path, usual) = (response.Of(Load(parsed, parsed.GetRequiredValue(model)), parsed), parsed.GetRequiredValue(output), drawing.Options(parsed));
        var options = usual with
        {
            Count = parsed.GetValue(count) ?? usual.Count,
            Seed = Seed(parsed),
            Unconditional = parsed.GetValue(unconditional),
            Method = parsed.GetValue(method) ?? usual.Method,
            Neighbours = parsed.GetValue(neighbours) ?? usual.Neighbours,
        };
        var places = targets.Targets(parsed, gis, reading.Options(parsed));
        var map = terminal.Track(progress => MapFile.Simulate(path, fit, places, options, parsed.GetValue(backTransform), progress, terminal.Cancellation));
        var kind = $"{(options.Unconditional ? "unconditional" : "conditional")} simulation{(options.Count == 1 ? "" : "s")}";
        return new(
            () => $"Drew {(options.Part is var (part, parts) && parts > 1 ? $"part {part} of {parts} of " : "")}{options.Count:N0} {kind} at {map.Count:N0} targets, by the {Json.Word(map.Method!)} method "
                + $"with seed {options.Seed}. Wrote {string.Join(", ", map.Files)}."
                + (map.Comparison is { } beside ? Environment.NewLine + TextTable.Of($"{(fit.Classes is [] ? "Quantiles in the data's units," : "Shares")} of the declustered data and of the simulations", beside) : ""),
            () => new()
            {
                ["count"] = options.Count,
                ["targets"] = map.Count,
                ["conditional"] = !options.Unconditional,
                ["method"] = Json.Word(map.Method!),
                ["seed"] = options.Seed,
                ["files"] = Json.Array(map.Files),
                ["missing"] = map.Missing,
                ["comparison"] = map.Comparison is null ? null : Json.Of(map.Comparison),
            },
            [.. map.Warnings, .. drawing.Warnings(parsed), .. TargetOptions.Warnings(places, path), .. parsed.Ignored(neighbours, map.Method != SimulationMethod.Sequential, "the sequential method")]);
    }
}
