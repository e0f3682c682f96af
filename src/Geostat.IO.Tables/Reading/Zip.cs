using System.IO.Compression;
using System.IO.Hashing;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Zip archives, read in memory and within limits.</summary>
internal static class Zip
{
    private const string Damaged = "it is a damaged or incomplete zip or workbook. Check that it was copied whole.";

    /// <summary>A padded .dbf packs a hundredfold. Far more than that, in something large, is made to exhaust the memory.</summary>
    private const long SmallContents = 100_000_000, GreatestRatio = 300;

    public static bool Recognizes(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    public static ZipArchive Open(byte[] bytes) => BadFileException.Guard(Damaged, () =>
    {
        var zip = new ZipArchive(new MemoryStream(bytes));
        if (zip.Entries.FirstOrDefault(entry => entry.FullName.Split('/', '\\') is var steps && (steps.Contains("..") || steps[0] is "" or [_, ':'])) is { } stray)
        {
            throw new BadFileException($"it would unpack {Names.Quote(stray.FullName)} outside its own folder. Do not trust it, and ask for the data again.");
        }

        var size = zip.Entries.Sum(entry => (double)(ulong)entry.Length);
        return size <= Math.Max(SmallContents, GreatestRatio * bytes.Length) ? zip : throw TooLarge(size);
    });

    /// <summary>The entries, less the hidden twin that macOS adds of each file.</summary>
    public static List<ZipArchiveEntry> Files(ZipArchive zip) => [.. zip.Entries.Where(entry => !entry.Name.StartsWith("._", StringComparison.Ordinal))];

    /// <summary>The first bytes of an entry.</summary>
    public static byte[] Start(ZipArchiveEntry entry, long count) => BadFileException.Guard(Damaged, () =>
    {
        using var stream = entry.Open();
        var bytes = new byte[Math.Min(count, entry.Length)];
        stream.ReadExactly(bytes);
        return bytes;
    });

    /// <summary>A whole entry. The runtime does not test its checksum, and a damaged one may unpack to other numbers.</summary>
    public static byte[] Unpack(ZipArchiveEntry entry)
    {
        var bytes = entry.Length <= FileErrors.LargestFile ? Start(entry, entry.Length) : throw TooLarge(entry.Length);
        return Crc32.HashToUInt32(bytes) == entry.Crc32 ? bytes : throw new BadFileException(Damaged);
    }

    private static BadFileException TooLarge(double size) =>
        new($"it would unpack to {size / 1e6:N0} MB, which is too much. If you trust it, unpack it yourself and keep the part that you need.");
}
