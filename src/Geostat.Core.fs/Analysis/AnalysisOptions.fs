namespace Geostat.Core

/// What an analysis decides for itself.
[<NoEquality; NoComparison>]
type AnalysisOptions =
    internal
        {
            ChoosesAnisotropy: bool
            ChoosesForm: bool
            ChoosesScale: bool
            MayAddSurface: bool
            MayVary: bool
            LooksForOutliers: bool
            /// None maps from one maximum.
            Averaging: PosteriorOptions option
            /// Whether many zeros are censored, and isotropy is judged by the score test.
            IsCautious: bool
            IsThorough: bool
            AnalysisSeed: int
            Fitting: FitOptions
        }

/// <summary>
/// Options for an analysis.
/// </summary>
/// <example><code>
/// let options = AnalysisOptions.standard |> AnalysisOptions.keepScale |> AnalysisOptions.withSeed 7
/// </code></example>
[<RequireQualifiedAccess>]
module AnalysisOptions =
    /// Chooses the scale, downweights outliers, adds a second surface and a variance that varies if the data support
    /// them, and maps the average over the parameters.
    let standard: AnalysisOptions =
        {
            ChoosesAnisotropy = true
            ChoosesForm = false
            ChoosesScale = true
            MayAddSurface = true
            MayVary = true
            LooksForOutliers = true
            Averaging = Some PosteriorOptions.standard
            IsCautious = true
            IsThorough = false
            AnalysisSeed = 1
            Fitting = FitOptions.standard
        }

    /// Maps from one maximum of the likelihood as it is given, with no transform and no downweighting.
    let plugIn: AnalysisOptions =
        { standard with
            ChoosesScale = false
            MayAddSurface = false
            MayVary = false
            LooksForOutliers = false
            Averaging = None
            IsCautious = false
        }

    /// Keeps the model's anisotropy, whatever the test of isotropy says.
    let keepAnisotropy (options: AnalysisOptions) : AnalysisOptions =
        { options with ChoosesAnisotropy = false }

    /// For a model in time, fits it in each form that is valid, and goes on with the one of lowest AIC.
    let withChosenForm (options: AnalysisOptions) : AnalysisOptions = { options with ChoosesForm = true }

    /// Adds no Box-Cox transform that the likelihood does not have.
    let keepScale (options: AnalysisOptions) : AnalysisOptions = { options with ChoosesScale = false }

    /// Adds no second surface.
    let keepSurfaces (options: AnalysisOptions) : AnalysisOptions = { options with MayAddSurface = false }

    /// Adds no variation of the variance and the nugget over the region.
    let keepStationary (options: AnalysisOptions) : AnalysisOptions = { options with MayVary = false }

    /// Says whether outliers are downweighted.
    let downweighting (downweights: bool) (options: AnalysisOptions) : AnalysisOptions =
        { options with LooksForOutliers = downweights }

    /// Maps the average over a posterior with these options.
    let averaging (posterior: PosteriorOptions) (options: AnalysisOptions) : AnalysisOptions =
        { options with Averaging = Some posterior }

    /// Takes every step in full, however long that takes. Otherwise large surveys go without the costliest, and say so.
    let thorough (options: AnalysisOptions) : AnalysisOptions = { options with IsThorough = true }

    /// Sets the seed of the folds, the variogram's sample and the simulated lattices.
    let withSeed (seed: int) (options: AnalysisOptions) : AnalysisOptions = { options with AnalysisSeed = seed }

    /// Sets how each model is fitted, and with that the threads, cancellation and progress of the whole analysis.
    let withFitOptions (fitting: FitOptions) (options: AnalysisOptions) : AnalysisOptions =
        { options with Fitting = fitting }
