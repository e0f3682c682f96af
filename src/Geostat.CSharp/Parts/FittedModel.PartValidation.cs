namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>For a model of classes, predicts each fold from the others: by default each observation.</summary>
    /// <exception cref="GeostatException">The model has no classes, or the folds do not suit the survey.</exception>
    public ClassValidation CrossValidateClasses(Folds? folds = null, ValidationOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        var (classes, kriging) = (RequiredClasses(), Kriging(new() { Neighbours = options?.Neighbours }, progress, cancellationToken));
        if (IsOneOut(folds, options))
        {
            return ScoreClasses(Survey.Table, new(classes, Core.Classes.probabilities(Array.ConvertAll(parts, part => Core.CrossPrediction.oneOut(kriging, part.Fit).OrThrow()))), []);
        }

        // A class that only the fold has is not among those of the others.
        var found = WithoutFolds(folds ?? Folds.EachAlone, options, kriging, (others, rows) => new ClassProbabilities(others.Binding.Classes!, Core.Classes.probabilities(others.Measured(rows, kriging))));
        double[] Chances(string name) => [.. found.Results.SelectMany(fold => fold.IndexOf(name) < 0 ? new double[fold.Likeliest.Count] : fold[name])];
        return ScoreClasses(found.Rows, new(classes, Array.ConvertAll(classes, Chances)), []);
    }

    /// <summary>For a model of classes, predicts those of a test table, which has the same columns as the survey.</summary>
    /// <exception cref="GeostatException">The model has no classes, or the table is unfit.</exception>
    public ClassValidation ValidateClasses(Table test, int? neighbours = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(test);
        var (classes, rows) = (RequiredClasses(), Binding.TestSurvey(test).Rows);
        var measured = Measured(rows.Table, Kriging(new() { Neighbours = neighbours }, progress, cancellationToken));
        return ScoreClasses(rows.Table, new(classes, Core.Classes.probabilities(measured)), [.. rows.Warnings, .. TargetWarnings(test)]);
    }

    private static bool IsOneOut(Folds? folds, ValidationOptions? options) => (folds ?? Folds.EachAlone) == Folds.EachAlone && options?.Refit != true;

    private string[] RequiredClasses() => Binding.Classes ?? throw new GeostatException("The model has no classes. Validate it as one of numbers (FittedModel.Validate).");

    private ClassValidation ScoreClasses(Table rows, ClassProbabilities predicted, string[] warnings) =>
        new([.. rows.Labels(Binding.Formula.Response!.Columns.First()).Select(label => label!)], predicted, Binding.Locations(Binding.Targets(rows), rows), warnings);

    /// <summary>Each part's predictions of a measurement at some rows.</summary>
    private Core.Predictions[] Measured(Table rows, Core.KrigingOptions kriging) => PrepareEach(kriging, Core.Target.Measurement)(SitesOf(rows, true));

    private Core.Survey DeltaSurvey(Table rows) => Binding.Classes is null
        ? Core.SurveyModule.create(SitesOf(rows, true), Binding.Formula.Response!.Numbers(rows)).OrThrow()
        : throw new GeostatException("Classes are not scored as numbers are. Use FittedModel.ValidateClasses or FittedModel.CrossValidateClasses.");

    private Validation ValidateDelta(Table test, Core.KrigingOptions kriging)
    {
        var rows = Binding.TestSurvey(test).Rows;
        var survey = DeltaSurvey(rows.Table);
        Binding.Named(Core.ResponseModule.checkValues(Core.Response.Tweedie, survey));
        var each = Measured(rows.Table, kriging);
        return new(Core.Delta.score(survey, each[0], each[1]).OrThrow(), Binding.Time, rows.Table, [.. rows.Warnings, .. TargetWarnings(test)]);
    }

    private Validation CrossValidateDelta(Folds folds, ValidationOptions? options, Core.KrigingOptions kriging)
    {
        var survey = DeltaSurvey(Survey.Table);
        if (IsOneOut(folds, options))
        {
            var (presence, amount) = Core.Delta.oneOut(kriging, survey, Delta).OrThrow();
            return new(Core.Delta.score(survey, presence, amount).OrThrow(), Binding.Time, Survey.Table, []);
        }

        var (rows, results) = WithoutFolds(folds, options, kriging, (others, fold) => others.Measured(fold, kriging));
        survey = DeltaSurvey(rows);
        Core.Predictions Part(int k) => Core.PredictionsModule.concat(survey.Sites, Array.ConvertAll(results, fold => fold[k]));
        return new(Core.Delta.score(survey, Part(0), Part(1)).OrThrow(), Binding.Time, rows, []);
    }

    /// <summary>The rows of the folds in turn, and what the model of the other rows makes of each fold.</summary>
    private (Table Rows, T[] Results) WithoutFolds<T>(Folds folds, ValidationOptions? options, Core.KrigingOptions kriging, Func<FittedModel, Table, T> predict)
    {
        var division = Core.FoldsModule.divide(folds.ToCore(Binding), Lead.Problem).OrThrow();
        var model = options?.Refit == true ? Model
            : Model with { Fixed = Parameters.ToDictionary(own => own.Key, own => own.Value.Estimate), Start = new Dictionary<string, double>(), PlugIn = true, Bayesian = false, Draws = null, Priors = new Dictionary<string, Prior>() };
        T Predict(int[] fold)
        {
            var others = model.BindAsGiven(Survey.With(Survey.Table.Select([.. Enumerable.Range(0, Survey.Count).Except(fold)])));
            return predict(ModelParts.Fit(model, others, model.Options(kriging.Execution), []), Survey.Table.Select(fold));
        }

        return (Survey.Table.Select([.. division.SelectMany(fold => fold)]), Array.ConvertAll(division, Predict));
    }
}
