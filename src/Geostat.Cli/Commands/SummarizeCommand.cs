using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class SummarizeCommand : Verb
{
    private readonly Argument<string> model;
    private readonly Option<string?> weight;
    private readonly Option<string?> by;
    private readonly Option<string?> above;
    private readonly Option<int?> draws;
    private readonly Option<double?> level;
    private readonly TableOutput output;
    private readonly TargetOptions targets;
    private readonly DrawingOptions drawing;
    private readonly ResponseOption response;
    private readonly GisOptions gis;
    private readonly ReadingOptions reading;

    public SummarizeCommand()
        : base("summarize", "Totals, means, and the area, people or tonnes above cut-offs, each with its interval.", "model.json --cell 40 --above 500")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        weight = Command.Flag<string?>("--weight", "COLUMN", "The area, people or tonnes of each target, from a column or a raster. By default a row weighs 1, and a cell its size.");
        by = Command.Flag<string?>("--by", "COLUMN,...", "Give each zone or time its own rows. By default each polygon has its own.");
        above = Command.Flag<string?>("--above", "T1,T2,...", "Cut-offs in the data's own units. They apply to a point or, with --block, to its mean.");
        draws = Command.Flag<int?>("--draws", "N", "The simulations that the intervals come from; by default from 4,000 for few targets down to 200.");
        level = Command.Flag<double?>("--level", "L", "The level of the intervals; 0.95 by default.");
        (output, targets, gis) = (new(Command, "the totals or, with several cut-offs, the grade-tonnage curve"), new(Command), new(Command, "targets, polygons or groups"));
        (drawing, response, reading) = (new(Command, "geostat merge joins the tables of the parts."), new(Command), new(Command));
    }

    public static Outcome Report(Totals totals, TableOutput output, ParseResult parsed)
    {
        var files = output.Write(parsed, totals.ToTable(), () => Plots.Totals(totals));
        string[] headings = [.. totals.By.Count > 0 ? [string.Join(", ", totals.By)] : Array.Empty<string>(), "weight", "total", "mean"];
        object?[] Zone(TotalsRow row) => totals.By.Count > 0 ? [row.Zone] : [];
        string[] tables =
        [
            TextTable.Of(FormattableString.Invariant($"Expected values, with {100 * totals.Level:G6}% intervals from {totals.Draws:N0} simulations"), headings, totals.Rows.DistinctBy(row => row.Zone).Select(row => (object?[])[.. Zone(row), row.Weight, row.Total, row.Mean])),
            TextTable.Of("Above each cut-off", [.. headings[..^3], "cut-off", "weight", "total", "mean"], totals.Rows.Select(row => (object?[])[.. Zone(row), row.Cutoff, row.WeightAbove, row.TotalAbove, row.MeanAbove])),
        ];
        return new(
            () => TextTable.Paragraphs([.. tables[..(totals.Rows[0].Cutoff is null ? 1 : 2)], .. TableOutput.InWords(files)]),
            () => new() { ["draws"] = totals.Draws, ["level"] = totals.Level, ["rows"] = Json.Of(totals.ToTable()), ["files"] = Json.Array(files) },
            totals.Warnings);
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, places, drawn) = (response.Of(Load(parsed, parsed.GetRequiredValue(model)), parsed), targets.Targets(parsed, gis, reading.Options(parsed)), drawing.Options(parsed));
        var options = new TotalsOptions
        {
            Weight = parsed.GetValue(weight),
            By = parsed.List(by) ?? [],
            Above = parsed.Numbers(above, ',') ?? [],
            Target = drawn.Target,
            Block = drawn.Block,
            BlockPoints = drawn.BlockPoints,
            Part = drawn.Part,
            Draws = parsed.GetValue(draws),
            Level = parsed.GetValue(level) ?? 0.95,
            Seed = Seed(parsed),
        };
        output.Check(parsed, needsTable: drawn.Part.Parts > 1);
        var totals = terminal.Compute(progress => MapSummary.Summarize(fit, places, options, progress, terminal.Cancellation)).WithWarnings(drawing.Warnings(parsed));
        if (drawn.Part.Parts == 1)
        {
            return Report(totals, output, parsed);
        }

        var files = output.Write(parsed, totals.ToPartTable(), null);
        return new(() => $"Wrote part {drawn.Part.Part} of {drawn.Part.Parts} to {files[0]}. Join the parts with geostat merge.", () => new() { ["draws"] = totals.Draws, ["files"] = Json.Array(files) }, totals.Warnings);
    }
}
