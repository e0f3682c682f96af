/// Data sets like a fit's own, and the quick fits of them that a simulated p-value needs by the hundred.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Replicates

/// A climb that takes more steps is crawling along a ridge, and gains next to nothing.
[<Literal>]
let private QuickSteps = 20

/// For each row, its limit on one side (−1 below, 1 above). A measured row has that of the nearest censored row in
/// the table, unless its value shows that it had a lower limit of detection; it then has none.
let private limitsOn (side: float) (observed: Survey) : float[] =
    let byResponse =
        Array.init observed.Scales.Length (fun response ->
            Survey.positions response observed |> Array.filter (fun i -> observed.Limits[i] = side))
    observed.Response
    |> Array.mapi (fun i value ->
        let censored = byResponse[observed.Sites.Response i]
        let found = System.Array.BinarySearch(censored, i)
        let after = if found >= 0 then found else ~~~found
        censored[max 0 (after - 1) .. after]
        |> Array.sortBy (fun j -> abs (j - i))
        |> Array.tryHead
        |> Option.map (Array.get observed.Response)
        |> Option.filter (fun limit -> side * value <= side * limit)
        |> Option.defaultValue (side * infinity))

/// Censors the values of a replicate as those of a survey were. A value that was given as an interval falls in one of
/// the same width, on the same grid.
let censorLike (observed: Survey) : Survey -> Survey =
    let lower, upper = limitsOn -1.0 observed, limitsOn 1.0 observed
    fun replicate ->
        let values, sides =
            replicate.Response
            |> Array.mapi (fun i value ->
                if value < lower[i] then
                    lower[i], -1.0
                elif value > upper[i] then
                    upper[i], 1.0
                elif observed.Limits[i] = Survey.Within then
                    let width = 2.0 * observed.HalfWidths[i]
                    observed.Response[i] + width * round ((value - observed.Response[i]) / width), Survey.Within
                else
                    value, 0.0)
            |> Array.unzip
        { replicate with
            Response = values
            Limits = if Array.forall ((=) 0.0) sides then [||] else sides
        }

/// The function that gives replicate r of a fit's survey.
let surveys (execution: Execution) (seed: int) (fit: Fit) : Result<int -> Survey, GeostatError> =
    let observed = fit.Problem.Observed
    if observed.Limits.Length = 0 then
        Simulation.surveys execution seed fit
    else
        Fit(fit.Likelihood, { fit.Problem with Observed = { observed with Limits = [||] } }, fit.Results)
        |> Simulation.surveys execution seed
        |> Result.map (fun uncensored -> uncensored >> censorLike observed)

/// A fit's likelihood with the values of a replicate.
let likelihoodOf (fit: Fit) (replicate: Survey) : Likelihood =
    { fit.Likelihood with
        Data = { fit.Likelihood.Survey with Response = replicate.Response; Limits = replicate.Limits }
    }

/// The highest of some short climbs with no search: each from values of the slots or, for None, from the start that
/// the data suggest.
let climb
    (execution: Execution)
    (layout: ParameterLayout)
    (starts: float[] option list)
    (likelihood: Likelihood)
    : Result<Fit, GeostatError> =
    let options =
        { FitOptions.standard with
            MaxIterations = QuickSteps
            Search = false
            Execution = execution
        }
    let from (start: float[] option) =
        let setting (i: int) =
            match start with
            | _ when not layout.Slots[i].IsFree -> layout.Slots[i].Setting
            | Some values -> StartAt values[i]
            | None -> Free
        likelihood |> Likelihood.withSettings setting layout |> Fit.maximizeWith options
    starts |> List.map from |> List.maxBy (Result.map _.LogLikelihood >> Result.defaultValue -infinity)

/// The fit with any Box-Cox power taken as known. Where it can, it is a plain fit of the transformed values, whose
/// replicates need no way back to the formula's scale.
let atKnownPower (execution: Execution) (fit: Fit) : Result<Fit, GeostatError> =
    let problem, likelihood = fit.Problem, fit.Likelihood
    if not problem.Response.HasBoxCox then
        Ok fit
    else
        (if problem.Latent.IsNone then
             { likelihood with Data = problem.Survey; Response = ResponseModel.plain }
         else
             { likelihood with Response = ResponseModel.heldAt problem.Powers likelihood.Response })
        |> climb execution problem.Layout [ Some fit.Results.Values ]
