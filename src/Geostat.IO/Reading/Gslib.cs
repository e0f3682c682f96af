using System.Globalization;

namespace Geostat.IO.Reading;

/// <summary>The GSLIB (Geo-EAS) format: a title, the number of columns, one name a line, and then rows of spaced numbers.</summary>
internal static class Gslib
{
    /// <summary>The table, or null if the text does not open in that way.</summary>
    public static Table? TryRead(string text, TableBuilder builder)
    {
        using var reader = new StringReader(text);
        reader.ReadLine();
        var lines = 1;
        string? NextLine()
        {
            string? line;
            do
            {
                (line, lines) = (reader.ReadLine()?.Trim(), lines + 1);
            }
            while (line == "");
            return line;
        }

        if (Words(NextLine()) is not [var first, ..] counts || !int.TryParse(first, CultureInfo.InvariantCulture, out var count)
            || count < 1)
        {
            return null;
        }

        var names = new List<string>();
        while (names.Count < count)
        {
            if (NextLine() is not { } name || Words(name) is [var word, ..] && !double.IsNaN(NumberText.Parse(word, out _)))
            {
                return null;
            }

            names.Add(CellText.Clean(name));
        }

        // The count may be followed by the size of a grid, but then it could also be the start of an ordinary row.
        var headerLines = lines;
        var firstRow = Words(NextLine());
        var certain = count > 1 && (counts.Length == 1 || (firstRow.Length == count && names.Exists(name => Words(name).Length != count)));
        return certain ? builder.Build(CellSplitter.Split(text, ' ', headerLines), [.. names]) : null;
    }

    private static string[] Words(string? line) => line?.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries) ?? [];
}
