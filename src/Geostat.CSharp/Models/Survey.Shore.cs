using Geostat.Analyses;

namespace Geostat;

/// <summary>The shore of a survey.</summary>
/// <param name="Rings">The x and the y of each corner in turn, for each ring.</param>
/// <param name="IsInside">Whether the water is inside them.</param>
/// <param name="Precision">How far inland a site may lie.</param>
internal sealed record ShoreLine(double[][] Rings, bool IsInside, double Precision)
{
    /// <summary>The distances through the water, once the rows that are used are known.</summary>
    public Core.Shore? Unfolded { get; init; }

    /// <summary>How many of the first sites set those up, if not all. Observations that are added later change no distance.</summary>
    public int? Sites { get; init; }

    public static ShoreLine Of(Core.Shore shore) =>
        new(Array.ConvertAll(shore.Rings, ring => ring.SelectMany(corner => new[] { corner.Item1, corner.Item2 }).ToArray()), shore.IsInside, shore.Precision) { Unfolded = shore };

    public ShoreLine UnfoldedAt(Core.Sites sites)
    {
        var (rings, count) = (Array.ConvertAll(Rings, ring => ring.Chunk(2).Select(corner => Tuple.Create(corner[0], corner[^1])).ToArray()), Math.Min(Sites ?? sites.Count, sites.Count));
        return this with { Sites = count, Unfolded = Core.Shores.create(IsInside, Precision, rings, Core.SitesModule.select([.. Enumerable.Range(0, count)], sites)).OrThrow() };
    }
}

public sealed partial class Survey
{
    /// <summary>Whether distances go around a shore. A model of such a survey has no anisotropy.</summary>
    public bool HasShore => Shore is not null;

    internal ShoreLine? Shore { get; private init; }

    /// <summary>Returns the survey with distances that stay inside some rings, of which one within another is an island.</summary>
    /// <param name="rings">In the survey's coordinates. They must not cross, and should have no more than a few thousand corners in all.</param>
    /// <param name="precision">A site on land by no more than this, which for degrees is in km, counts as being at the nearest water. Any other is refused.</param>
    public Survey Within(IEnumerable<IEnumerable<(double X, double Y)>> rings, double precision = 0) => With(new ShoreLine(Flat(rings), true, precision));

    /// <summary>As <see cref="Within"/>, with distances that go around the rings.</summary>
    public Survey Around(IEnumerable<IEnumerable<(double X, double Y)>> rings, double precision = 0) => With(new ShoreLine(Flat(rings), false, precision));

    /// <summary>Refuses a shore for a method that would ignore it. <paramref name="method"/> starts a sentence.</summary>
    internal static Survey Straight(Survey survey, string method) => (survey ?? throw new ArgumentNullException(nameof(survey))).HasShore
        ? throw new GeostatException($"{method} takes straight distances, and cannot go with a shore. Leave the shore out, or fit a model.")
        : survey;

    internal Survey With(ShoreLine? shore) => new(Table, [.. Coordinates], IsLonLat, ValueColumn) { Shore = shore };

    /// <summary>The survey with its distances through the water set up from its own sites, unless they have been.</summary>
    internal Survey Unfolded() => Shore is { Unfolded: null } shore ? With(shore.UnfoldedAt(SitesOf(Table))) : this;

    /// <summary>How far from the water each row of a table is. A row with no place counts as afloat.</summary>
    internal double[] Inland(Table table) => Shore?.Unfolded?.Inland(SitesOf(table).Axes) ?? new double[table.RowCount];

    /// <summary>Names the sites that are taken to be at the nearest water.</summary>
    internal string[] ShoreWarnings() => Shore is not null && Inland(Table).Index().Where(site => site.Item > 0).Select(site => Table.RowNumber(site.Index)).ToList() is [_, ..] rows
        ? [$"Some sites lie on land by no more than the shore's precision of {Phrases.Number(Shore.Precision, 2)} {Phrases.Units(this)}, and count as being at the nearest water: {Phrases.Rows(rows)}."]
        : [];

    private static double[][] Flat(IEnumerable<IEnumerable<(double X, double Y)>> rings) => [.. rings.Select(ring => ring.SelectMany(corner => new[] { corner.X, corner.Y }).ToArray())];
}
