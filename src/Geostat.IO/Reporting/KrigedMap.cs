using Geostat.Analyses;
using Geostat.IO.Writing;

namespace Geostat.IO.Reporting;

/// <summary>Kriges once for the table, the raster and the page. A grid is streamed, and only as much is kept as a page can show.</summary>
internal sealed class KrigedMap
{
    private readonly List<Table> kept = [];
    private readonly List<string> omissions = [];
    private long count;
    private long likely;
    private long doubtful;

    public KrigedMap(
        FittedModel fit,
        MapPlan plan,
        ReportOptions options,
        (string Table, string Raster) paths,
        IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        (Threshold, Form) = (options.Threshold ?? PlotData.Median(fit), fit.DescribePrediction(options.Prediction));
        var grid = plan.Targets is null ? options.Grid ?? MapArea.Around(fit.Survey, MapArea.CellSize(fit.Survey)) : null;
        var epsg = options.Epsg ?? (fit.Survey.IsLonLat ? 4326 : null);
        var step = grid is null ? 1 : (Math.Max(grid.Columns, grid.Rows) + MapFigure.MostCellsAlong - 1) / MapFigure.MostCellsAlong;
        var predictions = grid is null
            ? fit.PredictBatches(plan.Targets!, options.Prediction, progress, cancellation)
            : fit.PredictBatches(grid, options.Prediction, progress, cancellation);
        var batches = predictions.Select(batch => Record(batch.ToTable(options.Level, Threshold), grid, step));
        if (grid is { Coordinates.Count: 2 })
        {
            AtomicFile.Write(
                paths.Table,
                csv => MapFile.Write(paths.Raster, grid, AlsoTo(csv, batches, cancellation), epsg, 2, cancellation),
                cancellation);
            (Shown, HasRaster) = (Join(kept), true);
        }
        else
        {
            TableFile.Write(paths.Table, batches, cancellationToken: cancellation);
            Shown = Join(kept);
            HasRaster = fit.Survey.Coordinates.Count == 2 && TryWriteRaster(paths.Raster, Shown, fit.Survey, epsg, cancellation);
        }

        string?[] notes =
        [
            plan.Omission,
            HasRaster ? null : "There is no map.tif: a raster needs targets on a square grid in two coordinates.",
            step > 1 ? $"The maps in the report show one cell in {step} along each side; the files have them all." : null,
        ];
        omissions.AddRange(notes.OfType<string>());
        var subject = options.Prediction.Block is not null ? "the block mean of "
            : options.Prediction.Target == Target.Signal ? "" : "a measurement of ";
        Event = $"{subject}{Phrases.Measured(fit)} exceeds {Phrases.Number(Threshold, 6)}";
        Finding = $"It is more likely than not that {Event}{(options.Threshold is null ? " (the median of the data, as no threshold was given)" : "")} "
            + $"at {Phrases.Percent((double)likely / count)} of the {Phrases.Count(count)} places predicted. "
            + $"At {Phrases.Percent((double)doubtful / count)} of the places it is in doubt, with a probability between 0.1 and 0.9.";
    }

    public double Threshold { get; }

    /// <summary>Which data a prediction uses.</summary>
    public string Form { get; }

    /// <summary>What the probabilities are of, such as <c>zinc exceeds 500</c>.</summary>
    public string Event { get; }

    public string Finding { get; }

    /// <summary>The rows to draw.</summary>
    public Table Shown { get; }

    public bool HasRaster { get; }

    public IReadOnlyList<string> Omissions => omissions;

    private static IEnumerable<Table> AlsoTo(Stream csv, IEnumerable<Table> batches, CancellationToken cancellation)
    {
        foreach (var (index, batch) in batches.Index())
        {
            if (index == 0)
            {
                CsvWriter.WriteHeader(csv, batch);
            }

            CsvWriter.WriteRows(csv, batch, cancellation);
            yield return batch;
        }
    }

    private static Table Join(List<Table> parts) =>
        parts[0].ColumnNames.Aggregate(new Table(), (table, name) =>
            table.WithOwned(name, [.. parts.SelectMany(part => part.NumbersArray(name))]));

    /// <summary>Writes rows in any order as a raster, if they lie on a square grid.</summary>
    private static bool TryWriteRaster(string path, Table table, Survey survey, int? epsg, CancellationToken cancellation)
    {
        var axes = survey.With(table).Outline();
        if (MapFigure.LatticeOf(axes[0], axes[1]) is not { Sizes: [var columns, var rows], Spacings: [var size, var height] } lattice
            || Math.Abs(size - height) * rows > 0.05 * size)
        {
            return false;
        }

        var grid = new RasterGrid(columns, rows, size, lattice.Origin[0] - (size / 2), lattice.Origin[1] + ((rows - 0.5) * size));
        var x = Array.ConvertAll(axes[0], at => grid.West + ((Math.Floor((at - grid.West) / size) + 0.5) * size));
        var y = Array.ConvertAll(axes[1], at => grid.North - ((Math.Floor((grid.North - at) / size) + 0.5) * size));
        int[] order = [.. Enumerable.Range(0, x.Length).OrderByDescending(i => y[i]).ThenBy(i => x[i])];
        var centred = table.WithOwned(table.ColumnNames[0], x).WithOwned(table.ColumnNames[1], y);
        MapWriter.Write(path, grid, [centred.Select(order)], epsg, 2, cancellation);
        return true;
    }

    private Table Record(Table batch, Grid? grid, int step)
    {
        var probabilities = batch.NumbersArray("probability_above");
        count += batch.RowCount;
        likely += probabilities.Count(p => p > 0.5);
        doubtful += probabilities.Count(p => p is > 0.1 and < 0.9);
        if (step == 1)
        {
            kept.Add(batch);
            return batch;
        }

        // The first cell is always kept, and sets which rows and columns are.
        double[][] axes = [.. grid!.Coordinates.Select(batch.NumbersArray)];
        var first = kept.Find(part => part.RowCount > 0) ?? batch;
        double[] origin = [.. grid.Coordinates.Select(name => first.NumbersArray(name).FirstOrDefault())];
        bool IsShown(int row) =>
            Enumerable.Range(0, axes.Length).All(k => (long)Math.Round((axes[k][row] - origin[k]) / grid.CellSize) % step == 0);
        kept.Add(batch.Select([.. Enumerable.Range(0, batch.RowCount).Where(IsShown)]));
        return batch;
    }
}
