using Geostat.Analyses;

namespace Geostat;

/// <summary>
/// How well observations were predicted without themselves. Everything is on the formula's scale, which under a family is that of the counts
/// or amounts. A censored value is scored as a seeded draw from its prediction beyond its limit.
/// </summary>
public sealed class Validation
{
    private readonly Core.Validation validation;

    internal Validation(Core.Validation validation, TimeAxis? time, Table rows, IReadOnlyList<string> warnings)
    {
        var sites = validation.Predictions.Sites;
        var locations = time is null ? Columns.Of(sites) : Columns.Of(sites).WithColumn(time.AsGiven(rows, sites.Times!.Value));
        (this.validation, Predictions, Warnings) = (validation, new(validation.Predictions, locations), warnings);
    }

    /// <summary>The number of observations that were predicted.</summary>
    public int Count => validation.Observed.Length;

    /// <summary>The observations.</summary>
    public IReadOnlyList<double> Observed => Array.AsReadOnly(validation.Observed);

    /// <summary>Each one's prediction as a measurement.</summary>
    public PredictionSet Predictions { get; }

    /// <summary>Observed minus predicted, over the standard error.</summary>
    public IReadOnlyList<double> StandardizedErrors => Array.AsReadOnly(validation.StandardizedErrors);

    /// <summary>The root mean squared error.</summary>
    public double Rmse => validation.Rmse;

    /// <summary>The mean absolute error.</summary>
    public double Mae => validation.Mae;

    /// <summary>The mean of predicted minus observed.</summary>
    public double Bias => validation.Bias;

    /// <summary>The mean continuous ranked probability score. Lower is better.</summary>
    public double Crps => validation.Crps;

    /// <summary>The share of the observations inside their 95% intervals. Under a family, of their <see cref="NormalScores"/>.</summary>
    public double Coverage => validation.Coverage;

    /// <summary>Near 1 when the standard errors are honest.</summary>
    public double MeanSquaredStandardizedError => validation.MeanSquaredStandardizedError;

    /// <summary>Minus the mean logarithm of the density, or probability, that each observation was given. Lower is better.</summary>
    public double LogScore => Core.ValidationModule.logScore(validation);

    /// <summary>For presences and absences, the mean squared error of their probabilities.</summary>
    public double? BrierScore => Core.ValidationModule.brierScore(validation).OrNull();

    /// <summary>For presences and absences, the area under the ROC curve: the chance that a presence was given the higher probability.</summary>
    public double? Auc => Core.ValidationModule.areaUnderCurve(validation).OrNull();

    /// <summary>Where each observation lies in its predictive distribution, as a standard normal score: its randomized quantile residual.</summary>
    public IReadOnlyList<double> NormalScores => field ??= Array.AsReadOnly(Core.ValidationModule.normalScores(validation));

    /// <summary>How often the 95% intervals miss, overall and apart for low and high values.</summary>
    public Calibration Calibration => field ??= new(Core.CalibrationModule.ofValidation(validation));

    /// <summary>What a user should know before relying on the scores, such as rows of a test table that were left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal Core.Validation Scores => validation;

    /// <summary>The coordinates, any time, <c>observed</c>, <c>prediction</c>, <c>standard_error</c>, <c>standardized_error</c> and, unless every prediction is normal, <c>quantile_residual</c>.</summary>
    public Table ToTable()
    {
        var table = Predictions.Locations.WithOwned("observed", validation.Observed)
            .WithOwned("prediction", validation.Predictions.Mean).WithOwned("standard_error", validation.Predictions.StandardError)
            .WithOwned("standardized_error", validation.StandardizedErrors);
        return Core.PredictionsModule.predictive(validation.Predictions) is { MixtureAt: null, OutcomeAt: null } ? table : table.WithOwned("quantile_residual", [.. NormalScores]);
    }

    /// <summary>The main scores.</summary>
    public override string ToString() =>
        $"{Phrases.Counted(Count, "observation")}: RMSE {Phrases.Number(Rmse)}, MAE {Phrases.Number(Mae)}, bias {Phrases.Number(Bias)}, CRPS {Phrases.Number(Crps)}; 95% intervals cover {Phrases.Percent(Coverage)}";
}
