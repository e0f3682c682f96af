namespace Geostat.Core

open System

/// How well observations were predicted without themselves. Everything is on the model's scale.
[<NoEquality; NoComparison>]
type Validation =
    {
        /// The observations.
        Observed: float[]
        /// Each one's prediction as a measurement.
        Predictions: Predictions
        /// Observed minus predicted, over the standard error.
        StandardizedErrors: float[]
        /// The root mean squared error.
        Rmse: float
        /// The mean absolute error.
        Mae: float
        /// The mean of predicted minus observed.
        Bias: float
        /// The mean continuous ranked probability score. Lower is better.
        Crps: float
        /// The share of the observations inside their 95% intervals.
        Coverage: float
        /// Near 1 when the standard errors are honest.
        MeanSquaredStandardizedError: float
    }

/// <summary>
/// Checking predictions against observations that they did not see. Of the options, the neighbourhood and the execution
/// apply. Only `refit` and `against` are wholly blind: the others keep the estimates of all the data, which flatters a
/// model with many parameters and few observations.
/// </summary>
/// <example><code>
/// let quick = fit |> Validation.leaveOneOut |> orFail
/// let blind = fit |> Validation.refit KrigingOptions.standard (Folds.random 5 1) |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Validation =
    /// The level of the intervals whose coverage is counted.
    [<Literal>]
    let internal Level = 0.95

    /// For each observation, −1 if it is below its 95% interval, 1 if it is above, and otherwise 0.
    let internal sides (observed: float[]) (predictions: Predictions) : float[] =
        let limit, tail = StandardNormal.halfWidth Level, 0.5 - 0.5 * Level
        let ofNormal (i: int) (mean: float) (deviation: float) =
            if abs (observed[i] - mean) <= limit * deviation then
                0.0
            else
                float (sign (observed[i] - mean))
        // A value can have a lump of probability, and is then above its interval only if all of that lump is.
        let ofMixture (i: int) (mixture: Mixture) =
            if Mixture.below observed[i] mixture < tail then -1.0
            elif Mixture.below (Math.BitDecrement observed[i]) mixture > 1.0 - tail then 1.0
            else 0.0
        Predictions.each ofNormal ofMixture predictions

    let private score (observed: float[]) (predictions: Predictions) : Result<Validation, GeostatError> =
        let errors = Array.map2 (-) observed predictions.Mean
        // With no nugget, an observation at a data site is predicted with no error, and rightly so if it is repeated.
        let standardized =
            Array.map2
                (fun error deviation -> if error = 0.0 then 0.0 else error / deviation)
                errors
                predictions.StandardError
        let normalCrps (i: int) (_: float) (deviation: float) =
            let z = standardized[i]
            deviation
            * (z * (1.0 - 2.0 * StandardNormal.above z) + 2.0 * StandardNormal.density z - 1.0 / sqrt Math.PI)
        match standardized |> Array.tryFindIndex (Double.IsFinite >> not) with
        | Some i ->
            Error(
                GeostatError.Unsuitable(
                    $"Row {predictions.Sites.Row i} is predicted with a standard error of zero, so its error cannot be scored.",
                    "Leave out test sites that are data sites, or allow a nugget."
                )
            )
        | None ->
            Ok
                {
                    Observed = observed
                    Predictions = predictions
                    StandardizedErrors = standardized
                    Rmse = sqrt (Vectors.inner errors errors / float errors.Length)
                    Mae = Array.averageBy abs errors
                    Bias = -(Array.average errors)
                    Crps =
                        predictions
                        |> Predictions.each normalCrps (fun i mixture -> Mixture.crps observed[i] mixture)
                        |> Array.average
                    Coverage = sides observed predictions |> Array.averageBy (fun side -> 1.0 - abs side)
                    MeanSquaredStandardizedError = Vectors.inner standardized standardized / float errors.Length
                }

    /// Scores some of the observations of a survey, from predictions of them all.
    let internal ofPositions
        (positions: int[])
        (survey: Survey)
        (predictions: Predictions)
        : Result<Validation, GeostatError> =
        if positions.Length = survey.Count then
            score survey.Values predictions
        else
            let part = Survey.select positions survey
            score
                part.Response
                (Predictions.gather part.Sites [| predictions |] (positions |> Array.map (fun i -> struct (0, i))))

    /// Predicts each observation from all the others, or from its nearest neighbours after a Vecchia fit. Estimates are
    /// held, and a posterior is reweighted to that of the others.
    let leaveOneOutWith (options: KrigingOptions) (fit: Fit) : Result<Validation, GeostatError> =
        CrossPrediction.oneOut options fit |> Result.bind (score fit.Likelihood.Survey.Values)

    /// Predicts each observation from all the others.
    let leaveOneOut (fit: Fit) : Result<Validation, GeostatError> =
        leaveOneOutWith KrigingOptions.standard fit

    /// Predicts each fold from the others, with the covariance parameters held.
    let crossValidate (options: KrigingOptions) (folds: Folds) (fit: Fit) : Result<Validation, GeostatError> =
        Folds.divide folds fit.Problem
        |> Result.bind (fun parts ->
            if parts.Length = fit.Problem.Survey.Count then
                CrossPrediction.oneOut options fit
            else
                CrossPrediction.ofFolds options parts fit)
        |> Result.bind (score fit.Likelihood.Survey.Values)

    /// Deals the observations at random into `count` folds, and predicts each fold from the others.
    let folds (options: KrigingOptions) (count: int) (seed: int) (fit: Fit) : Result<Validation, GeostatError> =
        crossValidate options (Folds.random count seed) fit

    /// Predicts each fold from a model that is estimated again without it: its parameters, and its power, outliers and
    /// posterior if the fit has them. It costs a fit for each fold.
    let refit (options: KrigingOptions) (folds: Folds) (fit: Fit) : Result<Validation, GeostatError> =
        Folds.divide folds fit.Problem
        |> Result.bind (fun parts -> CrossPrediction.refitted options parts fit)
        |> Result.bind (score fit.Likelihood.Survey.Values)

    /// Predicts the observations of another survey, which is on the same scale.
    let against (options: KrigingOptions) (test: Survey) (fit: Fit) : Result<Validation, GeostatError> =
        result {
            do! Require.that (test.Count > 0) (fun () -> GeostatError.TooFewObservations(0, 1))
            do!
                Require.suitable
                    (test.Transform = fit.Problem.Survey.Transform)
                    "The test survey is on another scale than the fit."
                    "Give it the same transform."
            return! CrossPrediction.ofSurvey options test fit |> Result.bind (score test.Values)
        }

    /// Where each observation lies in its predictive distribution, as a standard normal score. For a normal prediction
    /// that is the standardized error. An observation on a lump of probability, such as zero, takes the lump's middle.
    let normalScores (validation: Validation) : float[] =
        let ofMixture (i: int) (mixture: Mixture) =
            let value = validation.Observed[i]
            let share =
                0.5 * (Mixture.below value mixture + Mixture.below (Math.BitDecrement value) mixture)
            StandardNormal.quantile (Math.Clamp(share, 1e-10, 1.0 - 1e-10))
        validation.Predictions |> Predictions.each (fun i _ _ -> validation.StandardizedErrors[i]) ofMixture
