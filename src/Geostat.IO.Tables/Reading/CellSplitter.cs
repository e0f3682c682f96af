using Sylvan.Data.Csv;

namespace Geostat.IO.Reading;

/// <summary>How text divides into cells. Lines that start with "# " are comments.</summary>
/// <param name="Separator">The character between cells. A space stands for any run of spaces and tabs.</param>
/// <param name="SkippedLines">The lines before the table.</param>
internal sealed record CellSplitter(char Separator, int SkippedLines = 0)
{
    /// <summary>Small enough for the text and cells of a sheet to stay out of the large object heap.</summary>
    private const int SheetLength = 1 << 15;

    private const int MostLinesInRow = 200;

    /// <summary>Whether the table's first line is its header, though it is written as a comment.</summary>
    public bool IsHeaderCommented { get; init; }

    /// <summary>Whether the header lacks a cell for the first column.</summary>
    public bool HasRowNames { get; init; }

    /// <summary>Text that is known to have no quotes is split twice as fast.</summary>
    public bool MayHaveQuotes { get; init; } = true;

    /// <summary>Splits the first rows of a text, to try out a separator.</summary>
    /// <remarks>A sample ends before any fault, which may be that of the wrong separator.</remarks>
    public Sheet Sample(string head) => Sheets(() => new StringReader(head), isSample: true).First();

    /// <summary>The rows in consecutive sheets, of which the first has enough to find the header.</summary>
    public IEnumerable<Sheet> Sheets(Func<TextReader> open, bool isSample = false)
    {
        using var text = open();
        for (var skipped = 0; skipped < SkippedLines; skipped++)
        {
            text.ReadLine();
        }

        _ = IsHeaderCommented ? text.Read() : 0;
        var (sheet, line, isFirst) = (new Sheet { Separator = Separator }, SkippedLines, true);
        if (HasRowNames)
        {
            sheet.AddText("");
        }

        CsvDataReader? csv = null;
        int AddRow()
        {
            try
            {
                return Separator == ' ' ? AddSpaced(text, sheet, line + 1) : AddDelimited(csv ??= Create(text), sheet, line + 1);
            }
            catch (Exception failure) when (failure is CsvRecordTooLargeException || (isSample && failure is BadFileException))
            {
                return isSample ? 0 : throw Unclosed(line + 1);
            }
        }

        while (AddRow() is > 0 and var lines)
        {
            line += lines;
            if (isFirst ? sheet.RowCount >= Header.SampledRows : sheet.Length >= SheetLength)
            {
                yield return sheet;
                (sheet, isFirst) = (sheet.Next(), false);
            }
        }

        yield return sheet;
    }

    private static bool IsGap(char letter) => letter is ' ' or '\t' or '\u00A0';

    private static bool IsComment(ReadOnlySpan<char> line) => line is ['#', ' ', ..] or ['`', '`', '`', ..];

    private static BadFileException Unclosed(int line) => new($"the quote that opens in line {line} never closes. Close it, or check that the file is complete.");

    /// <summary>Whether text starts with a quote that has no partner.</summary>
    private static bool IsOpen(ReadOnlySpan<char> text) => text is ['"', ..] && text.Count('"') % 2 == 1;

    private static ReadOnlySpan<char> Unquoted(ReadOnlySpan<char> cell) => cell is ['"', .. var inner, '"'] ? inner.ToString().Replace("\"\"", "\"") : cell;

    /// <summary>Adds the next row of a table in aligned columns, which is not CSV. It returns the lines that were read.</summary>
    private static int AddSpaced(TextReader text, Sheet sheet, int line)
    {
        if (text.ReadLine() is not { } row)
        {
            return 0;
        }

        var (lines, kept) = (1, sheet.Keep(row));
        for (var at = IsComment(row) ? row.Length : 0; at < row.Length; at++)
        {
            var start = at;
            while (at < row.Length && !IsGap(row[at]))
            {
                at++;
            }

            // A quoted cell goes on over spaces and line ends.
            for (var isOpen = IsOpen(row.AsSpan(start..at)); isOpen || (at < row.Length && !IsGap(row[at])); isOpen ^= row[at++] == '"')
            {
                row = at < row.Length ? row : $"{row}\n{(lines++ < MostLinesInRow ? text.ReadLine() : null) ?? throw Unclosed(line)}";
            }

            if (at > start && (row[start] == '"' || lines > 1))
            {
                sheet.AddText(Unquoted(row.AsSpan(start..at)));
            }
            else if (at > start)
            {
                sheet.AddKept(kept + start, row.AsSpan(start..at));
            }
        }

        sheet.EndRow(line);
        return lines;
    }

    /// <summary>Adds the next record, and returns its lines. The lax style lets a quote stand inside a cell, as in <c>6" core</c>.</summary>
    private int AddDelimited(CsvDataReader csv, Sheet sheet, int line)
    {
        if (!csv.Read())
        {
            return 0;
        }

        var record = csv.GetRawRecordSpan();
        var (hasQuotes, lines, kept) = (MayHaveQuotes && record.Contains('"'), 1, sheet.Keep(record));
        for (int field = 0, count = IsComment(record) && !record.TrimEnd("\r\n").ContainsAny('\r', '\n') ? 0 : csv.RowFieldCount; field < count; field++)
        {
            var cell = csv.GetFieldSpan(field);
            if (!hasQuotes && record.Overlaps(cell, out var offset))
            {
                sheet.AddKept(kept + offset, cell);
                continue;
            }

            if (cell.ContainsAny('\r', '\n'))
            {
                // That style would let a stray opening quote swallow the rows after it.
                var whole = cell.ToString();
                cell = record.Contains($"\"{whole.Replace("\"", "\"\"")}\"", StringComparison.Ordinal) ? whole.Replace("\r\n", "\n").Replace('\r', '\n') : throw Unclosed(line + lines - 1);
                lines += cell.Count('\n');
            }
            else if (cell is [' ' or '\t', ..])
            {
                // People type a space after a comma, which to the library makes the quotes part of the text.
                while (IsOpen(cell.TrimStart()) && field + 1 < count)
                {
                    cell = $"{cell}{Separator}{csv.GetFieldSpan(++field)}";
                }

                cell = Unquoted(cell.Trim());
            }

            sheet.AddText(cell);
        }

        sheet.EndRow(line);
        return lines;
    }

    /// <summary>The mark of comments is one that no text has, since <c>#N/A</c> may start a row.</summary>
    private CsvDataReader Create(TextReader text) => char.IsLetterOrDigit(Separator) || Separator >= '\u007F'
        ? throw new BadFileException($"'{Separator}' cannot separate cells. Use a sign of ASCII, such as ',' or ';'.")
        : CsvDataReader.Create(
            text, new() { HasHeaders = false, Delimiter = Separator, CsvStyle = MayHaveQuotes ? CsvStyle.Lax : CsvStyle.Standard, Comment = '\uFFFF', MaxBufferSize = 1 << 26 });
}
