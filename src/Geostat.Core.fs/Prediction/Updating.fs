namespace Geostat.Core

/// <summary>
/// Adding observations to a fit, without estimating its covariance again.
/// </summary>
/// <example><code>
/// let more = Survey.create (Sites.ofXY [ 15.0; 85.0 ] [ 25.0; 45.0 ]) [ 10.2; 9.1 ] |> orFail
/// let updated = fit |> Updating.withObservations more |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Updating =
    /// A fit's parameters and draws, on a survey in which each response's observations begin with the fit's own.
    let internal onSurvey (execution: Execution) (survey: Survey) (fit: Fit) : Result<Fit, GeostatError> =
        let old, positions = fit.Problem, Array.zeroCreate fit.Problem.Survey.Count
        for response in 0 .. old.Variances.Length - 1 do
            Seq.iter2 (Array.set positions) (Survey.positions response old.Observed) (Survey.positions response survey)
        let moved (outlier: Outlier) =
            { outlier with Position = positions[outlier.Position] }
        let response = ResponseModel.startingAt old.Powers fit.Likelihood.Response
        let likelihood =
            { fit.Likelihood with
                Data = Survey.asGiven survey
                Model = old.Layout.Model
                Algorithm =
                    if fit.Likelihood.Engine.IsVecchia then
                        fit.Likelihood.Engine
                    else
                        Engine.Auto Engines.UsualNeighbours
                Response = { response with Outliers = response.Outliers |> Option.map (Array.map moved) }
            }
        result {
            let! draws = ParameterDraws.draws execution fit
            let! problem = Likelihood.problem execution likelihood
            do!
                Require.suitable
                    ((problem.Layout.Slots |> Array.map _.Name) = (old.Layout.Slots |> Array.map _.Name))
                    "The new observations have a group whose parameters were not estimated."
                    "Fit the model again, to all of the data."
            let engine, metric =
                Engines.choose problem likelihood.Engine, NeighbourMetric.ofValues problem fit.Results.Values
            do! Engines.check problem Detail.Value engine
            let! prepared = Engines.prepare execution problem metric engine
            let! summary = prepared.EvaluatorOf problem (problem.Kernel fit.Results.Values) Detail.Value
            let! gls = Criterion.gls summary
            let! covariance = prepared.TrendCovariance problem fit.Results.Values gls.Covariance
            return
                Fit(
                    { likelihood with
                        Algorithm = engine
                        Metric = if engine.IsVecchia then Some metric else None
                    },
                    problem,
                    { fit.Results with
                        Trend = { Shift = gls.Coefficients; Covariance = covariance }
                        LogLikelihood =
                            Criterion.logLikelihood problem.Method 1.0 summary gls
                            + Likelihood.constant problem
                            + fit.Alone.Penalty
                        Allowance =
                            if fit.Results.Allowance.IsUndrawn && fit.Posterior.IsNone then
                                Allowance.Drawn draws
                            else
                                fit.Results.Allowance
                    }
                )
        }

    /// New observations as responses and samples of a joint survey.
    let private stacked (own: Stack) (focus: int) (more: Survey) : Result<Stack, GeostatError> =
        let added =
            more.Sites.Stack
            |> Option.defaultValue
                {
                    Responses = [| own.Responses[focus] |]
                    ResponseOf = Array.zeroCreate more.Count
                    SampleOf = Array.init more.Count id
                }
        let responses, first =
            added.Responses |> Array.map (fun name -> System.Array.IndexOf(own.Responses, name)),
            Array.max own.SampleOf + 1
        Require.suitable
            (Array.min responses >= 0)
            $"The new observations are of {Text.list added.Responses}."
            $"The fit has {Text.list own.Responses}."
        |> Result.map (fun () ->
            { own with
                ResponseOf = Array.append own.ResponseOf (Vectors.pickWhole added.ResponseOf responses)
                SampleOf = Array.append own.SampleOf (added.SampleOf |> Array.map ((+) first))
            })

    /// The fit with more observations, on the same scale and with the same columns. Its parameters and their draws stay
    /// as they are, and only the trend is found again. Of several responses, they are of the one that is predicted, or of
    /// those that `Survey.combine` has named.
    let withObservations (more: Survey) (fit: Fit) : Result<Fit, GeostatError> =
        let own = fit.Likelihood.Survey
        result {
            do! Frame.admit fit.Problem.Frame more.Sites
            let! stack =
                match own.Sites.Stack with
                | Some stack -> stacked stack own.Focus more |> Result.map Some
                | None ->
                    Require.suitable
                        more.Responses.IsEmpty
                        "The new observations have several responses."
                        "The fit has one."
                    |> Result.map (fun () -> None)
            let all =
                Survey.concat { Stacking.concat [| own.Sites; more.Sites |] with Stack = stack } [| own; more |]
            do!
                Require.suitable
                    (Seq.init more.Count id
                     |> Seq.forall (fun i ->
                         more.Scales[more.Sites.Response i] = own.Scales[all.Sites.Response(own.Count + i)]))
                    "The new observations are on another scale than the fit's."
                    "Give them the same transform."
            return! onSurvey Execution.standard all fit
        }
