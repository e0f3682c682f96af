using BitMiracle.LibTiff.Classic;

namespace Geostat.IO.Rasters;

/// <summary>A file as LibTiff.NET reads it. The library's complaints are kept off the console, and the stream stays open.</summary>
/// <remarks>
/// The library takes what lies beyond the end of a file for zeros, so such a read fails here. It cannot open a big-endian BigTIFF,
/// so the directories of one are shown to it in the other order. It refuses a file that states another least value for each band,
/// so it is not shown those tags. It allocates whatever a directory claims, which can be gigabytes for a small file, so the claims are checked first.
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
            var (left, numbers) = (checked((ushort)Number(at, countWidth)), new Dictionary<TiffTag, long>());
            for (at += countWidth; left > 0; left--, at += 4 + (2 * width))
            {
                var (tag, size, count) = ((TiffTag)Number(at, 2), Tiff.DataWidth((TiffType)Number(at + 2, 2)), Number(at + 4, width));
                var values = at + 4 + width;
                if (count < 0 || (double)size * count > stream.Length)
                {
                    throw TiffImage.CutShort();
                }

                if (tag is TiffTag.MINSAMPLEVALUE or TiffTag.MAXSAMPLEVALUE or TiffTag.SMINSAMPLEVALUE or TiffTag.SMAXSAMPLEVALUE)
                {
                    patches.Add((at, [0, 0]));
                }

                if (size > 0 && (IsTurned || count == 1))
                {
                    numbers.TryAdd(tag, Number(size * count <= width ? values : Number(values, width), size, count));
                }
            }

            CheckBlocks(numbers);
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

    /// <summary>Each strip or tile takes some bytes of the directory, so there cannot be more of them than the file has bytes.</summary>
    private void CheckBlocks(Dictionary<TiffTag, long> numbers)
    {
        var (rows, columns) = (numbers.GetValueOrDefault(TiffTag.IMAGELENGTH), numbers.GetValueOrDefault(TiffTag.IMAGEWIDTH));
        double Along(long cells, TiffTag side) => numbers.GetValueOrDefault(side) is > 0 and var length ? Math.Ceiling((double)cells / length) : 1;
        var planes = numbers.GetValueOrDefault(TiffTag.PLANARCONFIG) == (int)PlanarConfig.SEPARATE ? numbers.GetValueOrDefault(TiffTag.SAMPLESPERPIXEL, 1) : 1;
        if (Along(columns, TiffTag.TILEWIDTH) * Along(rows, numbers.ContainsKey(TiffTag.TILELENGTH) ? TiffTag.TILELENGTH : TiffTag.ROWSPERSTRIP) * planes > stream.Length)
        {
            throw TiffImage.Overstated(rows, columns);
        }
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
