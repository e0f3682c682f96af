using System.Globalization;
using System.Text;

namespace Geostat.Tables;

/// <summary>Unicode's composed form (NFC, Standard Annex 15), in which <c>ö</c> is one character however it was typed.</summary>
/// <remarks>
/// <see cref="string.Normalize()"/> returns its text unchanged in a program with invariant globalization, as the tool and most containers are,
/// so labels typed on a Mac would be new levels there. Without that setting, the tool would not start on a machine that lacks ICU.
/// </remarks>
internal static class UnicodeForm
{
    /// <summary>Text with no character from here on is composed already.</summary>
    private const char FirstCombiningMark = '\u0300';

    // Korean syllables are composed by arithmetic from a leading consonant, a vowel and perhaps a trailing consonant.
    private const int FirstSyllable = 0xAC00, FirstLead = 0x1100, FirstVowel = 0x1161, NoTrail = 0x11A7;
    private const int Leads = 19, Vowels = 21, Trails = 28;

    /// <summary>The usual forms of the half-width katakana from U+FF61 on. The last two are marks.</summary>
    private const string Katakana = "。「」、・ヲァィゥェォャュョッーアイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン\u3099\u309A";

    /// <summary>The composed form, with full-width letters, digits and signs and half-width katakana as their usual selves.</summary>
    public static string OfUsualWidth(string text) => Compose(!text.AsSpan().ContainsAnyInRange('\u3000', '\uFF9F') ? text : string.Concat(text.Select(letter => letter switch
    {
        '\u3000' => ' ',
        >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'),
        >= '\uFF61' and <= '\uFF9F' => Katakana[letter - '\uFF61'],
        _ => letter,
    })));

    public static string Compose(string text) => text.AsSpan().ContainsAnyInRange(FirstCombiningMark, char.MaxValue) ? Recompose(text) : text;

    private static string Recompose(string text)
    {
        var codes = new List<int>(text.Length);
        for (var i = 0; i < text.Length; i++)
        {
            Split(char.IsSurrogatePair(text, i) ? char.ConvertToUtf32(text, i++) : text[i], codes);
        }

        OrderMarks(codes);
        var (composed, starter) = (new List<int>(codes.Count), -1);
        foreach (var code in codes)
        {
            // A mark reaches its letter unless a mark of the same or a higher class stands between them.
            var reaches = starter >= 0 && (starter == composed.Count - 1 || ClassOf(composed[^1]) < ClassOf(code));
            if (reaches && Joined(composed[starter], code) is { } joined)
            {
                composed[starter] = joined;
                continue;
            }

            starter = ClassOf(code) == 0 ? composed.Count : starter;
            composed.Add(code);
        }

        var result = new StringBuilder(text.Length);
        composed.ForEach(code => _ = code > char.MaxValue ? result.Append(char.ConvertFromUtf32(code)) : result.Append((char)code));
        return result.Equals(text) ? text : result.ToString();
    }

    private static int ClassOf(int code) => Database.Classes.GetValueOrDefault(code);

    private static void Split(int code, List<int> codes)
    {
        if (Database.Parts.TryGetValue(code, out var parts))
        {
            Array.ForEach(parts, part => Split(part, codes));
        }
        else
        {
            codes.Add(code);
        }
    }

    /// <summary>Sorts each run of marks by class, and keeps the order within a class.</summary>
    private static void OrderMarks(List<int> codes)
    {
        for (int start = 0, end = 0; start < codes.Count; start = ++end)
        {
            while (end < codes.Count && ClassOf(codes[end]) != 0)
            {
                end++;
            }

            if (end - start > 1)
            {
                foreach (var (offset, mark) in codes[start..end].OrderBy(ClassOf).Index())
                {
                    codes[start + offset] = mark;
                }
            }
        }
    }

    private static int? Joined(int first, int second) => (first - FirstLead, second - FirstVowel, first - FirstSyllable, second - NoTrail) switch
    {
        ( >= 0 and < Leads and var lead, >= 0 and < Vowels and var vowel, _, _) => FirstSyllable + (((lead * Vowels) + vowel) * Trails),
        (_, _, >= 0 and < Leads * Vowels * Trails and var syllable, > 0 and < Trails and var trail) when syllable % Trails == 0 => first + trail,
        _ => Database.Composites.TryGetValue((first, second), out var composite) ? composite : null,
    };

    /// <summary>In a class of its own, so that it is read only when some text needs it.</summary>
    private static class Database
    {
        public static readonly Dictionary<int, int> Classes = [];
        public static readonly Dictionary<int, int[]> Parts = [];
        public static readonly Dictionary<(int, int), int> Composites = [];

        static Database()
        {
            using var reader = new StreamReader(typeof(UnicodeForm).Assembly.GetManifestResourceStream("canonical-forms.txt")!);
            foreach (var entry in reader.ReadToEnd().Split('\n').Where(line => line is not ['#', ..]).SelectMany(line => line.Split(' ')))
            {
                if (entry.AsSpan().IndexOfAny(":=>") is > 0 and var sign)
                {
                    var numbers = Array.ConvertAll(entry.Split(':', '=', '>', '+'), hex => int.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture));
                    _ = entry[sign] == ':' ? Classes.TryAdd(numbers[0], numbers[1]) : Parts.TryAdd(numbers[0], numbers[1..]);
                    _ = entry[sign] == '=' && Composites.TryAdd((numbers[1], numbers[2]), numbers[0]);
                }
            }
        }
    }
}
