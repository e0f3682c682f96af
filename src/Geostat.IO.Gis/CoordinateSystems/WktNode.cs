using System.Buffers;
using System.Globalization;
using System.Text;

namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// One KEYWORD[...] of well-known text, with its plain values and its nested nodes. ProjNET's own reader knows neither
/// WKT 2 nor much of ESRI's dialect. Faults are <see cref="FormatException"/>s.
/// </summary>
internal sealed record WktNode(string Keyword, List<string> Values, List<WktNode> Children)
{
    private const int DeepestNesting = 16;

    private static readonly SearchValues<char> Delimiters = SearchValues.Create("[](),\"");

    public string Name => Values.Count > 0 ? Values[0] : throw new FormatException($"its {Keyword} has no name");

    /// <summary>The EPSG code that the node claims.</summary>
    public int? Code => All("AUTHORITY", "ID")
        .Select(id => id.Values is [var authority, var code, ..] && Key(authority) == "epsg" && int.TryParse(code, CultureInfo.InvariantCulture, out var number) ? number : (int?)null)
        .FirstOrDefault(code => code is not null);

    /// <summary>Reads the first node of the text. A .prj file may hold a vertical system after it.</summary>
    public static WktNode Parse(string text)
    {
        var at = 0;
        var keyword = Word(text, ref at);
        return Next(text, ref at) is '[' or '(' ? Read(keyword, text, ref at, 0) : throw new FormatException("it has no opening bracket");
    }

    /// <summary>A name without its case, spaces and punctuation, in which dialects differ. CH1903+ is not CH1903.</summary>
    public static string Key(string name) => string.Concat(name.Where(letter => char.IsAsciiLetterOrDigit(letter) || letter == '+')).ToLowerInvariant();

    /// <summary>The same without ESRI's prefix and WKT 2's suffix.</summary>
    public static string DatumKey(string name) =>
        Key(name[(name.StartsWith("D_", StringComparison.Ordinal) ? 2 : 0)..]).Replace("ensemble", "", StringComparison.Ordinal);

    public IEnumerable<WktNode> All(params string[] keywords) => Children.Where(child => keywords.Contains(child.Keyword));

    public WktNode? Find(params string[] keywords) => All(keywords).FirstOrDefault();

    public WktNode Require(params string[] keywords) => Find(keywords) ?? throw new FormatException($"its {Keyword} has no {keywords[0]}");

    public double Number(int index) =>
        index < Values.Count && double.TryParse(Values[index], NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : throw new FormatException($"its {Keyword} lacks a number");

    private static WktNode Read(string keyword, string text, ref int at, int depth)
    {
        var node = depth < DeepestNesting ? new WktNode(keyword.ToUpperInvariant(), [], []) : throw new FormatException("it is nested too deeply");
        do
        {
            at++;
            var item = Next(text, ref at) == '"' ? Quoted(text, ref at) : Word(text, ref at);
            if (Next(text, ref at) is '[' or '(')
            {
                node.Children.Add(Read(item, text, ref at, depth + 1));
            }
            else
            {
                node.Values.Add(item);
            }
        }
        while (Next(text, ref at) == ',');

        return text[at++] is ']' or ')' ? node : throw new FormatException($"a comma or bracket is missing at character {at}");
    }

    private static char Next(string text, ref int at)
    {
        while (at < text.Length && char.IsWhiteSpace(text[at]))
        {
            at++;
        }

        return at < text.Length ? text[at] : throw new FormatException("it ends too soon");
    }

    private static string Word(string text, ref int at)
    {
        var length = text.AsSpan(at).IndexOfAny(Delimiters);
        var start = at;
        at = length < 0 ? text.Length : at + length;
        return text[start..at].Trim();
    }

    private static string Quoted(string text, ref int at)
    {
        var content = new StringBuilder();
        do
        {
            var end = text.IndexOf('"', at + 1);
            content.Append(end >= 0 ? text.AsSpan(at + 1, end - at) : throw new FormatException("a quotation mark is not closed"));
            at = end + 1;
        }
        while (at < text.Length && text[at] == '"');

        return content.ToString(0, content.Length - 1);
    }
}
