namespace Geostat.Analyses;

/// <summary>Numbers that the plots need, without the core's types.</summary>
internal static class PlotData
{
    /// <summary>The observations on the formula's scale.</summary>
    public static double[] Values(FittedModel fit) => fit.Binding.CoreSurvey.Values;

    /// <summary>Values on the formula's scale, such as observations or the ends of intervals, in the data's own units.</summary>
    public static double[] Back(FittedModel fit, double[] values) =>
        Array.ConvertAll(values, value => Core.ResponseScaleModule.back(fit.Binding.CoreSurvey.Scale, value));

    /// <summary>The median in the data's own units.</summary>
    public static double Median(FittedModel fit) =>
        fit.Model.Family == Family.Gaussian
            ? MathNet.Numerics.Statistics.Statistics.Median(fit.Binding.Formula.UntransformedResponse!.Numbers(fit.Binding.Numeric))
            : Core.Verdicts.overallLevel(fit.Fit);

    /// <summary>Where the value of this rank, from 0, lies among so many standard normal ones.</summary>
    public static double NormalScore(int rank, int count) => Core.StandardNormal.quantile((rank + 0.5) / count);

    public static bool HasSurface(FittedModel fit) => fit.Fit.Problem.Layout.Surfaces.Length > 0;

    public static bool IsIsotropic(FittedModel fit) => fit.Fit.Problem.Layout.IsIsotropic;

    /// <summary>Whether a parameter is an angle or a power, whose profile is never drawn on a logarithmic axis.</summary>
    public static bool MayBeNegative(ProfileInterval profile) =>
        profile.Fit.Fit.Problem.Layout.Slots.FirstOrDefault(slot => slot.Name == profile.Name) is not { Role.IsAngle: false };

    /// <summary>The groups whose variograms differ, or a single null.</summary>
    public static IReadOnlyList<string?> DistinctGroups(FittedModel fit) =>
        fit.Fit.Problem.Layout.Slots.Any(slot => slot.Group >= 0) ? [.. fit.Groups] : [null];
}
