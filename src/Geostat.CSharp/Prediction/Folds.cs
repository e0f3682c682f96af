using Geostat.Tables;

namespace Geostat;

/// <summary>
/// A way to divide the observations for cross-validation. Random folds measure how well gaps between the sites are filled; compact ones,
/// how well the model reaches into unsampled ground.
/// </summary>
/// <example><code>Validation blind = fit.CrossValidate(Folds.Spatial(5), new() { Refit = true });</code></example>
public sealed class Folds
{
    private readonly Func<Binding, Core.Folds> ofData;

    private Folds(string description, Func<Binding, Core.Folds> ofData) => (Description, this.ofData) = (description, ofData);

    /// <summary>Each observation is a fold.</summary>
    public static Folds EachAlone { get; } = new("Leave-one-out", _ => Core.FoldsModule.eachAlone);

    private string Description { get; }

    /// <summary>The observations are dealt at random into this many folds.</summary>
    public static Folds Random(int count, int seed = 1) => new($"{count}-fold cross-validation", _ => Core.FoldsModule.random(count, seed));

    /// <summary>This many compact folds: the k-means clusters of the sites.</summary>
    public static Folds Spatial(int count) => new($"Cross-validation in {count} compact folds", _ => Core.FoldsModule.spatial(count));

    /// <summary>A fold for each level of a column of the survey, such as each drill hole or station.</summary>
    public static Folds ByColumn(string name) => new($"Leaving out each {name}", data => data.ObservationRows is var rows && rows.Has(name)
        ? Core.FoldsModule.byLabel(new Formulas.Variable(new Formulas.ColumnName(name)).Labels(Spelling.Settled(rows, [name]).Table))
        : throw new GeostatException(
            $"The model has no column {Names.Quote(name)} to leave out by. It has {Names.List(rows.ColumnNames.Select(Names.Quote), rows.ColumnNames.Count, 20)}. "
            + "A saved model keeps an unused column only if it is complete, and has labels or whole numbers that repeat."));

    /// <summary>One fold: the observations at the last so many distinct times, which are predicted from the earlier ones.</summary>
    public static Folds Forecast(int times) => new(times == 1 ? "Forecasting the last time" : $"Forecasting the last {times} times", data => data.Time is null
        ? throw new GeostatException("A forecast (Folds.Forecast) needs a model with times. Fit one (SpatialModel.Time).")
        : Core.FoldsModule.forecast(times));

    /// <summary>The scheme in a few words.</summary>
    public override string ToString() => Description;

    internal Core.Folds ToCore(Binding data) => ofData(data);
}
