namespace Geostat.IO.Reading;

/// <summary>The rows of a table's data, in sheets. A large text file has many, and few of them are in memory at once.</summary>
/// <param name="sheets">They are enumerated afresh for each visit.</param>
/// <param name="firstRow">The first row of data in the first sheet.</param>
/// <param name="room">The most rows that there can be.</param>
internal sealed class DataRows(IEnumerable<Sheet> sheets, int firstRow, int room)
{
    /// <summary>Fewer rows than this are read before another thread would be of use.</summary>
    private const int RowsForWorker = 20_000;

    private int? count;

    /// <summary>Work on the rows of a sheet from <paramref name="firstRow"/> on. A row's place in a column is its index plus <paramref name="shift"/>.</summary>
    public delegate void Visitor(int worker, Sheet sheet, int firstRow, int shift);

    /// <summary>The length of a column before it is <see cref="Closed"/>.</summary>
    public int Room => room;

    /// <summary>One splits the text while the others convert their cells, and it cannot keep more than a few busy.</summary>
    public int Workers { get; } = Math.Clamp(room / RowsForWorker, 1, Math.Min(Environment.ProcessorCount, 6));

    /// <summary>The sheet that has the last row, after a visit.</summary>
    public Sheet? LastSheet { get; private set; }

    /// <summary>Visits each sheet, on several threads if there are many. Of their failures, the earliest in the file is thrown.</summary>
    public void Visit(Visitor visit)
    {
        using var parts = sheets.GetEnumerator();
        var (turn, done, failures) = (new Lock(), -firstRow, new SortedList<int, Exception>());
        void Work(int worker)
        {
            var shift = 0;
            try
            {
                while (true)
                {
                    Sheet sheet;
                    lock (turn)
                    {
                        shift = done;
                        if (failures.Count > 0 || !parts.MoveNext())
                        {
                            return;
                        }

                        (sheet, done) = (parts.Current, done + parts.Current.RowCount);
                        LastSheet = sheet.RowCount > 0 ? sheet : LastSheet;
                    }

                    visit(worker, sheet, Math.Max(0, -shift), shift);
                }
            }
            catch (Exception failure)
            {
                lock (turn)
                {
                    failures.TryAdd(shift, failure);
                }
            }
        }

        if (Workers == 1)
        {
            Work(0);
        }
        else
        {
            InParallel(Work);
        }

        if (failures.Count > 0)
        {
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failures.GetValueAtIndex(0));
        }

        count = (count ?? done) == done ? done : throw Changed();
    }

    public static BadFileException Changed() => new("it changed while it was being read. Wait until it is complete.");

    /// <summary>A column without the room that it did not need, after a visit.</summary>
    public T[] Closed<T>(T[] column) => count == room ? column : column[..count!.Value];

    /// <summary>A method of its own, so that a small file never loads the threading assembly.</summary>
    private void InParallel(Action<int> work) => Parallel.For(0, Workers, work);
}
