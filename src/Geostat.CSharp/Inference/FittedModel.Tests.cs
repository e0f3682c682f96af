namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// The likelihood ratio test of isotropy. An anisotropic fit is tested against the same model with one range, and an isotropic
    /// fit against full anisotropy. Only the other model is fitted, and the result holds both.
    /// </summary>
    /// <param name="simulations">The data sets to simulate for the p-value. Null takes as many as it needs, and 0 gives the χ² one.</param>
    /// <param name="seed">The seed of the simulations.</param>
    /// <param name="progress">Receives progress.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public RatioTest TestIsotropy(
        int? simulations = null, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Wrap(Core.Isotropy.likelihoodRatioWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit).OrThrow());

    /// <summary>
    /// Mardia's one-step test for different ranges along x and y, which needs only the isotropic fit. Its estimate <c>phi</c> is
    /// 1 − (rangeX/rangeY)².
    /// </summary>
    /// <inheritdoc cref="TestIsotropy" path="/param"/>
    /// <exception cref="GeostatException">The likelihood does not curve down at isotropy, so there is no result.</exception>
    public TestResult TestIsotropyInOneStep(
        int? simulations = null, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        new(Core.Isotropy.oneStepWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit).OrThrow(), DataWarnings);

    /// <summary>Rao's score test of isotropy. It needs only the isotropic fit, so it is several times quicker than the likelihood ratio.</summary>
    /// <exception cref="GeostatException">The anisotropy has no score at the isotropic fit.</exception>
    public TestResult TestIsotropyByScore(CancellationToken cancellationToken = default) =>
        TestIsotropyByScore(null, cancellationToken: cancellationToken);

    /// <summary>Rao's score test of isotropy, with a choice of its simulations.</summary>
    /// <inheritdoc cref="TestIsotropy" path="/param"/>
    public TestResult TestIsotropyByScore(
        int? simulations, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        new(Core.Isotropy.scoreWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit).OrThrow(), DataWarnings);

    /// <summary>Mardia's estimators of the sill and the nugget, taking the correlation of this fit's surface as known.</summary>
    public KnownCorrelation KnownCorrelation(CancellationToken cancellationToken = default) =>
        new(Core.KnownCorrelationModule.ofFitWith(Execution(null, cancellationToken), Fit).OrThrow(), DataWarnings);

    /// <summary>The likelihood ratio test of no nugget, from a fit with a free nugget or with none.</summary>
    /// <inheritdoc cref="TestIsotropy" path="/param"/>
    public RatioTest TestNugget(
        int? simulations = null, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Wrap(Core.NoNugget.likelihoodRatioWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit).OrThrow());

    /// <summary>The likelihood ratio test that several responses are independent: that every correlation between them is zero.</summary>
    /// <inheritdoc cref="TestIsotropy" path="/param"/>
    /// <exception cref="GeostatException">The model has one response, or no correlation to test.</exception>
    public RatioTest TestIndependence(
        int? simulations = null, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Wrap(Core.Independence.likelihoodRatioWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit).OrThrow());

    /// <summary>The likelihood ratio test that space and time are separable, from a fit of Gneiting's form or the product-sum.</summary>
    /// <inheritdoc cref="TestIsotropy" path="/param"/>
    /// <exception cref="GeostatException">The model has no times, or another form.</exception>
    public RatioTest TestSeparability(
        int? simulations = null, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Wrap(Core.Separability.likelihoodRatioWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit).OrThrow());

    /// <summary>The likelihood ratio test of this fit and another, of which one must be a special case of the other.</summary>
    /// <exception cref="GeostatException">The models are not nested, or their likelihoods cannot be compared.</exception>
    public RatioTest TestAgainst(
        FittedModel other,
        int? simulations = null,
        int seed = 1,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(other);
        var test = Core.ComparisonModule.testWith(TestOptions(simulations, seed, Execution(progress, cancellationToken)), Fit, other.Fit).OrThrow();
        var (simpler, fuller) = Fit.ParameterCount < other.Fit.ParameterCount ? (this, other) : (other, this);
        return new(test.Result, simpler.Refitted(test.Simpler), fuller.Refitted(test.Fuller));
    }

    internal static Core.RatioOptions TestOptions(int? simulations, int seed, Core.Execution execution) =>
        new(simulations ?? 0, simulations is null ? Core.RatioOptionsModule.standard.Exceedances : 0, seed, execution);

    internal RatioTest Wrap(Core.RatioTest test) => new(test.Result, Refitted(test.Simpler), Refitted(test.Fuller));
}
