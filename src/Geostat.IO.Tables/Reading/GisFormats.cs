namespace Geostat.IO.Reading;

/// <summary>What <see cref="TableFile"/> leaves to the package Geostat.IO.Gis.</summary>
internal interface IGisFiles
{
    /// <summary>A GeoPackage or Parquet.</summary>
    Table ReadInPieces(string path, byte[] start, TableBuilder builder);

    Table ReadShapefile(string path, byte[] bytes, TableBuilder builder);

    Table ReadGeoJson(string text, TableBuilder builder);

    Table ReadAsciiGrid(string text, string path, TableBuilder builder);

    /// <summary>The table with coordinates in place of its column of well-known text.</summary>
    Table ReadWktPoints(Table table);

    void Write(string path, IEnumerable<Table> batches, int coordinateCount, int? epsg, CancellationToken cancellationToken);

    void Write(string path, IEnumerable<Table> batches, Survey survey, CancellationToken cancellationToken);
}

/// <summary>Recognizes the formats that need Geostat.IO.Gis, and finds that package if the program has it.</summary>
internal static class GisFormats
{
    /// <summary>What each feature of a GeoJSON sequence may start with.</summary>
    public const char RecordSeparator = '\u001E';

    // The trimmer follows a name that is a constant.
    private static readonly Lazy<IGisFiles?> Installed = new(() =>
        Type.GetType("Geostat.IO.GisFiles, Geostat.IO.Gis") is { } type ? (IGisFiles?)Activator.CreateInstance(type) : null);

    public static IGisFiles Reader(string format) =>
        Installed.Value ?? throw new BadFileException($"it is {format}, which needs the package Geostat.IO.Gis. Add that package, or export the file as CSV.");

    public static IGisFiles Writer(string path) =>
        Installed.Value ?? throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: all but plain CSV needs the package Geostat.IO.Gis. Add that package, or write a .csv file with no EPSG code.");

    public static bool IsGeoPackage(ReadOnlySpan<byte> start) => start.StartsWith("SQLite format 3\0"u8);

    public static bool IsParquet(ReadOnlySpan<byte> start) => start.StartsWith("PAR1"u8) && start.Contains((byte)0);

    public static bool IsShapefile(ReadOnlySpan<byte> start) => start is [0, 0, 0x27, 0x0A, ..];

    public static bool IsTiff(ReadOnlySpan<byte> start) => start is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    public static bool IsAsciiGrid(string text)
    {
        var start = text.AsSpan().TrimStart();
        return (start.StartsWith("ncols", StringComparison.OrdinalIgnoreCase) || start.StartsWith("nrows", StringComparison.OrdinalIgnoreCase))
            && start[5..].TrimStart(" \t") is [>= '0' and <= '9', ..];
    }

    /// <summary>Whether a whole file is a shapefile, zipped or not. A zip that has none is refused, unless it is a workbook.</summary>
    public static bool HoldsShapefile(string path, byte[] bytes)
    {
        if (!Zip.Recognizes(bytes))
        {
            return IsShapefile(bytes);
        }

        using var zip = Zip.Open(bytes);
        if (Zip.Files(zip).Exists(entry => TableFile.Extension(entry.Name) == ".shp"))
        {
            return true;
        }

        ForeignFormats.RefuseZip(path, zip);
        return false;
    }
}
