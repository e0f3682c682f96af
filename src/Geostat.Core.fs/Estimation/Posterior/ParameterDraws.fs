/// The draws with which the predictions of a fit allow for the uncertainty of its estimates, unasked. They are those of
/// `Posterior.average`, and are sampled only when a prediction or a saved model needs them.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ParameterDraws

let private sampled (execution: Execution) (fit: Fit) : Result<ParameterDraw[], GeostatError> =
    let problem = fit.Problem
    if fit.CannotAverage || not (Widening.isNoticeable fit) then
        Ok [||]
    else
        Fit({ fit.Likelihood with Algorithm = Posterior.engineFor fit }, problem, fit.Results, kept = fit.Kept)
        |> Posterior.averageWith execution PosteriorOptions.standard
        |> Result.map _.Posterior.Value.Kept
        |> Result.mapError (fun error ->
            GeostatError.Unsuitable(
                $"The uncertainty of the parameters cannot be allowed for. {error.Message}",
                "Or take the estimates as known (Fit.plugIn)."
            ))

/// The draws that a fit's predictions average over. With none, they take its estimates as known.
let draws (execution: Execution) (fit: Fit) : Result<ParameterDraw[], GeostatError> =
    match fit.Posterior, fit.Results.Allowance with
    | Some posterior, _ -> Ok posterior.Kept
    | None, Allowance.PlugIn -> Ok [||]
    | None, Allowance.Drawn kept -> Ok kept
    | None, Allowance.Undrawn -> fit.Kept.Find("draws", (fun _ -> true), (fun () -> sampled execution fit))
