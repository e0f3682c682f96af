namespace Geostat.IO.Writing;

/// <summary>Blocks in space, counted as GSLIB and VTK do: from the lowest south-west corner, with x changing fastest and z slowest.</summary>
/// <param name="Counts">The number of blocks along x, y and z.</param>
/// <param name="Sizes">The sides of a block.</param>
/// <param name="Corner">The least x, y and z.</param>
internal sealed record BlockGrid(int[] Counts, double[] Sizes, double[] Corner)
{
    private const int BlocksInBatch = 1 << 16;

    public long Count => (long)Counts[0] * Counts[1] * Counts[2];

    /// <summary>The coordinates of the centres of consecutive blocks.</summary>
    public double[][] Centres(long first, int count)
    {
        double[][] axes = [new double[count], new double[count], new double[count]];
        for (var row = 0; row < count; row++)
        {
            var rest = first + row;
            for (var axis = 0; axis < 3; rest /= Counts[axis++])
            {
                axes[axis][row] = Corner[axis] + (((rest % Counts[axis]) + 0.5) * Sizes[axis]);
            }
        }

        return axes;
    }

    /// <summary>Every block in order, from batches that may skip some. A block that was skipped has no values.</summary>
    public IEnumerable<Table> Filled(Batches batches)
    {
        var (names, done) = (batches.First.ColumnNames, 0L);
        IEnumerable<Table> Until(long end, Table batch, long[] blocks)
        {
            for (var row = 0; done < end;)
            {
                var count = (int)Math.Min(BlocksInBatch, end - done);
                var values = names.Skip(3).Select(_ => Enumerable.Repeat(double.NaN, count).ToArray()).ToArray();
                var given = names.Skip(3).Select(batch.NumbersArray).ToArray();
                for (; row < blocks.Length && blocks[row] < done + count; row++)
                {
                    for (var band = 0; band < values.Length; band++)
                    {
                        values[band][blocks[row] - done] = given[band][row];
                    }
                }

                yield return Geostat.Columns.Of(names, [.. Centres(done, count), .. values]);
                done += count;
            }
        }

        return batches.All().Where(batch => batch.RowCount > 0).Select(batch => (Batch: batch, Blocks: Indices(batch)))
            .SelectMany(part => Until(part.Blocks[^1] + 1, part.Batch, part.Blocks))
            .Concat(Until(Count, batches.First, []));
    }

    private long[] Indices(Table batch)
    {
        var axes = batch.ColumnNames.Take(3).Select(batch.NumbersArray).ToArray();
        long Along(int axis, int row) => (long)Math.Floor((axes[axis][row] - Corner[axis]) / Sizes[axis]);
        return [.. Enumerable.Range(0, batch.RowCount).Select(row => Along(0, row) + (Counts[0] * (Along(1, row) + (Counts[1] * Along(2, row)))))];
    }
}
