namespace Geostat.Core

open System

/// Predictive distributions at some sites. They need not be normal, so take intervals and probabilities from the
/// functions of `Predictions`. A copy that is given other means or standard errors is normal, on the same scale.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Predictions =
    {
        /// Where they are.
        Sites: Sites
        /// The predictions, on the model's scale.
        Mean: float[]
        /// Their standard errors, on the model's scale.
        StandardError: float[]
        /// The model's scale, which under a response family is its link.
        Transform: Transform
        /// The rest of what is known of them.
        Distribution: Predictive
    }

    member internal this.Display: string =
        let span (values: float[]) =
            $"from {Figures.figure (Array.min values)} to {Figures.figure (Array.max values)}"
        if this.Mean.Length = 0 then
            "No predictions"
        else
            $"{Text.count (int64 this.Mean.Length)} predictions {span this.Mean} on the model's scale, "
            + $"with standard errors {span this.StandardError}"

    /// Their number and their spread, in a line.
    override this.ToString() : string = this.Display

/// The whole distribution of some predictions, which the functions of `Predictions` read.
and [<NoEquality; NoComparison>] Predictive =
    internal
        {
            Units: ResponseScale
            /// The means and the standard errors that the rest belongs to.
            Moments: float[] * float[]
            /// The distribution at each target, unless all are normal.
            MixtureAt: (int -> Mixture) option
            /// For the signal at points, the same as new measurements.
            Measurement: Lazy<Predictions> option
            /// For blocks and polygons under a transform, their arithmetic means in the data's own units.
            AreaMean: Predictions option
            /// For measurements on the scale of a family's link, the family and its law at each target.
            Laws: (ResponseFamily * (int -> ResponseLaw)) option
            /// For new observations of such a family, the distribution of each.
            OutcomeAt: (int -> PredictiveLaw) option
            /// In a validation with censored values, the log score, which their limits are needed for.
            LogScore: float option
            /// The threads that share the targets.
            Sharing: Execution
        }

/// <summary>
/// What follows from predictions.
/// </summary>
/// <example><code>
/// let lower, upper = predictions |> Predictions.interval 0.9 |> orFail
/// let risk = predictions |> Predictions.probabilityAbove 12.0 |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Predictions =
    let private normalOn (scale: ResponseScale) : Predictive =
        {
            Units = scale
            Moments = [||], [||]
            MixtureAt = None
            Measurement = None
            AreaMean = None
            Laws = None
            OutcomeAt = None
            LogScore = None
            Sharing = Execution.single
        }

    let internal predictive (predictions: Predictions) : Predictive =
        let details = predictions.Distribution
        let mean, deviation = details.Moments
        if predictions.Transform <> details.Units.Outer then
            normalOn (ResponseScale.ofTransform predictions.Transform)
        elif
            obj.ReferenceEquals(mean, predictions.Mean)
            && obj.ReferenceEquals(deviation, predictions.StandardError)
        then
            details
        else
            { normalOn details.Units with Laws = details.Laws }

    let private create (details: Predictive) (sites: Sites) (mean: float[]) (deviation: float[]) : Predictions =
        {
            Sites = sites
            Mean = mean
            StandardError = deviation
            Transform = details.Units.Outer
            Distribution = { details with Moments = mean, deviation }
        }

    let internal normal (scale: ResponseScale) (sites: Sites) (mean: float[]) (deviation: float[]) : Predictions =
        create (normalOn scale) sites mean deviation

    /// The targets that a thread takes at a time.
    [<Literal>]
    let private Run = 256

    let internal forTargets (execution: Execution) (count: int) (compute: int -> 'T) : 'T[] =
        let results = Array.zeroCreate count
        Workers.forEach execution ((count + Run - 1) / Run) (fun item ->
            for i in item * Run .. min count ((item + 1) * Run) - 1 do
                results[i] <- compute i)
        results

    let internal ofMixtures
        (execution: Execution)
        (scale: ResponseScale)
        (sites: Sites)
        (mixtureAt: int -> Mixture)
        : Predictions =
        let summaries =
            forTargets execution sites.Count (fun i -> Mixture.summary (mixtureAt i))
        create
            { normalOn scale with
                MixtureAt = Some mixtureAt
                Sharing = { Execution.standard with Threads = execution.Threads }
            }
            sites
            (summaries |> Array.map (fun (struct (mean, _)) -> mean))
            (summaries |> Array.map (fun (struct (_, deviation)) -> deviation))

    /// The same predictions, knowing more.
    let internal amend (change: Predictive -> Predictive) (predictions: Predictions) : Predictions =
        create (change (predictive predictions)) predictions.Sites predictions.Mean predictions.StandardError

    let internal checkFinite (predictions: Predictions) : Result<Predictions, GeostatError> =
        match
            Array.map2 (+) predictions.Mean predictions.StandardError
            |> Array.tryFindIndex (Double.IsFinite >> not)
        with
        | Some i -> Error(GeostatError.NotFinite("prediction", predictions.Sites.Row i))
        | None -> Ok predictions

    /// Predictions at some sites, each taken from a target of one of several sets of the same kind. `sources` has the
    /// set and the position in it.
    let rec internal gather (sites: Sites) (sets: Predictions[]) (sources: struct (int * int)[]) : Predictions =
        let details = Array.map predictive sets
        let column (read: Predictions -> float[]) =
            sources |> Array.map (fun (struct (set, i)) -> (read sets[set])[i])
        let mixtureAt (target: int) =
            let struct (set, i) = sources[target]
            match details[set].MixtureAt with
            | Some at -> at i
            | None -> Mixture.normal (sets[set].Mean[i]) (sets[set].StandardError[i])
        let again (parts: Predictions[]) = gather sites parts sources
        let whole =
            { details[0] with
                MixtureAt = if details |> Array.exists _.MixtureAt.IsSome then Some mixtureAt else None
                Laws =
                    details[0].Laws
                    |> Option.map (fun (family, _) ->
                        family,
                        fun target ->
                            let struct (set, i) = sources[target]
                            snd details[set].Laws.Value i)
                Measurement =
                    details[0].Measurement
                    |> Option.map (fun _ -> lazy (again (details |> Array.map _.Measurement.Value.Value)))
                AreaMean = details[0].AreaMean |> Option.map (fun _ -> again (details |> Array.map _.AreaMean.Value))
            }
        create whole sites (column _.Mean) (column _.StandardError)

    /// Several sets, one after another.
    let internal concat (sites: Sites) (sets: Predictions[]) : Predictions =
        if sets.Length = 1 && obj.ReferenceEquals(sets[0].Sites, sites) then
            sets[0]
        else
            gather
                sites
                sets
                [|
                    for set in 0 .. sets.Length - 1 do
                        for i in 0 .. sets[set].Mean.Length - 1 -> struct (set, i)
                |]

    /// A number for each target: from its mean and standard error if all are normal, and otherwise from its mixture.
    let internal each
        (ofNormal: int -> float -> float -> float)
        (ofMixture: int -> Mixture -> float)
        (predictions: Predictions)
        : float[] =
        let details = predictive predictions
        match details.MixtureAt with
        | Some at -> forTargets details.Sharing predictions.Mean.Length (fun i -> ofMixture i (at i))
        | None -> Array.mapi2 ofNormal predictions.Mean predictions.StandardError

    let private quantiles (probability: float) (score: float) (predictions: Predictions) : float[] =
        let quantile, details = Mixture.quantile probability, predictive predictions
        match details.OutcomeAt with
        | Some at -> forTargets details.Sharing predictions.Mean.Length (at >> PredictiveLaw.quantile probability)
        | None ->
            predictions
            |> each (fun _ mean deviation -> mean + score * deviation) (fun _ mixture -> quantile mixture)

    let private back (predictions: Predictions) : float[] -> float[] =
        Array.map (ResponseScale.back (predictive predictions).Units)

    /// The lower and upper ends of the central intervals at a level such as 0.95, on the model's scale.
    let interval (level: float) (predictions: Predictions) : Result<float[] * float[], GeostatError> =
        Require.level level
        |> Result.map (fun () ->
            let z = StandardNormal.halfWidth level
            quantiles (0.5 - 0.5 * level) -z predictions, quantiles (0.5 + 0.5 * level) z predictions)

    /// For predictions of the signal at points, those of a new measurement there, with no more kriging.
    let ofMeasurements (predictions: Predictions) : Predictions option =
        (predictive predictions).Measurement |> Option.map _.Value

    /// What the results in the data's own units describe: the points themselves, or the arithmetic means of areas.
    let private described (predictions: Predictions) : Predictions =
        defaultArg (predictive predictions).AreaMean predictions

    /// The medians in the data's own units. Like all that follow, those of blocks and polygons are of their arithmetic
    /// means.
    let backMedian (predictions: Predictions) : float[] =
        let own = described predictions
        quantiles 0.5 0.0 own |> back own

    /// The means of what would be measured, in the data's own units. Under a logarithm they lie above the medians, and
    /// the nugget raises them, for the signal too.
    let backMean (predictions: Predictions) : float[] =
        let own = described predictions
        let scale = (predictive own).Units
        if scale.IsPlain then
            Array.copy own.Mean
        else
            defaultArg (ofMeasurements own) own
            |> each (fun _ mean deviation -> ResponseScale.backMean scale mean deviation) (fun _ mixture ->
                Mixture.backMean scale mixture)

    /// The ends of the intervals in the data's own units.
    let backInterval (level: float) (predictions: Predictions) : Result<float[] * float[], GeostatError> =
        let own = described predictions
        interval level own |> Result.map (fun (lower, upper) -> back own lower, back own upper)

    /// The probabilities of exceeding a threshold that is in the data's own units.
    let probabilityAbove (threshold: float) (predictions: Predictions) : Result<float[], GeostatError> =
        let predictions = described predictions
        let details = predictive predictions
        let limit = ResponseScale.forward details.Units threshold
        let ofNormal (_: int) (mean: float) (deviation: float) =
            if deviation > 0.0 then StandardNormal.above ((limit - mean) / deviation)
            elif mean > limit then 1.0
            else 0.0
        Require.parameter (Double.IsFinite threshold) "The threshold" threshold "it must be a finite number"
        |> Result.map (fun () ->
            match details.OutcomeAt with
            | Some at ->
                forTargets details.Sharing predictions.Mean.Length (fun i -> 1.0 - PredictiveLaw.below limit (at i))
            | None -> predictions |> each ofNormal (fun _ mixture -> 1.0 - Mixture.below limit mixture))

    let internal ofOutcomes (sharing: Execution) (sites: Sites) (at: int -> PredictiveLaw) : Predictions =
        forTargets sharing sites.Count (fun i -> (PredictiveLaw.summary (at i)).ToTuple())
        |> Array.unzip
        ||> create { normalOn ResponseScale.identity with OutcomeAt = Some at; Sharing = sharing } sites

    /// For predictions at points under a response family, those of a new observation there: a count or an amount, with
    /// the target's own offset and trials. A posterior's mixture on the scale of the link is taken as normal for this,
    /// and under a log link with the same mean of the observation.
    let ofObservations (predictions: Predictions) : Predictions option =
        let measured = defaultArg (ofMeasurements predictions) predictions
        let details, trials = predictive measured, Sites.trials predictions.Sites
        details.Laws
        |> Option.map (fun (family, lawAt) ->
            let centres =
                if not family.Link.IsLog || details.MixtureAt.IsNone then
                    measured.Mean
                else
                    Array.map2
                        (fun mean deviation -> log mean - 0.5 * deviation * deviation)
                        (backMean measured)
                        measured.StandardError
            let at (i: int) =
                {
                    Family = family
                    Law = lawAt i
                    Trials = trials[i]
                    Centre = centres[i]
                    Deviation = measured.StandardError[i]
                    Chance = 1.0
                }
            ofOutcomes details.Sharing predictions.Sites at)

    /// For blocks under a transform, the predictions of their arithmetic means in the data's own units. Under a
    /// logarithm those are higher than the back-transform of the mean logarithm.
    let ofAreaMeans (predictions: Predictions) : Predictions option = (predictive predictions).AreaMean
