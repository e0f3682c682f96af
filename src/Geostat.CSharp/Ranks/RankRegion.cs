using System.Globalization;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>
/// Switzer's confidence region for the variogram τ²(η + γ(h)): the nugget ratio η or a shape from ranks, and then the
/// scale τ². It may be empty, unbounded or in pieces. Immutable.
/// </summary>
/// <example><code>var region = RankRegion.Of(survey, new() { Level = 0.9, Contrasts = ContrastChoice.Whitened });</code></example>
public sealed class RankRegion
{
    private readonly Core.RankRegion region;
    private readonly Binding? binding;
    private readonly int? threads;

    private RankRegion(FSharpResult<Core.RankRegion, Core.GeostatError> found, Binding? binding, int? threads)
    {
        (region, this.binding, this.threads) = (found.OrThrow(), binding, threads);
        (Pieces, PiecesAlone) = ([.. region.Pieces.Select(Bounds.Of)], [.. region.PiecesAlone.Select(Bounds.Of)]);
        Slices = [.. region.Slices.Select(slice => new RankSlice(slice))];
        Warnings = [.. binding?.Warnings ?? [], .. region.Warnings];
    }

    /// <summary>The joint confidence level.</summary>
    public double Level => region.Level;

    /// <summary>The number of pairs or other contrasts.</summary>
    public int ContrastCount => region.ContrastCount;

    /// <summary>What is estimated with the scale: <c>nuggetRatio</c>, or a shape such as <c>range</c>. Null if the scale is all.</summary>
    public string? Parameter => region.Parameter?.Value;

    /// <summary>The values of that parameter in the region, which were tested at half of the error rate.</summary>
    public IReadOnlyList<Bounds> Pieces { get; }

    /// <summary>The confidence set for that parameter alone, which has the whole error rate and so is smaller.</summary>
    public IReadOnlyList<Bounds> PiecesAlone { get; }

    /// <summary>Whether every variogram of the family was rejected. The bounds over the region are then null.</summary>
    public bool IsEmpty => region.IsEmpty;

    /// <summary>The region, cut at rising values of the parameter.</summary>
    public IReadOnlyList<RankSlice> Slices { get; }

    /// <summary>The bounds of the nugget ratio η over the region.</summary>
    public Bounds? NuggetRatio => Over(region.NuggetRatio);

    /// <summary>The bounds of the scale τ² over the region.</summary>
    public Bounds? Scale => Over(region.Scale);

    /// <summary>The bounds of the nugget τ²η over the region.</summary>
    public Bounds? Nugget => Over(region.Nugget);

    /// <summary>Distances at which to show bands: those of the contrasts if they are few, and else ten up to the longest.</summary>
    public IReadOnlyList<double> Distances => region.Distances;

    /// <summary>What a user should know before relying on it.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The region from contrasts that are chosen from a survey's sites.</summary>
    /// <exception cref="GeostatException">There are too few contrasts, or too many unknowns.</exception>
    public static RankRegion Of(
        Survey survey, RankOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        return Of(Binding.Plain(survey, options.Trend, "A rank-based region"), options.ToCore(progress, cancellationToken), options.Threads);
    }

    /// <summary>The region from any contrasts, whitened in their order. Each has a weight for every complete row, and they sum to zero.</summary>
    /// <exception cref="GeostatException">The contrasts are too few, or are not independent contrasts.</exception>
    public static RankRegion FromContrasts(
        Survey survey, IEnumerable<double[]> contrasts, RankOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(contrasts);
        options ??= new();
        return Of(Binding.Plain(survey, options.Trend, "A rank-based region"), options.ToCore(null, cancellationToken, Core.ContrastChoice.NewGiven([.. contrasts])), options.Threads);
    }

    /// <summary>The region from uncorrelated pairs, in the columns <c>distance</c> and <c>half_squared_difference</c>.</summary>
    /// <exception cref="GeostatException">There are too few pairs, or a value is missing or negative.</exception>
    public static RankRegion FromPairs(Table pairs, RankOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pairs);
        var (settings, rows) = ((options ?? new()).ToCore(null, cancellationToken), Survey.FromTable(pairs, ["distance"]).SitesOf(pairs));
        return new(Core.RankIntervals.ofRows(settings, rows, pairs.NumbersArray("half_squared_difference")), null, options?.Threads);
    }

    /// <summary>The bounds of the semivariance at each distance. They hold at the region's level for all distances at once.</summary>
    /// <exception cref="GeostatException">The region is empty, or a distance is negative.</exception>
    public Bounds[] Bands(ReadOnlySpan<double> distances) => [.. Core.RankRegionModule.bands(distances.ToArray(), region).OrThrow().Select(Bounds.Of)];

    /// <summary>
    /// The coordinates of the targets with <c>variance_lower</c> and <c>variance_upper</c>: the bounds of the variance of
    /// kriging the signal from the nearest data, about an unknown constant. They hold for all targets at once.
    /// </summary>
    /// <exception cref="GeostatException">The region is empty, or was made from a table of pairs.</exception>
    public Table KrigingVariances(Table targets, int neighbours = Core.Engines.UsualNeighbours, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(targets);

        // Without a survey there are no sites, and the core says so.
        var sites = binding?.Survey.SitesOf(targets) ?? Core.SitesModule.ofX([]);
        var bounds = Core.RankRegionModule.krigingVariances(Interop.Execution(threads, null, cancellationToken), neighbours, sites, region).OrThrow();
        return Columns.Of(sites).WithEach("variance_lower", bounds, ends => ends.Item1).WithEach("variance_upper", bounds, ends => ends.Item2);
    }

    /// <summary>The bounds over the region, as text.</summary>
    public override string ToString()
    {
        static string List(IReadOnlyList<Bounds> pieces) => pieces.Count == 0 ? "empty" : string.Join(", ", pieces);
        List<string> lines = [string.Create(CultureInfo.InvariantCulture, $"{100 * Level:G6}% rank-based region from {ContrastCount:N0} contrasts")];
        if (Parameter is not null)
        {
            lines.Add($"  {Parameter,-12} {List(Pieces)}  (alone: {List(PiecesAlone)})");
        }

        return string.Join(Environment.NewLine, IsEmpty ? lines : [.. lines, $"  {"scale",-12} {Scale}", $"  {"nugget",-12} {Nugget}"]);
    }

    private static RankRegion Of(Binding binding, Core.RankOptions options, int? threads) =>
        new(Core.RankIntervals.ofSurvey(options, binding.CoreTrend, binding.CoreSurvey), binding, threads);

    private static Bounds? Over(FSharpOption<Tuple<double, double>>? ends) => ends is null ? null : Bounds.Of(ends.Value);
}
