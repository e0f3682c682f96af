namespace Geostat.Tests;

/// <summary>Where the tests' inputs are.</summary>
internal static class Files
{
    public static string Root { get; } = FindRoot();

    public static string Sample(string name) => Path.Combine(Root, "docs", "samples", "data", name);

    public static string Fixture(string name) => Path.Combine(Root, "tests", "Geostat.CSharp.Tests", "Fixtures", name);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Geostat.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}

/// <summary>A folder that is removed after the test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("geostat-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
