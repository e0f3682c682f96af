using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>A cell whose true entry a file does not give, and the words for <see cref="Tables.Column.Fault"/>.</summary>
internal sealed record CellFault(int Line, int Column, string Words);

/// <summary>The cells of a file, whatever its format, before anything is known about headers or numbers. It has no empty rows.</summary>
/// <remarks>A cell of a text file is a range of that text, so that reading allocates nothing for it.</remarks>
internal sealed class Sheet(string source = "", int expectedRows = 0, int expectedCells = 0)
{
    private const int OwnText = -1;
    private const int OwnNumber = -2;

    private readonly List<Cell> cells = new(expectedCells);
    private readonly List<Row> rows = new(expectedRows);
    private readonly List<string> texts = [];
    private readonly List<double> numbers = [];
    private int rowStart;
    private int rowWidth;

    /// <summary>The character between cells, where they were split from text.</summary>
    public char? Separator { get; init; }

    /// <summary>Cells whose true entries the file does not give.</summary>
    public List<CellFault> Faults { get; } = [];

    public int RowCount => rows.Count;

    /// <summary>The row's number as its owner sees it.</summary>
    public int Line(int row) => rows[row].Line;

    /// <summary>The number of cells in the row.</summary>
    public int Count(int row) => rows[row].Count;

    /// <summary>The number of cells up to the last one that is not empty.</summary>
    public int Width(int row) => rows[row].Width;

    public ReadOnlySpan<char> Text(int row, int column)
    {
        var cell = At(row, column);
        return cell.Length switch
        {
            OwnText => texts[cell.Start],
            OwnNumber => Column.Label(numbers[cell.Start]),
            _ => source.AsSpan(cell.Start, cell.Length),
        };
    }

    /// <summary>The cell's number, or NaN if it holds none.</summary>
    public double Number(int row, int column, out Marks marks)
    {
        var cell = At(row, column);
        marks = Marks.None;
        return cell.Length == OwnNumber
            ? numbers[cell.Start]
            : NumberText.Parse(cell.Length == OwnText ? texts[cell.Start] : source.AsSpan(cell.Start, cell.Length), out marks);
    }

    public bool IsNumber(int row, int column) => !double.IsNaN(Number(row, column, out _));

    /// <summary>Adds a range of the source, less the padding around it.</summary>
    public void AddRange(int start, int end)
    {
        while (start < end && CellText.IsPadding(source[start]))
        {
            start++;
        }

        while (start < end && CellText.IsPadding(source[end - 1]))
        {
            end--;
        }

        Add(new Cell(start, end - start));
    }

    public void AddText(string? text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            Add(default);
            return;
        }

        Add(new Cell(texts.Count, OwnText));
        texts.Add(text.Trim());
    }

    /// <summary>Adds a number that the format stores as such, so that its decimal mark is in no doubt.</summary>
    public void AddNumber(double value)
    {
        if (!double.IsFinite(value))
        {
            AddText(Column.Label(value));
            return;
        }

        Add(new Cell(numbers.Count, OwnNumber));
        numbers.Add(value);
    }

    public void EndRow(int line)
    {
        if (rowWidth > 0)
        {
            rows.Add(new Row(rowStart, cells.Count - rowStart, rowWidth, line));
        }
        else
        {
            cells.RemoveRange(rowStart, cells.Count - rowStart);
        }

        (rowStart, rowWidth) = (cells.Count, 0);
    }

    private void Add(Cell cell)
    {
        cells.Add(cell);
        rowWidth = cell.Length == 0 ? rowWidth : cells.Count - rowStart;
    }

    private Cell At(int row, int column)
    {
        var found = rows[row];
        return column < found.Width ? cells[found.Start + column] : default;
    }

    private readonly record struct Cell(int Start, int Length);

    private readonly record struct Row(int Start, int Count, int Width, int Line);
}
