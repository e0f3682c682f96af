using Geostat.Analyses;

namespace Geostat;

/// <summary>What a validation says of the 95% intervals.</summary>
public enum CalibrationVerdict
{
    /// <summary>Nothing speaks against them, but the observations are too few to show that they hold.</summary>
    TooFewToTell,

    /// <summary>They miss more often than chance would explain.</summary>
    TooNarrow,

    /// <summary>They hold overall, but miss too often on one side, or where the predictions are low or high.</summary>
    Uneven,

    /// <summary>They hardly ever miss.</summary>
    TooWide,

    /// <summary>They cover at least 88% with 95% confidence, and show none of the other faults.</summary>
    Holds,
}

/// <summary>How often the 95% intervals of a validation miss. Immutable.</summary>
public sealed class Calibration
{
    private readonly Core.Calibration calibration;

    internal Calibration(Core.Calibration calibration) => this.calibration = calibration;

    /// <summary>The conclusion. It is only as blind as the validation was.</summary>
    public CalibrationVerdict Verdict => calibration.Verdict switch
    {
        { IsTooNarrow: true } => CalibrationVerdict.TooNarrow,
        { IsUneven: true } => CalibrationVerdict.Uneven,
        { IsTooWide: true } => CalibrationVerdict.TooWide,
        { IsHolds: true } => CalibrationVerdict.Holds,
        _ => CalibrationVerdict.TooFewToTell,
    };

    /// <summary>The number of observations.</summary>
    public int Count => calibration.Count;

    /// <summary>The share inside their intervals.</summary>
    public double Coverage => calibration.Coverage;

    /// <summary>The share below their intervals, which should be 2.5%.</summary>
    public double Below => calibration.Below;

    /// <summary>The share above their intervals, which should be 2.5%.</summary>
    public double Above => calibration.Above;

    /// <summary>The coverage in the half of the observations with the lowest predictions.</summary>
    public double CoverageOfLow => calibration.CoverageOfLow;

    /// <summary>The coverage in the other half.</summary>
    public double CoverageOfHigh => calibration.CoverageOfHigh;

    /// <summary>The verdict and the coverage.</summary>
    public override string ToString() => $"{Verdict}: 95% intervals cover {Phrases.Percent(Coverage)} of {Phrases.Counted(Count, "observation")}";
}
