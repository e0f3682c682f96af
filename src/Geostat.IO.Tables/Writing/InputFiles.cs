using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace Geostat.IO;

/// <summary>
/// The files that a job reads, which it may neither replace nor remove. Each command of the tool is a job, and so is each call of the library
/// that writes. A program can make one job of all its steps: every file that Geostat reads while it lasts is then spared.
/// </summary>
/// <example><code>
/// using var job = InputFiles.Protect();
/// TableFile.Write("map.csv", [ModelFile.Read("model.json").Predict(TableFile.Read("targets.csv")).ToTable()]);
/// </code></example>
public sealed class InputFiles : IDisposable
{
    private static readonly AsyncLocal<InputFiles?> Current = new();

    private readonly InputFiles? outer = Current.Value;
    private readonly ConcurrentDictionary<string, (long Length, DateTime Written)> stamps = new();

    private InputFiles() => Current.Value = this;

    /// <summary>Starts a job, within any that is under way. It spares these files as well.</summary>
    public static InputFiles Protect(params IEnumerable<string?> paths)
    {
        var job = new InputFiles();
        foreach (var path in paths)
        {
            Add(path);
        }

        return job;
    }

    /// <summary>Adds a file that was read before the job began, if it is still there.</summary>
    internal static void Add(string? path)
    {
        if (File.Exists(path) && Current.Value?.stamps.ContainsKey(Path.GetFullPath(path)) == false && FileErrors.LengthOf(path) > 0)
        {
            FileErrors.OpenRead(path).Dispose();
        }
    }

    /// <summary>Adds a file that has been opened, and the other parts of its shapefile or grid.</summary>
    internal static void Add(FileStream file)
    {
        if (!file.CanSeek || Current.Value?.stamps.TryAdd(file.Name, StampOf(file)) != true)
        {
            return;
        }

        foreach (var part in TableFile.Extension(file.Name) switch { ".shp" => [".shx", ".dbf", ".prj", ".cpg"], ".asc" => [".prj"], _ => Array.Empty<string>() })
        {
            Add(Companions.Find(file.Name, part));
        }
    }

    /// <summary>The input that a path leads to, by whatever name, link or letter case, or null.</summary>
    /// <remarks>.NET does not tell a file's identity. Two names are of one file if they agree in size, time of writing and content.</remarks>
    internal static string? At(string path)
    {
        var inputs = new List<KeyValuePair<string, (long Length, DateTime Written)>>();
        for (var job = Current.Value; job is not null; job = job.outer)
        {
            inputs.AddRange(job.stamps);
        }

        var (full, length) = (FileErrors.FullPath(path), FileErrors.LengthOf(path));
        if (length == 0 || !inputs.Exists(input => input.Key == full || input.Value.Length == length))
        {
            return null;
        }

        using var file = OpenAside(path);
        var stamp = StampOf(file);
        return inputs.Find(input => input.Key == file.Name || (input.Value == stamp && File.Exists(input.Key) && Digest(input.Key) == Digest(path))).Key;
    }

    /// <exception cref="GeostatException">The path leads to an input.</exception>
    internal static void EnsureSpared(string path)
    {
        if (At(path) is { } input)
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: that would replace an input{(input == Path.GetFullPath(path) ? "" : $", {input}")}. Choose another name or folder.");
        }
    }

    /// <summary>The SHA-256 of a file's content.</summary>
    internal static string Digest(string path)
    {
        using var file = OpenAside(path);
        return Convert.ToHexStringLower(SHA256.HashData(file));
    }

    /// <summary>Opens a file to look at it, without making it an input.</summary>
    internal static FileStream OpenAside(string path)
    {
        using var look = Protect();
        return FileErrors.OpenRead(path);
    }

    /// <summary>Ends the job.</summary>
    public void Dispose() => Current.Value = outer;

    /// <summary>The files that are protected.</summary>
    public override string ToString() => $"Input files: {Settings.Show(stamps.Keys.Order(StringComparer.Ordinal))}";

    private static (long, DateTime) StampOf(FileStream file) => (file.Length, File.GetLastWriteTimeUtc(file.SafeFileHandle));
}
