using Geostat.Tables;

namespace Geostat.IO.Mapping;

/// <summary>Results for consecutive targets of one level.</summary>
/// <param name="Results">The coordinates in the survey's system, the time if the model has any, and then the values.</param>
/// <param name="Level">The group and the time, where every target is predicted for each.</param>
/// <param name="OwnCentres">The cells' centres in their raster's system, if that is another.</param>
/// <param name="Targets">Those that have results, with their covariates.</param>
internal sealed record MapBatch(Table Results, MapLevel Level, double[][]? OwnCentres, Table Targets);

/// <summary>Takes the targets of a map through their covariates and the model, a batch at a time.</summary>
internal sealed class MapJob
{
    private readonly MapInputs inputs;
    private readonly bool mayBeEmpty;
    private readonly PolygonMask? mask;
    private readonly Table? aligned;
    private TargetScreen screen;

    private bool areMeasurements;

    /// <summary>The least and the greatest of each coordinate, over the cells that were predicted.</summary>
    private (double Least, double Greatest)[] extent = [];

    /// <param name="inputs">The survey, the rasters and the levels.</param>
    /// <param name="targets">Where to predict.</param>
    /// <param name="usualCell">The side of a cell when the targets name neither cells nor a table.</param>
    public MapJob(MapInputs inputs, MapTargets targets, double? usualCell = null)
    {
        (this.inputs, mayBeEmpty, screen) = (inputs, targets.Tile.Strips > 1, inputs.Screen());
        var survey = inputs.Survey;
        if (targets.At?.Where(inputs.Conditions) is { } chosen)
        {
            var table = inputs.Timed(chosen);
            var (first, count) = Places.Strip(table.RowCount, targets.Tile);
            Table = table.Slice(first, count);
            aligned = Georeferencing.Align(Table, survey).WithWarnings(inputs.Rasters.Replaced(Table));
            Places = Places.Of(aligned, survey);
            return;
        }

        inputs.RefuseLacking("a grid of cells does not have", "predict at a table that has those columns (MapTargets.At)");
        mask = inputs.Conditions is [] ? targets.Mask?.InSystemOf(survey)
            : PolygonMask.Of(targets.Mask?.Source.Where(inputs.Conditions) ?? throw new GeostatException(
                $"The condition {Names.Quote(inputs.Conditions[0])} (MapTargets.Where) has nothing to test. On cells it can choose a group, or polygons of the mask.")).InSystemOf(survey);
        var plan = new CellPlan(survey, targets, mask);
        Places = targets.Grid is { } grid ? Places.Of(grid, survey)
            : targets.Cell is { } sides ? plan.Cells(sides)
            : inputs.Rasters.First is { } raster ? plan.CellsOf(raster)
            : plan.Cells([usualCell ?? throw new GeostatException(
                "There are no targets. Give a table (MapTargets.At), a cell size (MapTargets.Cell), a raster (MapTargets.Rasters) or polygons (MapTargets.Areas).")]);
    }

    public MapInputs Inputs => inputs;

    public Places Places { get; }

    /// <summary>The table of targets in its own coordinates, or null for cells.</summary>
    public Table? Table { get; }

    /// <summary>The fit with the values that the targets give of other responses. Every strip of a map takes those of all strips.</summary>
    public static FittedModel WithGiven(FittedModel fit, MapInputs inputs, MapTargets targets, CancellationToken cancellation) =>
        targets.Given is [] ? fit
        : targets.Given.FirstOrDefault(name => fit.ForResponse(name).Response == fit.Response) is { } itself
            ? throw new GeostatException($"{Names.Quote(itself)} is the response that is predicted, so it cannot be given at the targets (MapTargets.Given). Name another.")
        : targets.Areas is not null || inputs.Levels.Length > 1
            ? throw new GeostatException("A given response (MapTargets.Given) has one value at each target, so it needs points or cells, each with one time and one group.")
        : fit.WithObservations(Geostat.Table.Concat([.. new MapJob(inputs, targets with { Tile = (1, 1) }).Targets(1 << 16)]), targets.Given, cancellation);

    /// <summary>What the last pass through the targets found.</summary>
    public IEnumerable<string> Warnings(FittedModel fit) =>
        [.. inputs.Warnings, .. Places.Warnings, .. mask?.Warnings ?? [], .. screen.Gaps, .. screen.Doubts, .. Remoteness(fit)];

    public MapResult Result(FittedModel fit, IReadOnlyList<string> files) =>
        new(files, screen.Count, screen.Missing, Warnings(fit).Union(inputs.Effort).Concat(areMeasurements ? inputs.SingleTrials : []), null);

    /// <summary>The targets that can be predicted, with their covariates.</summary>
    public IEnumerable<Table> Targets(int size) => Pass(size).Select(part => part.Usable);

    public IEnumerable<MapBatch> Krige(
        FittedModel fit, PredictionOptions? options, Func<PredictionSet, Table> columns, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        areMeasurements = options?.Target == Target.Measurement;
        var waiting = new Queue<Part>();
        IEnumerable<Table> Batches(int size)
        {
            foreach (var part in Pass(size))
            {
                waiting.Enqueue(part);
                yield return part.Usable;
            }
        }

        return fit.PredictEach(Batches, Places.Count * inputs.Levels.Length, Places.AreCells, options, progress, cancellation)
            .Select(predictions => Finish(waiting.Dequeue(), columns(predictions)));
    }

    /// <summary>All targets are drawn together, as they are correlated.</summary>
    public (SimulationSet Drawn, IEnumerable<MapBatch> Batches) Simulate(
        FittedModel fit, SimulationOptions options, bool backTransform, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        FittedModel.CheckSimulationSize(Places.Count * inputs.Levels.Length);
        var parts = Pass(1 << 16).ToList();
        var drawn = fit.SimulateAt(Geostat.Table.Concat(parts.ConvertAll(part => part.Usable)), Places.Grid, options, progress, cancellation);
        var (values, done) = (drawn.ToTable(backTransform), 0);
        return (drawn, parts.Select(part => Finish(part, values.Slice((done += part.Usable.RowCount) - part.Usable.RowCount, part.Usable.RowCount))));
    }

    private IEnumerable<Part> Pass(int size)
    {
        screen = inputs.Screen();
        foreach (var level in inputs.Levels)
        {
            foreach (var places in Places.Batches(size))
            {
                var all = inputs.WithLevel(inputs.Rasters.AddTo(places), level);
                var rows = screen.Usable(all);
                var usable = rows is null ? all : all.Select(rows);
                Extend(usable);
                yield return new(all, rows, usable, level);
            }
        }

        if (screen.Count == 0 && !mayBeEmpty)
        {
            throw new GeostatException(
                screen.Missing > 0 ? $"No target can be predicted: {screen.Causes}. {inputs.Rasters.Extents ?? "Fill in the table."}"
                : Places.AreCells ? "There are no cells to map: none has its centre inside the mask or the bounds. Check that they are in the data's coordinates, or use smaller cells."
                : "The table of targets has no rows. Give a row for each place to predict.");
        }
    }

    private void Extend(Table cells)
    {
        if (Places.AreCells && cells.RowCount > 0)
        {
            extent = [.. inputs.Survey.Coordinates.Select(cells.NumbersArray).Select((axis, k) =>
                extent is [] ? (axis.Min(), axis.Max()) : (Math.Min(extent[k].Least, axis.Min()), Math.Max(extent[k].Greatest, axis.Max())))];
        }
    }

    /// <summary>Whether the targets lie far from the data. Cells are judged by the box around them, and a block model by its centre.</summary>
    private IReadOnlyList<string> Remoteness(FittedModel fit) => extent switch
    {
        [] => aligned is null ? [] : fit.Remoteness(aligned),
        [var (west, east), var (south, north)] when west < east || south < north =>
            fit.TargetWarnings(Grid.Within(fit.Survey, Math.Max(east - west, north - south) / 1000, west, south, east, north)),
        [_] => fit.TargetWarnings(Places.Grid!),
        _ => fit.Remoteness(Columns.Of(fit.Survey.Coordinates, extent.Select(ends => new[] { (ends.Least + ends.Greatest) / 2 }))),
    };

    /// <summary>A cell with no values is left out. A table keeps each of its rows.</summary>
    private MapBatch Finish(Part part, Table results)
    {
        if (!Places.AreCells && part.Rows is { } rows)
        {
            var axes = inputs.Survey.CoordinatesIn(part.All);
            var places = Columns.Of(results.ColumnNames, axes.Select(part.All.NumbersArray));
            places = inputs.Binding.Time is { } time ? time.Beside(places, part.All) : places;
            results = results.Columns.Skip(places.Columns.Count)
                .Aggregate(places, (table, column) => table.WithColumn(Columns.Spread(column, rows, part.All.RowCount)));
        }

        return new(results, part.Level, Places.OwnSystem is null ? null : Array.ConvertAll(Places.OwnCentres, part.Usable.NumbersArray), part.Usable);
    }

    private sealed record Part(Table All, int[]? Rows, Table Usable, MapLevel Level);
}
