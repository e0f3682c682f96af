using System.Globalization;
using System.Text;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Encodings by name, and the check on a guess of Windows-1252.</summary>
/// <remarks>
/// UTF.Unknown has too few letters to go by in a table of numbers. It takes a Spanish one from Excel for Central European, so that
/// <c>año</c> becomes <c>ańo</c>, and it is as sure of that as of its right answers.
/// </remarks>
internal static class TextDecoder
{
    public const int Western = 1252;

    /// <summary>All of a small file's text.</summary>
    public static string Decode(byte[] bytes, string? stated, out bool guessed)
    {
        var file = new TextFile(bytes, stated);
        guessed = file.IsGuessed;
        return file.ReadAll();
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
