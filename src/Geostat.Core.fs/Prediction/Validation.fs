namespace Geostat.Core

open System
open MathNet.Numerics
open MathNet.Numerics.Distributions
open Geostat.Core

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

/// Cross-validation, with the covariance parameters held at their estimates. Of the options, the neighbourhood and the
/// execution apply.
[<RequireQualifiedAccess>]
module Validation =
    let private score (observed: float[]) (predictions: Predictions) : Result<Validation, GeostatError> =
        let errors = Array.map2 (-) observed predictions.Mean
        // With no nugget, an observation at a data site is predicted with no error, and rightly so if it is repeated.
        let standardized =
            Array.map2
                (fun error deviation -> if error = 0.0 then 0.0 else error / deviation)
                errors
                predictions.StandardError
        let crps (z: float) (deviation: float) =
            deviation
            * (z * SpecialFunctions.Erf(z / Constants.Sqrt2) + 2.0 * Normal.PDF(0.0, 1.0, z) - Constants.InvSqrtPi)
        let limit = Normal.InvCDF(0.0, 1.0, 0.975)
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
                    Crps = Array.map2 crps standardized predictions.StandardError |> Array.average
                    Coverage = standardized |> Array.averageBy (fun z -> if abs z <= limit then 1.0 else 0.0)
                    MeanSquaredStandardizedError = Vectors.inner standardized standardized / float errors.Length
                }

    let private ofHeldOut (fit: Fit) (held: HeldOut) : Result<Validation, GeostatError> =
        let survey = fit.Problem.Survey
        Predictions.normal
            survey.Scale
            survey.Sites
            (Array.map2 (-) survey.Response held.Errors)
            (Array.map sqrt held.Variances)
        |> score survey.Values

    /// Predicts each observation from all the others, or from its nearest neighbours after a Vecchia fit.
    let leaveOneOutWith (options: KrigingOptions) (fit: Fit) : Result<Validation, GeostatError> =
        Holdout.oneOut options.Execution (Kriging.neighbourhood options fit) fit
        |> Result.bind (ofHeldOut fit)

    /// Predicts each observation from all the others.
    let leaveOneOut (fit: Fit) : Result<Validation, GeostatError> =
        leaveOneOutWith KrigingOptions.standard fit

    /// Deals the observations at random into `count` folds, and predicts each fold from the others.
    let folds (options: KrigingOptions) (count: int) (seed: int) (fit: Fit) : Result<Validation, GeostatError> =
        let execution, n = options.Execution, fit.Problem.Survey.Count
        result {
            do!
                Require.parameter
                    (count >= 2 && count <= n)
                    "The number of folds"
                    (float count)
                    $"it must be from 2 to the {n} observations"
            let shuffled = Array.init n id
            RandomStream.shuffle shuffled (RandomStream.create seed 0)
            let folds = Array.splitInto count shuffled |> Array.map Array.sort
            return! Holdout.folds execution (Kriging.neighbourhood options fit) folds fit |> Result.bind (ofHeldOut fit)
        }

    /// Predicts the observations of another survey, which is on the same scale.
    let against (options: KrigingOptions) (test: Survey) (fit: Fit) : Result<Validation, GeostatError> =
        result {
            do! Require.that (test.Count > 0) (fun () -> GeostatError.TooFewObservations(0, 1))
            do!
                Require.suitable
                    (test.Transform = fit.Problem.Survey.Transform)
                    "The test survey is on another scale than the fit."
                    "Give it the same transform."
            let! predictions =
                Kriging.predictWith { options with Target = Target.Measurement; Block = None } test.Sites fit
            let deviations =
                if test.Errors.Length = 0 then
                    predictions.StandardError
                else
                    Array.map2 (fun a b -> Double.Hypot(a, b)) predictions.StandardError test.Errors
            return! score test.Values (Predictions.normal test.Scale test.Sites predictions.Mean deviations)
        }
