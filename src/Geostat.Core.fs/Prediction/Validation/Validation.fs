namespace Geostat.Core

open System

/// How well observations were predicted without themselves. Everything is on the model's scale or, under a response
/// family, in the observations' own units. A censored value is scored as a seeded draw from its prediction beyond its limit.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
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
        /// The share of the observations inside their 95% intervals. Under a response family, of their `normalScores`.
        Coverage: float
        /// Near 1 when the standard errors are honest.
        MeanSquaredStandardizedError: float
        /// The row numbers of the observations that are not scored, because their fold alone determines a term of their
        /// trend, as it does for a level of a factor that is seen once.
        Unscored: int list
    }

    member internal this.Display: string =
        let scores =
            [
                "root mean squared error", this.Rmse
                "mean absolute error", this.Mae
                "bias", this.Bias
                "CRPS", this.Crps
                "coverage of 95% intervals", this.Coverage
                "mean squared standardized error", this.MeanSquaredStandardizedError
            ]
        Figures.summary
            ($"Validation of {Text.count (int64 this.Observed.Length)} observations"
             :: Figures.table [ for name, score in scores -> [ name; Figures.figure score ] ])
            [
                if not this.Unscored.IsEmpty then
                    $"Rows that cannot be predicted without their fold are left out: {Text.list (List.map string this.Unscored)}."
            ]

    /// Its scores, as a table.
    override this.ToString() : string = this.Display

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

    let private score (survey: Survey) (measured: Predictions) : Result<Validation, GeostatError> =
        let predictions =
            if survey.Limits.Length = 0 then
                defaultArg (Predictions.ofObservations measured) measured
            else
                let logScore =
                    -(Array.average (Scores.logDensities (Survey.bounds survey) measured))
                measured |> Predictions.amend (fun details -> { details with LogScore = Some logScore })
        let observed = Scores.imputed survey predictions
        let errors, standardized =
            Array.map2 (-) observed predictions.Mean, Scores.standardizedErrors observed predictions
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
                    Crps = Array.average (Scores.crps observed predictions)
                    Coverage = Scores.sides Level observed predictions |> Array.averageBy (fun side -> 1.0 - abs side)
                    MeanSquaredStandardizedError = Vectors.inner standardized standardized / float errors.Length
                    Unscored = []
                }

    /// Scores some of the observations of a survey, from predictions of them all.
    let internal ofPositions
        (positions: int[])
        (survey: Survey)
        (predictions: Predictions)
        : Result<Validation, GeostatError> =
        if positions.Length = survey.Count then
            score survey predictions
        else
            let part = Survey.select positions survey
            score
                part
                (Predictions.gather part.Sites [| predictions |] (positions |> Array.map (fun i -> struct (0, i))))

    /// Scores those of some observations that are in any fold and can be predicted without it. `predict` gives
    /// all of the response that is predicted.
    let internal among
        (positions: int[])
        (fit: Fit)
        (folds: seq<int[]>)
        (predict: unit -> Result<Predictions, GeostatError>)
        : Result<Validation, GeostatError> =
        let survey = fit.Likelihood.Survey
        let isHeld, isScored = Array.zeroCreate survey.Count, Array.zeroCreate survey.Count
        for fold in folds do
            fold |> Array.iter (fun i -> isHeld[i] <- true)
            Estimability.predictable fit.Problem.Design fold |> Array.iter (fun i -> isScored[i] <- true)
        let scored, unscored =
            positions |> Array.filter (Array.get isHeld) |> Array.partition (Array.get isScored)
        result {
            do!
                Require.suitable
                    (scored.Length > 0)
                    "No row can be predicted without its fold, which alone determines a term of the trend."
                    "Leave the factor that makes the folds out of the trend, use other folds, or validate on a test table."
            let focused = Survey.focused survey
            let! validation =
                predict ()
                |> Result.bind (
                    ofPositions (scored |> Array.map (fun i -> Array.BinarySearch(focused, i))) (Survey.alone survey)
                )
            return { validation with Unscored = [ for i in unscored -> survey.Sites.Row i ] }
        }

    let private ofFolds
        (fit: Fit)
        (folds: seq<int[]>)
        (predict: unit -> Result<Predictions, GeostatError>)
        : Result<Validation, GeostatError> =
        among (Survey.focused fit.Likelihood.Survey) fit folds predict

    /// The factors and levels of a fit's trend that only its unscored rows have.
    let internal unscoredLevels (fit: Fit) (validation: Validation) : (string * string) list =
        let sites, rows = fit.Problem.Survey.Sites, set validation.Unscored
        [
            for name in fit.Problem.Design.Spec.Levels.Keys do
                let factor = sites.Factors[name]
                let others =
                    factor.Codes |> Array.indexed |> Array.filter (fst >> sites.Row >> rows.Contains >> not)
                for code in Array.except (Array.map snd others) factor.Codes -> name, factor.Levels[code]
        ]

    /// Predicts each observation from all the others, or from its nearest neighbours after a Vecchia fit. Estimates are
    /// held, and draws of the parameters are reweighted to the posterior of the others.
    let leaveOneOutWith (options: KrigingOptions) (fit: Fit) : Result<Validation, GeostatError> =
        ofFolds fit (Seq.init fit.Problem.Survey.Count Array.singleton) (fun () -> CrossPrediction.oneOut options fit)

    /// Predicts each observation from all the others.
    let leaveOneOut (fit: Fit) : Result<Validation, GeostatError> =
        leaveOneOutWith KrigingOptions.standard fit

    /// Predicts each fold from the others, with the covariance parameters held.
    let crossValidate (options: KrigingOptions) (folds: Folds) (fit: Fit) : Result<Validation, GeostatError> =
        Folds.divide folds fit.Problem
        |> Result.bind (fun parts ->
            ofFolds fit parts (fun () ->
                if parts |> Array.forall (fun part -> part.Length = 1) then
                    CrossPrediction.oneOut options fit
                else
                    CrossPrediction.ofFolds options parts fit))

    /// Deals the observations at random into `count` folds, and predicts each fold from the others.
    let folds (options: KrigingOptions) (count: int) (seed: int) (fit: Fit) : Result<Validation, GeostatError> =
        crossValidate options (Folds.random count seed) fit

    /// Predicts each fold from a model that is estimated again without it: its parameters, and its power, outliers and
    /// posterior if the fit has them. It costs a fit for each fold.
    let refit (options: KrigingOptions) (folds: Folds) (fit: Fit) : Result<Validation, GeostatError> =
        Folds.divide folds fit.Problem
        |> Result.bind (fun parts -> ofFolds fit parts (fun () -> CrossPrediction.refitted options parts fit))

    /// Predicts the observations of another survey, which has only the predicted response, on the same scale.
    let against (options: KrigingOptions) (test: Survey) (fit: Fit) : Result<Validation, GeostatError> =
        result {
            do!
                Require.suitable
                    test.Responses.IsEmpty
                    "The test survey has several responses."
                    "Give only the one that is predicted."
            do! Require.that (test.Count > 0) (fun () -> GeostatError.TooFewObservations(0, 1))
            do!
                Require.suitable
                    (test.Transform = fit.Problem.Observed.Transform)
                    "The test survey is on another scale than the fit."
                    "Give it the same transform."
            do!
                Likelihood.allows
                    []
                    { fit.Likelihood with
                        Data = test
                        Response = ResponseModel.ofResponse fit.Problem.Survey.Focus fit.Likelihood.Response
                        Algorithm = Engine.Exact
                    }
            do! Response.checkValues fit.Likelihood.Distribution test
            return! CrossPrediction.ofSurvey options test fit |> Result.bind (score test)
        }

    /// Where each observation lies in its predictive distribution, as a standard normal score. For a normal prediction
    /// that is the standardized error. A count, or a zero with a lump of probability, takes a seeded random place in its
    /// lump: these are randomized quantile residuals.
    let normalScores (validation: Validation) : float[] =
        Scores.normalScores validation.Observed validation.Predictions

    /// Minus the mean logarithm of the density, or probability, that each observation was given. Lower is better.
    let logScore (validation: Validation) : float =
        (Predictions.predictive validation.Predictions).LogScore
        |> Option.defaultWith (fun () ->
            -(Array.average (
                Scores.logDensities (fun i -> validation.Observed[i], validation.Observed[i]) validation.Predictions
            )))

    let private isOfPresences (validation: Validation) : bool =
        (Predictions.predictive validation.Predictions).OutcomeAt
        |> Option.exists (fun at -> (at 0).Family.HasTrials)
        && Sites.trials validation.Predictions.Sites |> Array.forall ((=) 1.0)

    /// For presences and absences, the mean squared error of their probabilities.
    let brierScore (validation: Validation) : float option =
        if isOfPresences validation then Some(validation.Rmse * validation.Rmse) else None

    /// For presences and absences, if there are both, the chance that a presence was given the higher probability.
    let areaUnderCurve (validation: Validation) : float option =
        if isOfPresences validation then
            Scores.areaUnderCurve validation.Observed validation.Predictions.Mean
        else
            None
