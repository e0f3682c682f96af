using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Makes a table from the cells of any format, so that all formats share one set of rules.</summary>
internal sealed class TableBuilder(string path, TableOptions? stated)
{
    public const int MostColumns = 20_000;
    private const int CellsWorthThreads = 100_000;
    private static readonly string[] Summaries = ["TOTAL", "TOTALS", "GRAND TOTAL", "SUM", "MEAN", "AVERAGE", "SUMME", "GESAMT"];

    /// <summary>The file's name, for messages.</summary>
    public string Source { get; } = Path.GetFileName(path);

    public TableOptions Options { get; } = (stated ?? new()).Checked();

    /// <summary>
    /// Whether the table is the attributes of polygons, which are copied to an output or not used at all. A column with entries such
    /// as 007 is then text, and a doubtful encoding is only warned of.
    /// </summary>
    public bool IsForPolygons { get; init; }

    /// <summary>Builds the table below a header.</summary>
    public Table Build(Sheet sheet, Header? header)
    {
        if (header is null)
        {
            throw new BadFileException(sheet.RowCount == 0
                ? "it is empty. Give a table with a header and rows of data."
                : "it has no header above its numbers. Add a first row of column names, such as x, y and value.");
        }

        var width = sheet.Width(header.Row);
        CheckRows(sheet, header.FirstData, width, sheet.Count(header.Row));
        RefuseSummary(sheet, header.FirstData);
        for (var row = header.FirstData; row < sheet.RowCount; row++)
        {
            width = Math.Max(width, sheet.Width(row));
        }

        var names = new string[width];
        for (var column = 0; column < width; column++)
        {
            names[column] = CellText.Clean(sheet.Text(header.Row, column)).Replace('\n', ' ');
        }

        return Assemble(sheet, header.FirstData, names);
    }

    /// <summary>Builds the table of a format that names its columns elsewhere.</summary>
    public Table Build(Sheet sheet, string[] names)
    {
        CheckRows(sheet, 0, names.Length, names.Length);
        return Assemble(sheet, 0, names);
    }

    /// <summary>Refuses a table that is mostly empty cells, which would fill the memory from a small file.</summary>
    public static void CheckSize(long rows, int columns)
    {
        if (columns > MostColumns || rows * columns > 200_000_000)
        {
            throw new BadFileException($"{rows} rows of {columns} columns are too many cells. Remove unused rows and columns.");
        }
    }

    private static void CheckRows(Sheet sheet, int firstRow, int named, int headerCells)
    {
        if (firstRow == sheet.RowCount)
        {
            throw new BadFileException("it has no rows of data below its header. Check that the file is complete.");
        }

        for (var row = firstRow; sheet.Separator is not null && row < sheet.RowCount; row++)
        {
            var count = sheet.Count(row);
            if (count < named || (sheet.Width(row) > named && count != headerCells))
            {
                throw new BadFileException(
                    $"line {sheet.Line(row)} has {count} {(count == 1 ? "cell" : "cells")}, but the header names {named}. " + (count < named
                    ? "Check that the file is complete, write NA for a missing value, and remove any notes."
                    : "Name every column, and put quotes around cells that hold the separator, such as decimal commas between commas."));
            }
        }
    }

    /// <summary>A row of totals would pass for one more site.</summary>
    private static void RefuseSummary(Sheet sheet, int firstRow)
    {
        var (last, column) = (sheet.RowCount - 1, 0);
        while (sheet.Text(last, column).IsEmpty)
        {
            column++;
        }

        var label = sheet.Text(last, column).ToString();
        if (Array.IndexOf(Summaries, Names.Fold(label).TrimEnd(':')) >= 0
            && !Enumerable.Range(firstRow, last - firstRow).Any(row => sheet.Text(row, column).SequenceEqual(label)))
        {
            throw new BadFileException(
                $"row {sheet.Line(last)} starts with {Names.Quote(label)}, so it looks like a summary of the data. "
                + "Remove the row, or rename it.");
        }
    }

    /// <summary>Whether a column with no name is empty, or is the row index that R and pandas write.</summary>
    private static bool IsFiller(Column column, int index) => column.IsNumeric
        && (Array.TrueForAll(column.Numbers!, double.IsNaN)

                || (index == 0 && column.Numbers![0] is 0 or 1 && column.Numbers.Select((value, row) => value - row).All(offset => offset == column.Numbers[0])));

    private Table Assemble(Sheet sheet, int firstRow, string[] names)
    {
        var lines = new int[sheet.RowCount - firstRow];
        CheckSize(lines.Length, names.Length);
        for (var row = 0; row < lines.Length; row++)
        {
            lines[row] = sheet.Line(firstRow + row);
        }

        var readers = new ColumnReader[names.Length];
        ForEachColumn(names.Length, lines.Length, index =>
        {
            readers[index] = new ColumnReader(sheet, firstRow, index, names[index] == "" ? $"column{index + 1}" : names[index], Options);
            readers[index].Scan();
        });

        var marks = Marks.None;
        Array.ForEach(readers, reader => marks |= reader.Evidence);
        Array.ForEach(readers, reader => reader.SettleDoubts(marks));
        var columns = new Column[names.Length];
        ForEachColumn(names.Length, lines.Length, index => columns[index] = readers[index].Finish(IsForPolygons));
        return new Table([.. columns.Where((column, index) => names[index] != "" || !IsFiller(column, index))], lines.Length, lines, Source);
    }

    private static void ForEachColumn(int columns, int rows, Action<int> work)
    {
        if (columns * rows >= CellsWorthThreads)
        {
            InParallel(columns, work);
            return;
        }

        for (var index = 0; index < columns; index++)
        {
            work(index);
        }
    }

    /// <summary>A method of its own, so that a small file never loads the threading assembly.</summary>
    private static void InParallel(int count, Action<int> work) => Parallel.For(0, count, work);
}
