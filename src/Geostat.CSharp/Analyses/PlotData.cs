namespace Geostat.Analyses;

/// <summary>Numbers that the plots need, without the core's types.</summary>
internal static class PlotData
{
    /// <summary>The rows that have the response which is predicted.</summary>
    public static Survey Sites(FittedModel fit) => fit.Binding.Predicted.Survey;

    /// <summary>The observations on the formula's scale.</summary>
    public static double[] Values(FittedModel fit) => fit.Binding.Predicted.CoreSurvey.Values;

    /// <summary>Values on the formula's scale, such as observations or the ends of intervals, in the data's own units.</summary>
    public static double[] Back(FittedModel fit, double[] values) =>
        Array.ConvertAll(values, value => Core.ResponseScaleModule.back(fit.Binding.Predicted.CoreSurvey.Scale, value));

    /// <summary>The observations in the units of the map: the data's own, and under a family divided by their trials or by the exponential of their offsets.</summary>
    public static double[] Levels(FittedModel fit)
    {
        var (values, sites) = (Values(fit), fit.Binding.Predicted.CoreSurvey.Sites);
        return !HasFamily(fit) ? Back(fit, values)
            : [.. values.Zip(fit.Binding.IsShare ? Core.SitesModule.trials(sites) : Core.SitesModule.offsets(sites).Select(Math.Exp), (value, size) => value / size)];
    }

    /// <summary>Predictions on the formula's scale, or on that of the link, in the units of the map.</summary>
    public static double[] BackFromPredicted(FittedModel fit, double[] values) =>
        fit.Parts.Count > 0 ? Array.ConvertAll(values, Math.Exp) : HasFamily(fit) ? Array.ConvertAll(values, value => Core.ResponseScaleModule.back(fit.Fit.Problem.Survey.Scale, value)) : Back(fit, values);

    /// <summary>For each observation on the formula's scale: −1 if it is below the value recorded, 1 if it is above, and 0 if it was measured or is the middle of an interval.</summary>
    public static double[] Sides(FittedModel fit) => fit.Binding.Predicted.CoreSurvey.Limits is { Length: > 0 } sides ? Array.ConvertAll(sides, side => side == Core.SurveyModule.Within ? 0 : side) : new double[Sites(fit).Count];

    /// <summary>The threshold of a map that was given none, and what it is. <paramref name="hasOffsets"/> says whether the targets have offsets.</summary>
    public static (double Value, string Meaning) Threshold(FittedModel fit, bool hasOffsets) =>
        !HasFamily(fit) ? (MathNet.Numerics.Statistics.Statistics.Median(fit.Binding.Formula.UntransformedResponse!.Numbers(fit.Binding.Predicted.Numeric)), "the median of the data")
        : hasOffsets && !fit.Binding.IsShare ? (Rounded(Values(fit).Average()), "the mean of the data")
        : fit.Parts.Count > 0 ? (Rounded(Levels(fit).Average()), "the mean of the data")
        : (Rounded(Core.Verdicts.overallLevel(fit.Fit)), "the overall level of the data");

    /// <summary>To three digits, unless that would make a share just under 1 certain.</summary>
    private static double Rounded(double level) => Phrases.Round(level, level is > 0.999 and < 1 ? 12 : 3);

    public static bool HasFamily(FittedModel fit) => fit.Binding.Family != Family.Gaussian;

    /// <summary>Where the value of this rank, from 0, lies among so many standard normal ones.</summary>
    public static double NormalScore(int rank, int count) => Core.StandardNormal.quantile((rank + 0.5) / count);

    public static bool HasSurface(FittedModel fit) => fit.Lead.Problem.Layout.Surfaces.Length > 0;

    public static bool IsIsotropic(FittedModel fit) => fit.Fit.Problem.Layout.IsIsotropic;

    /// <summary>Whether a parameter is an angle or a power, whose profile is never drawn on a logarithmic axis.</summary>
    public static bool MayBeNegative(ProfileInterval profile) =>
        profile.Fit.Fit.Problem.Layout.Slots.FirstOrDefault(slot => slot.Name == profile.Name) is not { Role.IsAngle: false };

    /// <summary>The groups whose variograms differ, or a single null.</summary>
    public static IReadOnlyList<string?> DistinctGroups(FittedModel fit) =>
        fit.Fit.Problem.Layout.Slots.Any(slot => slot.Group >= 0) ? [.. fit.Groups] : [null];
}
