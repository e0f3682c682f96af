namespace Geostat.IO.Mapping;

/// <summary>One pass over the targets of a map: a level of the model's groups and a time, each null unless every target is predicted for it.</summary>
internal sealed record MapLevel(string? Group, string? Time)
{
    /// <summary>What follows the name of its file.</summary>
    public string Suffix => string.Join('_', new[] { Group, Time }.OfType<string>());
}
