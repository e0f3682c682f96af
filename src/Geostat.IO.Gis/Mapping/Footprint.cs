using NetTopologySuite.Algorithm;
using NetTopologySuite.Algorithm.Hull;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace Geostat.IO.Mapping;

/// <summary>The ground that some sites cover, seen from above. It is judged in a frame where they span a unit square, so that a strip is treated as a field is.</summary>
internal sealed class Footprint
{
    /// <summary>The share of the sites' extent in each direction that is added on both sides.</summary>
    public const double Margin = 0.03;

    /// <summary>Sites that are narrower than this share of their length lie on a line.</summary>
    private const double Thinnest = 1e-4;

    /// <summary>A gap in the outline that is wider than this share of the extent, and than four usual spacings, is a bay with no data.</summary>
    private const double WidestGap = 0.6, Spacings = 4;

    /// <summary>The outline is found from one site in each of so many squares along a side.</summary>
    private const int Squares = 100;

    private readonly double[][] axes;
    private readonly Geometry hull;
    private readonly AffineTransformation? toSquare;

    public Footprint(double[][] axes)
    {
        this.axes = axes;
        hull = new ConvexHull(Sites, GeometryFactory.Default).GetConvexHull();
        if (MinimumAreaRectangle.GetMinimumRectangle(hull) is Polygon { Coordinates: [var corner, var along, _, var across, _] }
            && (corner.Distance(along), corner.Distance(across)) is var (one, other) && Math.Min(one, other) > Thinnest * Math.Max(one, other))
        {
            Width = Math.Min(one, other);
            toSquare = AffineTransformation.TranslationInstance(-corner.X, -corner.Y).Rotate(-Math.Atan2(along.Y - corner.Y, along.X - corner.X)).Scale(1 / one, 1 / other);
        }
    }

    /// <summary>The shorter side of the smallest rectangle around the sites, or null if they lie on a line.</summary>
    public double? Width { get; }

    private IEnumerable<Coordinate> Sites => axes[0].Zip(axes[1], (x, y) => new Coordinate(x, y));

    /// <summary>A test of whether a place is within the margin of the outline, or within a cell of it.</summary>
    public Func<double, double, bool> Near(double cellSize)
    {
        if (toSquare is null)
        {
            return Inside(hull.Buffer(cellSize));
        }

        var (outline, back) = (Outline(toSquare), toSquare.GetInverse());
        var (inMargin, inCell) = (Inside(back.Transform(outline.Buffer(Margin))), Inside(back.Transform(outline).Buffer(cellSize)));
        return (x, y) => inMargin(x, y) || inCell(x, y);
    }

    private Func<double, double, bool> Inside(Geometry area)
    {
        // The first query builds the index, which must happen before threads share it.
        var locator = new IndexedPointInAreaLocator(area);
        locator.Locate(hull.Coordinate);
        return (x, y) => locator.Locate(new(x, y)) != Location.Exterior;
    }

    /// <summary>The convex hull less its wide bays, such as the inside of a bend in a road or a river.</summary>
    private Geometry Outline(AffineTransformation frame)
    {
        Coordinate Framed(Coordinate site) => frame.Transform(site, new Coordinate());
        Coordinate[] few = [.. Sites.Select(Framed).DistinctBy(site => (Math.Floor(site.X * Squares), Math.Floor(site.Y * Squares))).Union(hull.Coordinates.Select(Framed))];
        return ConcaveHull.ConcaveHullByLength(GeometryFactory.Default.CreateMultiPointFromCoords(few), Math.Max(WidestGap, Spacings / Math.Sqrt(few.Length)));
    }
}
