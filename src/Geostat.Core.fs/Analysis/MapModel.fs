namespace Geostat.Core

/// Why an analysis did or did not map on a Box-Cox scale.
[<RequireQualifiedAccess>]
type internal ScaleChoice =
    | Estimated
    /// The options, the likelihood or the survey's own transform had settled the scale.
    | AsGiven
    | NegativeValues
    /// A known mean, an offset, a fixed variance or a trend with no constant ties the model to the formula's scale.
    | TiedToScale

/// Choosing the model that an analysis maps from. The choices are made with a cheap stand-in for a dear engine.
[<RequireQualifiedAccess>]
module internal MapModel =
    let scaleChoice (options: AnalysisOptions) (problem: Problem) : ScaleChoice =
        let isTied (slot: Slot) =
            slot.Role.IsLinear && not slot.IsFree && slot.Setting <> Fixed 0.0
        if not options.ChoosesScale || not problem.Survey.Scale.IsPlain then
            ScaleChoice.AsGiven
        elif Array.min problem.Observed.Response < 0.0 then
            ScaleChoice.NegativeValues
        elif
            not problem.Design.Spec.IsCentred
            || problem.Design.Offsets.Length > 0
            || Array.exists isTied problem.Layout.Slots
        then
            ScaleChoice.TiedToScale
        else
            ScaleChoice.Estimated

    let private onStandIn (fit: Fit) (likelihood: Likelihood) : Likelihood =
        { likelihood with Algorithm = CostModel.standIn fit.Problem fit.Likelihood.Engine }

    /// The plain fit's model, fitted afresh with a Box-Cox transform.
    let withBoxCox (options: FitOptions) (response: ResponseModel) (plain: Fit) : Result<Fit, GeostatError> =
        Fit.maximizeWith
            { options with Information = Information.Average }
            { onStandIn plain plain.Unfitted with Response = response }

    /// Zeros are censored from this share of the values on. Fewer hardly move the estimates.
    [<Literal>]
    let private LeastZeros = 0.05

    /// Censoring costs some tens of times as much, which beyond this many observations is minutes.
    [<Literal>]
    let private MostForCensoredZeros = 2000

    /// Whether a Box-Cox fit has so many zeros that they should be censored. Taken as exact, runs of them look like a
    /// surface with no noise, and every value among them like an outlier.
    let hasManyZeros (problem: Problem) : bool =
        let values = problem.Observed.Response
        values.Length <= MostForCensoredZeros
        && not problem.Response.AsScores
        && (values |> Array.averageBy (fun value -> if value = 0.0 then 1.0 else 0.0)) >= LeastZeros

    /// A power is judged by its tail from this many observations on. The largest of fewer says too little.
    [<Literal>]
    let private LeastForTail = 1000

    /// Its tail is impossible if the largest of as many draws is expected at more than this many times the largest value.
    [<Literal>]
    let private MostOvershoot = 2.0

    /// The scale to estimate: a Box-Cox power, or normal scores if the power that suits the values would give draws far
    /// beyond any of them.
    let scaleFor (execution: Execution) (likelihood: Likelihood) : ResponseModel =
        let power =
            { likelihood.Response with Powers = [| Free |]; LambdaBounds = BoxCox.usualBounds }

        let overshoots (problem: Problem) =
            let guessed =
                Problem.atSomePowers problem.FreePowers (BoxCoxFit.startingPowers problem) problem
            let mean, deviation = Basis.moments guessed.Survey.Response
            let reach = StandardNormal.quantile (1.0 - 0.5 / float problem.Survey.Count)
            BoxCox.back guessed.BoxCox.Value (mean + reach * deviation) > MostOvershoot
                                                                          * Array.max problem.Observed.Response

        let isJudged =
            likelihood.Survey.Count >= LeastForTail
            && likelihood.Survey.Responses.IsEmpty
            && likelihood.Survey.Limits.Length = 0

        if
            isJudged
            && Likelihood.problem execution { likelihood with Response = power }
               |> Result.exists (fun own -> own.BoxCox.IsSome && not (hasManyZeros own) && overshoots own)
        then
            ResponseModel.asScores likelihood.Response
        else
            power

    /// The fit again with each zero as any Gaussian value that is transformed back to zero, which is how it predicts.
    let withCensoredZeros (options: FitOptions) (scaled: Fit) : Result<Fit, GeostatError> =
        let likelihood = scaled.Unfitted
        Fit.maximizeWith
            { options with Search = false; Information = Information.Average }
            { likelihood with
                Response =
                    { ResponseModel.startingAt scaled.Problem.Powers likelihood.Response with
                        CensorsZeros = true
                    }
            }

    /// A second surface starts with a range this many times the first's, and this many times shorter.
    [<Literal>]
    let private SecondRange = 8.0

    /// Two surfaces that the data tell apart settle in a dozen steps or two. A climb that takes more is crawling along a
    /// ridge, and so would every later step of the analysis.
    [<Literal>]
    let private SecondSteps = 40

    /// From this many observations on, a climb is given up when it flattens out with less than half the gain that BIC asks.
    [<Literal>]
    let private LeastForGivingUp = 1000

    /// Fewer observations than this cannot tell two surfaces from one.
    [<Literal>]
    let private LeastForSecond = 100

    /// Whether a second surface can be added without changing the meaning of anything that the user has said.
    let hasRoomForSurface (options: AnalysisOptions) (problem: Problem) : bool =
        let layout = problem.Layout
        let isOpen (slot: Slot) =
            slot.Group < 0 && (slot.Label.Surface < 0 || slot.IsFree)
        let namesSurface (name: string) =
            layout.Slots |> Array.exists (fun slot -> slot.Name = name && slot.Label.Surface >= 0)
        options.MayAddSurface
        && layout.Fields[0].Surfaces.Length = 1
        && not layout.IsIntrinsic
        && layout.Form.IsNone
        && layout.Surfaces[0].Others.Length = 0
        && Array.forall isOpen layout.Slots
        && not (
            options.Averaging
            |> Option.exists (fun posterior -> Seq.exists namesSurface posterior.GivenPriors.Keys)
        )
        && problem.SiteCount >= LeastForSecond
        && problem.Latent.IsNone

    /// The fit's model at its estimates, with an exponential surface of the same geometry beside its own. The new one
    /// has `stretch` times the range, and `share` times the variance.
    let private besideSecond (fit: Fit) (stretch: float, share: float) : Covariance =
        let second (geometry: Geometry) (variance: Parameter) =
            Spatial(variance, Exponential, geometry)
            |> Parameters.map (fun label setting ->
                match setting with
                | StartAt value when label.Role.IsRange -> StartAt(stretch * value)
                | StartAt value when label.Role.IsLinear -> StartAt(share * value)
                | other -> other)
        fit.Restart
        |> Covariance.mapParts (function
            | Spatial(variance, _, geometry) as first -> Sum [ first; second geometry variance ]
            | other -> other)

    /// The fit with a second surface, and what that gains in BIC. The likelihood is ruled by the shortest lags, so one
    /// surface can have the wrong correlation across the gaps that a map must fill. The power is held meanwhile.
    let secondSurface (options: FitOptions) (fit: Fit) : Result<Fit * float, GeostatError> =
        let held = ResponseModel.heldAt fit.Problem.Powers fit.Likelihood.Response
        let climb (needed: float) (model: Covariance) =
            Fit.maximizeBy
                { Shortcuts.None with Needed = needed }
                { options with
                    Search = false
                    Information = Information.Average
                    MaxIterations = min SecondSteps options.MaxIterations
                }
                { onStandIn fit fit.Likelihood with Model = model; Response = held }
        let isLarge = fit.Problem.Survey.Count > Engines.ExactLimit
        let starts =
            if isLarge then [ SecondRange, 1.0 ] else [ SecondRange, 1.0; 1.0 / SecondRange, 0.1 ]
        result {
            let! single =
                if (onStandIn fit fit.Likelihood).Engine = fit.Likelihood.Engine then
                    Ok fit
                else
                    climb -infinity fit.Restart
            let price =
                fit.Problem.Layout.Slots
                |> Array.filter (fun slot -> slot.IsFree && slot.Label.Surface >= 0 && not slot.Label.Quantity.IsShape)
                |> Array.sumBy (fun _ -> log (float fit.Problem.Survey.Count))
            let needed =
                if fit.Problem.Survey.Count >= LeastForGivingUp then
                    single.LogLikelihood + 0.25 * price
                else
                    -infinity
            let! doubles = starts |> Require.each (besideSecond fit >> climb needed)
            let ended =
                doubles
                |> Array.filter (fun double ->
                    double.Converged || (double.LogLikelihood < needed && double.Iterations < SecondSteps))
            do!
                Require.suitable
                    (ended.Length > 0)
                    $"Its fit did not settle in {SecondSteps} steps."
                    "To try for longer, name a sum of two families as the model."
            let best = ended |> Array.maxBy _.LogLikelihood
            return best, 2.0 * (best.LogLikelihood - single.LogLikelihood) - price
        }

    /// A chosen model on the engine that the user's own fit has, and with its power free again if it was.
    let onEngine
        (options: FitOptions)
        (engine: Engine)
        (response: ResponseModel)
        (chosen: Fit)
        : Result<Fit, GeostatError> =
        if chosen.Likelihood.Engine = engine && chosen.Likelihood.Response = response then
            Ok chosen
        else
            Fit.maximizeBy
                Shortcuts.Near
                { options with Search = false }
                { chosen.Likelihood with Algorithm = engine; Model = chosen.Restart; Response = response }
