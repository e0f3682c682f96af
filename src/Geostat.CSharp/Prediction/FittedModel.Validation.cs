namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Predicts each observation from the others, with the covariance parameters held at their estimates.</summary>
    /// <param name="neighbours">Kriges from this many nearest data. See <see cref="PredictionOptions.Neighbours"/>.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public Validation LeaveOneOut(int? neighbours = null, CancellationToken cancellationToken = default) =>
        new(Core.ValidationModule.leaveOneOutWith(Kriging(new() { Neighbours = neighbours }, null, cancellationToken), Fit).OrThrow(), []);

    /// <summary>Deals the observations at random into folds, and predicts each fold from the others.</summary>
    public Validation CrossValidate(int folds, int seed = 1, int? neighbours = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        new(Core.ValidationModule.folds(Kriging(new() { Neighbours = neighbours }, progress, cancellationToken), folds, seed, Fit).OrThrow(), []);

    /// <summary>Predicts the observations of a test table, which has the same columns as the survey.</summary>
    public Validation Validate(Table test, int? neighbours = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(test);
        var survey = Binding.TestSurvey(test, out var warnings);
        return new(Core.ValidationModule.against(Kriging(new() { Neighbours = neighbours }, progress, cancellationToken), survey, Fit).OrThrow(), [.. warnings, .. TargetWarnings(test)]);
    }
}
