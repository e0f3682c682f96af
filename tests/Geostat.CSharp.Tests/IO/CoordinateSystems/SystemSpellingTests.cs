using System.Text.Json;
using Geostat.IO;
using Geostat.IO.CoordinateSystems;

namespace Geostat.Tests.IO;

public sealed class SystemSpellingTests : IDisposable
{
    private readonly RasterSample sample = new();

    public void Dispose() => sample.Dispose();

    [SkippableTheory]
    [InlineData("ESRI:54009", "+proj=moll +lon_0=10 +datum=WGS84")]
    [InlineData("+proj=sinu +R=6371007.181", "+proj=sinu +R=6370000")]
    [InlineData("+proj=robin +datum=WGS84", "+proj=eck4 +datum=WGS84")]
    [InlineData("+proj=eqc +lat_ts=30 +datum=WGS84", "+proj=eqc +lat_ts=20 +datum=WGS84")]
    [InlineData("+proj=aeqd +lat_0=30 +lon_0=5 +datum=WGS84", "+proj=aeqd +lat_0=30 +lon_0=5 +datum=NAD27")]
    [InlineData("+proj=geos +h=35785831 +datum=WGS84", "+proj=geos +h=35000000 +datum=WGS84")]
    [InlineData("+proj=tmerc +lon_0=15.01 +x_0=100 +datum=WGS84 +units=us-ft", "+proj=tmerc +lon_0=15.01 +x_0=100 +datum=WGS84")]
    public void EverySpellingOfASystemIsThatSystemAndNoOther(string definition, string other)
    {
        using var raster = RasterFile.Open(Labelled(definition));
        CoordinateSystem[] spellings = [raster.System!, Spelt(definition, "wkt1"), Spelt(definition, "wkt2"), Spelt(definition, "wkt_esri"), Spelt(definition, "projjson")];
        var different = Spelt(other, "wkt1");
        Assert.All(spellings, first => Assert.All(spellings, second => Assert.True(first.IsSameAs(second), $"{first}\n{second}")));
        Assert.All(spellings, spelling => Assert.False(spelling.IsSameAs(different)));
    }

    [SkippableTheory]
    [InlineData("+proj=utm +zone=31 +ellps=intl +towgs84=-80,-90,-110,1,2,3,4")]
    [InlineData("+proj=lcc +lat_1=46.8 +lat_0=46.8 +k_0=0.9998 +ellps=clrk80ign +pm=paris +towgs84=-168,-60,320")]
    [InlineData("+proj=longlat +datum=WGS84")]
    [InlineData("EPSG:25832+5783")]
    [InlineData("ESRI:102013")]
    public void ProjJsonSaysWhatWellKnownTextDoes(string definition) => Assert.True(Spelt(definition, "projjson").IsSameAs(Spelt(definition, "wkt1")));

    [SkippableTheory]
    [InlineData(102013)]
    [InlineData(54017)]
    public void ACodeOfEsriIsKnown(int code) => Assert.True(CoordinateSystem.Parse($"urn:ogc:def:crs:ESRI::{code}").IsSameAs(Spelt($"ESRI:{code}", "wkt2")));

    [Theory]
    [InlineData("Projection    UTM\r\nZone          33\r\nDatum         WGS84\r\nZunits NO\r\nUnits METERS\r\nParameters", 32633)]
    [InlineData("projection utm\nzone 55\ndatum gda94\nunits meters\nyshift 10000000.0\nparameters", 28355)]
    [InlineData("Projection GEOGRAPHIC\nDatum NAD27\nUnits DD\nParameters", 4267)]
    [InlineData("Projection STATEPLANE\nFipszone 3104\nDatum NAD83\nUnits FEET\nParameters", 2263)]
    [InlineData("Projection ALBERS\nDatum NAD83\nUnits METERS\nParameters\n 29 30 0.0 /* 1st standard parallel\n 45 30 0\n -96 0 0\n 23 0 0\n0.0 /* false easting\n0.0", 5070)]
    [InlineData("Projection TRANSVERSE\nDatum WGS84\nUnits METERS\nParameters\n0.9996\n15 0 0\n0 0 0\n500000\n0", 32633)]
    public void ArcInfosKeywordsNameASystem(string text, int code) => Assert.Equal(code, CoordinateSystem.Parse(text).Epsg);

    private static CoordinateSystem Spelt(string definition, string form)
    {
        var text = Gdal.Run("gdalsrsinfo", "-o", form, definition);
        return CoordinateSystem.Parse(form == "projjson" ? ProjJson.Text(JsonDocument.Parse(text).RootElement) : text);
    }

    private string Labelled(string definition)
    {
        Gdal.Run("gdal_translate", "-q", "-a_srs", definition, sample.Ascii, sample.Scratch["a.tif"]);
        return sample.Scratch["a.tif"];
    }
}
