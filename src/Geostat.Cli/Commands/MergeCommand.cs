using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class MergeCommand : Verb
{
    private readonly Argument<string[]> parts;
    private readonly Option<double?> level;
    private readonly TableOutput output;

    public MergeCommand()
        : base("merge", "Join the tables of summarize --part into the result of the whole job.", "part-1.csv part-2.csv --out totals.csv")
    {
        parts = Command.Operand<string[]>("PART", "The table of each part.");
        level = Command.Flag<double?>("--level", "L", "The level of the intervals; 0.95 by default.");
        output = new(Command, "the totals or, with several cut-offs, the grade-tonnage curve");
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var tables = Array.ConvertAll(parsed.GetRequiredValue(parts), path => TableFile.Read(path, new() { NoData = "none" }));
        output.Check(parsed);
        return SummarizeCommand.Report(Totals.Merge(tables, parsed.GetValue(level) ?? 0.95), output, parsed);
    }
}
