using Geostat.IO.Vectors;
using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>ESRI ASCII grids. The first band takes the given name, and each other band NAME_BAND.asc beside it. Each has a .prj.</summary>
internal static class AsciiGridWriter
{
    private const double NoData = -9999;

    /// <summary>Writes all the files or none, and returns their paths.</summary>
    public static string[] Write(string path, Raster raster, CoordinateSystem? system)
    {
        var folder = Path.GetDirectoryName(path) ?? "";
        var names = FileNames(Path.GetFileName(path), raster.Bands);
        using var staged = new StagedFiles(folder == "" ? "." : folder);
        var streams = new List<Stream>();
        try
        {
            try
            {
                Array.ForEach(names, name => Label(staged, Path.Combine(folder, name), system));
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

    /// <summary>Writes the grid's .prj, if its system is known. A .prj is replaced only together with the grid that it describes, and is never removed.</summary>
    private static void Label(StagedFiles staged, string path, CoordinateSystem? system)
    {
        using var look = InputFiles.Protect();
        var (name, shapefile) = (Path.ChangeExtension(Path.GetFileName(path), ".prj"), Companions.Find(path, ".shp"));
        var earlier = Companions.Find(path, ".prj");
        if (system is { HasWkt: true } && shapefile is null && (earlier is null || File.Exists(path)))
        {
            File.WriteAllText(staged.PathOf(name), system.ToEsriWkt());
        }
        else if (system is not null && (shapefile ?? earlier) is not null && DeclaredSystem.TryParse(DeclaredSystem.Beside(path))?.IsSameAs(system) != true)
        {
            throw new GeostatException(GeostatErrorKind.File, shapefile is null
                ? $"Cannot write {path}: {earlier} would give it another system. Remove that file, or choose another name."
                : $"Cannot write {path}: it would share {name} with {shapefile}, which has another system. Choose another name.");
        }
    }

    private static string[] FileNames(string first, string[] bands)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        return [first, .. bands.Skip(1).Select(band => StagedFiles.Suffixed(first, band, taken))];
    }

    private static void WriteBands(List<Stream> streams, Raster raster)
    {
        var (grid, buffer) = (raster.Grid, new TextBuffer());
        streams.ForEach(stream => buffer
            .Append("ncols "u8).Append(grid.Columns)
            .Append("\nnrows "u8).Append(grid.Rows)
            .Append("\nxllcorner "u8).Append(grid.West)
            .Append("\nyllcorner "u8).Append(grid.South)
            .Append(grid.CellSize == grid.CellHeight ? "\ncellsize "u8 : "\ndx "u8).Append(grid.CellSize)
            .Append(grid.CellSize == grid.CellHeight ? "" : $"\ndy {Column.Label(grid.CellHeight)}")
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
