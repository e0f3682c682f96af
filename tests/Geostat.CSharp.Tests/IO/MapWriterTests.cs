using System.Globalization;
using System.Text.Json.Nodes;
using Geostat.IO;
using Geostat.IO.Writing;

namespace Geostat.Tests.IO;

public sealed class MapWriterTests : IDisposable
{
    private const string OddName = "error <µ> & co";
    private static readonly RasterGrid Small = new(3, 4, 10, 100, 80);

    // The second and the last row are masked, and so is a cell of each other row.
    private static readonly Table Cells = new Table()
        .With("x", [105.0, 125, 105, 115]).With("y", [75.0, 75, 55, 55])
        .With("prediction", [1.5, -2, 3, 4]).With("note", ["a", "b", "c", "d"]).With(OddName, [0.25, 0.5, double.NaN, 1]);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableTheory]
    [InlineData(28992, "PROJCRS")]
    [InlineData(4087, "PROJCRS")]
    [InlineData(4326, "GEOGCRS")]
    [InlineData(7844, "GEOGCRS")]
    public void GdalReadsTheLabelsOfAGeoTiff(int epsg, string kind)
    {
        var info = JsonNode.Parse(Gdal.Run("gdalinfo", "-json", Write("map.tif", epsg)[0]))!;
        Assert.Equal([100, 10, 0, 80, 0, -10], info["geoTransform"]!.AsArray().Select(value => (double)value!));
        Assert.Equal(["prediction", OddName], info["bands"]!.AsArray().Select(band => (string)band!["description"]!));
        Assert.All(info["bands"]!.AsArray(), band => Assert.Equal("NaN", band!["noDataValue"]!.ToString(), ignoreCase: true));
        Assert.Matches($"(?s)^{kind}.*\"EPSG\",{epsg}]]$", (string)info["coordinateSystem"]!["wkt"]!);
    }

    [SkippableFact]
    public void GdalFindsEachValueOfAGeoTiffInItsPlace()
    {
        var path = Write("map.tiff")[0];
        AssertCells(path, 1, "prediction", double.NaN);
        AssertCells(path, 2, OddName, double.NaN);
    }

    [SkippableFact]
    public void AGeoTiffOfManyStripsKeepsFullPrecision()
    {
        var grid = new RasterGrid(300, 250, 2, 0, 500);
        var rows = Enumerable.Range(0, grid.Rows).Select(row =>
        {
            var x = Enumerable.Range(0, grid.Columns).Select(column => 1.0 + (2 * column)).ToArray();
            var y = 499.0 - (2 * row);
            return new Table().With("x", x).With("y", Array.ConvertAll(x, _ => y)).With("value", Array.ConvertAll(x, east => east / y));
        });
        MapWriter.Write(scratch["map.tif"], new(2, null, grid), rows);
        Assert.Equal(599 / 7.0, Number(Gdal.Run("gdallocationinfo", "-valonly", "-geoloc", scratch["map.tif"], "599", "7")), 1e-12);
        Assert.Equal(3 / 251.0, Number(Gdal.Run("gdallocationinfo", "-valonly", "-geoloc", scratch["map.tif"], "3", "251")), 1e-15);
    }

    [SkippableFact]
    public void GdalReadsAnAsciiGridForEachBand()
    {
        var paths = Write("map.asc");
        Assert.Equal(["map.asc", "map_error__µ____co.asc"], paths.Select(Path.GetFileName));
        AssertCells(paths[0], 1, "prediction", -9999);
        AssertCells(paths[1], 1, OddName, -9999);
        Assert.Contains("NoData Value=-9999", Gdal.Run("gdalinfo", paths[1]));
    }

    [SkippableFact]
    public void GdalReadsGeoJsonPoints()
    {
        var listing = Gdal.Run("ogrinfo", "-al", Write("map.geojson", 28992)[0]);
        Assert.Matches("(?s)Feature Count: 4.*\"EPSG\",28992", listing);
        Assert.Matches($@"prediction \(Real\) = -2\s+note \(String\) = b\s+{OddName} \(Real\) = 0.5\s+POINT \(125 75\)", listing);
    }

    [Theory]
    [InlineData("map.tif")]
    [InlineData("map.asc")]
    public void CellsOutOfOrderLeaveTheEarlierMap(string name)
    {
        var path = scratch.Write(name, "earlier");
        Assert.Throws<ArgumentException>(() => MapWriter.Write(path, new(2, null, Small), [Cells, Cells]));
        Assert.Equal(["earlier"], Directory.GetFileSystemEntries(scratch.Folder).Select(File.ReadAllText));
    }

    [Theory]
    [InlineData("map.png", null, "extension")]
    [InlineData("map.tif", null, "needs a grid")]
    [InlineData("map.geojson", 7, "EPSG")]
    public void ImpossibleRequestsAreRefused(string name, int? epsg, string cause) =>
        Assert.Contains(cause, Assert.Throws<GeostatException>(() => MapFile.Write(scratch[name], null, [Cells], epsg)).Message);

    [Fact]
    public void AValueThatGslibWouldReadAsMissingIsRefused()
    {
        var points = new Table().With("x", [1.0, 2]).With("y", [1.0, 2]).With("depth", [-998.0, -999]);
        Assert.Contains("'depth' takes the value -999", Assert.Throws<GeostatException>(() => MapFile.Write(scratch["map.gslib"], null, [points])).Message);
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Folder));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static void AssertCells(string path, int band, string column, double noData)
    {
        var lines = Gdal.Run("gdal_translate", "-q", "-of", "XYZ", "-b", $"{band}", path, "/vsistdout/").Trim().Split('\n');
        var cells = lines.Select(line => Array.ConvertAll(line.Trim().Split(' '), Number)).Select(cell => (X: cell[0], Y: cell[1], Value: cell[2]));
        var expected = Cells.NumbersArray("x").Zip(Cells.NumbersArray("y"), Cells.NumbersArray(column)).Where(cell => !double.IsNaN(cell.Third));
        Assert.Equal(Small.Rows * Small.Columns, lines.Length);
        Assert.Equal(expected, cells.Where(cell => !cell.Value.Equals(noData)));
    }

    private IReadOnlyList<string> Write(string name, int? epsg = null) =>
        MapWriter.Write(scratch[name], new(2, Georeferencing.FromEpsg(epsg), Small), [Cells.Slice(0, 1), Cells.Slice(1, 3)]);
}
