using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>Lays batches of cells onto a grid one row at a time, so that memory does not grow with the map.</summary>
internal sealed class Raster
{
    /// <summary>A row is held in memory with all of its bands, and so many numbers take 400 MB.</summary>
    public const int MostInRow = 50_000_000;

    private const double OffCentre = 0.01;
    private readonly Batches batches;

    public Raster(RasterGrid grid, Batches batches)
    {
        (Grid, this.batches) = (grid, batches);
        Bands = [.. batches.First.Columns.Skip(2).Where(column => column.IsNumeric).Select(column => column.Name)];
        if (Bands.Length == 0)
        {
            throw new GeostatException("A raster needs two coordinate columns and at least one more column of numbers.");
        }

        if ((long)grid.Columns * Bands.Length > MostInRow)
        {
            throw new GeostatException(
                $"A row of the raster would have {Phrases.Count(grid.Columns)} cells in {Phrases.Count(Bands.Length)} bands, and the limit is {Phrases.Count(MostInRow)} numbers. "
                + "Use larger cells, smaller bounds or fewer bands.");
        }
    }

    public RasterGrid Grid { get; }

    public string[] Bands { get; }

    /// <summary>Every row from north to south, with each cell's bands side by side and NaN for no data. The array is reused.</summary>
    public IEnumerable<double[]> Rows()
    {
        var values = new double[checked(Grid.Columns * Bands.Length)];
        Array.Fill(values, double.NaN);
        var (current, previous) = (0, -1L);
        foreach (var batch in batches.All())
        {
            var (x, y) = (batch.NumbersArray(batch.ColumnNames[0]), batch.NumbersArray(batch.ColumnNames[1]));
            var bands = Array.ConvertAll(Bands, batch.NumbersArray);
            for (var index = 0; index < batch.RowCount; index++)
            {
                var (row, column) = (Cell((Grid.North - y[index]) / Grid.CellHeight, Grid.Rows), Cell((x[index] - Grid.West) / Grid.CellSize, Grid.Columns));
                var cell = ((long)row * Grid.Columns) + column;
                previous = row >= 0 && column >= 0 && cell > previous ? cell : throw Misplaced(x[index], y[index]);
                for (; current < row; current++)
                {
                    yield return values;
                    Array.Fill(values, double.NaN);
                }

                for (var band = 0; band < bands.Length; band++)
                {
                    values[(column * bands.Length) + band] = bands[band][index];
                }
            }
        }

        for (; current < Grid.Rows; current++)
        {
            yield return values;
            Array.Fill(values, double.NaN);
        }
    }

    private static ArgumentException Misplaced(double x, double y) => new(
        $"({Column.Label(x)}, {Column.Label(y)}) is not the centre of a later cell of the grid. "
        + "Give cells from north to south, and west to east in each row.");

    /// <summary>The cell whose centre lies this many cells from the edge, or -1.</summary>
    private static int Cell(double distance, int count)
    {
        var position = distance - 0.5;
        var nearest = Math.Round(position);
        return nearest >= 0 && nearest < count && Math.Abs(position - nearest) < OffCentre ? (int)nearest : -1;
    }
}
