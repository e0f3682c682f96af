using Geostat.IO.Writing;

namespace Geostat.IO.Mapping;

/// <summary>The raster that the rows of a table make, in whatever order, when they lie on a regular grid.</summary>
/// <param name="Layout">The cells and their system.</param>
/// <param name="Centres">The centre of each row's cell.</param>
internal sealed record TableCells(MapLayout Layout, double[][] Centres)
{
    /// <summary>The grid in the table's own system if it names one, and else in the survey's. Null if there is none.</summary>
    public static TableCells? Find(Table table, Survey survey)
    {
        if (survey.Coordinates.Count != 2 || table.RowCount == 0)
        {
            return null;
        }

        var place = Georeferencing.PlacesOf(table, survey);
        var (places, system) = place is null
            ? (Survey.Exactly(table, survey.CoordinatesIn(table), survey.IsLonLat), null)
            : (Survey.Exactly(table, [place.X, place.Y], place.IsGeographic), Reprojection.SystemOf(place, table.Source));
        var axes = places.Outline();
        if (Lattice.InPlane(axes[0], axes[1]) is not { Sizes: [var columns, var rows], Spacings: [var width, var height] } lattice)
        {
            return null;
        }

        // Rounded coordinates make square cells seem a little otherwise.
        height = Math.Abs(width - height) * rows <= 0.05 * width ? width : height;
        var grid = new RasterGrid(columns, rows, width, lattice.Origin[0] - (width / 2), lattice.Origin[1] + ((rows - 0.5) * height)) { CellHeight = height };
        var x = Array.ConvertAll(axes[0], at => grid.West + ((Math.Floor((at - grid.West) / width) + 0.5) * width));
        var y = Array.ConvertAll(axes[1], at => grid.North - ((Math.Floor((grid.North - at) / height) + 0.5) * height));
        return new(new(2, system ?? Georeferencing.SystemOf(survey), grid), [x, y]);
    }

    /// <summary>Results with a row for each of the table's, put at their cells and in the raster's order.</summary>
    public Table Arrange(Table results) => results.WithOwned(results.ColumnNames[0], Centres[0]).WithOwned(results.ColumnNames[1], Centres[1])
        .Select([.. Enumerable.Range(0, results.RowCount).OrderByDescending(row => Centres[1][row]).ThenBy(row => Centres[0][row])]);
}
