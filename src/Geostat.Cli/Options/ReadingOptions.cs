using System.CommandLine;
using Geostat.IO;

namespace Geostat.Cli.Options;

/// <summary>How a command's tables are read, where a file leaves it open.</summary>
internal sealed class ReadingOptions(Command command)
{
    private readonly Option<string?> noData = command.Flag<string?>("--no-data", "CODE", "A code for a missing value in tables and rasters, such as -9999, besides NA and blanks; or none, if such a number is a measurement.");
    private readonly Option<string?> sheet = command.Flag<string?>("--sheet", "NAME", "The sheet of a workbook.");
    private readonly Option<string?> layer = command.Flag<string?>("--layer", "NAME", "The layer of a GeoPackage, or the shapefile of a zip, that has several.");
    private readonly Option<string?> separator = command.Flag<string?>("--separator", "CHARACTER", "The separator of a text table, or 'tab'; found by default.");
    private readonly Option<string?> decimalMark = command.Flag<string?>("--decimal", "CHARACTER", "The decimal mark; found by default.");
    private readonly Option<string?> encoding = command.Flag<string?>("--encoding", "NAME", "The encoding of a text table or a shapefile, such as windows-1250; found by default.");
    private readonly Option<DateOrder?> dateOrder = command.Choice<DateOrder>("--date-order", "How a time such as 03/04/2024 is read, where no entry of its column tells.");

    public Table Read(ParseResult parsed, string path) => TableFile.Read(path, Options(parsed));

    public TableOptions Options(ParseResult parsed) => new()
    {
        NoData = parsed.GetValue(noData),
        Sheet = parsed.GetValue(sheet),
        Layer = parsed.GetValue(layer),
        Separator = Character(parsed, separator),
        DecimalMark = Character(parsed, decimalMark),
        Encoding = parsed.GetValue(encoding),
        DateOrder = parsed.GetValue(dateOrder),
    };

    private static char? Character(ParseResult parsed, Option<string?> option) => parsed.GetValue(option) switch
    {
        null => null,
        "tab" or "\\t" => '\t',
        "space" => ' ',
        [var only] => only,
        var text => throw new GeostatException($"{option.Name} cannot take '{text}'. Give one character."),
    };
}
