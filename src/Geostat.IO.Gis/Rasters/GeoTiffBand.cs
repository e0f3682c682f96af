using BitMiracle.LibTiff.Classic;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>One band of a GeoTIFF, or of the mask of a raster.</summary>
internal sealed class GeoTiffBand : RasterBand
{
    private const int LargestBlock = 256 << 20;

    private readonly Stream stream;
    private readonly TiffImage image;

    /// <summary>The band, from 0.</summary>
    private readonly int band;
    private byte[]? stored;

    public GeoTiffBand(Stream stream, string path, int number)
        : this(stream, TiffImage.Open(stream)!, path, number)
    {
        var tags = new GeoTiffTags(image, path, number);
        (Geometry, IsSouthUp) = tags.Locate(image.Columns, image.Rows);
        (System, Scale, Offset) = (tags.System, tags.Scale, tags.Offset);
        if (tags.NoData is { } code)
        {
            (NoData, Absent) = (Type == CellType.Single && float.IsFinite((float)code) ? (float)code : code, double.NaN);
        }

        // GDAL marks the last of any four bands of bytes as alpha, and heeds that only where there is no no-data value.
        var mayBeData = BandCount == 4 && Type == CellType.Byte;
        if (TiffImage.Open(stream, mask: true) is { } inner)
        {
            Mask = new GeoTiffBand(stream, inner, path, Math.Min(number, inner.Bands)).Over(this);
        }
        else if ((Mask = MaskBeside(path, number, this)) is null && tags.HasAlpha && number < BandCount && !(mayBeData && tags.NoData is not null))
        {
            Mask = new GeoTiffBand(stream, image, path, BandCount).Over(this);
            BandCount -= mayBeData ? 0 : 1;
            Warnings = !mayBeData ? [] :
                [$"Band 4 of {path} is marked as alpha, so cells where it is 0 are missing. If it holds data, convert it: gdal_translate -colorinterp_4 undefined \"{path}\" converted.tif"];
        }
    }

    private GeoTiffBand(Stream stream, TiffImage image, string path, int number)
    {
        (this.stream, this.image, band, BandCount) = (stream, image, number - 1, image.Bands);
        if (number < 1 || number > BandCount)
        {
            throw new BadFileException($"it has {(BandCount == 1 ? "one band" : $"{BandCount} bands")}, so there is no band {number}.");
        }

        if (Unsupported() is { } feature)
        {
            var type = TypeOfCells() is null ? "-ot Float64 -co NBITS=64 " : "";
            throw new BadFileException($"{feature} is not supported. Convert it: gdal_translate {type}-co COMPRESS=DEFLATE \"{path}\" converted.tif");
        }

        (Type, CellBytes, BlockWidth, BlockHeight) = (TypeOfCells()!.Value, (image.Bits + 7) / 8, image.BlockWidth, image.BlockHeight);
        if ((double)BlockWidth * BlockHeight * image.Stride * CellBytes > LargestBlock)
        {
            throw new BadFileException($"its header promises {image.Rows} rows in blocks of {BlockHeight} by {BlockWidth} cells, which are too large to read. "
                + $"If the file is sound, convert it: gdal_translate -co TILED=YES \"{path}\" converted.tif");
        }
    }

    /// <summary>The mask that GDAL keeps in FILE.msk, if there is one.</summary>
    public static GeoTiffBand? MaskBeside(string path, int number, RasterBand masked) => Companions.Find(path + ".", "msk") is not { } found ? null
        : BadFileException.Naming(found, () =>
        {
            var file = FileErrors.OpenRead(found);
            try
            {
                var image = TiffImage.Open(file)!;
                return new GeoTiffBand(file, image, found, Math.Min(number, image.Bands)).Over(masked);
            }
            catch (BadFileException)
            {
                file.Dispose();
                throw;
            }
        });

    public override bool ReadBlock(int blockColumn, int blockRow, byte[] cells)
    {
        var (stride, rowBytes) = (image.Stride, (int)image.RowBytes);
        if (stride == 1 && image.Bits > 1)
        {
            return image.ReadBlock(band, blockColumn, blockRow, cells);
        }

        var isStored = image.ReadBlock(band, blockColumn, blockRow, stored ??= new byte[rowBytes * BlockHeight]);
        for (int row = 0, to = 0; isStored && row < BlockHeight; row++)
        {
            for (int column = 0, from = band % stride; column < BlockWidth; column++, from += stride, to += CellBytes)
            {
                if (image.Bits == 1)
                {
                    cells[to] = (byte)((stored[(row * rowBytes) + (from / 8)] >> (7 - (from % 8))) & 1);
                }
                else
                {
                    stored.AsSpan((row * rowBytes) + (from * CellBytes), CellBytes).CopyTo(cells.AsSpan(to));
                }
            }
        }

        return isStored;
    }

    public override void Dispose() => stream.Dispose();

    private GeoTiffBand Over(RasterBand masked)
    {
        (Geometry, System, IsSouthUp) = (masked.Geometry, masked.System, masked.IsSouthUp);
        return (image.Columns, image.Rows) == (Geometry.Columns, Geometry.Rows) ? this : throw TiffImage.Damaged("the mask has another size than the raster");
    }

    private CellType? TypeOfCells() => ((SampleFormat)image[TiffTag.SAMPLEFORMAT], image.Bits) switch
    {
        (SampleFormat.UINT, 1 or 8) => CellType.Byte,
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

    private string? Unsupported() => (int)image.Compression switch
    {
        6 or 7 => "its JPEG compression",
        34887 => "its LERC compression",
        34925 => "its LZMA compression",
        50000 => "its ZSTD compression",
        50001 => "its WebP compression",
        _ when image.Compression is not (Compression.NONE or Compression.LZW or Compression.PACKBITS or Compression.DEFLATE or Compression.ADOBE_DEFLATE) =>
            $"its compression, number {(int)image.Compression},",
        _ when TypeOfCells() is null => $"its type of cell, with {image.Bits} bits{(image[TiffTag.SAMPLEFORMAT] > 4 ? " and complex" : "")},",
        _ when image[TiffTag.PHOTOMETRIC] == (int)Photometric.YCBCR => "its YCbCr colour",
        _ when image[TiffTag.FILLORDER] == (int)FillOrder.LSB2MSB => "its reversed order of bits",
        _ => null,
    };
}
