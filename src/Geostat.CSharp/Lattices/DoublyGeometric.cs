using Geostat.Analyses;

namespace Geostat;

/// <summary>
/// The doubly geometric scheme, fitted to a full lattice by exact maximum likelihood. Its covariance is variance·λ^|i|·ν^|j| for cells
/// i apart along x and j along y, and either correlation may be negative. The work grows linearly with the cells.
/// </summary>
/// <example><code>TestResult isotropy = DoublyGeometric.Fit(Lattice.CreateSurvey(yields)).TestLikelihoodRatio();</code></example>
public sealed class DoublyGeometric
{
    private readonly Core.DoublyGeometricFit fit;

    private DoublyGeometric(Core.DoublyGeometricFit fit, IReadOnlyList<string> warnings) => (this.fit, Warnings) = (fit, warnings);

    /// <summary>The correlation of neighbours along x.</summary>
    public ParameterEstimate Lambda => new(fit.Lambda, null);

    /// <summary>The correlation of neighbours along y.</summary>
    public ParameterEstimate Nu => new(fit.Nu, null);

    /// <summary>The variance of a cell about the trend.</summary>
    public ParameterEstimate Variance => new(fit.Variance, null);

    /// <summary>The variance of the innovations, which is Mardia and Gill's σ².</summary>
    public ParameterEstimate InnovationVariance => new(fit.InnovationVariance, null);

    /// <summary>The coefficients of the trend, by generalized least squares.</summary>
    public IReadOnlyList<CoefficientEstimate> Coefficients => [.. fit.Coefficients.Select(coefficient => new CoefficientEstimate(coefficient))];

    /// <summary>The maximized log-likelihood, with its constants.</summary>
    public double LogLikelihood => fit.LogLikelihood;

    /// <summary>The lattice that the data lie on.</summary>
    public Lattice Lattice => new(fit.Lattice);

    /// <summary>Says which rows were left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Fits the scheme. The trend is an unknown constant by default, and all cores are used.</summary>
    /// <exception cref="GeostatException">The survey does not fill a lattice in the plane; the message names a method that would work.</exception>
    public static DoublyGeometric Fit(Survey survey, Trend? trend = null, int? threads = null, CancellationToken cancellationToken = default)
    {
        var (binding, execution) = (Binding.Plain(survey, trend, "The doubly geometric model"), Interop.Execution(threads, null, cancellationToken));
        return new(Core.DoublyGeometric.fitWith(execution, binding.CoreTrend, binding.CoreSurvey).OrThrow(), binding.Warnings);
    }

    /// <summary>An exact simulation with mean zero, as <c>values[row, column]</c>, which <see cref="Lattice.CreateSurvey"/> takes.</summary>
    /// <param name="rows">The cells along y.</param>
    /// <param name="columns">The cells along x.</param>
    /// <param name="lambda">The correlation of neighbours along x.</param>
    /// <param name="nu">The correlation of neighbours along y.</param>
    /// <param name="variance">The variance of a cell.</param>
    /// <param name="seed">The same seed gives the same values.</param>
    /// <exception cref="GeostatException">An argument is out of range.</exception>
    public static double[,] Simulate(int rows, int columns, double lambda, double nu, double variance = 1, int seed = 1) =>
        Core.DoublyGeometric.simulate(seed, rows, columns, lambda, nu, variance).OrThrow();

    /// <summary>The likelihood-ratio test that λ = ν or, if the cells are not square, that the ranges along x and y are equal.</summary>
    public TestResult TestLikelihoodRatio() => new(Core.DoublyGeometric.likelihoodRatio(fit), Warnings);

    /// <summary>The test of (asin λ − asin ν)·√(N/2) against the standard normal.</summary>
    public TestResult TestArcsine() => new(Core.DoublyGeometric.arcsine(fit), Warnings);

    /// <summary>A line for each estimate and warning.</summary>
    public override string ToString() => Phrases.Lines([Lambda, Nu, Variance, InnovationVariance, .. Coefficients, .. Warnings]);
}
