using System.Collections.ObjectModel;
using Microsoft.FSharp.Collections;

namespace Geostat;

/// <summary>The scale on which the formula's response is taken to be Gaussian.</summary>
public enum ResponseTransform
{
    /// <summary><see cref="None"/> in a fit. An <see cref="Analysis"/> uses <see cref="BoxCox"/> where it applies.</summary>
    Auto,

    /// <summary>The formula's own.</summary>
    None,

    /// <summary>
    /// (y^λ − 1)/λ, with the parameter <c>lambda</c>. The covariance and the trend are on that scale, and all that is predicted, scored or
    /// simulated is transformed back. The values must not be negative; if some are zero, all are shifted first.
    /// </summary>
    BoxCox,

    /// <summary>
    /// The normal scores of the declustered values, which suit any histogram. As under <see cref="BoxCox"/> all results are transformed back, and they
    /// never lie far beyond the data.
    /// </summary>
    NormalScore,
}

/// <summary>What is done with an observation that is far from all of its neighbours.</summary>
public enum OutlierHandling
{
    /// <summary><see cref="Keep"/> in a fit, and <see cref="Downweight"/> in an <see cref="Analysis"/>.</summary>
    Auto,

    /// <summary>Every row has its full weight.</summary>
    Keep,

    /// <summary>It gets an error of its own, as large as that distance. <see cref="FittedModel.Outliers"/> and a warning name it.</summary>
    Downweight,
}

public sealed partial record SpatialModel
{
    /// <summary>Whether a Box-Cox transform is estimated.</summary>
    public ResponseTransform Transform { get; init; }

    /// <summary>Whether outliers are downweighted.</summary>
    public OutlierHandling Outliers { get; init; }

    /// <summary>
    /// Whether the posterior of the covariance parameters is sampled and reported, and predictions average over it at any size. Without
    /// this they do so wherever it would widen their intervals by 1% or more. The estimates stay those of ML or REML.
    /// </summary>
    public bool Bayesian { get; init; }

    /// <summary>Whether predictions, validations and simulations take the estimates as known, which is quicker and makes intervals too narrow.</summary>
    public bool PlugIn { get; init; }

    /// <summary>Priors in place of the usual ones, by the names in <see cref="Posterior.Priors"/>.</summary>
    public IReadOnlyDictionary<string, Prior> Priors { get; init => field = new Dictionary<string, Prior>(value).AsReadOnly(); } =
        ReadOnlyDictionary<string, Prior>.Empty;

    /// <summary>The number of draws that predictions average over; by default from 64 for a small survey down to 1 for a large one.</summary>
    public int? Draws { get; init; }

    /// <summary>The seed of the posterior's draws.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The bounds of an estimated power. An analysis narrows them to those under which a prediction has a mean.</summary>
    internal Tuple<double, double> LambdaBounds { get; init; } = Core.BoxCoxModule.bounds;

    internal bool HasTransform => Transform is ResponseTransform.BoxCox or ResponseTransform.NormalScore;

    internal bool SetsPosterior => Priors.Count > 0 || Draws is not null;

    /// <summary>Returns the model with a prior in place of the usual one.</summary>
    public SpatialModel WithPrior(string name, Prior prior) => this with { Priors = new Dictionary<string, Prior>(Priors) { [name] = prior } };

    internal static ResponseTransform TransformOf(Core.ResponseModel response) =>
        response.AsScores ? ResponseTransform.NormalScore : response.HasBoxCox ? ResponseTransform.BoxCox : ResponseTransform.Auto;

    internal Core.PosteriorOptions PosteriorOptions() =>
        new(new(Priors.Select(prior => Tuple.Create(prior.Key, prior.Value.Distribution))), Draws.ToOption(), Seed);

    private Core.Likelihood WithResponse(Core.Likelihood likelihood)
    {
        var isTransformed = Transform == ResponseTransform.BoxCox;
        var data = likelihood.Survey;
        Core.Response[] distributions = [.. Distributions().Select((each, k) => each.For(Families.Count > 1 && k < data.Scales.Length ? Core.SurveyModule.ofResponse(k, data).Response : data.Response))];
        likelihood = Core.LikelihoodModule.withResponseModel(new(isTransformed ? [Core.Parameter.Free] : [], LambdaBounds, null, distributions, isTransformed && CensorsZeros, false), likelihood);
        likelihood = Transform == ResponseTransform.NormalScore ? Core.LikelihoodModule.withNormalScores(likelihood) : likelihood;
        Core.LikelihoodModule.allows(FSharpList<Core.Feature>.Empty, likelihood).OrThrow();
        return ParameterSettings().Where(each => IsOfResponse(each.Name)).Aggregate(likelihood, (sum, each) => isTransformed || !each.Name.StartsWith(Core.BoxCoxModule.Name, StringComparison.Ordinal)
            ? Core.LikelihoodModule.set(each.Name, each.Setting, sum).OrThrow()
            : throw new GeostatException("lambda is the power of the Box-Cox transform. Ask for that transform (ResponseTransform.BoxCox)."));
    }

    /// <summary>Refuses a job that the model cannot go with, before its data are read.</summary>
    internal void Allow(Core.Feature job)
    {
        (Core.Feature Feature, bool IsThere)[] features =
        [
            (job, true), (Core.Feature.Family, Distributions().Any(each => each.Family is not null)), (Core.Feature.Limits, Censored),
            (Core.Feature.Responses, Trend.Responses.Count > 0), (Core.Feature.Time, Time is not null), (Core.Feature.Ml, Method == Method.Ml),
        ];
        Core.Combinations.check(features.Where(each => each.IsThere).Select(each => each.Feature).ToFSharpList()).OrThrow();
    }

    /// <summary>What the steps after the maximum would refuse, said before the search for it. <paramref name="mayGain"/> names parameters that may yet be added.</summary>
    internal void RefuseEarly(Binding binding, Core.Execution execution, params string[] mayGain)
    {
        if (PlugIn && Bayesian)
        {
            throw new GeostatException("Predictions cannot both take the estimates as known (SpatialModel.PlugIn) and average over them (SpatialModel.Bayesian). Keep one of the two.");
        }

        Core.Feature[] jobs = [.. Outliers == OutlierHandling.Downweight ? [Core.Feature.Downweighting] : Array.Empty<Core.Feature>(), .. Bayesian ? [Core.Feature.Averaging] : Array.Empty<Core.Feature>()];
        if (jobs is not [])
        {
            Core.LikelihoodModule.allows(jobs.ToFSharpList(), Likelihood(binding)).OrThrow();
        }

        // The check builds the whole problem, so it is made only where it has something to refuse.
        if (SetsPosterior)
        {
            binding.Named(Core.PosteriorModule.checkAhead(execution, PosteriorOptions(), mayGain.ToFSharpList(), Likelihood(binding)));
        }
    }

    /// <summary>Maximizes the likelihood, and then downweights and averages if the model says so.</summary>
    internal Core.Fit Estimate(Binding binding, Core.FitOptions options)
    {
        if (SetsPosterior && !Bayesian)
        {
            throw new GeostatException("Priors and draws are for predictions that average over the parameters. Ask for those (SpatialModel.Bayesian).");
        }

        RefuseEarly(binding, options.Execution);
        var fit = binding.Named(Core.FitModule.maximizeWith(options, Likelihood(binding)));
        fit = Outliers == OutlierHandling.Downweight ? Core.Outliers.downweightWith(options, fit).OrThrow() : fit;
        return Bayesian ? Core.PosteriorModule.averageWith(options.Execution, PosteriorOptions(), fit).OrThrow() : fit;
    }
}
