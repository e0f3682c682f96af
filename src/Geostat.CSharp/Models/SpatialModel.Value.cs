using System.Text.Json.Serialization;
using Geostat.Serialization;

namespace Geostat;

[JsonConverter(typeof(GeostatJsonConverter))]
public sealed partial record SpatialModel
{
    /// <summary>Whether every setting is the same. A custom correlation equals only itself.</summary>
    public bool Equals(SpatialModel? other) => Settings.AreEqual(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => Settings.Hash(this);

    /// <summary>The covariance, the anisotropy, and each other setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new(null!, (Anisotropy)(-1)));
}
