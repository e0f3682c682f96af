using Geostat.Formulas;

namespace Geostat;

/// <summary>The parts of a core covariance that are made of covariates, as a formula and the settings of a <see cref="SpatialModel"/> say them.</summary>
/// <param name="covariance">The covariance.</param>
/// <param name="textOf">The text of a term of a trend.</param>
/// <param name="termOf">The term of a covariate or a factor, by its name.</param>
internal sealed class CoreCovariateParts(Core.Covariance covariance, Func<Core.Term, string> textOf, Func<string, Core.Term> termOf)
{
    private readonly Core.Covariance[] parts = [.. Core.CovariateParts.ofModel(covariance)];

    /// <summary>The terms of a formula.</summary>
    public string[] Terms => [.. parts.Select(part => part switch
    {
        Core.Covariance.Smooth smooth => $"s({Text(smooth.covariate)})",
        Core.Covariance.RandomSlope slope => $"(0 + {Text(slope.covariate)} | {Formula.Quote(slope.factor)})",
        Core.Covariance.SpatialSlope slope => $"(0 + {Text(slope.covariate)} | {CovarianceTerm.Space})",
        _ => null,
    }).OfType<string>()];

    /// <summary>The factors of the random slopes.</summary>
    public IEnumerable<string> SlopeFactors => parts.OfType<Core.Covariance.RandomSlope>().Select(slope => slope.factor);

    public string[] Covariates =>
        [.. parts.OfType<Core.Covariance.Covariates>().SelectMany(found => found.columns).Select(name => Text(name) is var text && text == Formula.Quote(name) ? name : text)];

    /// <summary>With covariates, what does not vary has to be said too.</summary>
    public string[] Vary => parts.Any(part => part is Core.Covariance.Covariates or Core.Covariance.Varying)
        ? Array.ConvertAll([Core.Varied.Variance, Core.Varied.Nugget], what => $"{Variation.Word(what)} ~ " + string.Join(
            " + ", parts.OfType<Core.Covariance.Varying>().Where(part => part.what.Equals(what)).SelectMany(part => part.terms).Select(Text).DefaultIfEmpty("1")))
        : [];

    private string Text(string column) => textOf(termOf(column));

    private string Text(Core.Variation term) => term switch
    {
        Core.Variation.Linear { Item: Core.Term.Interaction product } => string.Join(':', product.terms.Select(textOf)),
        Core.Variation.Linear linear => textOf(linear.Item),
        Core.Variation.Smooth smooth => $"s({Text(smooth.column)})",
        _ => $"s({CovarianceTerm.Space})",
    };
}
