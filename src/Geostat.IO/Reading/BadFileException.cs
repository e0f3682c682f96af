namespace Geostat.IO.Reading;

/// <summary>A fault in a file's content. <see cref="Naming"/> puts the file's name before it.</summary>
internal sealed class BadFileException(string problem, Exception? cause = null) : Exception(problem, cause)
{
    /// <summary>Reads a file with the given reader, so that every failure is a <see cref="GeostatException"/>.</summary>
    public static T Naming<T>(string path, Func<byte[], T> read)
    {
        try
        {
            return read(FileErrors.ReadAllBytes(path));
        }
        catch (BadFileException fault)
        {
            throw new GeostatException($"Cannot read {path}: {fault.Message}", fault.InnerException);
        }
    }
}
