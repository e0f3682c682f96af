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
    public static bool IsIn(FittedModel fit) => fit.Fit.HasSpatialStructure;

    

    /// <summary>
    /// Whether a test of isotropy is to be believed in rejecting it. A free azimuth can lay thin stripes through whichever sites happen to
    /// agree, so that the χ² p-value rejects isotropy in most samples of pure noise. Thin stripes, and anisotropy where the isotropic
    /// model finds nothing, must therefore pass Bonferroni's bound over the directions of all pairs of sites.
    /// </summary>
    public static bool ShowsAnisotropy(RatioTest test)
    {
        var (problem, values) = (test.Fuller.Fit.Problem, test.Fuller.Fit.Results.Values);
        var chances = Core.Stripes.areIn(problem.Layout, values) || !IsIn(test.Simpler) ? Core.Stripes.chances(problem, values) : 1;
        return IsIn(test.Fuller) && test.Result.PValue * chances < Steps.Significance;
    }

    /// <summary>Whether the fit stopped where its covariance matrix becomes singular.</summary>
    public static bool EndsSingular(FittedModel fit) => fit.Fit.EndsSingular;

    public static bool IsOfAnisotropy(string parameter) => AnisotropyStems.Any(stem => parameter.StartsWith(stem, StringComparison.Ordinal));

    public static double? NuggetInStandardErrors(FittedModel fit) =>
        fit.Parameters.GetValueOrDefault("nugget") is { StandardError: > 0 } nugget ? nugget.Estimate / nugget.StandardError : null;

    /// <summary>The nugget's share of the variance about the trend, if there is one nugget and a sill within the survey.</summary>
    public static double? NuggetShare(FittedModel fit)
    {
        var (layout, extent) = (fit.Fit.Problem.Layout, fit.Fit.Problem.Spread.Extent);
        var variances = layout.Slots.Where(slot => slot.Role.IsLinear).ToList();
        return layout.IsIntrinsic || variances.Any(slot => slot.Group >= 0) || PracticalRange.Of(fit).Any(reach => reach.Longest > extent)
            ? null
            : fit.Parameters.GetValueOrDefault("nugget")?.Estimate / variances.Sum(slot => fit.Parameters[slot.Name].Estimate);
    }

    
}
