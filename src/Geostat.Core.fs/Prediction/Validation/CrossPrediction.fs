/// The predictive distributions of the observations of the response in focus when they are left out, on the formula's scale.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CrossPrediction

open System

let private heldOut
    (options: KrigingOptions)
    (ensemble: Ensemble)
    (predict: Execution -> Neighbourhood -> Fit -> Result<HeldOut, GeostatError>)
    : Result<(HeldOut * Kriged)[], GeostatError> =
    let ofMember (execution: Execution) (own: EnsembleMember) =
        let problem = own.Fit.Problem
        predict execution (ConditionedField.neighbourhood options own.Fit) own.Fit
        |> Result.map (fun held ->
            let pick = Vectors.pick (Survey.focused problem.Survey)
            let errors = pick held.Errors
            { Errors = errors; Variances = pick held.Variances },
            {
                Means = Array.map2 (-) (pick problem.Survey.Response) errors
                SignalVariances = pick (Holdout.ordinaryVariances problem held)
                NoiseVariances = Array.zeroCreate errors.Length
            })
    Ensemble.map options.Execution ensemble.Members ofMember |> Require.each id

/// Takes an observation out of the posterior as well. The sill's part is exact: it loses one degree of freedom and the
/// observation's share of the squared residuals. Each draw is then weighted by one over the density that it gives the
/// observation (Gelfand, Dey and Chang 1992).
let private unseen (survey: Survey) (ensemble: Ensemble) (members: (HeldOut * Kriged)[]) : int -> Mixture =
    let freedom, kriged = ensemble.Errors.Freedom, Array.map snd members
    let errors = if freedom = infinity then ensemble.Errors else Student(freedom - 1.0)
    fun i ->
        let observed = survey.Response[i]
        let reweigh (part: MixturePart) (held: HeldOut, _: Kriged) =
            let error, variance = held.Errors[i], max 1e-300 held.Variances[i]
            let rescale =
                if freedom = infinity then
                    1.0
                else
                    sqrt (max 1e-12 (freedom - error * error / variance) / (freedom - 1.0))
            let struct (_, slope) = part.Image.Forward observed
            let width = rescale * sqrt variance
            { part with
                Width = rescale * part.Width
                Standard = errors
                Weight = width / max 1e-150 (slope * errors.Density(error / width))
            }
        Array.map2 reweigh (Ensemble.mixture ensemble kriged false i) members |> Mixture.withCappedWeights

/// Each observation from all the others. Estimates are held, but a posterior is that of the others.
let oneOut (options: KrigingOptions) (fit: Fit) : Result<Predictions, GeostatError> =
    let survey, execution = Survey.alone fit.Problem.Observed, options.Execution
    result {
        let! ensemble = Ensemble.ofFit execution fit
        if fit.Problem.Latent.IsSome then
            do!
                Require.suitable
                    options.Neighbourhood.IsAutomatic
                    "With a response family or censored values, each observation is left out of all the data."
                    "Leave the number of neighbours out, or use folds."
            return LatentHoldout.oneOut execution ensemble fit
        else
            let! members = heldOut options ensemble Holdout.oneOut
            return
                if ensemble.Draws.Length > 0 && not ensemble.IsNormal then
                    Predictions.ofMixtures execution survey.Scale survey.Sites (unseen survey ensemble members)
                else
                    Ensemble.predictions execution ensemble survey.Sites false (Array.map snd members)
    }

/// The observations of another survey as measurements, each with its own known error if it has one.
let ofSurvey (options: KrigingOptions) (test: Survey) (fit: Fit) : Result<Predictions, GeostatError> =
    let options = { options with Block = None }
    result {
        do! Frame.admit fit.Problem.Frame test.Sites
        do! Frame.admitAfloat fit.Problem.Frame test.Sites
        let! ensemble = Ensemble.ofFit options.Execution fit
        let! krige = Kriging.prepareMembers options ensemble
        let! batches = Kriging.batchesOf options test.Sites fit |> Require.each (krige >> Result.map snd)
        let ofMember (k: int) (own: EnsembleMember) =
            let column (read: Kriged -> float[]) =
                batches |> Array.collect (fun batch -> read batch[k])
            let means, noise = column _.Means, column _.NoiseVariances
            // An error is carried to the Gaussian scale at the prediction, which has not seen the observation.
            let add (i: int) (error: float) =
                let struct (_, slope) = own.Measured.Forward(own.Measured.Back means[i])
                noise[i] <- noise[i] + (if Double.IsFinite slope then error * slope else 0.0) ** 2.0
            Array.iteri add test.Errors
            { Means = means; SignalVariances = column _.SignalVariances; NoiseVariances = noise }
        return!
            Array.mapi ofMember ensemble.Members
            |> Ensemble.predictions options.Execution ensemble test.Sites false
            |> Predictions.checkFinite
    }

/// Does to some of a fit's observations all that was done to get the fit. Unless it `climbs` from the estimates, it
/// keeps nothing that the fit found.
let private fitAgain (climbs: bool) (execution: Execution) (fit: Fit) (kept: int[]) : Result<Fit, GeostatError> =
    let options, likelihood =
        { FitOptions.standard with Execution = execution; Search = not climbs },
        (if climbs then { fit.Unfitted with Model = fit.Restart } else fit.Unfitted)
    result {
        let! plain =
            Fit.maximizeWith options { Estimability.withOnly kept likelihood with Algorithm = fit.GeneralEngine }
        let! robust =
            if fit.Problem.Response.Outliers.IsSome then
                Outliers.downweightWith options plain
            else
                Ok plain
        match fit.Posterior with
        | Some posterior -> return! Posterior.averageWith execution posterior.Options robust
        | None -> return if fit.Results.Allowance.IsPlugIn then Fit.plugIn robust else robust
    }

/// Up to this many observations each thread fits a fold of its own. Larger fits keep the threads busy by themselves.
[<Literal>]
let private MostSideBySide = 1000

/// Each fold from the fit that `without` makes of the other observations.
let private foldByFold
    (without: Execution -> Fit -> int[] -> Result<Fit, GeostatError>)
    (options: KrigingOptions)
    (folds: int[][])
    (fit: Fit)
    : Result<Predictions, GeostatError> =
    let survey, execution, finished = fit.Problem.Observed, options.Execution, ref 0
    let outer, inner =
        if survey.Count <= MostSideBySide then
            execution, Execution.serial execution
        else
            Execution.serial execution, Execution.quiet execution
    let folds, scored =
        folds
        |> Array.map (fun fold ->
            fold,
            Estimability.predictable fit.Problem.Design fold
            |> Array.filter (fun i -> survey.Sites.Response i = survey.Focus))
        |> Array.filter (fun (_, own) -> own.Length > 0)
        |> Array.unzip
    let predict (index: int) =
        let fold = folds[index]
        let explain (error: GeostatError) =
            GeostatError.Unsuitable(
                $"The fold of row {survey.Sites.Row fold[0]} cannot be predicted from a fit to the other folds.",
                error.Message
            )
        let outcome =
            without inner fit (Holdout.others survey.Count fold)
            |> Result.bind (ofSurvey { options with Execution = inner } (Survey.select scored[index] survey))
        lock finished (fun () ->
            finished.Value <- finished.Value + 1
            Execution.report "Fitting without each fold" (float finished.Value / float folds.Length) execution)
        Result.mapError explain outcome
    let sources, focused = Array.zeroCreate survey.Count, Survey.focused survey
    scored
    |> Array.iteri (fun set fold -> fold |> Array.iteri (fun k i -> sources[i] <- struct (set, k)))
    Workers.init outer folds.Length predict
    |> Require.each id
    |> Result.map (fun sets ->
        Predictions.gather (Survey.alone survey).Sites sets (Array.map (Array.get sources) focused))

/// Each fold from a model that is estimated again without it.
let refitted (options: KrigingOptions) (folds: int[][]) (fit: Fit) : Result<Predictions, GeostatError> =
    foldByFold (fitAgain false) options folds fit

/// The same with no search: each fold's model is the maximum nearest to the estimates.
let climbed (options: KrigingOptions) (folds: int[][]) (fit: Fit) : Result<Predictions, GeostatError> =
    foldByFold (fitAgain true) options folds fit

/// Each fold from the others, with the parameters held: at their estimates, or at the posterior of all the data.
let ofFolds (options: KrigingOptions) (folds: int[][]) (fit: Fit) : Result<Predictions, GeostatError> =
    if fit.Problem.Latent.IsSome then
        ParameterDraws.draws options.Execution fit
        |> Result.bind (fun draws -> foldByFold (LatentHoldout.withOnly draws) options folds fit)
    else
        result {
            let! ensemble = Ensemble.ofFit options.Execution fit
            let! members =
                heldOut options ensemble (fun execution neighbourhood -> Holdout.folds execution neighbourhood folds)
            return
                Ensemble.predictions
                    options.Execution
                    ensemble
                    (Survey.alone fit.Problem.Survey).Sites
                    false
                    (Array.map snd members)
        }
