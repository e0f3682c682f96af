namespace Geostat.Core

/// The distribution of the amounts above zero in a delta model.
[<RequireQualifiedAccess>]
type Amounts =
    /// Gamma, with the log link.
    | Gamma
    /// Their logarithms are Gaussian.
    | Lognormal
    /// Poisson counts, truncated at zero.
    | Poisson
    /// Negative binomial counts, truncated at zero.
    | NegativeBinomial

/// A model for amounts that are often zero, in two independent parts.
[<NoEquality; NoComparison>]
type DeltaFit =
    {
        /// The binomial fit of whether each observation is above zero.
        Presence: Fit
        /// The fit of those that are.
        Amount: Fit
    }

    /// What the logarithm of lognormal amounts adds to the likelihood of the amounts themselves.
    member internal this.LogJacobian: float =
        if this.Amount.Problem.Family.IsSome then
            0.0
        else
            -(Array.sum this.Amount.Likelihood.Survey.Response)

    /// The sum of the parts' log-likelihoods, of the amounts as they were measured.
    member this.LogLikelihood: float =
        this.Presence.LogLikelihood + this.Amount.LogLikelihood + this.LogJacobian

/// <summary>
/// Delta, or hurdle, models: one likelihood for whether there is any, and one for how much. Their mean is the product.
/// </summary>
/// <example><code>
/// let catches = Survey.create sites (values |> Seq.map (fun value -> max 0.0 (value - 10.0))) |> orFail
/// let delta = catches |> Delta.fit Amounts.Gamma (Likelihood.auto Trend.constant Covariance.exponential) |> orFail
/// let density = delta |> Delta.predict targets |> orFail |> Predictions.backMean
/// </code></example>
[<RequireQualifiedAccess>]
module Delta =
    /// The sites without the offsets that are for the amounts.
    let internal forPresence (sites: Sites) : Sites =
        { sites with Covariates = sites.Covariates.Remove Sites.Offset }

    /// The same as `fit`, with these options.
    let fitWith
        (options: FitOptions)
        (amounts: Amounts)
        (likelihoodOf: Survey -> Likelihood)
        (survey: Survey)
        : Result<DeltaFit, GeostatError> =
        let values, sites = survey.Values, survey.Sites
        let positive = Array.init survey.Count id |> Array.filter (fun i -> values[i] > 0.0)
        let fitAs (response: Response) =
            likelihoodOf >> Likelihood.withResponse response >> Fit.maximizeWith options

        result {
            do!
                Require.suitable
                    (survey.Transform.IsIdentity && survey.Responses.IsEmpty)
                    "A delta model takes one response, as it was measured."
                    "Give it so."
            do! Response.checkValues Response.Tweedie survey
            let! presence =
                Survey.create (forPresence sites) (values |> Array.map (fun y -> float (sign y)))
                |> Result.bind (fitAs Response.Binomial)
            let! amount =
                Survey.transformed
                    (if amounts.IsLognormal then Transform.Log else Transform.Identity)
                    (Sites.select positive sites)
                    (Vectors.pick positive values)
                |> Result.bind (
                    match amounts with
                    | Amounts.Gamma -> fitAs Response.Gamma
                    | Amounts.Lognormal -> fitAs Response.Gaussian
                    | Amounts.Poisson -> fitAs Response.TruncatedPoisson
                    | Amounts.NegativeBinomial -> fitAs Response.TruncatedNegativeBinomial
                )
            return { Presence = presence; Amount = amount }
        }

    /// Fits both parts, each with the likelihood that a function makes of its survey. An offset is for the amounts alone.
    let fit (amounts: Amounts) (likelihoodOf: Survey -> Likelihood) (survey: Survey) : Result<DeltaFit, GeostatError> =
        fitWith FitOptions.standard amounts likelihoodOf survey

    /// The mean amount, given its linear predictor and the variance that a nugget adds to that.
    let internal meanAmount (amount: Fit) : float -> float -> float =
        match amount.Problem.Law(amount.Kernel, 0) with
        | Some law when amount.Problem.Family.Value.Support.IsCounts ->
            let mean (eta: float) =
                let struct (own, _) = law.Moments(1.0, eta)
                own
            // Only what truncation adds is integrated, since that is bounded.
            fun variance eta ->
                exp (eta + 0.5 * variance)
                + NormalQuadrature.mean (fun own -> if own > 30.0 then 0.0 else mean own - exp own) eta (sqrt variance)
        | _ -> fun variance eta -> exp (eta + 0.5 * variance)

    /// The mean amount at each of some targets, from predictions of the amounts' signal.
    let internal amounts (amount: Fit) (signal: Predictions) : float[] =
        let measured, mean =
            defaultArg (Predictions.ofMeasurements signal) signal, meanAmount amount
        Predictions.backMean signal
        |> Array.mapi (fun i plain ->
            let variance = pown measured.StandardError[i] 2
            plain + (mean variance measured.Mean[i] - exp (measured.Mean[i] + 0.5 * variance)))

    /// The log odds are spread over these standard scores, and the rest of their variance is taken as linear about each.
    let private nodes: (float * float)[] =
        let scores = [| -4.0 .. 4.0 |] |> Array.map ((*) 0.8)
        let total = Array.sumBy StandardNormal.density scores
        scores |> Array.map (fun score -> 0.87 * score, StandardNormal.density score / total)

    /// The distribution of the logarithm of the product, from predictions of both parts' signals. Its mean is exact.
    let internal product
        (execution: Execution)
        (delta: DeltaFit)
        (presence: Predictions, amount: Predictions)
        : Predictions =
        let means, mean =
            Vectors.times (Predictions.backMean presence) (amounts delta.Amount amount), meanAmount delta.Amount

        let mixtureAt (i: int) : Mixture =
            let centre, deviation = amount.Mean[i], amount.StandardError[i]
            let spread =
                0.5 * log (mean 0.0 (centre + deviation) / mean 0.0 (centre - deviation))
            let parts =
                nodes
                |> Array.map (fun (score, weight) ->
                    let odds = presence.Mean[i] + score * presence.StandardError[i]
                    let own = 0.5 * presence.StandardError[i] / (1.0 + exp odds)
                    {
                        Weight = weight
                        Location = min 0.0 odds - Scalar.log1p (exp -(abs odds))
                        Width = sqrt (spread * spread + own * own)
                        Standard = Student.Normal
                        Image = BackTransform.identity
                    })
            let shift =
                log (
                    means[i]
                    / (parts
                       |> Array.sumBy (fun part -> part.Weight * exp (part.Location + 0.5 * part.Width * part.Width)))
                )
            parts |> Array.map (fun part -> { part with Location = part.Location + shift })

        Predictions.ofMixtures execution (ResponseScale.ofTransform Transform.Log) amount.Sites mixtureAt

    /// Amounts whose logarithm has this standard deviation about η.
    let private lognormal (deviation: float) : ResponseLaw =
        { new ResponseLaw() with
            member _.Terms(y, _, eta) =
                ResponseFamily.measured.Terms(log y, deviation * deviation, eta)
            member _.Constant(y, _) =
                ResponseFamily.measured.Constant(y, deviation * deviation) - log y
            member _.Guess(y, _) = struct (log y, deviation * deviation)
            member _.Below(y, _, eta) =
                StandardNormal.below ((log y - eta) / deviation)
            member _.Moments(_, eta) =
                let mean = exp (eta + 0.5 * deviation * deviation)
                struct (mean, mean * mean * Scalar.expm1 (deviation * deviation))
            member _.Draw(random, _, eta) =
                exp (ResponseFamily.measured.Draw(random, deviation * deviation, eta))
        }

    /// New observations, from predictions of both parts' measurements.
    let internal observations (presence: Predictions, amount: Predictions) : Predictions =
        let chances, measured =
            Predictions.backMean presence, defaultArg (Predictions.ofMeasurements amount) amount

        let ofAmount =
            match Predictions.ofObservations measured with
            | Some counts -> (Predictions.predictive counts).OutcomeAt.Value
            | None ->
                fun i ->
                    {
                        Family = GammaResponse.family
                        Law = lognormal (max 1e-8 measured.StandardError[i])
                        Trials = 1.0
                        Centre = measured.Mean[i]
                        Deviation = 0.0
                        Chance = 1.0
                    }

        Predictions.ofOutcomes (Predictions.predictive measured).Sharing amount.Sites (fun i ->
            { ofAmount i with Chance = chances[i] })

    /// The same as `predict`, from this neighbourhood and on these threads.
    let predictWith (options: KrigingOptions) (targets: Sites) (delta: DeltaFit) : Result<Predictions, GeostatError> =
        result {
            do!
                Require.suitable
                    options.Block.IsNone
                    "The product of two blocks' means is not the mean of the product."
                    "Use totals over the blocks."
            let! presence =
                Kriging.predictWith { options with Target = Target.Signal } (forPresence targets) delta.Presence
            let! amount = Kriging.predictWith { options with Target = Target.Signal } targets delta.Amount
            return
                if options.Target.IsSignal then
                    product options.Execution delta (presence, amount)
                else
                    observations (presence, amount)
        }

    /// The chance of any times the mean amount, on the scale of its logarithm. For the parts, krige each.
    let predict (targets: Sites) (delta: DeltaFit) : Result<Predictions, GeostatError> =
        predictWith KrigingOptions.standard targets delta

    /// Each observation from all the others. The amounts never saw the zeros, so there they are predicted as they stand.
    let internal oneOut
        (options: KrigingOptions)
        (survey: Survey)
        (delta: DeltaFit)
        : Result<Predictions * Predictions, GeostatError> =
        let isZero (i: int) = survey.Response[i] = 0.0
        let zeros, others = Array.init survey.Count id |> Array.partition isZero
        result {
            let! presence = CrossPrediction.oneOut options delta.Presence
            let! seen = CrossPrediction.oneOut options delta.Amount
            let! unseen =
                Kriging.predictWith
                    { options with Target = Target.Measurement }
                    (Sites.select zeros survey.Sites)
                    delta.Amount
            let sources =
                Array.init survey.Count (fun i ->
                    if isZero i then
                        struct (1, System.Array.BinarySearch(zeros, i))
                    else
                        struct (0, System.Array.BinarySearch(others, i)))
            return presence, Predictions.gather survey.Sites [| seen; unseen |] sources
        }

    /// Scores a survey, from predictions of both parts' measurements at its sites.
    let internal score (survey: Survey) (parts: Predictions * Predictions) : Result<Validation, GeostatError> =
        Validation.ofPositions (Array.init survey.Count id) survey (observations parts)
