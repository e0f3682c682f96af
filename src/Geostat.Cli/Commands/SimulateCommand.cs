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
    private readonly Option<Target?> target;
    private readonly Option<SimulationMethod?> method;
    private readonly Option<int?> neighbours;
    private readonly Option<bool> backTransform;
    private readonly TargetOptions targets;
    private readonly ReadingOptions reading;

    public SimulateCommand()
        : base("simulate", "Draw surfaces from a saved model, given its data or not.", "model.json --cell 40 --count 100 --out surfaces.tif")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        output = Command.Flag<string>("--out", "FILE", "The simulations; the extension picks .csv, .tif, .asc or .geojson.").Required();
        targets = new(Command);
        count = Command.Flag<int?>("--count", "N", "The number of simulations; 1 by default.");
        unconditional = Command.Flag<bool>("--unconditional", "", "Ignore the data: new surfaces about the estimated trend.");
        target = Command.Choice<Target>("--target", "The surface without the nugget (default), new observations, or those with the data honoured.");
        method = Command.Choice<SimulationMethod>("--method", "By default cholesky for few points, circulant for a wide grid, and else sequential.");
        neighbours = Command.Flag<int?>("--neighbours", "M", "The neighbours of the sequential method; 30 by default.");
        backTransform = Command.Flag<bool>("--back-transform", "", "Write the data's own units, and not the formula's scale.");
        reading = new(Command);
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, path, usual) = (Load(parsed, parsed.GetRequiredValue(model)), parsed.GetRequiredValue(output), new SimulationOptions());
        var options = usual with
        {
            Count = parsed.GetValue(count) ?? usual.Count,
            Seed = Seed(parsed),
            Unconditional = parsed.GetValue(unconditional),
            Target = parsed.GetValue(target) ?? usual.Target,
            Method = parsed.GetValue(method) ?? usual.Method,
            Neighbours = parsed.GetValue(neighbours) ?? usual.Neighbours,
        };
        var table = targets.TablePath(parsed) is { } at ? reading.Read(parsed, at) : null;
        var (grid, epsg) = (table is null ? targets.Grid(parsed, fit.Survey) : null, targets.Epsg(parsed, fit.Survey));
        MapFile.EnsureWritable(path, grid, epsg);
        var drawn = terminal.Compute(progress => grid is null
            ? fit.Simulate(table!, options, progress, terminal.Cancellation)
            : fit.Simulate(grid, options, progress, terminal.Cancellation));
        var files = MapFile.Write(path, grid, [drawn.ToTable(parsed.GetValue(backTransform))], epsg, fit.Survey.Coordinates.Count, terminal.Cancellation);
        var kind = $"{(options.Unconditional ? "unconditional" : "conditional")} simulation{(drawn.Count == 1 ? "" : "s")}";
        return new(
            () => $"Drew {drawn.Count:N0} {kind} at {drawn.Locations.RowCount:N0} targets, by the {Json.Word(drawn.Method)} method "
                + $"with seed {options.Seed}. Wrote {string.Join(", ", files)}.",
            () => new()
            {
                ["count"] = drawn.Count,
                ["targets"] = drawn.Locations.RowCount,
                ["conditional"] = !options.Unconditional,
                ["method"] = Json.Word(drawn.Method),
                ["seed"] = options.Seed,
                ["files"] = Json.Array(files),
            },
            [.. targets.Warnings(parsed, path), .. parsed.Ignored(neighbours, drawn.Method != SimulationMethod.Sequential, "the sequential method")]);
    }
}
