using Geostat.IO.Writing;

namespace Geostat.IO.Mapping;

/// <summary>Writes the batches of a map. A table has a column for the times and one for the levels of a group, and a raster or a block model a file for each.</summary>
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
            layout = layout with { Classes = job.Inputs.Binding.Classes };
        }

        if (MapWriter.IsRaster(path) && tableCells is null && job is { Table: not null, Inputs: { Binding.Time: not null, Times: [] } })
        {
            throw new GeostatException(GeostatErrorKind.File,
                $"Cannot write {path}: a raster needs each cell of a regular grid once. Give the places without their times and list those (MapTargets.Times), or write .csv.");
        }

        MapWriter.Check(path, layout);
    }

    /// <summary>A batch as a table file has it.</summary>
    public static Table Rows(MapBatch batch, MapInputs inputs) => inputs.WithGroup(batch.Results, batch.Level.Group);

    /// <summary>The name of a raster or a block model, or one after it for each of several levels.</summary>
    public static string[] FileNames(string name, MapInputs inputs)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        return inputs.Levels.Length == 1 ? [name] : Array.ConvertAll(inputs.Levels, level => StagedFiles.Suffixed(name, level.Suffix, taken));
    }

    /// <summary>Returns the paths of the files, which appear together or not at all.</summary>
    public IReadOnlyList<string> Write(IEnumerable<MapBatch> batches, CancellationToken cancellation)
    {
        if (!MapWriter.IsRaster(path) && MapWriter.FormatOf(path) is not (MapFormat.Gslib or MapFormat.VtkImage))
        {
            return MapWriter.Write(path, layout, batches.Select(batch => Rows(batch, job.Inputs)), cancellation);
        }

        var isCube = MapWriter.FormatOf(path) == MapFormat.NetCdf;
        if (job.Inputs.Levels.Length == 1 && !isCube)
        {
            return MapWriter.Write(path, layout, OnCells(batches), cancellation);
        }

        using var source = batches.GetEnumerator();
        var hasMore = source.MoveNext();
        IEnumerable<MapBatch> Of(MapLevel level)
        {
            for (; hasMore && source.Current.Level == level; hasMore = source.MoveNext())
            {
                yield return source.Current;
            }
        }

        if (isCube)
        {
            var time = job.Inputs.Times is [] ? null : job.Inputs.Binding.Time;
            var times = time is null ? null : new NetCdfTimes(time.Numbers(job.Inputs.TimesOf(job.Inputs.Levels.Take(job.Inputs.Times.Count))), time.AreDates ? "days since 1970-01-01" : null);
            var rasters = job.Inputs.Levels.Select(level => new Raster(layout.Cells!, new(OnCells(Of(level)), cancellation)));
            AtomicFile.Write(path, stream => NetCdfWriter.Write(stream, rasters, job.Inputs.Groups, times, layout.System), cancellation);
            return [path];
        }

        var (folder, files) = (Path.GetDirectoryName(path) ?? "", new List<string>());
        using var staged = new StagedFiles(folder == "" ? "." : folder);
        var paths = Array.ConvertAll(FileNames(Path.GetFileName(path), job.Inputs), staged.PathOf);
        foreach (var (level, own) in job.Inputs.Levels.Zip(paths))
        {
            var written = MapWriter.Write(own, layout, OnCells(Of(level)), cancellation);
            files.AddRange(written.Select(file => Path.Combine(folder, Path.GetFileName(file))));
        }

        staged.Publish();
        return files;
    }

    private IEnumerable<Table> OnCells(IEnumerable<MapBatch> batches) => tableCells is not null
        ? [tableCells.Arrange(Table.Concat([.. batches.Select(Bands)]))]
        : batches.Select(batch => batch.OwnCentres is [var x, var y] && MapWriter.IsRaster(path)
            ? Bands(batch).WithOwned(batch.Results.ColumnNames[0], x).WithOwned(batch.Results.ColumnNames[1], y)
            : Bands(batch));

    /// <summary>The results without a time that the name of their file gives, or that a raster has no place for.</summary>
    private Table Bands(MapBatch batch) => job.Inputs.Binding.Classes is { } classes ? ClassRaster.Coded(Timeless(batch), classes) : Timeless(batch);

    private Table Timeless(MapBatch batch) => job.Inputs.Binding.Time is { } time && (batch.Level.Time is not null || MapWriter.IsRaster(path))
        ? batch.Results.WithColumns(batch.Results.Columns.Where(column => column.Name != time.Name))
        : batch.Results;
}
