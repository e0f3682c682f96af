using System.Buffers;

namespace Geostat.Tables;

/// <summary>Units of measurement, as people type them beside names and numbers.</summary>
internal static class Units
{
    private const int LongestUnit = 12;

    private static readonly SearchValues<char> Signs = SearchValues.Create("/%°‰²³");

    private static readonly string[] Usual =
    [
        "-", "m", "km", "cm", "mm", "ft", "deg", "degrees", "metres", "meters", "feet", "ppm", "ppb", "pct", "percent",
        "g", "kg", "mg", "t", "ha", "s", "ms", "h", "min", "m2", "m3", "kpa", "mpa", "masl",
    ];

    public static bool IsUnit(ReadOnlySpan<char> text) =>
        text is ['(', .., ')'] or ['[', .., ']']
        || (text.Length is > 0 and <= LongestUnit && !char.IsAsciiDigit(text[0]) && text[0] is not ('<' or '>' or '#')
            && (text.ContainsAny(Signs) || Usual.Contains(text.ToString(), StringComparer.OrdinalIgnoreCase)));

    /// <summary>
    /// A column's name without the unit after it, as in <c>Easting m</c> or <c>Cu (%)</c>. Geo-EAS files keep the unit in a field of its
    /// own, so whatever follows a wide gap is one too.
    /// </summary>
    public static string Without(string name)
    {
        for (var end = 1; end < name.Length; end++)
        {
            var rest = name.AsSpan(end);
            if (rest is ['\t', ..] or [' ', ' ', ..] || (rest is [' ' or ',' or '(' or '[', ..] && IsUnit(rest.TrimStart(" ,"))))
            {
                return name[..end];
            }
        }

        return name;
    }
}
