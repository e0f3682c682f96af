using Geostat.IO.Writing;

namespace Geostat.IO.Mapping;

/// <summary>Writes the batches of a map. A table has a column for the levels of a group, and a raster or a block model a file for each.</summary>
internal sealed class MapOutput
{
    private readonly string path;
    private readonly MapJob job;
    private readonly TableCells? tableCells;
    private readonly MapLayout layout;

    /// <exception cref="GeostatException">The file cannot be written, or its format does not suit the targets.</exception>
    public MapOutput(string path, MapJob job, TableCells? found = null)
    {
        (this.path, this.job, layout) = (path, job, job.Places.Layout);
        if (MapWriter.IsRaster(path))
        {
            tableCells = job.Table is { } table ? found ?? TableCells.Find(table, job.Inputs.Survey) : null;
            layout = tableCells?.Layout ?? layout with { System = job.Places.OwnSystem ?? layout.System };
        }

        MapWriter.Check(path, layout);
    }

    /// <summary>A batch as a table file has it.</summary>
    public static Table Rows(MapBatch batch, MapInputs inputs) => inputs.WithLevel(batch.Results, batch.Level);

    /// <summary>Returns the paths of the files, which appear together or not at all.</summary>
    public IReadOnlyList<string> Write(IEnumerable<MapBatch> batches, CancellationToken cancellation)
    {
        if (!MapWriter.IsRaster(path) && MapWriter.FormatOf(path) is not (MapFormat.Gslib or MapFormat.VtkImage))
        {
            return MapWriter.Write(path, layout, batches.Select(batch => Rows(batch, job.Inputs)), cancellation);
        }

        if (job.Inputs.Levels.Length == 1)
        {
            return MapWriter.Write(path, layout, OnCells(batches), cancellation);
        }

        var (folder, files, taken) = (Path.GetDirectoryName(path) ?? "", new List<string>(), new HashSet<string>(StringComparer.OrdinalIgnoreCase));
        using var staged = new StagedFiles(folder == "" ? "." : folder);
        using var source = batches.GetEnumerator();
        var hasMore = source.MoveNext();
        IEnumerable<MapBatch> Of(string? level)
        {
            for (; hasMore && source.Current.Level == level; hasMore = source.MoveNext())
            {
                yield return source.Current;
            }
        }

        foreach (var level in job.Inputs.Levels)
        {
            var written = MapWriter.Write(staged.PathOf(StagedFiles.Suffixed(path, level!, taken)), layout, OnCells(Of(level)), cancellation);
            files.AddRange(written.Select(file => Path.Combine(folder, Path.GetFileName(file))));
        }

        staged.Publish();
        return files;
    }

    private IEnumerable<Table> OnCells(IEnumerable<MapBatch> batches) => tableCells is not null
        ? [tableCells.Arrange(Table.Concat([.. batches.Select(batch => batch.Results)]))]
        : batches.Select(batch => batch.OwnCentres is [var x, var y] && MapWriter.IsRaster(path)
            ? batch.Results.WithOwned(batch.Results.ColumnNames[0], x).WithOwned(batch.Results.ColumnNames[1], y)
            : batch.Results);
}
