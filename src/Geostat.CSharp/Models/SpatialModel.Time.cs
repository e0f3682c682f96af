namespace Geostat;

/// <summary>How the covariance in space combines with that in time. Below, r and u are the lags in space and time over their ranges.</summary>
public enum SpaceTimeForm
{
    /// <summary><see cref="Separable"/> in a fit. An <see cref="Analysis"/> takes the form with the lowest AIC.</summary>
    Auto,

    /// <summary>The product of a correlation in space and one in time, which has a <c>timeRange</c>.</summary>
    Separable,

    /// <summary>Time is one more axis: the correlation is the surface's own, at √(r² + u²).</summary>
    Metric,

    /// <summary>The product, plus a surface that never changes (<c>spaceVariance</c>) and a series that all places share (<c>timeVariance</c>).</summary>
    ProductSum,

    /// <summary>Gneiting's (2002), with a <c>timePower</c>, and an <c>interaction</c> by which wide patterns last longer than small ones.</summary>
    Gneiting,

    /// <summary>A surface that never changes (<c>spaceVariance</c>), and a new one at each time: the usual model of a survey index.</summary>
    Independent,
}

public sealed partial record SpatialModel
{
    /// <summary>
    /// A column of times, which targets then need too: numbers, or dates with or without a time of day and an offset from UTC. Dates count
    /// in days, in <c>timeRange</c> and in the formula, where they start at 1970-01-01.
    /// </summary>
    public string? Time { get; init; }

    /// <summary>How space and <see cref="Time"/> combine.</summary>
    public SpaceTimeForm SpaceTime { get; init; }

    /// <summary>One family, for the correlation in <see cref="Time"/> of the separable and product-sum forms; exponential by default.</summary>
    public Covariance? TimeModel { get; init; }

    internal static SpaceTimeForm FormOf(Core.SpaceTime form) => Enum.GetValues<SpaceTimeForm>().Last(each => CoreForm(each).Equals(form));

    internal static Core.SpaceTime CoreForm(SpaceTimeForm form) => form switch
    {
        SpaceTimeForm.Metric => Core.SpaceTime.Metric,
        SpaceTimeForm.ProductSum => Core.SpaceTime.ProductSum,
        SpaceTimeForm.Gneiting => Core.SpaceTime.Gneiting,
        SpaceTimeForm.Independent => Core.SpaceTime.Independent,
        _ => Core.SpaceTime.Separable,
    };

    internal Core.Covariance InTime(Core.Covariance model) => (Time, TimeModel?.Parts) switch
    {
        (null, null) when SpaceTime == SpaceTimeForm.Auto => model,
        (null, _) => throw new GeostatException(
            $"{(TimeModel is null ? "A form in space and time (SpatialModel.SpaceTime)" : "A family in time (SpatialModel.TimeModel)")} needs times. Name their column (SpatialModel.Time)."),
        (_, null) => Core.CovarianceModule.inTime(CoreForm(SpaceTime), model),
        (_, [(_, Core.Covariance.Spatial family)]) => Core.CovarianceModule.inTimeWith(CoreForm(SpaceTime), family.correlation, model),
        _ => throw new GeostatException($"The family in time (SpatialModel.TimeModel) cannot be {TimeModel}. Name one that has a range, such as exponential or matern."),
    };
}
