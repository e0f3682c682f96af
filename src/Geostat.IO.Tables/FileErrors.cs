namespace Geostat.IO;

/// <summary>Turns the failures of the file system into messages that name the file and a remedy.</summary>
internal static class FileErrors
{
    /// <summary>The most bytes that are read into memory at once.</summary>
    public const long LargestFile = 1_000_000_000;

    public static bool IsFileFailure(Exception failure) => failure is IOException or UnauthorizedAccessException;

    public static string FullPath(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal)
            ? throw new GeostatException("The file name is empty or not valid. Give the path of a file.")
            : Path.GetFullPath(path);
    }

    /// <summary>The first bytes of a file. There are none for a pipe, which can be read only once.</summary>
    public static byte[] Start(string path, int count)
    {
        try
        {
            using var reader = LengthOf(path) == 0 ? null : new BinaryReader(OpenRead(path));
            return reader?.ReadBytes(count) ?? [];
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw CannotRead(path, failure);
        }
    }

    /// <summary>The size of a file, or of the one that a link leads to. It is 0 for anything else.</summary>
    public static long LengthOf(string path) =>
        new FileInfo(FullPath(path)) is { Exists: true } file && (file.ResolveLinkTarget(true) ?? file) is FileInfo { Exists: true } target ? target.Length : 0;

    public static FileStream OpenRead(string path, int bufferSize = 4096)
    {
        if (Directory.Exists(FullPath(path)))
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot read {path}: it is a folder. Name a file inside it.");
        }

        try
        {
            // A spreadsheet program may have the file open for writing.
            var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize);
            InputFiles.Add(file);
            return file;
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw CannotRead(path, failure);
        }
    }

    public static byte[] ReadAllBytes(string path)
    {
        using var stream = OpenRead(path, bufferSize: 0);
        try
        {
            if (!stream.CanSeek)
            {
                using var copy = new MemoryStream();
                stream.CopyTo(copy);
                return copy.ToArray();
            }

            var bytes = stream.Length <= LargestFile
                ? GC.AllocateUninitializedArray<byte>((int)stream.Length)
                : throw new GeostatException(GeostatErrorKind.File, $"Cannot read {path}: it is larger than 1 GB, which only Parquet and delimited text may be. Convert it or split it.");
            stream.ReadExactly(bytes);
            return bytes;
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw CannotRead(path, failure);
        }
    }

    public static GeostatException CannotRead(string path, Exception failure) => new(GeostatErrorKind.File, $"Cannot read {path}: " + failure switch
    {
        FileNotFoundException or DirectoryNotFoundException => "the file does not exist. Check its name and folder.",
        UnauthorizedAccessException => "permission is denied. Check the file's permissions.",
        _ => failure.Message,
    }, failure);

    public static GeostatException CannotWrite(string path, Exception failure) => new(GeostatErrorKind.File, $"Cannot write {path}: " + failure switch
    {
        DirectoryNotFoundException => "its folder does not exist. Create the folder or choose another.",
        UnauthorizedAccessException => "permission is denied. Choose a place that you may write to.",
        _ => $"{failure.Message.TrimEnd('.')}. Check that the place exists and has room, and that no other program holds the file.",
    }, failure);
}
