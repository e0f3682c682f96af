namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// Returns the model with more observations. Its parameters, and the draws that its predictions average over, stay as they are: only the
    /// trend is found again. The new rows are numbered after the old ones.
    /// </summary>
    /// <param name="observations">The new rows, with the columns that the model was fitted to. A row with no response is passed over.</param>
    /// <param name="responses">Of several responses, those to take from the table; by default all that it has.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GeostatException">A column is missing, a row is unfit, or there is a new group with parameters of its own.</exception>
    public FittedModel WithObservations(Table observations, IEnumerable<string>? responses = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(observations);
        var taken = responses?.Select(name => Binding.For(name).Predicted) ?? Binding.EachAlone.Where(alone => alone.Formula.Response!.Columns.All(observations.Has));
        var binding = Model.BindAsGiven(Binding.Extended(observations, [.. taken.DefaultIfEmpty(Binding.Predicted)]));
        var fit = binding.Named(Core.Updating.onSurvey(Execution(null, cancellationToken), binding.CoreSurvey, Fit));
        return new(Model, Binding.Chosen is { } chosen ? binding.For(chosen) : binding, fit, DataWarnings.Union(binding.Warnings));
    }
}
