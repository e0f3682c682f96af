namespace Geostat;

/// <summary>The distribution of the observations, given the trend and the surface on the scale of its link.</summary>
public enum Family
{
    /// <summary>The values are the trend, the surface and the nugget added up.</summary>
    Gaussian,

    /// <summary>Counts, with the log link.</summary>
    Poisson,

    /// <summary>Successes among <see cref="SpatialModel.Trials"/>, or presences, with the logit link.</summary>
    Binomial,

    /// <summary>Counts with the variance μ + <c>dispersion</c>·μ², and the log link.</summary>
    NegativeBinomial,

    /// <summary>Positive amounts with the variance <c>dispersion</c>·μ², and the log link.</summary>
    Gamma,

    /// <summary>Amounts that can be zero, with the variance <c>dispersion</c>·μ^<c>tweediePower</c>, and the log link.</summary>
    Tweedie,

    /// <summary>Proportions with the variance μ(1 − μ)/(1 + <c>precision</c>), and the logit link. An exact 0 or 1 counts as a limit.</summary>
    Beta,

    /// <summary>Up to 30 classes, such as soil types. See <see cref="PredictionSet.Classes"/>.</summary>
    Categorical,

    /// <summary>Amounts that are often zero, in two <see cref="FittedModel.Parts"/>: a binomial one for whether there is any, and a gamma one for how much.</summary>
    DeltaGamma,

    /// <summary>The same, with lognormal amounts.</summary>
    DeltaLognormal,

    /// <summary>The same, with <see cref="TruncatedPoisson"/> counts.</summary>
    DeltaPoisson,

    /// <summary>The same, with <see cref="TruncatedNegativeBinomial"/> counts.</summary>
    DeltaNegativeBinomial,

    /// <summary>Poisson counts that are known to be above zero. The link is that of the mean before the zeros are taken away.</summary>
    TruncatedPoisson,

    /// <summary>Negative binomial counts that are known to be above zero.</summary>
    TruncatedNegativeBinomial,
}

public sealed partial record SpatialModel
{
    /// <summary>
    /// The response family. With one that is not Gaussian, predictions are on the scale of the link,
    /// and their back-transforms are a rate, a probability or a mean. The nugget is zero beside a dispersion or single trials, unless
    /// <see cref="Fixed"/> or <see cref="Start"/> names it.
    /// </summary>
    public Family Family { get; init; }

    /// <summary>
    /// A family for each of several responses, in order, in place of <see cref="Family"/>. An <c>offset()</c> is then for those that have a link,
    /// and limits and the Box-Cox transform for the Gaussian ones.
    /// </summary>
    public IReadOnlyList<Family> Families { get; init => field = [.. value]; } = [];

    /// <summary>A column with the number of trials, for <see cref="Family.Binomial"/>. Without it each row is one trial.</summary>
    public string? Trials { get; init; }

    /// <summary>
    /// Which of the two labels of a <see cref="Family.Binomial"/> response is the presence. It is not needed for a usual pair, such as yes and
    /// no, present and absent, or detected and not detected.
    /// </summary>
    public string? Presence { get; init; }

    /// <summary>Whether entries such as <c>&lt;0.5</c> and <c>&gt;100</c> in the response are limits, and those such as <c>[0.5, 2]</c> intervals.</summary>
    public bool Censored { get; init; }

    /// <summary>Whether zeros are censored on the Box-Cox scale, as an analysis does when there are many.</summary>
    internal bool CensorsZeros { get; init; }

    internal static Core.Response ResponseOf(Family family) => family switch
    {
        Family.Gaussian => Core.Response.Gaussian,
        Family.Poisson => Core.Response.Poisson,
        Family.Binomial => Core.Response.Binomial,
        Family.NegativeBinomial => Core.Response.NegativeBinomial,
        Family.Gamma => Core.Response.Gamma,
        Family.Tweedie => Core.Response.Tweedie,
        Family.Beta => Core.Response.Beta,
        Family.TruncatedPoisson => Core.Response.TruncatedPoisson,
        Family.TruncatedNegativeBinomial => Core.Response.TruncatedNegativeBinomial,
        _ when family.HasParts() => throw new GeostatException("Classes and delta families (SpatialModel.Family) are several likelihoods, and this takes one. Fit them by themselves."),
        _ => throw new ArgumentOutOfRangeException(nameof(family)),
    };

    /// <summary>The model as an analysis takes it: a response of text is one of classes, and a survey with a shore has no anisotropy.</summary>
    internal SpatialModel ForAnalysis(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        var isText = this is { Family: Family.Gaussian, Families: [], Censored: false, Trend.Parsed.Responses: [{ Expression: Formulas.ColumnName column }] }
            && survey.Table.Has(column.Name) && !survey.Table.LooksNumeric(column.Name)
            && ResponseReader.Levels(survey.Table, column.Name) is { Length: > 1 and <= Core.Classes.MostClasses } labels
            && !Array.Exists(labels, label => Tables.Column.IsDetectionLimit(label) && label.Any(char.IsDigit)) && !Tables.Column.Parse(labels).Any(double.IsFinite);
        return this with { Family = isText ? Family.Categorical : Family, Anisotropy = survey.HasShore ? Anisotropy.None : Anisotropy };
    }

    private Core.Response[] Distributions() => [.. Families.DefaultIfEmpty(Family).Select(ResponseOf)];

    /// <summary>Whether a parameter is a Box-Cox power or a family's own, and so no part of the covariance.</summary>
    private bool IsOfResponse(string name) => name.Split('[')[0] is var word && (word == Core.BoxCoxModule.Name || Distributions().Any(each => each.Parameters.Contains(word)));
}
