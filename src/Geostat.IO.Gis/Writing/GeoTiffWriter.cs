using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Security;
using BitMiracle.LibTiff.Classic;
using static Geostat.IO.Rasters.GeoTiffTags;

namespace Geostat.IO.Writing;

/// <summary>GeoTIFF (OGC 19-008r4) with 64-bit bands in deflated strips. Band names and no-data use GDAL's tags.</summary>
internal static class GeoTiffWriter
{
    private const int StripBytes = 1 << 18;
    private const long ClassicTiffBytes = 3_500_000_000;

    public static void Write(Stream stream, Raster raster, CoordinateSystem? system) => Write(stream, raster, raster.Rows(), system);

    /// <summary>One band of bytes with a colour table, in which 0 is no data.</summary>
    public static void WriteClasses(Stream stream, RasterGrid grid, IEnumerable<byte[]> rows, CoordinateSystem? system) => Encode(stream, grid, grid.Columns, rows, (strip, row) => strip.Write(row), system, tiff =>
    {
        Describe(tiff, [ClassProbabilities.ClassName], (8, SampleFormat.UINT, Photometric.PALETTE), "0");
        short[] Channel(int k) => [.. Enumerable.Range(0, 256).Select(code => (short)(code == 0 ? 0 : 257 * ClassColours.Of(code - 1)[k]))];
        tiff.SetField(TiffTag.COLORMAP, Channel(0), Channel(1), Channel(2));
    });

    public static void Write(Stream stream, Raster raster, IEnumerable<double[]> rows, CoordinateSystem? system)
    {
        if (raster.Bands.Length > short.MaxValue)
        {
            throw new GeostatException($"A GeoTIFF holds at most {short.MaxValue} bands. Write a .csv file instead.");
        }

        Encode(
            stream, raster.Grid, (long)sizeof(double) * raster.Grid.Columns * raster.Bands.Length, rows, (strip, row) => strip.Write(MemoryMarshal.AsBytes(row.AsSpan())), system,
            tiff => Describe(tiff, raster.Bands, (8 * sizeof(double), SampleFormat.IEEEFP, Photometric.MINISBLACK), "nan"));
    }

    private static void Encode<T>(Stream stream, RasterGrid grid, long rowBytes, IEnumerable<T> source, Action<MemoryStream, T> append, CoordinateSystem? system, Action<Tiff> describe)
    {
        var rowsInStrip = (int)Math.Clamp(StripBytes / rowBytes, 1, grid.Rows);
        var sink = new Sink();
        using (var tiff = Tiff.ClientOpen("map", rowBytes * grid.Rows > ClassicTiffBytes ? "w8" : "w", stream, sink))
        {
            tiff.SetField(TiffTag.IMAGEWIDTH, grid.Columns);
            tiff.SetField(TiffTag.IMAGELENGTH, grid.Rows);
            describe(tiff);
            tiff.SetField(TiffTag.ROWSPERSTRIP, rowsInStrip);
            Locate(tiff, grid, system);
            using var strip = new MemoryStream();
            var rows = 0;
            foreach (var row in source)
            {
                append(strip, row);
                if (++rows % rowsInStrip == 0 || rows == grid.Rows)
                {
                    var packed = Deflate(strip);
                    sink.Check(tiff.WriteRawStrip((rows - 1) / rowsInStrip, packed, packed.Length) == packed.Length);
                    strip.SetLength(0);
                }
            }

            sink.Check(tiff.WriteDirectory());
        }

        sink.Check(true);
    }

    /// <summary>The runtime's own deflate is far quicker than the library's.</summary>
    private static byte[] Deflate(MemoryStream strip)
    {
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Fastest))
        {
            strip.WriteTo(deflater);
        }

        return packed.ToArray();
    }

    private static void Describe(Tiff tiff, string[] bands, (int Bits, SampleFormat Format, Photometric Meaning) sample, string noData)
    {
        TiffFieldInfo[] fields =
        [
            Field(PixelScale, TiffType.DOUBLE), Field(TiePoints, TiffType.DOUBLE), Field(KeyDirectory, TiffType.SHORT),
            Field(KeyText, TiffType.ASCII), Field(GdalMetadata, TiffType.ASCII), Field(GdalNoData, TiffType.ASCII),
        ];
        tiff.MergeFieldInfo(fields, fields.Length);
        tiff.SetField(TiffTag.SAMPLESPERPIXEL, bands.Length);
        tiff.SetField(TiffTag.BITSPERSAMPLE, sample.Bits);
        tiff.SetField(TiffTag.SAMPLEFORMAT, sample.Format);
        tiff.SetField(TiffTag.PHOTOMETRIC, sample.Meaning);
        tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
        tiff.SetField(TiffTag.COMPRESSION, Compression.ADOBE_DEFLATE);
        if (bands.Length > 1)
        {
            tiff.SetField(TiffTag.EXTRASAMPLES, bands.Length - 1, new short[bands.Length - 1]);
        }

        var items = bands.Select((name, band) => $"<Item name=\"DESCRIPTION\" sample=\"{band}\" role=\"description\">{Escape(name)}</Item>");
        tiff.SetField(GdalMetadata, $"<GDALMetadata>{string.Concat(items)}</GDALMetadata>");
        tiff.SetField(GdalNoData, noData);
    }

    private static void Locate(Tiff tiff, RasterGrid grid, CoordinateSystem? system)
    {
        tiff.SetField(PixelScale, 3, new[] { grid.CellSize, grid.CellHeight, 0 });
        tiff.SetField(TiePoints, 6, new[] { 0, 0, 0, grid.West, grid.North, 0 });
        if (system is null)
        {
            return;
        }

        var (keys, text) = GeoKeys.Write(system);
        tiff.SetField(KeyDirectory, keys.Length, keys);
        _ = text.Length > 0 && tiff.SetField(KeyText, text);
    }

    private static TiffFieldInfo Field(TiffTag tag, TiffType type) =>
        new(tag, TiffFieldInfo.Variable, TiffFieldInfo.Variable, type, FieldBit.Custom, okToChange: true, passCount: type != TiffType.ASCII, tag.ToString());

    /// <summary>GDAL unescapes an item twice, and the tag holds only ASCII.</summary>
    private static string Escape(string name) =>
        string.Concat(SecurityElement.Escape(SecurityElement.Escape(name)).EnumerateRunes().Select(rune => rune.Value is >= ' ' and <= '~' ? rune.ToString() : $"&#{rune.Value};"));

    /// <summary>Leaves the stream open, and keeps a failure to write, which the library would only print.</summary>
    private sealed class Sink : TiffStream
    {
        private IOException? failure;

        public override void Write(object clientData, byte[] buffer, int offset, int count) =>
            Keep(() => base.Write(clientData, buffer, offset, count));

        public override long Seek(object clientData, long offset, SeekOrigin origin)
        {
            var position = offset;
            Keep(() => position = base.Seek(clientData, offset, origin));
            return position;
        }

        public override void Close(object clientData)
        {
        }

        public void Check(bool succeeded)
        {
            if (failure is not null || !succeeded)
            {
                throw failure ?? new IOException("the GeoTIFF could not be encoded");
            }
        }

        private void Keep(Action access)
        {
            try
            {
                access();
            }
            catch (IOException caught)
            {
                failure ??= caught;
            }
        }
    }
}
