namespace Geostat;

/// <summary>
/// A measure of how the variograms of a lattice differ between directions (Mardia 1980, section 4). With N sites and the variance σ²,
/// u is log(γx/γy) and c is (γx − γy)/σ² at each lag.
/// </summary>
public enum VariogramStatistic
{
    /// <summary>The log ratios of the axes and of the diagonals, weighted by their simulated covariance. Only this one sees the diagonals.</summary>
    Omnibus,

    /// <summary>N/2·Σc² (equation 4.2).</summary>
    SquaredDifference,

    /// <summary>N/2·Σu² (equation 4.3).</summary>
    LogRatio,

    /// <summary>Mardia and Gill's S: the innovations of u as a Markov chain, given the first lag. It has little power.</summary>
    S,

    /// <summary>The whole of c as a Markov chain (equation 4.6).</summary>
    Markov,

    /// <summary>The whole of u as a Markov chain (equation 4.7).</summary>
    MarkovLogRatio,

    /// <summary>The innovations of c as a Markov chain, given the first lag (equations 4.8 and 4.10).</summary>
    MarkovConditional,

    /// <summary>The whole of u as an autoregression of the second order (equation 4.9).</summary>
    Autoregressive,

    /// <summary>N(r₁₀ − r₀₁)²/2(1 − r₁₁ − r₁,₋₁): the doubly geometric likelihood ratio for weak correlations.</summary>
    LagOne,
}
