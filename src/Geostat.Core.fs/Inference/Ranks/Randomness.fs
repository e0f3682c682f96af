namespace Geostat.Core

/// <summary>Switzer's (1983, section 4) test that observations more than a distance apart are uncorrelated.</summary>
/// <example><code>
/// let pValue = (survey |> Randomness.beyond Execution.standard 15.0 Trend.constant |> orFail).PValue
/// </code></example>
[<RequireQualifiedAccess>]
module Randomness =
    /// Thins the sites until all are at least `distance` apart, pairs them, and tests the rank correlation between a
    /// pair's distance and the size of its difference, on both sides. The statistic is a standard normal score, which
    /// spatial correlation makes positive. A trend is first taken out by least squares.
    let beyond
        (execution: Execution)
        (distance: float)
        (trend: Trend)
        (survey: Survey)
        : Result<TestResult, GeostatError> =
        result {
            do!
                Require.parameter
                    (distance >= 0.0 && distance < infinity)
                    "The distance"
                    distance
                    "it must be zero or more"
            let! axes, values = Variogram.residuals trend survey
            let kept = ClosePairs.thin execution distance axes
            let distances, squares =
                ClosePairs.choose execution ClosePairs.ManyCandidates infinity axes kept
                |> ClosePairs.measure axes values
            do!
                Require.suitable
                    (distances.Length >= Spearman.LeastCount)
                    ($"{kept.Length} sites are at least {Text.number distance} apart. They make {distances.Length} pairs, "
                     + $"too few for ranks, which need {Spearman.LeastCount}.")
                    "Use a shorter distance, or compare likelihood fits with and without a surface (the family 'none')."
            do!
                Require.suitable
                    (Spearman.varies distances && Spearman.varies squares)
                    "All pairs have the same distance or the same difference, so there is nothing to rank."
                    "Check the coordinates and the column of values."
            let correlation =
                Spearman.correlation (distances |> Array.map (float32 >> float)) squares
            let score = Spearman.score distances.Length correlation
            return
                {
                    Test = $"randomness beyond {Text.number distance} (rank correlation)"
                    Statistic = score
                    DegreesOfFreedom = None
                    PValue = PValues.twoSided score
                    AsymptoticPValue = None
                    Simulations = 0
                    Estimates =
                        [ "correlation", correlation; "pairs", float distances.Length; "sites", float kept.Length ]
                    Warnings = []
                }
        }
