using System.Buffers.Binary;
using Geostat.IO;

namespace Geostat.Tests.IO;

public sealed class PolygonReadingTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<string, double> Surfaces { get; } = new()
    {
        { "MULTISURFACE (((0 0,4 0,4 4,0 4,0 0)),CURVEPOLYGON (COMPOUNDCURVE ((5 0,7 0,7 2),(7 2,5 2,5 0))))", 20 },
        { "CURVEPOLYGON (CIRCULARSTRING (0 0,20 0,0 0),(9 0,11 0,11 2,9 0))", (100 * Math.PI) - 2 },
        { "MULTISURFACE Z (CURVEPOLYGON Z (COMPOUNDCURVE Z (CIRCULARSTRING Z (10 0 1,-10 0 1,0 -10 1),(0 -10 1,0 0 1,10 0 1))))", 75 * Math.PI },
        { "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 10,6 8,10 0),(10 0,0 0,0 10)))", 25 * Math.PI },
        { "GEOMETRYCOLLECTION (POINT (9 9),POLYGON ((0 0,4 0,4 4,0 0)),CIRCULARSTRING (0 0,1 1,2 0),MULTISURFACE (((5 0,6 0,6 2,5 0))))", 9 },
        { "GEOMETRYCOLLECTION ZM (POLYGON ZM ((0 0 1 2,4 0 1 2,4 4 1 2,0 0 1 2)),LINESTRING ZM (0 0 1 2,9 9 1 2))", 8 },
    };

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(100 - 36 + 4 + 16 - 4, "0 10 +", "2 8 -", "4 6 +", "20 24 +", "21 23 -")]
    [InlineData(100 - 36 + 4 + 16 - 4, "0 10 -", "2 8 -", "4 6 -", "20 24 -", "21 23 -")]
    [InlineData(100 + 100 - 25, "0 10 +", "5 15 +")]
    [InlineData(100 + 100 - 25, "0 10 +", "5 15 -")]
    [InlineData(100 - 16, "0 10 +", "6 11 -")]
    [InlineData(100, "0 10 +", "0 10 +")]
    [InlineData(100, "0 10 +", "2 8 -", "2 8 +")]
    public void AShapefilesOpenRingsInAnyOrderGiveOneArea(double area, params string[] squares)
    {
        var random = new Random(1);
        for (var trial = 0; trial < 6; trial++)
        {
            random.Shuffle(squares);
            File.WriteAllBytes(scratch["a.shp"], Shapefile(squares));
            Assert.Equal(area, Areas(scratch["a.shp"]).Single(), 1e-9);
        }
    }

    [Theory]
    [InlineData("""{"type": "MultiPolygon", "coordinates": [[[[0,0],[4,0],[4,4],[0,4]]], [[[2,2],[6,2],[6,6],[2,6]]]]}""")]
    [InlineData("MULTIPOLYGON (((0 0, 4 0,\r\n  4 4, 0 4)),\r\n  ((2 2, 6 2, 6 6, 2 6)))\r\n")]
    [InlineData("WKT\n\"MULTIPOLYGON (((0 0,4 0,4 4,0 4)),((2 2,6 2,6 6,2 6)))\"\n")]
    [InlineData("geom\nGeometryCollection (Polygon ((0 0,4 0,4 4,0 4)),Polygon ((2 2,6 2,6 6,2 6)))\n")]
    public void OpenRingsAreClosedAndOverlapsCountOnceInText(string text) => Assert.Equal(28, Areas(scratch.Write("a.txt", text)).Single(), 1e-9);

    [SkippableTheory]
    [MemberData(nameof(Surfaces))]
    public void CurvesAndCollectionsHaveTheirAreaAsTextAndInAGeoPackage(string shape, double area)
    {
        var text = scratch.Write("a.csv", $"name,WKT\na,\"{shape}\"\n");
        Assert.Equal(area, Polygons.Read(text).Shapes.Single().Area, 2e-5 * area);
        Gdal.Run("ogr2ogr", scratch["a.gpkg"], text);
        Assert.Equal(area, Polygons.Read(scratch["a.gpkg"]).Shapes.Single().Area, 2e-5 * area);
    }

    [Fact]
    public void TheIndexTellsWhichShapesOfAnEditedFileCount()
    {
        var (old, changed) = (Shapefile(["0 10 +"]), Shapefile(["0 20 +"]));
        byte[] shp = [.. old, .. changed[100..]], shx = [.. old[..100], .. new byte[8]];
        BinaryPrimitives.WriteInt32BigEndian(shp.AsSpan(24), shp.Length / 2);
        BinaryPrimitives.WriteInt32BigEndian(shx.AsSpan(24), shx.Length / 2);
        BinaryPrimitives.WriteInt32BigEndian(shx.AsSpan(100), old.Length / 2);
        File.WriteAllBytes(scratch["a.shp"], shp);
        File.WriteAllBytes(scratch["a.shx"], shx);
        Assert.Equal(400, Polygons.Read(scratch["a.shp"]).Shapes.Single().Area);
    }

    [SkippableFact]
    public void FeaturesKeepTheirIdentifiers()
    {
        string Source(string id, string properties) => scratch.Write("a.geojson",
            $$"""{"type": "Feature", "id": {{id}}, "properties": {{properties}}, "geometry": {"type": "Polygon", "coordinates": [[[0,0],[4,0],[4,4],[0,0]]]} }""");
        static string Row(string path) => Polygons.Read(path).Attributes is var table ? string.Join(' ', table.ColumnNames.Select(name => $"{name}={table.Labels(name)[0]}")) : "";
        Assert.Equal("id=007 crop=rye", Row(Source("\"007\"", """{"crop": "rye"}""")));
        Assert.Equal("id=207", Row(Source("207", """{"id": 207}""")));
        Assert.Equal("feature_id=207 id=3", Row(Source("207", """{"id": 3}""")));
        Gdal.Run("ogr2ogr", "-preserve_fid", "-lco", "FID=parcel", scratch["a.gpkg"], Source("207", """{"crop": "rye"}"""));
        Assert.Equal("parcel=207 crop=rye", Row(scratch["a.gpkg"]));
    }

    [Theory]
    [InlineData("(175 50,-175 50,-175 55,175 55),(-178 51,178 51,178 52,-178 52)", 46, 179, -179)]
    [InlineData("(-175 50,-180 50,180 50,175 50,175 55,-175 55)", 50, 10, 20)]
    [InlineData("(355 0,5 0,5 5,355 5)", 50, 1, 2)]
    [InlineData("(-180 -90,180 -90,180 90,-180 90)", 64800, 179, -179)]
    [InlineData("(-180 -90,180 -90,180 -70,0 -70,-180 -70)", 7200, 10, 20)]
    [InlineData("(-170 0,170 0,170 10,-170 10)", 3400, -100, 0, 100)]
    public void AnEdgeGoesTheShortWayRoundTheGlobeUnlessItSpansTheWorld(string rings, double squareDegrees, params int[] longitudes)
    {
        var sites = new Table().With("lon", [.. longitudes.Select(lon => (double)lon)]).With("lat", new double[longitudes.Length]);
        var shapes = Polygons.Read(scratch.Write("a.wkt", $"POLYGON ({rings})")).InSystemOf(Survey.FromTable(sites)).Shapes;
        Assert.Equal(squareDegrees, shapes.Single().Area, 1e-9);
    }

    /// <summary>One shape of unclosed squares, each as its least and greatest coordinate and whether it runs clockwise.</summary>
    private static byte[] Shapefile(string[] squares)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        var size = 44 + (68 * squares.Length);
        int[] head = [Big(9994), 0, 0, 0, 0, 0, Big((108 + size) / 2), 1000, 5, .. new int[16], Big(1), Big(size / 2), 5, .. new int[8], squares.Length, 4 * squares.Length];
        Array.ForEach([.. head, .. squares.Select((_, part) => 4 * part)], writer.Write);
        foreach (var words in squares.Select(square => square.Split(' ')))
        {
            var (low, high) = (double.Parse(words[0], null), double.Parse(words[1], null));
            Array.ForEach<double>(words[2] == "+" ? [low, low, low, high, high, high, high, low] : [low, low, high, low, high, high, low, high], writer.Write);
        }

        return stream.ToArray();

        static int Big(int value) => BinaryPrimitives.ReverseEndianness(value);
    }

    private double[] Areas(string path)
    {
        var sites = new Table().With("x", [0.0, 9, 3, 20]).With("y", [0.0, 2, 8, 20]).With("v", [1.0, 3, 2, 5]);
        MapFile.Predict(scratch["areas.csv"], new SpatialModel(Covariance.Parse("none"), Anisotropy.None).Fit(Survey.FromTable(sites)), new() { Areas = Polygons.Read(path) });
        return TableFile.Read(scratch["areas.csv"]).NumbersArray("area");
    }
}
