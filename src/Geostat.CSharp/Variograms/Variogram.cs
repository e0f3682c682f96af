using System.Globalization;
using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

/// <summary>The pairs in one class of distance and direction.</summary>
public sealed class VariogramBin
{
    private readonly Core.Bearing? bearing;

    internal VariogramBin(Core.VariogramBin bin) => (bearing, Pairs, Distance, Semivariance) = (bin.Bearing?.Value, bin.Pairs, bin.Distance, bin.Semivariance);

    internal VariogramBin(Core.CrossVariogramBin bin)
        : this(new Core.VariogramBin(bin.Bearing, bin.Pairs, bin.Distance, bin.Semivariance)) => (First, Second) = (bin.First, bin.Second);

    internal VariogramBin(Core.SpaceTimeVariogramBin bin)
        : this(new Core.VariogramBin(bin.Bearing, bin.Pairs, bin.Distance, bin.Semivariance)) => TimeLag = bin.TimeLag;

    /// <summary>Null if all directions were taken together.</summary>
    public double? Azimuth => bearing?.Azimuth;

    /// <summary>Null if all directions were taken together.</summary>
    public double? Dip => bearing?.Dip;

    /// <summary>With several responses, one of the two that the bin is about.</summary>
    public string? First { get; }

    /// <summary>The other response of a cross-variogram, or <see cref="First"/> again for its own variogram.</summary>
    public string? Second { get; }

    /// <summary>With times, how far apart the pairs are in time. Times that are not evenly spaced are rounded to even steps.</summary>
    public double? TimeLag { get; }

    /// <summary>The number of pairs.</summary>
    public long Pairs { get; }

    /// <summary>Their mean distance.</summary>
    public double Distance { get; }

    /// <summary>The estimate.</summary>
    public double Semivariance { get; }

    /// <summary>The distance, the semivariance and the number of pairs.</summary>
    public override string ToString() =>
        $"at {Phrases.Number(Distance, 4)}{(Azimuth is { } azimuth ? $", azimuth {Phrases.Number(azimuth)}°" : "")}{(TimeLag is { } lag ? $", time lag {Phrases.Number(lag)}" : "")}: "
        + $"semivariance {Phrases.Number(Semivariance, 4)}{(First is null ? "" : $" of {First} and {Second}")} from {Phrases.Counted(Pairs, "pair")}";
}

/// <summary>An empirical variogram. Immutable.</summary>
/// <example><code>var variogram = Variogram.Of(survey, new() { Trend = Trend.Formula("log(zinc) ~ 1"), Azimuths = [0, 45, 90, 135] });</code></example>
public sealed class Variogram
{
    /// <summary>Null for several responses or times.</summary>
    private readonly Core.Variogram? variogram;

    private readonly int dimension;

    internal Variogram(Core.Variogram variogram, IEnumerable<string> dataWarnings)
    {
        (this.variogram, Warnings, Bins) = (variogram, [.. dataWarnings, .. variogram.Warnings], [.. variogram.Bins.Select(bin => new VariogramBin(bin))]);
        (dimension, Observations, Cutoff, Width, PointsUsed) = (variogram.Sites.Dimension, variogram.Observations, variogram.Cutoff, variogram.BinWidth, variogram.PointsUsed);
        Coincident = variogram.Coincident is { } repeats ? new(repeats.Value) : null;
    }

    internal Variogram(IEnumerable<VariogramBin> bins, Survey survey, (double Cutoff, double Width) sizes, int pointsUsed, IReadOnlyList<string> warnings) =>
        (Bins, dimension, Observations, (Cutoff, Width), PointsUsed, Warnings) = ([.. bins], survey.Coordinates.Count, survey.Count, sizes, pointsUsed, warnings);

    /// <summary>The bins that have pairs, by pair of responses or lag in time, then by direction, and then by distance.</summary>
    public IReadOnlyList<VariogramBin> Bins { get; }

    /// <summary>The pairs at one place, if any. They are in no bin, and estimate the nugget directly. Null for several responses or times.</summary>
    public VariogramBin? Coincident { get; }

    /// <summary>The longest distance.</summary>
    public double Cutoff { get; }

    /// <summary>The width of a bin.</summary>
    public double Width { get; }

    /// <summary>The number of complete rows in the survey.</summary>
    public int Observations { get; }

    /// <summary>The number that were paired, which is smaller after sampling.</summary>
    public int PointsUsed { get; }

    /// <summary>What a user should know before relying on it.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The variogram of a survey's residuals from a least-squares trend.</summary>
    /// <exception cref="GeostatException">The data or the options are unfit, or no pair lies within the cutoff.</exception>
    public static Variogram Of(
        Survey survey, VariogramOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        var binding = Binding.Screened(Survey.Straight(survey, "An empirical variogram"), options.Trend, new() { Group = options.Group, Time = options.Time });
        var settings = options.ToCore(Interop.Execution(options.Threads, progress, cancellationToken));
        if (binding is { Time: null, Responses: [] })
        {
            return new(Core.VariogramModule.empirical(settings, binding.CoreTrend, binding.CoreSurvey).OrThrow(), binding.Warnings);
        }

        VariogramBin[] bins = binding.Time is null
            ? [.. Core.CrossVariogram.empirical(settings, binding.CoreTrend, binding.CoreSurvey).OrThrow().Select(bin => new VariogramBin(bin))]
            : [.. Core.SpaceTimeVariogram.empirical(settings, binding.CoreTrend, binding.CoreSurvey).OrThrow().Select(bin => new VariogramBin(bin))];
        var (count, used) = (binding.Survey.Count, Math.Min(binding.Survey.Count, options.MaxPoints ?? int.MaxValue));
        string[] sampled = used < count ? [$"Each variogram is of a random sample of at most {Analyses.Phrases.Count(used)} of the {Analyses.Phrases.Count(count)} rows."] : [];
        return new(bins, binding.Survey, Core.VariogramModule.sizesOf(settings, binding.CoreSurvey.Sites).ToValueTuple(), used, [.. binding.Warnings, .. sampled, .. LeftOut(binding.Responses, bins)]);
    }

    /// <summary>A sentence for each response, and each pair of responses, that has no bin.</summary>
    internal static IEnumerable<string> LeftOut(IReadOnlyList<string> responses, IEnumerable<VariogramBin> bins) => responses
        .SelectMany((first, index) => responses.Skip(index).Select(second => (First: first, Second: second)))
        .Except(bins.Select(bin => (First: bin.First!, Second: bin.Second!)))
        .Select(pair => pair.First == pair.Second
            ? $"The variogram of {Names.Quote(pair.First)} is left out, since no two of its sites lie within the cutoff."
            : $"The cross-variogram of {Names.Quote(pair.First)} and {Names.Quote(pair.Second)} is left out, since it needs two sites within the cutoff that have both responses. "
                + "If they were measured at the same sites, give both in one row. A fit needs no shared site.");

    /// <summary>Fits a family and a nugget by weighted least squares, with no anisotropy.</summary>
    /// <exception cref="GeostatException">There are too few bins.</exception>
    public VariogramFit Fit(Covariance covariance, VariogramWeights weights = VariogramWeights.Distance) =>
        Fit(new SpatialModel(covariance, Anisotropy.None), weights);

    /// <summary>Fits a model's covariance, with its anisotropy and its fixed and starting values, by weighted least squares.</summary>
    /// <exception cref="GeostatException">There are too few bins or directions for the model.</exception>
    public VariogramFit Fit(SpatialModel model, VariogramWeights weights = VariogramWeights.Distance)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (variogram is null)
        {
            throw new GeostatException("A variogram of several responses or of times cannot be fitted by least squares. Fit the model to the data by likelihood.");
        }

        var weighting = weights switch
        {
            VariogramWeights.Cressie => Core.VariogramWeights.Cressie,
            VariogramWeights.Pairs => Core.VariogramWeights.Pairs,
            VariogramWeights.Equal => Core.VariogramWeights.Equal,
            _ => Core.VariogramWeights.Distance,
        };
        return new(Core.VariogramFitModule.leastSquares(weighting, model.CoreCovariance(variogram.Sites, "A fit to a variogram"), variogram).OrThrow(), Warnings);
    }

    /// <summary>
    /// A row for each bin: <c>azimuth</c> (missing without directions), in three dimensions <c>dip</c>, then <c>pairs</c>,
    /// <c>distance</c> and <c>semivariance</c>. Several responses add <c>first</c> and <c>second</c>, and times <c>time_lag</c>.
    /// </summary>
    public Table ToTable()
    {
        var table = new Table().WithEach("azimuth", Bins, bin => bin.Azimuth ?? double.NaN);
        table = (dimension == 3 ? table.WithEach("dip", Bins, bin => bin.Dip ?? double.NaN) : table)
            .WithEach("pairs", Bins, bin => bin.Pairs)
            .WithEach("distance", Bins, bin => bin.Distance)
            .WithEach("semivariance", Bins, bin => bin.Semivariance);
        return Bins[0] switch
        {
            { TimeLag: not null } => table.WithEach("time_lag", Bins, bin => bin.TimeLag!.Value),
            { First: not null } => table.WithCategories("first", [.. Bins.Select(bin => bin.First)]).WithCategories("second", [.. Bins.Select(bin => bin.Second)]),
            _ => table,
        };
    }

    /// <summary>The bins, as text.</summary>
    public override string ToString()
    {
        var culture = CultureInfo.InvariantCulture;
        string Direction(VariogramBin bin) =>
            bin.Azimuth is null ? "all" : bin.Dip == 0 ? string.Create(culture, $"{bin.Azimuth}") : string.Create(culture, $"{bin.Azimuth} dip {bin.Dip}");
        string Kind(VariogramBin bin) => bin.TimeLag is { } lag ? string.Create(culture, $" {lag,10:G5}") : bin.First is null ? "" : $"  {bin.First}, {bin.Second}";
        return string.Join(Environment.NewLine, [
            string.Create(culture, $"Variogram of {PointsUsed:N0} observations, in bins of {Width:G5} up to {Cutoff:G5}"),
            $"{"azimuth",12} {"pairs",13} {"distance",12} {"semivariance",13}{(Bins[0].TimeLag is not null ? "   time lag" : Bins[0].First is null ? "" : "  responses")}",
            .. Bins.Select(bin => string.Create(culture, $"{Direction(bin),12} {bin.Pairs,13} {bin.Distance,12:G6} {bin.Semivariance,13:G6}{Kind(bin)}")),
        ]);
    }
}
