using System.Collections.ObjectModel;

namespace Geostat;

/// <summary>A model to fit: a trend, a covariance with a nugget, and how to estimate them. No starting values are needed.</summary>
/// <param name="Covariance">The family of the surface.</param>
/// <param name="Anisotropy">How its range depends on direction.</param>
/// <example><code>
/// var model = new SpatialModel(Covariance.Matern(), Anisotropy.Full) { Trend = Trend.Quadratic };
/// FittedModel fit = model.Fit(Survey.FromXY(x, y, values));
/// </code></example>
public sealed partial record SpatialModel(Covariance Covariance, Anisotropy Anisotropy = Anisotropy.Full)
{
    /// <summary>The mean, and with a formula the response. By default an unknown constant.</summary>
    public Trend Trend { get; init; } = Trend.Constant;

    /// <summary>The distance. By default Euclidean.</summary>
    public Metric Metric { get; init; } = Metric.Euclidean;

    /// <summary>REML by default.</summary>
    public Method Method { get; init; }

    /// <summary>Chosen from the size and the model by default.</summary>
    public Engine Engine { get; init; }

    /// <summary>The neighbours of each observation in the Vecchia engine.</summary>
    public int Neighbours { get; init; } = Core.Engines.UsualNeighbours;

    /// <summary>The most observations in a subset of the pooled engine.</summary>
    public int SubsetSize { get; init; } = 500;

    /// <summary>The form of the spectral engine.</summary>
    public SpectralForm SpectralForm { get; init; }

    /// <summary>How the spectral engine estimates the trend.</summary>
    public SpectralTrend SpectralTrend { get; init; }

    /// <summary>Parameters that are held at a value, by name: <c>nugget</c>, <c>range2</c>, <c>variance[A3]</c>, <c>correlation[lead,zinc]</c>.</summary>
    public IReadOnlyDictionary<string, double> Fixed { get; init => field = Copy(value); } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Starting values, by name.</summary>
    public IReadOnlyDictionary<string, double> Start { get; init => field = Copy(value); } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>A column whose levels have independent surfaces.</summary>
    public string? Group { get; init; }

    /// <summary>The parameters that differ among the levels of <see cref="Group"/>. Among several responses with no group, only a Matérn <c>smoothness</c> can.</summary>
    public IReadOnlyList<string> Separate { get; init => field = [.. value]; } = [];

    /// <summary>
    /// Columns with a random intercept for each level. Unless a column has that name, <c>place</c> gives one to each distinct place, and it
    /// is then part of a measurement and not of the signal.
    /// </summary>
    public IReadOnlyList<string> RandomEffects { get; init => field = [.. value]; } = [];

    /// <summary>A column with each observation's known standard error, on the formula's scale. Its square is added to the nugget.</summary>
    public string? ErrorColumn { get; init; }

    /// <summary>Such a column for each of several responses, in order, with null for one that has none. It takes the place of <see cref="ErrorColumn"/>.</summary>
    public IReadOnlyList<string?> ErrorColumns { get; init => field = [.. value]; } = [];

    /// <summary>The information for standard errors.</summary>
    public Information Information { get; init; }

    /// <summary>The most scoring steps in one climb. With 0, the fit reports at the starting values.</summary>
    public int MaxIterations { get; init; } = Core.FitOptionsModule.standard.MaxIterations;

    /// <summary>The most threads for the fit and what follows from it; all cores by default. Results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Returns the model with a parameter held at a value.</summary>
    public SpatialModel Fix(string name, double value) => this with { Fixed = new Dictionary<string, double>(Fixed) { [name] = value } };

    /// <summary>Returns the model with a starting value for a parameter.</summary>
    public SpatialModel StartAt(string name, double value) => this with { Start = new Dictionary<string, double>(Start) { [name] = value } };

    /// <summary>Estimates the model, searching for the highest maximum of the likelihood.</summary>
    /// <exception cref="GeostatException">The data or the model are unfit; the message names the cause and the remedy.</exception>
    public FittedModel Fit(Survey survey, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        var binding = Bind(survey);
        var options = Options(Interop.Execution(Threads, progress, cancellationToken));
        return Family.HasParts() ? ModelParts.Fit(this, binding, options, DataWarnings.Of(binding, survey)) : new(this, binding, Estimate(binding, options), DataWarnings.Of(binding, survey));
    }

    internal Binding Bind(Survey survey) => Binding.Screened(survey, Trend, Roles());

    /// <summary>Takes every row and number as it is.</summary>
    internal Binding BindAsGiven(Survey survey) => new(survey, Trend, Roles());

    internal Core.FitOptions Options(Core.Execution execution) =>
        new(Information == Information.Expected ? Core.Information.Expected : Core.Information.Average, MaxIterations, true, execution);

    internal Core.Likelihood Likelihood(Binding binding) => Likelihood(binding, [.. binding.CovarianceParts]);

    internal Core.Likelihood Likelihood(Binding binding, Core.Covariance[] ofColumns)
    {
        var spelt = BoundBy(binding).SpeltAs(binding.Survey.Table);
        var likelihood = Core.LikelihoodModule.create(CoreEngine(), binding.CoreTrend, spelt.CoreCovariance(binding.CoreSurvey.Sites, ofColumns), binding.CoreSurvey);
        return spelt.WithResponse(Method == Method.Reml ? Core.LikelihoodModule.restricted(likelihood) : likelihood);
    }

    /// <summary>The covariance for a method that has no data of covariates. <paramref name="method"/> starts a sentence.</summary>
    internal Core.Covariance CoreCovariance(Core.Sites sites, string method) => Trend.Parsed.CovarianceTerms.Count + Covariates.Count > 0 || SampleLength is not null || Vary is not ([] or [Formulas.Variation.None])
        ? throw new GeostatException($"{method} cannot go with smooths, covariates or a variance that varies. Fit the model to data by likelihood first.")
        : CoreCovariance(sites, []);

    /// <summary>The covariance at some sites, with the parts that a binding makes of columns.</summary>
    internal Core.Covariance CoreCovariance(Core.Sites sites, Core.Covariance[] ofColumns)
    {
        var hasSeveral = Trend.Responses.Count > 0;
        if (Group is null && !hasSeveral && Separate.Count > 0)
        {
            throw new GeostatException($"{string.Join(", ", Separate)} can only be separate among groups or several responses. Name the grouping column (SpatialModel.Group).");
        }

        if (Start.Keys.FirstOrDefault(Fixed.ContainsKey) is { } twice)
        {
            throw new GeostatException(GeostatErrorKind.InvalidParameter, $"'{twice}' is both fixed and given a starting value. Keep one of the two.") { Parameter = twice };
        }

        var model = Core.Covariance.NewSum(Covariance.Parts.Select(part => part.Surface).ToFSharpList());
        model = Anisotropy switch
        {
            Anisotropy.Axes => Core.CovarianceModule.alongAxes(model),
            Anisotropy.Full => Core.CovarianceModule.anisotropic(model),
            _ => model,
        };
        model = Core.CovarianceModule.withNugget(Core.CovarianceModule.withMetric(Core.Metric.NewMinkowski(Metric.Exponent), model));
        model = ofColumns.Aggregate(InTime(model), (sum, part) => sum + part);
        model = Group is null ? model : Core.CovarianceModule.byGroup(Group, Separate, model);
        model = RandomEffects.Aggregate(model, (sum, factor) => Core.CovarianceModule.withRandomEffect(factor, sum));
        model = hasSeveral ? Core.CovarianceModule.coregionalized(Group is null ? Separate : [], model) : model;
        model = Covariance.Written is null ? model : CoreCovariances.AsWritten(this, ofColumns);
        model = Core.CovariateLayout.speltOut(sites, Core.Parameters.forSpace(Core.FrameModule.spaceOf(sites), model)).OrThrow();
        var noiseless = Enumerable.Range(0, Math.Max(1, Trend.Responses.Count))
            .Where(k => Covariance.Written is null && !Separate.Contains("nugget") && !ofColumns.Any(part => part is Core.Covariance.Varying { what.IsNugget: true }) && !Core.ResponseModule.hasRoomForNugget(sites, ResponseOf(k < Families.Count ? Families[k] : Family)))
            .Select(k => (Name: hasSeveral ? $"nugget[{sites.Stack!.Value.Responses[k]}]" : "nugget", Setting: Core.Parameter.NewFixed(0)));
        return noiseless.Concat(ParameterSettings().Where(each => !IsOfResponse(each.Name)))
            .Aggregate(model, (sum, each) => Core.Parameters.set(each.Name, each.Setting, sum).OrThrow());
    }

    /// <summary>What is said of one level comes after what is said of all, and so overrides it.</summary>
    private IEnumerable<(string Name, Core.Parameter Setting)> ParameterSettings() => Start.Select(start => (start.Key, Core.Parameter.NewStartAt(start.Value)))
        .Concat(Fixed.Select(held => (held.Key, Core.Parameter.NewFixed(held.Value))))
        .OrderBy(each => each.Key.Count(letter => letter is '[' or ','));

    private static ReadOnlyDictionary<string, double> Copy(IReadOnlyDictionary<string, double> values) => new(new Dictionary<string, double>(values));

    private ColumnRoles Roles() => new() { Group = Group, RandomEffects = RandomEffects, Inputs = [.. Covariance.Inputs], Covariates = Covariates, Vary = Vary, Length = SampleLength, Errors = ErrorColumn, ErrorsOfEach = ErrorColumns, Families = Families, Time = Time, Kind = new(Family, Trials, Censored, Presence) };

    private Core.Engine CoreEngine() => Engine switch
    {
        Engine.Exact => Core.Engine.Exact,
        Engine.Vecchia => Core.Engine.NewVecchia(Neighbours),
        Engine.Pooled => Core.Engine.NewPooled(SubsetSize),
        Engine.Lattice => Core.Engine.Lattice,
        Engine.Spectral => Core.Engine.NewSpectral(
            SpectralForm switch { SpectralForm.Plain => Core.SpectralForm.Plain, SpectralForm.Guyon => Core.SpectralForm.Guyon, _ => Core.SpectralForm.Debiased },
            SpectralTrend == SpectralTrend.Frequency ? Core.SpectralTrend.Frequency : Core.SpectralTrend.LeastSquares),
        _ => Core.Engine.NewAuto(Neighbours),
    };
}
