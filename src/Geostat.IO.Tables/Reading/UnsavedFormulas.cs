using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Geostat.IO.Reading;

/// <summary>Finds the formulas of an .xlsx sheet that were never calculated, as when a script wrote the workbook.</summary>
/// <remarks>The workbook library gives such a cell as empty, or as the zero that some writers put there, and does not say why.</remarks>
internal static class UnsavedFormulas
{
    /// <summary>Their addresses, such as <c>C2</c>.</summary>
    public static List<string> In(byte[] workbook, string sheetName)
    {
        if (!Zip.Recognizes(workbook))
        {
            return [];
        }

        using var zip = new ZipArchive(new MemoryStream(workbook));
        var book = Part(zip, "xl/workbook.xml");
        var link = Attribute(book.Find(element => element.Name.LocalName == "sheet" && Attribute(element, "name") == sheetName), "id");
        var target = Attribute(Part(zip, "xl/_rels/workbook.xml.rels").Find(element => Attribute(element, "Id") == link), "Target");
        if (target is null || zip.GetEntry(target is ['/', .. var rooted] ? rooted : $"xl/{target}") is not { } entry)
        {
            return [];
        }

        var formulas = Formulas(entry);
        var holdsZeros = book.Exists(element => Attribute(element, "fullCalcOnLoad") is "1" or "true")
            && formulas.TrueForAll(formula => formula.Value is null or "0");
        return [.. formulas.Where(formula => holdsZeros || formula.Value is null).Select(formula => formula.Address)];
    }

    private static List<(string Address, string? Value)> Formulas(ZipArchiveEntry sheet)
    {
        using var stream = sheet.Open();
        using var xml = XmlReader.Create(stream);
        var formulas = new List<(string Address, string? Value)>();
        var (address, isText, isFormula) = ((string?)null, false, false);
        while (xml.Read())
        {
            switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : "")
            {
                case "c":
                    (address, isText, isFormula) = (xml.GetAttribute("r"), xml.GetAttribute("t") == "str", false);
                    break;
                case "f" when address is not null && xml.Prefix != "xm":
                    formulas.Add((address, null));
                    isFormula = true;
                    break;
                case "v" when isFormula:
                    // A formula may rightly give empty text.
                    var value = !xml.IsEmptyElement && xml.Read() ? xml.Value : "";
                    formulas[^1] = (address!, value == "" && !isText ? null : value);
                    break;
            }
        }

        return formulas;
    }

    private static List<XElement> Part(ZipArchive zip, string name)
    {
        using var stream = zip.GetEntry(name)?.Open();
        using var xml = stream is null ? null : XmlReader.Create(stream);
        return xml is null ? [] : [.. XDocument.Load(xml).Descendants()];
    }

    private static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;
}
