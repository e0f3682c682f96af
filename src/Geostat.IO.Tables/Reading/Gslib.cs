using System.Globalization;

namespace Geostat.IO.Reading;

/// <summary>The GSLIB (Geo-EAS) format: a title, the number of columns, one name a line, and then rows with spaces or commas.</summary>
internal static class Gslib
{
    /// <summary>The table, or null if the text does not open in that way.</summary>
    public static Table? TryRead(TextFile file, TableBuilder builder)
    {
        using var reader = new StringReader(file.Head);
        reader.ReadLine();
        var lines = 1;
        string? NextLine()
        {
            string? line;
            do
            {
                // A spreadsheet pads the short lines of the header with commas.
                (line, lines) = (reader.ReadLine()?.Trim(), lines + 1);
            }
            while (line?.TrimEnd(',') == "");
            return line;
        }

        if (Words(NextLine()?.TrimEnd(',')) is not [var first, ..] counts
            || !int.TryParse(first.TrimEnd(','), NumberStyles.None, CultureInfo.InvariantCulture, out var count) || count < 2)
        {
            return null;
        }

        var names = new List<string>();
        while (names.Count < count)
        {
            // A name may be a number, such as a year, or start with one, such as 137 Cs. A row of numbers is no name.
            if (NextLine()?.TrimEnd(',', ' ') is not { } name || (Pieces(name) is { Length: > 1 } entries && Array.TrueForAll(entries, IsEntry)))
            {
                return null;
            }

            names.Add(CellText.Clean(name));
        }

        var (headerLines, firstRow) = (lines, NextLine() ?? "");
        var separator = builder.Options.Separator ?? SeparatorOf(firstRow, count);
        var fits = (separator == ' ' ? Words(firstRow) : firstRow.Split(separator)).Length == count;

        // The count may be followed by the size of a grid, but then it could also be the start of an ordinary row.
        bool IsWord(string name) => !IsEntry(Pieces(name)[0]);
        var certain = counts.Length == 1
            ? names.TrueForAll(IsWord) || (fits && names.Exists(IsWord))
            : fits && names.Exists(name => IsWord(name) && Pieces(name).Length != count);
        return certain ? builder.Build(file, new(separator, headerLines), [.. names]) : null;
    }

    /// <summary>Commas separate the cells, unless spaces already give enough of them: then they are decimal marks.</summary>
    private static char SeparatorOf(string row, int count) =>
        row.Contains(',', StringComparison.Ordinal) && (Words(row).Length != count || row.Contains(", ", StringComparison.Ordinal)) ? ',' : ' ';

    private static bool IsEntry(string word) => CellText.IsMissing(word) || !double.IsNaN(NumberText.Parse(word, out _));

    private static string[] Words(string? line) => line?.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries) ?? [];

    private static string[] Pieces(string line) => line.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries) is [_, ..] pieces ? pieces : [""];
}
