using System.Text.Json.Serialization;
using Geostat.Serialization;

namespace Geostat;

/// <summary>The mean of the observations, and which column they are.</summary>
[JsonConverter(typeof(GeostatJsonConverter))]
public sealed class Trend : IEquatable<Trend>
{
    private Trend(Formulas.Formula formula, double? mean) => (Parsed, Mean) = (formula, mean);

    /// <summary>An unknown constant: ordinary kriging.</summary>
    public static Trend Constant { get; } = Formula("~ 1");

    /// <summary>A plane.</summary>
    public static Trend Linear => Polynomial(1);

    /// <summary>A quadratic surface.</summary>
    public static Trend Quadratic => Polynomial(2);

    /// <summary>The known mean on the formula's scale, if there is one.</summary>
    public double? Mean { get; }

    /// <summary>The names of the responses of a <c>cbind()</c>, in order. It is empty unless there are several.</summary>
    public IReadOnlyList<string> Responses => Parsed.Responses.Count > 1 ? [.. Parsed.Responses.Select(response => response.Name)] : [];

    internal Formulas.Formula Parsed { get; }

    /// <summary>The full polynomial of this degree in the coordinates.</summary>
    public static Trend Polynomial(int degree) => degree == 0 ? Constant : Formula(FormattableString.Invariant($"~ trend({degree})"));

    /// <summary>A constant that is known: simple kriging.</summary>
    public static Trend KnownMean(double mean) => Constant.WithKnownMean(mean);

    /// <summary>A formula in R's notation, such as <c>log(zinc) ~ sqrt(dist) + soil</c>. The response may be left out.</summary>
    /// <remarks>
    /// With <c>cbind(log(lead), zinc) ~ dist</c>, up to eight responses are modelled together. A row may lack any of them. The terms <c>s(depth)</c>,
    /// <c>gp(depth, soil)</c>, <c>(1 | lab)</c>, <c>(0 + wet | lab)</c> and <c>(0 + wet | space)</c> join the covariance.
    /// </remarks>
    /// <exception cref="GeostatException">The text is not a formula.</exception>
    public static Trend Formula(string formula) => new(Formulas.Formula.Parse(formula), null);

    /// <summary>Returns this formula's response with a known mean on its scale. The formula must have no terms.</summary>
    public Trend WithKnownMean(double mean) => Parsed.Terms.Count == 0
        ? new(Parsed, mean)
        : throw new GeostatException($"A known mean cannot go with the terms of '{Parsed.Text}'. Write '~ 1', or leave the mean out.");

    /// <summary>Whether the formula is written alike, and any known mean is the same.</summary>
    public bool Equals(Trend? other) => other is not null && Parsed.Text == other.Parsed.Text && Mean.Equals(other.Mean);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Trend);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Parsed.Text, Mean);

    /// <summary>The formula.</summary>
    public override string ToString() => Parsed.Text;

    /// <summary>The trend with its terms, given by the labels of their variables, in another order than R's. The estimates are kept in that order.</summary>
    internal Trend InOrder(IEnumerable<IEnumerable<string>> terms)
    {
        var known = Parsed.Terms.SelectMany(term => term).Distinct().ToLookup(variable => variable.Label);
        Formulas.Variable Named(string label) => known[label].FirstOrDefault() ?? throw new GeostatException($"The formula '{Parsed.Text}' has no term '{label}'.");
        return new(new(Parsed.Text, Parsed.Responses, Parsed.HasIntercept, [.. terms.Select(term => term.Select(Named).ToList())], Parsed.Offsets) { CovarianceTerms = Parsed.CovarianceTerms }, Mean);
    }
}
