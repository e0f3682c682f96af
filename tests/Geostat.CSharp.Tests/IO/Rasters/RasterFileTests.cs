using System.Text;
using Geostat.IO;
using static Geostat.Tests.IO.RasterSample;

namespace Geostat.Tests.IO;

public sealed class RasterFileTests : IDisposable
{
    private const string Header = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.1\n";

    private readonly RasterSample sample = new();

    [Fact]
    public void AnAsciiGridTakesItsSystemFromThePrjFile()
    {
        sample.Scratch.Write("grid.prj", CoordinateSystem.FromEpsg(27700).ToEsriWkt());
        using var raster = RasterFile.Open(sample.Ascii);
        Assert.Equal((RasterSample.Geometry, 27700), (raster.Geometry, raster.System?.Epsg));
        Assert.Equal(Expected, Cells(raster));
    }

    [Theory]
    [InlineData("utf-8", Header + "1.5 2 -9999\n4 5 6")]
    [InlineData("utf-8", "NCOLS\t3\r\nNROWS\t2\r\nXLLCENTER 0,05\r\nYLLCENTER 0,05\r\nCELLSIZE 0,1\r\n\r\n 1,5 2\r\n-9999 4\r\n5 6\r\n")]
    [InlineData("utf-16", Header + "NODATA_value nan\n1.5 2 nan\n4 5 6\n")]
    [InlineData("utf-8", Header + "NODATA_value -3.4028234663852886e+38\n15e-1 2 -3.402823e+38\n4 5 6\n")]
    public void AnAsciiGridMayBeSpeltInManyWays(string encoding, string text)
    {
        File.WriteAllText(sample.Ascii, text, Encoding.GetEncoding(encoding));
        using var raster = RasterFile.Open(sample.Ascii);
        Assert.Equal(new(3, 2, 0, 0.2, 0.1, 0.1), raster.Geometry);
        Assert.Equal([1.5, 2, double.NaN, 4, 5, 6], Cells(raster));
    }

    [Theory]
    [InlineData(Header + "1 2 3\n4 5", "has 5 values, but its header promises 2 rows of 3")]
    [InlineData(Header + "1 2 3\n4 5 6 7", "has 7 values")]
    [InlineData(Header + "1 2 3\n4 5x 6", "row 2 of the grid has")]
    [InlineData("ncols 1000000000\nnrows 1000000000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3", "has 3 values")]
    [InlineData("x,y,z\n1,2,3", "not a GeoTIFF or an ESRI ASCII grid")]
    [InlineData("", "it is empty")]
    public void ABadGridIsNamedWithItsFault(string text, string cause)
    {
        var path = sample.Scratch.Write("bad.asc", text);
        Assert.Matches($"^Cannot read .*bad.asc: .*{cause}", Assert.Throws<GeostatException>(() => Cells(path)).Message);
    }

    [Fact]
    public void APointOnAnEdgeBelongsToTheCellToTheEastOrSouth()
    {
        using var raster = RasterFile.Open(sample.Scratch.Write("edges.asc", Header + "1 2 3\n4 5 6"));
        var values = new double[8];
        raster.Sample([0, 0.1, 0.2, 0.3, 0.15, -0.01, 0.05, double.NaN], [0.2, 0.15, 0.1, 0.1, 0, 0.1, 0.21, 0.1], values);
        Assert.Equal([1, 2, 6, .. Enumerable.Repeat(double.NaN, 5)], values);
    }

    [Fact]
    public void LongitudesAreTakenRoundTheGlobe()
    {
        sample.Scratch.Write("globe.prj", CoordinateSystem.Wgs84.ToEsriWkt());
        using var raster = RasterFile.Open(sample.Scratch.Write("globe.asc", "ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 90\n1 2 3 4"));
        var values = new double[3];
        raster.Sample([-10, -170, 360], [45, 45, 45], values);
        Assert.Equal([4, 3, 1], values);
    }

    [Fact]
    public void ScatteredPointsReadNoBlockMoreThanTwiceThroughASmallCache()
    {
        using var raster = RasterFile.Open(sample.Ascii, cacheBytes: 2000);
        var cells = Enumerable.Range(0, Expected.Length).ToArray();
        new Random(1).Shuffle(cells);
        var values = new double[cells.Length];
        raster.Sample([.. cells.Select(cell => 1003.0 + (cell % RasterSample.Columns * 10))], [.. cells.Select(cell => 2367.0 - (cell / RasterSample.Columns * 10))], values);
        Assert.Equal(cells.Select(cell => Expected[cell]), values);
        Assert.InRange(raster.BlocksRead, Rows, 2 * Rows);
    }

    [SkippableFact]
    public void ARasterOfFortyGigabytesIsReadByWindow()
    {
        var path = sample.Scratch["huge.tif"];
        Gdal.Run("gdal_create", "-q", "-outsize", "100000", "100000", "-ot", "Float32", "-a_nodata", "-1", "-a_ullr", "0", "1000000", "1000000", "0",
            "-co", "TILED=YES", "-co", "SPARSE_OK=YES", "-co", "BIGTIFF=YES", "-co", "COMPRESS=DEFLATE", path);
        Gdal.Run("gdalwarp", "-q", sample.Ascii, path);
        using var raster = RasterFile.Open(path);
        var values = new double[2];
        raster.Sample([1445, 900_000], [2005, 900_000], values);
        Assert.Equal([Expected[^1], double.NaN], values);
        Assert.Equal(2, raster.BlocksRead);
    }

    public void Dispose() => sample.Dispose();
}
