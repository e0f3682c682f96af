using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>ESRI ASCII grids. The first band takes the given name, and each other band NAME_BAND.asc beside it.</summary>
internal static class AsciiGridWriter
{
    private const double NoData = -9999;

    /// <summary>Writes all the files or none, and returns their paths.</summary>
    public static string[] Write(string path, Raster raster)
    {
        var folder = Path.GetDirectoryName(path) ?? "";
        var names = FileNames(Path.GetFileName(path), raster.Bands);
        using var staged = new StagedFiles(folder == "" ? "." : folder);
        var streams = new List<Stream>();
        try
        {
            try
            {
                Array.ForEach(names, name => streams.Add(File.Create(staged.PathOf(name))));
                WriteBands(streams, raster);
            }
            finally
            {
                streams.ForEach(stream => stream.Dispose());
            }
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            throw FileErrors.CannotWrite(path, failure);
        }

        staged.Publish();
        return Array.ConvertAll(names, name => Path.Combine(folder, name));
    }

    private static string[] FileNames(string first, string[] bands)
    {
        var names = new List<string> { first };
        foreach (var band in bands.Skip(1))
        {
            var suffix = string.Concat(band.Take(60).Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'));
            string Name() => $"{Path.GetFileNameWithoutExtension(first)}_{suffix}{Path.GetExtension(first)}";
            while (names.Contains(Name(), StringComparer.OrdinalIgnoreCase))
            {
                suffix += "_";
            }

            names.Add(Name());
        }

        return [.. names];
    }

    private static void WriteBands(List<Stream> streams, Raster raster)
    {
        var (grid, buffer) = (raster.Grid, new TextBuffer());
        streams.ForEach(stream => buffer
            .Append("ncols "u8).Append(grid.Columns)
            .Append("\nnrows "u8).Append(grid.Rows)
            .Append("\nxllcorner "u8).Append(grid.West)
            .Append("\nyllcorner "u8).Append(grid.North - (grid.Rows * grid.CellSize))
            .Append("\ncellsize "u8).Append(grid.CellSize)
            .Append("\nNODATA_value "u8).Append(NoData)
            .Append("\n"u8).MoveTo(stream));
        foreach (var row in raster.Rows())
        {
            for (var band = 0; band < streams.Count; band++)
            {
                for (var index = band; index < row.Length; index += streams.Count)
                {
                    buffer.Append(Storable(row[index], raster.Bands[band])).Append(index + streams.Count < row.Length ? " "u8 : "\n"u8);
                }

                buffer.MoveTo(streams[band]);
            }
        }
    }

    private static double Storable(double value, string band) =>
        double.IsNaN(value) ? NoData
        : value != NoData && double.IsFinite(value) ? value
        : throw new GeostatException(
            $"{Names.Quote(band)} takes the value {Column.Label(value)}, which an ASCII grid cannot hold as data. "
            + "Write a .tif file instead.");
}
