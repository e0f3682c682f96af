using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>The covariance model, and how it is estimated.</summary>
internal sealed class ModelOptions(Command command)
{
    private static readonly string[] FamilyWords = [.. Enum.GetValues<Family>().Select(each => Json.Word(each))];

    private readonly Option<string?> model = command.Flag<string?>("--model", "FAMILY", $"The covariance: {string.Join(", ", Covariance.FamilyNames)}, or a sum such as spherical+exponential; matern by default. A nugget is always added.");
    private readonly Option<Anisotropy?> anisotropy = command.Choice<Anisotropy>("--anisotropy", "How the range depends on direction; full by default.");
    private readonly Option<string?> metric = command.Flag<string?>("--metric", "euclidean|city-block|LAMBDA", "The distance; euclidean by default.");
    private readonly Option<Method?> method = command.Choice<Method>("--method", "Restricted or plain maximum likelihood; reml by default.");
    private readonly Option<Engine?> engine = command.Choice<Engine>("--engine", "How the likelihood is computed. By default it is exact for a small survey, and Vecchia's approximation for a large one.");
    private readonly Option<int?> neighbours = command.Flag<int?>("--neighbours", "M", "The neighbours of the vecchia engine; 30 by default.");
    private readonly Option<int?> subsetSize = command.Flag<int?>("--subset-size", "N", "The size of the pooled engine's subsets; 500 by default.");
    private readonly Option<SpectralForm?> spectral = command.Choice<SpectralForm>("--spectral", "The form of the spectral engine; debiased by default.");
    private readonly Option<SpectralTrend?> spectralTrend = command.Choice<SpectralTrend>("--spectral-trend", "How the spectral engine estimates the trend; least-squares by default.");
    private readonly Option<string[]> fix = command.Flag<string[]>("--fix", "NAME=VALUE", "Hold a parameter at a value, such as nugget=0. Repeatable.");
    private readonly Option<string[]> start = command.Flag<string[]>("--start", "NAME=VALUE", "A starting value for a parameter, which is seldom needed. Repeatable.");
    private readonly Option<string?> time = command.Flag<string?>("--time", "COLUMN", "Model space and time. The column has numbers, or dates and times, which count in days.");
    private readonly Option<SpaceTimeForm?> spaceTime = command.Choice<SpaceTimeForm>("--space-time", "How space and time combine. By default analyze takes the form with the lowest AIC, and fit is separable.");
    private readonly Option<string?> timeModel = command.Flag<string?>("--time-model", "FAMILY", "The correlation in time of the separable and product-sum forms; exponential by default.");
    private readonly Option<string?> group = command.Flag<string?>("--group", "COLUMN", "Give each level of this column its own independent surface.");
    private readonly Option<string?> separate = command.Flag<string?>("--separate", "NAME,...", "The parameters that differ among the groups, or smoothness for several responses.");
    private readonly Option<string[]> random = command.Flag<string[]>("--random", "COLUMN", "Add a random intercept for each level of this column, or with place for each distinct place. Repeatable.");
    private readonly Option<string?> covariates = command.Flag<string?>("--covariates", "A,B,...|all", "Columns or rasters whose effects are to be found from the data: slopes, curves and interactions. all is every column that has no other role.");
    private readonly Option<string[]> vary = command.Flag<string[]>("--vary", "FORMULA|none", "Let the variance or the nugget vary, as in 'variance ~ elev' or 'nugget ~ s(space)'. Repeatable. none keeps both constant.");
    private readonly Option<string?> error = command.Flag<string?>("--error", "COLUMN", "Each observation's known standard error, on the formula's scale. Several responses can each have a column: ea,eb.");
    private readonly Option<string?> length = command.Flag<string?>("--length", "COLUMN", "The length of each sample, as down a drill hole. The nugget falls in proportion, so a long sample counts for more.");
    private readonly Option<string?> family = command.Flag<string?>("--family", "FAMILY", $"The distribution of counts, presences, classes or amounts: {string.Join(", ", FamilyWords)}; gaussian by default. Several responses can each have one: gaussian,poisson.");
    private readonly Option<string?> trials = command.Flag<string?>("--trials", "COLUMN", "The number of trials in each row, for the binomial family; one by default.");
    private readonly Option<string?> presence = command.Flag<string?>("--presence", "LABEL", "Which of a binomial response's two labels is the presence; not needed for pairs such as yes and no.");
    private readonly Option<bool> censored = command.Flag<bool>("--censored", "", "Entries such as <0.5 and >100 in the response are limits of detection, and those such as [0.5, 2] intervals.");
    private readonly Option<ResponseTransform?> transform = command.Choice<ResponseTransform>("--transform", "box-cox estimates the power of the response, lambda, that suits the model best, and is the default only in analyze. normal-score suits any histogram, and keeps results near the range of the data.");
    private readonly Option<OutlierHandling?> outliers = command.Choice<OutlierHandling>("--outliers", "downweight gives almost no weight to a value far from all its neighbours. It is the default only in analyze.");
    private readonly Option<Information?> information = command.Choice<Information>("--information", "The information matrix that gives the standard errors; average by default.");
    private readonly Option<int?> maxIterations = command.Flag<int?>("--max-iterations", "N", "The most steps that the optimizer takes; 0 evaluates the model at its starting values.");

    /// <summary>Whether the user chose the anisotropy.</summary>
    public bool HasAnisotropy(ParseResult parsed) => parsed.Has(anisotropy);

    /// <summary>Whether the user chose the covariance family.</summary>
    public bool HasCovariance(ParseResult parsed) => parsed.Has(model);

    /// <summary>Says which options the engine that was used had no use for.</summary>
    public string[] Warnings(ParseResult parsed, FittedModel fit) =>
    [
        .. parsed.Ignored(neighbours, fit.Engine != Engine.Vecchia, "--engine vecchia"),
        .. parsed.Ignored(subsetSize, fit.Engine != Engine.Pooled, "--engine pooled"),
        .. parsed.Ignored(spectral, fit.Engine != Engine.Spectral, "--engine spectral"),
        .. parsed.Ignored(spectralTrend, fit.Engine != Engine.Spectral, "--engine spectral"),
        .. parsed.Ignored(information, fit.Information == Information.Expected && fit.Model.Information == Information.Average, "the exact engines, and this one has only the expected information"),
    ];

    /// <summary>Says which options a method that fits no covariance model had no use for.</summary>
    public string[] Unused(ParseResult parsed) =>
        [.. new Option[] { model, anisotropy, metric, method, engine, fix, start, spaceTime, timeModel, group, separate, random, covariates, vary, error, length, family, trials, presence, censored, transform, outliers }.SelectMany(option => parsed.Ignored(option, true, "tests that fit a model"))];

    public SpatialModel Model(ParseResult parsed, Trend trend, int? threads)
    {
        var usual = new SpatialModel(Covariance.Parse(parsed.GetValue(model) ?? "matern"));
        var families = Array.ConvertAll(parsed.GetValue(family)?.Split(',', StringSplitOptions.TrimEntries) ?? [], word =>
            Array.IndexOf(FamilyWords, word.ToLowerInvariant()) is >= 0 and var index
                ? (Family)index
                : throw new GeostatException($"{family.Name} cannot be '{word}'. Use {string.Join(", ", FamilyWords)}."));
        var errors = trend.Responses.Count > 0 ? parsed.GetValue(error)?.Split(',', StringSplitOptions.TrimEntries) : null;
        return usual with
        {
            Trend = trend,
            Anisotropy = parsed.GetValue(anisotropy) ?? usual.Anisotropy,
            Metric = parsed.GetValue(metric)?.ToLowerInvariant() switch
            {
                null or "euclidean" => Metric.Euclidean,
                "city-block" => Metric.CityBlock,
                var exponent => Metric.Minkowski(Flags.Number(exponent, metric)),
            },
            Method = parsed.GetValue(method) ?? usual.Method,
            Engine = parsed.GetValue(engine) ?? usual.Engine,
            Neighbours = parsed.GetValue(neighbours) ?? usual.Neighbours,
            SubsetSize = parsed.GetValue(subsetSize) ?? usual.SubsetSize,
            SpectralForm = parsed.GetValue(spectral) ?? usual.SpectralForm,
            SpectralTrend = parsed.GetValue(spectralTrend) ?? usual.SpectralTrend,
            Fixed = parsed.Settings(fix),
            Start = parsed.Settings(start),
            Time = parsed.GetValue(time),
            SpaceTime = parsed.GetValue(spaceTime) ?? usual.SpaceTime,
            TimeModel = parsed.GetValue(timeModel) is { } inTime ? Covariance.Parse(inTime) : null,
            Group = parsed.GetValue(group),
            Separate = parsed.List(separate) ?? [],
            RandomEffects = parsed.GetValue(random) ?? [],
            SampleLength = parsed.GetValue(length),
            Covariates = parsed.List(covariates) ?? [],
            Vary = parsed.GetValue(vary) ?? [],
            ErrorColumn = errors?.Length > 1 ? null : parsed.GetValue(error),
            ErrorColumns = errors?.Length > 1 ? [.. errors.Select(name => name is "" ? null : name)] : [],
            Family = families is [var only] ? only : usual.Family,
            Families = families.Length > 1 ? families : [],
            Trials = parsed.GetValue(trials),
            Presence = parsed.GetValue(presence),
            Censored = parsed.GetValue(censored),
            Transform = parsed.GetValue(transform) ?? usual.Transform,
            Outliers = parsed.GetValue(outliers) ?? usual.Outliers,
            Information = parsed.GetValue(information) ?? usual.Information,
            MaxIterations = parsed.GetValue(maxIterations) ?? usual.MaxIterations,
            Threads = threads,
        };
    }
}
