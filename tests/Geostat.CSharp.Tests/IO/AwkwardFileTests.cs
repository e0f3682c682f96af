using System.IO.Compression;
using Geostat.IO;

namespace Geostat.Tests.IO;

public sealed class AwkwardFileTests : IDisposable
{
    private const string Header = """<row r="1"><c r="A1" t="str"><v>x</v></c><c r="B1" t="str"><v>y</v></c><c r="C1" t="str"><v>v</v></c></row>""";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("-3.3999999999999999612e+38", "-3.3999999521443642491e+38")]
    [InlineData("-3.40282346639e+038", "-3.402823e+038")]
    [InlineData("-9999.9", "-9999.900390625")]
    [InlineData("-9999.900390625", "-9999.9")]
    [InlineData("999999999", "1000000000")]
    [InlineData("nan", "-nan")]
    [InlineData("-9999", "-nan(ind)")]
    [InlineData("inf", "inf")]
    [InlineData("-inf", "-inf")]
    public void AGridsNoDataMatchesInEitherPrecision(string code, string cell) => Assert.Equal(
        [0, -9999.5, 1e-60],
        Read($"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value {code}\n{cell} 0\n-9999.5 1e-60\n").NumbersArray("value"));

    [Theory]
    [InlineData("1e31", "9.99999984824e30")]
    [InlineData("9,999", "\"9,999\"")]
    public void AStatedCodeMatchesAsTheFileSpellsIt(string code, string cell) => Assert.Equal(
        [double.NaN, 1234.5],
        TableFile.Read(scratch.Write("a.csv", $"x,v\n1,{cell}\n2,\"1,234.5\"\n"), new() { NoData = code }).NumbersArray("v"));

    [Theory]
    [InlineData("3\nEasting\nNorthing\nCs\n1,2,3.5\n4,5,6\n", "Cs")]
    [InlineData("3\nEasting\nNorthing\nCs\n1, 2, 3.5\n4, 5, 6\n", "Cs")]
    [InlineData("3,,\nEasting,,\nNorthing,,\nCs,,\n1,2,3.5\n4,5,6\n", "Cs")]
    [InlineData("3\nEasting\nNorthing\nCs\n1 2 3,5\n4 5 6\n", "Cs")]
    [InlineData("3\nEasting m\nNorthing (m)\nCs Bq/kg\n1 2 3.5\n4 5 6\n", "Cs")]
    [InlineData("3\nEasting   yards\nNorthing\tyards\nCs, ppm\n1 2 3.5\n4 5 6\n", "Cs, ppm")]
    [InlineData("3\nEasting\nNorthing\n137 Cs\n1 2 3.5\n4 5 6\n", "137 Cs")]
    [InlineData("3 2 1 1\nEasting\nNorthing\n2019\n1,2,3.5\n4,5,6\n", "2019")]
    public void GslibIsReadAsItsWritersVaryIt(string text, string response)
    {
        var survey = Survey.FromTable(Read($"A title\n{text}"));
        Assert.Equal([1, 4, 2, 5, 3.5, 6], survey.Coordinates.Append(response).SelectMany(survey.Table.NumbersArray));
    }

    [Theory]
    [InlineData("x y s\n3 4 a\n5 6 b\n7 8 c\n9 1 d\n1 2 e\n")]
    [InlineData("x, y, s\n3, 4, a\n5, 6, b\n7, 8, c\n9, 1, d\n1, 2, e\n")]
    [InlineData("x\n3\n5\n7\n9\n1\n")]
    [InlineData("x,y,s\n3,,\n5,6,b\n7,8,c\n9,1,d\n1,2,e\n")]
    public void AnOrdinaryTableIsNotTakenForGslib(string text) => Assert.Equal([3, 5, 7, 9, 1], Read(text).NumbersArray("x"));

    [Theory]
    [InlineData("<f>A3*2</f>", "")]
    [InlineData("<f>A3*2</f><v/>", "")]
    [InlineData("<f>A3*2</f><v>0</v>", "<calcPr fullCalcOnLoad=\"1\"/>")]
    public void AFormulaThatWasNeverCalculatedIsNamedOnUse(string cell, string settings)
    {
        var table = Workbook(Header + Rows(cell), "", settings);
        Assert.Equal([2, 3, 4], table.NumbersArray("x"));
        Assert.Matches("'v' of book.xlsx has formulas .* cell C3", Assert.Throws<GeostatException>(() => table.NumbersArray("v")).Message);
    }

    [Fact]
    public void ACalculatedFormulaIsItsValue() => Assert.Equal([1, 0, 1], Workbook(Header + Rows("<f>A3*0</f><v>0</v>"), "").NumbersArray("v"));

    [Theory]
    [InlineData(false, "01", "02", "10", "11")]
    [InlineData(false, "1", "2", "1", "2")]
    [InlineData(true, "120", "135", "98", "140")]
    [InlineData(true, "1.5", "2", "1.5", "2")]
    public void TextCellsAreCodesUnlessTheyAreMeasurements(bool areNumbers, params string[] cells)
    {
        var table = Workbook(Header + string.Concat(cells.Select((cell, index) =>
            $"""<row r="{index + 2}"><c><v>{index}</v></c><c><v>{index}</v></c><c t="str"><v>{cell}</v></c></row>""")), "");
        Assert.Equal(areNumbers, table.IsNumeric("v"));
        Assert.Equal(cells, table.Labels("v"));
    }

    [Fact]
    public void MergedCellsAreNamed()
    {
        var table = Workbook(Header + Rows(""), "C2:C3");
        Assert.Equal([2, 3, 4], table.NumbersArray("y"));
        Assert.Contains("merged cells (C2:C3)", Assert.Throws<GeostatException>(() => table.MissingRows("v")).Message);
        var unnamed = Header.Replace("<v>y</v>", "") + Rows("<v>1</v>");
        Assert.Contains("A1:B1 of its header are merged", Assert.Throws<GeostatException>(() => Workbook(unnamed, "A1:B1")).Message);
    }

    [Fact]
    public void GeoJsonLongitudesStayWithinHalfATurn()
    {
        var points = new Table().With("lon", [179.5, 180, 180.5, -181, 359]).With("lat", [0.0, 0, 0, 0, 0]);
        TableFile.Write(scratch["a.geojson"], [points], epsg: 4326);
        Assert.Equal([179.5, 180, -179.5, 179, -1], TableFile.Read(scratch["a.geojson"]).NumbersArray("lon"));
    }

    private static string Rows(string middle) => string.Concat(Enumerable.Range(2, 3).Select(row =>
        $"""<row r="{row}"><c r="A{row}"><v>{row}</v></c><c r="B{row}"><v>{row}</v></c><c r="C{row}">{(row == 3 ? middle : "<v>1</v>")}</c></row>"""));

    private Table Read(string text) => TableFile.Read(scratch.Write("table.txt", text));

    private Table Workbook(string rows, string merged, string settings = "")
    {
        const string main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
        const string links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        File.Delete(scratch["book.xlsx"]);
        using (var zip = ZipFile.Open(scratch["book.xlsx"], ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name).Open());
                writer.Write(xml);
            }

            Add("xl/workbook.xml", $"""<workbook {main} xmlns:r="{links}"><sheets><sheet name="A" sheetId="1" r:id="a"/></sheets>{settings}</workbook>""");
            Add("xl/_rels/workbook.xml.rels", $"""
                <Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
                <Relationship Id="a" Type="{links}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>
                """);
            var merges = merged == "" ? "" : $"""<mergeCells><mergeCell ref="{merged}"/></mergeCells>""";
            Add("xl/worksheets/sheet1.xml", $"<worksheet {main}><sheetData>{rows}</sheetData>{merges}</worksheet>");
        }

        return TableFile.Read(scratch["book.xlsx"]);
    }
}
