using Geostat.IO.Writing;

namespace Geostat.IO;

/// <summary>Writes a map in the format that its extension names: .csv, .geojson, .tif, .tiff or .asc.</summary>
public static class MapFile
{
    /// <summary>Checks the extension, the EPSG code and the folder before a long computation. Leaves nothing behind.</summary>
    /// <exception cref="GeostatException"><see cref="Write"/> would refuse these arguments.</exception>
    public static void EnsureWritable(string path, Grid? grid, int? epsg = null) => MapWriter.Check(path, Plane(grid, epsg), epsg);

    /// <summary>Streams the batches into the file, which appears whole or not at all.</summary>
    /// <param name="path">The file. With .asc it takes the first band, and each other band goes to NAME_BAND.asc beside it.</param>
    /// <param name="grid">The grid that a raster needs; null for scattered points.</param>
    /// <param name="batches">
    /// Tables with the same columns, coordinates first. For a raster the rows are cell centres in the grid's order,
    /// skipped cells become no-data, and each further numeric column is a band.
    /// </param>
    /// <param name="epsg">The code that labels a GeoTIFF or GeoJSON; the other formats have no place for it. Nothing is reprojected.</param>
    /// <param name="coordinateCount">How many leading columns make up a GeoJSON position.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file untouched.</param>
    /// <returns>The paths of the maps written.</returns>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static IReadOnlyList<string> Write(
        string path,
        Grid? grid,
        IEnumerable<Table> batches,
        int? epsg = null,
        int coordinateCount = 2,
        CancellationToken cancellationToken = default) =>
        MapWriter.Write(path, Plane(grid, epsg), batches, epsg, grid?.Coordinates.Count ?? coordinateCount, cancellationToken);

    private static RasterGrid? Plane(Grid? grid, int? epsg) => grid switch
    {
        { IsLonLat: true } when epsg is { } code && !Epsg.IsGeographic(code) => throw new GeostatException(
            $"The map is in degrees, and EPSG:{code} is not a geographic system. Nothing is reprojected: give a code such as EPSG:4326."),
        { Coordinates.Count: 2 } => new(grid.Columns, grid.Rows, grid.CellSize, grid.West, grid.North),
        _ => null,
    };
}
