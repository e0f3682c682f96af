using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Turns one column of cells into numbers or text, in steps, because the whole file helps to settle its decimal mark.</summary>
internal sealed class ColumnReader(Sheet sheet, int firstRow, int index, string name, TableOptions options)
{
    private readonly double[] values = new double[sheet.RowCount - firstRow];
    private readonly string? noData = options.NoData is { } code ? CellText.Clean(code.Trim()) : null;
    private Marks marks;
    private int numbers;
    private int words;
    private bool hasWholeNumbers;

    /// <summary>What the column shows about points and commas. A column of text shows nothing.</summary>
    public Marks Evidence => numbers >= words ? marks : Marks.None;

    public void Scan()
    {
        for (var row = 0; row < values.Length; row++)
        {
            values[row] = sheet.Number(firstRow + row, index, out var found);
            if (double.IsNaN(values[row]))
            {
                words += IsMissing(sheet.Text(firstRow + row, index)) ? 0 : 1;
                continue;
            }

            numbers++;
            marks |= found;
            hasWholeNumbers |= found == Marks.None && values[row] != 0;
        }
    }

    public void SettleDoubts(Marks file)
    {
        SettleDoubts('.', file);
        SettleDoubts(',', file);
    }

    public Column Finish(bool keepsLeadingZeros)
    {
        var code = NumberText.Parse(noData, out _);
        for (var row = 0; !double.IsNaN(code) && row < values.Length; row++)
        {
            // A code such as 9,999 means what the same entry means in the file.
            values[row] = NoDataCode.Matches(values[row], code) || IsMissing(sheet.Text(firstRow + row, index)) ? double.NaN : values[row];
        }

        var hasCodes = keepsLeadingZeros && Enumerable.Range(firstRow, values.Length).Any(row => sheet.Text(row, index) is ['0', >= '0' and <= '9', ..]);
        var column = words == 0 && !hasCodes ? new Column(name, values, null) : ReadText();
        return sheet.Faults.Find(fault => fault.Column == index && fault.Line >= sheet.Line(firstRow)) is { } found
            ? new Column(name, column.Numbers, column.Text) { Fault = found.Words }
            : column;
    }

    private bool IsMissing(ReadOnlySpan<char> text) => CellText.IsMissing(text) || text.Equals(noData, StringComparison.OrdinalIgnoreCase)
        || (noData is not null && !System.Text.Ascii.IsValid(text) && CellText.Clean(text) == noData);

    /// <summary>Decides whether entries such as 1,234 are decimals or thousands.</summary>
    private void SettleDoubts(char mark, Marks file)
    {
        var doubtful = NumberText.For(mark, Marks.DoubtfulPoint);
        var isDecimal = (Evidence & doubtful) == 0 ? true : IsDecimal(mark, file);
        for (var row = 0; isDecimal != true && row < values.Length; row++)
        {
            sheet.Number(firstRow + row, index, out var found);
            if (found == doubtful)
            {
                values[row] = isDecimal == false ? Math.Round(1000 * values[row]) : throw Doubt(firstRow + row, mark);
            }
        }
    }

    private bool? IsDecimal(char mark, Marks file)
    {
        var (asDecimal, asGrouping) = (NumberText.For(mark, Marks.DecimalPoint), NumberText.For(mark, Marks.GroupingPoint));
        if ((marks & (asDecimal | asGrouping)) == asDecimal)
        {
            return true;
        }

        if (options.DecimalMark is { } stated)
        {
            return stated == mark;
        }

        var shown = ((marks & (asDecimal | asGrouping)) != 0 ? marks : file) & (asDecimal | asGrouping);
        if (shown != Marks.None)
        {
            return shown == asDecimal ? true : shown == asGrouping ? false : null;
        }

        // With nothing to go by, a point is decimal, except where a European spreadsheet would write 640 beside 1.022.
        var european = (file & Marks.DecimalComma) != 0 || (sheet.Separator == ';' && hasWholeNumbers);
        return mark == '.' && !european ? true : null;
    }

    private BadFileException Doubt(int row, char mark) => new(
        $"{Names.Quote(sheet.Text(row, index).ToString())} in row {sheet.Line(row)} of column {Names.Quote(name)} is ambiguous: "
        + $"'{mark}' may be a decimal mark or may group thousands. State the decimal mark.");

    private Column ReadText()
    {
        var text = new string?[values.Length];
        var known = new Dictionary<string, string>().GetAlternateLookup<ReadOnlySpan<char>>();
        var quantities = 0;
        for (var row = 0; row < text.Length; row++)
        {
            var cell = sheet.Text(firstRow + row, index);
            if (IsMissing(cell) || (double.IsNaN(values[row]) && sheet.IsNumber(firstRow + row, index)))
            {
                continue;
            }

            if (!known.TryGetValue(cell, out text[row]))
            {
                text[row] = CellText.Clean(cell);
                _ = known.Dictionary.Count < 10_000 && known.TryAdd(cell, text[row]!);
            }

            quantities += !char.IsLetter(cell[0]) && CellText.IsQuantity(cell) ? 1 : 0;
        }

        return 2 * quantities > words ? new Column(name, values, text) : Column.FromText(name, text, values);
    }
}
