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


    /// The top with the information that was asked for.
    let private informed
        (options: FitOptions)
        (engine: Engine)
        (outcome: Maximize.Outcome)
        : Result<Point, GeostatError> =
        let point = outcome.Maxima.Head.Point
        match point.State.Summary.Derivatives with
        | Some derivatives when engine.IsSpectral || (options.Information.IsExpected && derivatives.Traces.IsNone) ->
            Objective.at outcome.Objective Detail.Expected point.Coordinates
        | _ -> Ok point



    let private results (options: FitOptions) (engine: Engine) (outcome: Maximize.Outcome) (point: Point) : FitResults =
        let problem, maximum =
            outcome.Objective.Problem, { outcome.Maxima.Head with Point = point }
        let parameterization, derivatives, p =
            problem.Parameterization, point.State.Summary.Derivatives, problem.Design.Rank
        let uncertainty, groups =
            Uncertainty.ofInformation
                problem
                point.Coordinates
                point.Information
                (derivatives |> Option.bind _.Variability)
        let bound =
            Array.init parameterization.Free.Length id
            |> Array.filter (Uncertainty.isAtBound parameterization point.Coordinates)
            |> Array.map (fun k -> parameterization.Free[k])
        let diagnostics =
            [
                yield! Diagnosis.ofSetUp problem engine
                if
                    options.MaxIterations > 0 && (parameterization.Free.Length > 0 || problem.Response.EstimatesLambda)
                then
                    let found =
                        Diagnosis.ofMaximum problem (not engine.IsSpectral) maximum (uncertainty, groups)
                    yield! found
                    if not (List.contains Diagnostic.NoStructure found) then
                        for other in Option.toList (Maximize.rival outcome) do
                            Diagnosis.secondMaximum problem point other.Point
            ]
        {
            Values = ParameterLayout.tidy problem.Layout (parameterization.Values point.Coordinates)
            AtBound = Array.init problem.Layout.Slots.Length (fun i -> Array.contains i bound)
            Uncertainty = uncertainty
            Information =
                if derivatives |> Option.exists _.Traces.IsSome then
                    Information.Expected
                else
                    Information.Average
            Trend =
                {
                    Shift = point.State.Gls.Coefficients
                    Covariance = Matrix.init p p (fun i j -> point.State.Scale * point.State.Gls.Covariance[i, j])
                }
            LogLikelihood = point.Height
            Converged = maximum.Converged
            Iterations = maximum.Iterations
            LambdaError = None
            Posterior = None
            Diagnostics = diagnostics
            Warnings = List.map Diagnostic.word diagnostics
        }

    /// Maximizes a likelihood with these options.
    let maximizeWith (options: FitOptions) (likelihood: Likelihood) : Result<Fit, GeostatError> =
        result {
            do!
                Require.parameter
                    (options.MaxIterations >= 0)
                    "The number of iterations"
                    (float options.MaxIterations)
                    "it must be zero or more"
            let! problem = Likelihood.problem options.Execution likelihood
            let engine = Engines.choose problem likelihood.Engine
            do! Engines.check problem (Likelihood.detailOf options.Information) engine
            let chosen = { likelihood with Algorithm = engine }
            let! outcome, lambdaError = BoxCoxFit.maximize options chosen problem
            let problem = outcome.Objective.Problem
            let! point = informed options engine outcome
            Execution.report "Maximizing the likelihood" 1.0 options.Execution
            let pinned =
                { chosen with
                    Metric = if engine.IsVecchia then Some outcome.Metric else None
                    Response = ResponseModel.startingAt problem.Power chosen.Response
                }
            let found = { results options engine outcome point with LambdaError = lambdaError }
            let! covariance =
                Engines.trendCovariance options.Execution problem engine found.Values found.Trend.Covariance
            return Fit(pinned, problem, { found with Trend = { found.Trend with Covariance = covariance } })
        }

    /// Maximizes a likelihood, searching for the highest of its maxima.
    let maximize (likelihood: Likelihood) : Result<Fit, GeostatError> =
        maximizeWith FitOptions.standard likelihood

    /// The estimates, their standard errors and correlations, the trend and any warnings, as text.
    let summary (fit: Fit) : string = FitText.summary fit fit.Warnings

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
            let results = read (slots |> Array.map _.Name) problem.Design.Rank
            let draws = results.Posterior |> Option.toArray |> Array.collect _.Kept
            for values in Array.append [| results.Values |] (draws |> Array.map _.Values) do
                do!
                    Array.zip slots values
                    |> Require.all (fun (slot, value) -> ParameterLayout.checkValue problem.Layout slot value)
            do!
                Require.suitable
                    (results.Posterior.IsNone || (draws.Length > 0 && problem.Survey.Count - problem.Design.Rank > 2))
                    "The posterior has too few draws or observations."
                    ""
            do!
                if likelihood.Engine.IsVecchia then
                    Engines.check problem Detail.Value likelihood.Engine
                else
                    Ok()
            return Fit({ likelihood with Metric = if metric.Length = 0 then None else Some metric }, problem, results)
        }
