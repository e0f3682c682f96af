using Geostat.Analyses;

namespace Geostat;

/// <summary>A prior that was used.</summary>
public sealed class NamedPrior
{
    internal NamedPrior(Core.NamedPrior prior) => (Name, Subject, Prior) = (prior.Name, prior.Subject, new(prior.Prior));

    /// <summary>The name by which <see cref="SpatialModel.WithPrior"/> replaces it.</summary>
    public string Name { get; }

    /// <summary>The quantity that has this distribution, in a few words.</summary>
    public string Subject { get; }

    /// <summary>The distribution. It is cut off at the quantity's bounds.</summary>
    public Prior Prior { get; }

    /// <summary>The name and the distribution.</summary>
    public override string ToString() => $"{Name} ~ {Prior}";
}

/// <summary>
/// The posterior median of a parameter, and its central 95% interval. That of an angle runs on through 0 or 180 degrees. Under a Box-Cox
/// transform, variances are on the scale of the estimated power.
/// </summary>
public sealed class PosteriorInterval
{
    internal PosteriorInterval(Core.PosteriorInterval interval) =>
        (Name, Median, Lower, Upper) = (interval.Name, interval.Median, interval.Lower, interval.Upper);

    /// <summary>The parameter.</summary>
    public string Name { get; }

    /// <summary>Half of the posterior lies below this.</summary>
    public double Median { get; }

    /// <summary>2.5% of it lies below this.</summary>
    public double Lower { get; }

    /// <summary>2.5% of it lies above this.</summary>
    public double Upper { get; }

    /// <summary>The name, the median and the interval.</summary>
    public override string ToString() => $"{Name} = {Phrases.Number(Median, 4)} ({Phrases.Number(Lower, 4)} to {Phrases.Number(Upper, 4)})";
}

/// <summary>What the data and the priors say of a model's parameters. Immutable.</summary>
public sealed class Posterior
{
    private readonly Core.Posterior posterior;

    internal Posterior(Core.Posterior posterior)
    {
        this.posterior = posterior;
        Parameters = FittedModel.ByName(posterior.Intervals.Select(interval => new PosteriorInterval(interval)), interval => interval.Name);
        Priors = FittedModel.ByName(posterior.Priors.Select(prior => new NamedPrior(prior)), prior => prior.Name);
        (EffectiveDraws, Draws) = (posterior.EffectiveDraws.OrNull(), posterior.Draws);
    }

    /// <summary>The interval of each free parameter, by name.</summary>
    public IReadOnlyDictionary<string, PosteriorInterval> Parameters { get; }

    /// <summary>The priors that were used, by name.</summary>
    public IReadOnlyDictionary<string, NamedPrior> Priors { get; }

    /// <summary>
    /// The number of independent draws that the weighted sample is worth. Null where nothing had to be weighted: the posterior is known
    /// in closed form, or the survey is so large that it was taken to be normal about its mode.
    /// </summary>
    public double? EffectiveDraws { get; }

    /// <summary>The number of draws that predictions average over.</summary>
    public int Draws { get; }

    /// <summary>The intervals and the priors, as text.</summary>
    public override string ToString() => string.Join(Environment.NewLine, Core.FitText.posterior(posterior));
}
