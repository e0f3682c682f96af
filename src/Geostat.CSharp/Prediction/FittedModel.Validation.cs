namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Predicts each observation from the others, without estimating the covariance parameters again.</summary>
    /// <param name="neighbours">Kriges from this many nearest data. See <see cref="PredictionOptions.Neighbours"/>.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public Validation LeaveOneOut(int? neighbours = null, CancellationToken cancellationToken = default) =>
        single is null ? CrossValidate(Folds.EachAlone, new() { Neighbours = neighbours }, null, cancellationToken) : Wrap(Core.ValidationModule.leaveOneOutWith(Kriging(new() { Neighbours = neighbours }, null, cancellationToken), Fit).OrThrow(), OutliersScored());

    /// <summary>Deals the observations at random into folds, and predicts each fold from the others.</summary>
    public Validation CrossValidate(int folds, int seed = 1, int? neighbours = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        CrossValidate(Folds.Random(folds, seed), new() { Neighbours = neighbours }, progress, cancellationToken);

    /// <summary>Predicts each fold from the others.</summary>
    /// <exception cref="GeostatException">The folds do not suit the survey, or no row can be predicted without its fold.</exception>
    public Validation CrossValidate(
        Folds folds, ValidationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(folds);
        var (kriging, division) = (Kriging(new() { Neighbours = options?.Neighbours }, progress, cancellationToken), folds.ToCore(Binding));
        if (single is null)
        {
            return CrossValidateDelta(folds, options, kriging);
        }

        division = options?.WholeRows == true ? Core.FoldsModule.wholeRows(division) : division;
        var result = options?.Refit == true ? Core.ValidationModule.refit(kriging, division, Fit) : Core.ValidationModule.crossValidate(kriging, division, Fit);
        return Wrap(result.OrThrow(), OutliersScored());
    }

    /// <summary>Predicts the observations of a test table, which has the same columns as the survey.</summary>
    public Validation Validate(Table test, int? neighbours = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(test);
        if (single is null)
        {
            return ValidateDelta(test, Kriging(new() { Neighbours = neighbours }, progress, cancellationToken));
        }

        var (survey, rows) = Binding.TestSurvey(test);
        return new(Core.ValidationModule.against(Kriging(new() { Neighbours = neighbours }, progress, cancellationToken), survey, Fit).OrThrow(), Binding.Time, rows.Table, [.. rows.Warnings, .. TargetWarnings(test)]);
    }

    internal Validation Wrap(Core.Validation validation, IReadOnlyList<string> warnings) =>
        new(validation, Binding.Time, Survey.Table, [.. warnings, .. Unscored(validation)]);

    private string[] Unscored(Core.Validation validation)
    {
        if (validation.Unscored.IsEmpty)
        {
            return [];
        }

        var levels = Core.ValidationModule.unscoredLevels(Fit, validation).Select(level => $"{Tables.Names.Quote(level.Item2)} of {Tables.Names.Quote(level.Item1)}").ToList();
        var cause = levels is [] ? "the fold alone determines a term of the trend there" : $"no other fold has the level {Tables.Names.List(levels, levels.Count, 8)}";
        return [$"The scores leave out what cannot be predicted without its fold ({Analyses.Phrases.Rows([.. validation.Unscored])}): {cause}."];
    }

    private string[] OutliersScored() => Outliers.Count == 0 ? []
        : [$"The scores include the outliers that the model downweights ({Analyses.Phrases.Rows(Outliers)}), each as an ordinary measurement."];
}
