namespace Geostat;

/// <summary>A likelihood ratio test with the two fits behind it.</summary>
public sealed class RatioTest
{
    internal RatioTest(Core.TestResult result, FittedModel simpler, FittedModel fuller) =>
        (Result, Simpler, Fuller) = (new(result, fuller.DataWarnings), simpler, fuller);

    /// <summary>The statistic and its p-value.</summary>
    public TestResult Result { get; }

    /// <summary>The fit under the null hypothesis, such as the isotropic one.</summary>
    public FittedModel Simpler { get; }

    /// <summary>The fit under the alternative, such as the anisotropic one.</summary>
    public FittedModel Fuller { get; }

    /// <summary>The <see cref="Result"/>, as text.</summary>
    public override string ToString() => Result.ToString();
}
