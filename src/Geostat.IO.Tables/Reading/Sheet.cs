using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>A cell whose true entry a file does not give, and the words for <see cref="Tables.Column.Fault"/>.</summary>
internal sealed record CellFault(int Line, int Column, string Words);

/// <summary>The cells of a file, whatever its format, before anything is known about headers or numbers. It has no empty rows.</summary>
/// <remarks>The text of all cells shares one array, so that reading allocates nothing for each.</remarks>
internal sealed class Sheet
{
    private const int OwnNumber = -1;

    private readonly List<Cell> cells = [];
    private readonly List<Row> rows = [];
    private readonly List<char> letters = [];
    private readonly List<double> numbers = [];
    private int rowStart;
    private int rowWidth;

    /// <summary>The character between cells, where they were split from text.</summary>
    public char? Separator { get; init; }

    /// <summary>Cells whose true entries the file does not give.</summary>
    public List<CellFault> Faults { get; } = [];

    public int RowCount => rows.Count;

    /// <summary>The letters and the cells, which measure the memory that it takes.</summary>
    public int Length => letters.Count + (4 * cells.Count) + (8 * rows.Count);

    /// <summary>The row's number as its owner sees it.</summary>
    public int Line(int row) => rows[row].Line;

    /// <summary>The number of cells in the row.</summary>
    public int Count(int row) => rows[row].Count;

    /// <summary>The number of cells up to the last one that is not empty.</summary>
    public int Width(int row) => rows[row].Width;

    public ReadOnlySpan<char> Text(int row, int column) =>
        At(row, column) is var cell && cell.Length == OwnNumber ? Column.Label(numbers[cell.Start]) : Letters(cell);

    /// <summary>The cell's number, or NaN if it holds none.</summary>
    public double Number(int row, int column, out Marks marks)
    {
        var cell = At(row, column);
        marks = Marks.None;
        return cell.Length == OwnNumber ? numbers[cell.Start] : NumberText.Parse(Letters(cell), out marks);
    }

    public bool IsNumber(int row, int column) => !double.IsNaN(Number(row, column, out _));

    /// <summary>Whether the format stores the cell as a number.</summary>
    public bool IsStoredNumber(int row, int column) => At(row, column).Length == OwnNumber;

    /// <summary>An empty sheet with room for as many rows.</summary>
    public Sheet Next() => new() { Separator = Separator, cells = { Capacity = cells.Count + 256 }, rows = { Capacity = rows.Count + 64 }, letters = { Capacity = letters.Count + 1024 } };

    /// <summary>Stores text that cells will be parts of, and returns its place.</summary>
    public int Keep(ReadOnlySpan<char> text)
    {
        letters.AddRange(text);
        return letters.Count - text.Length;
    }

    public void AddText(ReadOnlySpan<char> text) => AddKept(Keep(text), text);

    /// <summary>Adds a cell whose text is stored at a place, less the padding around it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddKept(int place, ReadOnlySpan<char> text)
    {
        var (start, end) = (0, text.Length);
        while (start < end && CellText.IsPadding(text[start]))
        {
            start++;
        }

        while (start < end && CellText.IsPadding(text[end - 1]))
        {
            end--;
        }

        Add(new Cell(place + start, end - start));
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Cell cell)
    {
        cells.Add(cell);
        rowWidth = cell.Length == 0 ? rowWidth : cells.Count - rowStart;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> Letters(Cell cell) => CollectionsMarshal.AsSpan(letters).Slice(cell.Start, cell.Length);

    private Cell At(int row, int column)
    {
        var found = rows[row];
        return column < found.Width ? cells[found.Start + column] : default;
    }

    private readonly record struct Cell(int Start, int Length);

    private readonly record struct Row(int Start, int Count, int Width, int Line);
}
