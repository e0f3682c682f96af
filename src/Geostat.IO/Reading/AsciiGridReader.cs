using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>An ESRI ASCII grid as rows of x, y and value: one for the centre of each cell that has data.</summary>
internal static class AsciiGridReader
{
    public static bool Recognizes(string text)
    {
        var start = text.AsSpan().TrimStart();
        return (start.StartsWith("ncols", StringComparison.OrdinalIgnoreCase) || start.StartsWith("nrows", StringComparison.OrdinalIgnoreCase))
            && start[5..].TrimStart(" \t") is [>= '0' and <= '9', ..];
    }

    public static Table Read(string text, TableBuilder builder)
    {
        var sheet = CellSplitter.Split(text, ' ');
        var entries = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        var (firstRow, noDataText) = (0, builder.Options.NoData);
        for (; firstRow < sheet.RowCount && AsciiGridHeader.IsKeyword(sheet.Text(firstRow, 0)); firstRow++)
        {
            entries[sheet.Text(firstRow, 0).ToString()] = sheet.Number(firstRow, 1, out _);
            noDataText ??= sheet.Text(firstRow, 0).Equals("nodata_value", StringComparison.OrdinalIgnoreCase) ? sheet.Text(firstRow, 1).ToString() : null;
        }

        var header = new AsciiGridHeader(entries);
        var (columns, rows, width, height, (west, south)) = (header.Columns, header.Rows, header.CellWidth, header.CellHeight, header.Centre);
        var count = Enumerable.Range(firstRow, sheet.RowCount - firstRow).Sum(sheet.Width);
        header.CheckCount(count);
        var (noData, statedNoData) = (header.NoData, NumberText.Parse(builder.Options.NoData, out _));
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
}
