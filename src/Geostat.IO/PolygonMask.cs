using System.Text.Json;
using Geostat.IO.Reading;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Index.Strtree;
using NetTopologySuite.IO.Converters;

namespace Geostat.IO;

/// <summary>The area covered by some polygons, less their holes. Immutable, and safe to share between threads.</summary>
public sealed class PolygonMask
{
    private static readonly JsonSerializerOptions Json = new()
    {
        Converters = { new GeoJsonConverterFactory() },
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
    };

    private readonly STRtree<IndexedPointInAreaLocator> index = new();
    private readonly Envelope bounds = new();

    private PolygonMask(List<Geometry> polygons)
    {
        // Each polygon has its own locator, as a shared one would take an overlap for a hole.
        foreach (var polygon in polygons)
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

    /// <summary>Reads the polygons of a GeoJSON geometry, feature or collection, in the same coordinates as the data.</summary>
    /// <exception cref="GeostatException">The file cannot be read, or holds no polygon.</exception>
    public static PolygonMask Read(string path) =>
        BadFileException.Naming(path, bytes => GeoJson.Read(TextDecoder.Decode(bytes, null, out _), root =>
    {
        var polygons = GeoJson.Features(root).Select(GeoJson.Geometry).SelectMany(Polygons).ToList();
        return polygons.Count > 0
            ? new PolygonMask(polygons)
            : throw new BadFileException("it holds no polygon. Give a Polygon or MultiPolygon as the mask.");
    }));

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

    private static IEnumerable<Geometry> Polygons(JsonElement geometry, int feature)
    {
        try
        {
            return GeoJson.IsPresent(geometry)
                ? [.. PolygonExtracter.GetPolygons(geometry.Deserialize<Geometry>(Json)).Where(polygon => !polygon.IsEmpty)]
                : [];
        }
        catch (Exception failure)
        {
            // The library reports a malformed geometry by whatever exception it runs into.
            throw new BadFileException(
                $"feature {feature + 1} is not a valid geometry. "
                + "A ring needs four or more positions of plain numbers, with the last equal to the first.", failure);
        }
    }
}
