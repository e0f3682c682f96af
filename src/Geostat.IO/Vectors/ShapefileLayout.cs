using System.Buffers.Binary;
using Geostat.IO.Reading;

namespace Geostat.IO.Vectors;

/// <summary>Checks the sizes that a shapefile states against the bytes that it has, since the library would believe them.</summary>
/// <remarks>The offsets are those of the ESRI Shapefile Technical Description (1998).</remarks>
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

    public static int CountShapes(byte[] shp)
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

        var count = 0;
        for (long at = HeaderBytes; at < length; count++)
        {
            var size = at + 12 <= length ? 2L * Big(shp, (int)at + 4) : -1;
            at += size >= 4 && at + 8 + size <= length && IsWhole(shp.AsSpan((int)at + 8, (int)size), Little(shp, 32))
                ? 8 + size
                : throw new BadFileException($"shape {count + 1} is damaged. {Remedy}");
        }

        return count;
    }

    /// <summary>Whether a record is of the file's type, and has room for the parts and points that it counts.</summary>
    private static bool IsWhole(ReadOnlySpan<byte> record, int type) => Little(record, 0) == NullShape || (Little(record, 0) == type && (type % 10) switch
    {
        Point => record.Length >= 20,
        MultiPoint => record.Length >= 40 && 40 + (16L * (uint)Little(record, 36)) <= record.Length,
        _ => record.Length >= 44 && 44 + (4L * (uint)Little(record, 36)) + (16L * (uint)Little(record, 40)) <= record.Length,
    });

    private static int Little(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes[at..]);

    private static int Big(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt32BigEndian(bytes[at..]);
}
