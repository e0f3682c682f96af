namespace Geostat.Core

/// <summary>
/// The whole job: choose a model, test it, and check its predictions. The same input and seed give the same results for
/// any number of threads.
/// </summary>
/// <example><code>
/// let analysis = likelihood |> Analysis.run |> orFail
/// let map = analysis.MapFit |> Kriging.predict targets |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Analysis =
    /// Whether the model fixes a parameter of its anisotropy or separates one by group; and whether it starts one.
    let private anisotropySettings (model: Covariance) : bool * bool =
        let directional =
            Parameters.list model |> List.filter (fun (label, _) -> label.Quantity.IsDirectional)
        let isSeparate (label: Label) =
            (fst (fst (Parameters.separations model))).Contains label.Name
        directional |> List.exists (fun (label, setting) -> setting.IsFixed || isSeparate label),
        directional |> List.exists (snd >> _.IsStartAt)

    let private withSecondSurface (run: AnalysisRun) (scaled: Fit) : Fit * float option =
        match
            if MapModel.hasRoomForSurface run.Options scaled.Problem && scaled.HasSpatialStructure then
                run.Attempt(AnalysisStep.SecondSurface, MapModel.secondSurface run.Options.Fitting scaled)
            else
                None
        with
        | Some(double, gain) -> (if gain > 0.0 then double else scaled), Some gain
        | None -> scaled, None

    /// The map's model, from the fit on its scale and the fit as written that was kept. An average over the parameters
    /// keeps the anisotropy, and weighs it itself. A single maximum has the anisotropy of the verdict. With it come the
    /// same model without any variation that was added, and what a second surface gained.
    let private mapModel (run: AnalysisRun) (scaled: Fit) (kept: Fit) : Result<Fit * Fit * float option, GeostatError> =
        let options, engine, response =
            run.Options.Fitting,
            (if kept.Problem.Kronecker.IsSome then
                 Engines.choose scaled.Problem kept.GeneralEngine
             else
                 kept.Likelihood.Engine),
            scaled.Likelihood.Response
        let single () =
            if not scaled.Problem.Response.HasBoxCox then
                Ok kept
            elif scaled.Problem.Layout.IsIsotropic = kept.Problem.Layout.IsIsotropic then
                MapModel.onEngine options engine response scaled
            else
                Fit.maximizeWith options { kept.Unfitted with Response = response }
        let averaged (posterior: PosteriorOptions) =
            let start =
                if kept.Problem.Layout.IsIsotropic || not scaled.Problem.Layout.IsIsotropic then
                    Ok scaled
                else
                    single ()
            result {
                do! Posterior.check posterior scaled
                let! chosen, gain = start |> Result.map (withSecondSurface run)
                let! even = MapModel.onEngine options engine response chosen
                let varied =
                    run.Attempt(AnalysisStep.Variation, VariationChoice.tryVarying run.Options even) |> Option.flatten
                let! fit = Posterior.averageWith run.Execution posterior (defaultArg varied even)
                return fit, (if varied.IsSome then even else fit), gain
            }
        match run.Options.Averaging with
        // Priors and a number of draws are the user's own words, so a mistake in them is not passed over.
        | Some posterior when not posterior.GivenPriors.IsEmpty || posterior.KeptDraws.IsSome -> averaged posterior
        | Some posterior when options.MaxIterations > 0 ->
            match run.Attempt(AnalysisStep.Averaging, averaged posterior) with
            | Some found -> Ok found
            | None -> single () |> Result.map (fun fit -> fit, fit, None)
        | _ -> single () |> Result.map (fun fit -> fit, fit, None)

    let private withPlaceEffect (run: AnalysisRun) (likelihood: Likelihood) : Likelihood =
        match PlaceEffect.choose run.Options likelihood with
        | PlaceEffect.Choice.Added -> PlaceEffect.add likelihood
        | PlaceEffect.Choice.NotNeeded -> likelihood
        | PlaceEffect.Choice.Unaffordable places ->
            run.Omit(Omission.NoPlaceEffect places)
            likelihood

    /// The analysis of a model whose parts are chosen by tests.
    let private byTests
        (run: AnalysisRun)
        (isPlugIn: bool)
        (copies: (int * int)[])
        (likelihood: Likelihood)
        : Result<Analysis, GeostatError> =
        let sites = likelihood.Survey.Sites
        let isJoint = sites.Stack.IsSome

        let isPinned, isStarted =
            anisotropySettings (Parameters.forSpace (Frame.spaceOf sites) likelihood.Covariance)

        let mayChoose = run.Options.ChoosesAnisotropy && not isPinned

        result {
            let! { Plain = written; Scaled = scaled; Why = scaleChoice; Forms = forms } =
                FirstFits.find run (mayChoose && not isStarted) likelihood

            let hasSurface = written.Problem.Layout.Surfaces.Length > 0
            let early =
                if FirstFits.wasStopped run written then Some Obstacle.StoppedEarly
                elif written.Problem.Parameterization.Free.Length = 0 then Some Obstacle.AllFixed
                elif written.EndsSingular then Some Obstacle.NoNoise
                else None
            let isotropy =
                if early.IsNone && hasSurface then IsotropyChoice.test run written scaled else None
            let kept, isStructured =
                match isotropy with
                | Some { Ratio = test; Conclusion = verdict } ->
                    let isAnisotropic =
                        if mayChoose then verdict.IsAnisotropic else not written.Problem.Layout.IsIsotropic
                    let isRescued =
                        scaled.Problem.Response.HasBoxCox
                        && scaled.HasSpatialStructure
                        && not (Stripes.areIn scaled.Problem.Layout scaled.Results.Values)
                    (if isAnisotropic then test.Fuller else test.Simpler),
                    test.Simpler.HasSpatialStructure || verdict.IsAnisotropic || isRescued
                | None -> written, written.HasSpatialStructure
            let isNoise = hasSurface && not isStructured
            let isotropy = if isNoise then None else isotropy
            let obstacle =
                early
                |> Option.orElse (
                    if isNoise then Some Obstacle.NoStructure
                    elif kept.Converged then None
                    else Some Obstacle.NotConverged
                )
            do
                match obstacle with
                | Some cause -> run.Omit(Omission.NoInference(cause, isotropy.IsSome))
                | None when not hasSurface -> run.Omit Omission.NoSurfaceToTest
                | None -> ()
            let kept, profiles =
                if obstacle.IsNone then Evidence.profiles run kept else kept, []
            let kept = if isPlugIn then Fit.plugIn kept else kept
            let! chosen, even, gain = mapModel run scaled kept
            // Several responses allow for their parameters as any fit does. One that was not averaged says why.
            let mapped =
                if chosen.Posterior.IsSome || isJoint then chosen else Fit.plugIn chosen
            // Another scale or a second surface gives the map another nugget.
            let hasOwnNugget = mapped.Problem.Response.HasBoxCox || gain > Some 0.0
            let nugget =
                if obstacle.IsNone && hasSurface && not isJoint then
                    Evidence.nuggetTest run (if hasOwnNugget then even else kept)
                else
                    None
            let plain = FitEvidence.gather run mapped

            return
                Analysis
                    { plain with
                        Written = kept
                        Choices = { Copies = copies; ScaleChoice = scaleChoice; SecondSurfaceGain = gain }
                        IsStructured = isStructured
                        IsotropyEvidence = isotropy
                        NuggetRatio = nugget
                        ProfileIntervals = profiles
                        OnLattice =
                            if
                                kept.Problem.Latent.IsNone
                                && kept.Form.IsNone
                                && not isJoint
                                && (CovariateParts.predictors kept.Covariance).IsEmpty
                            then
                                Evidence.latticeVariograms run kept
                            else
                                None
                        Compared = forms
                        IndependenceRatio =
                            if isJoint && obstacle.IsNone then JointEvidence.independence run kept else None
                        Gains = if isJoint then JointEvidence.gains run kept else []
                        Omitted = run.Omissions
                    }
        }

    /// Analyzes the survey of a likelihood with these options. Only the first fit, or a transform or prior that was
    /// asked for, can fail it: any other refusal becomes an omission.
    let runWith (options: AnalysisOptions) (likelihood: Likelihood) : Result<Analysis, GeostatError> =
        let isJoint = likelihood.Survey.Sites.Stack.IsSome
        let run = AnalysisRun(if isJoint then JointEvidence.options options else options)

        if isJoint then
            run.Omit Omission.LessForJoint

        Likelihood.screened likelihood
        |> Result.bind (fun (distinct, copies) ->
            withPlaceEffect run { likelihood with Data = distinct }
            |> (if CovariateParts.areShrunk likelihood.Covariance then
                    ShrunkAnalysis.run run options.Averaging copies
                else
                    byTests run options.Averaging.IsNone copies))

    /// Analyzes the survey of a likelihood with the standard options.
    let run (likelihood: Likelihood) : Result<Analysis, GeostatError> =
        runWith AnalysisOptions.standard likelihood

    /// The validation and the variograms of a fit as it is, for a report of it. Nothing is estimated again.
    let ofFit (whole: Fit) : Analysis =
        let run =
            AnalysisRun { AnalysisOptions.standard with Fitting = { FitOptions.standard with MaxIterations = 0 } }
        run.Omit Omission.TakenAsFitted
        Analysis(FitEvidence.gather run whole.Alone)
