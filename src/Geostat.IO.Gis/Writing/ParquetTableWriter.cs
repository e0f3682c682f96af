using Geostat.Tables;
using Parquet;
using Parquet.Schema;

namespace Geostat.IO.Writing;

/// <summary>Parquet, written batch by batch. A column holds doubles or text, and a missing value is a null.</summary>
internal static class ParquetTableWriter
{
    private const int LargestGroup = 1 << 17;

    public static void Write(Stream stream, Batches batches)
    {
        DataField[] fields = [.. batches.First.Columns.Select(column => new DataField(column.Name, column.IsNumeric ? typeof(double) : typeof(string), isNullable: true))];
        var writer = Wait(() => ParquetWriter.CreateAsync(new(fields), stream));
        foreach (var batch in batches.All().SelectMany(Groups))
        {
            using var group = writer.CreateRowGroup();
            foreach (var (field, column) in fields.Zip(batch.Columns))
            {
                Wait(() => WriteColumn(group, field, batch, column));
            }
        }

        // This writes the footer, which a file that failed has no use for.
        Wait(() => writer.DisposeAsync().AsTask());
    }

    /// <summary>A reader holds a whole row group in memory, so a large batch makes several.</summary>
    private static IEnumerable<Table> Groups(Table batch)
    {
        for (var first = 0L; first < batch.RowCount; first += LargestGroup)
        {
            yield return batch.Slice((int)first, (int)Math.Min(LargestGroup, batch.RowCount - first));
        }
    }

    private static Task WriteColumn(ParquetRowGroupWriter group, DataField field, Table batch, Column column) => field.ClrType == typeof(double)
        ? group.WriteAsync<double>(field, Array.ConvertAll(column.IsNumeric ? column.Numbers! : batch.NumbersArray(column.Name), value => double.IsNaN(value) ? (double?)null : value))
        : group.WriteAsync(field, column.Labels);

    /// <summary>Parquet.Net has only asynchronous calls, which must not come back to a caller's waiting thread.</summary>
    private static T Wait<T>(Func<Task<T>> call) => Task.Run(call).GetAwaiter().GetResult();

    private static void Wait(Func<Task> call) => Task.Run(call).GetAwaiter().GetResult();
}
