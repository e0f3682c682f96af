namespace Geostat;

/// <summary>What an <see cref="Analysis"/> decides for itself.</summary>
public sealed record AnalysisOptions
{
    /// <summary>
    /// Keeps the model's anisotropy whatever the test of isotropy says. By default the anisotropic model is kept only if isotropy is
    /// rejected at the 5% level, unless the model fixes or separates a parameter of its anisotropy.
    /// </summary>
    public bool KeepAnisotropy { get; init; }

    /// <summary>Keeps the model's covariance. By default the map gains an exponential surface beside a single one, if the data support that.</summary>
    public bool KeepCovariance { get; init; }

    /// <summary>
    /// Maps from one maximum, with no transform and no downweighting, unless the model itself asks for more. By default
    /// the scale is chosen, outliers are downweighted, and the map averages over the parameters.
    /// </summary>
    public bool PlugIn { get; init; }

    /// <summary>Takes every step in full, however long that takes. By default large surveys go without the costliest, and say so.</summary>
    public bool Thorough { get; init; }

    /// <summary>Of several responses, the one that is validated and mapped; by default the first.</summary>
    public string? Response { get; init; }

    /// <summary>The seed of the folds, the variogram's sample and the simulated lattices. The posterior has the model's own.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    /// <summary>The parameters that an analysis may add to a model, which can therefore have priors.</summary>
    internal string[] MayAdd(SpatialModel model) =>
    [
        .. !PlugIn && model.Transform == ResponseTransform.Auto ? [Core.BoxCoxModule.Name] : Array.Empty<string>(),
        .. model is { Time: not null, SpaceTime: SpaceTimeForm.Auto } ? ["spaceVariance", "timeVariance", "timePower", "interaction"] : Array.Empty<string>(),
    ];

    internal Core.AnalysisOptions ToCore(SpatialModel model, Core.Execution execution)
    {
        var options = PlugIn ? Core.AnalysisOptionsModule.plugIn : Core.AnalysisOptionsModule.standard;
        options = KeepAnisotropy ? Core.AnalysisOptionsModule.keepAnisotropy(options) : options;
        options = KeepCovariance ? Core.AnalysisOptionsModule.keepSurfaces(options) : options;
        options = model.Vary is [] ? options : Core.AnalysisOptionsModule.keepStationary(options);
        options = Thorough ? Core.AnalysisOptionsModule.thorough(options) : options;
        options = model is { Time: not null, SpaceTime: SpaceTimeForm.Auto } ? Core.AnalysisOptionsModule.withChosenForm(options) : options;
        options = model.Transform == ResponseTransform.Auto ? options : Core.AnalysisOptionsModule.keepScale(options);
        options = model.Outliers == OutlierHandling.Auto ? options : Core.AnalysisOptionsModule.downweighting(model.Outliers == OutlierHandling.Downweight, options);
        options = !PlugIn || model.Bayesian || model.SetsPosterior ? Core.AnalysisOptionsModule.averaging(model.PosteriorOptions(), options) : options;
        return Core.AnalysisOptionsModule.withSeed(Seed, Core.AnalysisOptionsModule.withFitOptions(model.Options(execution), options));
    }
}
