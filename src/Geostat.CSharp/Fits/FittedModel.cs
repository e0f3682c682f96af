namespace Geostat;

/// <summary>A model with its estimates and its data. Immutable, and safe to share between threads.</summary>
public sealed partial class FittedModel
{
    private readonly Core.Fit? single;

    internal FittedModel(SpatialModel model, Binding binding, Core.Fit fit, IEnumerable<string> dataWarnings)
    {
        fit = model.PlugIn ? Core.FitModule.plugIn(fit) : fit;
        fit = binding.Chosen is { } chosen ? Core.FitModule.forResponse(chosen, fit).OrThrow() : fit;
        (Model, Binding, single, DataWarnings) = (model.BoundBy(binding), binding, fit, [.. dataWarnings]);
        var practical = fit.PracticalRanges.ToDictionary(range => range.Item1, range => (double?)range.Item2);
        Parameters = ByName(fit.Parameters.Select(p => new ParameterEstimate(p, practical.GetValueOrDefault(p.Name))), p => p.Name);
        var interval = Core.WaldInterval.ofPosition(fit);
        Coefficients = ByName(fit.Coefficients.Select((c, j) => new CoefficientEstimate(c, level => interval(level, j).OrThrow()?.Value)), c => c.Name);
        Warnings = [.. DataWarnings, .. fit.Warnings.Except(DataWarnings).Select(Interop.WithOurNames)];
        Posterior = fit.Posterior is { } sampled ? new(sampled.Value) : null;
        Outliers = [.. fit.Outliers.Select(binding.CoreSurvey.Sites.Row).Distinct()];
    }

    /// <summary>What was fitted.</summary>
    public SpatialModel Model { get; }

    /// <summary>The rows and columns that were used. They are left out when a fit is written as JSON.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public Survey Survey => Binding.Survey;

    /// <summary>The number of values that were fitted: one for each row, or with several responses as many as the row has.</summary>
    public int ObservationCount => Binding.CoreSurvey.Count;

    /// <summary>The formula, with its response.</summary>
    public string Formula => Binding.Formula.Text;

    /// <summary>The engine that was used, which is never <see cref="Engine.Auto"/>.</summary>
    public Engine Engine => Enum.Parse<Engine>(Lead.Likelihood.Engine.Name, ignoreCase: true);

    /// <summary>The covariance parameters, free and fixed, and then <c>lambda</c> if there is a Box-Cox transform.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Parameters { get; }

    /// <summary>The coefficients of the trend, in order.</summary>
    public IReadOnlyDictionary<string, CoefficientEstimate> Coefficients { get; }

    /// <summary>The maximized log-likelihood, with the constants that nlme and spmodel use.</summary>
    public double LogLikelihood => -Criterion(fit => -2 * fit.LogLikelihood, 0) / 2;

    /// <summary>Akaike's criterion, on the free covariance parameters and, under ML, the coefficients. Lower is better.</summary>
    public double Aic => Criterion(fit => fit.Aic, 2);

    /// <summary>The Bayesian information criterion. Lower is better.</summary>
    public double Bic => Criterion(fit => fit.Bic, Math.Log(ObservationCount));

    /// <summary>The information that the standard errors come from.</summary>
    public Information Information => Lead.Information.IsExpected ? Information.Expected : Information.Average;

    /// <summary>Whether the standard errors come from the observed information instead, as they do under a family and with limits.</summary>
    public bool HasObservedInformation => Lead.Problem.Latent is not null;

    /// <summary>The form in space and time, which is never <see cref="SpaceTimeForm.Auto"/>. Null if the model has no times, or no surface.</summary>
    public SpaceTimeForm? SpaceTime => Lead.Form is { } form ? SpatialModel.FormOf(form.Value) : null;

    /// <summary>Whether the optimizer reached a maximum.</summary>
    public bool Converged => single?.Converged ?? parts.All(part => part.Converged);

    /// <summary>The number of scoring steps to the maximum, not counting the search for where to start them.</summary>
    public int Iterations => single?.Iterations ?? parts.Max(part => part.Iterations);

    /// <summary>The posterior of the parameters, if the model is <see cref="SpatialModel.Bayesian"/>.</summary>
    public Posterior? Posterior { get; }

    /// <summary>The row numbers of the observations that were given almost no weight.</summary>
    public IReadOnlyList<int> Outliers { get; }

    /// <summary>What a user should know before relying on the fit.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal Binding Binding { get; }

    internal Core.Fit Fit => single ?? throw NeedsPart();

    internal IReadOnlyList<string> DataWarnings { get; }

    private string TimeInWords => Binding.Time is { } time ? $"; time: {time.Name}{(time.AreDates ? " (days)" : "")}" : "";

    /// <summary>The correlation of two estimates, or null unless both have a standard error.</summary>
    /// <exception cref="KeyNotFoundException">The model has no parameter of that name.</exception>
    public double? Correlation(string first, string second) => single is null ? CorrelationInParts(Parameters[first].Name, Parameters[second].Name) : Fit.Correlation(Parameters[first].Name, Parameters[second].Name).OrNull();

    /// <summary>The estimates, their standard errors and correlations, and the trend, as text.</summary>
    public string Summary(bool withWarnings = true) => single is null ? SummaryOfParts(withWarnings) :
        $"Formula: {Formula}{Environment.NewLine}Coordinates: {string.Join(", ", Survey.Coordinates)}{(Survey.IsLonLat ? " (degrees)" : "")}{TimeInWords}{Environment.NewLine}{Core.FitText.summary(Fit.Facts, withWarnings ? Warnings : [])}";

    /// <summary>Returns the same fit, using at most this many threads for what follows from it; null is all cores.</summary>
    public FittedModel WithThreads(int? threads) => single is null
        ? new(Model with { Threads = threads }, Binding, Array.ConvertAll(parts, part => part.WithThreads(threads)), DataWarnings)
        : new(Model with { Threads = threads }, Binding, Fit, DataWarnings);

    /// <summary>
    /// Samples the sets of parameters that predictions average over, which otherwise the first prediction or <see cref="Save"/> does.
    /// Returns their number, which is 0 if the estimates are taken as known.
    /// </summary>
    public int SampleParameters(IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        single is null ? parts.Max(part => part.SampleParameters(progress, cancellationToken)) : ParameterDraws(progress, cancellationToken).Length;

    /// <summary>The <see cref="Summary"/>.</summary>
    public override string ToString() => Summary();

    internal Core.Execution Execution(IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        Interop.Execution(Model.Threads, progress, cancellation);

    internal Core.ParameterDraw[] ParameterDraws(IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        Core.ParameterDraws.draws(Execution(progress, cancellation), Fit).OrThrow();

    internal static NamedValues<T> ByName<T>(IEnumerable<T> items, Func<T, string> nameOf)
    {
        var named = new OrderedDictionary<string, T>();
        foreach (var item in items)
        {
            // A factor 'a' with a level '1' and a covariate 'a1' give two columns one name.
            var name = nameOf(item);
            while (!named.TryAdd(name, item))
            {
                name += "'";
            }
        }

        return new(named);
    }
}
