using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Geostat.IO;
using Geostat.IO.Vectors;
using Microsoft.Data.Sqlite;

namespace Geostat.Tests.IO;

/// <summary>The files of Fixtures/Gis hold one simulated survey in several formats.</summary>
public sealed class VectorReadingTests : IDisposable
{
    private const string Source = """
        {"type": "FeatureCollection", "features": [
          {"type": "Feature", "geometry": {"type": "Point", "coordinates": [15, 40, 0]},
           "properties": {"code": "007", "höhe": 1.5, "soil": "глина", "day": "2024-03-01", "count": 3, "text": "2.5"}},
          {"type": "Feature", "geometry": null, "properties": {"code": "12", "höhe": null, "soil": null, "day": null, "count": null, "text": null}},
          {"type": "Feature", "geometry": {"type": "Point", "coordinates": [16, 41, 0]},
           "properties": {"code": "12", "höhe": -999, "soil": "NA", "day": "2024-03-02", "count": 4, "text": "3"}}]}
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("plot.shp")]
    [InlineData("plot.zip")]
    [InlineData("plot.gpkg")]
    public void EachFormatGivesTheTableAndItsSystem(string name)
    {
        var (expected, survey) = (TableFile.Read(Fixture("plot.csv")), Survey.FromTable(TableFile.Read(Fixture(name))));
        Assert.Equal(["x", "y", "v"], survey.Table.ColumnNames);
        Assert.All(expected.ColumnNames, column => Assert.Equal(expected.NumbersArray(column), survey.Table.NumbersArray(column)));
        Assert.Equal("EPSG:32633", survey.CoordinateSystem);
    }

    [SkippableTheory]
    [InlineData("a.shp", "-lco", "ENCODING=UTF-8")]
    [InlineData("a.shp", "-lco", "ENCODING=UTF-8", "-nlt", "MULTIPOINT", "-dim", "XYZM")]
    [InlineData("a.gpkg")]
    [InlineData("it's #1 ü?.gpkg", "-nln", "a\"; DROP TABLE gpkg_contents; --", "-lco", "SPATIAL_INDEX=NO")]
    public void AttributesKeepTheirTypesAsGdalWritesThem(string name, params string[] options)
    {
        Gdal.Run("ogr2ogr", [.. options, scratch[name], scratch.Write("source.geojson", Source)]);
        var before = Directory.GetFiles(scratch.Folder).Length;
        var table = TableFile.Read(scratch[name], new() { NoData = "-999" });
        Assert.Equal(["lon", "lat", "code", "höhe", "soil", "day", "count", "text"], table.ColumnNames);
        Assert.Equal([15, double.NaN, 16], table.NumbersArray("lon"));
        Assert.Equal([1.5, double.NaN, double.NaN], table.NumbersArray("höhe"));
        Assert.Equal([3, double.NaN, 4], table.NumbersArray("count"));
        Assert.Equal([2.5, double.NaN, 3], table.NumbersArray("text"));
        Assert.Equal(["007", "12", "12", "глина", null, "NA", "2024-03-01", null, "2024-03-02"], table.Labels("code").Concat(table.Labels("soil")).Concat(table.Labels("day")));
        Assert.Equal((false, true, true), (table.LooksNumeric("code"), table.LooksNumeric("text"), Survey.FromTable(table).IsLonLat));
        Assert.Equal(before, Directory.GetFiles(scratch.Folder).Length);
    }

    [SkippableTheory]
    [InlineData("CP1251", true)]
    [InlineData("ISO-8859-5", true)]
    [InlineData("LDID/201", false)]
    [InlineData("UTF-8", false)]
    public void AShapefilesEncodingComesFromItsCpgItsLanguageByteOrItsContent(string encoding, bool keepsCpg)
    {
        Gdal.Run("ogr2ogr", "-lco", $"ENCODING={encoding}", "-select", "soil", scratch["a.shp"], scratch.Write("source.geojson", Source));
        File.Delete(scratch[keepsCpg ? "none" : "a.cpg"]);
        Assert.Equal("глина", TableFile.Read(scratch["a.shp"]).Labels("soil")[0]);
    }

    [SkippableTheory]
    [InlineData("UTF-8", "System")]
    [InlineData("LDID/201", "ANSI")]
    [InlineData("CP1251", "LDID/201")]
    [InlineData("ISO-8859-5", "8859_5")]
    public void ACpgMayNameNoEncodingOrALanguageByte(string encoding, string cpg)
    {
        Gdal.Run("ogr2ogr", "-lco", $"ENCODING={encoding}", "-select", "soil", scratch["a.shp"], scratch.Write("source.geojson", Source));
        scratch.Write("a.cpg", cpg);
        Assert.Equal("глина", TableFile.Read(scratch["a.shp"]).Labels("soil")[0]);
    }

    [Theory]
    [InlineData("{\"type\": \"FeatureCollection\", \"features\": [", ",", "]}")]
    [InlineData("", "\r\n", "\r\n")]
    [InlineData("\u001E", "\n\u001E", "\n")]
    public void GeoJsonInOneTextOrInLinesKeepsItsCodesAndDropsHeightsOfZero(string start, string between, string end)
    {
        static string Feature(string code, string text) =>
            $$$"""{"type": "Feature", "geometry": {"type": "Point", "coordinates": [15, 40, 0]}, "properties": {"code": "{{{code}}}", "text": "{{{text}}}"}}""";
        var table = TableFile.Read(scratch.Write("a.txt", start + string.Join(between, Feature("02", "1,5"), Feature("2", "NA"), Feature("NA", "3")) + end));
        Assert.Equal(["lon", "lat", "code", "text"], table.ColumnNames);
        Assert.Equal(["02", "2", null], table.Labels("code"));
        Assert.Equal([1.5, double.NaN, 3], table.NumbersArray("text"));
        Assert.False(table.LooksNumeric("code"));
    }

    [SkippableFact]
    public void ALayerIsChosenByItsGeometryOrItsName()
    {
        var path = scratch["all.gpkg"];
        Gdal.Run("ogr2ogr", "-nln", "samples", path, Fixture("plot.shp"));
        Gdal.Run("ogr2ogr", "-update", "-nln", "fields", path, Fixture("fields.geojson"));
        Assert.Equal((100, 2), (TableFile.Read(path).RowCount, Polygons.Read(path).Attributes.RowCount));
        Gdal.Run("ogr2ogr", "-update", "-nln", "few", "-limit", "5", path, Fixture("plot.shp"));
        Assert.Contains("several layers hold points: 'few', 'samples'", Refusal(path));
        Assert.Equal(5, TableFile.Read(path, new() { Layer = "FEW" }).RowCount);
        Assert.Contains("no layer 'x'", Assert.Throws<GeostatException>(() => TableFile.Read(path, new() { Layer = "x" })).Message);
    }

    [SkippableTheory]
    [InlineData("a.shp")]
    [InlineData("a.gpkg")]
    [InlineData("a.csv", "-lco", "GEOMETRY=AS_WKT")]
    public void AMaskInAnyFormatKeepsItsHole(string name, params string[] options)
    {
        Gdal.Run("ogr2ogr", [.. options, scratch[name], Fixture("fields.geojson")]);
        var mask = PolygonMask.Read(scratch[name]);
        Assert.Equal((true, false, true), (mask.Contains(500150, 4500500), mask.Contains(500300, 4500500), mask.Contains(500600, 4500200)));
    }

    [Fact]
    public void ADeletedRowGoesWithItsShape()
    {
        var dbf = File.ReadAllBytes(Fixture("plot.dbf"));
        dbf[BitConverter.ToUInt16(dbf, 8)] = (byte)'*';
        var table = TableFile.Read(Shapefile(".dbf", dbf));
        Assert.Equal((99, 2, 500678, 28.18), (table.RowCount, table.RowNumber(0), table.Numbers("x")[0], table.Numbers("v")[0]));
    }

    [Theory]
    [InlineData("1,50", 1.5)]
    [InlineData("-3.40282346638529e+38", -3.40282346638529e+38)]
    [InlineData("************************", double.NaN)]
    [InlineData("1.#QNAN", double.NaN)]
    public void ANumberIsReadAsOtherProgramsSpellIt(string entry, double expected)
    {
        var dbf = File.ReadAllBytes(Fixture("plot.dbf"));
        Encoding.ASCII.GetBytes(entry.PadLeft(24)).CopyTo(dbf, BitConverter.ToUInt16(dbf, 8) + 1);
        Assert.Equal([expected, 28.18], TableFile.Read(Shapefile(".dbf", dbf)).NumbersArray("v")[..2]);
    }

    [Theory]
    [InlineData("v,geom\n1,POINT (3 4)\n2,point z(5 6 0)\n3,MULTIPOINT ((7 8))\n", null)]
    [InlineData("POINT (3 4)\nPOINT Z (5 6 0)\r\nGEOMETRYCOLLECTION (POINT (7 8))", null)]
    [InlineData("v;geom\n1;\"SRID=28992;POINT(3 4)\"\n2;\"SRID=28992;POINT(5 6)\"\n3;\"SRID=28992;POINT(7 8)\"\n", "EPSG:28992")]
    public void AColumnOfWellKnownTextGivesTheCoordinates(string text, string? system)
    {
        var survey = Survey.FromTable(TableFile.Read(scratch.Write("a.csv", text)));
        Assert.Equal([3, 5, 7, 4, 6, 8], survey.Coordinates.SelectMany(survey.Table.NumbersArray));
        Assert.Equal(system, survey.CoordinateSystem);
    }

    [Theory]
    [InlineData("40°30'36\"S", -40.51)]
    [InlineData("S 40º 30′ 36″", -40.51)]
    [InlineData("40°30'36,0''N", 40.51)]
    [InlineData("40d30m36s", 40.51)]
    [InlineData("40d30'36\"s", -40.51)]
    [InlineData("-0:30:36", -0.51)]
    [InlineData("40 30 36 N", 40.51)]
    [InlineData("40° 30.6' S", -40.51)]
    [InlineData("40.51°S", -40.51)]
    [InlineData("40.51S", -40.51)]
    [InlineData("40°61'N", double.NaN)]
    [InlineData("40.5°30'N", double.NaN)]
    [InlineData("40°30'E", double.NaN)]
    [InlineData("-40°30'N", double.NaN)]
    public void AnAngleIsReadOrRefusedByRow(string entry, double degrees)
    {
        var table = TableFile.Read(scratch.Write("a.csv", $"lat\tlon\tv\ttime\n1°N\t2°W\t1\t12:30:00\n{entry}\t3.5\t2\t12:31:00\n2°N\t2°E\t1\t12:32:00\n"));
        Assert.Equal([-2, 3.5, 2], table.NumbersArray("lon"));
        Assert.False(table.IsNumeric("time"));
        if (double.IsNaN(degrees))
        {
            Assert.Contains("row 3", Assert.Throws<GeostatException>(() => table.NumbersArray("lat")).Message);
            return;
        }

        Assert.Equal(degrees, table.Numbers("lat")[1], 1e-12);
    }

    [Fact]
    public void HemispheresTellDegreesWhateverTheNames()
    {
        var survey = Survey.FromTable(TableFile.Read(scratch.Write("a.csv", "Breite,Länge,v\n1°2'N,3°4'E,1\n2°2'N,3°5'E,2\n")));
        Assert.Equal((true, "Länge"), (survey.IsLonLat, survey.Coordinates[0]));
    }

    [Theory]
    [InlineData("a.kml", "<?xml version=\"1.0\"?>\n<kml xmlns=\"x\"></kml>", "KML.*ogr2ogr out.gpkg .*a.kml")]
    [InlineData("a.nc", "CDF\u0001\0\0\0", "NetCDF.*gdal_translate .*NETCDF:.*a.nc")]
    [InlineData("a.nc", "\u0089HDF\r\n", "NetCDF.*gdal_translate")]
    [InlineData("a.dbf", "\u0003\0\0\0", "dBASE.*ogr2ogr out.csv .*a.dbf")]
    [InlineData("a.tif", "II*\0\b\0\0\0", "GeoTIFF.*gdal_translate -of AAIGrid")]
    [InlineData("a.csv", "v,WKT\n1,POINT (1 2)\n2,POINT (1\n", "row 3 of column 'WKT'")]
    public void OtherFormatsAreNamedWithTheirConversion(string name, string content, string pattern)
    {
        File.WriteAllBytes(scratch[name], Encoding.Latin1.GetBytes(content));
        Assert.Matches(pattern, Refusal(scratch[name]));
    }

    [Theory]
    [InlineData(".dbf", 4, 1_000_000_000, "promises 1,000,000,000 rows")]
    [InlineData(".dbf", 4, 99, "100 shapes, but its .dbf has 99 rows")]
    [InlineData(".shp", 24, 0x7F, "promises [0-9,]+ bytes")]
    [InlineData(".shp", 104, 0x7F, "shape 1 is damaged")]
    [InlineData(".shp", 32, 3, "lines")]
    public void AHeaderThatLiesIsRefused(string part, int offset, int value, string pattern)
    {
        var bytes = File.ReadAllBytes(Fixture("plot" + part));
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(offset), value);
        Assert.Matches(pattern, Refusal(Shapefile(part, bytes)));
    }

    [Theory]
    [InlineData("../plot.shp", 10, "outside its own folder")]
    [InlineData("C:\\plot.shp", 10, "outside its own folder")]
    [InlineData("plot.shp", 110_000_000, "unpack to 110 MB")]
    [InlineData("doc.kml", 10, "KMZ")]
    [InlineData("plot.csv", 10, "no shapefile")]
    public void AZipIsRefusedBeforeItIsUnpacked(string entry, int size, string cause)
    {
        using (var zip = ZipFile.Open(scratch["a.zip"], ZipArchiveMode.Create))
        using (var stream = zip.CreateEntry(entry).Open())
        {
            stream.Write(new byte[size]);
        }

        Assert.Contains(cause, Refusal(scratch["a.zip"]));
    }

    [Fact]
    public void AViewThatNeverEndsIsRefused()
    {
        File.Copy(Fixture("plot.gpkg"), scratch["a.gpkg"]);
        using (var connection = GeoPackageFile.Open(scratch["a.gpkg"], SqliteOpenMode.ReadWrite))
        {
            connection.Query("""
                CREATE VIEW endless AS WITH RECURSIVE n(v) AS (SELECT 1 UNION ALL SELECT v + 1 FROM n) SELECT NULL AS geom, v FROM n WHERE v < 0;
                PRAGMA foreign_keys = OFF; UPDATE gpkg_geometry_columns SET table_name = 'endless'
                """);
        }

        Assert.Contains("damaged GeoPackage", Refusal(scratch["a.gpkg"]));
    }

    [Theory]
    [InlineData("plot.shp")]
    [InlineData("plot.dbf")]
    [InlineData("plot.prj")]
    [InlineData("plot.zip")]
    [InlineData("plot.gpkg")]
    public void DamagedFilesFailOnlyWithOurOwnError(string name)
    {
        var (original, random, refused) = (File.ReadAllBytes(Fixture(name)), new Random(5), 0);
        var (expected, path) = (TableFile.Read(Fixture("plot.zip")).NumbersArray("v"), name is "plot.zip" or "plot.gpkg" ? scratch[name] : Shapefile("", []));
        for (var trial = 0; trial < 200; trial++)
        {
            File.WriteAllBytes(scratch[name], trial % 2 == 0 ? Damage.Apply(original, random) : Damage.Overwrite(original, random));
            Table? table = null;
            var failure = Record.Exception(() => table = Georeferencing.Survey(TableFile.Read(path)).Table);
            Assert.True(failure is null or GeostatException, $"{trial}: {failure}");
            Assert.True(name != "plot.zip" || table is null || table.NumbersArray("v").SequenceEqual(expected), "A zip has checksums.");
            refused += table is null || table.Warnings.Count > 0 ? 1 : 0;
        }

        Assert.InRange(refused, 40, 199);
    }

    [SkippableTheory]
    [InlineData("a.shp")]
    [InlineData("a.gpkg")]
    [InlineData("a.geojson")]
    [InlineData("a.csv", "-lco", "GEOMETRY=AS_WKT")]
    public void DamagedPolygonsFailOnlyWithOurOwnError(string name, params string[] options)
    {
        Gdal.Run("ogr2ogr", [.. options, scratch[name], Fixture("fields.geojson")]);
        var (original, random, survey) = (File.ReadAllBytes(scratch[name]), new Random(6), Survey.FromTable(TableFile.Read(Fixture("plot-degrees.csv"))));
        var failures = Enumerable.Range(0, 200).Select(trial =>
        {
            File.WriteAllBytes(scratch[name], trial % 2 == 0 ? Damage.Apply(original, random) : Damage.Overwrite(original, random));
            return Record.Exception(() => PolygonMask.Read(scratch[name]).InSystemOf(survey).Contains(15, 40.65));
        }).ToList();
        Assert.All(failures, failure => Assert.True(failure is null or GeostatException, $"{failure}"));
        Assert.InRange(failures.Count(failure => failure is null), 1, 160);
    }

    private static string Fixture(string name) => Files.Fixture($"Gis/{name}");

    private static string Refusal(string path) => Assert.Throws<GeostatException>(() => TableFile.Read(path)).Message;

    /// <summary>A copy of the shapefile with one part replaced.</summary>
    private string Shapefile(string part, byte[] bytes)
    {
        foreach (var extension in new[] { ".shp", ".dbf", ".prj" })
        {
            File.WriteAllBytes(scratch["plot" + extension], extension == part ? bytes : File.ReadAllBytes(Fixture("plot" + extension)));
        }

        return scratch["plot.shp"];
    }
}
