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

    public static void Write(Stream stream, Raster raster, CoordinateSystem? system)
    {
        if (raster.Bands.Length > short.MaxValue)
        {
            throw new GeostatException($"A GeoTIFF holds at most {short.MaxValue} bands. Write a .csv file instead.");
        }

        var rowBytes = (long)sizeof(double) * raster.Grid.Columns * raster.Bands.Length;
        var rowsInStrip = (int)Math.Clamp(StripBytes / rowBytes, 1, raster.Grid.Rows);
        var sink = new Sink();
        using (var tiff = Tiff.ClientOpen("map", rowBytes * raster.Grid.Rows > ClassicTiffBytes ? "w8" : "w", stream, sink))
        {
            Describe(tiff, raster, rowsInStrip);
            Locate(tiff, raster.Grid, system);
            using var strip = new MemoryStream();
            var rows = 0;
            foreach (var row in raster.Rows())
            {
                strip.Write(MemoryMarshal.AsBytes(row.AsSpan()));
                if (++rows % rowsInStrip == 0 || rows == raster.Grid.Rows)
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

    private static void Describe(Tiff tiff, Raster raster, int rowsInStrip)
    {
        TiffFieldInfo[] fields =
        [
            Field(PixelScale, TiffType.DOUBLE), Field(TiePoints, TiffType.DOUBLE), Field(KeyDirectory, TiffType.SHORT),
            Field(KeyText, TiffType.ASCII), Field(GdalMetadata, TiffType.ASCII), Field(GdalNoData, TiffType.ASCII),
        ];
        tiff.MergeFieldInfo(fields, fields.Length);
        tiff.SetField(TiffTag.IMAGEWIDTH, raster.Grid.Columns);
        tiff.SetField(TiffTag.IMAGELENGTH, raster.Grid.Rows);
        tiff.SetField(TiffTag.SAMPLESPERPIXEL, raster.Bands.Length);
        tiff.SetField(TiffTag.BITSPERSAMPLE, 8 * sizeof(double));
        tiff.SetField(TiffTag.SAMPLEFORMAT, SampleFormat.IEEEFP);
        tiff.SetField(TiffTag.PHOTOMETRIC, Photometric.MINISBLACK);
        tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
        tiff.SetField(TiffTag.COMPRESSION, Compression.ADOBE_DEFLATE);
        tiff.SetField(TiffTag.ROWSPERSTRIP, rowsInStrip);
        if (raster.Bands.Length > 1)
        {
            tiff.SetField(TiffTag.EXTRASAMPLES, raster.Bands.Length - 1, new short[raster.Bands.Length - 1]);
        }

        var items = raster.Bands.Select((name, band) => $"<Item name=\"DESCRIPTION\" sample=\"{band}\" role=\"description\">{Escape(name)}</Item>");
        tiff.SetField(GdalMetadata, $"<GDALMetadata>{string.Concat(items)}</GDALMetadata>");
        tiff.SetField(GdalNoData, "nan");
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
