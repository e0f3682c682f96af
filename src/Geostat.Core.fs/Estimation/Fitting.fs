namespace Geostat.Core



/// <summary>
/// Fitting a model by maximizing its likelihood. No starting values are needed.
/// </summary>
/// <example><code>
/// let fit = survey |> Likelihood.auto Trend.constant model |> Likelihood.restricted |> Fit.maximize |> orFail
/// printfn "%s" (Fit.summary fit)
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Fit =


    /// `maximizeWith` for a fit that follows from another. A sum of likelihoods takes no shortcuts.
    let internal maximizeBy
        (shortcuts: Shortcuts)
        (options: FitOptions)
        (likelihood: Likelihood)
        : Result<Fit, GeostatError> =
        if likelihood.Parts.IsEmpty then
            SingleFit.maximizeBy shortcuts options likelihood
        else
            SumFit.maximize options likelihood

    /// Maximizes a likelihood with these options. Copied rows are counted once, with a warning, and a number that looks
    /// like a code for a missing value is refused. `Survey.asGiven` turns both off.
    let maximizeWith (options: FitOptions) (likelihood: Likelihood) : Result<Fit, GeostatError> =
        maximizeBy Shortcuts.None options likelihood

    /// Maximizes a likelihood, searching for the highest of its maxima.
    let maximize (likelihood: Likelihood) : Result<Fit, GeostatError> =
        maximizeWith FitOptions.standard likelihood

    /// The same fit, with predictions, validations and simulations that take its estimates as known. Those of any other
    /// fit allow for their uncertainty, wherever that would widen intervals by 1% or more.
    let rec plugIn (fit: Fit) : Fit =
        match fit.Sum with
        | Some whole -> Fit.OfSum { whole with Fits = [| for name, part in whole.Fits -> name, plugIn part |] }
        | None when fit.Results.Allowance.IsPlugIn && fit.Posterior.IsNone -> fit
        | None -> Fit(fit.Likelihood, fit.Problem, { fit.Results with Posterior = None; Allowance = Allowance.PlugIn })

    /// A fit of several responses, or of a sum of likelihoods, with this as the one that is predicted, validated and
    /// simulated. At first that is the first.
    let forResponse (name: string) (fit: Fit) : Result<Fit, GeostatError> =
        match fit.Sum with
        | Some whole ->
            match whole.Fits |> Array.tryFindIndex (fst >> (=) name) with
            | Some part -> Ok(Fit.OfSum { whole with InFocus = part })
            | None when fit.Problem.Layout.IsJoint ->
                Survey.positionOf name fit.Problem.Survey |> Result.map fit.Alone.FocusedOn
            | None ->
                Error(
                    GeostatError.Unsuitable(
                        $"The sum has no part '{name}'.",
                        $"It has {Text.list (Array.map fst whole.Fits)}."
                    )
                )
        | None -> Survey.positionOf name fit.Problem.Survey |> Result.map fit.FocusedOn

    /// The estimates, their standard errors and correlations, the trend and any warnings, as text.
    let summary (fit: Fit) : string = fit.Display

    /// A fit from what was saved of it, with no numerical work beyond the design. `read` gets the names of the slots
    /// and the number of coefficients.
    let internal restore
        (likelihood: Likelihood)
        (metric: float[][])
        (read: string[] -> int -> FitResults)
        : Result<Fit, GeostatError> =
        result {
            let! problem = Likelihood.problem Execution.standard likelihood
            let slots = problem.Layout.Slots
            let saved = read (slots |> Array.map _.Name) problem.Design.Rank
            let results =
                { saved with
                    Trend =
                        { saved.Trend with
                            Shift = Vectors.plus -1.0 (TrendEstimate.savedOrigin problem) saved.Trend.Shift
                        }
                }
            let draws =
                match results.Posterior, results.Allowance with
                | Some posterior, _ -> posterior.Kept
                | None, Allowance.Drawn kept -> kept
                | None, _ -> [||]
            for values in Array.append [| results.Values |] (draws |> Array.map _.Values) do
                do!
                    Array.zip slots values
                    |> Require.all (fun (slot, value) -> ParameterLayout.checkValue problem.Layout slot value)
            do!
                Require.suitable
                    (if draws.Length = 0 then
                         results.Posterior.IsNone
                     else
                         problem.Survey.Count - problem.Design.Rank > 2)
                    "The posterior has too few draws or observations."
                    ""
            do!
                if likelihood.Engine.IsVecchia then
                    Engines.check problem Detail.Value likelihood.Engine
                else
                    Ok()
            let pinned =
                { likelihood with Metric = if metric.Length = 0 then None else Some metric }
            return Fit(pinned, problem, results, saved.Trend.Shift)
        }
