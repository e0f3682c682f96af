/// The tests, profiles, validation and variograms of an analysis, as far as each applies and is worth its cost.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Evidence

/// A fit takes some tens of evaluations, so below this cost of one it takes a few seconds at most.
[<Literal>]
let private MostForRefit = 1.0

/// A profile takes some tens of evaluations for each parameter, and each costs more the more parameters there are.
/// This bound on cost × parameters^1.5 keeps them all to about ten seconds.
[<Literal>]
let private MostForProfiles = 15.0

/// Up to this many observations, the verdict on a plug-in model's intervals comes from folds that are fitted again.
/// With more, one observation moves the estimates too little to flatter its own prediction.
[<Literal>]
let private MostForBlindFolds = 400

[<Literal>]
let private BlindFolds = 10

/// The pairs of this many observations take a fraction of a second, and fill every bin.
[<Literal>]
let private MostVariogramPoints = 12_000

/// The most cells to simulate in all, which takes about a second.
[<Literal>]
let private MostLatticeCells = 8e6

/// A 95% envelope needs its simulations in multiples of this, less one.
[<Literal>]
let private EnvelopeUnit = 40

let private cost (fit: Fit) : float =
    CostModel.value fit.Problem fit.Likelihood.Engine

/// Up to this cost of an evaluation, about 450 observations, the tests simulate where they need to.
[<Literal>]
let private MostForSimulations = 0.16

/// Fewer simulations than a test by itself takes, as they must not outlast the rest of the analysis.
let ratioOptions (run: AnalysisRun) (fit: Fit) : RatioOptions =
    let most, cost = RatioOptions.standard.Exceedances, Bootstrap.cost fit
    { RatioOptions.standard with
        Exceedances =
            if run.Options.IsThorough then most
            elif cost > MostForSimulations then 0
            else System.Math.Clamp(int (0.02 / cost), 2, most / 2)
        Seed = run.Options.AnalysisSeed
        Execution = run.Execution
    }

/// With fewer exceedances than this, a simulated p-value is too coarse to improve on a large-sample one that is far from
/// the level of the verdicts.
[<Literal>]
let private FineExceedances = 5

/// A test of a fit, simulated only where that could change its verdict or is cheap.
let tested
    (run: AnalysisRun)
    (fit: Fit)
    (pValueOf: 'Test -> float)
    (test: RatioOptions -> Result<'Test, GeostatError>)
    : Result<'Test, GeostatError> =
    let options = ratioOptions run fit
    if options.Exceedances = 0 || options.Exceedances >= FineExceedances then
        test options
    else
        test { options with Exceedances = 0 }
        |> Result.bind (fun plain -> if pValueOf plain < 0.003 || pValueOf plain > 0.3 then Ok plain else test options)

let nuggetTest (run: AnalysisRun) (fit: Fit) : RatioTest option =
    match Verdicts.nuggetInStandardErrors fit with
    // Beside a dispersion or single trials the data cannot show a nugget.
    | _ when
        not (Response.hasRoomForNugget fit.Likelihood.Survey.Sites fit.Likelihood.Distribution)
        && Verdicts.nugget fit |> Option.forall _.IsFixed
        ->
        None
    | Some distance when distance >= Verdicts.PlainlyAboveZero && cost fit >= MostForRefit && not run.Options.IsThorough ->
        run.Omit(Omission.NuggetPlainlyReal distance)
        None
    | _ ->
        let test (options: RatioOptions) =
            NoNugget.likelihoodRatioWith options fit
        run.Attempt(AnalysisStep.NuggetTest, tested run fit (fun (made: RatioTest) -> made.Result.PValue) test)

/// The profiles, and the fit that they are about.
let profiles (run: AnalysisRun) (fit: Fit) : Fit * ProfileInterval list =
    if
        run.Options.IsThorough
        || cost fit * float fit.Problem.Parameterization.Free.Length ** 1.5 < MostForProfiles
    then
        defaultArg
            (run.Attempt(AnalysisStep.Profiles, ProfileLikelihood.refine run.Execution Validation.Level fit))
            (fit, [])
    else
        run.Omit Omission.ProfilesTooDear
        fit, []

/// The positions of the observations of the predicted response that are not outliers.
let ordinary (fit: Fit) : int[] =
    Array.except fit.Outliers (Survey.focused fit.Problem.Survey)

/// Each ordinary observation predicted from the others; the verdict on the intervals; and whether the predictions
/// behind that verdict were made without the observation in the parameters too.
let validation (run: AnalysisRun) (fit: Fit) : (Validation * Calibration * bool) option =
    let options, survey =
        { KrigingOptions.standard with Execution = run.Execution }, fit.Likelihood.Survey
    let score (folds: seq<int[]>) =
        Validation.among (ordinary fit) fit folds
    let blind () =
        Folds.divide (Folds.random (min BlindFolds survey.Count) run.Options.AnalysisSeed) fit.Problem
        |> Result.bind (fun folds -> score folds (fun () -> CrossPrediction.refitted options folds fit))
    let isBlind =
        ParameterDraws.draws run.Execution fit |> Result.exists (Array.isEmpty >> not)
        || fit.ParameterCount = (if fit.Problem.Method = Method.Ml then fit.Problem.Design.Rank else 0)
    let isRefitted =
        not isBlind
        && run.Options.Fitting.MaxIterations > 0
        && (run.Options.IsThorough || survey.Count <= MostForBlindFolds)
    run.Attempt(
        AnalysisStep.Validation,
        score (Seq.init survey.Count Array.singleton) (fun () -> CrossPrediction.oneOut options fit)
    )
    |> Option.map (fun quick ->
        match if isRefitted then Result.toOption (blind ()) else None with
        | Some refitted -> quick, Calibration.ofValidation refitted, true
        | None -> quick, Calibration.ofValidation quick, isBlind)

/// Variograms along the fitted axes and between them, where the sites allow.
let private variogramOptions (run: AnalysisRun) (fit: Fit) (survey: Survey) : VariogramOptions =
    let problem = fit.Problem

    let spread, ranges =
        problem.Spread, fit.PracticalRangesByAxis |> List.filter (_.IsAbsent >> not)
    let levelsOffBy =
        if fit.HasSpatialStructure && not ranges.IsEmpty then
            ranges |> List.map _.Longest |> List.max
        else
            infinity
    // Far enough to show the sill and some bins of close pairs, and not so far that only the edges of the survey pair up.
    let cutoff =
        min (0.4 * spread.Extent) (List.max [ 2.0 * levelsOffBy; 15.0 * spread.Spacing; 0.1 * spread.Extent ])
    // Few observations fill few bins.
    let bins =
        if survey.Count < 100 then 6.0
        elif survey.Count < 400 then 10.0
        else 15.0
    let bearings =
        match problem.Layout.Space, ranges with
        | Space.Line, _ -> []
        | _ when spread.IsCollinear -> []
        | Space.Volume, _ -> [ Bearing.level 0.0; Bearing.level 90.0; { Azimuth = 0.0; Dip = 90.0 } ]
        | _ ->
            let first = if ranges.Length = 1 then round ranges.Head.Azimuth else 0.0
            [ for turn in 0.0..45.0..135.0 -> Bearing.level ((first + turn) % 180.0) ]
    { VariogramOptions.standard with
        Cutoff = Some cutoff
        BinWidth = Some(cutoff / bins)
        Bearings = bearings
        PairsWithin = problem.Layout.Grouping |> Option.map _.Factor
        MaxPoints = if run.Options.IsThorough then None else Some MostVariogramPoints
        SampleSeed = run.Options.AnalysisSeed
        Execution = run.Execution
    }

let private noteSampling (run: AnalysisRun) (options: VariogramOptions) (count: int) : unit =
    options.MaxPoints
    |> Option.filter (fun most -> most < count)
    |> Option.iter (Omission.VariogramSampled >> run.Omit)

/// The ordinary observations, on the scale of the fit's covariance.
let private onScale (fit: Fit) : Survey =
    Survey.select (ordinary fit) fit.Problem.Survey

/// The variograms of the ordinary observations' residuals.
let variogram (run: AnalysisRun) (fit: Fit) : Variogram option =
    let survey = Survey.alone (onScale fit)
    let options = variogramOptions run fit survey
    let straight =
        Require.suitable
            survey.Sites.Shore.IsNone
            "Its distances are straight, and the model's go around the shore."
            "Judge the model by its validation."
    let found =
        run.Attempt(
            AnalysisStep.Variogram,
            straight |> Result.bind (fun () -> Variogram.empirical options fit.Likelihood.Trend survey)
        )
    found |> Option.iter (fun _ -> noteSampling run options survey.Count)
    found

/// The bins of several responses or of times, which take all directions together.
let jointBinning (run: AnalysisRun) (fit: Fit) : VariogramOptions =
    let usual = variogramOptions run fit (Survey.alone fit.Likelihood.Survey)
    // Only near rounds are paired, so a larger sample is cheap.
    let most = usual.MaxPoints |> Option.map (if fit.Form.IsSome then (*) 4 else id)
    { usual with Bearings = []; MaxPoints = most }

/// Those of every response and pair of responses, in all directions together.
let crossVariogram (run: AnalysisRun) (fit: Fit) : CrossVariogramBin list =
    let survey = fit.Likelihood.Survey
    run.Attempt(AnalysisStep.Variogram, CrossVariogram.empirical (jointBinning run fit) fit.Likelihood.Trend survey)
    |> Option.defaultValue []

/// Those at several lags in time, in all directions together.
let spaceTimeVariogram (run: AnalysisRun) (fit: Fit) : SpaceTimeVariogramBin list =
    let survey = onScale fit
    let options = jointBinning run fit
    noteSampling run options survey.Count
    run.Attempt(AnalysisStep.Variogram, SpaceTimeVariogram.empirical options fit.Likelihood.Trend survey)
    |> Option.defaultValue []

/// On a lattice in the plane, the variograms along x and y beside those of simulated isotropic fields.
let latticeVariograms (run: AnalysisRun) (fit: Fit) : VariogramComparison option =
    let survey, usual = fit.Likelihood.Survey, VariogramTestOptions.standard
    let without (omission: Omission) =
        run.Omit omission
        None
    match Lattice.ofSites survey.Sites |> Result.map _.Sizes with
    | Ok [| columns; rows |] when columns > 1 && rows > 1 ->
        let affordable =
            int (MostLatticeCells / (float columns * float rows)) / EnvelopeUnit * EnvelopeUnit - 1
        let simulations =
            if run.Options.IsThorough then usual.Simulations else min usual.Simulations affordable
        let options =
            { usual with
                Simulations = simulations
                Seed = run.Options.AnalysisSeed
                Execution = run.Execution
            }
        if fit.Problem.Layout.Grouping.IsSome then
            without Omission.LatticeNotPlain
        elif simulations < 1 then
            without Omission.LatticeTooLarge
        else
            let found =
                run.Attempt(
                    AnalysisStep.LatticeVariograms,
                    VariogramTests.compare options fit.Likelihood.Trend (Survey.select (ordinary fit) survey)
                )
            if found.IsSome && simulations < usual.Simulations then
                run.Omit(Omission.FewerLattices(simulations, usual.Simulations))
            found
    | _ -> None
