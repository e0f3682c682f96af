namespace Geostat.IO.Writing;

/// <summary>Cells in the plane, counted from the north-west corner. They are square unless a height is given.</summary>
internal sealed record RasterGrid(int Columns, int Rows, double CellSize, double West, double North)
{
    public double CellHeight { get; init; } = CellSize;

    public double South => North - (Rows * CellHeight);
}
