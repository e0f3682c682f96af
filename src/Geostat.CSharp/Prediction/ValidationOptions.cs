namespace Geostat;

/// <summary>How to cross-validate.</summary>
public sealed record ValidationOptions
{
    /// <summary>
    /// Estimates the model again without each fold: its parameters, and its power, outliers and posterior if it has them. Otherwise the
    /// estimates of all the data are held, which flatters a model with many parameters and few observations.
    /// </summary>
    public bool Refit { get; init; }

    /// <summary>
    /// With several responses, leaves out the others in an observation's row as well, as at a place that was never visited. Otherwise they
    /// stay, as where only the cheaper ones are measured.
    /// </summary>
    public bool WholeRows { get; init; }

    /// <summary>Kriges from this many nearest data. See <see cref="PredictionOptions.Neighbours"/>.</summary>
    public int? Neighbours { get; init; }

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());
}
