using Geostat.Analyses;

namespace Geostat;

/// <summary>The sill and the nugget of a surface whose correlation is known (Mardia 1980, section 2).</summary>
public sealed class KnownCorrelation
{
    private readonly Core.KnownCorrelation estimates;

    internal KnownCorrelation(Core.KnownCorrelation estimates, IEnumerable<string> dataWarnings) =>
        (this.estimates, NuggetTest) = (estimates, new(estimates.NuggetTest, dataWarnings));

    /// <summary>The estimate of the variance and the nugget together: by ML for a known mean, and otherwise by REML.</summary>
    public double Sill => estimates.Sill;

    /// <summary>The estimate of the nugget's share of the sill.</summary>
    public double NuggetShare => estimates.NuggetShare;

    /// <summary>The estimate of the nugget.</summary>
    public double Nugget => estimates.Nugget;

    /// <summary>The large-sample variance of <see cref="Sill"/>.</summary>
    public double SillVariance => estimates.SillVariance;

    /// <summary>The large-sample variance of <see cref="NuggetShare"/>.</summary>
    public double NuggetShareVariance => estimates.NuggetShareVariance;

    /// <summary>The large-sample covariance of the two.</summary>
    public double SillShareCovariance => estimates.SillShareCovariance;

    /// <summary>The large-sample variance of <see cref="Nugget"/>.</summary>
    public double NuggetVariance => estimates.NuggetVariance;

    /// <summary>The unbiased estimate of the sill.</summary>
    public double UnbiasedSill => estimates.UnbiasedSill;

    /// <summary>The unbiased estimate of the nugget, which can be negative.</summary>
    public double UnbiasedNugget => estimates.UnbiasedNugget;

    /// <summary>Wald's one-sided test of no nugget, with any warnings.</summary>
    public TestResult NuggetTest { get; }

    /// <summary>The sill, the nugget and the test of the nugget.</summary>
    public override string ToString() =>
        $"sill {Phrases.Number(Sill, 4)}, nugget {Phrases.Number(Nugget, 4)}, {Phrases.PValue(NuggetTest.PValue)} for no nugget";
}
