using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>
/// Turns one column of cells into numbers or text, in steps, because the whole file helps to settle its decimal mark. A column of plain
/// numbers needs one pass over the cells, and any other a second.
/// </summary>
internal sealed class ColumnReader(DataRows rows, int index, string name, TableBuilder builder, char? separator)
{
    private readonly double[] values = GC.AllocateUninitializedArray<double>(rows.Room);
    private readonly string? noData = builder.Options.NoData is { } stated ? CellText.Clean(stated.Trim()) : null;
    private readonly Dictionary<string, string>?[] knownByWorker = new Dictionary<string, string>?[rows.Workers];
    private readonly Lock tally = new();
    private string?[]? text;
    private Marks marks;
    private Marks thousands;
    private Marks ambiguous;
    private int numbers;
    private int words;
    private int quantities;
    private bool hasWholeNumbers;
    private bool hasLeadingZeros;

    /// <summary>What the column shows about points and commas. A column of text shows nothing.</summary>
    public Marks Evidence => numbers >= words ? marks : Marks.None;

    public bool NeedsSecondPass => text is not null || (thousands | ambiguous) != Marks.None;

    private double Code => NumberText.Parse(noData, out _);

    /// <summary>The first pass, over the rows that a <see cref="DataRows.Visitor"/> is given.</summary>
    public void Scan(Sheet sheet, int firstRow, int shift)
    {
        var (seen, wordCount, numberCount, whole, zeros) = (Marks.None, 0, 0, false, false);
        var (hasCode, keepsZeros) = (!double.IsNaN(Code), builder.IsForPolygons);
        for (var row = firstRow; row < sheet.RowCount; row++)
        {
            var value = values[row + shift] = sheet.Number(row, index, out var found);
            zeros |= keepsZeros && sheet.Text(row, index) is ['0', >= '0' and <= '9', ..];
            if (double.IsNaN(value))
            {
                wordCount += IsMissing(sheet.Text(row, index)) ? 0 : 1;
                continue;
            }

            numberCount++;
            seen |= found;
            whole |= found == Marks.None && value != 0;
            if (hasCode && IsMissing(sheet.Text(row, index)))
            {
                // A code such as 9,999 means what the same entry means in the file.
                values[row + shift] = double.NaN;
            }
        }

        lock (tally)
        {
            (marks, words, numbers) = (marks | seen, words + wordCount, numbers + numberCount);
            (hasWholeNumbers, hasLeadingZeros) = (hasWholeNumbers || whole, hasLeadingZeros || zeros);
        }
    }

    /// <summary>Decides, after the first pass, whether entries such as 1,234 are decimals or thousands, and whether there is text.</summary>
    public void SettleDoubts(Marks file)
    {
        foreach (var mark in ".,")
        {
            var doubtful = Evidence & NumberText.For(mark, Marks.DoubtfulPoint);
            var isDecimal = doubtful == Marks.None ? true : IsDecimal(mark, file);
            thousands |= isDecimal == false ? doubtful : Marks.None;
            ambiguous |= isDecimal is null ? doubtful : Marks.None;
        }

        text = words > 0 || hasLeadingZeros ? new string?[values.Length] : null;
    }

    /// <summary>The second pass.</summary>
    public void Revisit(int worker, Sheet sheet, int firstRow, int shift)
    {
        for (var row = firstRow; (thousands | ambiguous) != Marks.None && row < sheet.RowCount; row++)
        {
            sheet.Number(row, index, out var found);
            if (found is Marks.DoubtfulPoint or Marks.DoubtfulComma && (found & (thousands | ambiguous)) != 0)
            {
                values[row + shift] = (found & thousands) != 0 ? Math.Round(1000 * values[row + shift]) : throw Doubt(sheet, row, found);
            }
        }

        if (text is not null)
        {
            ReadText(knownByWorker[worker] ??= [], sheet, firstRow, shift);
        }
    }

    public Column Finish(string? fault)
    {
        var closed = rows.Closed(values);
        NoDataCode.Blank(closed, Code);
        var labels = text is null ? null : rows.Closed(text);
        var column = labels is null || 2 * quantities > words ? new Column(name, closed, labels) : Column.FromText(name, labels, closed);
        return fault is null ? column : new Column(name, column.Numbers, column.Text) { Fault = fault };
    }

    private bool IsMissing(ReadOnlySpan<char> text) => CellText.IsMissing(text) || text.Equals(noData, StringComparison.OrdinalIgnoreCase)
        || (noData is not null && !System.Text.Ascii.IsValid(text) && CellText.Clean(text) == noData);

    private bool? IsDecimal(char mark, Marks file)
    {
        var (asDecimal, asGrouping) = (NumberText.For(mark, Marks.DecimalPoint), NumberText.For(mark, Marks.GroupingPoint));
        if ((marks & (asDecimal | asGrouping)) == asDecimal)
        {
            return true;
        }

        if (builder.Options.DecimalMark is { } stated)
        {
            return stated == mark;
        }

        var shown = ((marks & (asDecimal | asGrouping)) != 0 ? marks : file) & (asDecimal | asGrouping);
        if (shown != Marks.None)
        {
            return shown == asDecimal ? true : shown == asGrouping ? false : null;
        }

        // With nothing to go by, a point is decimal, except where a European spreadsheet would write 640 beside 1.022.
        var european = (file & Marks.DecimalComma) != 0 || (separator == ';' && hasWholeNumbers);
        return mark == '.' && !european ? true : null;
    }

    private BadFileException Doubt(Sheet sheet, int row, Marks found) => new(
        $"{Names.Quote(sheet.Text(row, index).ToString())} in row {sheet.Line(row)} of column {Names.Quote(name)} is ambiguous: "
        + $"'{(found == Marks.DoubtfulPoint ? '.' : ',')}' may be a decimal mark or may group thousands. State the decimal mark.");

    private void ReadText(Dictionary<string, string> labels, Sheet sheet, int firstRow, int shift)
    {
        var (known, code, found) = (labels.GetAlternateLookup<ReadOnlySpan<char>>(), Code, 0);
        for (var row = firstRow; row < sheet.RowCount; row++)
        {
            var cell = sheet.Text(row, index);
            if (IsMissing(cell) || NoDataCode.Matches(values[row + shift], code))
            {
                continue;
            }

            if (!known.TryGetValue(cell, out var label))
            {
                label = CellText.Clean(cell);
                _ = labels.Count < 10_000 && known.TryAdd(cell, label);
            }

            text![row + shift] = label;
            found += !char.IsLetter(cell[0]) && CellText.IsQuantity(cell) ? 1 : 0;
        }

        Interlocked.Add(ref quantities, found);
    }
}
