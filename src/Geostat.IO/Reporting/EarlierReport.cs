using System.Text.RegularExpressions;

namespace Geostat.IO.Reporting;

/// <summary>
/// Tells the files of the report that a folder holds from its user's own. The head of a page lists the files that were written with it, each with
/// its digest. A new report replaces only these, and removes only those that nobody has changed.
/// </summary>
internal sealed partial class EarlierReport
{
    private const int LongestHead = 1 << 20;

    private readonly string folder;
    private readonly bool isThere;
    private readonly Dictionary<string, string> digests = [];

    public EarlierReport(string folder)
    {
        this.folder = folder;
        if (FileErrors.LengthOf(PathOf(Report.PageName)) == 0)
        {
            return;
        }

        using var reader = new StreamReader(InputFiles.OpenAside(PathOf(Report.PageName)));
        var buffer = new char[LongestHead];
        var head = new string(buffer, 0, reader.ReadBlock(buffer));
        isThere = head.Contains(Page.Policy, StringComparison.Ordinal);
        foreach (Match entry in Entry().Matches(head))
        {
            digests[entry.Groups["name"].Value] = entry.Groups["digest"].Value;
        }
    }

    /// <summary>The lines for the head of a page that list some files. A report's names have no character that needs an escape.</summary>
    public static string Listing(IEnumerable<string> paths) =>
        string.Concat(paths.Select(path => $"<meta name=\"geostat-file\" content=\"{InputFiles.Digest(path)} {Path.GetFileName(path)}\">\n"));

    /// <summary>Refuses a name that a file of the user's own has. A page with no list is taken to have had any file of a report's name.</summary>
    public void EnsureReplaceable(string name)
    {
        if (File.Exists(PathOf(name)) && !(isThere && (name == Report.PageName || digests.Count == 0 || digests.ContainsKey(name))))
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot write {PathOf(name)}: the file that is there is not part of an earlier report, and would be lost. Move it, or choose another folder.");
        }
    }

    /// <summary>The earlier report's files that a new one does not have, and that are unchanged and no input.</summary>
    public string[] Outdated(IEnumerable<string> kept) =>
        [.. digests.Keys.Except(kept).Where(name => FileErrors.LengthOf(PathOf(name)) > 0 && InputFiles.At(PathOf(name)) is null && InputFiles.Digest(PathOf(name)) == digests[name])];

    /// <summary>The files that could be taken for part of a report, such as the statistics that a GIS program keeps beside a raster.</summary>
    public IEnumerable<string> LookAlikes() =>
        Directory.GetFiles(folder).Where(path => ResultName().IsMatch(Path.GetFileName(path)) && InputFiles.At(path) is null).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal);

    [GeneratedRegex("""<meta name="geostat-file" content="(?<digest>[0-9a-f]{64}) (?<name>[\w-]+\.\w+)">""")]
    private static partial Regex Entry();

    [GeneratedRegex(@"^(map(_.*)?\.(tif|vti|tif\.aux\.xml)|areas\.(csv|gpkg))$")]
    private static partial Regex ResultName();

    private string PathOf(string name) => Path.Combine(folder, name);
}
