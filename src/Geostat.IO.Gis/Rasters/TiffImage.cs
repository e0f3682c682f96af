using System.IO.Compression;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using BitMiracle.LibTiff.Classic;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>One image of a TIFF, by way of LibTiff.NET. A block is a tile or a strip, or a single row where strips are not compressed.</summary>
/// <remarks>
/// The library gives wrong sizes to the uncompressed blocks of a sparse file, and reads a strip only whole, so those are read from the
/// stream. It also refuses predictor 2 for 64-bit cells, which GDAL writes, and it inflates at under half the speed of the runtime.
/// </remarks>
internal sealed class TiffImage
{
    private const string Remedy = "Check that the file is complete, or export it again.";

    private readonly Stream stream;
    private readonly Tiff tiff;
    private readonly long[] offsets, sizes;
    private readonly int storedHeight;
    private readonly bool inflates, swaps, sums;

    private TiffImage(Stream stream, Tiff tiff)
    {
        (this.stream, this.tiff) = (stream, tiff);
        (Columns, Rows, Bands, Bits) = (Size(TiffTag.IMAGEWIDTH), Size(TiffTag.IMAGELENGTH), Size(TiffTag.SAMPLESPERPIXEL), Size(TiffTag.BITSPERSAMPLE));
        (BlockWidth, storedHeight) = tiff.IsTiled()
            ? (Size(TiffTag.TILEWIDTH), Size(TiffTag.TILELENGTH))
            : (Columns, (int)Math.Clamp((uint)this[TiffTag.ROWSPERSTRIP], 1, Rows));
        (Compression, Stride) = ((Compression)this[TiffTag.COMPRESSION], this[TiffTag.PLANARCONFIG] == (int)PlanarConfig.SEPARATE ? 1 : Bands);
        BlockHeight = Compression == Compression.NONE && !tiff.IsTiled() ? 1 : storedHeight;
        (offsets, sizes) = (double)Across * Down * (Bands / Stride) <= stream.Length
            ? (tiff.GetField(TiffTag.STRIPOFFSETS)[0].TolongArray(), tiff.GetField(TiffTag.STRIPBYTECOUNTS)[0].TolongArray())
            : throw Overstated(Rows, Columns);
        CheckBlocks();

        // The floating-point predictor has its own order of bytes.
        var (isTurned, predictor) = (((TiffSource)tiff.GetStream()).IsTurned, (Predictor?)tiff.GetField(TiffTag.PREDICTOR)?[0].ToInt());
        inflates = Compression is (Compression.DEFLATE or Compression.ADOBE_DEFLATE) && predictor is (null or Predictor.NONE or Predictor.HORIZONTAL);
        swaps = Compression == Compression.NONE || inflates ? isTurned || tiff.IsByteSwapped() : isTurned && predictor != Predictor.FLOATINGPOINT;
        sums = predictor == Predictor.HORIZONTAL && (inflates || (Compression == Compression.LZW && (Bits == 64 || isTurned) && tiff.SetField(TiffTag.PREDICTOR, Predictor.NONE)));
    }

    public int Columns { get; }

    public int Rows { get; }

    public int Bands { get; }

    public int Bits { get; }

    public Compression Compression { get; }

    public int BlockWidth { get; }

    public int BlockHeight { get; }

    /// <summary>The number of values that a block stores for each pixel.</summary>
    public int Stride { get; }

    public double RowBytes => Math.Ceiling((double)BlockWidth * Stride * Bits / 8);

    /// <summary>Whether the file says that the last band is the others' opacity.</summary>
    public bool HasAlpha => tiff.GetField(TiffTag.EXTRASAMPLES) is [_, var kinds] && kinds.ToShortArray() is [.., not (short)ExtraSample.UNSPECIFIED];

    private int Across => ((Columns - 1) / BlockWidth) + 1;

    private int Down => ((Rows - 1) / storedHeight) + 1;

    /// <summary>The value of a tag that holds one whole number, or its default.</summary>
    public int this[TiffTag tag] => tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;

    /// <summary>Whether the first bytes of a file are those of a TIFF or a BigTIFF, in either byte order.</summary>
    /// <summary>The file's first image, or else the one that is marked as its mask, if it has one.</summary>
    public static TiffImage? Open(Stream stream, bool mask = false) => BadFileException.Guard($"its header is damaged. {Remedy}", () =>
    {
        var source = new TiffSource(stream);
        stream.Position = 0;
        var tiff = Tiff.ClientOpen("raster", "rc", stream, source) ?? throw new InvalidDataException();
        for (var seen = 1; mask && tiff.GetField(TiffTag.SUBFILETYPE)?[0].ToInt() != (int)FileType.MASK; seen++)
        {
            if (tiff.LastDirectory() || seen == TiffSource.MostDirectories)
            {
                return null;
            }

            _ = tiff.ReadDirectory() ? true : throw new InvalidDataException();
        }

        return new TiffImage(stream, tiff);
    });

    public static BadFileException Damaged(string sign) => new($"{sign}. {Remedy}");

    public static BadFileException CutShort() => Damaged("its header points beyond the end of the file");

    public static BadFileException Overstated(long rows, long columns) => Damaged($"its header promises {rows} rows of {columns} cells, which is more than it holds");

    public T[] Values<T>(TiffTag tag)
        where T : struct => tiff.GetField(tag) is [.., var values] ? MemoryMarshal.Cast<byte, T>(values.GetBytes().AsSpan()).ToArray() : [];

    public string? Text(TiffTag tag, Encoding encoding) => Values<byte>(tag) is { Length: > 0 } bytes ? encoding.GetString(bytes).TrimEnd('\0') : null;

    /// <summary>Fills the array with the block that holds a band, counted from 0. False if the file leaves the block out.</summary>
    public bool ReadBlock(int band, int blockColumn, int blockRow, byte[] bytes)
    {
        var (firstRow, rowBytes) = (blockRow * BlockHeight, (int)RowBytes);
        var index = (((band / Stride * Down) + (firstRow / storedHeight)) * Across) + blockColumn;
        var count = rowBytes * (tiff.IsTiled() ? BlockHeight : Math.Min(BlockHeight, Rows - firstRow));
        if (offsets[index] == 0 || sizes[index] == 0)
        {
            return false;
        }

        stream.Position = offsets[index] + ((long)(firstRow % storedHeight) * rowBytes);
        BadFileException.Guard(() => $"the cells from row {firstRow + 1} on are damaged. {Remedy}", () =>
            (Compression == Compression.NONE ? stream.ReadAtLeast(bytes.AsSpan(0, count), count)
                : inflates ? Inflate(bytes, count)
                : tiff.IsTiled() ? tiff.ReadEncodedTile(index, bytes, 0, count)
                : tiff.ReadEncodedStrip(index, bytes, 0, count)) == count ? count : throw new InvalidDataException());
        for (var at = 0; swaps && Bits > 8 && at < count; at += Bits / 8)
        {
            bytes.AsSpan(at, Bits / 8).Reverse();
        }

        Action<Span<byte>> sum = Bits switch { 16 => Sum<ushort>, 32 => Sum<uint>, 64 => Sum<ulong>, _ => Sum<byte> };
        for (var at = 0; sums && at < count; at += rowBytes)
        {
            sum(bytes.AsSpan(at, rowBytes));
        }

        return true;
    }

    /// <summary>Reading on to the end makes the runtime verify the checksum.</summary>
    private int Inflate(byte[] bytes, int count)
    {
        using var inflater = new ZLibStream(stream, CompressionMode.Decompress, leaveOpen: true);
        inflater.ReadExactly(bytes, 0, count);
        return inflater.ReadByte() < 0 || count < bytes.Length ? count : -1;
    }

    /// <summary>Under predictor 2 each value, taken as an integer, is the difference from the pixel before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum<T>(Span<byte> row)
        where T : struct, IBinaryInteger<T>
    {
        var values = MemoryMarshal.Cast<byte, T>(row);
        for (var i = Stride; i < values.Length; i++)
        {
            values[i] += values[i - Stride];
        }
    }

    private int Size(TiffTag tag) => this[tag] is > 0 and var size ? size : throw Damaged("its header gives an impossible size");

    /// <summary>Finds a file that was cut short when it is opened, rather than halfway through a map.</summary>
    private void CheckBlocks()
    {
        var length = stream.Length;
        for (var index = 0; index < Across * Down * (Bands / Stride); index++)
        {
            var needed = RowBytes * (tiff.IsTiled() ? storedHeight : Math.Min(storedHeight, Rows - (index % Down * storedHeight)));
            var size = Compression == Compression.NONE ? needed : sizes[index];
            if (offsets[index] != 0 && sizes[index] != 0 && (offsets[index] < 0 || size < 0 || size > length - offsets[index]))
            {
                throw Damaged("some of its cells lie beyond the end of the file");
            }
        }
    }
}
