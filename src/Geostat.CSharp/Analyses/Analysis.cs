using System.Collections.ObjectModel;
using Geostat.Analyses;

namespace Geostat;

/// <summary>
/// The whole study of a survey: the model that the data support, its tests, intervals and validation, and what they mean in plain
/// sentences. A step that does not apply leaves its result null or empty, and a sentence in <see cref="Omissions"/>. Immutable.
/// </summary>
/// <example><code>
/// var analysis = Analysis.Of(survey, new SpatialModel(Covariance.Matern()) { Trend = Trend.Formula("log(zinc) ~ 1") });
/// Console.WriteLine(analysis);
/// </code></example>
public sealed class Analysis
{
    internal Analysis(FittedModel fit) => Fit = fit;

    /// <summary>The model that was kept.</summary>
    public FittedModel Fit { get; }

    /// <summary>False if the model has no surface, or independent noise about the trend fits about as well as its surface.</summary>
    public bool HasSpatialStructure { get; internal init; }

    /// <summary>The likelihood ratio test of isotropy, with the isotropic and the anisotropic fit.</summary>
    public RatioTest? Isotropy { get; internal init; }

    /// <summary>The likelihood ratio test of no nugget. <see cref="Fit"/> keeps its nugget whatever the result.</summary>
    public RatioTest? Nugget { get; internal init; }

    /// <summary>The 95% profile-likelihood intervals of the free parameters, by name.</summary>
    public IReadOnlyDictionary<string, ProfileInterval> Profiles { get; internal init; } = ReadOnlyDictionary<string, ProfileInterval>.Empty;

    /// <summary>Each observation predicted from the others.</summary>
    public Validation? Validation { get; internal init; }

    /// <summary>The empirical variograms of the residuals: along the fitted axes and between them, where the sites allow.</summary>
    public Variogram? Variogram { get; internal init; }

    /// <summary>On a lattice, the variograms along x and y beside those of simulated isotropic fields.</summary>
    public VariogramComparison? LatticeVariograms { get; internal init; }

    /// <summary>What the results mean. The wording may change between releases.</summary>
    public IReadOnlyList<string> Findings => field ??= [.. Analyses.Findings.Of(this)];

    /// <summary>Each step that was left out or replaced, and why.</summary>
    public IReadOnlyList<string> Omissions { get; internal init; } = [];

    /// <summary>What a user should know before relying on the results.</summary>
    public IReadOnlyList<string> Warnings =>
    [
        .. Fit.Warnings
            .Union(Isotropy?.Result.Warnings ?? [])
            .Union(Nugget?.Result.Warnings ?? [])
            .Union(Profiles.Values.SelectMany(profile => profile.Warnings)),
    ];

    /// <summary>Fits, tests, profiles and validates. The same input and seed give the same results for any number of threads.</summary>
    /// <param name="survey">The data.</param>
    /// <param name="model">By default an anisotropic Matérn surface with a nugget and a constant mean.</param>
    /// <param name="options">What the analysis decides for itself.</param>
    /// <param name="progress">Receives progress.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GeostatException">The model cannot be fitted at all; the message names the cause and the remedy.</exception>
    public static Analysis Of(
        Survey survey,
        SpatialModel? model = null,
        AnalysisOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default) =>
        new Steps(options ?? new(), progress, cancellationToken).Run(survey, model ?? new(Covariance.Matern()));

    /// <summary>The findings and the omissions, one to a line.</summary>
    public override string ToString() => string.Join(Environment.NewLine, Findings.Concat(Omissions));
}
