using System.Xml;
using System.Xml.Linq;
using Geostat.IO.Reading;
using Geostat.IO.Vectors;

namespace Geostat.IO.Rasters;

/// <summary>The small files that GIS programs keep beside a raster.</summary>
internal static class Sidecars
{
    /// <summary>The system in NAME.prj.</summary>
    public static CoordinateSystem? Prj(string path) => Text(path, "prj") is { } text ? CoordinateSystem.Parse(text) : null;

    /// <summary>The world file NAME.tfw, as GDAL's six numbers. It gives the centre of the first cell, not its corner.</summary>
    public static double[]? WorldFile(string path) => (Text(path, "tfw") ?? Text(path, "wld")) is not { } text ? null
        : Numbers(text, " \t\r\n") is [var width, var skewY, var skewX, var height, var x, var y]
            ? [x - ((width + skewX) / 2), width, skewX, y - ((height + skewY) / 2), skewY, height]
            : throw new BadFileException("the world file beside it does not hold six numbers. Correct or remove it.");

    /// <summary>NAME.tif.aux.xml, where GDAL and ArcGIS record later changes to a raster's system, position, scale and no-data.</summary>
    public static XElement? Auxiliary(string path) => Text(path + ".", "aux.xml") is { } text ? Xml(text, "the .aux.xml file beside it") : null;

    public static XElement Xml(string text, string what)
    {
        try
        {
            using var reader = XmlReader.Create(new StringReader(text));
            return XElement.Load(reader);
        }
        catch (XmlException failure)
        {
            throw new BadFileException($"{what} is damaged. Export the raster again.", failure);
        }
    }

    public static double[] Numbers(string text, string separators) =>
        [.. text.Split(separators.ToCharArray(), StringSplitOptions.RemoveEmptyEntries).Select(word => NumberText.Parse(word, out _))];

    private static string? Text(string path, string extension) =>
        DeclaredSystem.Sidecar(path, extension) is { } found && DeclaredSystem.In(found) is var text && !string.IsNullOrWhiteSpace(text) ? text : null;
}
