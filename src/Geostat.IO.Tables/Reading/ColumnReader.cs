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
    private bool mayBeCodes;

    /// <summary>The first entry such as 02, and its place.</summary>
    private (int Place, string? Entry) padded = (int.MaxValue, null);

    /// <summary>What the column shows about points and commas. A column of text shows nothing.</summary>
    public Marks Evidence => numbers >= words ? marks : Marks.None;

    /// <summary>Whether some cells are numbers by their type, as in a workbook.</summary>
    public bool HasStoredNumbers { get; private set; }

    public bool NeedsSecondPass => text is not null || (thousands | ambiguous) != Marks.None;

    private double Code => NumberText.Parse(noData, out _);

    /// <summary>The first pass, over the rows that a <see cref="DataRows.Visitor"/> is given.</summary>
    public void Scan(Sheet sheet, int firstRow, int shift)
    {
        var (seen, wordCount, numberCount, whole, stored) = (Marks.None, 0, 0, false, false);
        var (hasCode, zeros) = (!double.IsNaN(Code), (Place: int.MaxValue, Entry: (string?)null));
        for (var row = firstRow; row < sheet.RowCount; row++)
        {
            var value = values[row + shift] = sheet.Number(row, index, out var found);
            if (double.IsNaN(value))
            {
                wordCount += IsMissing(sheet.Text(row, index)) ? 0 : 1;
                continue;
            }

            if (separator is null && sheet.IsStoredNumber(row, index))
            {
                stored = true;
            }
            else if (zeros.Entry is null && (found == Marks.None || builder.IsForPolygons) && sheet.Text(row, index) is ['0', >= '0' and <= '9', ..] code)
            {
                zeros = (row + shift, code.ToString());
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
            (hasWholeNumbers, HasStoredNumbers, padded) = (hasWholeNumbers || whole, HasStoredNumbers || stored, zeros.Place < padded.Place ? zeros : padded);
        }
    }

    /// <summary>Decides, after the first pass, whether entries such as 1,234 are decimals or thousands, and whether there is text.</summary>
    /// <param name="file">What all columns show about points and commas.</param>
    /// <param name="storesNumbers">Whether the file has numbers by type, so that digits in cells of text were meant as text.</param>
    public void SettleDoubts(Marks file, bool storesNumbers)
    {
        foreach (var mark in ".,")
        {
            var doubtful = Evidence & NumberText.For(mark, Marks.DoubtfulPoint);
            var isDecimal = doubtful == Marks.None ? true : IsDecimal(mark, file);
            thousands |= isDecimal == false ? doubtful : Marks.None;
            ambiguous |= isDecimal is null ? doubtful : Marks.None;
        }

        mayBeCodes = separator is null && words == 0 && numbers > 0 && marks == Marks.None && (padded.Entry is not null || (storesNumbers && !HasStoredNumbers));
        text = words > 0 || mayBeCodes || (builder.IsForPolygons && padded.Entry is not null) ? new string?[values.Length] : null;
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
        var column = labels is null ? new Column(name, closed, null) { PaddedEntry = marks == Marks.None ? padded.Entry : null }
            : mayBeCodes && !AreCodes(closed) ? new Column(name, closed, null)
            : mayBeCodes || 2 * quantities <= words ? Column.FromText(name, labels, closed)
            : new Column(name, closed, labels);
        return fault is null ? column : new Column(name, column.Numbers, column.Text) { Fault = fault };
    }

    /// <summary>Measurements are often pasted into a workbook as text, but they have no leading zeros, and repeat less than codes do.</summary>
    private bool AreCodes(double[] entries) =>
        Array.TrueForAll(entries, entry => double.IsNaN(entry) || double.IsInteger(entry)) && (padded.Entry is not null || 2 * entries.Where(double.IsFinite).Distinct().Count() <= numbers);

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
