namespace Geostat.Core

/// The mean at one level of a factor or one value of a covariate, or the prediction of one random effect.
[<RequireQualifiedAccess>]
type Effect =
    {
        /// The level, or nothing for a covariate.
        Level: string
        /// The covariate's value.
        Value: float option
        /// The estimate and its interval, on the formula's scale.
        Estimate: Uncertain
        /// Levels of a factor that share a letter are not told apart at the intervals' level.
        Letters: string
    }

/// The difference between the adjusted means of two levels.
[<RequireQualifiedAccess>]
type PairedEffect =
    {
        /// The level of the higher mean.
        First: string
        /// The level whose mean is subtracted.
        Second: string
        /// The difference. The intervals of all pairs hold together, as in Tukey's method.
        Difference: Uncertain
        /// Two-sided, and adjusted for the number of pairs.
        PValue: float
    }

/// What one term of a model does.
[<RequireQualifiedAccess>]
type TermEffects =
    {
        /// Levels from the highest estimate down, or a covariate's values from the lowest up.
        Effects: Effect list
        /// For a factor of the trend, each pair of its levels.
        Pairs: PairedEffect list
        /// For a random intercept, the generalized heritability of Cullis, Smith and Coombes (2006).
        Heritability: float option
        /// What a user should know before relying on them.
        Warnings: string list
    }

/// <summary>
/// A factor's adjusted means, a covariate's curve, or a random effect's predictions. Other factors are averaged with equal
/// weights, and other covariates are held at their means.
/// </summary>
/// <example><code>
/// let bySoil = likelihood |> Likelihood.withTrend (Trend.ofTerms [ Term.Factor "soil" ]) |> Fit.maximize |> orFail
/// let best = (bySoil |> Effects.ofTerm "soil" |> orFail).Effects.Head.Level
/// </code></example>
[<RequireQualifiedAccess>]
module Effects =
    let private about (reach: float) (estimate: float, error: float) : Uncertain =
        {
            Uncertain.Expected = estimate
            StandardError = error
            Lower = estimate - reach * error
            Upper = estimate + reach * error
        }

    /// A mean on a transformed scale, as the median on the formula's. Its standard error is to first order.
    let private back (fit: Fit) (mean: Uncertain) : Uncertain =
        match fit.Problem.BoxCox |> Option.map BoxCox.back with
        | Some inverse ->
            {
                Uncertain.Expected = inverse mean.Expected
                StandardError =
                    0.5 * (inverse (mean.Expected + mean.StandardError) - inverse (mean.Expected - mean.StandardError))
                Lower = inverse mean.Lower
                Upper = inverse mean.Upper
            }
        | None -> mean

    let private ofLevel (level: string) (estimate: Uncertain) : Effect =
        { Effect.Level = level; Value = None; Estimate = estimate; Letters = "" }

    let private only (warnings: string list) (effects: Effect list) : TermEffects =
        { TermEffects.Effects = effects; Pairs = []; Heritability = None; Warnings = warnings }

    let private ranked (effects: Effect list) : Effect list =
        effects |> List.sortByDescending _.Estimate.Expected

    let private requireLevel (fit: Fit) : Result<unit, GeostatError> =
        Require.suitable
            (not fit.Problem.Layout.IsIntrinsic)
            "A linear or power variogram leaves the level of a mean unknown."
            "Use a family with a sill."

    let private ofFactor
        (options: RatioOptions)
        (level: float)
        (name: string)
        (fit: Fit)
        : Result<TermEffects, GeostatError> =
        result {
            do! requireLevel fit
            let! found = AdjustedMeans.ofFactorUsing options None name fit
            let residual =
                if fit.Problem.Latent.IsSome then
                    infinity
                else
                    float (fit.Problem.Survey.Count - fit.Problem.Design.Rank)
            let freedomOf (pair: MeanDifference) =
                max 1.0 (floor (defaultArg pair.DegreesOfFreedom residual))
            let typical =
                found.Differences |> List.map freedomOf |> List.sort |> List.tryItem (found.Differences.Length / 2)
            let reach =
                Student(max 3.0 (defaultArg typical residual)).Quantile(0.5 + 0.5 * level)
            let means =
                ranked
                    [
                        for own in found.Means ->
                            ofLevel own.Level (about reach (own.Estimate, defaultArg own.StandardError 0.0))
                    ]
            let ranks, tukey =
                means |> List.mapi (fun rank own -> own.Level, rank) |> dict, StudentizedRange.pValue means.Length

            let reaches =
                dict
                    [
                        for freedom in List.distinct (List.map freedomOf found.Differences) ->
                            freedom, Scalar.root 1e-6 (0.0, 1e3) (fun t -> 1.0 - level - tukey freedom t)
                    ]

            let paired (own: MeanDifference) : PairedEffect =
                let first, second =
                    if ranks[own.Level] < ranks[own.Baseline] then
                        own.Level, own.Baseline
                    else
                        own.Baseline, own.Level
                {
                    First = first
                    Second = second
                    Difference = about reaches[freedomOf own] (abs own.Estimate, own.StandardError)
                    PValue = own.PValue
                }

            let pairs =
                found.Differences |> List.map paired |> List.sortBy (fun own -> ranks[own.First], ranks[own.Second])
            let letters =
                Letters.ofPairs
                    means.Length
                    [
                        for own in pairs do
                            if own.PValue < 1.0 - level then
                                ranks[own.First], ranks[own.Second]
                    ]

            return
                {
                    TermEffects.Effects =
                        means
                        |> List.mapi (fun k own ->
                            { own with
                                Estimate = back fit own.Estimate
                                Letters = letters |> Option.fold (fun _ all -> all[k]) ""
                            })
                    Pairs = pairs
                    Heritability = None
                    Warnings =
                        [
                            yield! found.Warnings
                            if letters.IsNone then
                                "The levels fall into more groups than there are letters, so they have none. See their pairs."
                            if fit.Problem.BoxCox.IsSome then
                                "The means are transformed back, and so are medians. Their differences are on the transformed scale."
                        ]
                }
        }

    /// The trend has a constant, so the effects' errors add up to what their sum has beforehand. The mean variance of a
    /// difference then follows from the errors' own variances.
    let private ofRandom (level: float) (name: string) (fit: Fit) (levels: LevelEstimate list) : TermEffects =
        let count, errors =
            float levels.Length, levels |> List.map (fun own -> defaultArg own.StandardError 0.0)
        let heritability (variance: float) =
            if variance > 0.0 then
                max 0.0 (1.0 - (List.sumBy (fun e -> e * e) errors - variance) / ((count - 1.0) * variance))
            else
                0.0
        let effects =
            (levels, errors)
            ||> List.map2 (fun own error ->
                ofLevel own.Level (about (StandardNormal.halfWidth level) (own.Estimate, error)))

        { only
              [
                  if fit.Problem.BoxCox.IsSome then
                      "The effects are on the transformed scale."
              ]
              (ranked effects) with
            Heritability =
                fit.Parameters
                |> List.tryFind (fun own ->
                    own.Name = $"random[{name}]"
                    && not (name.Contains '|')
                    && count > 1.0
                    && fit.Problem.Design.Spec.IsCentred)
                |> Option.map (_.Value >> heritability)
        }

    /// The means at some sites under each of some changes, which are labelled.
    let internal under
        (execution: Execution)
        (level: float)
        (changes: (string * float option * (Sites -> Sites))[])
        (fit: Fit)
        : Result<TermEffects, GeostatError> =
        let label (name: string, value: float option, _: Sites -> Sites) (estimate: Uncertain) =
            { ofLevel name estimate with Effect.Value = value }
        let moves = changes |> Array.map (fun (_, _, change) -> change)

        let ordered (warnings: string list) (estimates: Uncertain[]) =
            let effects = Array.map2 label changes estimates |> List.ofArray
            only warnings (if effects.Head.Value.IsSome then effects else ranked effects)

        result {
            do! Require.level level
            do! requireLevel fit

            if fit.Problem.Layout.Columns.Length = 0 then
                let sites = TrendCurve.typical fit
                let! found = TrendCurve.at execution (moves |> Array.map (fun change -> change sites)) fit
                return found |> Array.map (about (StandardNormal.halfWidth level) >> back fit) |> ordered []
            else
                let! found = PartialEffect.meansUnder execution moves (Fit.plugIn fit.Alone)
                let! lower, upper = Predictions.interval level found
                let at (k: int) : Uncertain =
                    {
                        Expected = found.Mean[k]
                        StandardError = found.StandardError[k]
                        Lower = lower[k]
                        Upper = upper[k]
                    }
                return
                    Array.init moves.Length at
                    |> ordered
                        [
                            "The model has a surface over covariates, so each mean is over sites of the data, with their other covariates as they are."
                        ]
        }

    /// The same as `ofTerm`, with intervals at this level, and these threads and simulations for the p-values.
    let ofTermWith
        (options: RatioOptions)
        (level: float)
        (name: string)
        (fit: Fit)
        : Result<TermEffects, GeostatError> =
        let data, execution = fit.Likelihood.Survey.Sites, options.Execution
        let everywhere (sites: Sites) (value: 'T) = Array.create sites.Count value

        result {
            do! Require.level level
            let! random = RandomEffects.predictWith execution fit
            let own =
                if fit.Problem.Layout.IsJoint then
                    $"{name},{fit.Problem.Layout.Responses[fit.Problem.Survey.Focus]}"
                else
                    name

            match List.tryFind (fst >> (=) own) random, data.Covariates.TryFind name, data.Factors.TryFind name with
            | _ when fit.Problem.Design.Spec.Levels.ContainsKey name && not fit.Problem.Layout.IsJoint ->
                return! ofFactor options level name fit
            | Some(_, levels), _, _ -> return ofRandom level own fit levels
            | _, Some values, _ ->
                return!
                    fit
                    |> under
                        execution
                        level
                        [|
                            for value in PartialEffect.valuesAlong values ->
                                "", Some value, (fun sites -> Sites.withCovariate name (everywhere sites value) sites)
                        |]
            | _, _, Some factor ->
                return!
                    fit
                    |> under
                        execution
                        level
                        [|
                            for label in factor.Levels ->
                                label, None, (fun sites -> Sites.withFactor name (everywhere sites label) sites)
                        |]
            | _ ->
                let known =
                    Seq.concat [ Seq.cast<string> data.Covariates.Keys; data.Factors.Keys; List.map fst random ]
                    |> Seq.distinct
                return!
                    Error(
                        GeostatError.Unsuitable(
                            $"'{name}' is no term of the model, whose terms are: {Text.list known}.",
                            "Name one of those."
                        )
                    )
        }

    /// The effects of the factor, the covariate or the random effect of this name, with 95% intervals.
    let ofTerm (name: string) (fit: Fit) : Result<TermEffects, GeostatError> =
        ofTermWith RatioOptions.standard 0.95 name fit
