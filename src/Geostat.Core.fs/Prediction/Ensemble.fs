namespace Geostat.Core

open System.Collections.Concurrent

/// One value of the parameters that predictions average over.
[<Sealed>]
type internal EnsembleMember(fit: Fit, standard: Student) =
    /// Each variance of the noise has its own table, so one that differs at every target is rounded to this share of itself.
    [<Literal>]
    let NoiseStep = 0.02

    let problem = fit.Problem
    let measured =
        problem.BoxCox |> Option.fold (fun _ -> BackTransform.ofBoxCox) BackTransform.identity
    let signals = ConcurrentDictionary<float, BackTransform>()

    let ofSignal =
        System.Func<float, BackTransform>(fun noise ->
            let values =
                ResponseModel.cleaned problem.Response problem.Transforms problem.Survey
                |> Vectors.pick (Survey.focused problem.Survey)
            let centre = Array.average values
            let spread =
                sqrt (noise + (values |> Array.averageBy (fun value -> (value - centre) * (value - centre))))
            BackTransform.ofBoxCoxSignal problem.BoxCox.Value (centre, spread) (sqrt noise * standard.Deviation))

    let nugget = fit.Kernel.Fields[0].Nugget.Variance
    let usualSignal = lazy (ofSignal.Invoke nugget)

    let byResponse =
        lazy (Array.init problem.Variances.Length (fun response -> EnsembleMember(fit.FocusedOn response, standard)))

    /// A plug-in fit at that value.
    member _.Fit: Fit = fit

    /// The same member, with each response in focus.
    member _.ByResponse: EnsembleMember[] = byResponse.Value
    /// The map from a measurement on the Gaussian scale to the formula's.
    member _.Measured: BackTransform = measured

    /// A variance of the noise, rounded if it differs at every target.
    member _.Rounded(noise: float) : float =
        if noise > 0.0 && problem.Layout.Bases.Length + problem.Layout.Loaded.Length > 0 then
            exp (NoiseStep * round (log noise / NoiseStep))
        else
            noise

    /// The same as `Measured` for the signal, at a target where a measurement adds this variance.
    member this.Signal(noise: float) : BackTransform =
        if problem.BoxCox.IsNone then measured
        elif noise = nugget then usualSignal.Value
        else signals.GetOrAdd(this.Rounded noise, ofSignal)

    /// The mean of a measurement given the signal on the Gaussian scale, once the Box-Cox transform, if any, and then
    /// `scale` are undone. `noise` is the variance that a measurement adds.
    member this.MeanGiven(scale: ResponseScale, noise: float) : float -> float =
        let deviation = sqrt noise * standard.Deviation
        if problem.BoxCox.IsNone then
            fun signal -> ResponseScale.backMean scale signal deviation
        elif scale.IsPlain || measured.Ceiling < infinity then
            (this.Signal noise).Back >> ResponseScale.back scale
        else
            fun signal ->
                let struct (mean, _) =
                    NormalQuadrature.moments -infinity 0.0 (fun t ->
                        ResponseScale.back scale (measured.Back(signal + deviation * t)))
                mean

/// The plug-in fits that a fit's predictions average over, with equal weights: itself, or its draws.
[<NoEquality; NoComparison>]
type internal Ensemble =
    {
        Members: EnsembleMember[]
        /// The distribution of a standardized kriging error: Student's t where the sill is integrated out.
        Errors: Student
        /// Whether every prediction is simply normal.
        IsNormal: bool
        /// The draws that the members are at, or none for the estimates.
        Draws: ParameterDraw[]
    }

[<RequireQualifiedAccess>]
module internal Ensemble =
    /// From this many members on, each thread takes members whole. With fewer, the threads share each one's work.
    [<Literal>]
    let private ManyMembers = 8

    /// Runs a step for each of some members, on whichever level keeps the threads busier.
    let map (execution: Execution) (items: 'T[]) (step: Execution -> 'T -> 'U) : 'U[] =
        if items.Length >= ManyMembers then
            Workers.init execution items.Length (fun k -> step (Execution.serial execution) items[k])
        else
            items |> Array.map (step (if items.Length = 1 then execution else Execution.quiet execution))

    let private withValues
        (draw: ParameterDraw)
        (problem: Problem)
        (trend: TrendEstimate)
        (mode: LatentMode option)
        (fit: Fit)
        : Fit =
        Fit(
            fit.Likelihood,
            problem,
            { fit.Results with
                Values = draw.Values
                Trend = trend
                Posterior = None
                Allowance = Allowance.PlugIn
                Mode = mode
            }
        )

    /// The fit at a draw. Kriging from neighbours needs its trend, which costs one evaluation of the likelihood.
    let private fitAt (fit: Fit) (prepared: Engines.Prepared) (draw: ParameterDraw) : Result<Fit, GeostatError> =
        let problem = Problem.atPowers draw.Powers fit.Problem
        result {
            let! summary = prepared.EvaluatorOf problem (problem.Kernel draw.Values) Detail.Value
            let! gls = Criterion.gls summary
            let! covariance = prepared.TrendCovariance problem draw.Values gls.Covariance
            return withValues draw problem { Shift = gls.Coefficients; Covariance = covariance } None fit
        }

    /// The fits of a latent likelihood's pseudo-data at some draws.
    let private workingFits (execution: Execution) (fit: Fit) (draws: ParameterDraw[]) : Result<Fit[], GeostatError> =
        let inner =
            if draws.Length >= ManyMembers then Execution.serial execution else execution
        let engine =
            Latent.surfaceEngine inner fit.Problem fit.NeighbourMetric fit.Likelihood.Engine
        let at (execution: Execution) (draw: ParameterDraw) =
            let problem = Problem.atPowers draw.Powers fit.Problem
            result {
                let! mode = Latent.means execution Variational.ForPrediction engine problem (problem.Kernel draw.Values)
                let! gls = Criterion.gls mode.Summary
                let working = Latent.working problem mode
                let shift =
                    Vectors.plus
                        -1.0
                        working.Design.LeastSquares
                        (Vectors.plus 1.0 problem.Design.LeastSquares gls.Coefficients)
                return withValues draw working { Shift = shift; Covariance = gls.Covariance } (Some mode) fit
            }
        map execution draws at |> Require.each id

    /// The Gaussian fit at the estimates: the fit itself, or that of its pseudo-data.
    let atEstimates (execution: Execution) (fit: Fit) : Result<Fit, GeostatError> =
        if fit.Problem.Latent.IsNone then
            Ok fit
        else
            workingFits execution fit [| { Values = fit.Results.Values; Powers = fit.Problem.Powers } |]
            |> Result.map Array.head

    let private build (execution: Execution) (fit: Fit) (draws: ParameterDraw[]) : Result<Ensemble, GeostatError> =
        let problem = fit.Problem
        let errors =
            if draws.Length > 0 && Objective.isScalable problem then
                Student(float (problem.Survey.Count - problem.Design.Rank))
            else
                Student.Normal
        if draws.Length = 0 then
            atEstimates execution fit |> Result.map Array.singleton
        elif problem.Latent.IsSome then
            workingFits execution fit draws
        else
            Engines.prepare execution problem fit.NeighbourMetric (Posterior.engineFor fit)
            |> Result.bind (fun prepared -> draws |> Require.each (fitAt fit prepared))
        |> Result.map (fun fits ->
            {
                Members = fits |> Array.map (fun own -> EnsembleMember(own, errors))
                Errors = errors
                IsNormal = fits.Length = 1 && problem.BoxCox.IsNone && errors.Freedom = infinity
                Draws = draws
            })

    /// The ensemble of a fit. It is made once, and kept as long as the fit is.
    let ofFit (execution: Execution) (fit: Fit) : Result<Ensemble, GeostatError> =
        let make () =
            ParameterDraws.draws execution fit |> Result.bind (build execution fit)
        fit.Kept.Find("ensemble " + string fit.Problem.Survey.Focus, (fun _ -> true), make)

    /// The distribution at a target, from each member's kriging results: of the signal, or of a measurement.
    let mixture (ensemble: Ensemble) (kriged: Kriged[]) (isSignal: bool) (target: int) : Mixture =
        Jit.optimizeNow ()
        let parts = Array.zeroCreate kriged.Length
        for k in 0 .. kriged.Length - 1 do
            let own, noise = ensemble.Members[k], kriged[k].NoiseVariances[target]
            parts[k] <-
                {
                    Weight = 1.0 / float kriged.Length
                    Location = kriged[k].Means[target]
                    Width = sqrt (kriged[k].SignalVariances[target] + (if isSignal then 0.0 else noise))
                    Standard = ensemble.Errors
                    Image = if isSignal then own.Signal noise else own.Measured
                }
        parts

    /// Gives measurements under a response family its law, at the members' mean parameters.
    let withLaws (execution: Execution) (ensemble: Ensemble) (predictions: Predictions) : Predictions =
        let first = ensemble.Members[0].Fit
        match first.Problem.Family with
        | Some family ->
            let law =
                first.Problem.OwnParameters first.Problem.Survey.Focus
                |> Array.map (fun k -> ensemble.Members |> Array.averageBy _.Fit.Kernel.Response[k].Variance)
                |> family.Law
            predictions
            |> Predictions.amend (fun details ->
                { details with
                    Laws = Some(family, fun _ -> law)
                    Sharing = { Execution.standard with Threads = execution.Threads }
                })
        | None -> predictions

    /// The predictions at some sites, from each member's kriging results.
    let predictions
        (execution: Execution)
        (ensemble: Ensemble)
        (sites: Sites)
        (isSignal: bool)
        (kriged: Kriged[])
        : Predictions =
        let scale, only = ensemble.Members[0].Fit.Problem.Survey.Scale, kriged[0]
        if ensemble.IsNormal then
            (only.SignalVariances, only.NoiseVariances)
            ||> Array.map2 (fun signal noise -> sqrt (if isSignal then signal else signal + noise))
            |> Predictions.normal scale sites only.Means
        else
            Predictions.ofMixtures execution scale sites (mixture ensemble kriged isSignal)
        |> (if isSignal then id else withLaws execution ensemble)
