/// Fits that follow from another. They keep its engine and, for Vecchia's, its neighbours.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Refit

let private maximize
    (execution: Execution)
    (search: bool)
    (like: Fit)
    (likelihood: Likelihood)
    : Result<Fit, GeostatError> =
    Fit.maximizeWith
        { FitOptions.standard with
            Information = like.Information
            Search = search
            Execution = execution
        }
        likelihood

/// The likelihood with its free Box-Cox powers starting at these values.
let atPowers (powers: float[]) (likelihood: Likelihood) : Likelihood =
    { likelihood with Response = ResponseModel.startingAt powers likelihood.Response }

/// Climbs from these values to the nearest maximum.
let climb
    (execution: Execution)
    (like: Fit)
    (likelihood: Likelihood)
    (layout: ParameterLayout)
    (values: float[])
    : Result<Fit, GeostatError> =
    likelihood |> Likelihood.startingFrom layout values |> maximize execution false like

/// Searches afresh where that is cheap, and where several maxima are likely. Large data climb from the guess.
let best
    (execution: Execution)
    (like: Fit)
    (likelihood: Likelihood)
    (layout: ParameterLayout)
    (guess: float[])
    : Result<Fit, GeostatError> =
    if likelihood.Survey.Count > Engines.ExactLimit then
        climb execution like likelihood layout guess
    else
        let setting (i: int) =
            if layout.Slots[i].IsFree then Free else layout.Slots[i].Setting
        likelihood |> Likelihood.withSettings setting layout |> maximize execution true like

/// The fit's engine, set up once for many evaluations.
let evaluator (execution: Execution) (fit: Fit) : Result<Evaluator, GeostatError> =
    let problem = fit.Problem

    Engines.check problem Detail.Scoring fit.Likelihood.Engine
    |> Result.bind (fun () -> Engines.evaluator execution problem fit.NeighbourMetric fit.Likelihood.Engine)

/// Twice what the surfaces of a fit add to its log-likelihood, which tells how clearly the data show them. It is zero
/// if the model cannot be fitted without them.
let gainOverNoise (execution: Execution) (fit: Fit) : float =
    let effects =
        Covariance.parts fit.Problem.Layout.Model
        |> List.filter (fun part -> part.IsRandomEffect || part.IsSmooth || part.IsRandomSlope)
    { fit.Likelihood with Model = Sum(Covariance.none :: effects); Metric = None }
    |> Fit.maximizeWith { FitOptions.standard with Search = false; Execution = Execution.quiet execution }
    |> Result.map (fun noise -> 2.0 * (fit.Results.LogLikelihood - noise.Results.LogLikelihood))
    |> Result.defaultValue 0.0

/// Why differences from this fit's likelihood may not follow their χ² distribution.
let cautions (fit: Fit) : string list =
    [
        if not fit.Converged then
            "A fit did not reach its maximum, so differences from its likelihood are unreliable."
        if fit.Likelihood.Engine.IsPooled || fit.Likelihood.Engine.IsSpectral then
            $"Differences of the {fit.Likelihood.Engine.Name} likelihood tend to overstate the evidence. "
            + "Use the exact or vecchia engine, or for a test a p-value from simulations."
    ]
