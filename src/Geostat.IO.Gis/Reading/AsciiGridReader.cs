using System.Text;
using Geostat.IO.Rasters;
using Geostat.IO.Vectors;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>An ESRI ASCII grid as rows of x, y and value: one for the centre of each cell that has data, numbered by its row in the grid.</summary>
internal static class AsciiGridReader
{
    public static Table Read(string text, string path, TableBuilder builder)
    {
        var band = new AsciiGridBand(new MemoryStream(Encoding.UTF8.GetBytes(text)), path, builder.Options.NoData, needsSystem: false);
        using var raster = new RasterFile(path, band);
        var (grid, (west, south)) = (band.Geometry, band.Header.Centre);
        double[] across = [.. Enumerable.Range(0, grid.Columns).Select(column => west + (column * grid.CellWidth))];
        var (x, y, values, rows, cells) = (new List<double>(), new List<double>(), new List<double>(), new List<int>(), new double[grid.Columns]);
        for (var row = 0; row < grid.Rows; row++)
        {
            var north = south + ((grid.Rows - 1 - row) * grid.CellHeight);
            raster.Sample(across, [.. Enumerable.Repeat(north, grid.Columns)], cells);
            foreach (var column in Enumerable.Range(0, grid.Columns).Where(column => !double.IsNaN(cells[column])))
            {
                x.Add(across[column]);
                y.Add(north);
                values.Add(cells[column]);
                rows.Add(row + 1);
            }
        }

        var table = values.Count > 0
            ? new Table([new("x", [.. x], null), new("y", [.. y], null), new("value", [.. values], null)], values.Count, [.. rows], builder.Source)
            : throw new BadFileException("every cell of the grid is no-data. Give a grid with values.");
        var (place, warnings) = DeclaredSystem.Of(band.SystemText, false, CoordinateColumns.CouldBeDegrees(table, "x", "y"), table.Source);
        return band.SystemText is null ? table : table.With(place with { X = "x", Y = "y" }).WithWarnings(warnings);
    }
}
