using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

/// <summary>The mean at one level of a factor or one value of a covariate, or the prediction of one random effect.</summary>
/// <param name="Level">The level, or nothing for a covariate.</param>
/// <param name="Value">The covariate's value.</param>
/// <param name="Estimate">The estimate and its interval, on the formula's scale.</param>
/// <param name="Letters">Levels of a factor that share a letter are not told apart at the intervals' level.</param>
public sealed record Effect(string Level, double? Value, Uncertain Estimate, string Letters);

/// <summary>The difference between the adjusted means of two levels.</summary>
/// <param name="First">The level of the higher mean.</param>
/// <param name="Second">The level whose mean is subtracted.</param>
/// <param name="Difference">The difference. The intervals of all pairs hold together, as in Tukey's method.</param>
/// <param name="PValue">Two-sided, and adjusted for the number of pairs.</param>
public sealed record PairedEffect(string First, string Second, Uncertain Difference, double PValue);

/// <summary>What one term of a model does. Immutable.</summary>
public sealed class TermEffects
{
    internal TermEffects(string term, string response, Core.TermEffects found)
    {
        (Term, Response, Heritability, Warnings) = (term, response, found.Heritability.OrNull(), [.. found.Warnings]);
        Effects = [.. found.Effects.Select(own => new Effect(own.Level, own.Value.OrNull(), Uncertain.Of(own.Estimate), own.Letters))];
        Pairs = [.. found.Pairs.Select(own => new PairedEffect(own.First, own.Second, Uncertain.Of(own.Difference), own.PValue))];
    }

    /// <summary>Its name.</summary>
    public string Term { get; }

    /// <summary>Levels from the highest estimate down, or a covariate's values from the lowest up.</summary>
    public IReadOnlyList<Effect> Effects { get; }

    /// <summary>For a factor of the trend, each pair of its levels.</summary>
    public IReadOnlyList<PairedEffect> Pairs { get; }

    /// <summary>For a random intercept, the generalized heritability of Cullis, Smith and Coombes (2006).</summary>
    public double? Heritability { get; }

    /// <summary>What a user should know before relying on them.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>What the estimates are of.</summary>
    internal string Response { get; }

    /// <summary>The level or the value, <c>estimate</c>, <c>standard_error</c>, <c>lower</c>, <c>upper</c>, and for a factor of the trend <c>letters</c>.</summary>
    public Table ToTable()
    {
        Column[] results = [.. Uncertain.Columns("estimate", "", Effects.Select(own => own.Estimate)), .. Pairs is [] ? [] : new[] { new Column("letters", null, [.. Effects.Select(own => own.Letters)]) }];
        var name = Array.Exists(results, column => Names.Fold(column.Name) == Names.Fold(Term)) ? Term + "_property" : Term;
        return new([Effects[0].Value is null ? new(name, null, [.. Effects.Select(own => own.Level)]) : new(name, [.. Effects.Select(own => own.Value!.Value)], null), .. results], Effects.Count, null, null);
    }

    /// <summary><c>first</c>, <c>second</c>, <c>estimate</c>, <c>standard_error</c>, <c>lower</c>, <c>upper</c> and <c>p_value</c>.</summary>
    /// <exception cref="GeostatException">The term is no factor of the trend.</exception>
    public Table ToPairsTable() => Pairs is []
        ? throw new GeostatException($"Only a factor in the trend of one response has pairs, and {Names.Quote(Term)} is none. Leave the pairs out, or make it a plain term of the formula.")
        : new(
            [
                new("first", null, [.. Pairs.Select(pair => pair.First)]), new("second", null, [.. Pairs.Select(pair => pair.Second)]),
                .. Uncertain.Columns("estimate", "", Pairs.Select(pair => pair.Difference)), new("p_value", [.. Pairs.Select(pair => pair.PValue)], null),
            ],
            Pairs.Count,
            null,
            null);

    /// <summary>A line for each effect and warning.</summary>
    public override string ToString() =>
        Phrases.Lines([.. Effects.Select(own => $"{(own.Value is { } value ? Phrases.Number(value, 4) : own.Level)}: {own.Estimate} {own.Letters}".TrimEnd()), .. Warnings]);
}
