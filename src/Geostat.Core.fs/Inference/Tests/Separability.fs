namespace Geostat.Core

/// <summary>
/// The test of whether a covariance is a product of one in space and one in time.
/// </summary>
/// <example><code>
/// let pValue = (timedFit |> Separability.likelihoodRatio |> orFail).PValue
/// </code></example>
[<RequireQualifiedAccess>]
module Separability =
    let private isTested (slot: Slot) : bool =
        let quantity = slot.Label.Quantity
        quantity.IsInteraction || quantity.IsSpaceVariance || quantity.IsTimeVariance

    /// The likelihood ratio test with both of its fits, for a fit in Gneiting's form or the product-sum. The simpler has
    /// no interaction, or neither of the two added terms.
    let likelihoodRatioWith (options: RatioOptions) (fit: Fit) : Result<RatioTest, GeostatError> =
        let refusal =
            GeostatError.Unsuitable(
                "Separability is tested within a wider form, and the model has none, or fixes what would be tested.",
                "Use the gneiting form with its interaction free, or the product-sum form."
            )

        LikelihoodRatio.againstZeros options ("separability", isTested, refusal) fit

    /// The likelihood ratio test. Zero is a bound of what is tested, so its large-sample p-value is a mixture of χ² tails.
    let likelihoodRatio (fit: Fit) : Result<TestResult, GeostatError> =
        likelihoodRatioWith RatioOptions.standard fit |> Result.map _.Result
