using System.Text;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>Where a GeoTIFF lies and what its numbers mean. As in GDAL, an .aux.xml file beside it overrides its tags.</summary>
internal sealed class GeoTiffTags(TiffDirectory tiff, string path, int band)
{
    public const TiffTag PixelScale = (TiffTag)33550, TiePoints = (TiffTag)33922, Transformation = (TiffTag)34264,
        KeyDirectory = (TiffTag)34735, KeyDoubles = (TiffTag)34736, KeyText = (TiffTag)34737, GdalMetadata = (TiffTag)42112, GdalNoData = (TiffTag)42113;

    private readonly GeoKeys keys = new([.. tiff.Integers(KeyDirectory).Select(key => (ushort)key)], tiff.Doubles(KeyDoubles), tiff.Text(KeyText, Encoding.Latin1) ?? "");
    private readonly XElement? auxiliary = Sidecars.Auxiliary(path);
    private readonly XElement? metadata = tiff.Text(GdalMetadata, Encoding.UTF8) is { } text ? Sidecars.Xml(text, "its metadata") : null;

    public CoordinateSystem? System => auxiliary?.Element("SRS")?.Value is { Length: > 0 } text ? CoordinateSystem.Parse(text) : keys.Read() ?? Sidecars.Prj(path);

    public double Scale => Finite(OfBand("Scale") ?? Item("scale") ?? "1", "scale");

    public double Offset => Finite(OfBand("Offset") ?? Item("offset") ?? "0", "offset");

    /// <summary>Null if there is no code. NaN stands for the codes that are not finite, since such cells are missing anyway.</summary>
    public double? NoData => (OfBand("NoDataValue") ?? tiff.Text(GdalNoData, Encoding.UTF8))?.Trim() is not { Length: > 0 } text ? null
        : text.Contains("nan", StringComparison.OrdinalIgnoreCase) || text.Contains("inf", StringComparison.OrdinalIgnoreCase) ? double.NaN
        : Finite(text, "no-data value");

    public (RasterGeometry Geometry, bool IsSouthUp) Locate(int columns, int rows)
    {
        var stated = auxiliary?.Element("GeoTransform") is { } element ? Sidecars.Numbers(element.Value, ", \t\r\n") : Affine() ?? Sidecars.WorldFile(path);
        if (stated is not [var west, var width, var skewX, var top, var skewY, var height])
        {
            throw new BadFileException(tiff.Doubles(TiePoints).Length > 6
                ? $"it is placed by control points, not on a grid. Resample it: gdalwarp \"{path}\" converted.tif"
                : $"it does not say where it lies. Give its corners: gdal_translate -a_ullr WEST NORTH EAST SOUTH \"{path}\" converted.tif");
        }

        // A skew that moves no cell by a thousandth of its size is only rounding.
        if (Math.Abs(skewX) * rows > 1e-3 * Math.Abs(width) || Math.Abs(skewY) * columns > 1e-3 * Math.Abs(height) || width < 0)
        {
            throw new BadFileException($"its grid is rotated or mirrored. Resample it: gdalwarp \"{path}\" converted.tif");
        }

        var geometry = new RasterGeometry(columns, rows, west, height < 0 ? top : top + (rows * height), width, Math.Abs(height));
        return width > 0 && height != 0 && double.IsFinite(geometry.East + geometry.South + skewX + skewY)
            ? (geometry, height > 0)
            : throw TiffDirectory.Damaged("its position or the size of its cells is impossible");
    }

    private static double Finite(string text, string what) =>
        NumberText.Parse(text.Trim(), out _) is var value && double.IsFinite(value) ? value : throw TiffDirectory.Damaged($"its {what} is not a number");

    /// <summary>GDAL's six numbers: x at the first corner and its change by column and by row, then the same for y.</summary>
    private double[]? Affine()
    {
        double[]? affine = (tiff.Doubles(PixelScale), tiff.Doubles(TiePoints), tiff.Doubles(Transformation)) switch
        {
            // GDAL takes a negative height here for a mistake of sign, not for rows that run northward.
            ([var width, var height, ..], [var column, var row, _, var x, var y, ..], _) =>
                [x - (column * width), width, 0, y + (row * Math.Abs(height)), 0, -Math.Abs(height)],
            (_, _, { Length: 16 } matrix) => [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]],
            _ => null,
        };
        if (affine is not null && keys.PixelIsPoint)
        {
            affine[0] -= (affine[1] + affine[2]) / 2;
            affine[3] -= (affine[4] + affine[5]) / 2;
        }

        return affine;
    }

    private string? OfBand(string name) =>
        auxiliary?.Elements("PAMRasterBand").FirstOrDefault(element => element.Attribute("band")?.Value == $"{band}")?.Element(name)?.Value;

    private string? Item(string role) =>
        metadata?.Elements("Item").FirstOrDefault(item => item.Attribute("role")?.Value == role && item.Attribute("sample")?.Value == $"{band - 1}")?.Value;
}
