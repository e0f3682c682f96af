using BitMiracle.LibTiff.Classic;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>One band of a GeoTIFF. A block is a tile or a strip, or a single row where strips are not compressed.</summary>
internal sealed class GeoTiffBand : RasterBand
{
    private const int LargestBlock = 256 << 20;

    private readonly Stream stream;
    private readonly TiffDirectory directory;
    private readonly Compression compression;
    private readonly Predictor predictor;
    private readonly long[] offsets, sizes;

    /// <summary>The band, from 0, the values stored for each pixel of a block, and the bytes in a row of a block.</summary>
    private readonly int band, stride, rowBytes;
    private byte[]? interleaved, scratch;

    public GeoTiffBand(Stream stream, string path, int number)
    {
        (this.stream, directory, band) = (stream, new TiffDirectory(stream), number - 1);
        BandCount = directory.Bands;
        if (number < 1 || number > BandCount)
        {
            throw new BadFileException($"it has {(BandCount == 1 ? "one band" : $"{BandCount} bands")}, so there is no band {number}.");
        }

        compression = (Compression)(directory[TiffTag.COMPRESSION] ?? 1);
        predictor = compression is Compression.NONE or Compression.PACKBITS ? Predictor.NONE : (Predictor)(directory[TiffTag.PREDICTOR] ?? 1);
        if (Unsupported() is { } feature)
        {
            throw new BadFileException($"{feature} is not supported. Convert it: gdal_translate -ot Float32 -co COMPRESS=DEFLATE \"{path}\" converted.tif");
        }

        (Type, CellBytes, stride) = (TypeOfCells()!.Value, (int)directory[TiffTag.BITSPERSAMPLE]! / 8, directory.IsPlanar ? 1 : BandCount);
        (BlockWidth, BlockHeight) = (directory.BlockWidth, compression == Compression.NONE && !directory.IsTiled ? 1 : directory.BlockHeight);
        rowBytes = (double)BlockWidth * BlockHeight * stride * CellBytes <= LargestBlock
            ? BlockWidth * stride * CellBytes
            : throw new BadFileException($"its header promises blocks of {BlockHeight} rows of {BlockWidth} cells, which are too large to read. "
                + $"If the file is sound, convert it: gdal_translate -co TILED=YES \"{path}\" converted.tif");

        (offsets, sizes) = directory.Blocks();
        CheckBlocks();
        var tags = new GeoTiffTags(directory, path, number);
        (Geometry, IsSouthUp) = tags.Locate(directory.Columns, directory.Rows);
        (System, Scale, Offset) = (tags.System, tags.Scale, tags.Offset);
        if (tags.NoData is { } code)
        {
            (NoData, Absent) = (Type == CellType.Single && float.IsFinite((float)code) ? (float)code : code, double.NaN);
        }
        else if (directory.HasMask || directory.Integers(TiffTag.EXTRASAMPLES).Any(kind => kind != (long)ExtraSample.UNSPECIFIED) || File.Exists(path + ".msk"))
        {
            throw new BadFileException(
                $"it marks missing cells by a mask or alpha band, not by a value. Convert it: gdalwarp -ot Float32 -dstnodata nan \"{path}\" converted.tif");
        }
    }

    public override bool ReadBlock(int blockColumn, int blockRow, byte[] cells)
    {
        var firstRow = blockRow * BlockHeight;
        var index = ((((directory.IsPlanar ? band : 0) * directory.BlocksDown) + (firstRow / directory.BlockHeight)) * directory.BlocksAcross) + blockColumn;
        if (sizes[index] == 0)
        {
            return false;
        }

        var bytes = stride == 1 ? cells : interleaved ??= new byte[rowBytes * BlockHeight];
        var stored = bytes.AsSpan(0, rowBytes * (directory.IsTiled ? BlockHeight : Math.Min(BlockHeight, directory.Rows - firstRow)));
        stream.Position = offsets[index] + ((long)(firstRow % directory.BlockHeight) * rowBytes);
        if (!TiffCodec.TryUnpack(stream, sizes[index], compression, bytes, stored.Length))
        {
            throw TiffDirectory.Damaged($"the cells from row {firstRow + 1} on are damaged");
        }

        // The floating-point predictor has its own order of bytes.
        if (directory.IsBigEndian == BitConverter.IsLittleEndian && predictor != Predictor.FLOATINGPOINT)
        {
            TiffPredictor.SwapBytes(stored, CellBytes);
        }

        for (var start = 0; start < stored.Length && predictor != Predictor.NONE; start += rowBytes)
        {
            if (predictor == Predictor.HORIZONTAL)
            {
                TiffPredictor.UndoHorizontal(stored.Slice(start, rowBytes), CellBytes, stride);
            }
            else
            {
                TiffPredictor.UndoFloatingPoint(stored.Slice(start, rowBytes), CellBytes, stride, scratch ??= new byte[rowBytes]);
            }
        }

        for (int from = band * CellBytes, to = 0; stride > 1 && from < stored.Length; from += stride * CellBytes, to += CellBytes)
        {
            stored.Slice(from, CellBytes).CopyTo(cells.AsSpan(to));
        }

        return true;
    }

    public override void Dispose() => stream.Dispose();

    /// <summary>Finds a file that was cut short when it is opened, rather than halfway through a map.</summary>
    private void CheckBlocks()
    {
        var (length, perBand) = (stream.Length, directory.BlocksAcross * directory.BlocksDown);
        for (var index = 0; index < offsets.Length; index++)
        {
            var rows = directory.IsTiled ? directory.BlockHeight : Math.Min(directory.BlockHeight, directory.Rows - (index % perBand * directory.BlockHeight));
            if (offsets[index] < 0 || sizes[index] < 0 || sizes[index] > length - offsets[index])
            {
                throw TiffDirectory.Damaged("some of its cells lie beyond the end of the file");
            }

            // None of the compressions shrinks anything by more than this.
            if (sizes[index] > 0 && sizes[index] * (compression == Compression.NONE ? 1.0 : 4096) < (double)rows * rowBytes)
            {
                throw TiffDirectory.Damaged($"its header promises {directory.Rows} rows of {directory.Columns} cells, which is more than it holds");
            }
        }
    }

    private CellType? TypeOfCells() => ((SampleFormat)(directory[TiffTag.SAMPLEFORMAT] ?? 1), directory[TiffTag.BITSPERSAMPLE]) switch
    {
        (SampleFormat.UINT, 8) => CellType.Byte,
        (SampleFormat.UINT, 16) => CellType.UInt16,
        (SampleFormat.UINT, 32) => CellType.UInt32,
        (SampleFormat.UINT, 64) => CellType.UInt64,
        (SampleFormat.INT, 8) => CellType.SByte,
        (SampleFormat.INT, 16) => CellType.Int16,
        (SampleFormat.INT, 32) => CellType.Int32,
        (SampleFormat.INT, 64) => CellType.Int64,
        (SampleFormat.IEEEFP, 32) => CellType.Single,
        (SampleFormat.IEEEFP, 64) => CellType.Double,
        _ => null,
    };

    private string? Unsupported() => (int)compression switch
    {
        6 or 7 => "its JPEG compression",
        34887 => "its LERC compression",
        34925 => "its LZMA compression",
        50000 => "its ZSTD compression",
        50001 => "its WebP compression",
        _ when compression is not (Compression.NONE or Compression.LZW or Compression.PACKBITS or Compression.DEFLATE or Compression.ADOBE_DEFLATE) =>
            $"its compression, number {(int)compression},",
        _ when TypeOfCells() is null => $"its type of cell, with {directory[TiffTag.BITSPERSAMPLE] ?? 1} bits{(directory[TiffTag.SAMPLEFORMAT] > 4 ? " and complex" : "")},",
        _ when predictor is < Predictor.NONE or > Predictor.FLOATINGPOINT => $"its predictor, number {(int)predictor},",
        _ when directory[TiffTag.PHOTOMETRIC] == (long)Photometric.YCBCR => "its YCbCr colour",
        _ when directory[TiffTag.FILLORDER] == (long)FillOrder.LSB2MSB => "its reversed order of bits",
        _ => null,
    };
}
