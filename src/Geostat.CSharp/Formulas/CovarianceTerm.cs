namespace Geostat.Formulas;

internal enum CovarianceTermKind
{
    /// <summary><c>s(depth)</c></summary>
    Smooth,

    /// <summary><c>gp(depth, soil)</c></summary>
    Surface,

    /// <summary><c>(1 | lab)</c></summary>
    Intercept,

    /// <summary><c>(0 + wet | lab)</c> or <c>(0 + wet | space)</c></summary>
    Slope,
}

/// <summary>A term of a formula that is a part of the covariance, and no column of the trend.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Variables">The covariates and factors that it is a function of.</param>
/// <param name="Over">The name after its bar, if it has one.</param>
internal sealed record CovarianceTerm(CovarianceTermKind Kind, Variable[] Variables, string? Over = null)
{
    /// <summary>Stands for the coordinates, unless a column has this name.</summary>
    public const string Space = "space";

    public string Text => Kind switch
    {
        CovarianceTermKind.Smooth => $"s({Variables[0].Text})",
        CovarianceTermKind.Surface => $"gp({string.Join(", ", Variables.Select(variable => variable.Text))})",
        CovarianceTermKind.Intercept => $"(1 | {Formula.Quote(Over!)})",
        _ => $"(0 + {Variables[0].Text} | {Formula.Quote(Over!)})",
    };
}
