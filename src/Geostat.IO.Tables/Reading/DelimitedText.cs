namespace Geostat.IO.Reading;

/// <summary>Tables of text, separated by tabs, semicolons, bars, commas or spaces.</summary>
internal static class DelimitedText
{
    public static Table Read(TextFile file, TableBuilder builder)
    {
        var (text, separator, skippedLines) = (file.Head, builder.Options.Separator, 0);
        if (text.AsSpan() is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared and not ('"' or '\r' or '\n'), '\r' or '\n', ..])
        {
            (separator, skippedLines) = (separator ?? declared, 1);
        }

        CellSplitter Found(CellSplitter lines) => lines with { Separator = separator ?? FindSeparator(text, lines) };
        var splitter = Found(new(',', skippedLines) { HasRowNames = HasRowNames(text) });

        // NumPy and gnuplot write the header as the last of the opening comments.
        if (text.StartsWith("# ", StringComparison.Ordinal) && Header.Find(splitter.Sample(text)) is null)
        {
            var comments = text.Split('\n').TakeWhile(line => line.StartsWith("# ", StringComparison.Ordinal)).Count();
            splitter = Found(new(',', comments - 1) { IsHeaderCommented = true });
        }

        return builder.Build(file, splitter, null);
    }

    /// <summary>The first separator under which a header fits the data, or else the one that yields most numbers.</summary>
    private static char FindSeparator(string text, CellSplitter lines)
    {
        Sheet Sample(char separator) => (lines with { Separator = separator }).Sample(text);

        // Split at spaces or at the wrong mark, the corners of well-known text would pass for cells of numbers.
        var start = text.AsSpan(0, Math.Min(text.Length, 10_000));
        if ((start.Contains("POINT", StringComparison.OrdinalIgnoreCase) || start.Contains("POLYGON", StringComparison.OrdinalIgnoreCase))
            && "\t;|,".FirstOrDefault(separator => WellKnownText.IsIn(Sample(separator))) is not '\0' and var found)
        {
            return found;
        }

        var (best, bestShare) = (',', 0.0);
        foreach (var separator in "\t;|, ")
        {
            if (separator != ' ' && !text.Contains(separator, StringComparison.Ordinal))
            {
                continue;
            }

            var sample = Sample(separator);
            if (Header.Find(sample) is { Fits: true, NumericColumns: > 0 } header && sample.Width(header.Row) > 1)
            {
                return separator;
            }

            var share = NumericShare(sample, separator);
            (best, bestShare) = share > bestShare ? (separator, share) : (best, bestShare);
        }

        return best;
    }

    /// <summary>The share of cells that are numbers. A separator that splits most rows scores a little even with none.</summary>
    private static double NumericShare(Sheet sample, char separator)
    {
        int cells = 0, numbers = 0, split = 0;
        for (var row = 0; row < sample.RowCount; row++)
        {
            split += sample.Count(row) > 1 ? 1 : 0;
            for (var column = 0; column < sample.Width(row); column++, cells++)
            {
                numbers += sample.IsNumber(row, column) ? 1 : 0;
            }
        }

        return 2 * split > sample.RowCount ? (numbers + (separator == ' ' ? 0 : 0.5)) / cells : 0;
    }

    /// <summary>R's write.table leaves the column of row names out of the header.</summary>
    private static bool HasRowNames(string text) =>
        text is ['"', ..] && text.AsSpan(text.IndexOf('\n', StringComparison.Ordinal) + 1) is ['"', '1', '"', (' ' or '\t') and var separator, ..]
        && new CellSplitter(separator).Sample(text) is { RowCount: > 1 } sample && sample.Count(1) == sample.Count(0) + 1;
}
