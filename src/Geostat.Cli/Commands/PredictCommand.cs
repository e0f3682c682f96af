using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class PredictCommand : Verb
{
    private readonly Argument<string> model;
    private readonly Option<string> output;
    private readonly Option<int?> neighbours;
    private readonly Option<string?> tile;
    private readonly Option<string?> given;
    private readonly TargetOptions targets;
    private readonly KrigingOptions kriging;
    private readonly ResponseOption response;
    private readonly GisOptions gis;
    private readonly ReadingOptions reading;

    public PredictCommand()
        : base("predict", "Krige from a saved model.", "model.json --cell 40 --threshold 500 --out map.tif")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        output = Command.Flag<string>("--out", "FILE", $"The map; {TargetOptions.Formats}").Required();
        (targets, gis, kriging) = (new(Command), new(Command, "targets, polygons or groups"), new(Command));
        neighbours = Command.Flag<int?>("--neighbours", "M", "Krige each target from its M nearest data. By default an exact fit uses all data, and a vecchia fit uses nearby data and targets together.");
        tile = Command.Flag<string?>("--tile", "K/N", "Make only the K-th of N strips, from the north or from the table's first row.");
        given = Command.Flag<string?>("--given", "NAME,...", "Other responses that are known at the targets, as columns or rasters. They count as data, and nothing is estimated again.");
        (response, reading) = (new(Command), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, path) = (response.Of(Load(parsed, parsed.GetRequiredValue(model)), parsed), parsed.GetRequiredValue(output));
        var options = kriging.Options(parsed) with { Neighbours = parsed.GetValue(neighbours) };
        var places = targets.Targets(parsed, gis, reading.Options(parsed)) with { Tile = parsed.OneOfSeveral(tile), Given = parsed.List(given) ?? [] };
        Table Columns(PredictionSet batch) => batch.ToTable(kriging.Level(parsed), kriging.Threshold(parsed));
        var map = terminal.Track(progress => MapFile.Predict(path, fit, places, options, Columns, progress, terminal.Cancellation));
        var form = fit.DescribePrediction(options);
        return new(
            () => $"Kriged {map.Count:N0} {(places.Areas is null ? "target" : "polygon")}{(map.Count == 1 ? "" : "s")}{ResponseOption.InWords(fit)}, {form}. Wrote {string.Join(", ", map.Files)}.",
            () => new() { ["count"] = map.Count, ["form"] = form, ["files"] = Json.Array(map.Files), ["missing"] = map.Missing, ["response"] = fit.Response },
            [.. map.Count == 0 ? ["This strip has no targets."] : Array.Empty<string>(), .. map.Warnings, .. fit.PredictionWarnings(), .. TargetOptions.Warnings(places, path), .. kriging.Warnings(parsed)]);
    }
}
