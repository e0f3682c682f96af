namespace Geostat.Analyses;

/// <summary>What kind of model a fit is, and what it found.</summary>
internal static class Structure
{
    /// <summary>An estimate this many standard errors above zero needs no finer test.</summary>
    public const double PlainlyAboveZero = 5;

    private static readonly string[] AnisotropyStems =
        ["ratio", "azimuth", "dip", "rake", "rangeX", "rangeY", "rangeZ", "minorRange", "verticalRange"];

    public static bool HasSurface(FittedModel fit) => fit.Fit.Problem.Layout.Surfaces.Length > 0;

    public static bool IsIsotropic(FittedModel fit) => fit.Fit.Problem.Layout.Surfaces.All(surface => surface.Geometry.Anisotropy.IsIsotropic);

    /// <summary>Whether the fit has a surface that does better than noise, as the fit's own diagnosis judges it.</summary>
    public static bool IsIn(FittedModel fit) =>
        fit.Fit.Problem.Layout.Slots.Any(slot => (slot.Role.IsVariance || slot.Role.IsSlope) && fit.Parameters[slot.Name].Estimate > 0)
        && !fit.Fit.Warns(Core.Diagnosis.NoStructure);

    /// <summary>
    /// Whether a test of isotropy is to be believed in rejecting it. A free azimuth can lay thin stripes through whichever sites happen to
    /// agree, so that the χ² p-value rejects isotropy in most samples of pure noise. Thin stripes, and anisotropy where the isotropic
    /// model finds nothing, must therefore pass Bonferroni's bound over the directions of all pairs of sites.
    /// </summary>
    public static bool ShowsAnisotropy(RatioTest test)
    {
        var (fuller, count) = (test.Fuller, (double)test.Fuller.Survey.Count);
        var turns = fuller.Fit.Problem.Layout.Slots.Any(slot => slot.Role.IsAngle && slot.IsFree);
        var isThin = Reach.Of(fuller).Any(reach => Math.Min(reach.Along, reach.Across) < 0.05 * Math.Max(reach.Along, reach.Across));
        var directions = turns && (isThin || !IsIn(test.Simpler)) ? count * (count - 1) / 2 : 1;
        return IsIn(fuller) && test.Result.PValue * directions < Steps.Significance;
    }

    /// <summary>Whether the fit stopped where its covariance matrix becomes singular.</summary>
    public static bool EndsSingular(FittedModel fit) => fit.Fit.Warns(Core.Diagnosis.Singular);

    public static bool IsOfAnisotropy(string parameter) => AnisotropyStems.Any(stem => parameter.StartsWith(stem, StringComparison.Ordinal));

    public static double? NuggetInStandardErrors(FittedModel fit) =>
        fit.Parameters.GetValueOrDefault("nugget") is { StandardError: > 0 } nugget ? nugget.Estimate / nugget.StandardError : null;

    /// <summary>The nugget's share of the variance about the trend, if there is one nugget and a sill within the survey.</summary>
    public static double? NuggetShare(FittedModel fit)
    {
        var (layout, extent) = (fit.Fit.Problem.Layout, fit.Fit.Problem.Spread.Extent);
        var variances = layout.Slots.Where(slot => slot.Role.IsLinear).ToList();
        return layout.IsIntrinsic || variances.Any(slot => slot.Group >= 0) || Reach.Of(fit).Any(reach => reach.Longest > extent)
            ? null
            : fit.Parameters.GetValueOrDefault("nugget")?.Estimate / variances.Sum(slot => fit.Parameters[slot.Name].Estimate);
    }

    /// <summary>
    /// The estimate and 1.96 standard errors on each side: of its logarithm unless it is an angle, and cut at the bounds of a shape.
    /// </summary>
    public static (double Lower, double Upper)? WaldInterval(FittedModel fit, ParameterEstimate parameter)
    {
        var role = fit.Fit.Problem.Layout.Slots.First(slot => slot.Name == parameter.Name).Role;
        if (1.96 * parameter.StandardError is not { } margin)
        {
            return null;
        }

        var (estimate, factor) = (parameter.Estimate, Math.Exp(margin / parameter.Estimate));
        return role switch
        {
            { IsAngle: true } => margin < 90 ? (estimate - margin, estimate + margin) : null,
            Core.Role.Shape shape => (Math.Max(shape.lowest, estimate / factor), Math.Min(shape.highest, estimate * factor)),
            _ => factor < 1e3 ? (estimate / factor, estimate * factor) : null,
        };
    }
}
