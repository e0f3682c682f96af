using System.Text;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>Where a GeoTIFF lies and what its numbers mean. As in GDAL, an .aux.xml file beside it overrides its tags.</summary>
internal sealed class GeoTiffTags(TiffImage tiff, string path, int band)
{
    public const TiffTag PixelScale = (TiffTag)33550, TiePoints = (TiffTag)33922, Transformation = (TiffTag)34264,
        KeyDirectory = (TiffTag)34735, KeyDoubles = (TiffTag)34736, KeyText = (TiffTag)34737, GdalMetadata = (TiffTag)42112, GdalNoData = (TiffTag)42113;

    private readonly GeoKeys keys = new(tiff.Values<ushort>(KeyDirectory), tiff.Values<double>(KeyDoubles), tiff.Text(KeyText, Encoding.Latin1) ?? "");
    private readonly Sidecars beside = new(path, band);
    private readonly XElement? metadata = tiff.Text(GdalMetadata, Encoding.UTF8) is { } text ? Sidecars.Xml(text, "its metadata") : null;

    public CoordinateSystem? System => beside.System is { } text ? CoordinateSystem.Parse(text) : keys.Read() ?? (beside.Prj is { } prj ? CoordinateSystem.Parse(prj) : null);

    public double Scale => Sidecars.Finite(beside.OfBand("Scale") ?? Item("scale", band), "scale") ?? Heights.Scale;

    public double Offset => Sidecars.Finite(beside.OfBand("Offset") ?? Item("offset", band), "offset") ?? Heights.Offset;

    public double? NoData => Sidecars.Code(beside.OfBand("NoDataValue") ?? tiff.Text(GdalNoData, Encoding.UTF8));

    /// <summary>Whether the last band is the others' opacity. GDAL's own note of a band's meaning overrides the tag.</summary>
    public bool HasAlpha => (beside.OfBand("ColorInterp", tiff.Bands) ?? Item("colorinterp", tiff.Bands))?.Equals("alpha", StringComparison.OrdinalIgnoreCase) ?? tiff.HasAlpha;

    /// <summary>Beside a vertical system, the third numbers of the pixel scale and the tie point turn the cells of a lone band into heights.</summary>
    private (double Scale, double Offset) Heights =>
        keys.HasVertical && tiff.Bands == 1 && (Item("scale", 1) ?? Item("offset", 1)) is null
        && (tiff.Values<double>(PixelScale), tiff.Values<double>(TiePoints)) is ([_, _, not 0 and var scale], [_, _, var cell, _, _, var height, ..])
            ? double.IsFinite(scale + cell + height) ? (scale, height - (cell * scale)) : throw TiffImage.Damaged("its scale is not a number")
            : (1, 0);

    public (RasterGeometry Geometry, bool IsSouthUp) Locate(int columns, int rows)
    {
        var stated = beside.Affine ?? Affine() ?? beside.WorldFile;
        if (stated is not [var west, var width, var skewX, var top, var skewY, var height])
        {
            throw new BadFileException(tiff.Values<double>(TiePoints).Length > 6
                ? $"it is placed by control points, not on a grid. Resample it: gdalwarp -dstalpha \"{path}\" converted.tif"
                : $"it does not say where it lies. Give its corners: gdal_translate -a_ullr WEST NORTH EAST SOUTH \"{path}\" converted.tif");
        }

        // A skew that moves no cell by a thousandth of its size is only rounding.
        if (Math.Abs(skewX) * rows > 1e-3 * Math.Abs(width) || Math.Abs(skewY) * columns > 1e-3 * Math.Abs(height) || width < 0)
        {
            throw new BadFileException($"its grid is rotated or mirrored. Resample it: gdalwarp -dstalpha \"{path}\" converted.tif");
        }

        var geometry = new RasterGeometry(columns, rows, west, height < 0 ? top : top + (rows * height), width, Math.Abs(height));
        return width > 0 && height != 0 && double.IsFinite(geometry.East + geometry.South + skewX + skewY)
            ? (geometry, height > 0)
            : throw TiffImage.Damaged("its position or the size of its cells is impossible");
    }

    /// <summary>GDAL's six numbers: x at the first corner and its change by column and by row, then the same for y.</summary>
    private double[]? Affine()
    {
        double[]? affine = (tiff.Values<double>(PixelScale), tiff.Values<double>(TiePoints), tiff.Values<double>(Transformation)) switch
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

    private string? Item(string role, int number) =>
        metadata?.Elements("Item").FirstOrDefault(item => item.Attribute("role")?.Value == role && item.Attribute("sample")?.Value == $"{number - 1}")?.Value;
}
