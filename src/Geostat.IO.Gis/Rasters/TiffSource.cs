using BitMiracle.LibTiff.Classic;

namespace Geostat.IO.Rasters;

/// <summary>A file as LibTiff.NET reads it. The library's complaints are kept off the console, and the stream stays open.</summary>
/// <remarks>
/// The library takes what lies beyond the end of a file for zeros, so such a read fails here. It cannot open a big-endian BigTIFF,
/// so the directories of one are shown to it in the other order. It refuses a file that states another least value for each band,
/// so it is not shown those tags.
/// </remarks>
internal sealed class TiffSource : TiffStream
{
    public const int MostDirectories = 64;

    private readonly Stream stream;
    private readonly List<(long At, byte[] Bytes)> patches = [];
    private readonly bool isBigEndian;

    static TiffSource() => Quiet.Others = Tiff.SetErrorHandler(new Quiet()) ?? new();

    public TiffSource(Stream stream)
    {
        this.stream = stream;
        var start = Bytes(0, 4);
        var (width, countWidth) = start[2] + start[3] == 43 ? (8, 8) : (4, 2);
        (isBigEndian, IsTurned) = (start[0] == 'M', start[0] == 'M' && width == 8);
        patches.Add((0, IsTurned ? [(byte)'I', (byte)'I', 43, 0, 8, 0, 0, 0] : []));

        // A directory is a count, its entries and the place of the next. An entry is a tag, a type, a count, and the values or their place.
        for (long at = Number(width, width), seen = 0; at != 0 && seen < MostDirectories; at = Number(at, width), seen++)
        {
            var left = checked((ushort)Number(at, countWidth));
            for (at += countWidth; left > 0; left--, at += 4 + (2 * width))
            {
                if ((TiffTag)Number(at, 2) is TiffTag.MINSAMPLEVALUE or TiffTag.MAXSAMPLEVALUE or TiffTag.SMINSAMPLEVALUE or TiffTag.SMAXSAMPLEVALUE)
                {
                    patches.Add((at, [0, 0]));
                }

                if (IsTurned && (Tiff.DataWidth((TiffType)Number(at + 2, 2)), Number(at + 4, 8)) is var (size, count))
                {
                    Number(size * count <= 8 ? at + 12 : Number(at + 12, 8), size, count);
                }
            }
        }
    }

    /// <summary>Whether the library is shown another byte order than the cells have.</summary>
    public bool IsTurned { get; }

    public override int Read(object clientData, byte[] buffer, int offset, int count)
    {
        var start = stream.Position;
        stream.ReadExactly(buffer, offset, start + count <= stream.Length ? count : throw TiffImage.CutShort());
        foreach (var (at, bytes) in patches)
        {
            for (var i = Math.Max(at, start); i < Math.Min(at + bytes.Length, start + count); i++)
            {
                buffer[offset + i - start] = bytes[i - at];
            }
        }

        return count;
    }

    public override void Close(object clientData)
    {
    }

    private byte[] Bytes(long at, long count)
    {
        stream.Position = at + count <= stream.Length ? at : throw TiffImage.CutShort();
        return new BinaryReader(stream).ReadBytes(checked((int)count));
    }

    /// <summary>The first of some numbers. If the file is turned, the library will see each of them reversed.</summary>
    private long Number(long at, int size, long count = 1)
    {
        var bytes = Bytes(at, size * count);
        patches.AddRange(IsTurned ? [(at, [.. bytes.Chunk(size).SelectMany(Enumerable.Reverse)])] : []);
        return (isBigEndian ? bytes.Take(size) : bytes.Take(size).Reverse()).Aggregate(0L, (number, next) => (number << 8) | next);
    }

    /// <summary>The library has one handler for the whole process. This one passes on what concerns other code's files.</summary>
    private sealed class Quiet : TiffErrorHandler
    {
        public static TiffErrorHandler? Others { get; set; }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) => For(tif)?.ErrorHandler(tif, method, format, args);

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) => For(tif)?.WarningHandler(tif, method, format, args);

        private static TiffErrorHandler? For(Tiff? tif) => tif?.GetStream() is TiffSource ? null : Others;
    }
}
