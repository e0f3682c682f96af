using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class CompositeCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<string> hole;
    private readonly Option<string> length;
    private readonly Option<double> to;
    private readonly Option<string> output;
    private readonly Option<string?> coordinates;
    private readonly ReadingOptions reading;

    public CompositeCommand()
        : base("composite", "Merge the intervals of drill holes into samples of one length.", "assays.csv --hole hole --length length --to 20 --out composites.csv")
    {
        path = Command.Operand<string>("DATA", "A table with a row for each interval, at its middle.");
        hole = Command.Flag<string>("--hole", "COLUMN", "The column that names the holes.").Required();
        length = Command.Flag<string>("--length", "COLUMN", "The length of each interval, in the unit of the coordinates.").Required();
        to = Command.Flag<double>("--to", "LENGTH", "The length of a composite.").Required();
        output = Command.Flag<string>("--out", "FILE", "The composites, as .csv or .parquet.").Required();
        coordinates = Command.Flag<string?>("--coords", "X,Y,Z", "The coordinate columns, of which the last points up; x, y and z by default.");
        reading = new(Command);
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (table, file) = (reading.Read(parsed, parsed.GetRequiredValue(path)), parsed.GetRequiredValue(output));
        var survey = Survey.FromTable(table, parsed.List(coordinates) ?? ["x", "y", "z"]);
        var composites = DrillHoles.Composite(survey, parsed.GetRequiredValue(hole), parsed.GetRequiredValue(length), parsed.GetValue(to));
        TableFile.Write(file, [composites]);
        return new(
            () => $"Made {composites.RowCount:N0} composites of {table.RowCount:N0} intervals. Wrote {file}. Fit them with --length {parsed.GetValue(length)}, so that a short one counts for less.",
            () => new() { ["intervals"] = table.RowCount, ["composites"] = composites.RowCount, ["files"] = Json.Array([file]) },
            table.Warnings);
    }
}
