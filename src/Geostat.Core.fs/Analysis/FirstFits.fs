namespace Geostat.Core

/// The fits that all else in an analysis starts from: as written, and on the map's scale.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal FirstFits =
    /// The fit of the model as written or, if that is refused and the anisotropy is ours to choose, the isotropic one.
    let private firstFit (run: AnalysisRun) (mayFlatten: bool) (likelihood: Likelihood) : Result<Fit, GeostatError> =
        let isotropic = Covariance.isotropic likelihood.Covariance
        match Fit.maximizeWith run.Options.Fitting likelihood with
        | Error refusal when mayFlatten && isotropic <> likelihood.Covariance ->
            run.Omit(Omission.Refused(AnalysisStep.Anisotropy, refusal))
            Fit.maximizeWith run.Options.Fitting (Likelihood.withCovariance isotropic likelihood)
        | outcome -> outcome

    /// Tests, profiles and choices refit without the user's limit on iterations, so they would describe another fit.
    let wasStopped (run: AnalysisRun) (fit: Fit) : bool =
        let limit = run.Options.Fitting.MaxIterations
        limit = 0 || (not fit.Converged && limit < FitOptions.standard.MaxIterations)

    /// The fit on the map's scale, and that of the model as written, both with the same outliers downweighted.
    let private robustFits (run: AnalysisRun) (plain: Fit) (scaled: Fit) : Fit * Fit =
        let options = run.Options.Fitting
        let both (robust: Fit) =
            let outliers = robust.Problem.Response.Downweighted
            if obj.ReferenceEquals(plain, scaled) then
                Ok(robust, robust)
            elif outliers.Length = 0 then
                Ok(robust, plain)
            else
                Outliers.refit options (Outliers.haveSpoilt outliers plain) outliers plain
                |> Result.map (fun written -> robust, written)
        if
            run.Options.LooksForOutliers
            && scaled.Problem.Response.Distributions |> Array.exists _.Family.IsNone
        then
            defaultArg
                (run.Attempt(AnalysisStep.Outliers, Outliers.downweightWith options scaled |> Result.bind both))
                (scaled, plain)
        else
            scaled, plain

    /// The fit on the scale that the likelihood asks for or that is chosen for it, which may be the plain one.
    let private scaledFit
        (run: AnalysisRun)
        (asked: ResponseModel)
        (plain: Fit)
        : Result<Fit * ScaleChoice, GeostatError> =
        let withBoxCox (response: ResponseModel) =
            MapModel.withBoxCox run.Options.Fitting response plain
        let censorZeros (scaled: Fit) =
            if
                run.Options.IsCautious
                && not (wasStopped run plain)
                && scaled.Problem.BoxCox.IsSome
                && MapModel.hasManyZeros scaled.Problem
            then
                defaultArg
                    (run.Attempt(AnalysisStep.CensoredZeros, MapModel.withCensoredZeros run.Options.Fitting scaled))
                    scaled
            else
                scaled
        match MapModel.scaleChoice run.Options plain.Problem with
        | _ when asked.HasBoxCox -> withBoxCox asked |> Result.map (fun fit -> censorZeros fit, ScaleChoice.AsGiven)
        | ScaleChoice.Estimated when not (wasStopped run plain) ->
            match
                run.Attempt(
                    AnalysisStep.Scale,
                    withBoxCox (MapModel.scaleFor run.Execution { plain.Unfitted with Response = asked })
                )
            with
            | Some fit -> Ok(censorZeros fit, ScaleChoice.Estimated)
            | None -> Ok(plain, ScaleChoice.AsGiven)
        | ScaleChoice.Estimated -> Ok(plain, ScaleChoice.AsGiven)
        | other -> Ok(plain, other)

    let private hasTime (likelihood: Likelihood) : bool =
        Covariance.parts likelihood.Covariance |> List.exists (Covariance.timeOf >> Option.isSome)

    let private plainFirst
        (run: AnalysisRun)
        (mayFlatten: bool)
        (asked: ResponseModel, written: Likelihood)
        : Result<FirstFits, GeostatError> =
        result {
            let forms =
                if run.Options.ChoosesForm && hasTime written then FormChoice.fits run written else []
            let! plain = if forms.IsEmpty then firstFit run mayFlatten written else Ok forms.Head
            let! scaled, choice = scaledFit run asked plain
            let scaled, written = robustFits run plain scaled
            return
                {
                    Plain = written
                    Scaled = scaled
                    Why = choice
                    Forms = [ for fit in forms -> fit.Form.Value, fit.Aic ]
                }
        }

    /// A power within this of 1 changes the values too little for another maximum to overtake.
    [<Literal>]
    let private MildPower = 0.5

    /// A large survey that is mapped on another scale is fitted there first, so that the model as written is fitted only
    /// once, with the outliers known. Under a mild transform it climbs from that fit, with the same neighbours.
    let private scaleFirst (run: AnalysisRun) (asked: ResponseModel, written: Likelihood) : FirstFits option =
        let options = run.Options.Fitting
        let suits (problem: Problem) =
            (Engines.choose problem written.Engine).IsVecchia
            && problem.Latent.IsNone
            && not problem.Layout.IsJoint
            && not problem.IsPenalized
            && MapModel.scaleChoice run.Options problem = ScaleChoice.Estimated
            && not (problem.Layout.Slots |> Array.exists _.Setting.IsStartAt)
        let both (problem: Problem) =
            result {
                let response = MapModel.scaleFor run.Execution { written with Response = asked }
                let! scaled = Fit.maximizeWith options { written with Response = response }
                let! robust = if run.Options.LooksForOutliers then Outliers.downweightWith options scaled else Ok scaled
                let layout, outliers = robust.Problem.Layout, robust.Problem.Response.Outliers
                let unscaled =
                    { written.Response with Outliers = outliers |> Option.filter (Array.isEmpty >> not) }
                let! plain =
                    if response.AsScores || abs (robust.Problem.Powers[0] - 1.0) > MildPower then
                        Fit.maximizeWith options { written with Response = unscaled }
                    else
                        { robust.Likelihood with Response = unscaled }
                        |> Likelihood.startingFrom
                            layout
                            (PosteriorDensity.scaled
                                layout
                                (problem.Variance / robust.Problem.Variance)
                                robust.Results.Values)
                        |> Fit.maximizeBy Shortcuts.Near { options with Search = false }
                return { Plain = plain; Scaled = robust; Why = ScaleChoice.Estimated; Forms = [] }
            }
        if
            written.Survey.Count > Objective.LargeSurvey
            && options.MaxIterations >= FitOptions.standard.MaxIterations
            && not (asked.HasBoxCox || run.Options.IsThorough || (run.Options.ChoosesForm && hasTime written))
        then
            Likelihood.problem run.Execution written
            |> Result.toOption
            |> Option.filter suits
            |> Option.bind (both >> Result.toOption)
        else
            None

    /// Both fits have the same outliers downweighted.
    let find (run: AnalysisRun) (mayFlatten: bool) (likelihood: Likelihood) : Result<FirstFits, GeostatError> =
        let models =
            { likelihood.Response with Outliers = None },
            { likelihood with
                Response = { ResponseModel.plain with Distributions = likelihood.Response.Distributions }
            }
        match scaleFirst run models with
        | Some found -> Ok found
        | None -> plainFirst run mayFlatten models
