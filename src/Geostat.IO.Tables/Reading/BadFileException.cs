namespace Geostat.IO.Reading;

/// <summary>A fault in a file's content. <see cref="Naming{T}(string, Func{T})"/> puts the file's name before it.</summary>
internal sealed class BadFileException(string problem, Exception? cause = null) : Exception(problem, cause)
{
    /// <summary>Reads a file with the given reader, so that every failure is a <see cref="GeostatException"/>.</summary>
    public static T Naming<T>(string path, Func<byte[], T> read) => Naming(path, () => read(FileErrors.ReadAllBytes(path)));

    public static T Naming<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (BadFileException fault)
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot read {path}: {fault.Message}", fault.InnerException);
        }
    }

    /// <summary>Calls a library that reports a damaged file by whatever exception it runs into.</summary>
    public static T Guard<T>(string problem, Func<T> read) => Guard(() => problem, read);

    public static T Guard<T>(Func<string> problem, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is not (BadFileException or GeostatException))
        {
            throw new BadFileException(problem(), failure);
        }
    }
}
