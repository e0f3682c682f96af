using Geostat.Analyses;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace Geostat.IO;

/// <summary>The area covered by some polygons, less their holes. Immutable, and safe to share between threads.</summary>
public sealed class PolygonMask
{
    private readonly STRtree<IndexedPointInAreaLocator> index = new();
    private readonly Envelope bounds = new();

    private PolygonMask(Polygons source, MultiPolygon[] shapes)
    {
        Source = source;

        // Each polygon has its own locator, as a shared one would take an overlap for a hole.
        foreach (var polygon in shapes.SelectMany(shape => shape.Geometries))
        {
            var locator = new IndexedPointInAreaLocator(polygon);

            // The first query builds the index, which must happen before threads share it.
            locator.Locate(polygon.Coordinate);
            index.Insert(polygon.EnvelopeInternal, locator);
            bounds.ExpandToInclude(polygon.EnvelopeInternal);
        }

        index.Build();
    }

    /// <summary>The least x of the polygons.</summary>
    public double West => bounds.MinX;

    /// <summary>The least y of the polygons.</summary>
    public double South => bounds.MinY;

    /// <summary>The greatest x of the polygons.</summary>
    public double East => bounds.MaxX;

    /// <summary>The greatest y of the polygons.</summary>
    public double North => bounds.MaxY;

    /// <summary>The file's polygons, in the file's own coordinates.</summary>
    internal Polygons Source { get; }

    /// <summary>What a user should know of how the mask was reprojected.</summary>
    internal IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Reads the polygons of any file that <see cref="Polygons.Read"/> does, in the file's own coordinates.</summary>
    /// <exception cref="GeostatException">The file cannot be read, or holds no polygon.</exception>
    public static PolygonMask Read(string path) => Of(Polygons.Read(path));

    /// <summary>The area that some polygons cover.</summary>
    public static PolygonMask Of(Polygons polygons)
    {
        ArgumentNullException.ThrowIfNull(polygons);
        return new(polygons, polygons.Shapes);
    }

    /// <summary>Returns the mask in a survey's coordinates, reprojected if its file names another system.</summary>
    /// <exception cref="GeostatException">There is no known way from the one system to the other.</exception>
    internal PolygonMask InSystemOf(Survey survey)
    {
        var (shapes, warnings) = Source.InSystemOf(survey);
        return new(Source, shapes) { Warnings = warnings };
    }

    /// <summary>Whether the point is inside a polygon or on its edge.</summary>
    public bool Contains(double x, double y)
    {
        if (!bounds.Contains(x, y))
        {
            return false;
        }

        var point = new Coordinate(x, y);
        return index.Query(new Envelope(point)).Any(locator => locator.Locate(point) != Location.Exterior);
    }

    /// <summary>Its bounds.</summary>
    public override string ToString() =>
        $"Mask from x = {Phrases.Number(West, 9)} to {Phrases.Number(East, 9)} and y = {Phrases.Number(South, 9)} to {Phrases.Number(North, 9)}";
}
