namespace Geostat.IO;

/// <summary>Several files of one folder that appear together or not at all.</summary>
/// <example><code>
/// using var staged = new StagedFiles("results");
/// TableFile.Write(staged.PathOf("predictions.csv"), batches);
/// AtomicFile.WriteAllText(staged.PathOf("notes.txt"), notes);
/// staged.Publish();
/// </code></example>
public sealed class StagedFiles : IDisposable
{
    private readonly string folder;
    private readonly string staging;
    private readonly List<string> created = [];
    private readonly List<string> outdated = [];

    /// <summary>Starts staging for a folder. A folder that has to be created is removed again unless files are published.</summary>
    /// <exception cref="GeostatException">The folder cannot be written.</exception>
    public StagedFiles(string folder)
    {
        var full = Path.TrimEndingDirectorySeparator(FileErrors.FullPath(folder));
        (this.folder, staging) = (folder, AtomicFile.TemporaryIn(full));
        for (var parent = full; parent is not null && !Directory.Exists(parent); parent = Path.GetDirectoryName(parent))
        {
            created.Add(File.Exists(parent) ? throw new GeostatException(GeostatErrorKind.File,
                $"Cannot write {folder}: {parent} is a file. Name a folder.") : parent);
        }

        try
        {
            Directory.CreateDirectory(staging);
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            Dispose();
            throw FileErrors.CannotWrite(folder, failure);
        }
    }

    /// <summary>Where to write the file that will be published under this name.</summary>
    /// <exception cref="GeostatException">Something of that name in the folder cannot be replaced.</exception>
    public string PathOf(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        AtomicFile.EnsureReplaceable(Path.Combine(folder, name));
        return name == Path.GetFileName(name)
            ? Path.Combine(staging, name)
            : throw new ArgumentException("Give a name without a folder.", nameof(name));
    }

    /// <summary>NAME_SUFFIX.EXTENSION, with only such letters as every file system takes, and unlike the names that are taken.</summary>
    internal static string Suffixed(string name, string suffix, HashSet<string> taken)
    {
        var safe = string.Concat(suffix.Take(60).Select(letter => char.IsLetterOrDigit(letter) || letter == '-' ? letter : '_'));
        while (!taken.Add(safe))
        {
            safe += "_";
        }

        return $"{Path.GetFileNameWithoutExtension(name)}_{safe}{Path.GetExtension(name)}";
    }

    /// <summary>Has <see cref="Publish"/> remove a file that Geostat wrote earlier, and that does not belong with the new ones.</summary>
    internal void Outdate(string name) => outdated.Add(name);

    /// <summary>Moves every staged file into the folder. If one cannot be moved, the earlier files are put back.</summary>
    /// <exception cref="GeostatException">A file cannot be replaced.</exception>
    public void Publish()
    {
        Array.ForEach(Directory.GetFiles(staging), file => AtomicFile.EnsureReplaceable(Path.Combine(folder, Path.GetFileName(file))));
        var moves = new Stack<(string From, string To)>();
        var (target, earlier) = (folder, AtomicFile.TemporaryIn(folder));
        try
        {
            Directory.CreateDirectory(earlier);
            outdated.AddRange(Directory.GetFiles(staging).SelectMany(file => Companions.Derived(Path.GetFileName(file))));
            foreach (var name in outdated.Where(name => File.Exists(Path.Combine(folder, name))))
            {
                Move(target = Path.Combine(folder, name), Path.Combine(earlier, name));
            }

            foreach (var file in Directory.GetFiles(staging).Order(StringComparer.Ordinal))
            {
                target = Path.Combine(folder, Path.GetFileName(file));
                if (File.Exists(target))
                {
                    Move(target, Path.Combine(earlier, Path.GetFileName(file)));
                }

                Move(file, target);
            }

            created.Clear();
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            var restored = moves.Count(move => Attempt(() => File.Move(move.To, move.From)));
            Attempt(() => Directory.Delete(earlier));
            throw FileErrors.CannotWrite(restored == moves.Count ? target : $"{target} (the earlier files are in {earlier})", failure);
        }

        Attempt(() => Directory.Delete(earlier, recursive: true));

        void Move(string from, string to)
        {
            File.Move(from, to);
            moves.Push((from, to));
        }
    }

    /// <summary>Removes whatever has not been published.</summary>
    public void Dispose()
    {
        Attempt(() => Directory.Delete(staging, recursive: true));
        created.ForEach(empty => Attempt(() => Directory.Delete(empty)));
        created.Clear();
    }

    /// <summary>The folder that they are for.</summary>
    public override string ToString() => $"Files staged for {folder}";

    /// <summary>A failure while tidying up must not hide the failure that led to it.</summary>
    private static bool Attempt(Action tidy)
    {
        try
        {
            tidy();
            return true;
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            return false;
        }
    }
}
