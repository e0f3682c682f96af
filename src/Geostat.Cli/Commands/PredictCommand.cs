using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class PredictCommand : Verb
{
    private const string NoTargets = "There are no targets here. Unless this is an empty strip, check the table, or that the mask is in the data's coordinates.";

    private readonly Argument<string> model;
    private readonly Option<string> output;
    private readonly Option<int?> neighbours;
    private readonly Option<string?> tile;
    private readonly TargetOptions targets;
    private readonly KrigingOptions kriging;
    private readonly ReadingOptions reading;

    public PredictCommand()
        : base("predict", "Krige from a saved model.", "model.json --cell 40 --threshold 500 --out map.tif")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        output = Command.Flag<string>("--out", "FILE", "The map; the extension picks .csv, .tif, .asc or .geojson.").Required();
        (targets, kriging) = (new(Command), new(Command));
        neighbours = Command.Flag<int?>("--neighbours", "M", "Krige each target from its M nearest data. By default all data after an exact fit, and jointly after a vecchia fit.");
        tile = Command.Flag<string?>("--tile", "K/N", "Make only the K-th of N strips, from the north or from the table's first row.");
        reading = new(Command);
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, path) = (Load(parsed, parsed.GetRequiredValue(model)), parsed.GetRequiredValue(output));
        var options = kriging.Options(parsed) with { Neighbours = parsed.GetValue(neighbours) };
        var (strip, strips) = Tile(parsed);
        var table = targets.TablePath(parsed) is { } at ? Strip(reading.Read(parsed, at), strip, strips) : null;
        var grid = table is null ? targets.Grid(parsed, fit.Survey).Strip(strip, strips) : null;
        var count = 0L;
        var files = terminal.Track(progress =>
        {
            var batches = grid is null
                ? fit.PredictBatches(table!, options, progress, terminal.Cancellation)
                : fit.PredictBatches(grid, options, progress, terminal.Cancellation);
            var tables = batches.Select(batch =>
            {
                count += batch.Count;
                return batch.ToTable(kriging.Level(parsed), kriging.Threshold(parsed));
            });
            return MapFile.Write(path, grid, tables, targets.Epsg(parsed, fit.Survey), fit.Survey.Coordinates.Count, terminal.Cancellation);
        });
        var form = fit.DescribePrediction(options);
        return new(
            () => $"Kriged {count:N0} targets, {form}. Wrote {string.Join(", ", files)}.",
            () => new() { ["count"] = count, ["form"] = form, ["files"] = Json.Array(files) },
            [.. count == 0 ? [NoTargets] : Array.Empty<string>(), .. targets.Warnings(parsed, path), .. kriging.Warnings(parsed)]);
    }

    private static Table Strip(Table table, int strip, int strips)
    {
        int Edge(int k) => (int)((long)table.RowCount * k / strips);
        return table.Slice(Edge(strip - 1), Edge(strip) - Edge(strip - 1));
    }

    private (int Strip, int Strips) Tile(ParseResult parsed) => parsed.Numbers(tile, '/', 2) switch
    {
        null => (1, 1),
        [var k and >= 1, var n and <= int.MaxValue] when k <= n && double.IsInteger(k) && double.IsInteger(n) => ((int)k, (int)n),
        _ => throw new GeostatException($"--tile cannot take '{parsed.GetValue(tile)}'. Write K/N with K from 1 to N, such as 2/8."),
    };
}
