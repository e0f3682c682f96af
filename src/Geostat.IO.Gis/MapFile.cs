using Geostat.IO.Mapping;
using Geostat.IO.Writing;

namespace Geostat.IO;

/// <summary>Writes a map in the format that its extension names: .csv, .parquet, .geojson, .gpkg, .gslib, .tif, .tiff, .nc, .asc or .vti.</summary>
/// <example><code>MapFile.Predict("zinc.tif", fit, new() { Rasters = [new("height", "dem.tif")] });</code></example>
public static class MapFile
{
    /// <summary>Kriges into a file a batch at a time, so that memory does not grow with the map. The file appears whole or not at all.</summary>
    /// <param name="path">The file. A raster or a block model has one for each time and each level of a group, with that after its name.</param>
    /// <param name="fit">The model.</param>
    /// <param name="targets">Where to predict. A target that lacks a covariate gets no data.</param>
    /// <param name="options">How to krige.</param>
    /// <param name="columns">Makes the columns of a batch; by default <see cref="PredictionSet.ToTable"/> with its own defaults.</param>
    /// <param name="progress">Hears how far the work has come.</param>
    /// <param name="cancellationToken">Stops the work, and leaves any earlier file untouched.</param>
    /// <exception cref="GeostatException">The targets are unfit, or the file cannot be written.</exception>
    public static MapResult Predict(
        string path,
        FittedModel fit,
        MapTargets targets,
        PredictionOptions? options = null,
        Func<PredictionSet, Table>? columns = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var files = Protect(fit, targets);
        using var inputs = new MapInputs(fit.Model, fit.Binding, targets);
        columns ??= predictions => predictions.ToTable();
        fit = MapJob.WithGiven(fit, inputs, targets, cancellationToken);
        if (targets.Areas is not null)
        {
            AreaResults.Check(path);
            return new AreaJob(inputs, targets).Krige(fit, options, columns, progress, cancellationToken).Write(path, cancellationToken);
        }

        var job = new MapJob(inputs, targets);
        return job.Result(fit, new MapOutput(path, job).Write(job.Krige(fit, options, columns, progress, cancellationToken), cancellationToken));
    }

    /// <summary>Simulates into a file, at the same targets and in the same formats as <see cref="Predict"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="fit">The model.</param>
    /// <param name="targets">Where to simulate.</param>
    /// <param name="options">How to simulate.</param>
    /// <param name="backTransform">Whether the values are in the data's own units.</param>
    /// <param name="progress">Hears how far the work has come.</param>
    /// <param name="cancellationToken">Stops the work, and leaves any earlier file untouched.</param>
    /// <exception cref="GeostatException">The targets are unfit, or the file cannot be written.</exception>
    public static MapResult Simulate(
        string path,
        FittedModel fit,
        MapTargets targets,
        SimulationOptions? options = null,
        bool backTransform = false,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var files = Protect(fit, targets);
        using var inputs = new MapInputs(fit.Model, fit.Binding, targets);
        fit = MapJob.WithGiven(fit, inputs, targets, cancellationToken);
        if (targets.Areas is not null)
        {
            AreaResults.Check(path);
            return new AreaJob(inputs, targets).Simulate(fit, options ?? new(), backTransform, progress, cancellationToken).Write(path, cancellationToken);
        }

        var job = new MapJob(inputs, targets);
        var output = new MapOutput(path, job);
        var (drawn, batches) = job.Simulate(fit, options ?? new(), backTransform, progress, cancellationToken);
        var (written, comparison) = (job.Result(fit, output.Write(batches, cancellationToken)), fit.CompareWithData(drawn));
        return new(written.Files, written.Count, written.Missing, [.. written.Warnings, .. drawn.Warnings, .. fit.RealismWarnings(comparison)], drawn.Method) { Comparison = comparison };
    }

    /// <summary>Checks the extension, the EPSG code and the folder before a long computation. Leaves nothing behind.</summary>
    /// <exception cref="GeostatException"><see cref="Write"/> would refuse these arguments.</exception>
    public static void EnsureWritable(string path, Grid? grid, int? epsg = null) => MapWriter.Check(path, Layout(grid, epsg, 2));

    /// <summary>Streams the batches into the file, which appears whole or not at all.</summary>
    /// <param name="path">The file. With .asc it takes the first band, and each other band goes to NAME_BAND.asc beside it.</param>
    /// <param name="grid">The grid that a raster needs; null for scattered points.</param>
    /// <param name="batches">
    /// Tables with the same columns, coordinates first. For a raster the rows are cell centres in the grid's order,
    /// skipped cells become no-data, and each further numeric column is a band.
    /// </param>
    /// <param name="epsg">The code that labels a GIS file; by default the system that the grid's survey names. Nothing is reprojected.</param>
    /// <param name="coordinateCount">How many leading columns make up a point.</param>
    /// <param name="cancellationToken">Stops the writing, and leaves any earlier file untouched.</param>
    /// <returns>The paths of the maps written.</returns>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static IReadOnlyList<string> Write(
        string path,
        Grid? grid,
        IEnumerable<Table> batches,
        int? epsg = null,
        int coordinateCount = 2,
        CancellationToken cancellationToken = default)
    {
        using var files = InputFiles.Protect(grid?.Survey.Table.Origin.Path);
        return MapWriter.Write(path, Layout(grid, epsg, coordinateCount), batches, cancellationToken);
    }

    internal static RasterGrid? CellsOf(Grid grid) => grid.Coordinates.Count == 2 ? new(grid.Columns, grid.Rows, grid.CellSize, grid.West, grid.North) : null;

    internal static InputFiles Protect(FittedModel fit, MapTargets targets)
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(targets);
        return targets.Protect(fit.Survey);
    }

    private static MapLayout Layout(Grid? grid, int? epsg, int coordinateCount)
    {
        var stated = Georeferencing.FromEpsg(epsg);
        return grid is null
            ? new(coordinateCount, stated)
            : new(grid.Coordinates.Count, Georeferencing.Label(grid.Survey, stated) is { CoordinateSystem: not null } named ? Georeferencing.SystemOf(named) : null, CellsOf(grid));
    }
}
