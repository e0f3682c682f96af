namespace Geostat.Core

/// Something that a survey, a model or a job can have.
[<RequireQualifiedAccess>]
type internal Feature =
    | Family
    | Limits
    | KnownErrors
    | Transform
    | BoxCox
    | KnownMean
    | Offset
    | Responses
    | Time
    | Shore
    | Effects
    | OverCovariates
    | Smooths
    | Shrinkage
    | Intrinsic
    | Ml
    | Pooled
    | Lattice
    | Spectral
    | Penalty
    | RatioTest
    | Downweighting
    | Averaging
    | GivenPriors
    | KenwardRoger
    | ExpectedInformation
    | OneStep
    | LatticeMethod
    | PairMethod
    | KnownCorrelation

/// Any of `These` cannot go with any of `Those`.
type internal Refusal = { These: Feature list; Those: Feature list; Because: string; Instead: string }

/// The features that cannot go together. Everything that is not listed here composes. The table in docs/limits.md is
/// written from this one.
[<RequireQualifiedAccess>]
module internal Combinations =
    let words (feature: Feature) : string =
        match feature with
        | Feature.Family -> "a response family"
        | Feature.Limits -> "censored values"
        | Feature.KnownErrors -> "known errors"
        | Feature.Transform -> "a transformed response"
        | Feature.BoxCox -> "the Box-Cox transform"
        | Feature.KnownMean -> "a known mean"
        | Feature.Offset -> "an offset"
        | Feature.Responses -> "several responses"
        | Feature.Time -> "time"
        | Feature.Shore -> "a shore"
        | Feature.Effects -> "random effects"
        | Feature.OverCovariates -> "a covariance that depends on covariates"
        | Feature.Smooths -> "a smooth"
        | Feature.Shrinkage -> "shrunken effects or variances"
        | Feature.Intrinsic -> "a linear or power variogram"
        | Feature.Ml -> "ML"
        | Feature.Pooled -> "the pooled engine"
        | Feature.Lattice -> "the lattice engine"
        | Feature.Spectral -> "the spectral engine"
        | Feature.Penalty -> "a penalty or a sum of likelihoods"
        | Feature.RatioTest -> "a likelihood ratio or score test"
        | Feature.Downweighting -> "downweighting outliers"
        | Feature.Averaging -> "averaging over the parameters"
        | Feature.GivenPriors -> "a prior of your own"
        | Feature.KenwardRoger -> "the Kenward-Roger adjustment"
        | Feature.ExpectedInformation -> "the expected information"
        | Feature.OneStep -> "the one-step test"
        | Feature.LatticeMethod -> "a statistic for lattices"
        | Feature.PairMethod -> "a method that takes pairs of values"
        | Feature.KnownCorrelation -> "an estimator for a known correlation"

    let private refusal (these: Feature list) (those: Feature list) (because: string) (instead: string) : Refusal =
        { These = these; Those = those; Because = because; Instead = instead }

    let private latent: Feature list = [ Feature.Family; Feature.Limits ]

    let private exactOrVecchia: string = "Use the exact or vecchia engine"

    /// With several responses, the first two apply to each by itself.
    let table: Refusal list =
        [
            refusal
                [ Feature.Family ]
                [ Feature.Transform; Feature.BoxCox ]
                "its link is the transform"
                "Give the values as they were measured"
            refusal
                [ Feature.Family ]
                [ Feature.Limits; Feature.KnownErrors; Feature.Downweighting ]
                "the family says how each value was observed"
                "Use the Gaussian family, perhaps with a logarithm"
            refusal
                [ Feature.BoxCox ]
                [ Feature.KnownMean; Feature.Offset ]
                "the power changes the scale that it is on"
                "Let the mean be estimated, or choose the scale"
            refusal
                [ Feature.Intrinsic ]
                [ Feature.Time; Feature.Ml; Feature.KnownMean ]
                "it has no covariance, and leaves the level unknown"
                "Use REML in space, or a family with a sill"
            refusal
                [ Feature.Lattice; Feature.Spectral ]
                ([
                    Feature.KnownErrors
                    Feature.Downweighting
                    Feature.Responses
                    Feature.Time
                    Feature.Shore
                    Feature.Effects
                    Feature.OverCovariates
                    Feature.Intrinsic
                 ]
                 @ latent)
                "it needs one stationary Gaussian value in each cell, with the same noise"
                exactOrVecchia
            refusal
                [ Feature.Pooled ]
                ([ Feature.Effects; Feature.Smooths; Feature.Shrinkage; Feature.Intrinsic ] @ latent)
                "its subsets must be nearly independent Gaussian values"
                exactOrVecchia
            refusal
                [ Feature.Averaging ]
                [ Feature.Pooled; Feature.Spectral ]
                "that likelihood overstates the evidence"
                exactOrVecchia
            refusal
                [ Feature.KenwardRoger ]
                (Feature.Ml :: latent)
                "it is for the REML estimates of Gaussian values"
                "Use Wald tests"
            refusal
                [ Feature.RatioTest; Feature.OneStep; Feature.KenwardRoger ]
                [ Feature.Penalty; Feature.Shrinkage ]
                "its distribution is known only for one plain likelihood"
                "Compare fits by AIC or by validation"
            refusal
                [ Feature.ExpectedInformation ]
                latent
                "it has no closed form there"
                "Leave the option out: the observed information is used"
            refusal
                [ Feature.ExpectedInformation ]
                [ Feature.Shrinkage ]
                "it needs a matrix for each of their many parameters"
                "Leave the option out"
            refusal
                [ Feature.GivenPriors ]
                [ Feature.Shrinkage ]
                "their parameters have one prior together"
                "Fix the parameter instead"
            refusal
                [ Feature.Smooths ]
                [ Feature.KnownMean ]
                "its straight line is part of the trend"
                "Let the mean be estimated"
            refusal [ Feature.OneStep ] latent "it is for Gaussian values" "Use the likelihood ratio test"
            refusal
                [ Feature.LatticeMethod; Feature.KnownCorrelation ]
                (Feature.Responses :: Feature.Time :: Feature.Shore :: latent)
                "it is for one Gaussian value at each site"
                "Use the likelihood ratio test"
            refusal
                [ Feature.PairMethod ]
                (Feature.Responses :: latent)
                "it takes differences of like values"
                "Take one measured response at a time, or fit by likelihood"
        ]

    /// Refuses the first pair that cannot go together. Each feature comes with what a message calls it.
    let checkNamed (features: (Feature * string) list) : Result<unit, GeostatError> =
        let among (listed: Feature list) =
            features |> List.tryFind (fun (feature, _) -> List.contains feature listed)
        table
        |> Require.all (fun rule ->
            match among rule.These, among rule.Those with
            | Some(_, this), Some(_, that) ->
                let subject = string (System.Char.ToUpperInvariant this[0]) + this[1..]
                Error(GeostatError.Unsuitable($"{subject} cannot go with {that}: {rule.Because}.", rule.Instead + "."))
            | _ -> Ok())

    let named (features: Feature list) : (Feature * string) list =
        [ for feature in features -> feature, words feature ]

    let check (features: Feature list) : Result<unit, GeostatError> = checkNamed (named features)
