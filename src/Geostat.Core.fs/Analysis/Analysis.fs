namespace Geostat.Core

/// The test of isotropy that an analysis goes by, and its conclusion.
[<NoEquality; NoComparison>]
type internal IsotropyEvidence = { Ratio: RatioTest; Decisive: TestResult; Conclusion: IsotropyVerdict }

/// The fit of the model as it was written, that on the map's scale, which may be the same, and why it is or is not.
[<NoEquality; NoComparison>]
type internal FirstFits = { Plain: Fit; Scaled: Fit; Why: ScaleChoice; Forms: (SpaceTime * float) list }

/// What an analysis chose for its map, beside the fit itself.
[<NoEquality; NoComparison>]
type internal MapChoices =
    {
        /// The position of each copied row that was left out, with that of its original.
        Copies: (int * int)[]
        ScaleChoice: ScaleChoice
        /// What a second surface gains in BIC, if one was tried. It is kept if that is above zero.
        SecondSurfaceGain: float option
    }

[<NoEquality; NoComparison>]
type internal AnalysisResults =
    {
        Written: Fit
        Mapped: Fit
        Choices: MapChoices
        IsStructured: bool
        IsotropyEvidence: IsotropyEvidence option
        NuggetRatio: RatioTest option
        ProfileIntervals: ProfileInterval list
        Validated: (Validation * Calibration * bool) option
        Empirical: Variogram option
        OnLattice: VariogramComparison option
        Compared: (SpaceTime * float) list
        InTime: SpaceTimeVariogramBin list
        Crossed: CrossVariogramBin list
        Binning: VariogramOptions
        IndependenceRatio: RatioTest option
        Gains: CokrigingGain list
        Omitted: Omission list
    }

/// The whole study of a survey. A step that does not apply leaves its result empty, and a sentence in `Omissions`.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Analysis internal (results: AnalysisResults) =
    /// The fit of the model as it was written, with or without anisotropy as the data support. The profiles
    /// are about it. It counts copied rows and outliers as `MapFit` does.
    member _.Fit: Fit = results.Written
    /// The model to predict from and to report. By default it averages over its parameters, anisotropy included, and
    /// it may have a Box-Cox transform and a second surface.
    member _.MapFit: Fit = results.Mapped
    /// False if the model has no surface, or independent noise about the trend fits about as well as its surface.
    member _.HasSpatialStructure: bool = results.IsStructured
    /// The likelihood ratio test of isotropy, with the isotropic and the anisotropic fit. Its p-value is that of the
    /// test that the verdict rests on, which is usually the score test on the map's scale.
    member _.Isotropy: RatioTest option = results.IsotropyEvidence |> Option.map _.Ratio
    /// Whether the tests find more dependence on direction than chance would explain, if they were made.
    member _.IsAnisotropic: bool option =
        results.IsotropyEvidence |> Option.map (fun found -> found.Conclusion = IsotropyVerdict.Anisotropic)
    /// The conclusion on isotropy, and the test that it rests on: by default the score test on the map's scale.
    member internal _.IsotropyVerdict: (IsotropyVerdict * TestResult) option =
        results.IsotropyEvidence |> Option.map (fun found -> found.Conclusion, found.Decisive)
    /// The likelihood ratio test of no nugget, on the scale of `MapFit`, which keeps its nugget whatever the result.
    member _.Nugget: RatioTest option = results.NuggetRatio
    /// The conclusion on the nugget.
    member internal _.NuggetVerdict: NuggetVerdict =
        Verdicts.ofNugget results.Mapped results.NuggetRatio results.Empirical
    /// The 95% profile-likelihood intervals of the free parameters of `Fit`.
    member _.Profiles: ProfileInterval list = results.ProfileIntervals
    /// Each observation, other than the outliers, predicted by `MapFit` from the others.
    member _.Validation: Validation option =
        results.Validated |> Option.map (fun (validation, _, _) -> validation)
    /// The verdict on the 95% intervals of `MapFit` for a measurement. It rests on a posterior that is reweighted
    /// without each observation or, for a plug-in model of up to 400 observations, on folds that are fitted again.
    member _.Calibration: Calibration option =
        results.Validated |> Option.map (fun (_, calibration, _) -> calibration)
    /// The empirical variograms of the residuals, on the scale of `MapFit`. A model in time has
    /// `SpaceTimeVariogram` instead.
    member _.Variogram: Variogram option = results.Empirical
    /// On a lattice, the variograms along x and y beside those of simulated isotropic fields.
    member _.LatticeVariograms: VariogramComparison option = results.OnLattice
    /// The forms in time that were compared, with their AIC. The first is the one that was kept.
    member _.Forms: (SpaceTime * float) list = results.Compared

    /// For a model in time, the empirical variogram at several lags.
    member _.SpaceTimeVariogram: SpaceTimeVariogramBin list = results.InTime

    /// For several responses, their empirical variograms and cross-variograms.
    member _.CrossVariogram: CrossVariogramBin list = results.Crossed

    /// The options that made either of those.
    member internal _.JointBinning: VariogramOptions = results.Binning

    /// For several responses, the likelihood ratio test that they are independent.
    member _.Independence: RatioTest option = results.IndependenceRatio

    /// For several responses, how much each gains from the others.
    member _.CokrigingGains: CokrigingGain list = results.Gains

    /// Each step that was left out or replaced, and why.
    member _.Omissions: string list = List.map Omission.word results.Omitted

    /// The positions, from 0, of the copied rows that were left out. The fits have the other rows, in order.
    member _.Copies: int list = [ for copy, _ in results.Choices.Copies -> copy ]

    /// What a user should know of the estimates, the map's predictions and the tests.
    member _.Warnings: string list =
        [
            yield! results.Mapped.Likelihood.Survey.Sites.Cautions
            let isAveraged = results.Mapped.Posterior.IsSome
            for diagnostic in results.Mapped.Results.Diagnostics do
                match diagnostic with
                | Diagnostic.ShapeAtTop(shape, _)
                | Diagnostic.ShapeAtBottom shape when isAveraged -> Diagnostic.word (Diagnostic.ShapeAveraged shape)
                // An average over the parameters does not rest on where one maximum lies.
                | Diagnostic.Stripes _
                | Diagnostic.AnisotropyAtLimit
                | Diagnostic.Entangled _
                | Diagnostic.SecondMaximum _ when isAveraged -> ()
                // The verdict on this rests on more than one fit.
                | Diagnostic.NoStructure -> ()
                | other -> Diagnostic.word other
            if not results.IsStructured && List.contains Diagnostic.NoStructure results.Written.Results.Diagnostics then
                Diagnostic.word Diagnostic.NoStructure
            yield! List.map Diagnostic.word results.Mapped.Notices
            // The ratio test's own cautions matter only where the verdict rests on it.
            for found in Option.toList results.IsotropyEvidence do
                yield! found.Decisive.Warnings
            for test in Option.toList results.NuggetRatio do
                yield! test.Result.Warnings
            yield! results.ProfileIntervals |> List.collect _.Warnings
        ]
        |> List.distinct

    member internal _.Results: AnalysisResults = results
    member internal _.Choices: MapChoices = results.Choices
    /// Whether the parameters behind `Calibration` had not seen the observations either.
    member internal _.IsCalibrationBlind: bool =
        results.Validated |> Option.exists (fun (_, _, isBlind) -> isBlind)

    member internal this.Display: string =
        let test (title: string) (made: RatioTest option) =
            [ for each in Option.toList made -> title + ": p = " + Figures.digits "G2" each.Result.PValue ]
        let findings =
            [
                if not this.HasSpatialStructure then
                    "The data show no spatial structure."
                yield! test "Test of isotropy" this.Isotropy
                yield! test "Test of no nugget" this.Nugget
                yield! test "Test of independent responses" this.Independence
                yield! Option.toList this.Validation |> List.map _.Display
                yield! Option.toList this.Calibration |> List.map _.Display
                yield! this.Omissions
            ]
        Figures.summary (FitText.summary this.MapFit.Facts [] :: "" :: findings) this.Warnings

    /// The summary of `MapFit`, the tests, the validation, the omissions and the warnings.
    override this.ToString() : string = this.Display
