using System.Globalization;

namespace Geostat.Cli;

/// <summary>Aligned tables for the readable summaries.</summary>
internal static class TextTable
{
    /// <summary>The first column is aligned to the left and the others to the right. Numbers get five significant digits.</summary>
    public static string Of(string title, string[] headings, IEnumerable<object?[]> rows)
    {
        string[][] cells = [headings, .. rows.Select(row => Array.ConvertAll(row, Cell))];
        int[] widths = [.. headings.Select((_, column) => cells.Max(row => row[column].Length))];
        var lines = cells.Select(row =>
            "  " + string.Join("  ", row.Select((cell, i) => i == 0 ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i]))));
        return string.Join(Environment.NewLine, lines.Select(line => line.TrimEnd()).Prepend(title));
    }

    /// <summary>The same for a table, whose numbers get so many digits.</summary>
    public static string Of(string title, Table table, int digits = 5) => Of(title, [.. table.ColumnNames], Enumerable.Range(0, table.RowCount).Select(row =>
        table.Columns.Select(column => column.Entry(row) is double number ? number.ToString($"G{digits}", CultureInfo.InvariantCulture) : column.Entry(row)).ToArray()));

    /// <summary>A likelihood or a criterion, whose decimals matter however large it is.</summary>
    public static string Fixed(double value) => value.ToString("F3", CultureInfo.InvariantCulture);

    public static string Paragraphs(IEnumerable<string> texts) =>
        string.Join(Environment.NewLine + Environment.NewLine, texts.Select(text => text.TrimEnd()));

    private static string Cell(object? value) =>
        value is double number ? number.ToString("G5", CultureInfo.InvariantCulture) : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
}
