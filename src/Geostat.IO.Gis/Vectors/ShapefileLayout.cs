using System.Buffers.Binary;
using Geostat.IO.Reading;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Vectors;

/// <summary>The shapes of a .shp file, at the offsets of the ESRI Shapefile Technical Description (1998).</summary>
/// <remarks>NetTopologySuite's reader loses holes that do not follow their outer ring, empties a ring that is left open, and ignores the index.</remarks>
internal static class ShapefileLayout
{
    public const int HeaderBytes = 100;
    public const string Remedy = "Check that it was copied whole, or export it again.";

    private const int NullShape = 0, Point = 1, Line = 3, Polygon = 5, MultiPoint = 8, MultiPatch = 31;

    /// <summary>What the header says that the file holds, or null for lines and anything else.</summary>
    public static ShapeKind? KindOf(byte[] shp) => shp.Length < HeaderBytes || Little(shp, 32) == MultiPatch ? null : (Little(shp, 32) % 10) switch
    {
        Point or MultiPoint => ShapeKind.Points,
        Polygon => ShapeKind.Polygons,
        _ => null,
    };

    /// <summary>Every shape. An editor may put a changed one at the end and leave the old one in place, so the index decides if there is one.</summary>
    public static List<Geometry?> Shapes(byte[] shp, byte[]? shx)
    {
        var length = shp.Length < HeaderBytes ? HeaderBytes : 2L * Big(shp, 24);
        if (length > shp.Length || length < HeaderBytes)
        {
            throw new BadFileException($"its header promises {length:N0} bytes, and it has {shp.Length:N0}. {Remedy}");
        }

        if (KindOf(shp) is null)
        {
            throw new BadFileException($"it holds {(Little(shp, 32) % 10 == Line ? "lines" : "neither points nor polygons")}. Export points or polygons.");
        }

        var (shapes, isIndexed) = (new List<Geometry?>(), shx?.Length >= HeaderBytes && 2L * Big(shx, 24) == shx.Length);
        for (var at = HeaderBytes; isIndexed ? HeaderBytes + (8 * shapes.Count) < shx!.Length : at < length;)
        {
            shapes.Add(BadFileException.Guard(() => $"shape {shapes.Count + 1} is damaged. {Remedy}", () =>
            {
                var start = 8 + (isIndexed ? checked(2 * Big(shx, HeaderBytes + (8 * shapes.Count))) : at);
                at = checked(start + (2 * Big(shp, start - 4)));
                return Shape(shp.AsMemory(start..at), Little(shp, 32));
            }));
        }

        return shapes;
    }

    private static Geometry? Shape(ReadOnlyMemory<byte> record, int type)
    {
        int Whole(int at) => Little(record.Span, at);
        double Number(int at) => BinaryPrimitives.ReadDoubleLittleEndian(record.Span[at..]);
        Coordinate Corner(int at, int heightAt = 0) => type / 10 == 1 && heightAt > 0 ? new CoordinateZ(Number(at), Number(at + 8), Number(heightAt)) : new(Number(at), Number(at + 8));
        IEnumerable<int> Range(int from, int to) => from >= 0 && to < record.Length ? Enumerable.Range(from, to - from) : throw new FormatException();
        return Whole(0) == NullShape ? null : (Whole(0) == type ? type % 10 : throw new FormatException()) switch
        {
            // Some programs write an empty point as the lowest number that there is.
            Point => Number(4) > -1e38 ? new Point(Corner(4, 20)) : null,
            MultiPoint => GeometryFactory.Default.CreateMultiPointFromCoords([.. Range(0, Whole(36)).Select(i => Corner(40 + (16 * i), 56 + (16 * Whole(36)) + (8 * i)))]),
            _ => Rings.Nested(Range(0, Whole(36)).Select(part => Range(Whole(44 + (4 * part)), Whole(part + 1 < Whole(36) ? 48 + (4 * part) : 40))
                .Select(i => Corner(44 + (4 * Whole(36)) + (16 * i))).ToArray())),
        };
    }

    private static int Little(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes[at..]);

    private static int Big(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt32BigEndian(bytes[at..]);
}
