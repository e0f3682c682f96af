namespace Geostat;

/// <summary>A model that suits the values better than a Gaussian one.</summary>
public sealed class FamilySuggestion
{
    internal FamilySuggestion(Family family, string formula) => (Family, Formula) = (family, formula);

    /// <summary>The response family to try.</summary>
    public Family Family { get; }

    /// <summary>The formula to use with it.</summary>
    public string Formula { get; }

    /// <summary>The family and the formula.</summary>
    public override string ToString() => $"the {Family} family, with {Formula}";
}
