namespace Geostat;

/// <summary>
/// The whole study of a survey: the model that the data support, its tests, intervals and validation, and what they mean in plain
/// sentences. A step that does not apply leaves its result null or empty, and a sentence in <see cref="Omissions"/>. Immutable.
/// </summary>
/// <example><code>
/// var analysis = Analysis.Of(survey, new SpatialModel(Covariance.Matern()) { Trend = Trend.Formula("zinc ~ 1") });
/// Console.WriteLine(analysis);
/// PredictionSet map = analysis.MapFit.Predict(Grid.Covering(survey, cellSize: 40));
/// </code></example>
public sealed class Analysis
{
    private readonly Core.Analysis? study;

    internal Analysis(Core.Analysis study, SpatialModel model, Binding binding, IReadOnlyList<string> dataWarnings)
    {
        (this.study, Fit) = (study, FittedModel.Derived(model, binding, study.Fit, dataWarnings));
        MapFit = ReferenceEquals(study.MapFit, study.Fit) ? Fit : FittedModel.Derived(model, binding, study.MapFit, dataWarnings);
        Isotropy = study.Isotropy is { } isotropy ? Fit.Wrap(isotropy.Value) : null;
        DecisiveIsotropyTest = study.IsotropyVerdict is { } verdict ? new(verdict.Value.Item2, dataWarnings) : null;
        Nugget = study.Nugget is { } nugget ? Fit.Wrap(nugget.Value) : null;
        Profiles = Fit.Wrap(study.Profiles);
        Independence = study.Independence is { } independence ? Fit.Wrap(independence.Value) : null;
        Forms = new OrderedDictionary<SpaceTimeForm, double>(study.Forms.Select(form => KeyValuePair.Create(SpatialModel.FormOf(form.Item1), form.Item2))).AsReadOnly<SpaceTimeForm, double>();
        CokrigingGains = FittedModel.ByName(study.CokrigingGains.Select(gain => new CokrigingGain(gain.Response, Fit.Wrap(gain.Alone, []), Fit.Wrap(gain.Joint, []))), gain => gain.Response);

        // The core validates the first response.
        var isFirst = Fit.Responses is [] || Fit.Response == Fit.Responses[0];
        Validation = !isFirst ? CokrigingGains.GetValueOrDefault(Fit.Response)?.Joint : study.Validation is { } validation ? Fit.Wrap(validation.Value, []) : null;
        Calibration = !isFirst ? Validation?.Calibration : study.Calibration is { } calibration ? new(calibration.Value) : null;
        IsCalibrationBlind = isFirst && study.IsCalibrationBlind;
        Variogram = JointVariogram(study, binding) ?? (study.Variogram is { } variogram ? new(variogram.Value, []) : null);
        LatticeVariograms = study.LatticeVariograms is { } comparison ? new(comparison.Value, []) : null;
        Omissions = [.. study.Omissions.Select(Interop.WithOurNames), .. Variogram is null ? [] : Variogram.LeftOut(binding.Responses, Variogram.Bins)];
    }

    /// <summary>Of a model with parts, which is fitted as it was given and then validated.</summary>
    private Analysis(FittedModel fit, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        (Fit, MapFit, Profiles) = (fit, fit, new Dictionary<string, ProfileInterval>());
        (Forms, CokrigingGains) = (new Dictionary<SpaceTimeForm, double>(), new Dictionary<string, CokrigingGain>());
        ClassValidation = fit.Classes.Count > 0 ? fit.CrossValidateClasses(null, null, progress, cancellation) : null;
        Validation = fit.Classes.Count > 0 ? null : fit.CrossValidate(Folds.EachAlone, null, progress, cancellation);
        (Calibration, Omissions) = (Validation?.Calibration, ["There are no tests, profiles or variograms, since the model is made of several likelihoods."]);
    }

    /// <summary>
    /// The fit of the formula as it was written, with or without anisotropy as the data support. The profiles are about it. It
    /// counts copied rows and outliers as <see cref="MapFit"/> does.
    /// </summary>
    public FittedModel Fit { get; }

    /// <summary>
    /// The model to predict from, and the one that a report describes and saves. By default it averages over its parameters, anisotropy included, and it
    /// may have a Box-Cox transform and a second surface. After <see cref="AnalysisOptions.PlugIn"/> it is <see cref="Fit"/>.
    /// </summary>
    public FittedModel MapFit { get; }

    /// <summary>False if the model has no surface, or independent noise about the trend fits about as well as its surface.</summary>
    public bool HasSpatialStructure => study?.HasSpatialStructure ?? Fit.PartFits.Any(part => part.Fit.HasSpatialStructure);

    /// <summary>The likelihood ratio test of isotropy, with the isotropic and the anisotropic fit.</summary>
    public RatioTest? Isotropy { get; }

    /// <summary>The test that <see cref="IsAnisotropic"/> rests on: by default the score test on the map's scale, or the likelihood ratio there if only that rejects.</summary>
    public TestResult? DecisiveIsotropyTest { get; }

    /// <summary>Whether the correlation depends on direction by more than chance would explain. Null if that was not tested.</summary>
    public bool? IsAnisotropic => study?.IsAnisotropic?.Value;

    /// <summary>The likelihood ratio test of no nugget, on the scale of <see cref="MapFit"/>, which keeps its nugget whatever the result.</summary>
    public RatioTest? Nugget { get; }

    /// <summary>With several responses, the likelihood ratio test that they are independent.</summary>
    public RatioTest? Independence { get; }

    /// <summary>With several responses, how much the others improve the prediction of each, by its name.</summary>
    public IReadOnlyDictionary<string, CokrigingGain> CokrigingGains { get; }

    /// <summary>The AIC of each form in space and time, if the model has times and left its form open.</summary>
    public IReadOnlyDictionary<SpaceTimeForm, double> Forms { get; }

    /// <summary>The 95% profile-likelihood intervals of the free parameters of <see cref="Fit"/>, by name.</summary>
    public IReadOnlyDictionary<string, ProfileInterval> Profiles { get; }

    /// <summary>The <see cref="Profiles"/> if <see cref="Fit"/> has the parameters of <see cref="MapFit"/>, and otherwise none.</summary>
    public IReadOnlyDictionary<string, ProfileInterval> MapProfiles =>
        Fit.Parameters.Keys.SequenceEqual(MapFit.Parameters.Keys) ? Profiles : new Dictionary<string, ProfileInterval>();

    /// <summary>Each observation, other than the outliers, predicted by <see cref="MapFit"/> from the others.</summary>
    public Validation? Validation { get; }

    /// <summary>The same for a model of classes, which has no <see cref="Validation"/>.</summary>
    public ClassValidation? ClassValidation { get; }

    /// <summary>
    /// The verdict on the 95% intervals for a measurement. It rests on a posterior that is reweighted without each observation or, for a
    /// plug-in model of up to 400 observations, on folds that are fitted again.
    /// </summary>
    public Calibration? Calibration { get; }

    /// <summary>The empirical variograms of the residuals, on the scale of <see cref="MapFit"/>: along the fitted axes and between them, where the sites allow. With several responses or times, those of each pair or lag.</summary>
    public Variogram? Variogram { get; }

    /// <summary>On a lattice, the variograms along x and y beside those of simulated isotropic fields.</summary>
    public VariogramComparison? LatticeVariograms { get; }

    /// <summary>What was chosen for the map and why. The wording may change between releases.</summary>
    public IReadOnlyList<string> Choices => field ??= study is null ? [Analyses.PartFindings.Choice(Fit)] : [.. Analyses.Choices.Of(this)];

    /// <summary>What the results mean. The wording may change between releases.</summary>
    public IReadOnlyList<string> Findings => field ??= [.. study is null ? Analyses.PartFindings.Of(this) : Analyses.Findings.Of(this)];

    /// <summary>Each step that was left out or replaced, and why.</summary>
    public IReadOnlyList<string> Omissions { get; }

    /// <summary>What a user should know before relying on the results: of the data, the estimates, the map's predictions and the tests.</summary>
    public IReadOnlyList<string> Warnings => study is null ? Fit.Warnings : [.. Fit.DataWarnings.Union(study.Warnings.Select(Interop.WithOurNames))];

    /// <summary>The family and the formula to try in place of a Gaussian model, if the values are 0 and 1, small counts or often zero.</summary>
    public FamilySuggestion? Suggestion => DataWarnings.Suggestion(Fit.Binding);

    internal Core.Analysis Study => study ?? throw new GeostatException("An analysis of classes or of a delta model has no tests or profiles.");

    internal bool IsCalibrationBlind { get; }

    /// <summary>What each important covariate does to the map.</summary>
    internal Analyses.CovariateEffect[] CovariateEffects => field ??= study is null ? [] : Analyses.CovariateEffect.Of(MapFit);

    /// <summary>Fits, tests, profiles and validates. The same input and seed give the same results for any number of threads.</summary>
    /// <param name="survey">The data.</param>
    /// <param name="model">By default an anisotropic Matérn surface with a nugget and a constant mean.</param>
    /// <param name="options">What the analysis decides for itself.</param>
    /// <param name="progress">Receives progress.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GeostatException">The model cannot be fitted at all; the message names the cause and the remedy.</exception>
    public static Analysis Of(
        Survey survey,
        SpatialModel? model = null,
        AnalysisOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        (model, options) = ((model ?? new(Covariance.Matern())).ForAnalysis(survey), options ?? new());
        if (model.Family.HasParts())
        {
            return options.Response is null ? new(WithParts(model with { PlugIn = model.PlugIn || options.PlugIn }, options, each => each.Fit(survey, progress, cancellationToken)), progress, cancellationToken)
                : throw new GeostatException("The analysis is of the whole model (AnalysisOptions.Response). Choose a part when predicting from the saved model.");
        }

        options = options with { KeepAnisotropy = options.KeepAnisotropy || survey.HasShore };
        var (binding, execution) = (model.Bind(survey), Interop.Execution(model.Threads, progress, cancellationToken));
        if (NeedsPlaceEffect(model, binding, options.ToCore(model, execution)))
        {
            var name = Enumerable.Range(0, int.MaxValue).Select(primes => Core.PlaceEffect.Name + new string('\'', primes)).First(each => !survey.Table.Has(each));
            model = model with { RandomEffects = [.. model.RandomEffects, name] };
            binding = model.Bind(survey);
        }

        binding = options.Response is { } response ? binding.For(response) : binding;
        model.RefuseEarly(binding, execution, options.MayAdd(model));
        var study = binding.Named(Core.AnalysisModule.runWith(options.ToCore(model, execution), model.Likelihood(binding)));
        return new(study, model, binding, [.. DataWarnings.Of(binding, survey), .. DataWarnings.OtherFamily(binding)]);
    }

    /// <summary>The choices, the findings and the omissions, one to a line.</summary>
    public override string ToString() => string.Join(Environment.NewLine, [.. Choices, .. Findings, .. Omissions]);

    /// <summary>
    /// Classes have a prior that weighs the anisotropy. Presences say little of it, so a delta model keeps it only if it lowers the BIC with every
    /// parameter inside its bounds.
    /// </summary>
    private static FittedModel WithParts(SpatialModel model, AnalysisOptions options, Func<SpatialModel, FittedModel> fit)
    {
        var given = fit(model);
        if (options.KeepAnisotropy || model.Anisotropy == Anisotropy.None || model.Family == Family.Categorical || model.Covariates is not [] || model.Fixed.Count + model.Start.Count > 0)
        {
            return given;
        }

        var isotropic = fit(model with { Anisotropy = Anisotropy.None });
        return given.Converged && given.Bic < isotropic.Bic && !given.Parameters.Values.Any(own => own.AtBound && own.Name.StartsWith("ratio", StringComparison.Ordinal)) ? given : isotropic;
    }

    /// <summary>Fixed and starting values are set aside, since they may name the effect that is not there yet.</summary>
    private static bool NeedsPlaceEffect(SpatialModel model, Binding binding, Core.AnalysisOptions options) => model.Time is not null
        && Core.PlaceEffect.choose(options, (model with { Fixed = new Dictionary<string, double>(), Start = new Dictionary<string, double>() }).Likelihood(binding)).IsAdded;

    private static Variogram? JointVariogram(Core.Analysis study, Binding binding)
    {
        VariogramBin[] bins = [.. study.CrossVariogram.Select(bin => new VariogramBin(bin)), .. study.SpaceTimeVariogram.Select(bin => new VariogramBin(bin))];
        var options = study.JointBinning;
        return bins is not []
            ? new(bins, binding.Survey, (options.Cutoff!.Value, options.BinWidth!.Value), Math.Min(binding.Survey.Count, options.MaxPoints?.Value ?? int.MaxValue), [])
            : null;
    }
}
