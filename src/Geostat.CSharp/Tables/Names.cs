namespace Geostat.Tables;

/// <summary>Compares names as people type them, and quotes users' text in messages.</summary>
internal static class Names
{
    private const int LongestQuote = 60;

    /// <summary>The name in one case, width and Unicode form, with single plain spaces inside it and none around it.</summary>
    public static string Fold(string name) =>
        string.Join(' ', UnicodeForm.OfUsualWidth(name).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)).ToUpperInvariant();

    /// <summary>The text in quotes, cut short and without control characters.</summary>
    public static string Quote(string text)
    {
        var shown = text.Length > LongestQuote ? text[..LongestQuote] + "..." : text;
        return $"'{string.Concat(shown.Select(letter => char.IsControl(letter) ? ' ' : letter))}'";
    }

    /// <summary>The first few items, and how many more there are.</summary>
    public static string List(IEnumerable<string> items, int count, int shown) =>
        string.Join(", ", items.Take(shown)) + (count > shown ? $" and {count - shown} more" : "");

    /// <summary>The candidate that the name most resembles, or null when none is a plausible misspelling.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        var wanted = Key(name);
        string? nearest = null;
        var least = int.MaxValue;
        foreach (var candidate in candidates)
        {
            var key = Key(candidate);
            var longer = Math.Max(key.Length, wanted.Length);
            var abbreviates = Math.Min(key.Length, wanted.Length) >= 2
                && (key.StartsWith(wanted, StringComparison.Ordinal) || wanted.StartsWith(key, StringComparison.Ordinal));
            var distance = EditDistance(wanted, key);
            if (distance < least && (abbreviates || 2 * distance <= longer))
            {
                (nearest, least) = (candidate, distance);
            }
        }

        return nearest;
    }

    private static string Key(string name) => Fold(name[..Math.Min(name.Length, LongestQuote)]);

    /// <summary>The fewest insertions, deletions, substitutions and swaps of neighbours.</summary>
    private static int EditDistance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
