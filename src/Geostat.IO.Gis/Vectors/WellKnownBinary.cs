using System.Buffers.Binary;
using System.Numerics;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Vectors;

/// <summary>A geometry in well-known binary (OGC 06-103r4 and SQL/MM), with its arcs made into short lines.</summary>
/// <remarks>NetTopologySuite reads no MultiSurface, CurvePolygon or CompoundCurve, which is what an export from ArcGIS holds even without arcs.</remarks>
internal sealed class WellKnownBinary(ReadOnlyMemory<byte> bytes)
{
    private const int DeepestNesting = 16;

    private int at;
    private bool isBigEndian;

    public static Geometry Read(ReadOnlyMemory<byte> bytes) => new WellKnownBinary(bytes).Shape(0);

    /// <summary>The corners along circular arcs, each of which is given by its start, a point on it and its end. A step is at most half a degree.</summary>
    public static Coordinate[] Arcs(Coordinate[] points) => [.. points.Take(1), .. Enumerable.Range(0, (points.Length - 1) / 2).SelectMany(arc =>
    {
        var (start, end) = (points[2 * arc], points[(2 * arc) + 2]);
        var (b, c) = (new Complex(points[(2 * arc) + 1].X - start.X, points[(2 * arc) + 1].Y - start.Y), new Complex(end.X - start.X, end.Y - start.Y));
        var turn = (Complex.Conjugate(b) * c).Imaginary;
        if (c != 0 && Math.Abs(turn) <= 1e-9 * c.Magnitude * c.Magnitude)
        {
            return [end];
        }

        // With the start at 0, the centre z has |z| = |z - b| = |z - c|. An arc that ends at its start is a whole circle.
        var centre = c == 0 ? b / 2 : b * c * Complex.Conjugate(b - c) / new Complex(0, 2 * turn);
        var angle = ((centre - c) / centre).Phase;
        angle = c == 0 ? Math.Tau : angle * turn > 0 ? angle : angle + Math.CopySign(Math.Tau, turn);
        var steps = Math.Max((int)Math.Ceiling(Math.Abs(angle) / Math.Tau * 720), 1);
        return Enumerable.Range(1, steps - 1).Select(step => centre * (1 - Complex.FromPolarCoordinates(1, angle * step / steps)))
            .Select(point => new Coordinate(start.X + point.Real, start.Y + point.Imaginary)).Append(end);
    })];

    private Geometry Shape(int depth)
    {
        isBigEndian = depth < DeepestNesting ? bytes.Span[at++] == 0 : throw new FormatException();

        // ISO adds 1000 to the type for heights and 2000 for measures. PostGIS sets its highest bits for those, and for a system's number.
        var type = Whole();
        var (kind, extras) = ((type & 0xFFFF) % 1000, (type & 0xFFFF) / 1000);
        var (hasHeight, hasMeasure) = (extras is 1 or 3 || (type & 0x80000000) != 0, extras is 2 or 3 || (type & 0x40000000) != 0);
        at += (type & 0x20000000) != 0 ? sizeof(int) : 0;
        Coordinate Corner()
        {
            var corner = hasHeight ? new CoordinateZ(Number(), Number(), Number()) : new Coordinate(Number(), Number());
            at += hasMeasure ? sizeof(double) : 0;
            return corner;
        }

        return kind switch
        {
            1 => Corner() is var point && double.IsNaN(point.X) ? Point.Empty : new Point(point),
            2 => new LineString(Several(Corner)),
            8 => new LineString(Arcs(Several(Corner))),
            9 => new LineString([.. Several(() => Shape(depth + 1)).SelectMany(part => part.Coordinates)]),
            3 or 17 => Rings.InOrder(Several(() => Several(Corner))),
            10 => Rings.InOrder(Several(() => Shape(depth + 1).Coordinates)),
            4 or 5 or 6 or 7 or 11 or 12 or 15 or 16 => GeometryFactory.Default.BuildGeometry(Several(() => Shape(depth + 1))),
            _ => throw new FormatException(),
        };
    }

    private T[] Several<T>(Func<T> read) => Whole() is var count && count <= bytes.Length - at ? [.. Enumerable.Range(0, (int)count).Select(_ => read())] : throw new FormatException();

    private uint Whole() => isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(Next(4)) : BinaryPrimitives.ReadUInt32LittleEndian(Next(4));

    private double Number() => isBigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Next(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Next(8));

    private ReadOnlySpan<byte> Next(int count) => bytes.Span.Slice((at += count) - count, count);
}
