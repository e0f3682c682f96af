namespace Geostat;

/// <summary>Predictions with their standard errors, on the formula's scale, in the order of the targets. Immutable.</summary>
public sealed class PredictionSet
{
    private static readonly string[] ResultNames =
        ["prediction", "standard_error", "lower", "upper", "back_median", "back_mean", "back_lower", "back_upper", "probability_above"];

    private readonly Core.Predictions predictions;

    internal PredictionSet(Core.Predictions predictions)
    {
        (this.predictions, Locations) = (predictions, Columns.Of(predictions.Sites));
    }

    /// <summary>The number of targets.</summary>
    public int Count => predictions.Mean.Length;

    /// <summary>The coordinates of the targets.</summary>
    public Table Locations { get; }

    /// <summary>The predictions.</summary>
    public IReadOnlyList<double> Mean => Array.AsReadOnly(predictions.Mean);

    /// <summary>Their standard errors.</summary>
    public IReadOnlyList<double> StandardError => Array.AsReadOnly(predictions.StandardError);

    /// <summary>Whether the response is a logarithm or a square root, so that back-transforms differ from the predictions.</summary>
    public bool IsTransformed => !predictions.Transform.IsIdentity;

    /// <summary>The ends of the central intervals.</summary>
    public (double[] Lower, double[] Upper) Interval(double level = 0.95) => Core.PredictionsModule.interval(level, predictions).OrThrow().ToValueTuple();

    /// <summary>The medians in the data's own units.</summary>
    public double[] BackMedian() => Core.PredictionsModule.backMedian(predictions);

    /// <summary>The means in the data's own units, which for a logarithm lie above the medians.</summary>
    public double[] BackMean() => Core.PredictionsModule.backMean(predictions);

    /// <summary>The ends of the central intervals in the data's own units.</summary>
    public (double[] Lower, double[] Upper) BackInterval(double level = 0.95) =>
        Core.PredictionsModule.backInterval(level, predictions).OrThrow().ToValueTuple();

    /// <summary>The probabilities of exceeding a threshold that is in the data's own units.</summary>
    public double[] ProbabilityAbove(double threshold) => Core.PredictionsModule.probabilityAbove(threshold, predictions).OrThrow();

    /// <summary>
    /// The coordinates, <c>prediction</c>, <c>standard_error</c>, <c>lower</c> and <c>upper</c>; for a transformed response
    /// <c>back_median</c>, <c>back_mean</c>, <c>back_lower</c> and <c>back_upper</c>; and with a threshold <c>probability_above</c>.
    /// A back-transform that is too large for a number is missing.
    /// </summary>
    public Table ToTable(double level = 0.95, double? threshold = null)
    {
        if (Locations.ColumnNames.Intersect(ResultNames).FirstOrDefault() is { } taken)
        {
            throw new GeostatException($"The coordinate '{taken}' has the name of a column of the results. Rename it, and fit again.");
        }

        static double[] Finite(double[] values) => Array.ConvertAll(values, value => double.IsFinite(value) ? value : double.NaN);
        var (lower, upper) = Interval(level);
        var table = Locations.WithOwned("prediction", predictions.Mean).WithOwned("standard_error", predictions.StandardError)
            .WithOwned("lower", lower).WithOwned("upper", upper);
        if (IsTransformed)
        {
            (lower, upper) = BackInterval(level);
            table = table.WithOwned("back_median", Finite(BackMedian())).WithOwned("back_mean", Finite(BackMean()))
                .WithOwned("back_lower", Finite(lower)).WithOwned("back_upper", Finite(upper));
        }

        return threshold is { } limit ? table.WithOwned("probability_above", ProbabilityAbove(limit)) : table;
    }
}
