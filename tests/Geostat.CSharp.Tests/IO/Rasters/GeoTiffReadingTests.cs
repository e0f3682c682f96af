using System.Buffers.Binary;
using Geostat.IO;
using static Geostat.Tests.IO.RasterSample;

namespace Geostat.Tests.IO;

public sealed class GeoTiffReadingTests : IDisposable
{
    private const string Tiles = "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16";

    private readonly RasterSample sample = new();

    [SkippableTheory]
    [InlineData("-ot Byte")]
    [InlineData("-ot Byte COMPRESS=PACKBITS BLOCKYSIZE=5")]
    [InlineData("-ot Byte COMPRESS=LZW PREDICTOR=2")]
    [InlineData("-ot Int16 COMPRESS=LZW PREDICTOR=2 ENDIANNESS=BIG BLOCKYSIZE=5")]
    [InlineData("-ot UInt16 COMPRESS=DEFLATE PREDICTOR=2 ENDIANNESS=BIG " + Tiles)]
    [InlineData("-ot Int32 ENDIANNESS=BIG BIGTIFF=YES BLOCKYSIZE=5")]
    [InlineData("-ot UInt32 COMPRESS=PACKBITS ENDIANNESS=BIG " + Tiles)]
    [InlineData("-ot Float32 COMPRESS=DEFLATE PREDICTOR=3 BLOCKYSIZE=5")]
    [InlineData("-ot Float32 COMPRESS=LZW PREDICTOR=3 BIGTIFF=YES " + Tiles)]
    [InlineData("-ot Float64 COMPRESS=LZW PREDICTOR=2")]
    [InlineData("-ot Float64 COMPRESS=DEFLATE PREDICTOR=3 SPARSE_OK=YES " + Tiles)]
    [InlineData("-ot Float32 COMPRESS=LZW SPARSE_OK=YES " + Tiles)]
    [InlineData("-ot Int16 COMPRESS=LZW BIGTIFF=YES ENDIANNESS=BIG")]
    [InlineData("-ot Float64 SPARSE_OK=YES " + Tiles)]
    [InlineData("-ot Int16 COMPRESS=DEFLATE PREDICTOR=2 BIGTIFF=YES ENDIANNESS=BIG " + Tiles)]
    [InlineData("-ot Int64 COMPRESS=LZW PREDICTOR=2 ENDIANNESS=BIG")]
    [InlineData("-ot Float32 -mo AREA_OR_POINT=Point -a_srs EPSG:32633")]
    [InlineData("-ot Float32 -of COG BLOCKSIZE=128 OVERVIEW_COUNT=1")]
    public void EveryLayoutGivesTheSameCells(string options)
    {
        using var raster = RasterFile.Open(sample.Translate(options));
        Assert.Equal(RasterSample.Geometry, raster.Geometry);
        Assert.Equal(Expected, Cells(raster));
    }

    [SkippableTheory]
    [InlineData("-ot Int16 INTERLEAVE=PIXEL COMPRESS=LZW PREDICTOR=2")]
    [InlineData("-ot Float32 INTERLEAVE=PIXEL COMPRESS=DEFLATE PREDICTOR=3 " + Tiles)]
    [InlineData("-ot Float64 INTERLEAVE=PIXEL")]
    [InlineData("-ot Int32 INTERLEAVE=BAND BLOCKYSIZE=5")]
    [InlineData("-ot Float32 INTERLEAVE=BAND COMPRESS=LZW " + Tiles)]
    public void EachBandHasItsOwnCells(string options)
    {
        var path = sample.Translate("-b 1 -b 1 -b 1 -scale_2 0 1 0 -3 " + options);
        Assert.Equal(Expected.Select(value => (-3 * value) + 0), Cells(path, 2));
        Assert.Equal(Expected, Cells(path, 3));
        AssertRefused(() => Cells(path, 4), "3 bands, so there is no band 4");
    }

    [SkippableFact]
    public void BandsMayStateDifferentLeastValues()
    {
        // The tag of the pixel scale, with its three doubles, becomes SMinSampleValue, and the world file places the grid.
        var path = sample.Translate("-b 1 -b 1 -b 1 TFW=YES");
        var bytes = File.ReadAllBytes(path);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(bytes.AsSpan().IndexOf((ReadOnlySpan<byte>)[0x0E, 0x83, 12, 0])), 340);
        File.WriteAllBytes(path, bytes);
        Assert.Equal(Expected, Cells(path, 2));
    }

    [SkippableFact]
    public void ScaleAndOffsetApplyAfterNoData() =>
        Assert.Equal(Expected.Select(value => (value * 0.25) - 40), Cells(sample.Translate("-ot Int16 -a_scale 0.25 -a_offset -40")));

    [SkippableFact]
    public void AScaleBesideAVerticalSystemOrAnAsciiGridApplies()
    {
        var expected = Expected.Select(value => (value * 0.25) - 40).ToArray();
        Assert.Equal(expected, Cells(sample.Translate("-ot Int16 -a_scale 0.25 -a_offset -40 -a_srs EPSG:32633+5773")));
        var grid = sample.Translate("-of AAIGrid -a_scale 0.25 -a_offset -40");
        Assert.Equal(expected, Cells(grid));
        Assert.Equal(expected.Where(double.IsFinite), TableFile.Read(grid).NumbersArray("value"));
    }

    [SkippableTheory]
    [InlineData("-b 1 -mask 2 --config GDAL_TIFF_INTERNAL_MASK YES", true)]
    [InlineData("-b 1 -mask 2 --config GDAL_TIFF_INTERNAL_MASK YES BIGTIFF=YES ENDIANNESS=BIG " + Tiles, true)]
    [InlineData("-b 1 -mask 2 -of COG BLOCKSIZE=128 OVERVIEW_COUNT=1", true)]
    [InlineData("-b 1 -mask 2 --config GDAL_TIFF_INTERNAL_MASK NO", true)]
    [InlineData("-b 1 -mask 2 -of AAIGrid", true)]
    [InlineData("-ot Byte -b 1 -b 2 ALPHA=YES", true)]
    [InlineData("-ot Byte -b 1 -b 1 -b 1 -b 2 -colorinterp red,green,blue,alpha", false)]
    [InlineData("-ot Byte -b 1 -b 1 -b 1 -b 2 -colorinterp gray,gray,gray,gray", false)]
    public void AMaskAndANoDataValueBothApply(string options, bool isMasked)
    {
        // The second band is 0 wherever the first is at most 60.
        var cells = Cells(sample.Translate(options, sample.Translate("-ot Byte -b 1 -b 1 -scale_2 60 61 0 255")));
        Assert.Equal(Expected.Select(value => isMasked && value <= 60 ? double.NaN : value), cells);
    }

    [SkippableTheory]
    [InlineData("-a_nodata none", "127")]
    [InlineData("-a_nodata none -of AAIGrid", "127")]
    [InlineData("-a_nodata none -a_offset 0.5", "127")]
    [InlineData("-a_nodata none -a_offset 0.5", "127.5")]
    public void AStatedCodeMarksMissingCells(string options, string code)
    {
        using var raster = RasterFile.Open(sample.Translate(options), noData: code);
        Assert.Equal(Expected, Cells(raster).Select(Math.Floor));
    }

    [SkippableTheory]
    [InlineData("-3.4028234663852886e+38")]
    [InlineData("-9999.9")]
    [InlineData("nan")]
    public void NoDataIsFoundInSinglePrecision(string code)
    {
        Gdal.Run("gdalwarp", "-q", "-ot", "Float32", "-dstnodata", code, sample.Ascii, sample.Scratch["warped.tif"]);
        Assert.Equal(Expected, Cells(sample.Scratch["warped.tif"]));
    }

    [SkippableFact]
    public void RowsMayRunNorthward()
    {
        using var raster = RasterFile.Open(sample.Translate("-a_ullr 1000 2000 1450 2370"));
        Assert.Equal(RasterSample.Geometry, raster.Geometry);
        Assert.Equal(Expected.Chunk(RasterSample.Columns).Reverse().SelectMany(row => row), Cells(raster));
    }

    [SkippableFact]
    public void TheFilesBesideAPlainTiffPlaceIt()
    {
        var path = sample.Translate("-a_srs EPSG:28992 -a_scale 2 PROFILE=BASELINE TFW=YES");
        using (var raster = RasterFile.Open(path))
        {
            Assert.Equal((RasterSample.Geometry, 28992), (raster.Geometry, raster.System?.Epsg));
            Assert.Equal(Expected.Select(value => 2 * value), Cells(raster));
        }

        File.Delete(path + ".aux.xml");
        File.Move(Path.ChangeExtension(path, "tfw"), path + "w");
        using (var raster = RasterFile.Open(path))
        {
            Assert.Equal((RasterSample.Geometry, null), (raster.Geometry, raster.System));
        }

        File.Delete(path + "w");
        AssertRefused(() => Cells(path), "does not say where it lies");
    }

    [SkippableTheory]
    [InlineData("EPSG:4326")]
    [InlineData("EPSG:2263")]
    [InlineData("EPSG:25832+5783")]
    [InlineData("EPSG:3857")]
    [InlineData("ESRI:102003")]
    [InlineData("+proj=utm +zone=33 +south +datum=WGS84 +units=us-ft")]
    [InlineData("+proj=utm +zone=31 +ellps=intl +towgs84=-80,-90,-110")]
    [InlineData("+proj=lcc +lat_1=44 +lat_2=49 +lat_0=46 +lon_0=4 +x_0=70000 +y_0=6000 +datum=WGS84 +units=ft")]
    [InlineData("+proj=utm +zone=33 +ellps=WGS84")]
    [InlineData("+proj=utm +zone=33 +ellps=GRS80")]
    [InlineData("+proj=lcc +lat_1=30 +lat_2=60 +lat_0=45 +lon_0=4 +R=6370000")]
    [InlineData("+proj=laea +lat_0=50 +lon_0=12 +datum=WGS84")]
    [InlineData("+proj=stere +lat_0=-90 +lat_ts=-65 +lon_0=30 +datum=WGS84")]
    [InlineData("+proj=merc +lat_ts=20 +lon_0=100 +datum=WGS84")]
    [InlineData("+proj=sterea +lat_0=52 +lon_0=5 +k=0.9999 +x_0=1000 +ellps=bessel +towgs84=565,50,465,-0.4,0.3,-1.8,4")]
    public void TheSystemIsThatOfGdal(string definition)
    {
        var path = sample.Scratch["system.tif"];
        Gdal.Run("gdal_translate", "-q", "-a_srs", definition, sample.Ascii, path);
        using var raster = RasterFile.Open(path);
        var point = sample.Scratch.Write("point.csv", "WKT,id\nPOINT (20 30),1\n");
        var expected = Gdal.Run("ogr2ogr", "-f", "CSV", "/vsistdout/", point, "-s_srs", definition, "-t_srs", "EPSG:4326", "-lco", "GEOMETRY=AS_XY")
            .Split('\n')[1].Split(',')[..2].Select(cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture)).ToArray();
        double[] x = [20], y = [30];
        raster.System!.Transform(CoordinateSystem.Wgs84, x, y);
        Assert.Equal(0, double.Hypot(x[0] - expected[0], y[0] - expected[1]), 1e-7);
    }

    [SkippableTheory]
    [InlineData("COMPRESS=ZSTD", "ZSTD compression is not supported. Convert it: gdal_translate")]
    [InlineData("-ot Byte NBITS=7", "7 bits, is not supported")]
    [InlineData("-ot CFloat32", "complex")]
    [InlineData("-gcp 0 0 0 0 -gcp 9 0 5 1 -gcp 0 9 1 5", "control points")]
    [InlineData("-of HFA", "ERDAS")]
    public void WhatIsNotSupportedIsNamed(string options, string cause)
    {
        var path = sample.Translate(options);
        AssertRefused(() => Cells(path), cause);
    }

    [SkippableFact]
    public void ARotatedGridIsRefused()
    {
        var turned = sample.Scratch.Write("turned.vrt", """
            <VRTDataset rasterXSize="4" rasterYSize="4"><GeoTransform>0, 10, 1, 0, 1, -10</GeoTransform><VRTRasterBand dataType="Byte" band="1"/></VRTDataset>
            """);
        var path = sample.Translate("", turned);
        AssertRefused(() => Cells(path), "rotated or mirrored. Resample it: gdalwarp");
    }

    [SkippableTheory]
    [InlineData("BLOCKYSIZE=5")]
    [InlineData("COMPRESS=DEFLATE BLOCKYSIZE=37")]
    [InlineData("COMPRESS=LZW " + Tiles)]
    public void ATruncatedFileOrABillionRowsAreRefusedOnOpening(string options)
    {
        var path = sample.Translate(options);
        var bytes = File.ReadAllBytes(path);
        File.WriteAllBytes(path, bytes[..^20]);
        AssertRefused(() => RasterFile.Open(path), "beyond the end of the file");

        // The number of rows is the second entry of the first directory. It becomes a 32-bit number.
        var entry = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(4)) + 2 + 12;
        bytes[entry + 2] = 4;
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(entry + 8), 1_000_000_000);
        File.WriteAllBytes(path, bytes);
        AssertRefused(() => RasterFile.Open(path), "promises 1000000000 rows");
    }

    [SkippableFact]
    public void DamagedFilesFailOnlyWithOurOwnError()
    {
        string[] layouts = ["-ot Byte -a_srs ESRI:102003 -a_scale 2", "COMPRESS=LZW PREDICTOR=2 " + Tiles, "-ot Float32 COMPRESS=DEFLATE PREDICTOR=3 BIGTIFF=YES", "-b 1 -b 1 COMPRESS=PACKBITS ENDIANNESS=BIG"];
        var samples = layouts.Select(options => sample.Translate(options)).Append(sample.Ascii).Select(File.ReadAllBytes).ToArray();
        var (random, path, accepted) = (new Random(7), sample.Scratch["damaged"], 0);
        for (var trial = 0; trial < 3000; trial++)
        {
            // Most damage shifts the whole file, so half of the trials only change bytes of the header.
            var bytes = trial % 2 == 0 ? Damage.Apply(samples[trial % samples.Length], random) : [.. samples[trial % samples.Length]];
            for (var edits = trial % 2 * random.Next(1, 4); edits > 0; edits--)
            {
                bytes[random.Next(700)] = (byte)random.Next(256);
            }

            File.Delete(path);
            File.WriteAllBytes(path, bytes);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var failure = Record.Exception(() =>
            {
                using var raster = RasterFile.Open(path);
                var grid = raster.Geometry;
                raster.Sample([grid.CentreX(0), grid.CentreX(grid.Columns - 1)], [grid.CentreY(0), grid.CentreY(grid.Rows - 1)], new double[2]);
            });
            Assert.True(failure is null or GeostatException, $"Trial {trial}: {failure}");
            Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < 600e6, $"Trial {trial} took more memory than two of the largest blocks.");
            accepted += failure is null ? 1 : 0;
        }

        Assert.InRange(accepted, 300, 2700);
    }

    public void Dispose() => sample.Dispose();

    private static void AssertRefused(Func<object> read, string cause) => Assert.Contains(cause, Assert.Throws<GeostatException>(read).Message, StringComparison.Ordinal);
}
