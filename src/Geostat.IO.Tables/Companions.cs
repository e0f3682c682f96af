namespace Geostat.IO;

/// <summary>The files that belong with a GIS file, and share its name.</summary>
internal static class Companions
{
    /// <summary>The file of the same name with another extension, in either case, or null.</summary>
    public static string? Find(string path, string extension) =>
        Array.Find([Path.ChangeExtension(path, extension), Path.ChangeExtension(path, extension.ToUpperInvariant())], File.Exists);

    /// <summary>What a GIS worked out from an earlier raster of this name, and would show in place of a new one.</summary>
    public static string[] Derived(string path) =>
        TableFile.Extension(path) is ".tif" or ".tiff" or ".asc" ? [path + ".ovr", path + ".aux.xml"] : [];
}
