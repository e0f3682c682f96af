namespace Geostat.IO.Reading;

/// <summary>Splits text into cells as RFC 4180 does, and also at runs of spaces. Lines that start with "# " are comments.</summary>
/// <remarks>A quote matters only at the start of a cell, so the inch marks of <c>6" core</c> cannot join two rows into one.</remarks>
internal sealed class CellSplitter
{
    private readonly string text;
    private readonly char separator;
    private readonly Sheet sheet;
    private int position;
    private int line;
    private int unclosedLine;

    private CellSplitter(string text, char separator, Sheet sheet) => (this.text, this.separator, this.sheet) = (text, separator, sheet);

    /// <summary>Splits all the text after the first lines. A later piece of a file has <paramref name="linesBefore"/> it.</summary>
    public static Sheet Split(string text, char separator, int skippedLines = 0, int linesBefore = 0)
    {
        var lines = text.AsSpan().Count('\n') + 1;
        var cells = lines + (separator == ' ' ? 0 : text.AsSpan().Count(separator));
        var splitter = new CellSplitter(text, separator, new Sheet(text, lines, cells) { Separator = separator }) { line = linesBefore };
        splitter.Run(skippedLines, int.MaxValue);
        return splitter.unclosedLine == 0
            ? splitter.sheet
            : throw new BadFileException(
                $"the quote that opens in line {splitter.unclosedLine} never closes. Close it, or check that the file is complete.")
            { IsUnclosedQuote = true };
    }

    /// <summary>Splits the first rows, to try out a separator.</summary>
    public static Sheet Sample(string text, char separator)
    {
        const int longestSample = 2_000_000;
        var sample = text.Length > longestSample ? text[..longestSample] : text;
        var splitter = new CellSplitter(sample, separator, new Sheet(sample) { Separator = separator });
        splitter.Run(0, Header.SampledRows);
        return splitter.sheet;
    }

    private void Run(int skippedLines, int mostRows)
    {
        while (position < text.Length && sheet.RowCount < mostRows)
        {
            var first = ++line;
            if (line <= skippedLines || text.AsSpan(position) is ['#', ' ', ..] or ['`', '`', '`', ..])
            {
                var length = text.AsSpan(position).IndexOfAny('\r', '\n');
                position = length < 0 ? text.Length : position + length;
            }
            else
            {
                ReadRow();
                sheet.EndRow(first);
            }

            position += text.AsSpan(position) is ['\r', '\n', ..] ? 2 : 1;
        }
    }

    private void ReadRow()
    {
        var spaced = separator == ' ';
        while (true)
        {
            position = AfterSpaces(position);
            if (spaced && IsLineEnd(position))
            {
                return;
            }

            if (position == text.Length || text[position] != '"' || !TryReadQuoted())
            {
                var rest = text.AsSpan(position);
                var length = spaced ? rest.IndexOfAny(" \t\r\n\u00A0") : rest.IndexOfAny(separator, '\r', '\n');
                var end = length < 0 ? text.Length : position + length;
                sheet.AddRange(position, end);
                position = end;
            }

            if (IsLineEnd(position))
            {
                return;
            }

            position += spaced ? 0 : 1;
        }
    }

    /// <summary>Reads a quoted cell, unless more follows its closing quote: then the quotes are part of its text.</summary>
    private bool TryReadQuoted()
    {
        var close = text.IndexOf('"', position + 1);
        while (close >= 0 && close + 1 < text.Length && text[close + 1] == '"')
        {
            close = text.IndexOf('"', close + 2);
        }

        if (close < 0)
        {
            unclosedLine = unclosedLine == 0 ? line : unclosedLine;
            return false;
        }

        var next = AfterSpaces(close + 1);
        if (!IsLineEnd(next) && (separator == ' ' ? next == close + 1 : text[next] != separator))
        {
            return false;
        }

        var inner = text.AsSpan((position + 1)..close);
        if (inner.ContainsAny('"', '\r', '\n'))
        {
            var unescaped = inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
            line += unescaped.AsSpan().Count('\n');
            sheet.AddText(unescaped);
        }
        else
        {
            sheet.AddRange(position + 1, close);
        }

        position = next;
        return true;
    }

    private bool IsLineEnd(int index) => index == text.Length || text[index] is '\r' or '\n';

    private int AfterSpaces(int index)
    {
        while (index < text.Length && (text[index] is ' ' or '\u00A0' || (text[index] == '\t' && separator != '\t')))
        {
            index++;
        }

        return index;
    }
}
