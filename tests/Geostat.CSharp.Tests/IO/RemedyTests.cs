using System.Text.RegularExpressions;
using Geostat.IO;
using static Geostat.Tests.IO.RasterSample;

namespace Geostat.Tests.IO;

/// <summary>Runs the commands that messages print, as they are printed, on files in a folder whose name has a space.</summary>
public sealed class RemedyTests : IDisposable
{
    /// <summary>The shell would fail where GDAL is absent, and this skips the test.</summary>
    private static readonly Lazy<string> Installed = new(() => Gdal.Run("gdalinfo", "--version"));

    private readonly RasterSample sample = new();

    public void Dispose() => sample.Dispose();

    [SkippableTheory]
    [InlineData("a.tif", "-ot Float64 -co COMPRESS=ZSTD -co PREDICTOR=3")]
    [InlineData("a.tif", "-ot Byte -co NBITS=7")]
    [InlineData("a.tif", "-ot Float32 -co NBITS=16")]
    [InlineData("a.tif", "-ot CFloat32")]
    [InlineData("a.tif", "-gcp 0 0 1000 2370 -gcp 45 0 1450 2370 -gcp 0 37 1000 2000")]
    [InlineData("a.tif", "-co PROFILE=BASELINE --config GDAL_PAM_ENABLED NO")]
    [InlineData("a.img", "-of HFA")]
    [InlineData("a.nc", "-of netCDF")]
    [InlineData("a.vrt", "-of VRT")]
    [InlineData("a.gpkg", "-of GPKG -ot Float32")]
    public void ARasterIsConvertedForACovariate(string name, string options)
    {
        var path = Make(name, $"gdal_translate {options} grid.asc \"my data/{name}\"");
        using var raster = RasterFile.Open(Follow(Assert.Throws<GeostatException>(() => RasterFile.Open(path)).Message), noData: "127");
        Assert.Equal(RasterSample.Geometry, raster.Geometry);
        Assert.Equal(Expected, Cells(raster));
    }

    [SkippableFact]
    public void AMirroredRasterKeepsItsScale()
    {
        var path = Make("a.tif", "gdal_translate -a_scale 2 -a_ullr 1450 2370 1000 2000 grid.asc \"my data/a.tif\"");
        var cells = Cells(Follow(Assert.Throws<GeostatException>(() => RasterFile.Open(path)).Message));
        Assert.Equal(Expected.Chunk(RasterSample.Columns).SelectMany(Enumerable.Reverse).Select(value => 2 * value), cells);
    }

    [SkippableFact]
    public void TheCornersAroundARotatedRasterAreMissing()
    {
        var path = Make("a.tif", "gdal_translate -a_nodata none -gcp 0 0 0 0 -gcp 45 0 400 200 -gcp 0 37 160 -320 grid.asc \"my data/a.tif\"");
        using var raster = RasterFile.Open(Follow(Assert.Throws<GeostatException>(() => RasterFile.Open(path)).Message));
        Assert.Equal((1, double.NaN), (raster.BandCount, Cells(raster)[0]));
    }

    [SkippableFact]
    public void AFourthBandOfDataIsTakenForAlphaUntilItIsMarked()
    {
        using var raster = RasterFile.Open(Make("a.tif", "gdal_translate -ot Byte -a_nodata none -b 1 -b 1 -b 1 -b 1 -colorinterp red,green,blue,alpha grid.asc \"my data/a.tif\""));
        Assert.Equal(Expected.Select(value => value == 0 ? double.NaN : double.IsNaN(value) ? 127 : value), Cells(raster));
        Assert.Equal(Expected.Select(value => double.IsNaN(value) ? 127 : value), Cells(Follow(raster.Warnings.Single())));
    }

    [SkippableTheory]
    [InlineData("a.tif", "-b 1 -b 1")]
    [InlineData("a.img", "-of HFA -b 1 -b 1")]
    [InlineData("a.nc", "-of netCDF")]
    [InlineData("a.grd", "-of GS7BG")]
    [InlineData("a.gpkg", "-of GPKG -ot Float32")]
    public void ARasterIsConvertedForATable(string name, string options)
    {
        var path = Make(name, $"gdal_translate {options} grid.asc \"my data/{name}\"");
        Assert.Equal(Expected.Where(double.IsFinite), TableFile.Read(Follow(Assert.Throws<GeostatException>(() => TableFile.Read(path)).Message)).NumbersArray("value"));
    }

    [SkippableTheory]
    [InlineData("a.kml", "-f LIBKML")]
    [InlineData("a.kmz", "-f LIBKML")]
    [InlineData("a.gpx", "-t_srs EPSG:4326 -dsco GPX_USE_EXTENSIONS=YES")]
    [InlineData("a.gml", "")]
    [InlineData("a.fgb", "")]
    [InlineData("a.tab", "")]
    [InlineData("a.dxf", "")]
    [InlineData("a.sqlite", "")]
    [InlineData("a.gdb", "-f OpenFileGDB")]
    [InlineData("a.dbf", "-nlt NONE -f \"ESRI Shapefile\"")]
    public void PointsAreConverted(string name, string options)
    {
        var path = Make(name, $"ogr2ogr {options} \"my data/{name}\" \"{Files.Fixture("Gis/plot.shp")}\"");
        Assert.Equal(100, TableFile.Read(Follow(Assert.Throws<GeostatException>(() => TableFile.Read(path)).Message)).RowCount);
    }

    [SkippableFact]
    public void AZippedGeodatabaseIsConverted()
    {
        Make("a.gdb", $"ogr2ogr -f OpenFileGDB \"my data/a.gdb\" \"{Files.Fixture("Gis/plot.shp")}\"");
        System.IO.Compression.ZipFile.CreateFromDirectory(sample.Scratch["my data"], sample.Scratch["a.zip"]);
        Assert.Equal(100, TableFile.Read(Follow(Assert.Throws<GeostatException>(() => TableFile.Read(sample.Scratch["a.zip"])).Message)).RowCount);
    }

    private string Make(string name, string command)
    {
        _ = Installed.Value;
        Directory.CreateDirectory(sample.Scratch["my data"]);
        Run(command);
        return Path.Combine(sample.Scratch["my data"], name);
    }

    /// <summary>Runs the message's first command, with its placeholders filled in, and returns the file that it makes.</summary>
    private string Follow(string message)
    {
        var command = Regex.Match(message, "(gdal_translate|gdalwarp|ogr2ogr) [^']*").Value;
        Run(command.Replace("VARIABLE", "Band1").Replace("WEST NORTH EAST SOUTH", "1000 2370 1450 2000"));
        return sample.Scratch[Regex.Match(command, @"\b(out|converted)\.\w+").Value];
    }

    private void Run(string command) => Gdal.Run("sh", "-c", $"cd \"{sample.Scratch.Folder}\" && {command} 2>&1");
}
