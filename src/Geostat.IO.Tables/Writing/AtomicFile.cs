using System.Text;

namespace Geostat.IO;

/// <summary>Writes a file whole or not at all: into a temporary beside it, which then takes its place.</summary>
/// <remarks>After a failure or a cancellation an earlier file is untouched. <see cref="StagedFiles"/> does the same for several files.</remarks>
public static class AtomicFile
{
    /// <summary>Checks, before a long computation, that the file could be written. Leaves nothing behind.</summary>
    /// <exception cref="GeostatException">It could not.</exception>
    public static void EnsureWritable(string path) => WithTemporary(path, (temporary, _) => File.Create(temporary).Dispose());

    /// <summary>Writes what the action puts into the stream.</summary>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void Write(string path, Action<Stream> write, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(write);
        void Fill(string temporary)
        {
            using var stream = new FileStream(temporary, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16);
            write(stream);
        }

        WriteByPath(path, Fill, cancellationToken);
    }

    /// <summary>Writes text as UTF-8.</summary>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void WriteAllText(string path, string text) => Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Writes what the action puts into an empty file, for a library that takes a path and not a stream.</summary>
    internal static void WriteByPath(string path, Action<string> write, CancellationToken cancellationToken) => WithTemporary(path, (temporary, target) =>
    {
        File.Open(temporary, FileMode.CreateNew).Dispose();
        write(temporary);
        cancellationToken.ThrowIfCancellationRequested();
        InputFiles.EnsureSpared(path);
        File.Move(temporary, target, overwrite: true);
        Array.ForEach(Companions.Derived(target), File.Delete);
    });

    internal static string TemporaryIn(string folder) => Path.Combine(folder, $".geostat-{Path.GetRandomFileName()}.tmp");

    /// <summary>Refuses a target that a new file must not replace.</summary>
    internal static void EnsureReplaceable(string path)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: it is a folder. Name a file.");
        }

        InputFiles.EnsureSpared(path);
        if (new FileInfo(path) is { Exists: true, IsReadOnly: true })
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: the file is read-only. Choose another name.");
        }

        if (Companions.Derived(path) is not [] && File.Exists(path + ".msk"))
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: the mask {path}.msk would hide some of its cells. Remove the mask, or choose another name.");
        }
    }

    private static void WithTemporary(string path, Action<string, string> use)
    {
        var target = FileErrors.FullPath(path);
        try
        {
            EnsureReplaceable(path);
            var temporary = TemporaryIn(Path.GetDirectoryName(target)!);
            try
            {
                use(temporary, target);
            }
            finally
            {
                if (File.Exists(temporary))
                {
                    File.Delete(temporary);
                }
            }
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            throw FileErrors.CannotWrite(path, failure);
        }
    }
}
