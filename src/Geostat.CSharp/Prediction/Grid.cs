using Geostat.Analyses;

namespace Geostat;

/// <summary>Square cells to predict at, in rows from north to south and from west to east within a row. Immutable.</summary>
public sealed class Grid
{
    private readonly Func<double, double, bool>? keep;

    private Grid(Core.Grid cells, Survey survey, Func<double, double, bool>? keep) => (Cells, Survey, this.keep) = (cells, survey, keep);

    /// <summary>The number of cells in a row.</summary>
    public int Columns => Cells.Columns;

    /// <summary>The number of rows, which is 1 along a line.</summary>
    public int Rows => Cells.Rows;

    /// <summary>The side of a cell.</summary>
    public double CellSize => Cells.CellSize;

    /// <summary>The outer edge of the first column.</summary>
    public double West => Cells.West;

    /// <summary>The outer edge of the first row.</summary>
    public double North => Cells.North;

    internal Core.Grid Cells { get; }

    /// <summary>The survey whose coordinates the cells are in.</summary>
    internal Survey Survey { get; }

    internal IReadOnlyList<string> Coordinates => Survey.Coordinates;

    internal bool IsLonLat => Cells.Space.IsGlobe;

    /// <summary>Cells that cover a survey and a margin around it, with edges on multiples of the cell size.</summary>
    /// <exception cref="GeostatException">There would be more than a billion cells.</exception>
    public static Grid Covering(Survey survey, double cellSize, double margin = 0)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return new(Core.GridModule.around(margin, cellSize, survey.SitesOf(survey.Table)).OrThrow(), survey, null);
    }

    /// <summary>Cells from the north-west corner of a rectangle until it is covered, in a survey's coordinates.</summary>
    /// <exception cref="GeostatException">There would be more than a billion cells.</exception>
    public static Grid Within(Survey survey, double cellSize, double west, double south, double east, double north)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return new(Core.GridModule.within(cellSize, west, south, east, north, survey.SitesOf(survey.Table)).OrThrow(), survey, null);
    }

    /// <summary>Returns the grid with only the cells whose centre passes a test. A raster has no data in the others.</summary>
    public Grid Where(Func<double, double, bool> includes)
    {
        ArgumentNullException.ThrowIfNull(includes);
        return new(Cells, Survey, keep is null ? includes : (x, y) => keep(x, y) && includes(x, y));
    }

    /// <summary>Returns one of several strips of rows, numbered from 1 in the north.</summary>
    public Grid Strip(int strip, int strips) => new(Core.GridModule.strip(strip, strips, Cells).OrThrow(), Survey, keep);

    /// <summary>The centres of the cells.</summary>
    public Table ToTable() => Batches(Cells.Count).Single();

    /// <summary>Its size, and where it starts.</summary>
    public override string ToString() =>
        $"Grid of {Phrases.Counted(Columns, "column")} and {Phrases.Counted(Rows, "row")} of side {Phrases.Number(CellSize, 7)}, from west {Phrases.Number(West, 9)} and north {Phrases.Number(North, 9)}";

    /// <summary>The centres of the cells, from at most <paramref name="size"/> of them at a time.</summary>
    internal IEnumerable<Table> Batches(int size) => Core.GridModule.batches(size, Cells).Select(sites =>
    {
        var axes = sites.Axes;
        if (keep is not null)
        {
            int[] kept = [.. Enumerable.Range(0, sites.Count).Where(i => keep(axes[0][i], axes.Length > 1 ? axes[1][i] : 0))];
            axes = Array.ConvertAll(axes, axis => Array.ConvertAll(kept, i => axis[i]));
        }

        return Geostat.Columns.Of(Coordinates, axes);
    });
}
