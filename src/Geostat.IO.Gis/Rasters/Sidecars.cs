using System.Xml;
using System.Xml.Linq;
using Geostat.IO.Reading;
using Geostat.IO.Vectors;

namespace Geostat.IO.Rasters;

/// <summary>The small files that GIS programs keep beside a raster, and what they say of one of its bands.</summary>
internal sealed class Sidecars(string path, int band)
{
    /// <summary>FILE.aux.xml, where GDAL and ArcGIS record later changes to a raster's system, position, scale and no-data.</summary>
    private readonly XElement? auxiliary = Text(path + ".", "aux.xml") is { } text ? Xml(text, "the .aux.xml file beside it") : null;

    /// <summary>The system in the .aux.xml file.</summary>
    public string? System => auxiliary?.Element("SRS")?.Value is { Length: > 0 } text ? text : null;

    /// <summary>The system in NAME.prj.</summary>
    public string? Prj => Text(path, "prj");

    /// <summary>GDAL's six numbers, from the .aux.xml file.</summary>
    public double[]? Affine => auxiliary?.Element("GeoTransform") is { } element ? Numbers(element.Value, ", \t\r\n") : null;

    /// <summary>The world file, as GDAL's six numbers. It gives the centre of the first cell, not its corner.</summary>
    public double[]? WorldFile => (Text(path, "tfw") ?? Text(path, TableFile.Extension(path) + "w") ?? Text(path, "wld")) is not { } text ? null
        : Numbers(text, " \t\r\n") is [var width, var skewY, var skewX, var height, var x, var y]
            ? [x - ((width + skewX) / 2), width, skewX, y - ((height + skewY) / 2), skewY, height]
            : throw new BadFileException("the world file beside it does not hold six numbers. Correct or remove it.");

    public static XElement Xml(string text, string what) => BadFileException.Guard($"{what} is damaged. Export the raster again.", () =>
    {
        using var reader = XmlReader.Create(new StringReader(text));
        return XElement.Load(reader);
    });

    public static double? Finite(string? text, string what) => text is null ? null
        : NumberText.Parse(text.Trim(), out _) is var value && double.IsFinite(value) ? value : throw TiffImage.Damaged($"its {what} is not a number");

    /// <summary>Null if there is no code. NaN stands for the codes that are not finite, since such cells are missing anyway.</summary>
    public static double? Code(string? text) => string.IsNullOrWhiteSpace(text) ? null
        : text.Contains("nan", StringComparison.OrdinalIgnoreCase) || text.Contains("inf", StringComparison.OrdinalIgnoreCase) ? double.NaN
        : Finite(text, "no-data value");

    /// <summary>An entry for the band in the .aux.xml file.</summary>
    public string? OfBand(string name, int? other = null) =>
        auxiliary?.Elements("PAMRasterBand").FirstOrDefault(element => element.Attribute("band")?.Value == $"{other ?? band}")?.Element(name)?.Value;

    private static double[] Numbers(string text, string separators) =>
        [.. text.Split(separators.ToCharArray(), StringSplitOptions.RemoveEmptyEntries).Select(word => NumberText.Parse(word, out _))];

    private static string? Text(string path, string extension) =>
        Companions.Find(path, extension) is { } found && DeclaredSystem.In(found) is var text && !string.IsNullOrWhiteSpace(text) ? text : null;
}
