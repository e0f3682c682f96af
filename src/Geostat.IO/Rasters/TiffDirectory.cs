using System.Text;
using BitMiracle.LibTiff.Classic;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>
/// The tags of a TIFF's first image, with every size checked against the file's length. LibTiff.NET's own reader will not do:
/// it invents the blocks that a sparse file leaves out, cannot open a big-endian BigTIFF, and allocates whatever a header asks for.
/// </summary>
internal sealed class TiffDirectory
{
    private const int MostDirectories = 64, MaskBit = 4, LongestTag = 1 << 28;

    private readonly Stream stream;
    private readonly int pointerBytes;
    private readonly Dictionary<TiffTag, Entry> entries;

    public TiffDirectory(Stream stream)
    {
        this.stream = stream;
        stream.Position = 0;
        IsBigEndian = stream.ReadByte() == 'M';
        pointerBytes = NumberAt(2, 2) == 43 ? 8 : 4;
        entries = ReadDirectory(NumberAt(pointerBytes, pointerBytes), out var next);
        for (var seen = 1; next != 0 && seen < MostDirectories; seen++)
        {
            HasMask |= (ReadDirectory(next, out next).GetValueOrDefault(TiffTag.SUBFILETYPE).Value & MaskBit) != 0;
        }

        (Columns, Rows, Bands) = (Size(TiffTag.IMAGEWIDTH, 0), Size(TiffTag.IMAGELENGTH, 0), Size(TiffTag.SAMPLESPERPIXEL, 1));
        (BlockWidth, BlockHeight) = IsTiled
            ? (Size(TiffTag.TILEWIDTH, 0), Size(TiffTag.TILELENGTH, 0))
            : (Columns, (int)Math.Clamp(this[TiffTag.ROWSPERSTRIP] ?? Rows, 1, Rows));
        var promised = (double)BlocksAcross * BlocksDown * (IsPlanar ? Bands : 1);
        var (offsets, sizes) = (entries.GetValueOrDefault(OffsetsTag).Count, entries.GetValueOrDefault(SizesTag).Count);
        if (promised != offsets || promised != sizes || Bands > ushort.MaxValue)
        {
            throw Damaged($"its header promises {Rows} rows of {Columns} cells, which does not fit the {Math.Min(offsets, sizes)} blocks that it lists");
        }
    }

    public bool IsBigEndian { get; }

    /// <summary>Whether a separate image says which cells have data.</summary>
    public bool HasMask { get; }

    public int Columns { get; }

    public int Rows { get; }

    public int Bands { get; }

    public int BlockWidth { get; }

    public int BlockHeight { get; }

    public int BlocksAcross => ((Columns - 1) / BlockWidth) + 1;

    public int BlocksDown => ((Rows - 1) / BlockHeight) + 1;

    public bool IsTiled => entries.ContainsKey(TiffTag.TILEWIDTH);

    /// <summary>Whether each band has blocks of its own.</summary>
    public bool IsPlanar => this[TiffTag.PLANARCONFIG] == (long)PlanarConfig.SEPARATE;

    private TiffTag OffsetsTag => IsTiled ? TiffTag.TILEOFFSETS : TiffTag.STRIPOFFSETS;

    private TiffTag SizesTag => IsTiled ? TiffTag.TILEBYTECOUNTS : TiffTag.STRIPBYTECOUNTS;

    /// <summary>The first value of a tag of whole numbers.</summary>
    public long? this[TiffTag tag] => entries.TryGetValue(tag, out var entry) ? entry.Value : null;

    /// <summary>Whether the first bytes of a file are those of a TIFF or a BigTIFF, in either byte order.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> start) => start is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    public static BadFileException Damaged(string sign) => new($"{sign}. Check that the file is complete, or export it again.");

    /// <summary>Where each strip or tile starts, and how many bytes it has.</summary>
    public (long[] Offsets, long[] Sizes) Blocks() => (Integers(OffsetsTag), Integers(SizesTag));

    public long[] Integers(TiffTag tag)
    {
        var (bytes, size) = (Bytes(tag), entries.GetValueOrDefault(tag).Size);
        return [.. Enumerable.Range(0, entries.GetValueOrDefault(tag).Count).Select(index => (long)Number(bytes.AsSpan(index * size, size)))];
    }

    public double[] Doubles(TiffTag tag) =>
        entries.GetValueOrDefault(tag).Size is 0 or sizeof(double) ? Array.ConvertAll(Integers(tag), BitConverter.Int64BitsToDouble) : throw Damaged("its header is damaged");

    public string? Text(TiffTag tag, Encoding encoding) => Bytes(tag) is { Length: > 0 } bytes ? encoding.GetString(bytes).TrimEnd('\0') : null;

    private static BadFileException CutShort() => Damaged("its header points beyond the end of the file");

    private int Size(TiffTag tag, int usual) =>
        (this[tag] ?? usual) is > 0 and <= int.MaxValue and var size ? (int)size : throw Damaged("its header gives an impossible size");

    /// <summary>An entry is a tag, a type, a count, and the values or, if they do not fit there, their position.</summary>
    private Dictionary<TiffTag, Entry> ReadDirectory(long position, out long next)
    {
        ReadOnlySpan<byte> typeBytes = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
        var found = new Dictionary<TiffTag, Entry>();
        var countBytes = pointerBytes == 8 ? 8 : 2;
        var left = NumberAt(position, countBytes) is > 0 and < 4096 and var listed ? listed : throw Damaged("its header is damaged");
        for (position += countBytes; left > 0; left--, position += 4 + (2 * pointerBytes))
        {
            var (tag, type, count) = ((TiffTag)NumberAt(position, 2), (int)NumberAt(position + 2, 2), NumberAt(position + 4, pointerBytes));
            var size = type < typeBytes.Length && typeBytes[type] > 0 ? typeBytes[type] : throw Damaged("its header is damaged");
            var place = (double)count * size <= pointerBytes ? position + 4 + pointerBytes : NumberAt(position + 4 + pointerBytes, pointerBytes);
            var value = place + ((double)count * size) <= stream.Length ? NumberAt(place, count == 0 ? 0 : size) : throw CutShort();
            if (count * size > LongestTag || !found.TryAdd(tag, new((int)count, size, place, value)))
            {
                throw Damaged("its header is damaged");
            }
        }

        next = NumberAt(position, pointerBytes);
        return found;
    }

    private byte[] Bytes(TiffTag tag) => entries.TryGetValue(tag, out var entry) ? BytesAt(entry.Place, entry.Count * entry.Size) : [];

    private long NumberAt(long position, int length) => (long)Math.Min(Number(BytesAt(position, length)), long.MaxValue);

    private byte[] BytesAt(long position, int length)
    {
        stream.Position = position <= stream.Length - length ? position : throw CutShort();
        var bytes = new byte[length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private ulong Number(ReadOnlySpan<byte> bytes)
    {
        var number = 0UL;
        for (var i = 0; i < bytes.Length; i++)
        {
            number = (number << 8) | bytes[IsBigEndian ? i : bytes.Length - 1 - i];
        }

        return number;
    }

    /// <summary>A tag's number of values, the bytes in each, their position in the file, and the first of them.</summary>
    private readonly record struct Entry(int Count, int Size, long Place, long Value);
}
