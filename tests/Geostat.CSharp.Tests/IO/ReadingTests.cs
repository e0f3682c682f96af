using System.Globalization;
using System.Text;
using Geostat.IO;
using Geostat.IO.Reading;

namespace Geostat.Tests.IO;

public sealed class ReadingTests : IDisposable
{
    private const string Clean = "x,y,zinc,soil\n10,20,1.5,clay\n11,21,1022.25,löss\n12,22,,clay\n";
    private const string Grid = "NCOLS 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -1\n1 2 -1\n4 5,5 6\n";
    private const string Points = """
        {"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::28992"}}, "features": [
          {"type": "Feature", "geometry": {"type": "Point", "coordinates": [10, 20]}, "properties": {"x": 10, "zinc": 1.5, "soil": "clay"}},
          {"type": "Feature", "geometry": {"type": "Point", "coordinates": [11, 21]}, "properties": {"soil": "löss", "zinc": "1022.25", "x": 11}},
          {"type": "Feature", "geometry": {"type": "Point", "coordinates": [12, 22]}, "properties": {"x": 12, "soil": "clay", "zinc": NaN}}]}
        """;

    private readonly Scratch scratch = new();

    public static TheoryData<string> Spellings { get; } =
    [
        Clean,
        Points,
        Clean.Replace("\n", "\r"),
        Clean.Replace(",", "\t").Replace("\n", "\r\n").TrimEnd(),
        "Topsoil, spring;;;\n;;;\n X ;Y; Zinc ;SOIL\n10;20;1,5;clay\n\n11;21;1.022,25;löss\n12;22;NA;clay\n;;;\n",
        "sep=|\nx|y|zinc|soil\n10|20|1,5|clay\n11|21|1\u00A0022,25|lo\u0308ss\n12|22|#N/A|clay",
        "Soil survey of spring\n  x   y  zinc soil\n 10  20   1,5 clay\n 11\t21 1022,25 löss\n 12  22   NaN clay\n",
        "# exported today\nYear,2024\nPlace,,Values,\nx,y,zinc,soil,\nm,m,mg/kg,,\n１０,20,15e-1,clay,\n# moved\n11, 21,\"1,022.25\", \"löss\",\n12,22,n/a,clay,\n",
        "# x y zinc soil\n10 20 0.15D+01 clay\n11 21 1022.25 löss\n12 22 nan clay\n",
        "\"x\" \"y\" \"zinc\" \"soil\"\n\"1\" 10 20 1.5 \"clay\"\n\"2\" 11 21 1022.25 \"löss\"\n\"3\" 12 22 NA \"clay\"\n",
        ",x,y,zinc,soil\n0,10,20,1.5,clay\n1,11,21,1022.25,löss\n2,12,22,,clay\n",
        "A GSLIB title, with a comma\n4\nx\ny\nzinc\nsoil\n10 20 1.5 clay\n11 21 1022.25 löss\n12 22 NA clay\n",
    ];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Spellings))]
    public void EverySpellingGivesTheCleanTable(string text) => AssertClean(Read(text));

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1252, false)]
    public void EncodingsAreDetected(int codePage, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        AssertClean(Read([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]));
    }

    [Fact]
    public void AnotherCodePageMustBeStated()
    {
        var bytes = CodePagesEncodingProvider.Instance.GetEncoding(1251)!.GetBytes(Clean.Replace("löss", "глина"));
        Assert.Contains("State its encoding", Assert.Throws<GeostatException>(() => Read(bytes)).Message);
        Assert.Equal("глина", Read(bytes, new() { Encoding = "cp1251" }).Labels("soil")[1]);
    }

    [Fact]
    public void AWorkbookNeedsItsSheetStatedOnlyWhenSeveralHoldTables()
    {
        var table = TableFile.Read(Files.Fixture("Tables/notes-first.xlsx"));
        AssertClean(table);
        Assert.Equal(4, table.RowNumber(0));
        var twoYears = Files.Fixture("Tables/two-years.xlsx");
        Assert.Contains("'First', 'Second'", Assert.Throws<GeostatException>(() => TableFile.Read(twoYears)).Message);
        AssertClean(TableFile.Read(twoYears, new() { Sheet = "second" }));
        AssertClean(TableFile.Read(twoYears, new() { Sheet = "2" }));
    }

    [Theory]
    [InlineData("-999.0", "-999")]
    [InlineData("N.D.", "n.d.")]
    public void AStatedCodeIsMissing(string entry, string code) =>
        AssertClean(Read(Clean.Replace(",,", $",{entry},"), new() { NoData = code }));

    [Theory]
    [InlineData("x;z\n1;1,234\n2;2,500\n", ',', 1.234)]
    [InlineData("x;z\n1;1,234\n2;2,500\n", '.', 1234)]
    [InlineData("x;z\n1,5;1.234\n2;2.500\n", ',', 1234)]
    [InlineData("x;z\n1;1.234\n2;640\n", '.', 1.234)]
    public void ADoubtfulMarkMustBeStated(string text, char mark, double expected)
    {
        Assert.Matches("row 2 of column 'z' is ambiguous", Assert.Throws<GeostatException>(() => Read(text)).Message);
        Assert.Equal(expected, Read(text, new() { DecimalMark = mark }).Numbers("z")[0]);
    }

    [Fact]
    public void QuotesNeitherJoinRowsNorShiftLineNumbers()
    {
        var table = Read("x,y,note\n1,2,6\" core\n3,4,8\" core\n5,6,\"a, \"\"b\"\"\r\nc\"\n\n7,8,\"old\" well\n9, 10, \"c, d\"\n");
        Assert.Equal(["6\" core", "8\" core", "a, \"b\"\nc", "old well", "c, d"], table.Labels("note"));
        Assert.Equal([2, 3, 4, 7], Enumerable.Range(0, 4).Select(table.RowNumber));
    }

    [Fact]
    public void QuotesHoldACellTogetherBetweenSpacesToo()
    {
        var table = Read("x y note\n1  2\t\"a \"\"b\"\"\nc\"\n3 4 6\"\n5 6 \"\"\n");
        Assert.Equal(["a \"b\"\nc", "6\"", null], table.Labels("note"));
        Assert.Equal([2, 4, 5], Enumerable.Range(0, 3).Select(table.RowNumber));
    }

    [Theory]
    [InlineData("x,y,2019,2020,2021\n1,2,3,4,5\n6,7,8,9,10\n", "x y 2019 2020 2021", 2)]
    [InlineData("x,y,z\nNA,NA,NA\n1,2,<1\n3,4,5\n6,7,8\n", "x y z", 4)]
    [InlineData("x y z\nNA NA NA\n3 4 5\n6 7 8\n", "x y z", 3)]
    [InlineData("x,y,z\n1,,\n2,3,4\n", "x y z", 2)]
    [InlineData("x,y,z\n1,2,\n", "x y z", 1)]
    [InlineData("x\n1\n2\n", "x", 2)]
    [InlineData("plot,soil\na,clay\nb,sand\n", "plot soil", 2)]
    public void TheHeaderIsFoundAndNoRowIsLost(string text, string names, int rows)
    {
        var table = Read(text);
        Assert.Equal((names, rows), (string.Join(' ', table.ColumnNames), table.RowCount));
    }

    [Theory]
    [InlineData("x,y,z\n1,2,<0.5\n3,4,5\n5,6,7\n", "row 2 has '<0.5'")]
    [InlineData("x,y,z\n1,2,5 ppm\n3,4,6 ppm\n", "row 2 has '5 ppm'")]
    public void OddEntriesFailOnUse(string text, string message)
    {
        var table = Read(text);
        Assert.True(table.LooksNumeric("z"));
        Assert.Contains(message, Assert.Throws<GeostatException>(() => table.NumbersArray("z")).Message);
    }

    [Fact]
    public void AGridGivesCellCentresWithoutNoData()
    {
        var table = Read(Grid);
        Assert.Equal([105, 115, 105, 115, 125], table.NumbersArray("x"));
        Assert.Equal([215, 215, 205, 205, 205], table.NumbersArray("y"));
        Assert.Equal([1, 2, 4, 5.5, 6], table.NumbersArray("value"));
        Assert.Equal(100, Read(Grid.Replace("corner", "center")).Numbers("x")[0]);
    }

    [Fact]
    public void GeoJsonIsInDegreesUnlessItCannotBe()
    {
        var unlabelled = Points.Replace("\"crs\"", "\"note\"");
        Assert.Equal(["lon", "lat", "x", "zinc", "soil"], Read(unlabelled).ColumnNames);
        Assert.Equal(["x", "y", "x_property", "zinc", "soil"], Read(unlabelled.Replace("[10,", "[1000,")).ColumnNames);
    }

    [Theory]
    [InlineData(" \n", "empty")]
    [InlineData("x,y,z\n", "no rows")]
    [InlineData("1,2,3\n4,5,6\n", "no header")]
    [InlineData("1,2,<3\n4,5,6\n", "no header")]
    [InlineData("x,y,z\n1,2,3\n4,5,6\n7,8", "line 4 has 2 cells")]
    [InlineData("x,y,z\n1,2,3,5\n4,5,6,5\n", "line 2 has 4 cells")]
    [InlineData("x,y,z\n1,2,\"a\n4,5,b\n", "quote that opens in line 2")]
    [InlineData("x,y,z\n1,2,\"a\n4,5,b\n6,7,\"c\"\n8,9,d\n", "quote that opens in line 2")]
    [InlineData("x y z\n1 2 a\n3 4 \"b\n5 6 c\n7 8 d\n", "quote that opens in line 3")]
    [InlineData("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "row 4 starts with 'Total'")]
    [InlineData("\u0001\u0002\u0003\0\0abc", "binary")]
    [InlineData("PK\u0003\u0004abc", "damaged")]
    [InlineData("{\"type\": \"FeatureCollection\", \"features\": [", "not valid JSON")]
    [InlineData("{\"type\": \"LineString\", \"coordinates\": []}", "not a single point")]
    [InlineData("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3", "3 values")]
    public void BadFilesAreRefusedByName(string text, string cause) =>
        Assert.Matches($"table.txt: .*{cause}", Assert.Throws<GeostatException>(() => Read(text)).Message);

    [Fact]
    public void AMissingFileOrAFolderIsRefused()
    {
        Assert.Contains("does not exist", Assert.Throws<GeostatException>(() => TableFile.Read(scratch["absent.csv"])).Message);
        Assert.Contains("is a folder", Assert.Throws<GeostatException>(() => TableFile.Read(scratch.Folder)).Message);
    }

    [Fact]
    public void NumbersAreRoundedAsTheRuntimeRoundsThem()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 50_000; trial++)
        {
            var value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-3, 18));
            var text = value.ToString($"{"FFE"[trial % 3]}{random.Next(18)}", CultureInfo.InvariantCulture);
            var expected = double.Parse(text, CultureInfo.InvariantCulture);
            Assert.Equal(expected, NumberText.Parse(text, out _));
            Assert.Equal(expected, NumberText.Parse(text.Replace('.', ','), out _));
        }
    }

    [Fact]
    public void DamagedFilesFailOnlyWithOurOwnError()
    {
        byte[][] samples =
        [
            .. Spellings.Cast<object[]>().Select(row => (string)row[0]).Append(Grid).Select(Encoding.UTF8.GetBytes),
            File.ReadAllBytes(Files.Fixture("Tables/notes-first.xlsx")),
        ];
        var random = new Random(3);
        var accepted = 0;
        for (var trial = 0; trial < 4000; trial++)
        {
            var bytes = Damage.Apply(samples[trial % samples.Length], random);
            var failure = Record.Exception(() => Read(bytes));
            Assert.True(failure is null or GeostatException, $"{Encoding.Latin1.GetString(bytes)}: {failure}");
            accepted += failure is null ? 1 : 0;
        }

        Assert.InRange(accepted, 400, 3600);
    }

    private static void AssertClean(Table table)
    {
        Assert.Equal(["x", "y", "zinc", "soil"], table.ColumnNames, StringComparer.OrdinalIgnoreCase);
        Assert.Equal([10, 11, 12], table.NumbersArray("x"));
        Assert.Equal([20, 21, 22], table.NumbersArray("y"));
        Assert.Equal([1.5, 1022.25, double.NaN], table.NumbersArray("zinc"));
        Assert.Equal(["clay", "löss", "clay"], table.Labels("soil"), StringComparer.Ordinal);
    }

    private Table Read(string text, TableOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    private Table Read(byte[] bytes, TableOptions? options = null)
    {
        File.Delete(scratch["table.txt"]);
        File.WriteAllBytes(scratch["table.txt"], bytes);
        return TableFile.Read(scratch["table.txt"], options);
    }
}
