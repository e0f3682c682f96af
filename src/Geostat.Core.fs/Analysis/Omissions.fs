namespace Geostat.Core

/// Why the tests and profiles of a fit would mean nothing.
[<RequireQualifiedAccess>]
type internal Obstacle =
    | StoppedEarly
    | AllFixed
    | NoNoise
    | NoStructure
    | NotConverged

/// A step of an analysis.
[<RequireQualifiedAccess>]
type internal AnalysisStep =
    | Anisotropy
    | Scale
    | CensoredZeros
    | Outliers
    | SecondSurface
    | Variation
    | Averaging
    | IsotropyTest
    | NuggetTest
    | Profiles
    | Validation
    | Variogram
    | LatticeVariograms
    | Form of SpaceTime
    | IndependenceTest
    | SeparateFit of response: string

/// What an analysis left out or replaced, and why.
[<RequireQualifiedAccess>]
type internal Omission =
    | Refused of AnalysisStep * GeostatError
    | NoInference of Obstacle * isIsotropyTested: bool
    | NoSurfaceToTest
    | TakenAsFitted
    | Shrunk
    | NoVariogramOfCovariates
    | LessForJoint
    | NoPlaceEffect of places: int
    | NuggetPlainlyReal of standardErrors: float
    | ProfilesTooDear
    | VariogramSampled of used: int
    | NoVariogramOfLatent
    | LatticeNotPlain
    | LatticeTooLarge
    | FewerLattices of simulated: int * usual: int

[<RequireQualifiedAccess>]
module internal Omission =
    let private withoutStep (step: AnalysisStep) : string =
        match step with
        | AnalysisStep.Anisotropy -> "The anisotropic model could not be fitted, so the isotropic one is used."
        | AnalysisStep.Scale -> "No Box-Cox scale was chosen."
        | AnalysisStep.CensoredZeros -> "The zeros are taken as exact values on the Box-Cox scale."
        | AnalysisStep.Outliers -> "Outliers were not looked for."
        | AnalysisStep.SecondSurface -> "The map has no second surface."
        | AnalysisStep.Variation -> "The variance is taken to be the same everywhere."
        | AnalysisStep.Averaging -> "The map takes the estimates as certain, and does not average over them."
        | AnalysisStep.IsotropyTest -> "Isotropy was not tested."
        | AnalysisStep.NuggetTest -> "The nugget was not tested."
        | AnalysisStep.Profiles -> "The likelihood was not profiled."
        | AnalysisStep.Validation -> "The predictions were not validated."
        | AnalysisStep.Variogram -> "There is no empirical variogram."
        | AnalysisStep.LatticeVariograms -> "There is no log-ratio plot of the lattice."
        | AnalysisStep.Form form -> $"The {form.Name} form was not compared."
        | AnalysisStep.IndependenceTest -> "The independence of the responses was not tested."
        | AnalysisStep.SeparateFit response -> $"Cokriging of {response} was not compared with kriging it alone."

    let private reason (obstacle: Obstacle) : string =
        match obstacle with
        | Obstacle.StoppedEarly -> "the fit was stopped before its maximum"
        | Obstacle.AllFixed -> "every parameter is fixed"
        | Obstacle.NoNoise -> "the data have no noise, so the likelihood has no maximum to compare with"
        | Obstacle.NoStructure -> "without spatial structure they mean nothing"
        | Obstacle.NotConverged -> "the fit did not reach a maximum"

    let word (omission: Omission) : string =
        let noLattice = withoutStep AnalysisStep.LatticeVariograms
        match omission with
        | Omission.Refused(step, error) -> $"{withoutStep step} {error.Message}"
        | Omission.NoInference(obstacle, isIsotropyTested) ->
            let isotropy = if isIsotropyTested then "" else " or of isotropy"
            $"There are no profiles, and no test of the nugget{isotropy}: {reason obstacle}."
        | Omission.NoSurfaceToTest -> "There is no test of the nugget or of isotropy: the model has no spatial surface."
        | Omission.TakenAsFitted ->
            "The model is taken as it was fitted: no other was tried, and there are no tests and no profiles."
        | Omission.Shrunk ->
            "There are no tests and no profiles: every parameter has a prior, so the data keep of each what they support."
        | Omission.NoVariogramOfCovariates ->
            "There is no empirical variogram: the model's covariance depends on covariates as well as on distance."
        | Omission.LessForJoint ->
            "With several responses the map is on each response's own scale. No outliers are "
            + "looked for, and the nuggets are not tested."
        | Omission.NoPlaceEffect places ->
            $"The {Text.count (int64 places)} places have no lasting effects of their own, which would take too long with "
            + "this model and engine (AnalysisOptions.thorough adds them where the engine can). Intervals for a mean over "
            + "many times at one place may be too narrow."
        | Omission.NuggetPlainlyReal distance ->
            $"The nugget is {Text.number (round distance)} standard errors above zero, so its likelihood ratio test, "
            + "which costs another fit, was left out (AnalysisOptions.thorough makes it)."
        | Omission.ProfilesTooDear ->
            "Profile likelihoods would take too long for a model and a survey of this size (AnalysisOptions.thorough "
            + "computes them)."
        | Omission.VariogramSampled used ->
            $"The empirical variograms use a random sample of {Text.count (int64 used)} observations; the fit uses all."
        | Omission.NoVariogramOfLatent ->
            "There is no empirical variogram: the surface is not seen directly, so one could not be set beside the model's."
        | Omission.LatticeNotPlain -> $"{noLattice} It needs a single surface in plane coordinates."
        | Omission.LatticeTooLarge ->
            $"{noLattice} Its simulations would take too long for so many cells (AnalysisOptions.thorough makes them)."
        | Omission.FewerLattices(simulated, usual) ->
            $"The envelope of the log ratios rests on {simulated} simulated lattices in place of {usual}."

/// One run of an analysis: its options, and what it has left out so far. Only the first fit can fail it.
[<Sealed>]
type internal AnalysisRun(options: AnalysisOptions) =
    let omissions = ResizeArray<Omission>()

    member _.Options: AnalysisOptions = options
    member _.Execution: Execution = options.Fitting.Execution
    member _.Omissions: Omission list = List.ofSeq omissions
    member _.Omit(omission: Omission) : unit = omissions.Add omission

    /// The result of a step or, if it was refused, nothing and an omission that says why.
    member this.Attempt(step: AnalysisStep, outcome: Result<'T, GeostatError>) : 'T option =
        this.Execution.Cancellation.ThrowIfCancellationRequested()
        match outcome with
        | Ok value -> Some value
        | Error error ->
            omissions.Add(Omission.Refused(step, error))
            None
