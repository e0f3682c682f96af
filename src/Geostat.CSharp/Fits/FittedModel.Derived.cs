namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>A fit that the core derived from a model, with the model changed so that it describes that fit.</summary>
    internal static FittedModel Derived(SpatialModel given, Binding binding, Core.Fit fit, IEnumerable<string> dataWarnings)
    {
        var (layout, response) = (fit.Problem.Layout, fit.Problem.Response);
        var model = given with
        {
            // The only surface that the core adds is an analysis's second one.
            Covariance = layout.Fields[0].Surfaces.Length > given.Covariance.Parts.Length ? given.Covariance + Covariance.Exponential() : given.Covariance,
            Anisotropy = layout.Surfaces.FirstOrDefault()?.Geometry.Anisotropy switch
            {
                null => given.Anisotropy,
                { IsIsotropic: true } => Anisotropy.None,
                { IsAlongAxes: true } => Anisotropy.Axes,
                _ => Anisotropy.Full,
            },
            Fixed = fit.Parameters.Where(p => p.IsFixed).ToDictionary(p => p.Name, p => p.Value),
            Start = new Dictionary<string, double>(),
            // The only variation that the core adds is an analysis's over the region.
            Vary = layout.Slopes is not [] && !binding.CovarianceParts.Any(part => part.IsVarying) ? ["variance ~ s(space)", "nugget ~ s(space)"] : given.Vary,
            SpaceTime = fit.Form is { } form ? SpatialModel.FormOf(form.Value) : given.SpaceTime,
            Separate = layout.IsJoint && given.Group is null ? given.Separate : [.. layout.Slots.Where(slot => slot.Group >= 0).Select(slot => slot.Label.Name).Distinct()],
            Transform = SpatialModel.TransformOf(response),
            LambdaBounds = response.LambdaBounds,
            CensorsZeros = response.CensorsZeros,
            Outliers = response.Outliers is null ? OutlierHandling.Auto : OutlierHandling.Downweight,
            Bayesian = fit.Posterior is not null,
            PlugIn = fit.Posterior is null && (given.PlugIn || fit.Results.Allowance.IsPlugIn),
            Priors = fit.Posterior is null ? new Dictionary<string, Prior>() : given.Priors,
            Draws = fit.Posterior is null ? null : given.Draws,
        };
        return new(given.Covariance.Written is null ? model : CoreCovariances.Describing(model, fit), binding, fit, dataWarnings);
    }

    /// <summary>A fit that the core derived from this one.</summary>
    internal FittedModel Refitted(Core.Fit fit) => ReferenceEquals(fit, Fit) ? this : Derived(Model, Binding, fit, DataWarnings);
}
