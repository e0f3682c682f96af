using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using Corner = (double X, double Y);

namespace Geostat.IO.Mapping;

/// <summary>The part of a polygon that lies in one cell of a mesh: its centroid and its area.</summary>
internal readonly record struct Piece(double X, double Y, double Area);

/// <summary>Cuts polygons along a mesh, exactly, by halving them again and again (Sutherland and Hodgman, 1974).</summary>
/// <remarks>Outer rings run anticlockwise and holes clockwise, so their signed areas add up to the right one in every cell.</remarks>
internal static class PolygonPieces
{
    /// <summary>Less than this share of a cell is rounding error.</summary>
    private const double Nothing = 1e-9;

    /// <summary>The pieces of a valid shape, for a mesh with cells of these sides and a corner at the origin.</summary>
    public static List<Piece> Of(MultiPolygon shape, Corner origin, Corner side)
    {
        // The work is done in cells, counted from the south-west corner of the first one that the shape can touch.
        var box = shape.EnvelopeInternal;
        Corner first = (origin.X + (Math.Floor((box.MinX - origin.X) / side.X) * side.X), origin.Y + (Math.Floor((box.MinY - origin.Y) / side.Y) * side.Y));
        List<Corner> Ring(LineString ring, bool isOuter) =>
            [.. (Orientation.IsCCW(ring.CoordinateSequence) == isOuter ? ring.Coordinates : ring.Coordinates.Reverse()).SkipLast(1)
                .Select(corner => ((corner.X - first.X) / side.X, (corner.Y - first.Y) / side.Y))];
        var rings = shape.Geometries.Cast<Polygon>().SelectMany(polygon => polygon.Holes.Select(hole => Ring(hole, false)).Prepend(Ring(polygon.Shell, true)));
        var pieces = new List<Piece>();
        Halve([.. rings], (0, 0), (Math.Ceiling((box.MaxX - first.X) / side.X), Math.Ceiling((box.MaxY - first.Y) / side.Y)), pieces);
        return pieces.ConvertAll(piece => new Piece(first.X + (piece.X * side.X), first.Y + (piece.Y * side.Y), piece.Area * side.X * side.Y));
    }

    private static void Halve(List<List<Corner>> rings, Corner from, Corner to, List<Piece> pieces)
    {
        var (whole, isWide) = (Measure(rings, from), to.X - from.X >= to.Y - from.Y);
        if (whole.Area <= Nothing)
        {
            return;
        }

        if (to.X - from.X <= 1 && to.Y - from.Y <= 1)
        {
            pieces.Add(whole);
            return;
        }

        var line = Math.Floor(isWide ? (from.X + to.X) / 2 : (from.Y + to.Y) / 2);
        List<List<Corner>> Side(int sign) => [.. rings.Select(ring => Clip(ring, isWide, line, sign)).Where(ring => ring.Count > 2)];
        Halve(Side(-1), from, isWide ? (line, to.Y) : (to.X, line), pieces);
        Halve(Side(1), isWide ? (line, from.Y) : (from.X, line), to, pieces);
    }

    /// <summary>The part of a ring on one side of the line x = at, or of y = at.</summary>
    private static List<Corner> Clip(List<Corner> ring, bool isUpright, double at, int sign)
    {
        var (kept, previous) = (new List<Corner>(), ring[^1]);
        foreach (var corner in ring)
        {
            var (before, now) = (sign * ((isUpright ? previous.X : previous.Y) - at), sign * ((isUpright ? corner.X : corner.Y) - at));
            if (before * now < 0)
            {
                var share = before / (before - now);
                kept.Add(isUpright ? (at, double.Lerp(previous.Y, corner.Y, share)) : (double.Lerp(previous.X, corner.X, share), at));
            }

            if (now >= 0)
            {
                kept.Add(corner);
            }

            previous = corner;
        }

        return kept;
    }

    /// <summary>The shoelace formulae, about a nearby point so that little cancels.</summary>
    private static Piece Measure(List<List<Corner>> rings, Corner near)
    {
        double twiceArea = 0, x = 0, y = 0;
        foreach (var ring in rings)
        {
            Corner a = (ring[^1].X - near.X, ring[^1].Y - near.Y);
            foreach (var corner in ring)
            {
                Corner b = (corner.X - near.X, corner.Y - near.Y);
                var cross = (a.X * b.Y) - (b.X * a.Y);
                (twiceArea, x, y, a) = (twiceArea + cross, x + ((a.X + b.X) * cross), y + ((a.Y + b.Y) * cross), b);
            }
        }

        return new(near.X + (x / (3 * twiceArea)), near.Y + (y / (3 * twiceArea)), twiceArea / 2);
    }
}
