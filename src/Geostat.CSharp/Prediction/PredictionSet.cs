using Geostat.Analyses;

namespace Geostat;

/// <summary>Predictions with their standard errors, on the formula's scale, in the order of the targets. Immutable.</summary>
public sealed class PredictionSet
{
    internal const string NoveltyName = "novelty";

    private static readonly string[] ResultNames =
    [
        "prediction", "standard_error", "lower", "upper", "back_median", "back_mean", "back_lower", "back_upper", "probability_above",
        "area_mean", "area_standard_error", "area_lower", "area_upper", "area_probability_above",
        "measurement_lower", "measurement_upper", "measurement_probability_above", "observation_mean", "observation_lower", "observation_upper", NoveltyName,
    ];

    private readonly Core.Predictions? numbers;

    /// <summary>The targets' columns besides the <see cref="Locations"/>.</summary>
    private readonly Tables.Column[] others;

    private readonly Lazy<double[]>? novelty;

    internal PredictionSet(Core.Predictions? predictions, Table locations, Tables.Column[]? others = null, Lazy<double[]>? novelty = null) =>
        (numbers, Locations, this.others, this.novelty) = (predictions, locations, others ?? [], novelty);

    /// <summary>The number of targets.</summary>
    public int Count => numbers?.Mean.Length ?? Locations.RowCount;

    /// <summary>For a model of classes, their probabilities. It has no means, standard errors or intervals.</summary>
    public ClassProbabilities? Classes { get; internal init; }

    /// <summary>For a delta model at points, the probability that there is any.</summary>
    public IReadOnlyList<double>? Presence => Array.Find(Extras, column => column.Name == ModelParts.Presence)?.Numbers!.AsReadOnly();

    /// <summary>For a delta model at points, the mean amount where there is any. Its product with <see cref="Presence"/> is <see cref="BackMean"/>.</summary>
    public IReadOnlyList<double>? Amount => Array.Find(Extras, column => column.Name == ModelParts.Amount)?.Numbers!.AsReadOnly();

    /// <summary>The columns that a delta model adds.</summary>
    internal Tables.Column[] Extras { get; init; } = [];

    /// <summary>What gives a delta model's new observations, and whether they were asked for.</summary>
    internal (Func<Core.Predictions> Make, bool AreShown)? Outcomes { get; init; }

    private Core.Predictions Numbers => numbers ?? throw new GeostatException("Classes have no mean, standard error or interval. Read their probabilities (PredictionSet.Classes).");

    /// <summary>The coordinates of the targets and, if the model has any, their times as they were given.</summary>
    public Table Locations { get; }

    /// <summary>The predictions.</summary>
    public IReadOnlyList<double> Mean => Array.AsReadOnly(Numbers.Mean);

    /// <summary>Their standard errors.</summary>
    public IReadOnlyList<double> StandardError => Array.AsReadOnly(Numbers.StandardError);

    /// <summary>
    /// For a model that has an <see cref="FittedModel.Importance"/>, how unlike any in the data each target's covariates are. Above 1, its prediction is an
    /// extrapolation. Polygons have none.
    /// </summary>
    public IReadOnlyList<double>? Novelty => novelty?.Value.AsReadOnly();

    /// <summary>Whether the scale is a logarithm, a square root or a link, so that back-transforms differ from the predictions.</summary>
    public bool IsTransformed => !Core.PredictionsModule.predictive(Numbers).Units.IsPlain;

    /// <summary>For predictions of the signal at points, those of a new measurement there. It takes no more kriging.</summary>
    public PredictionSet? Measurements => field ??= Core.PredictionsModule.ofMeasurements(Numbers) is { } found ? new(found.Value, Locations, others, novelty) : null;

    /// <summary>
    /// For predictions at points under a <see cref="SpatialModel.Family"/>, those of a new count or amount there, with the target's own offset and trials.
    /// </summary>
    public PredictionSet? Observations => field ??= (Outcomes?.Make() ?? Core.PredictionsModule.ofObservations(Numbers)?.Value) is { } found ? new(found, Locations, others, novelty) : null;

    /// <summary>
    /// For blocks and polygons under a transform, the predictions of their arithmetic means in the data's own units.
    /// Under a logarithm those are higher than the back-transform of the mean logarithm.
    /// </summary>
    public PredictionSet? AreaMeans => field ??= Core.PredictionsModule.ofAreaMeans(Numbers) is { } found ? new(found.Value, Locations, others, novelty) : null;

    /// <summary>The ends of the central intervals.</summary>
    public (double[] Lower, double[] Upper) Interval(double level = 0.95) => Core.PredictionsModule.interval(level, Numbers).OrThrow().ToValueTuple();

    /// <summary>The medians in the data's own units. Like all that follow, those of blocks and polygons are of their arithmetic means.</summary>
    public double[] BackMedian() => Core.PredictionsModule.backMedian(Numbers);

    /// <summary>The means of what would be measured, in the data's own units. Under a logarithm they lie above the medians, and the nugget raises them.</summary>
    public double[] BackMean() => Core.PredictionsModule.backMean(Numbers);

    /// <summary>The ends of the central intervals in the data's own units.</summary>
    public (double[] Lower, double[] Upper) BackInterval(double level = 0.95) =>
        Core.PredictionsModule.backInterval(level, Numbers).OrThrow().ToValueTuple();

    /// <summary>The probabilities of exceeding a threshold that is in the data's own units.</summary>
    /// <exception cref="GeostatException">The threshold is not finite or, for predicted probabilities, not between 0 and 1.</exception>
    public double[] ProbabilityAbove(double threshold)
    {
        TargetCheck.Threshold(threshold, Core.PredictionsModule.predictive(Numbers).Units.IsLogit);
        return Core.PredictionsModule.probabilityAbove(threshold, Numbers).OrThrow();
    }

    /// <summary>
    /// The <see cref="Locations"/>, <c>prediction</c>, <c>standard_error</c>, <c>lower</c> and <c>upper</c>; for a transformed response
    /// <c>back_median</c>, <c>back_mean</c>, <c>back_lower</c> and <c>back_upper</c>; and with a threshold <c>probability_above</c>.
    /// Then come the <see cref="AreaMeans"/>, if there are any, as <c>area_mean</c>, <c>area_standard_error</c>, <c>area_lower</c>,
    /// <c>area_upper</c> and <c>area_probability_above</c>. Measurements under a family end with their
    /// <see cref="Observations"/>, as <c>observation_mean</c>, <c>observation_lower</c> and <c>observation_upper</c>. A back-transform that is too large for a number is missing.
    /// A delta model adds <c>presence</c> and <c>amount</c>. Classes have only <c>class</c>, a <c>probability_NAME</c> for each, and <c>entropy</c>.
    /// Any <see cref="Novelty"/> is the last column of all.
    /// </summary>
    /// <param name="level">That of the intervals.</param>
    /// <param name="threshold">In the data's own units.</param>
    /// <param name="keepColumns">Whether the other columns of a table of targets come last. One whose name is taken becomes <c>NAME_property</c>.</param>
    public Table ToTable(double level = 0.95, double? threshold = null, bool keepColumns = true) => WithNovelty(WithOthers(Results(level, threshold), keepColumns));

    /// <summary>A row for each target, with its own columns. The <see cref="AreaMeans"/> and <see cref="Observations"/> have rows of their own.</summary>
    /// <param name="level">That of the intervals.</param>
    /// <param name="threshold">In the data's own units.</param>
    public IReadOnlyList<PredictionRow> Rows(double level = 0.95, double? threshold = null)
    {
        var results = Results(level, threshold).Columns.ToDictionary(column => column.Name);
        var target = others.Aggregate(Locations, (table, column) => table.WithColumn(column.Renamed(FreeName(table, column.Name)))).Columns;
        double? Number(string name, int row) => (double?)results.GetValueOrDefault(name)?.Entry(row);
        return [.. Enumerable.Range(0, Count).Select(row => new PredictionRow
        {
            Target = new NamedValues<object?>(target.Select(column => KeyValuePair.Create(column.Name, column.Entry(row)))),
            Prediction = Numbers.Mean[row],
            StandardError = Numbers.StandardError[row],
            Lower = Number("lower", row),
            Upper = Number("upper", row),
            BackMedian = Number("back_median", row),
            BackMean = Number("back_mean", row),
            BackLower = Number("back_lower", row),
            BackUpper = Number("back_upper", row),
            ProbabilityAbove = Number("probability_above", row),
            Novelty = novelty?.Value[row],
        })];
    }

    /// <summary>The number of predictions, and their range and that of their standard errors.</summary>
    public override string ToString()
    {
        static string Span(double[] values) => $"{Phrases.Number(values.Min(), 4)} to {Phrases.Number(values.Max(), 4)}";
        return Classes?.ToString() ?? Count switch
        {
            0 => "No predictions",
            1 => $"1 prediction: {Phrases.Estimate(Mean[0], StandardError[0])}",
            _ => $"{Phrases.Count(Count)} predictions from {Span(Numbers.Mean)}, with standard errors from {Span(Numbers.StandardError)}",
        };
    }

    private string FreeName(Table table, string name) =>
        table.ColumnNames.Concat(novelty is null ? [] : [NoveltyName]).Contains(name, StringComparer.OrdinalIgnoreCase) ? FreeName(table, name + "_property") : name;

    private Table Results(double level, double? threshold)
    {
        if (Locations.ColumnNames.Intersect([.. ResultNames, .. Extras.Select(column => column.Name), .. Classes?.Beside(new()).ColumnNames ?? []]).FirstOrDefault() is { } taken)
        {
            throw new GeostatException($"The column '{taken}' has the name of a column of the results. Rename it, and fit again.");
        }

        if (Classes is not null)
        {
            return threshold is null ? Classes.Beside(Locations) : throw new GeostatException("Classes have no order, so none is above a threshold. Leave it out.");
        }

        var table = WithInterval(Locations.WithOwned("prediction", Numbers.Mean).WithOwned("standard_error", Numbers.StandardError), "", Interval(level));
        if (IsTransformed)
        {
            table = WithInterval(table.WithOwned("back_median", Finite(BackMedian())).WithOwned("back_mean", Finite(BackMean())), "back_", BackInterval(level));
        }

        table = Extras.Aggregate(WithProbability(table, "", threshold), (sum, column) => sum.WithColumn(column));
        if ((Outcomes?.AreShown ?? Core.PredictionsModule.predictive(Numbers).Laws is not null) && Observations is { } counts)
        {
            return WithInterval(table.WithOwned("observation_mean", Finite(counts.Numbers.Mean)), "observation_", counts.Interval(level));
        }

        if (AreaMeans is not { } areas)
        {
            return table;
        }

        table = table.WithOwned("area_mean", Finite(areas.Numbers.Mean)).WithOwned("area_standard_error", Finite(areas.Numbers.StandardError));
        return areas.WithProbability(WithInterval(table, "area_", areas.Interval(level)), "area_", threshold);
    }

    /// <summary><see cref="ToTable"/>, and then the interval and the probability of a measurement if these are of the signal.</summary>
    internal Table ToTableWithMeasurements(double level, double? threshold) => Classes is null && Measurements is { } measured
        ? WithNovelty(measured.WithProbability(WithInterval(WithOthers(Results(level, threshold), true), "measurement_", measured.Interval(level)), "measurement_", threshold))
        : ToTable(level, threshold);

    private Table WithOthers(Table results, bool keepColumns) =>
        (keepColumns ? others : []).Aggregate(results, (table, column) => table.WithColumn(column.Renamed(FreeName(table, column.Name))));

    private Table WithNovelty(Table table) => novelty is null ? table : table.WithOwned(NoveltyName, novelty.Value);

    private static double[] Finite(double[] values) => Array.ConvertAll(values, value => double.IsFinite(value) ? value : double.NaN);

    private static Table WithInterval(Table table, string prefix, (double[] Lower, double[] Upper) ends) =>
        table.WithOwned($"{prefix}lower", Finite(ends.Lower)).WithOwned($"{prefix}upper", Finite(ends.Upper));

    private Table WithProbability(Table table, string prefix, double? threshold) =>
        threshold is { } limit ? table.WithOwned($"{prefix}probability_above", ProbabilityAbove(limit)) : table;
}
