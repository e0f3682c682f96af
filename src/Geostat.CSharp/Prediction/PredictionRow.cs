namespace Geostat;

/// <summary>
/// The prediction at one target: a row of <see cref="PredictionSet.ToTable"/>. What that table has no column or no number for is null.
/// </summary>
public sealed record PredictionRow
{
    /// <summary>The target's coordinates, time and other columns, such as its identifier. Each is a double, a string or null.</summary>
    public required IReadOnlyDictionary<string, object?> Target { get; init; }

    /// <summary>The prediction, on the formula's scale.</summary>
    public double Prediction { get; init; }

    /// <summary>Its standard error.</summary>
    public double StandardError { get; init; }

    /// <summary>The lower end of its interval.</summary>
    public double? Lower { get; init; }

    /// <summary>The upper end of its interval.</summary>
    public double? Upper { get; init; }

    /// <summary>Under a transform or a family, the median in the data's own units.</summary>
    public double? BackMedian { get; init; }

    /// <summary>Under a transform or a family, the mean in the data's own units.</summary>
    public double? BackMean { get; init; }

    /// <summary>Under a transform or a family, the lower end of the interval in the data's own units.</summary>
    public double? BackLower { get; init; }

    /// <summary>Under a transform or a family, the upper end of the interval in the data's own units.</summary>
    public double? BackUpper { get; init; }

    /// <summary>The probability of exceeding the threshold, if one was given.</summary>
    public double? ProbabilityAbove { get; init; }

    /// <summary>If the model has covariates, how unlike the data's they are here. Above 1, the prediction is an extrapolation.</summary>
    public double? Novelty { get; init; }

    /// <summary>Whether the targets and all of the numbers are the same.</summary>
    public bool Equals(PredictionRow? other) => Settings.AreEqual(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => Settings.Hash(this);

    /// <summary>The target, and the numbers that it has.</summary>
    public override string ToString() => Settings.Describe(this, new() { Target = null!, Prediction = double.NaN, StandardError = double.NaN });
}
