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

    /// The means and the variances of the measurements of one fold, given the other folds.
    type private Holdout = int[] -> Result<float[] * float[], GeostatError>

    /// In closed form, with the trend estimated again: the errors of a fold F are P_FF⁻¹(Py)_F, with covariance P_FF⁻¹.
    let private fromAll (execution: Execution) (fit: Fit) : Result<Holdout, GeostatError> =
        result {
            let! system = GlobalKriging.system execution fit
            let projection, weighted =
                GlobalKriging.projection execution system, GlobalKriging.weightedResiduals execution system
            let problem = fit.Problem
            let alone (i: int) =
                GeostatError.Unsuitable(
                    $"Row {problem.Points.Row i} cannot be predicted without its fold, which alone determines a term of the trend.",
                    "Merge rare levels of a factor, use more folds, or validate on a test table."
                )
            return
                fun (fold: int[]) ->
                    let block = Symmetric.select fold projection
                    match Cholesky.factor execution block with
                    | Error k -> Error(alone fold[k])
                    | Ok() ->
                        let errors =
                            Symmetric.solveFactored block (fold |> Array.map (fun i -> weighted[i]))
                        Cholesky.invert execution block
                        let variances = Array.init fold.Length (fun k -> block[k, k])
                        let prior (i: int) =
                            system.Kernel.Fields[problem.Points.Group i].Sill + problem.Variance
                        match Seq.init fold.Length id |> Seq.tryFind (fun k -> variances[k] > 1e9 * prior fold[k]) with
                        | Some k -> Error(alone fold[k])
                        | None -> Ok(fold |> Array.mapi (fun k i -> problem.Survey.Response[i] - errors[k]), variances)
        }

    let private measure (execution: Execution) (fit: Fit) (predictor: Predictor) (fold: int[]) : float[] * float[] =
        let kernel = fit.Kernel
        let query = Query.ofObservations fit.Problem kernel fold
        let mean, variance =
            predictor.Smooth execution query |> Query.finish fit.Problem.Design predictor.Trend query
        mean, variance |> Array.mapi (fun i signal -> signal + Kriging.noise kernel query.Centres i)

    let private fromOthers (execution: Execution) (fit: Fit) (predictor: Sample -> Predictor) : Holdout =
        fun fold ->
            let isLeft = Array.create fit.Problem.Survey.Count true
            fold |> Array.iter (fun i -> isLeft[i] <- false)
            let others = Array.init isLeft.Length id |> Array.filter (fun i -> isLeft[i])
            Ok(measure execution fit (predictor (Sample.select others fit.Problem.Sample)) fold)

    let private overFolds
        (execution: Execution)
        (fit: Fit)
        (folds: int[][])
        (holdout: Holdout)
        : Result<Validation, GeostatError> =
        let survey = fit.Problem.Survey
        let mean, deviation = Array.zeroCreate survey.Count, Array.zeroCreate survey.Count
        let record (index: int, fold: int[]) =
            Execution.report "Validating" (float index / float folds.Length) execution
            holdout fold
            |> Result.map (fun (means, variances) ->
                for k in 0 .. fold.Length - 1 do
                    mean[fold[k]] <- means[k]
                    deviation[fold[k]] <- sqrt variances[k])
        Array.indexed folds
        |> Require.all record
        |> Result.bind (fun () ->
            score
                survey.Values
                {
                    Sites = survey.Sites
                    Mean = mean
                    StandardError = deviation
                    Transform = survey.Transform
                })

    /// Predicts each observation from all the others, or from its nearest neighbours after a Vecchia fit.
    let leaveOneOutWith (options: KrigingOptions) (fit: Fit) : Result<Validation, GeostatError> =
        let execution, all = options.Execution, Array.init fit.Problem.Survey.Count id
        result {
            match Kriging.neighbourhood options fit with
            | Neighbourhood.Nearest count
            | Neighbourhood.Joint count ->
                do! Kriging.checkNeighbours fit count
                return!
                    overFolds
                        execution
                        fit
                        [| all |]
                        (measure execution fit (LocalKriging.leaveOneOut execution count fit) >> Ok)
            | _ ->
                return! fromAll execution fit |> Result.bind (overFolds execution fit (Array.map Array.singleton all))
        }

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
            let! holdout =
                match Kriging.neighbourhood options fit with
                | Neighbourhood.Nearest size ->
                    Kriging.checkNeighbours fit size
                    |> Result.map (fun () -> fromOthers execution fit (LocalKriging.predictor execution size fit))
                | Neighbourhood.Joint size ->
                    Kriging.checkNeighbours fit size
                    |> Result.map (fun () -> fromOthers execution fit (JointKriging.predictor size fit))
                | _ -> fromAll execution fit
            return! overFolds execution fit (Array.splitInto count shuffled |> Array.map Array.sort) holdout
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
            return! score test.Values predictions
        }
