using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Index.Strtree;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;

namespace Geostat.IO.Vectors;

/// <summary>Polygons from rings as files have them. As in GDAL, a ring that is left open is closed.</summary>
internal static class Rings
{
    /// <summary>An outer ring and its holes.</summary>
    public static Polygon InOrder(IEnumerable<Coordinate[]> rings) =>
        rings.Select(Closed).ToArray() is [{ } shell, .. var holes] ? new(shell, [.. holes.OfType<LinearRing>()]) : Polygon.Empty;

    /// <summary>Rings in any order and direction. One is a hole if the smallest ring around it is not.</summary>
    public static MultiPolygon Nested(IEnumerable<Coordinate[]> rings)
    {
        // Of two equal rings the anticlockwise one comes first, as it is a lake that an island fills.
        var sorted = rings.Select(Closed).OfType<LinearRing>().Select(ring => new Ring(ring)).OrderBy(ring => (-ring.Area, ring.IsClockwise)).ToList();
        var index = new STRtree<int>();
        for (var i = 0; i < sorted.Count; i++)
        {
            index.Insert(sorted[i].Line.EnvelopeInternal, i);
        }

        foreach (var (i, ring) in sorted.Index())
        {
            var around = index.Query(ring.Line.EnvelopeInternal).Where(other => other < i).OrderDescending().Select(other => sorted[other]).FirstOrDefault(other => other.Holds(ring));
            ring.Holes = around?.Holes is null ? [] : null;
            around?.Holes?.Add(ring.Line);
        }

        return new([.. sorted.Where(ring => ring.Holes is not null).Select(ring => new Polygon(ring.Line, [.. ring.Holes!]))]);
    }

    /// <summary>Null if there are too few corners to enclose anything.</summary>
    private static LinearRing? Closed(Coordinate[] corners) => !Array.TrueForAll(corners, corner => Math.Abs(corner.X) + Math.Abs(corner.Y) < 1e15)
        ? throw new FormatException("A corner is not a place.")
        : (corners is [var first, .., var last] && !first.Equals2D(last) ? [.. corners, first.Copy()] : corners) is { Length: > 3 } ring ? new(ring) : null;

    private sealed class Ring(LinearRing line)
    {
        private IPreparedGeometry? inside;

        public LinearRing Line => line;

        public bool IsClockwise { get; } = !line.IsCCW;

        public double Area { get; } = NetTopologySuite.Algorithm.Area.OfRing(line.CoordinateSequence);

        /// <summary>Null if the ring is itself a hole.</summary>
        public List<LinearRing>? Holes { get; set; }

        private IPreparedGeometry Inside => inside ??= PreparedGeometryFactory.Prepare(GeometryFixer.Fix(new Polygon(line)));

        /// <summary>A ring that runs the other way is meant as a hole even if it strays over the edge. One that only repeats this one is not.</summary>
        public bool Holds(Ring other) => IsClockwise == other.IsClockwise
            ? other.Area < Area * (1 - 1e-9) && Inside.Covers(other.Line)
            : Inside.Covers(other.Line) || (Inside.Intersects(other.Line)
                && OverlayNGRobust.Overlay(Inside.Geometry, other.Inside.Geometry, SpatialFunction.Intersection).Area > other.Area / 2);
    }
}
