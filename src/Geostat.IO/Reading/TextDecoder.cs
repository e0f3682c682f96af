using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Turns a file's bytes into text.</summary>
internal static class TextDecoder
{
    public const int Western = 1252;
    private const int SampledBytes = 4096;

    /// <summary>Decodes by the byte-order mark, the stated encoding, or the content. Windows-1252 is the last resort, and a guess.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string? stated, out bool guessed)
    {
        var (declared, mark) = Declared(bytes, stated);
        guessed = declared is null && !Utf8.IsValid(bytes);
        return Text(bytes[mark..], declared, guessed, 0);
    }

    /// <summary>The encoding that the start of a file or the user declares, if any, and the length of the byte-order mark.</summary>
    public static (Encoding? Encoding, int Mark) Declared(ReadOnlySpan<byte> start, string? stated) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        _ when stated is not null => (Named(stated), 0),
        [> 0, 0, > 0, 0, ..] => (Encoding.Unicode, 0),
        [0, > 0, 0, > 0, ..] => (Encoding.BigEndianUnicode, 0),
        _ => (null, 0),
    };

    /// <summary>Decodes whole lines of a file, which follow <paramref name="linesBefore"/> others.</summary>
    public static string Text(ReadOnlySpan<byte> bytes, Encoding? declared, bool guessed, int linesBefore)
    {
        var text = (declared ?? (guessed ? CodePage(Western)! : Encoding.UTF8)).GetString(bytes).TrimEnd('\0', '\u001A');
        if (linesBefore == 0 && IsBinary(text.AsSpan(0, Math.Min(text.Length, SampledBytes))))
        {
            throw new BadFileException("it is a binary file, not text or an Excel workbook. Export it as CSV.");
        }

        return declared is not null && text.IndexOf('\uFFFD', StringComparison.Ordinal) is >= 0 and var at
            ? throw new BadFileException(
                $"line {linesBefore + text.AsSpan(0, at).Count('\n') + 1} is not valid {declared.WebName} text. "
                + "Check that the file is complete, or save it as UTF-8.")
            : text;
    }

    /// <summary>Refuses a guess of Windows-1252 that garbles a name or label. Titles do not matter.</summary>
    public static Table ConfirmGuess(Table table, TableBuilder builder)
    {
        var texts = table.ColumnNames.Concat(table.Columns.SelectMany(column => column.Text ?? []));
        if (texts.FirstOrDefault(text => text is not null && !Ascii.IsValid(text) && !IsWestern(text)) is not { } garbled)
        {
            return table;
        }

        var problem = $"is not UTF-8, and {Names.Quote(garbled)} suggests that it is not windows-1252 either. "
            + "State its encoding, such as windows-1250, or save it as UTF-8.";
        return builder.IsForPolygons ? table.WithWarnings($"{builder.Source} {problem}") : throw new BadFileException($"it {problem}");
    }

    private static bool IsWestern(string text)
    {
        for (int i = 0, run = 0; i < text.Length; i++)
        {
            var (letter, next) = (text[i], i + 1 < text.Length ? text[i + 1] : ' ');
            run = char.IsAscii(letter) ? 0 : run + 1;
            var plausible = letter switch
            {
                < '\u0080' or 'µ' or '°' or 'º' or 'ª' or '€' or '£' or '‰' or '±' or '·' or '§' or '–' or '—' or '’' or '‘' or '“' or '”' or 'œ' => true,
                '²' or '³' => !char.IsLetter(next),
                'Ã' or 'Â' => char.IsAscii(next),
                'ð' or 'þ' or 'ý' or 'Ð' or 'Þ' or 'Ý' => false,
                _ => letter is >= 'À' and <= 'ÿ',
            };
            if (!plausible || run > 2)
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsBinary(ReadOnlySpan<char> sample)
    {
        var controls = 0;
        foreach (var letter in sample)
        {
            controls += letter is < '\t' or (> '\r' and < ' ' and not '\u001B') ? 1 : 0;
        }

        return controls > 1 && 25 * controls > sample.Length;
    }

    private static Encoding? CodePage(int number) => CodePagesEncodingProvider.Instance.GetEncoding(number);

    public static Encoding Named(string name)
    {
        try
        {
            var digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            return int.TryParse(digits, CultureInfo.InvariantCulture, out var number)
                ? CodePage(number) ?? Encoding.GetEncoding(number)
                : CodePagesEncodingProvider.Instance.GetEncoding(name)
                    ?? Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new BadFileException(
                $"the encoding {Names.Quote(name)} is unknown. Use a name such as utf-8 or windows-1250, or a code page.", failure);
        }
    }
}
