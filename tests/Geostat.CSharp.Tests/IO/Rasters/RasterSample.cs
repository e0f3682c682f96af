using System.Globalization;
using Geostat.IO;

namespace Geostat.Tests.IO;

/// <summary>A simulated grid of 10 m cells with known values, as text and as GDAL converts it.</summary>
internal sealed class RasterSample : IDisposable
{
    public const int Columns = 45, Rows = 37;

    public RasterSample()
    {
        var rows = Enumerable.Range(0, Rows).Select(row => string.Join(' ', Enumerable.Range(0, Columns)
            .Select(column => (Value(column, row) is var value && double.IsNaN(value) ? 127 : value).ToString(CultureInfo.InvariantCulture))));
        Ascii = Scratch.Write("grid.asc", $"ncols {Columns}\nnrows {Rows}\nxllcorner 1000\nyllcorner 2000\ncellsize 10\nNODATA_value 127\n{string.Join('\n', rows)}\n");
    }

    public static RasterGeometry Geometry { get; } = new(Columns, Rows, 1000, 2000 + (10 * Rows), 10, 10);

    public static double[] Expected { get; } = [.. Enumerable.Range(0, Columns * Rows).Select(cell => Value(cell % Columns, cell / Columns))];

    public Scratch Scratch { get; } = new();

    public string Ascii { get; }

    /// <summary>Every cell, from the north-west.</summary>
    public static double[] Cells(RasterFile raster)
    {
        var (grid, values) = (raster.Geometry, new double[raster.Geometry.Columns * raster.Geometry.Rows]);
        raster.Sample([.. values.Select((_, cell) => grid.CentreX(cell % grid.Columns))], [.. values.Select((_, cell) => grid.CentreY(cell / grid.Columns))], values);
        return values;
    }

    public static double[] Cells(string path, int band = 1)
    {
        using var raster = RasterFile.Open(path, band);
        return Cells(raster);
    }

    /// <summary>Runs gdal_translate. An option with an equals sign is a creation option, unless it follows a flag of its own.</summary>
    public string Translate(string options, string? source = null)
    {
        var words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var arguments = words.SelectMany((word, i) => word.Contains('=') && (i == 0 || !words[i - 1].StartsWith('-')) ? new[] { "-co", word } : [word]);
        var path = Scratch[$"{Directory.GetFiles(Scratch.Folder).Length}.tif"];
        Gdal.Run("gdal_translate", ["-q", .. arguments, source ?? Ascii, path]);
        return path;
    }

    public void Dispose() => Scratch.Dispose();

    /// <summary>Whole numbers that every type of cell can hold. The north-western 16 by 16 cells, a whole tile, have no data.</summary>
    private static double Value(int column, int row) => (column < 16 && row < 16) || (column + row) % 13 == 0 ? double.NaN : ((column * column) + (7 * row)) % 120;
}
