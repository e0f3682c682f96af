namespace Geostat;

public sealed partial record SpatialModel
{
    /// <summary>
    /// Up to 100 columns of numbers or classes whose effects are to be found from the data, beside the formula's own terms. <c>all</c> by itself is every
    /// column that has no other role. They get shrunken slopes, curves and a surface over them all, and the variance and the nugget vary with them.
    /// </summary>
    public IReadOnlyList<string> Covariates { get; init => field = [.. value]; } = [];

    /// <summary>
    /// Formulas for the logarithm of the <c>variance</c> or the <c>nugget</c>, such as <c>variance ~ elev</c> or <c>nugget ~ s(space)</c>. A term in
    /// <c>s()</c> is shrunk toward a constant. <c>none</c> by itself keeps both constant, with <see cref="Covariates"/> and in an <see cref="Analysis"/> too.
    /// </summary>
    public IReadOnlyList<string> Vary { get; init => field = [.. value]; } = [];

    /// <summary>
    /// A column with the length of each sample, as down a drill hole. The nugget falls in proportion to it, and <c>nugget</c> is that of a length of 1.
    /// A target with no such column is of the median length.
    /// </summary>
    public string? SampleLength { get; init; }

    /// <summary>The model with what a binding has spelt out.</summary>
    internal SpatialModel BoundBy(Binding binding) =>
        this with { RandomEffects = [.. RandomEffects, .. binding.Intercepts.Except(RandomEffects).Distinct()], Covariates = binding.Covariates, Anisotropy = binding.Survey.HasShore ? Anisotropy.None : Anisotropy };
}
