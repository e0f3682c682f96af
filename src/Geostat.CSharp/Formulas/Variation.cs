namespace Geostat.Formulas;

/// <summary>A formula for the logarithm of the variance or of the nugget, such as <c>variance ~ elev + s(space)</c>.</summary>
internal sealed record Variation(Core.Varied What, Formula Formula)
{
    /// <summary>Stands in place of all such formulas, for a model that is to stay stationary.</summary>
    public const string None = "none";

    /// <summary>The covariates and factors that it reads.</summary>
    public IEnumerable<Variable> Variables => Formula.Terms.SelectMany(term => term).Concat(Smooths.Where(variable => variable.Text != CovarianceTerm.Space));

    private IEnumerable<Variable> Smooths => Formula.CovarianceTerms.Select(term => term.Variables[0]);

    /// <exception cref="GeostatException">A text is not such a formula.</exception>
    public static Variation[] Parse(IReadOnlyList<string> texts) => texts is [None] ? [] : [.. texts.Select(text =>
    {
        var formula = text.Contains('~', StringComparison.Ordinal) ? Formula.Parse(text) : null;
        var what = formula?.Responses is [var only] ? only.Text switch { "variance" => Core.Varied.Variance, "nugget" => Core.Varied.Nugget, _ => null } : null;
        return what is not null && formula is { HasIntercept: true, Offsets: [], Dots: [] } && formula.CovarianceTerms.All(term => term.Kind == CovarianceTermKind.Smooth)
            ? new Variation(what, formula)
            : throw new GeostatException(
                GeostatErrorKind.Syntax,
                $"'{text}' does not say what varies (SpatialModel.Vary). Write 'variance ~ TERMS' or 'nugget ~ TERMS', with plain terms, s(COLUMN) or s(space); or {None} by itself.");
    })];

    public static string Word(Core.Varied what) => what.IsNugget ? "nugget" : "variance";

    /// <summary>The part of a covariance, given the core's term for each of the formula's.</summary>
    public Core.Covariance ToCore(Func<IReadOnlyList<Variable>, Core.Term> termOf) => Core.Covariance.NewVarying(
        What,
        Formula.Terms.Select(term => Core.Variation.NewLinear(termOf(term)))
            .Concat(Smooths.Select(variable => variable.Text == CovarianceTerm.Space ? Core.Variation.OverRegion : Core.Variation.NewSmooth(variable.Label))).ToFSharpList(),
        Enumerable.Empty<Tuple<string, Core.Parameter>>().ToFSharpList());
}
