namespace Geostat.Formulas;

/// <summary>A model formula in R's notation (Wilkinson and Rogers, 1973), such as <c>log(zinc) ~ sqrt(dist) + soil</c>.</summary>
internal sealed class Formula
{
    public Formula(string text, IReadOnlyList<Variable> responses, bool hasIntercept, IReadOnlyList<IReadOnlyList<Variable>> terms, IReadOnlyList<Variable> offsets)
    {
        var response = responses.Count > 0 ? responses[0] : null;
        (Responses, Offsets) = (responses, offsets);
        (Text, Response, UntransformedResponse, HasIntercept, Terms) = (text, response, response, hasIntercept, terms);
        if (response?.Expression is Call { Function: "log" or "log10" or "logit" or "sqrt" } call)
        {
            (var inner, Multiplier, Shift) = call.Argument.WithoutConstants();
            (ResponseTransform, UntransformedResponse) = (call.Function, new Variable(inner));
        }
    }

    /// <summary>The formula as it was written.</summary>
    public string Text { get; }

    /// <summary>None, one, or those of a <c>cbind()</c>.</summary>
    public IReadOnlyList<Variable> Responses { get; }

    /// <summary>The first of the <see cref="Responses"/>, which the members below describe.</summary>
    public Variable? Response { get; }

    /// <summary>"log", "log10", "logit" or "sqrt" when that is the outermost call of the response.</summary>
    public string? ResponseTransform { get; }

    /// <summary>The response in the data's own units: <c>v</c> for <c>log(v + 1)</c>, and otherwise the response itself.</summary>
    public Variable? UntransformedResponse { get; }

    /// <summary>The argument of <see cref="ResponseTransform"/> is this times <see cref="UntransformedResponse"/>, plus <see cref="Shift"/>.</summary>
    public double Multiplier { get; } = 1;

    public double Shift { get; }

    public bool HasIntercept { get; }

    /// <summary>Interactions of variables, by degree and then as written. Equal variables are the same object.</summary>
    public IReadOnlyList<IReadOnlyList<Variable>> Terms { get; }

    /// <summary>The known terms of the linear predictor, which have no coefficients.</summary>
    public IReadOnlyList<Variable> Offsets { get; }

    public IEnumerable<string> OffsetColumns => Offsets.SelectMany(offset => offset.Columns);

    /// <summary>The smooths, surfaces over covariates, and random intercepts and slopes.</summary>
    public IReadOnlyList<CovarianceTerm> CovarianceTerms { get; init; } = [];

    /// <summary>The covariates and factors that those are functions of.</summary>
    public IEnumerable<string> CovarianceColumns => CovarianceTerms.SelectMany(term => term.Variables).SelectMany(variable => variable.Columns);

    /// <summary>Where the text has a '.' for all other columns.</summary>
    public IReadOnlyList<int> Dots { get; init; } = [];

    /// <summary>The columns that follow a minus sign.</summary>
    public IReadOnlyList<string> Removed { get; init; } = [];

    /// <summary>Every column used, as the formula spells it.</summary>
    public IEnumerable<string> Columns => Responses.SelectMany(response => response.Columns).Union(TermColumns).Union(OffsetColumns);

    /// <summary>The columns used on the right-hand side.</summary>
    public IEnumerable<string> TermColumns => Terms.SelectMany(term => term).SelectMany(variable => variable.Columns).Union(CovarianceColumns);

    /// <exception cref="GeostatException">The text is not a formula; the message points at the position.</exception>
    public static Formula Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new FormulaParser(text).Parse();
    }

    /// <summary>A column's name as a formula must spell it.</summary>
    public static string Quote(string column) => Scanner.IsPlainName(column)
        ? column
        : $"`{column.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("`", "\\`", StringComparison.Ordinal)}`";

    /// <summary>The formula of one of its responses.</summary>
    public Formula For(Variable response, bool withOffsets) => new(Text, [response], HasIntercept, Terms, withOffsets ? Offsets : []) { CovarianceTerms = CovarianceTerms };

    /// <summary>The formula with these columns in place of each '.'.</summary>
    public Formula WithDots(IEnumerable<string> columns) =>
        Parse(Dots.Reverse().Aggregate(Text, (text, at) => $"{text[..at]}({string.Join(" + ", columns.Select(Quote))}){text[(at + 1)..]}"));

    public override string ToString() => Text;
}
