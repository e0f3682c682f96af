namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>The levels of the model's <see cref="SpatialModel.Group"/>, if it has one.</summary>
    public IReadOnlyList<string> Groups => [.. Fit.Problem.Layout.Grouping?.Value.Levels ?? []];

    /// <summary>The model's semivariances, without the random effects. At distance zero that is the nugget.</summary>
    /// <param name="distances">The lengths of the lags.</param>
    /// <param name="azimuth">Their direction, in degrees clockwise from north.</param>
    /// <param name="dip">In three dimensions, their degrees above the horizontal.</param>
    /// <param name="group">One of the <see cref="Groups"/>, where they have parameters of their own.</param>
    /// <exception cref="GeostatException">A distance is negative, or the group is missing or unknown.</exception>
    public double[] Semivariance(ReadOnlySpan<double> distances, double azimuth = 0, double dip = 0, string? group = null) =>
        Core.FittedVariogram.along(group.ToOption(), new(azimuth, dip), distances.ToArray(), Fit).OrThrow();

    /// <summary>The model's cross-semivariances of two of its <see cref="Responses"/>, or the semivariances of one that is named twice.</summary>
    /// <exception cref="GeostatException">A distance is negative, or a response is unknown.</exception>
    public double[] CrossSemivariance(string first, string second, ReadOnlySpan<double> distances, double azimuth = 0, double dip = 0) =>
        Core.FittedVariogram.between(first, second, new(azimuth, dip), distances.ToArray(), Fit).OrThrow();

    /// <summary>The model's semivariances between observations that are this far apart in time, which for dates is in days.</summary>
    /// <exception cref="GeostatException">A distance is negative, or the model has no times.</exception>
    public double[] SemivarianceAtTimeLag(double lag, ReadOnlySpan<double> distances, double azimuth = 0, double dip = 0) =>
        Core.FittedVariogram.atTimeLag(lag, new(azimuth, dip), distances.ToArray(), Fit).OrThrow();
}
