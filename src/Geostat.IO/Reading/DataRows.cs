namespace Geostat.IO.Reading;

/// <summary>The rows of a table's data, in parts, and the place of each part in a column.</summary>
internal sealed class DataRows
{
    private readonly SheetPart[] parts;
    private readonly Action<Sheet, int> check;
    private readonly int[] starts;
    private readonly int[] counts;

    /// <summary><paramref name="check"/> refuses a sheet whose rows, from the given one on, are not fit to be visited.</summary>
    public DataRows(SheetPart[] parts, Action<Sheet, int> check)
    {
        (this.parts, this.check, starts, counts) = (parts, check, new int[parts.Length], new int[parts.Length]);
        for (var index = 0; index < parts.Length; index++)
        {
            (starts[index], counts[index], Room) = (Room, -1, Room + parts[index].MostRows);
        }
    }

    /// <summary>Work on the rows of a sheet from <paramref name="firstRow"/> on. A row's place in a column is its index plus <paramref name="shift"/>.</summary>
    public delegate void Visitor(int worker, Sheet sheet, int firstRow, int shift);

    /// <summary>The length of a column before it is <see cref="Closed"/>.</summary>
    public int Room { get; }

    public int FirstCount => parts[0].MostRows;

    public int Workers => Math.Min(parts.Length, Environment.ProcessorCount);

    /// <summary>Visits each part, on several threads if there are several. Of their failures, the earliest in the file is thrown.</summary>
    public void Visit(Visitor visit)
    {
        void VisitPart(int worker, int index)
        {
            var (sheet, firstRow) = (parts[index].Load(), parts[index].FirstRow);
            check(sheet, firstRow);
            var count = sheet.RowCount - firstRow;
            counts[index] = count <= parts[index].MostRows && (counts[index] < 0 || counts[index] == count) ? count : throw new BadFileException(SheetPart.Changed);
            visit(worker, sheet, firstRow, starts[index] - firstRow);
        }

        if (parts.Length == 1)
        {
            VisitPart(0, 0);
        }
        else
        {
            InParallel(VisitPart);
        }
    }

    /// <summary>The sheet that has the last row, after a visit.</summary>
    public Sheet LastSheet() => parts[Array.FindLastIndex(counts, count => count > 0)].Load();

    /// <summary>A column without the room that its parts did not need, after a visit.</summary>
    public T[] Closed<T>(T[] column)
    {
        var count = counts.Sum();
        if (count == Room)
        {
            return column;
        }

        var closed = new T[count];
        for (var (index, at) = (0, 0); index < parts.Length; at += counts[index++])
        {
            Array.Copy(column, starts[index], closed, at, counts[index]);
        }

        return closed;
    }

    /// <summary>A method of its own, so that a small file never loads the threading assembly.</summary>
    private void InParallel(Action<int, int> visit)
    {
        var (next, failures) = (-1, new Exception?[parts.Length]);
        Parallel.For(0, Workers, worker =>
        {
            for (int index; (index = Interlocked.Increment(ref next)) < parts.Length;)
            {
                try
                {
                    visit(worker, index);
                }
                catch (Exception failure)
                {
                    (failures[index], next) = (failure, parts.Length);
                }
            }
        });
        if (Array.Find(failures, failure => failure is not null) is { } first)
        {
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(first);
        }
    }
}
