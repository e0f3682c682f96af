namespace Geostat.IO;

/// <summary>Where a raster's cells lie. West and north are outer edges, and row 0 is the northernmost.</summary>
internal sealed record RasterGeometry(int Columns, int Rows, double West, double North, double CellWidth, double CellHeight)
{
    /// <summary>A point this share of a cell short of an edge is on it: decimal fractions are not exact in binary.</summary>
    private const double Rounding = 1e-8;

    public double East => West + (Columns * CellWidth);

    public double South => North - (Rows * CellHeight);

    public double CentreX(int column) => West + ((column + 0.5) * CellWidth);

    public double CentreY(int row) => North - ((row + 0.5) * CellHeight);

    /// <summary>Finds the cell that holds a point. A point on an edge belongs to the cell to the east or south, as in GDAL.</summary>
    public bool TryLocate(double x, double y, out int column, out int row)
    {
        var (across, down) = (((x - West) / CellWidth) + Rounding, ((North - y) / CellHeight) + Rounding);
        (column, row) = (double.ConvertToIntegerNative<int>(across), double.ConvertToIntegerNative<int>(down));
        return across >= 0 && across < Columns && down >= 0 && down < Rows;
    }
}
