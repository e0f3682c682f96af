using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Makes a table from the cells of any format, so that all formats share one set of rules.</summary>
internal sealed class TableBuilder(string path, TableOptions? stated)
{
    public const int MostColumns = 20_000;
    private static readonly string[] Summaries = ["TOTAL", "TOTALS", "GRAND TOTAL", "SUM", "MEAN", "AVERAGE", "SUMME", "GESAMT"];

    /// <summary>The file's name, for messages.</summary>
    public string Source { get; } = Path.GetFileName(path);

    public TableOptions Options { get; } = (stated ?? new()).Checked();

    /// <summary>
    /// Whether the table is the attributes of polygons, which are copied to an output or not used at all. A column with entries such
    /// as 007 is then text, and a doubtful encoding is only warned of.
    /// </summary>
    public bool IsForPolygons { get; init; }

    /// <summary>Builds the table of a text file, whose header is among its rows unless its format gives the <paramref name="names"/> elsewhere.</summary>
    public Table Build(TextFile file, CellSplitter splitter, string[]? names)
    {
        var first = splitter.Sheets(file.Open).First();
        return names is null ? Build(first, Header.Find(first), (file, splitter)) : Assemble(first, 0, names, names.Length, (file, splitter), refusesSummary: false);
    }

    /// <summary>Builds the table below a header. The rows of a <paramref name="text"/> may go on after the sheet.</summary>
    public Table Build(Sheet sheet, Header? header, (TextFile, CellSplitter)? text = null)
    {
        if (header is null)
        {
            throw new BadFileException(sheet.RowCount == 0
                ? "it is empty. Give a table with a header and rows of data."
                : "it has no header above its numbers. Add a first row of column names, such as x, y and value.");
        }

        var names = new string[sheet.Width(header.Row)];
        for (var column = 0; column < names.Length; column++)
        {
            names[column] = CellText.Clean(sheet.Text(header.Row, column)).Replace('\n', ' ');
        }

        return Assemble(sheet, header.FirstData, names, sheet.Count(header.Row), text, refusesSummary: true);
    }

    /// <summary>Builds the table of a format that names its columns elsewhere.</summary>
    public Table Build(Sheet sheet, string[] names) => Assemble(sheet, 0, names, names.Length, null, refusesSummary: false);

    /// <summary>Refuses a table that is mostly empty cells, which would fill the memory from a small file.</summary>
    public static void CheckSize(long rows, int columns)
    {
        if (columns > MostColumns || rows * columns > 200_000_000)
        {
            throw new BadFileException($"{rows} rows of {columns} columns are too many cells. Remove unused rows and columns.");
        }
    }

    /// <summary>Refuses a table whose numbers alone would not fit in memory.</summary>
    public static void CheckMemory(long rows, int columns)
    {
        if (rows > Array.MaxLength || (double)sizeof(double) * rows * columns > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        {
            throw new BadFileException($"{rows} rows of {columns} columns do not fit in memory. Remove unused rows and columns.");
        }
    }

    private static void CheckRows(Sheet sheet, int firstRow, int named, int headerCells)
    {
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
    private static void RefuseSummary(DataRows rows)
    {
        var sheet = rows.LastSheet!;
        var (last, column, count) = (sheet.RowCount - 1, 0, 0);
        while (sheet.Text(last, column).IsEmpty)
        {
            column++;
        }

        var label = sheet.Text(last, column).ToString();
        if (Array.IndexOf(Summaries, Names.Fold(label).TrimEnd(':')) < 0)
        {
            return;
        }

        rows.Visit((_, part, firstRow, _) =>
            Interlocked.Add(ref count, Enumerable.Range(firstRow, part.RowCount - firstRow).Count(row => part.Text(row, column).SequenceEqual(label))));
        if (count == 1)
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

    /// <summary>The most cells that a row has, up to its last one that is not empty.</summary>
    private static int Widest(Sheet sheet, int firstRow)
    {
        var width = 0;
        for (var row = firstRow; row < sheet.RowCount; row++)
        {
            width = Math.Max(width, sheet.Width(row));
        }

        return width;
    }

    private Table Assemble(Sheet sheet, int firstRow, string[] names, int headerCells, (TextFile File, CellSplitter Splitter)? text, bool refusesSummary)
    {
        if (firstRow == sheet.RowCount)
        {
            throw new BadFileException("it has no rows of data below its header. Check that the file is complete.");
        }

        // A row has a line, and a separator or a line end for each name.
        CheckRows(sheet, firstRow, names.Length, headerCells);
        var (room, width) = ((long)sheet.RowCount - firstRow, Math.Max(names.Length, Widest(sheet, firstRow)));
        IEnumerable<Sheet> sheets = [sheet];
        if (text is var (file, splitter) && sheet.RowCount >= Header.SampledRows)
        {
            (sheets, room) = ((splitter with { MayHaveQuotes = file.HasQuotes }).Sheets(file.Open), Math.Min(file.Lines - sheet.Line(firstRow) + 1, (file.Length / names.Length) + 1));
        }

        CheckMemory(room, width);
        var (rows, lines) = (new DataRows(sheets, firstRow, (int)room), new int[room]);
        var readers = Scan(width);

        // It starts again if a later sheet has entries in more columns than the first.
        ColumnReader[] Scan(int columns)
        {
            CheckSize(room * columns > (text?.File.Length ?? 0) ? room : 0, columns);
            var (found, widths) = (new ColumnReader[columns], new int[rows.Workers]);
            for (var index = 0; index < columns; index++)
            {
                found[index] = new(rows, index, index < names.Length && names[index] != "" ? names[index] : $"column{index + 1}", this, sheet.Separator);
            }

            rows.Visit((worker, part, first, shift) =>
            {
                CheckRows(part, first, names.Length, headerCells);
                widths[worker] = part.RowCount + shift <= room ? Math.Max(widths[worker], Widest(part, first)) : throw DataRows.Changed();
                for (var row = first; row < part.RowCount; row++)
                {
                    lines[row + shift] = part.Line(row);
                }

                Array.ForEach(found, reader => reader.Scan(part, first, shift));
            });
            return widths.Max() > columns ? Scan(widths.Max()) : found;
        }

        if (refusesSummary)
        {
            RefuseSummary(rows);
        }

        var marks = Marks.None;
        Array.ForEach(readers, reader => marks |= reader.Evidence);
        Array.ForEach(readers, reader => reader.SettleDoubts(marks, Array.Exists(readers, other => other.HasStoredNumbers)));
        if (Array.FindAll(readers, reader => reader.NeedsSecondPass) is [_, ..] unfinished)
        {
            rows.Visit((worker, part, first, shift) => Array.ForEach(unfinished, reader => reader.Revisit(worker, part, first, shift)));
        }

        var columns = new List<Column>();
        for (var index = 0; index < readers.Length; index++)
        {
            var column = readers[index].Finish(sheet.Faults.Find(fault => fault.Column == index && fault.Line >= sheet.Line(firstRow))?.Words);
            columns.AddRange((index < names.Length && names[index] != "") || !IsFiller(column, index) ? [column] : []);
        }

        lines = rows.Closed(lines);
        return new Table([.. columns], lines.Length, lines, Source);
    }
}
