using Geostat.Tables;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>The columns that targets need besides their coordinates, such as a covariate or a time. A <see cref="Grid"/> can be predicted only if there are none.</summary>
    public IReadOnlyList<string> TargetColumns => [.. Binding.TargetColumns];

    /// <summary>Kriges at the rows of a table that has the survey's coordinate columns and the <see cref="TargetColumns"/>.</summary>
    /// <exception cref="GeostatException">A column or a value is missing, or a level of a factor is new.</exception>
    public PredictionSet Predict(Table targets, PredictionOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return Krige(TargetBinding.Targets(targets), targets, Kriging(options, progress, cancellationToken), KeptColumns(targets));
    }

    /// <summary>Kriges at the cells of a grid.</summary>
    public PredictionSet Predict(Grid grid, PredictionOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Krige(CellsOf(Suitable(grid).ToTable()), new(), Kriging(options, progress, cancellationToken));

    /// <summary>Kriges a grid in batches as they are asked for, so that memory does not grow with the map.</summary>
    public IEnumerable<PredictionSet> PredictBatches(Grid grid, PredictionOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Stream(Suitable(grid).Batches, CellsOf, grid.Cells.Count, Kriging(options, progress, cancellationToken));

    /// <summary>Kriges the rows of a table in batches as they are asked for.</summary>
    public IEnumerable<PredictionSet> PredictBatches(Table targets, PredictionOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);
        return Stream(Binding.Timed(targets).Slices, TargetBinding.Targets, targets.RowCount, Kriging(options, progress, cancellationToken), KeptColumns);
    }

    /// <summary>
    /// Predicts the weighted mean of the signal over each of some areas, such as polygons. An area is a table of up to 4,096 points with
    /// the <see cref="TargetColumns"/>, and a weight for each. The predictions stand at their first points.
    /// </summary>
    internal PredictionSet PredictMeans(
        IEnumerable<(Table Points, double[] Weights)> areas,
        PredictionOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var all = areas.ToList();
        if (single is null)
        {
            return MeansOfParts(all, Kriging(options, progress, cancellationToken));
        }

        var means = Core.Kriging.predictAreas(
            Kriging(options, progress, cancellationToken), all.Select(area => Tuple.Create(Binding.Targets(area.Points), area.Weights)), Fit).OrThrow();
        var times = Binding.Time is { } time ? Table.Concat([.. all.Select(area => time.Read(area.Points).Only([time.Name]).Slice(0, 1))]) : new();
        return new(means, Binding.Locations(means.Sites, times));
    }

    /// <summary>What a user should know before relying on predictions: that they take few data's estimates as certain, or that a median stands for a mean.</summary>
    public IReadOnlyList<string> PredictionWarnings() => single is null ? [.. parts.Where(_ => Binding.Classes is null).SelectMany(part => part.PredictionWarnings()).Distinct()] : [.. Fit.Notices.Select(Core.DiagnosticModule.word).Select(Interop.WithOurNames)];

    /// <summary>Says in a few words which data a prediction with these options uses.</summary>
    public string DescribePrediction(PredictionOptions? options = null)
    {
        var kriging = Kriging(options, null, default);
        return (Core.Kriging.neighbourhood(kriging, Lead), Core.Kriging.conditionsOnSurface(kriging, Lead).OrThrow()) switch
        {
            (Core.Neighbourhood.Nearest nearest, true) => $"each from the fitted surface at its {nearest.count} nearest sites",
            (Core.Neighbourhood.Nearest nearest, false) => $"each from its {nearest.count} nearest data",
            (Core.Neighbourhood.Joint joint, true) => $"jointly from the fitted surface, with {joint.count} neighbours",
            (Core.Neighbourhood.Joint joint, false) => $"jointly, with {joint.count} neighbours",
            _ => "from all data",
        };
    }

    internal Core.KrigingOptions Kriging(PredictionOptions? options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        (options ?? new()).ToCore(Execution(progress, cancellation));

    internal Grid Suitable(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return TargetColumns is { Count: > 0 } needed
            ? throw new GeostatException(
                $"The model needs {Names.List(needed.Select(Names.Quote), needed.Count, 10)} at every target, which a grid of cells does not have. "
                + "Predict at a table that has those columns (FittedModel.Predict).")
            : grid;
    }

    /// <summary>Predictions with their times, which come from a table of their targets if the model has any.</summary>
    private PredictionSet Located(Core.Predictions predictions, Table targets, Column[]? others = null) => new(predictions, Binding.Locations(predictions.Sites, targets), others, NoveltyAt(predictions.Sites));

    /// <summary>The columns of some targets besides their coordinates and times, less any whose file does not give their true entries.</summary>
    private Column[] KeptColumns(Table targets) =>
        [.. targets.Without([.. Survey.CoordinatesIn(targets), .. Binding.Time is { } time ? [time.Name] : Array.Empty<string>()]).Columns.Where(column => column.Fault is null)];

    private PredictionSet Krige(Core.Sites sites, Table targets, Core.KrigingOptions options, Column[]? others = null) =>
        single is null
            ? PrepareParts(options)(Binding.WithPlaces(sites, !options.Target.IsSignal), Binding.Locations(sites, targets), others)
            : Located(Core.Kriging.predictWith(options, Binding.WithPlaces(sites, !options.Target.IsSignal), Fit).OrThrow(), targets, others);

    private Core.Sites SitesOf(Table targets, bool areMeasurements) => Binding.WithPlaces(TargetBinding.Targets(targets), areMeasurements);

    private Core.Sites CellsOf(Table cells)
    {
        try
        {
            return TargetBinding.Targets(cells);
        }
        catch (GeostatException refusal)
        {
            throw new GeostatException($"The trend of '{Formula}' cannot be computed at every cell of the grid. Give bounds within which it can (Grid.Within).", refusal);
        }
    }
}
