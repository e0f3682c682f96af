namespace Geostat.Core

/// <summary>
/// The test of whether several responses are independent. If they are, cokriging gains nothing over kriging each alone.
/// </summary>
/// <example><code>
/// let pValue = (jointFit |> Independence.likelihoodRatio |> orFail).PValue
/// </code></example>
[<RequireQualifiedAccess>]
module Independence =
    let private isTested (slot: Slot) : bool = slot.Label.Quantity.IsCorrelation

    /// The likelihood ratio test with both of its fits. The simpler has every correlation at zero.
    let likelihoodRatioWith (options: RatioOptions) (fit: Fit) : Result<RatioTest, GeostatError> =
        let refusal =
            GeostatError.Unsuitable(
                "Independence is tested by the correlations of several responses, and the model has none to estimate, or fixes one away from zero.",
                "Fit two or more responses together, with their correlations free."
            )

        LikelihoodRatio.againstZeros options ("independence", isTested, refusal) fit

    /// The likelihood ratio test, on a degree of freedom for each free correlation.
    let likelihoodRatio (fit: Fit) : Result<TestResult, GeostatError> =
        likelihoodRatioWith RatioOptions.standard fit |> Result.map _.Result
