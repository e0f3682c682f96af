using System.Globalization;
using System.Text.Json.Serialization;
using Geostat.Serialization;
using Geostat.Tables;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>A covariance family or a sum of them. A model adds the nugget and the anisotropy.</summary>
/// <example><code>var nested = Covariance.Spherical() + Covariance.Exponential();</code></example>
[JsonConverter(typeof(GeostatJsonConverter))]
public sealed partial class Covariance : IEquatable<Covariance>
{
    private static readonly Dictionary<string, Covariance> Families = Core.Families.catalogue
        .Select(family => KeyValuePair.Create(family.Item1, new Covariance((family.Item1, family.Item2))))
        .Append(new("none", None()))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    private Covariance(params (string Name, Core.Covariance Surface)[] parts) => (Parts, Terms) = (parts, Array.ConvertAll(parts, part => part.Name));

    /// <summary>The names that <see cref="Parse"/> takes.</summary>
    public static IReadOnlyCollection<string> FamilyNames => Families.Keys;

    internal (string Name, Core.Covariance Surface)[] Parts { get; }

    /// <summary>The name of each part, with its shape if that was given.</summary>
    private string[] Terms { get; init; }

    /// <summary>The sum of two independent surfaces. Their parameters are numbered: <c>range1</c>, <c>range2</c>.</summary>
    public static Covariance operator +(Covariance left, Covariance right) => Sum(left, right);

    /// <summary>exp(−r), where r is the lag over the range.</summary>
    public static Covariance Exponential() => new(("exponential", Core.CovarianceModule.exponential));

    /// <summary>exp(−r²).</summary>
    public static Covariance Gaussian() => new(("gaussian", Core.CovarianceModule.gaussian));

    /// <summary>1 − 1.5r + 0.5r³ below 1, then 0.</summary>
    public static Covariance Spherical() => new(("spherical", Core.CovarianceModule.spherical));

    /// <summary>The Matérn family, with a smoothness from 0.05 to 20 that is estimated unless it is given.</summary>
    public static Covariance Matern(double? smoothness = null) => Spatial("matern", Core.Correlation.NewMatern(FixedAt(smoothness))).Shaped(smoothness);

    /// <summary>Matérn with a smoothness of 1.</summary>
    public static Covariance Whittle() => new(("whittle", Core.CovarianceModule.whittle));

    /// <summary>exp(−r^power), with a power up to 2 that is estimated unless it is given.</summary>
    public static Covariance PoweredExponential(double? power = null) =>
        Spatial("powered-exponential", Core.Correlation.NewPoweredExponential(FixedAt(power))).Shaped(power);

    /// <summary>The linear variogram, for REML only.</summary>
    public static Covariance Linear() => new(("linear", Core.CovarianceModule.linear));

    /// <summary>The power variogram, for REML only, with a power below 2 that is estimated unless it is given.</summary>
    public static Covariance Power(double? power = null) =>
        new Covariance(("power", Core.Covariance.NewIntrinsic(Core.Parameter.Free, FixedAt(power), Core.GeometryModule.isotropic))).Shaped(power);

    /// <summary>No surface: an ordinary linear model, or with random effects a mixed one.</summary>
    public static Covariance None() => new();

    /// <summary>A user's own correlation of the scaled distance.</summary>
    /// <param name="name">Names it in summaries and saved models.</param>
    /// <param name="correlation">Must be 1 at zero, positive definite, and safe to call from several threads.</param>
    public static Covariance Custom(string name, Func<double, double> correlation)
    {
        ArgumentNullException.ThrowIfNull(correlation);
        return Custom(new Core.CustomCorrelation(CustomName(name), FuncConvert.FromFunc(correlation)));
    }

    /// <summary>A user's own correlation of the scaled distance and a positive parameter named <c>shape</c>, within bounds.</summary>
    public static Covariance Custom(string name, Func<double, double, double> correlation, double lowestShape, double highestShape)
    {
        ArgumentNullException.ThrowIfNull(correlation);
        return Custom(new Core.CustomCorrelation(CustomName(name), FuncConvert.FromFunc(correlation), lowestShape, highestShape));
    }

    /// <summary>The sum of independent surfaces.</summary>
    public static Covariance Sum(params IEnumerable<Covariance> surfaces)
    {
        var all = surfaces.ToList();
        return new([.. all.SelectMany(surface => surface.Parts)]) { Terms = [.. all.SelectMany(surface => surface.Terms)] };
    }

    /// <summary>A family by name, such as <c>matern</c>, or with its shape <c>matern(1.5)</c>, or a sum such as <c>spherical+exponential</c>.</summary>
    /// <exception cref="GeostatException">A name is not a family's.</exception>
    public static Covariance Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return Sum(text.Split('+', StringSplitOptions.TrimEntries).Select(name => Named(name) ?? WithShape(name) ?? throw new GeostatException(
            GeostatErrorKind.Syntax,
            $"There is no covariance family {Names.Quote(name)}. Use {string.Join(", ", Families.Keys)}, or a sum such as spherical+exponential.")));
    }

    /// <summary>Whether it has the same families with the same shapes, in the same order. A custom correlation equals only itself.</summary>
    public bool Equals(Covariance? other) => other is not null && Parts.SequenceEqual(other.Parts);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Covariance);

    /// <inheritdoc/>
    public override int GetHashCode() => Parts.Aggregate(0, (hash, part) => HashCode.Combine(hash, part.Name));

    /// <summary>The names of the families and any shapes that were given, as <see cref="Parse"/> takes them.</summary>
    public override string ToString() => Parts.Length == 0 ? "none" : string.Join('+', Terms);

    internal static Covariance? Named(string name) => Families.GetValueOrDefault(name);

    private static Covariance? WithShape(string text) => text.Split('(', ')') is [var name, var number, ""] && double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var shape)
        ? Named(name.Trim())?.ToString() switch { "matern" => Matern(shape), "powered-exponential" => PoweredExponential(shape), "power" => Power(shape), _ => null }
        : null;

    private Covariance Shaped(double? shape) => shape is null ? this : new(Parts) { Terms = [FormattableString.Invariant($"{this}({shape})")] };

    private static Covariance Spatial(string name, Core.Correlation correlation) => new((name, Core.CovarianceModule.spatial(correlation)));

    private static Covariance Custom(Core.CustomCorrelation custom) => Spatial(custom.Name, Core.Correlation.NewCustom(custom, Core.Parameter.Free));

    private static Core.Parameter FixedAt(double? value) => value is { } given ? Core.Parameter.NewFixed(given) : Core.Parameter.Free;

    private static string CustomName(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return Families.ContainsKey(name) ? throw new ArgumentException($"'{name}' is a built-in family. Choose another name.", nameof(name)) : name;
    }
}
