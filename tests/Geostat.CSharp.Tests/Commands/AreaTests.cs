using Geostat.IO;
using Geostat.IO.Mapping;
using Geostat.Tests.IO;
using NetTopologySuite.Geometries;

namespace Geostat.Tests.Commands;

public sealed class AreaTests : IDisposable
{
    private const string Square = "POLYGON ((500100 4500100,500500 4500100,500500 4500500,500100 4500500,500100 4500100))";

    private static readonly string Fields = Files.Fixture("Gis/fields.geojson");

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ThePiecesAreThoseOfAGeneralIntersection()
    {
        var random = new Random(1);
        LinearRing Star(double x, double least, double greatest)
        {
            var ring = Enumerable.Range(0, 12).Select(k => (Turn: k / 6.0, Radius: double.Lerp(least, greatest, random.NextDouble())))
                .Select(corner => new Coordinate(x + (corner.Radius * double.CosPi(corner.Turn)), corner.Radius * double.SinPi(corner.Turn))).ToList();
            return new([.. ring, ring[0]]);
        }

        for (var trial = 0; trial < 20; trial++)
        {
            var shape = new MultiPolygon([new Polygon(Star(0, 4, 9), [Star(0, 1, 3)]), (Polygon)new Polygon(Star(30, 1, 5)).Reverse()]);
            var (width, height) = (1 + (4 * random.NextDouble()), 1 + (4 * random.NextDouble()));
            var pieces = Core.Pieces.ofShape(new(0, 0), new(width, height), AreaMesh.Rings(shape));
            Assert.Equal(shape.Area, pieces.Sum(piece => piece.Area), 1e-7);
            foreach (var piece in pieces)
            {
                var (west, south) = (Math.Floor(piece.Centroid.X / width) * width, Math.Floor(piece.Centroid.Y / height) * height);
                var expected = shape.Intersection(shape.Factory.ToGeometry(new Envelope(west, west + width, south, south + height)));
                Assert.Equal([expected.Area, expected.Centroid.X, expected.Centroid.Y], [piece.Area, piece.Centroid.X, piece.Centroid.Y], (a, b) => Math.Abs(a - b) < 1e-6);
            }
        }
    }

    // An edge that is straight in degrees bends in metres. The second area is GDAL's, after ogr2ogr -segmentize 0.00001.
    [Theory]
    [InlineData("Gis/fields.geojson", 156_000)]
    [InlineData("Gis/fields-degrees.geojson", 155_994.513)]
    public void MeansAgreeWithDenseKrigingInR(string polygons, double triangle)
    {
        var table = Areas(Model("plot.shp"), Files.Fixture(polygons));
        Assert.Equal(["name", "area", "prediction", "standard_error", "lower", "upper", "total", "total_standard_error"], table.ColumnNames);
        Assert.Equal([280_000, triangle], table.NumbersArray("area"), (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal([19.49648, 19.45516], table.NumbersArray("prediction"), (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal([0.208387, 0.331870], table.NumbersArray("standard_error"), (a, b) => Math.Abs((a / b) - 1) < 0.01);
        Assert.Equal(table.Numbers("area")[1] * table.Numbers("prediction")[1], table.Numbers("total")[1], 1e-6);
    }

    [Fact]
    public void GeometriesInMemoryGiveWhatTheirFilesDo()
    {
        var (fit, file, plot) = (ModelFile.Read(Model("plot.shp")), Polygons.Read(Files.Fixture("Gis/fields-degrees.geojson")), TableFile.Read(Files.Fixture("Gis/plot.shp")));
        Array.ForEach(file.Shapes, shape => shape.SRID = 4326);
        Point[] points = [.. plot.NumbersArray("x").Zip(plot.NumbersArray("y"), (x, y) => new Point(x, y) { SRID = 32633 })];

        var refitted = fit.Model.Fit(Survey.FromTable(GeometryTable.From(points, plot.Only(["v"]))));
        var totals = Polygons.From(file.Shapes, file.Attributes).Predict(refitted);

        var expected = Areas(scratch["model.json"], Files.Fixture("Gis/fields-degrees.geojson"));
        Assert.Equal(expected.Labels("name"), totals.Labels("name"));
        Assert.Equal(expected.NumbersArray("total"), totals.NumbersArray("total"), (a, b) => Math.Abs((a / b) - 1) < 1e-9);
        Assert.Contains("32633, 0", Assert.Throws<GeostatException>(() => GeometryTable.From([.. points, new(1, 2)])).Message);
        Assert.Contains("no polygon", Assert.Throws<GeostatException>(() => Polygons.From(points)).Message);
        Assert.Throws<ArgumentException>(() => GeometryTable.From(points[1..], plot));
    }

    [Fact]
    public void UnderALogarithmTheTotalIsOfTheArithmeticMeanThatSimulationsHave()
    {
        var model = Model("plot.shp", "--formula", "log(v) ~ 1");
        var kriged = Areas(model, Fields, "--area-points", "50");
        Assert.Equal(0, Tool.Run("simulate", model, "--areas", Fields, "--area-points", "50", "--count", "1500", "--back-transform", "--out", scratch["draws.csv"]).Status);
        var table = TableFile.Read(scratch["draws.csv"]);
        var draws = table.ColumnNames.Skip(2).Select(name => table.Numbers(name)[0]).ToArray();
        var (mean, error) = (kriged.Numbers("area_mean")[0], kriged.Numbers("area_standard_error")[0]);
        Assert.Equal(mean, draws.Average(), 4 * error / Math.Sqrt(draws.Length));
        Assert.True(mean > 1.3 * Math.Exp(kriged.Numbers("prediction")[0]));
        Assert.Equal(mean, kriged.Numbers("back_mean")[0]);
        Assert.Equal(280_000 * mean, kriged.Numbers("total")[0], 1e-3);
        Assert.Equal(280_000 * error, kriged.Numbers("total_standard_error")[0], 1e-3);
    }

    [Fact]
    public void OnTheGlobeAreasAreOnTheEllipsoidAndWeighTheMean()
    {
        // An eighth of the WGS 84 ellipsoid, whose surface is 510,065,621.7 km². On a sphere its mean latitude is 90 - 180/pi degrees.
        var data = scratch.Write("line.csv", "lon,lat,v\n10,10,10.01\n50,20,19.99\n80,40,40\n20,60,59.99\n60,80,80.01\n");
        Assert.Equal(0, Tool.Run("fit", data, "--formula", "v ~ lat", "--model", "none", "--save", scratch["globe.json"]).Status);
        var table = Areas(scratch["globe.json"], scratch.Write("octant.csv", "WKT\n\"POLYGON ((0 0,90 0,90 90,0 90,0 0))\"\n"), "--area-points", "2000");
        Assert.Equal(1, table.Numbers("area")[0] / (510_065_621.7 / 8), 1e-4);
        Assert.Equal(90 - (180 / Math.PI), table.Numbers("prediction")[0], 0.2);
    }

    [Fact]
    public void ARastersMeanIsExactOverThePartThatItCovers()
    {
        var cells = Enumerable.Range(0, 100).Select(cell => cell == 81 ? -9999 : cell * cell % 13).ToArray();
        var raster = scratch.Write("h.asc", $"ncols 10\nnrows 10\nxllcorner 500000\nyllcorner 4500000\ncellsize 100\nNODATA_value -9999\n{string.Join(' ', cells)}\n");
        Assert.Equal(0, Tool.Run("fit", Files.Fixture("Gis/plot.csv"), "--formula", "v ~ h", "--raster", $"h={raster}", "--model", "none", "--save", scratch["m.json"]).Status);
        var polygons = scratch.Write("a.csv", $"WKT,id\n\"{Square}\",1\n,2\n\"{Square.Replace("45001", "46001").Replace("45005", "46005")}\",3\n");
        var run = Tool.Run("predict", scratch["m.json"], "--areas", polygons, "--raster", $"h={raster}", "--out", scratch["out.csv"], "--json");
        Assert.Equal((1, 2), (run.Number("count"), run.Number("missing")));
        Assert.Matches("(?s)no area.*feature 3.*throughout.*feature 4.*in part.*feature 2", run.Error);
        var (table, slopes) = (TableFile.Read(scratch["out.csv"]), ModelFile.Read(scratch["m.json"]).Coefficients);
        var height = cells.Where((value, cell) => cell / 10 is >= 5 and <= 8 && cell % 10 is >= 1 and <= 4 && value >= 0).Average();
        Assert.Equal((160_000, 150_000), (Math.Round(table.Numbers("area")[0], 6), Math.Round(table.Numbers("covered_area")[0], 6)));
        Assert.Equal(slopes["(Intercept)"].Estimate + (slopes["h"].Estimate * height), table.Numbers("total")[0] / 150_000, 1e-9);
        Assert.Equal([double.NaN, double.NaN], table.NumbersArray("total")[1..]);
    }

    [Theory]
    [InlineData("v ~ h")]
    [InlineData("log(v) ~ sqrt(h) + factor(kind)")]
    public void MergingTheCellsOfRoughRastersKeepsTheTotal(string formula)
    {
        var random = new Random(1);
        string[] Raster(string name, Func<int, int> value) =>
            ["--raster", $"{name}={scratch.Write($"{name}.asc", $"ncols 120\nnrows 120\nxllcorner 499900\nyllcorner 4499900\ncellsize 10\n{string.Join(' ', Enumerable.Range(0, 14_400).Select(value))}\n")}"];
        string[] rasters = [.. Raster("h", cell => (cell % 120) + random.Next(30)), .. Raster("kind", _ => 3 * random.Next(2))];
        var (model, square) = (Model("plot.csv", ["--formula", formula, .. rasters]), scratch.Write("a.csv", $"WKT\n\"{Square}\"\n"));

        // So many points are the square's cells, one by one.
        var (merged, whole) = (Areas(model, square, rasters), Areas(model, square, [.. rasters, "--area-points", "1600"]));
        var error = whole.Numbers("total_standard_error")[0];
        Assert.NotEqual(whole.Numbers("total")[0], merged.Numbers("total")[0]);
        Assert.Equal(whole.Numbers("total")[0], merged.Numbers("total")[0], 0.02 * error);
        Assert.Equal(error, merged.Numbers("total_standard_error")[0], 0.02 * error);
    }

    [Fact]
    public void AModelWithManyDrawsTakesFewerPointsForTheSameTotals()
    {
        var model = scratch["model.json"];
        Assert.Equal(0, Tool.Run(
            "fit", Files.Fixture("Gis/plot.shp"), "--model", "exponential", "--anisotropy", "none", "--bayesian", "--draws", "16", "--transform", "box-cox", "--save", model).Status);
        var (usual, fine) = (Areas(model, Fields), Areas(model, Fields, "--area-points", "700"));
        foreach (var (row, error) in fine.NumbersArray("total_standard_error").Index())
        {
            Assert.Equal(fine.Numbers("total")[row], usual.Numbers("total")[row], 0.05 * error);
            Assert.Equal(error, usual.Numbers("total_standard_error")[row], 0.05 * error);
        }
    }

    [SkippableTheory]
    [InlineData("out.gpkg")]
    [InlineData("out.geojson")]
    public void GdalReadsThePolygonsWithTheirTextAsText(string name)
    {
        var polygons = scratch.Write("a.csv", $"WKT,code,\"n\"\"); --\",AREA,fid\n\"SRID=32633;{Square}\",007,=1+1,5,3\n");
        Assert.Equal(0, Tool.Run("predict", Model("plot.shp"), "--areas", polygons, "--out", scratch[name]).Status);
        var listing = Gdal.Run("ogrinfo", "-al", scratch[name]);
        Assert.All(
            ["code (String) = 007", "n\"); -- (String) = =1+1", "AREA_property (Integer", "32633", "MULTIPOLYGON (((500100 4500100,", "total (Real) = 3"],
            expected => Assert.Contains(expected, listing));
    }

    // The first three areas are those of the squares' outlines after gdaltransform to an equal-area projection. The last map is true enough.
    [Theory]
    [InlineData("3857", 500_000, 7_000_000, 1e5, 3568326559.0)]
    [InlineData("3413", -50_000, -50_000, 1e5, 10631000288.0)]
    [InlineData("32633", 1_500_000, 4_500_000, 1e5, 9740956779.0)]
    [InlineData("32633", 700_000, 4_500_000, 1e5, 1e10)]
    public void WhereAMapIsOffAreasAndTotalsAreThoseOnTheGround(string system, double west, double south, double side, double expected)
    {
        var (east, north) = (west + side, south + side);
        var data = scratch.Write("data.csv", FormattableString.Invariant($"x,y,v\n{west},{south},2\n{east},{south},3\n{west},{north},4\n"));
        var square = scratch.Write("a.csv", FormattableString.Invariant($"WKT\n\"POLYGON (({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))\"\n"));
        Assert.Equal(0, Tool.Run("fit", data, "--crs", system, "--model", "none", "--fix", "nugget=1", "--save", scratch["model.json"]).Status);

        var table = Areas(scratch["model.json"], square);

        Assert.Equal(1, table.Numbers("area")[0] / expected, 1e-5);
        Assert.Equal(3, table.Numbers("total")[0] / expected, 1e-4);
    }

    [Fact]
    public void APolygonAcrossTheDateLineIsWrittenInTwoParts()
    {
        var polygons = scratch.Write("a.csv", "WKT\n\"POLYGON ((179 40,181 40,181 41,179 41,179 40))\"\n");
        Assert.Equal(0, Tool.Run("predict", Files.Fixture("models/lon-lat.json"), "--areas", polygons, "--out", scratch["out.geojson"]).Status);
        var mask = PolygonMask.Read(scratch["out.geojson"]);
        Assert.Equal((-180, 180, true, false), (mask.West, mask.East, mask.Contains(-179.5, 40.5), mask.Contains(0, 40.5)));
    }

    [Fact]
    public void AnalyzeWritesTheTotalsOfItsOwnModel()
    {
        var run = Tool.Run("analyze", Files.Fixture("Gis/plot.shp"), "--model", "exponential", "--fix", "range=250", "--cell", "200", "--areas", Fields, "--out", scratch["out"], "--json");
        Assert.Equal(6, run.Json.GetProperty("files").GetArrayLength());
        Assert.Equal(Areas(scratch["out/model.json"], Fields).NumbersArray("total"), TableFile.Read(scratch["out/areas.csv"]).NumbersArray("total"), (a, b) => Math.Abs((a / b) - 1) < 1e-6);
        Assert.Contains("280,000", File.ReadAllText(scratch["out/report.html"]));
    }

    [Theory]
    [InlineData("a.tif", "--level|0.9", ".gpkg")]
    [InlineData("a.csv", "--cell|20", "--areas|--cell")]
    [InlineData("a.csv", "--area-points|0", "--area-points")]
    [InlineData("a.csv", "--where|name=north", "'west'")]
    [InlineData("a.csv", "--target|measurement", "signal")]
    [InlineData("a.csv", "--block|10x10", "block")]
    public void BadRequestsAreRefused(string name, string options, string words) =>
        Tool.Run(["predict", Model("plot.shp"), "--areas", Fields, "--out", scratch[name], .. options.Split('|')]).Refuses(words.Split('|'));

    private string Model(string data, params string[] options)
    {
        string[] held = ["--model", "exponential", "--anisotropy", "none", "--fix", "variance=4", "--fix", "range=250", "--fix", "nugget=0.6"];
        Assert.Equal(0, Tool.Run(["fit", Files.Fixture($"Gis/{data}"), "--save", scratch["model.json"], .. held, .. options]).Status);
        return scratch["model.json"];
    }

    private Table Areas(string model, string polygons, params string[] options)
    {
        var run = Tool.Run(["predict", model, "--areas", polygons, "--out", scratch["out.csv"], .. options]);
        Assert.True(run.Status == 0, run.Error);
        return TableFile.Read(scratch["out.csv"]);
    }
}
