using Geostat.IO;

namespace Geostat.Tests.IO;

public sealed class CoordinateTransformTests
{
    private const string IslandGrid = """
        GEOGCS["Island",DATUM["Island 1950",SPHEROID["International 1924",6378388,297]SHIFT],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]
        """;

    /// <summary>The expected values are those of gdaltransform 3.6.2 with PROJ 9.1.1.</summary>
    [Theory]
    [InlineData(32633, 16.3, 48.2, 596597.8307, 5339346.7921)]
    [InlineData(32756, 151.2, -33.9, 333568.9410, 6247473.3368)]
    [InlineData(3857, -122.4, 37.8, -13625505.6731, 4551210.9197)]
    [InlineData(28992, 5.76, 50.97, 181187.0043, 331212.7623)]
    [InlineData(27700, -3.2, 55.95, 325160.2969, 673646.5630)]
    [InlineData(2154, 7.75, 48.58, 1050163.9436, 6841622.7155)]
    [InlineData(5070, -104.9, 39.7, -755184.5928, 1888749.2781)]
    [InlineData(2263, -73.98, 40.75, 989791.4573, 212522.5192)]
    [InlineData(3035, 24.9, 60.2, 5142477.8489, 4208976.2257)]
    [InlineData(3413, -38.5, 72.6, 214965.0993, -1886724.4622)]
    [InlineData(3031, 166.7, -77.8, 306055.5144, -1294705.9368)]
    [InlineData(25833, 29.7, 70.4, 1045652.4682, 7876868.5172)]
    [InlineData(6933, 36.8, -1.3, 3550695.1132, -165831.4269)]
    [InlineData(2048, 18.4, -33.9, 55496.1281, 3752731.3653)]
    [InlineData(3375, 101.7, 3.1, 411518.8947, 343073.6895)]
    [InlineData(2056, 8.5, 47.4, 2680120.1818, 1250450.2793)]
    [InlineData(5514, 14.4, 50.1, -744125.8629, -1041424.2754)]
    [InlineData(31370, 4.35, 50.85, 148679.4474, 171066.8103)]
    [InlineData(3395, 10, 60, 1113194.9079, 8362698.5485)]
    public void DegreesAreProjectedAsGdalProjectsThem(int code, double longitude, double latitude, double east, double north)
    {
        var system = CoordinateSystem.FromEpsg(code);
        var (x, y) = Transform(CoordinateSystem.Wgs84, system, longitude, latitude);
        Assert.Equal(0, double.Hypot(x - east, y - north), 0.01);
        (x, y) = Transform(system, CoordinateSystem.Wgs84, east, north);
        Assert.Equal(0, double.Hypot(x - longitude, y - latitude), 1e-7);
    }

    [SkippableTheory]
    [InlineData(4326, 32633, 12, 40, 6)]
    [InlineData(4326, 32756, 150, -40, 6)]
    [InlineData(32633, 3857, 300_000, 5_000_000, 400_000)]
    [InlineData(28992, 32631, 50_000, 350_000, 200_000)]
    [InlineData(28992, 4258, 50_000, 350_000, 200_000)]
    [InlineData(27700, 4326, 200_000, 100_000, 400_000)]
    [InlineData(2154, 3035, 300_000, 6_300_000, 600_000)]
    [InlineData(5070, 4326, -1_000_000, 1_000_000, 1_500_000)]
    [InlineData(2263, 26918, 950_000, 150_000, 100_000)]
    [InlineData(28355, 7855, 300_000, 5_800_000, 300_000)]
    public void ScatteredPointsAgreeWithGdalToACentimetre(int from, int to, double west, double south, double size)
    {
        using var scratch = new Scratch();
        var random = new Random(from + to);
        var x = Enumerable.Range(0, 50).Select(_ => west + (size * random.NextDouble())).ToArray();
        var y = Enumerable.Range(0, 50).Select(_ => south + (size * random.NextDouble())).ToArray();
        var input = scratch.Write("points.csv", "x,y\n" + string.Concat(x.Zip(y, (east, north) => FormattableString.Invariant($"{east},{north}\n"))));
        var lines = Gdal.Run("ogr2ogr", "-f", "CSV", "/vsistdout/", input, "-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-s_srs", $"EPSG:{from}", "-t_srs", $"EPSG:{to}", "-lco", "GEOMETRY=AS_XY");
        var expected = lines.Trim().Split('\n').Skip(1).Select(line => line.Split(',')[..2].Select(cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture)).ToArray()).ToList();
        var target = CoordinateSystem.FromEpsg(to);
        CoordinateSystem.FromEpsg(from).Transform(target, x, y);
        Assert.Equal(50, expected.Count);
        Assert.All(expected, (point, i) => Assert.Equal(0, double.Hypot(x[i] - point[0], y[i] - point[1]) * (target.MetresPerUnit ?? 111_000), 0.01));
    }

    [Fact]
    public void AnUnknownShiftIsRefusedAndAStatedOneIsUsed()
    {
        var unknown = CoordinateSystem.Parse(IslandGrid.Replace("SHIFT", "", StringComparison.Ordinal));
        var refusal = Assert.Throws<GeostatException>(() => CoordinateTransform.Between(unknown, CoordinateSystem.Wgs84));
        Assert.Matches("Island.*EPSG:4326.*no shift", refusal.Message);

        // On the equator at Greenwich, 100 m along the Earth's second axis is 100 m to the east.
        var stated = CoordinateSystem.Parse(IslandGrid.Replace("SHIFT", ",TOWGS84[0,100,0]", StringComparison.Ordinal));
        Assert.Equal(double.RadiansToDegrees(100.0 / 6378388), Transform(stated, CoordinateSystem.Wgs84, 0, 0).X, 1e-10);
    }

    [Fact]
    public void AProjectionThatIsNotSupportedStillLabelsAMap()
    {
        var newZealand = CoordinateSystem.FromEpsg(27200);
        Assert.True(CoordinateTransform.Between(newZealand, CoordinateSystem.Parse("EPSG:27200")).IsIdentity);
        var refusal = Assert.Throws<GeostatException>(() => CoordinateTransform.Between(CoordinateSystem.Wgs84, newZealand));
        Assert.Matches("EPSG:4326.*EPSG:27200.*New Zealand Map Grid, is not supported", refusal.Message);
    }

    [Theory]
    [InlineData(4326, 32633, 500_000, 5_000_000, "not a longitude")]
    [InlineData(4326, 32633, 100, 0, "second system")]
    [InlineData(4326, 3857, 10, 90, "second system")]
    [InlineData(32633, 4326, 5e7, 5e6, "first system")]
    [InlineData(3035, 4326, 5e7, 5e7, "first system")]
    [InlineData(5070, 4326, 0, 5e7, "first system")]
    [InlineData(4326, 28992, 52, 5, "at that place")]
    public void APointThatCannotBeTransformedIsNamed(int from, int to, double east, double north, string cause)
    {
        var (source, target) = (CoordinateSystem.FromEpsg(from), CoordinateSystem.FromEpsg(to));
        double[] x = [east], y = [north];
        Assert.Matches($"point \\({east}, {north}\\).*{from}.*{to}.*{cause}", Assert.Throws<GeostatException>(() => source.Transform(target, x, y)).Message);
        Assert.Equal((east, north), (x[0], y[0]));
        Assert.Equal(1, CoordinateTransform.Between(source, target).ApplyOrMissing(x, y));
        Assert.Equal((double.NaN, double.NaN), (x[0], y[0]));
    }

    [Fact]
    public void LongitudesWrapAtTheDateLine()
    {
        var zone = CoordinateSystem.FromEpsg(32760);
        var (x, y) = Transform(CoordinateSystem.Wgs84, zone, 181, -17);
        Assert.Equal(x, Transform(CoordinateSystem.Wgs84, zone, -179, -17).X, 1e-6);
        Assert.Equal(-179, Transform(zone, CoordinateSystem.Wgs84, x, y).X, 1e-9);
    }

    [Fact]
    public void TheAccuracyOfTheShiftIsThatOfTheDataset()
    {
        var transform = CoordinateTransform.Between(CoordinateSystem.Wgs84, CoordinateSystem.FromEpsg(27700));
        transform.Apply([-1.0], [53.0]);
        Assert.Equal(2, transform.DatumAccuracy);
    }

    private static (double X, double Y) Transform(CoordinateSystem source, CoordinateSystem target, double east, double north)
    {
        double[] x = [east], y = [north];
        source.Transform(target, x, y);
        return (x[0], y[0]);
    }
}
