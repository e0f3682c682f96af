using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>An ESRI ASCII grid as rows of x, y and value: one for the centre of each cell that has data.</summary>
internal static class AsciiGridReader
{
    private const double DefaultNoData = -9999;

    public static bool Recognizes(string text)
    {
        var start = text.AsSpan().TrimStart();
        return (start.StartsWith("ncols", StringComparison.OrdinalIgnoreCase) || start.StartsWith("nrows", StringComparison.OrdinalIgnoreCase))
            && start[5..].TrimStart(" \t") is [>= '0' and <= '9', ..];
    }

    public static Table Read(string text, TableBuilder builder)
    {
        var sheet = CellSplitter.Split(text, ' ');
        var header = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        var (firstRow, noDataText) = (0, builder.Options.NoData);
        for (; firstRow < sheet.RowCount && IsKeyword(sheet.Text(firstRow, 0)); firstRow++)
        {
            header[sheet.Text(firstRow, 0).ToString()] = sheet.Number(firstRow, 1, out _);
            noDataText ??= sheet.Text(firstRow, 0).Equals("nodata_value", StringComparison.OrdinalIgnoreCase) ? sheet.Text(firstRow, 1).ToString() : null;
        }

        var (columns, rows) = (Positive(header, "ncols"), Positive(header, "nrows"));
        var width = Positive(header, header.ContainsKey("dx") ? "dx" : "cellsize");
        var height = header.ContainsKey("dy") ? Positive(header, "dy") : width;
        var (west, south) = (FirstCentre(header, "xll", width), FirstCentre(header, "yll", height));
        var count = Enumerable.Range(firstRow, sheet.RowCount - firstRow).Sum(sheet.Width);
        if (!double.IsInteger(columns) || !double.IsInteger(rows) || count != columns * rows)
        {
            throw new BadFileException(
                $"the grid has {count} values, but its header promises {Column.Label(rows)} rows of {Column.Label(columns)}. "
                + "Check that the file is complete.");
        }

        var (noData, statedNoData) = (header.GetValueOrDefault("nodata_value", DefaultNoData), NumberText.Parse(builder.Options.NoData, out _));
        var (x, y, values, lines) = (new List<double>(count), new List<double>(count), new List<double>(count), new List<int>(count));
        for (int row = firstRow, cell = 0; row < sheet.RowCount; row++)
        {
            for (var column = 0; column < sheet.Width(row); column++, cell++)
            {
                var value = Value(sheet, row, column, noDataText);
                if (!double.IsNaN(value) && !NoDataCode.Matches(value, noData) && !NoDataCode.Matches(value, statedNoData))
                {
                    x.Add(west + (cell % (int)columns * width));
                    y.Add(south + ((rows - 1 - (cell / (int)columns)) * height));
                    values.Add(value);
                    lines.Add(sheet.Line(row));
                }
            }
        }

        return values.Count > 0
            ? new Table([new("x", [.. x], null), new("y", [.. y], null), new("value", [.. values], null)], values.Count, [.. lines], builder.Source)
            : throw new BadFileException("every cell of the grid is no-data. Give a grid with values.");
    }

    private static bool IsKeyword(ReadOnlySpan<char> text) => !CellText.IsMissing(text) && text is not "inf" && char.IsAsciiLetter(text[0]);

    private static double Value(Sheet sheet, int row, int column, string? noData)
    {
        var value = sheet.Number(row, column, out _);
        var text = sheet.Text(row, column);
        return !double.IsNaN(value) || CellText.IsMissing(text) || text.Equals(noData, StringComparison.OrdinalIgnoreCase)
            ? value
            : throw new BadFileException(
                $"line {sheet.Line(row)} has {Names.Quote(text.ToString())}, which is not a number. "
                + "Replace it by a number or the no-data value.");
    }

    private static double FirstCentre(Dictionary<string, double> header, string axis, double size) =>
        header.ContainsKey(axis + "center") ? Entry(header, axis + "center") : Entry(header, axis + "corner") + (size / 2);

    private static double Positive(Dictionary<string, double> header, string key) =>
        Entry(header, key) is > 0 and var value
            ? value
            : throw new BadFileException($"the grid's {key} is not above zero. Correct its header.");

    private static double Entry(Dictionary<string, double> header, string key) =>
        header.TryGetValue(key, out var value) && !double.IsNaN(value)
        ? value
        : throw new BadFileException($"the grid's header gives no number for {key}. Add it, or check that the file is complete.");
}
