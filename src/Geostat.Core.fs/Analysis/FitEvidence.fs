/// What every analysis finds out about the fit that it maps from, with no other fit to compare.
[<RequireQualifiedAccess>]
module internal Geostat.Core.FitEvidence

/// Its validation and its variograms.
let gather (run: AnalysisRun) (fit: Fit) : AnalysisResults =
    let isSeen, inTime = fit.Problem.Latent.IsNone, fit.Form.IsSome
    let isOfDistance = (CovariateParts.predictors fit.Likelihood.Covariance).IsEmpty

    if not isSeen then
        run.Omit Omission.NoVariogramOfLatent
    elif not isOfDistance then
        run.Omit Omission.NoVariogramOfCovariates

    let validated = Evidence.validation run fit
    let empirical =
        if isSeen && isOfDistance && not inTime then Evidence.variogram run fit else None
    let overTime =
        if isSeen && isOfDistance && inTime then Evidence.spaceTimeVariogram run fit else []
    let crossed =
        if fit.Problem.Layout.IsJoint && isOfDistance then Evidence.crossVariogram run fit else []

    {
        Written = fit
        Mapped = fit
        Choices = { Copies = [||]; ScaleChoice = ScaleChoice.AsGiven; SecondSurfaceGain = None }
        IsStructured = fit.HasSpatialStructure
        IsotropyEvidence = None
        NuggetRatio = None
        ProfileIntervals = []
        Validated = validated
        Empirical = empirical
        OnLattice = None
        Compared = []
        InTime = overTime
        Crossed = crossed
        Binning = Evidence.jointBinning run fit
        IndependenceRatio = None
        Gains = []
        Omitted = run.Omissions
    }
