namespace Geostat;

/// <summary>What an <see cref="Analysis"/> decides for itself.</summary>
public sealed record AnalysisOptions
{
    /// <summary>
    /// Keeps the model's anisotropy whatever the test of isotropy says. By default the anisotropic model is kept only if isotropy is
    /// rejected at the 5% level, unless the model fixes or separates a parameter of its anisotropy.
    /// </summary>
    public bool KeepAnisotropy { get; init; }

    /// <summary>Takes every step in full, however long that takes. By default large surveys go without the costliest, and say so.</summary>
    public bool Thorough { get; init; }

    /// <summary>The seed of the variogram's sample and of the simulated lattices.</summary>
    public int Seed { get; init; } = 1;
}
