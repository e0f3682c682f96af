namespace Geostat.Tests.IO;

/// <summary>Spoils a file at random, as truncation, bad edits and bad disks do.</summary>
internal static class Damage
{
    public static byte[] Apply(byte[] original, Random random)
    {
        var signs = ",;\t \"\n\r#.-e019{}[]:\\'\0"u8;
        var bytes = original.ToList();
        for (var edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(bytes.Count);
            var kind = random.Next(6);
            bytes.RemoveRange(at, kind switch { 0 => bytes.Count - at, 1 => Math.Min(random.Next(12), bytes.Count - at), 2 or 3 => 1, _ => 0 });
            if (kind >= 2)
            {
                bytes.Insert(at, kind == 2 ? (byte)random.Next(256) : signs[random.Next(signs.Length)]);
            }
        }

        return [.. bytes];
    }

    /// <summary>Changes a few bytes and keeps the length, which a binary format checks first. Padding of zeros is mostly spared.</summary>
    public static byte[] Overwrite(byte[] original, Random random)
    {
        byte[] bytes = [.. original];
        for (var edits = random.Next(1, 5); edits > 0; edits--)
        {
            var at = Enumerable.Range(0, 8).Select(_ => random.Next(bytes.Length)).FirstOrDefault(index => bytes[index] != 0 || bytes[Math.Max(0, index - 1)] != 0);
            bytes[at] = random.Next(3) == 0 ? (byte)0xFF : (byte)random.Next(256);
        }

        return bytes;
    }
}
