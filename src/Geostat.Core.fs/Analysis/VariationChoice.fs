/// When an analysis with no covariates lets the variance and the nugget vary over the region. That helps a few surveys
/// a lot, and one hot spot can mimic it, so the evidence has to be clear in several ways.
[<RequireQualifiedAccess>]
module internal Geostat.Core.VariationChoice

/// Fewer observations cannot show a variance in each part of a region.
[<Literal>]
let private Fewest = 100

/// Beyond this many, its fit takes longer than all the rest of an analysis.
[<Literal>]
let private Most = 2000

/// The level of the first test.
[<Literal>]
let private Level = 1e-4

/// The p-value of the F test that the sizes of the leave-one-out errors are alike over the region. It goes by their
/// ranks, to which a few huge ones add little.
let private evenness (execution: Execution) (fit: Fit) : Result<float, GeostatError> =
    result {
        let! scores = Outliers.standardized execution fit
        let! bumps = (RegionBasis.basis fit.Problem.Survey.Sites).At fit.Problem.Survey.Sites
        let n, order =
            scores.Length, Array.init scores.Length id |> Array.sortBy (fun i -> abs scores[i])
        let ranks =
            Ordering.positions order
            |> Array.map (fun rank -> StandardNormal.quantile ((float rank + 0.5) / float n))
        let columns = Matrix.ofRows n bumps
        let products = Matrix.apply columns ranks
        match Symmetric.factor (Product.gram execution columns) with
        | Some lower when bumps.Length > 0 ->
            let explained =
                Vectors.inner products (Symmetric.solveFactored lower products) / Vectors.inner ranks ranks
            return
                MathNet.Numerics.SpecialFunctions.BetaRegularized(
                    0.5 * float (n - 1 - bumps.Length),
                    0.5 * float bumps.Length,
                    1.0 - min 1.0 explained
                )
        | _ -> return 1.0
    }

let private isOpen (options: AnalysisOptions) (fit: Fit) : bool =
    let problem = fit.Problem
    options.MayVary
    && fit.Likelihood.Engine.IsExact
    && problem.Kronecker.IsNone
    && problem.Survey.Count >= Fewest
    && problem.Survey.Count <= Most
    && problem.Latent.IsNone
    && problem.Layout.Slopes.Length = 0
    && not (problem.Layout.IsJoint || problem.Layout.IsIntrinsic || problem.IsPenalized)
    && fit.HasSpatialStructure
    && problem.Layout.Slots |> Array.forall (fun slot -> slot.IsFree || not slot.Role.IsLinear)
    && options.Averaging |> Option.exists _.GivenPriors.IsEmpty

/// Up to this many observations, the many parameters of a variation can fit by chance what they would not predict.
[<Literal>]
let private MostRefitted = 600

/// There it must lower the log score of folds that it has not seen by this much.
[<Literal>]
let private LeastGain = 0.05

let private predictsBetter (execution: Execution) (plain: Fit) (varied: Fit) : bool =
    let options = { KrigingOptions.standard with Execution = execution }
    let score (predict: KrigingOptions -> int[][] -> Fit -> Result<Predictions, GeostatError>) (fit: Fit) =
        Folds.divide (Folds.random 5 1) fit.Problem
        |> Result.bind (fun folds ->
            Validation.among (Survey.focused fit.Problem.Survey) fit folds (fun () ->
                predict options folds (Fit.plugIn fit)))
        |> Result.map Validation.logScore
        |> Result.toOption
    plain.Problem.Survey.Count > MostRefitted
    || Option.map2
        (fun before after -> after < before - LeastGain)
        (score CrossPrediction.climbed plain)
        (score CrossPrediction.refitted varied) = Some true

/// The fit with a variance and a nugget that vary, if its errors call for that, BIC agrees, and it predicts better.
let tryVarying (options: AnalysisOptions) (fit: Fit) : Result<Fit option, GeostatError> =
    let varying () =
        let overRegion (what: Varied) =
            Covariance.varying what [ Variation.OverRegion ]
        fit.Likelihood
        |> Likelihood.withCovariance (fit.Restart |> overRegion Varied.Variance |> overRegion Varied.Nugget)
        |> Fit.maximizeWith { options.Fitting with Information = Information.Average }
        |> Result.map (fun varied ->
            if varied.Converged && varied.Bic < fit.Bic && predictsBetter options.Fitting.Execution fit varied then
                Some varied
            else
                None)

    if isOpen options fit then
        evenness options.Fitting.Execution fit
        |> Result.bind (fun pValue -> if pValue < Level then varying () else Ok None)
    else
        Ok None
