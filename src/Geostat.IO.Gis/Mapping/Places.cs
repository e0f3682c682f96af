using Geostat.IO.Writing;

namespace Geostat.IO.Mapping;

/// <summary>The targets of a map in a survey's coordinates, before they have their covariates.</summary>
/// <param name="Count">How many there are at most.</param>
/// <param name="Batches">Gives them in order, from at most the given number at a time.</param>
/// <param name="Layout">How they lie.</param>
internal sealed record Places(long Count, Func<int, IEnumerable<Table>> Batches, MapLayout Layout)
{
    /// <summary>The cells of a raster in another system carry their own centres in columns of these names, which no file can have.</summary>
    public static readonly string[] OwnCentres = ["\0x", "\0y"];

    /// <summary>The system of <see cref="MapLayout.Cells"/>, if it is not the survey's.</summary>
    public CoordinateSystem? OwnSystem { get; init; }

    /// <summary>The number of cells and their side along each coordinate. There are none for the rows of a table.</summary>
    public (int Count, double Size)[] Axes { get; init; } = [];

    /// <summary>The grid of square cells that the targets are, for the methods of simulation that need one.</summary>
    public Grid? Grid { get; init; }

    public IEnumerable<string> Warnings { get; init; } = [];

    public bool AreCells => Axes.Length > 0;

    /// <summary>The first index and the number of items in one of several strips.</summary>
    public static (int First, int Count) Strip(int items, (int Strip, int Strips) tile)
    {
        int Edge(int strip) => (int)((long)items * strip / tile.Strips);
        return tile.Strip >= 1 && tile.Strip <= tile.Strips
            ? (Edge(tile.Strip - 1), Edge(tile.Strip) - Edge(tile.Strip - 1))
            : throw new GeostatException($"There is no strip {tile.Strip} of {tile.Strips} (MapTargets.Tile). Count them from 1.");
    }

    public static Places Of(Table table, Survey survey) => new(table.RowCount, table.Slices, new(survey.Coordinates.Count, Georeferencing.SystemOf(survey)))
    {
        Warnings = table.Warnings,
    };

    public static Places Of(Grid grid, Survey survey) =>
        new(grid.Cells.Count, grid.Batches, new(survey.Coordinates.Count, Georeferencing.SystemOf(survey), MapFile.CellsOf(grid)))
        {
            Grid = grid,
            Axes = [.. new[] { grid.Columns, grid.Rows }.Take(survey.Coordinates.Count).Select(count => (count, grid.CellSize))],
        };

    /// <summary>The rows of a batch whose place passes a test, which may be null.</summary>
    public static Table Kept(Table batch, Func<double, double, bool>? keeps)
    {
        var (x, y) = (batch.Columns[0].Numbers!, batch.Columns[1].Numbers!);
        return keeps is null ? batch : batch.Select([.. Enumerable.Range(0, batch.RowCount).Where(row => keeps(x[row], y[row]))]);
    }
}
