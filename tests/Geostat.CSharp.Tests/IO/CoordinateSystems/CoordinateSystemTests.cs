using System.Text;
using Geostat.IO;

namespace Geostat.Tests.IO;

public sealed class CoordinateSystemTests
{
    private const string Custom = """
        PROJCS["Farm grid",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],
        UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],
        PARAMETER["Central_Meridian",14.5],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]
        """;

    public static TheoryData<int> Common => [4326, 4269, 32633, 32756, 25832, 3857, 28992, 27700, 2154, 27572, 5070, 2263, 3035, 3413, 3031, 2056, 5514, 3395, 6933];

    [Theory]
    [InlineData("EPSG:32633", 32633)]
    [InlineData(" epsg: 4326\r\n", 4326)]
    [InlineData("28992", 28992)]
    [InlineData("EPSG:5498", 4269)]
    [InlineData("EPSG:7415", 28992)]
    [InlineData("EPSG:25832+5783", 25832)]
    [InlineData("EPSG:900913", 3857)]
    [InlineData("urn:ogc:def:crs:EPSG::3857", 3857)]
    [InlineData("urn:ogc:def:crs:EPSG:6.6:27700", 27700)]
    [InlineData("urn:ogc:def:crs:OGC:1.3:CRS84", 4326)]
    [InlineData("http://www.opengis.net/def/crs/EPSG/0/2154", 2154)]
    public void CodesAreReadInTheirUsualSpellings(string text, int code) => Assert.Equal($"EPSG:{code}", CoordinateSystem.Parse(text).ToString());

    [Theory]
    [InlineData("EPSG:32699", "not the EPSG code")]
    [InlineData("EPSG:5703", "vertical")]
    [InlineData("EPSG:4978", "geocentric")]
    [InlineData("+proj=utm +zone=33", "neither an EPSG code nor well-known text")]
    [InlineData("PROJCS[\"cut\",GEOGCS[", "ends too soon")]
    public void WhatIsNoHorizontalSystemIsRefused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<GeostatException>(() => CoordinateSystem.Parse(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void ASystemKnowsItsNameAndUnit()
    {
        var (feet, degrees) = (CoordinateSystem.FromEpsg(2263), CoordinateSystem.FromEpsg(4269));
        Assert.Equal(("NAD83 / New York Long Island (ftUS)", "US survey foot", false), (feet.Name, feet.Unit, feet.IsGeographic));
        Assert.Equal(1200.0 / 3937, feet.MetresPerUnit!.Value, 1e-14);
        Assert.Equal(("NAD83", "degree", true, null), (degrees.Name, degrees.Unit, degrees.IsGeographic, degrees.MetresPerUnit));
    }

    [SkippableTheory]
    [MemberData(nameof(Common))]
    public void GdalsTextIsIdentifiedInEveryDialect(int code)
    {
        foreach (var dialect in new[] { "wkt1", "wkt_esri", "wkt2" })
        {
            Assert.Equal(code, CoordinateSystem.Parse(Gdal.Run("gdalsrsinfo", "-o", dialect, $"EPSG:{code}")).Epsg);
        }
    }

    [SkippableFact]
    public void ACompoundSystemInTextGivesItsHorizontalPart() =>
        Assert.All(["wkt1", "wkt_esri", "wkt2"], dialect => Assert.Equal(28992, CoordinateSystem.Parse(Gdal.Run("gdalsrsinfo", "-o", dialect, "EPSG:7415")).Epsg));

    [SkippableTheory]
    [MemberData(nameof(Common))]
    public void GdalReadsOurTextAsTheSameProjection(int code)
    {
        using var scratch = new Scratch();
        var system = CoordinateSystem.FromEpsg(code);
        foreach (var text in new[] { system.ToWkt(), system.ToEsriWkt() })
        {
            Assert.Equal(code, CoordinateSystem.Parse(text).Epsg);
            Assert.True(system.IsSameAs(CoordinateSystem.Parse(Gdal.Run("gdalsrsinfo", "-o", "wkt2", scratch.Write("system.prj", text)))), text);
        }
    }

    [SkippableFact]
    public void GdalKeepsEastBeforeNorthInOurTextOfAPolarSystem()
    {
        using var scratch = new Scratch();
        var point = scratch.Write("point.csv", "WKT,id\nPOINT (170 85),1\n");
        var text = CoordinateSystem.FromEpsg(32661).ToWkt();
        Assert.Matches(@"2096454\.\d+,2547018\.", Gdal.Run("ogr2ogr", "-f", "CSV", "/vsistdout/", point, "-s_srs", "EPSG:4326", "-t_srs", text, "-lco", "GEOMETRY=AS_XY"));
    }

    [Fact]
    public void ASystemIsIdentifiedByItsNumbersAndNotByItsClaims()
    {
        Assert.Equal(32633, CoordinateSystem.Parse(Custom.Replace("14.5", "15", StringComparison.Ordinal)).Epsg);
        var edited = CoordinateSystem.Parse(CoordinateSystem.FromEpsg(32633).ToWkt().Replace("\"central_meridian\",15", "\"central_meridian\",14.5", StringComparison.Ordinal));
        Assert.Null(edited.Epsg);
        Assert.True(edited.IsSameAs(CoordinateSystem.Parse(Custom)));
        Assert.False(edited.IsSameAs(CoordinateSystem.FromEpsg(32633)));
        Assert.False(CoordinateSystem.FromEpsg(25833).IsSameAs(CoordinateSystem.FromEpsg(32633)));
    }

    [Fact]
    public void ASystemWithoutACodeSurvivesEveryForm()
    {
        var system = CoordinateSystem.Parse(Custom);
        Assert.All([system.ToString(), system.ToWkt(), system.ToEsriWkt()], text => Assert.True(CoordinateSystem.Parse(text).IsSameAs(system)));
        var (keys, citation) = GeoKeys.Write(system);
        Assert.True(new GeoKeys([.. keys.Select(key => (ushort)key)], [], citation).Read()!.IsSameAs(system));
    }

    [Theory]
    [InlineData(16.3, 48.2, 32633)]
    [InlineData(-70.6, -33.4, 32719)]
    [InlineData(180, 0, 32660)]
    [InlineData(-180, -1, 32701)]
    [InlineData(359, 50, 32630)]
    public void TheUtmZoneHoldsThePoint(double longitude, double latitude, int code) => Assert.Equal(code, CoordinateSystem.Utm(longitude, latitude).Epsg);

    [Fact]
    public void AUtmZoneKeepsTheDatumAndStopsShortOfThePoles()
    {
        Assert.Equal(26717, CoordinateSystem.FromEpsg(4267).UtmAt(-79, 35.5).Epsg);
        Assert.Equal(32630, CoordinateSystem.FromEpsg(4277).UtmAt(-1, 53).Epsg);
        Assert.Contains("3031", Assert.Throws<GeostatException>(() => CoordinateSystem.Utm(0, -85)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void DamagedTextFailsOnlyWithOurOwnError()
    {
        var samples = new[] { 28992, 2263, 3035, 2056, 4326 }.Select(code => CoordinateSystem.FromEpsg(code).ToEsriWkt()).Append(Custom).Select(Encoding.UTF8.GetBytes).ToArray();
        var (random, accepted) = (new Random(5), 0);
        for (var trial = 0; trial < 600; trial++)
        {
            var text = Encoding.UTF8.GetString(Damage.Apply(samples[trial % samples.Length], random));
            var failure = Record.Exception(() =>
            {
                var system = CoordinateSystem.Parse(text);
                Assert.True(system.IsSameAs(CoordinateSystem.Parse(system.ToString())));
                Assert.NotEmpty(system.ToWkt());
                system.Transform(CoordinateSystem.Wgs84, [155_000], [463_000]);
            });
            Assert.True(failure is null or GeostatException, $"{text}: {failure}");
            accepted += failure is null ? 1 : 0;
        }

        Assert.InRange(accepted, 20, 580);
    }
}
