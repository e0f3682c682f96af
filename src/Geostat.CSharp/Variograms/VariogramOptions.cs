namespace Geostat;

/// <summary>How the differences in a bin become a semivariance.</summary>
public enum VariogramEstimator
{
    /// <summary>Half the mean squared difference.</summary>
    Matheron,

    /// <summary>Cressie and Hawkins's fourth power of the mean root difference, which resists outliers.</summary>
    Cressie,
}

/// <summary>The weight of a bin in a least-squares fit.</summary>
public enum VariogramWeights
{
    /// <summary>Its pairs over its squared distance, which is gstat's default.</summary>
    Distance,

    /// <summary>Its pairs over the squared semivariance of the model.</summary>
    Cressie,

    /// <summary>Its pairs.</summary>
    Pairs,

    /// <summary>The same for every bin.</summary>
    Equal,
}

/// <summary>How to make an empirical variogram.</summary>
public sealed record VariogramOptions
{
    /// <summary>The response, and the trend that is taken out by ordinary least squares. Several responses get their cross-variograms too.</summary>
    public Trend Trend { get; init; } = Trend.Constant;

    /// <summary>The longest distance. By default a third of the diagonal of the box round the sites.</summary>
    public double? Cutoff { get; init; }

    /// <summary>The width of a bin, which is open below and closed above. By default a fifteenth of the cutoff.</summary>
    public double? Width { get; init; }

    /// <summary>A variogram for each of these directions, in degrees clockwise from north. With none, all pairs are taken together.</summary>
    public IReadOnlyList<double> Azimuths { get; init => field = [.. value]; } = [];

    /// <summary>In three dimensions, the degrees above the horizontal: one for all azimuths, or one for each.</summary>
    public IReadOnlyList<double> Dips { get; init => field = [.. value]; } = [];

    /// <summary>The largest angle, in degrees, between a pair and a direction.</summary>
    public double Tolerance { get; init; } = Core.VariogramOptionsModule.standard.AngleTolerance;

    /// <summary>Matheron's by default.</summary>
    public VariogramEstimator Estimator { get; init; }

    /// <summary>A column within whose levels pairs are formed.</summary>
    public string? Group { get; init; }

    /// <summary>A column of times, as in <see cref="SpatialModel.Time"/>. There is then a variogram for each of several lags in time.</summary>
    public string? Time { get; init; }

    /// <summary>A larger survey is cut to a random sample of this many observations, and the result says so.</summary>
    public int? MaxPoints { get; init; }

    /// <summary>The seed of that sample.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The most threads; all cores by default. Results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether every setting is the same.</summary>
    public bool Equals(VariogramOptions? other) => Settings.AreEqual(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => Settings.Hash(this);

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    internal Core.VariogramOptions ToCore(Core.Execution execution) => new(
        Cutoff.ToOption(),
        Width.ToOption(),
        Bearings().ToFSharpList(),
        Tolerance,
        Estimator == VariogramEstimator.Cressie ? Core.VariogramEstimator.Cressie : Core.VariogramEstimator.Matheron,
        Group.ToOption(),
        MaxPoints.ToOption(),
        Seed,
        execution);

    private IEnumerable<Core.Bearing> Bearings() => Dips.Count == Azimuths.Count || (Dips.Count <= 1 && Azimuths.Count > 0)
        ? Azimuths.Select((azimuth, i) => new Core.Bearing(azimuth, Dips.Count == 0 ? 0 : Dips[i % Dips.Count]))
        : throw new GeostatException($"There are {Dips.Count} dips for {Azimuths.Count} azimuths. Give azimuths, and one dip for all or for each.");
}
