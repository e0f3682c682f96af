namespace Geostat.Core

/// A model of classes, such as soil types.
[<NoEquality; NoComparison>]
type ClassFit =
    {
        /// Each class in sorted order, with the fit of it against the rest. All have the same covariance parameters, and the
        /// log-likelihood of them all.
        Against: (string * Fit) list
    }

/// <summary>
/// Classes. Each is fitted against the rest with a probit link: it is where a Gaussian value with a nugget of 1 lies above
/// zero. Expectation propagation takes those limits, as it does any others.
/// </summary>
/// <example><code>
/// let kinds = values |> Seq.map (fun value -> if value > 10.0 then "high" else "low")
/// let classes = Classes.fit (Likelihood.auto Trend.constant Covariance.exponential) sites kinds |> orFail
/// let chances = classes |> Classes.predict targets |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Classes =
    [<Literal>]
    let internal MostClasses = 30

    /// The climb ends when less than this is left to gain.
    [<Literal>]
    let internal Tolerance = 0.1

    let internal check (count: int) : Result<unit, GeostatError> =
        Require.suitable
            (count >= 2 && count <= MostClasses)
            $"The response has {Text.count (int64 count)} classes, and there must be from 2 to {MostClasses}."
            "Merge the rare ones, or check the column."

    /// A model as classes have it: with the unit nugget, and with slopes and a surface over any covariates but no curves or
    /// variation, which classes say too little of.
    let internal model (sites: Sites) (written: Covariance) : Result<Covariance, GeostatError> =
        let straight (part: Covariance) =
            match part with
            | Covariates(columns, settings) ->
                Covariates(
                    columns,
                    columns
                    |> List.filter sites.Covariates.ContainsKey
                    |> List.fold (fun all name -> all.Add(Parameters.ofLevel "curve" name, Fixed 0.0)) settings
                )
            | Varying(_, terms, _) when not (List.exists (fun (term: Variation) -> term.IsLinear) terms) -> Sum []
            | other -> other
        Covariance.mapParts straight written |> Covariance.withNugget |> Parameters.set "nugget" (Fixed 1.0)

    /// The same as `fit`, with these options.
    let fitWith
        (options: FitOptions)
        (likelihoodOf: Survey -> Likelihood)
        (sites: Sites)
        (labels: seq<string>)
        : Result<ClassFit, GeostatError> =
        let classes = Factor.ofLabels (Array.ofSeq labels)

        let against (k: int) =
            result {
                let! level = Survey.create sites (Array.zeroCreate classes.Codes.Length)
                let! survey =
                    level
                    |> Survey.withCensoring (
                        classes.Codes |> Array.map (fun code -> if code = k then Censoring.Above else Censoring.Below)
                    )
                let likelihood = likelihoodOf (Survey.asGiven survey)
                return!
                    model sites likelihood.Covariance
                    |> Result.map (fun own -> Likelihood.withCovariance own likelihood)
            }

        check classes.Levels.Length
        |> Result.bind (fun () -> seq { 0 .. classes.Levels.Length - 1 } |> Require.each against)
        |> Result.bind (ClassClimb.maximize (options, Tolerance))
        |> Result.map (fun (fits, _) -> { Against = List.ofArray (Array.zip classes.Levels fits) })

    /// Fits the classes of some sites, each with the likelihood that a function makes of its survey. Each has its own
    /// trend. The covariance parameters are shared, and have a prior.
    let fit (likelihoodOf: Survey -> Likelihood) (sites: Sites) (labels: seq<string>) : Result<ClassFit, GeostatError> =
        fitWith FitOptions.standard likelihoodOf sites labels

    /// For each class the probability at each target, from predictions of each one's measurement: Φ(m/s), over their sum.
    let internal probabilities (measured: Predictions[]) : float[][] =
        let logs =
            measured
            |> Array.map (fun own ->
                Array.map2
                    (fun mean deviation -> StandardNormal.logBelow (mean / deviation))
                    own.Mean
                    own.StandardError)
        for i in 0 .. logs[0].Length - 1 do
            let top = logs |> Array.fold (fun most own -> max most own[i]) -infinity
            let total = logs |> Array.sumBy (fun own -> exp (own[i] - top))
            logs |> Array.iter (fun own -> own[i] <- exp (own[i] - top) / total)
        logs

    /// The same as `predict`, from this neighbourhood and on these threads.
    let predictWith
        (options: KrigingOptions)
        (targets: Sites)
        (classes: ClassFit)
        : Result<(string * float[]) list, GeostatError> =
        classes.Against
        |> Require.each (snd >> Kriging.predictWith { options with Target = Target.Measurement } targets)
        |> Result.map (probabilities >> List.ofArray >> List.zip (List.map fst classes.Against))

    /// For each class, its probability at each target.
    let predict (targets: Sites) (classes: ClassFit) : Result<(string * float[]) list, GeostatError> =
        predictWith KrigingOptions.standard targets classes
