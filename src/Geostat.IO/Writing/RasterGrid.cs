namespace Geostat.IO.Writing;

/// <summary>Square cells, counted from the north-west corner.</summary>
internal sealed record RasterGrid(int Columns, int Rows, double CellSize, double West, double North);
