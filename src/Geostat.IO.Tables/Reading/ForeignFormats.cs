using System.IO.Compression;
using System.Text;

namespace Geostat.IO.Reading;

/// <summary>Names the formats that are not read, with the command that converts each.</summary>
internal static class ForeignFormats
{
    public const int SampledBytes = 1024;

    /// <summary>The first bytes of a file that should hold a table or polygons, once it is known to be of no such format.</summary>
    public static byte[] Screen(string path)
    {
        if (TableFile.Extension(Path.TrimEndingDirectorySeparator(path)) == ".gdb" && Directory.Exists(path))
        {
            throw new BadFileException(Vector("a file geodatabase", path));
        }

        var start = FileErrors.Start(path, SampledBytes);
        Refuse(path, start);
        return !GisFormats.IsTiff(start) ? start : throw new BadFileException(
            "it is a GeoTIFF, which is read only as a covariate. "
            + $"To take its cells as rows, convert it with 'gdal_translate -of AAIGrid -b 1 {Quoted(path)} out.asc'.");
    }

    /// <summary>Refuses a file whose first bytes or extension show such a format.</summary>
    public static void Refuse(string path, ReadOnlySpan<byte> start)
    {
        var (text, name, extension) = (Encoding.Latin1.GetString(start), path, TableFile.Extension(path));
        bool Opens(string signature) => text.StartsWith(signature, StringComparison.Ordinal);
        bool HasElement(string element) => text.AsSpan().TrimStart("\u00EF\u00BB\u00BF \t\r\n") is ['<', ..] && text.Contains(element, StringComparison.Ordinal);
        var problem = extension switch
        {
            _ when BinaryForm.Recognizes(start) => "it is a saved model, not a table. Give the file that has the data.",
            _ when HasElement("<kml") => Vector("KML", name),
            _ when HasElement("<gpx") => Vector("GPX", name, " waypoints"),
            _ when HasElement("opengis.net/gml") => Vector("GML", name),
            _ when HasElement("<VRTDataset") => Raster("a GDAL virtual raster", name),
            _ when Opens("fgb\u0003") => Vector("FlatGeobuf", name),
            _ when Opens("CDF\u0001") || Opens("CDF\u0002") || Opens("CDF\u0005") => Raster("NetCDF", $"NETCDF:{name}:VARIABLE"),
            _ when Opens("\u0089HDF") => extension is ".nc" or ".nc4" ? Raster("NetCDF", $"NETCDF:{name}:VARIABLE") : Raster("HDF5", name),
            _ when Opens("GRIB") && start.Contains((byte)0) => Raster("GRIB", name),
            _ when Opens("EHFA_HEADER_TAG") => Raster("an ERDAS Imagine raster", name),
            _ when Opens("\0\0\0\u000CjP") => Raster("JPEG 2000", name),
            _ when Opens("DSBB") || Opens("DSRB") || Opens("DSAA\r") || Opens("DSAA\n") => Raster("a Surfer grid", name),
            _ when Opens("\u001F\u008B") => $"it is packed with gzip. Unpack it with 'gunzip -k {Quoted(name)}'.",
            ".dbf" or ".shx" or ".prj" or ".cpg" when Companions.Find(path, ".shp") is { } shp =>
                $"it is one part of a shapefile. Give {Path.GetFileName(shp)}.",
            ".shx" or ".prj" or ".cpg" => "it is one part of a shapefile. Give the .shp file, with its other parts beside it.",
            ".dbf" => $"it is a dBASE table, with no .shp beside it. Convert it with 'ogr2ogr out.csv {Quoted(name)}'.",
            ".tab" or ".mif" when Opens("!table") || text.StartsWith("version", StringComparison.OrdinalIgnoreCase) => Vector("a MapInfo layer", name),
            ".dxf" => Vector("a DXF drawing", name),
            _ => null,
        };
        if (problem is not null)
        {
            throw new BadFileException(problem);
        }
    }

    /// <summary>Refuses a zip that has no shapefile, unless it is a workbook.</summary>
    public static void RefuseZip(string path, ZipArchive zip)
    {
        bool Holds(string ending) => zip.Entries.Any(entry => entry.FullName.EndsWith(ending, StringComparison.OrdinalIgnoreCase));
        if (!zip.Entries.Any(entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase)) && !Holds("[Content_Types].xml"))
        {
            throw new BadFileException(
                Holds(".kml") ? Vector("KMZ", path)
                : zip.Entries.FirstOrDefault(entry => TableFile.Extension(entry.Name) == ".gdbtable") is { } table
                    ? Vector("a zipped file geodatabase", $"/vsizip/{path}/{table.FullName[..^table.Name.Length]}".TrimEnd('/'))
                : Holds("content.xml") ? "it is an OpenDocument spreadsheet. Save it as .xlsx or .csv."
                : "it is a zip with no shapefile in it. Unpack it, and give the file that has the data.");
        }
    }

    public static string Vector(string format, string name, string layer = "") =>
        $"it is {format}, which Geostat does not read. Convert it with 'ogr2ogr out.gpkg {Quoted(name)}{layer}'.";

    public static string Raster(string format, string name) =>
        $"it is {format}, which Geostat does not read. Convert it with 'gdal_translate -of AAIGrid -b 1 {Quoted(name)} out.asc' for a table, "
        + $"or with 'gdal_translate {Quoted(name)} out.tif' for a covariate.";

    /// <summary>A path as a shell needs it.</summary>
    private static string Quoted(string name) => name.All(letter => char.IsLetterOrDigit(letter) || "._-/:".Contains(letter, StringComparison.Ordinal)) ? name : $"\"{name}\"";
}
