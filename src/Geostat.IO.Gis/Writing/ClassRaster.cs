using System.Xml.Linq;
using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>
/// A map of classes as a GIS shows it. A GeoTIFF can have a colour table only if it has one band, so the likeliest class has a file to itself, with the names
/// beside it in GDAL's .aux.xml. The probabilities and the entropy are in a second GeoTIFF.
/// </summary>
internal static class ClassRaster
{
    /// <summary>The names of the three files.</summary>
    public static string[] FileNames(string name) => [name, name + ".aux.xml", StagedFiles.Suffixed(name, "probabilities", [])];

    /// <summary>A table with each class as its position among all, counted from 1, for a format that has only numbers.</summary>
    public static Table Coded(Table table, string[] classes) => table.WithColumns(table.Columns.Select(column =>
        column.Numbers is null && (column.Name == ClassProbabilities.ClassName || column.Name.StartsWith("simulation_", StringComparison.Ordinal))
            ? new Column(column.Name, Array.ConvertAll(column.Text!, label => label is null ? double.NaN : Array.IndexOf(classes, label) + 1), null)
            : column));

    /// <summary>The raster's first band is the coded class.</summary>
    public static IReadOnlyList<string> Write(string path, Raster raster, MapLayout layout, CancellationToken cancellation)
    {
        var (folder, names, codes) = (Path.GetDirectoryName(path) ?? "", FileNames(Path.GetFileName(path)), new List<byte[]>());
        using var staged = new StagedFiles(folder == "" ? "." : folder);
        double[] Keep(double[] row)
        {
            codes.Add([.. Enumerable.Range(0, raster.Grid.Columns).Select(cell => row[cell * raster.Bands.Length]).Select(code => double.IsNaN(code) ? (byte)0 : (byte)code)]);
            return row;
        }

        AtomicFile.Write(staged.PathOf(names[2]), stream => GeoTiffWriter.Write(stream, raster, raster.Rows().Select(Keep), layout.System), cancellation);
        AtomicFile.Write(staged.PathOf(names[0]), stream => GeoTiffWriter.WriteClasses(stream, raster.Grid, codes, layout.System), cancellation);
        var categories = layout.Classes!.Prepend("").Select(name => new XElement("Category", string.Concat(name.Where(letter => !char.IsControl(letter)))));
        AtomicFile.WriteAllText(staged.PathOf(names[1]), new XElement("PAMDataset", new XElement("PAMRasterBand", new XAttribute("band", 1), new XElement("CategoryNames", categories))).ToString());
        staged.Publish();
        return Array.ConvertAll(names, name => Path.Combine(folder, name));
    }
}
