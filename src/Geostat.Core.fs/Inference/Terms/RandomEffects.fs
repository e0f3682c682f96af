namespace Geostat.Core

/// <summary>
/// The best linear unbiased predictions of a fit's random intercepts: σ²Z′Py,
/// with the error variance σ² − σ⁴z′Pz.
/// </summary>
/// <example><code>
/// let mixed = likelihood |> Likelihood.withCovariance (Covariance.withRandomEffect "soil" model)
/// let effects = Fit.maximize mixed |> Result.bind RandomEffects.predict |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module RandomEffects =
    let private ofEffect
        (execution: Execution)
        (system: DenseSystem)
        (effect: int)
        (levels: string[])
        : LevelEstimate list =
        // Random effects tie all of the observations into one block.
        let block = system.Blocks[0]
        let n, p = block.Points.Count, system.Trend.Shift.Length
        let variance, codes =
            system.Kernel.Effects[effect].Variance, block.Points.Levels[effect]
        let whitened =
            Matrix.init levels.Length n (fun level i ->
                if codes[i] = level then block.Points.Loading(effect, i) else 0.0)
        Triangular.solveLower execution block.Lower whitened
        let products = Product.transposed execution whitened block.Whitened
        List.init levels.Length (fun level ->
            let z, along = Matrix.row level whitened, Array.take p (Matrix.row level products)
            let seen = Vectors.inner z z - Symmetric.form system.Trend.Covariance along
            {
                Level = levels[level]
                Estimate = variance * (products[level, p] - Vectors.inner along system.Trend.Shift) + 0.0
                StandardError = Some(sqrt (max 0.0 (variance - variance * variance * seen)))
            })

    /// The same after a Vecchia fit.
    let private ofPosterior
        (trend: TrendEstimate)
        (posterior: EffectPosterior)
        (effect: int)
        (levels: string[])
        : LevelEstimate list =
        List.init levels.Length (fun level ->
            let at, p = posterior.Firsts[effect] + level, trend.Shift.Length
            let along = Array.init p (fun c -> posterior.Predicted[c][at])

            {
                Level = levels[level]
                Estimate = posterior.Predicted[p][at] - Vectors.inner along trend.Shift + 0.0
                StandardError = Some(sqrt (posterior.Covariance[at, at] + Symmetric.form trend.Covariance along))
            })

    /// For each random effect's factor, the prediction for each level with its error. Several responses have an entry
    /// each, such as `lab,zinc`, and a random slope is called `wet|lab`.
    let predictWith (execution: Execution) (fit: Fit) : Result<(string * LevelEstimate list) list, GeostatError> =
        let layout, parts = fit.Problem.Layout, Covariance.parts fit.Problem.Layout.Model

        let listed (position: int, effect: EffectLayout) =
            let slot = layout.Slots[effect.Slot]
            let response = if layout.IsJoint then "," + layout.Responses[slot.Response] else ""
            match parts[slot.Label.Part] with
            | RandomEffect(factor, _) -> Some(factor + response, position, effect.Over.Value.Levels)
            | RandomSlope(covariate, factor, _) ->
                Some($"{covariate}|{factor}{response}", position, effect.Over.Value.Levels)
            | _ -> None

        match List.indexed (List.ofArray layout.Effects) |> List.choose listed with
        | [] -> Ok []
        | effects ->
            Ensemble.atEstimates execution fit
            |> Result.bind (fun gaussian ->
                let among =
                    if fit.Likelihood.Engine.IsVecchia then Neighbourhood.Nearest 1 else Neighbourhood.All
                ConditionedField.ofFit
                    { KrigingOptions.standard with Neighbourhood = among; Execution = execution }
                    gaussian)
            |> Result.map (function
                | ConditionedField.Dense system -> ofEffect execution system
                | ConditionedField.Sparse field -> ofPosterior field.Trend field.Effects.Value.Posterior)
            |> Result.map (fun levelsOf -> [ for name, position, levels in effects -> name, levelsOf position levels ])

    /// For each random effect's factor, the prediction for each level. The errors allow for the estimated trend.
    let predict (fit: Fit) : Result<(string * LevelEstimate list) list, GeostatError> =
        predictWith Execution.standard fit
