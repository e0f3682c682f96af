using System.Buffers;
using System.Runtime.CompilerServices;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>What the text of a cell means when it is not a number.</summary>
internal static class CellText
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsPadding(char letter) =>
        letter <= ' ' || (letter > '~' && (char.IsWhiteSpace(letter) || letter is '\uFEFF' or '\u200B'));

    /// <summary>"Na" is sodium, so the spellings are listed. The last are those of C's printf on Linux and Windows.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text is "" or "." or "NA" or "na" or "N/A" or "n/a" or "#N/A" or "NaN" or "nan" or "NAN" or "NULL" or "null"
            or "-nan" or "+nan" or "-NaN" or "-NAN" or "nan(ind)" or "-nan(ind)" or "1.#QNAN" or "-1.#QNAN" or "1.#IND" or "-1.#IND";

    /// <summary>Whether the text is a number with a unit typed beside it, such as <c>12 ppm</c>, <c>3.5m</c> or <c>$4</c>.</summary>
    public static bool IsQuantity(ReadOnlySpan<char> text)
    {
        if (text is ['$' or '€' or '£', ..])
        {
            return !double.IsNaN(NumberText.Parse(text[1..], out _));
        }

        var end = text.IndexOfAnyExcept(Signs.OfNumbers);
        return end > 0 && !double.IsNaN(NumberText.Parse(text[..end], out _)) && text[end..].TrimStart() is { Length: > 0 } unit
            && Units.IsUnit(unit);
    }

    /// <summary>One spelling for text that looks the same, without the apostrophe that guards against spreadsheet formulas.</summary>
    public static string Clean(ReadOnlySpan<char> cell)
    {
        var text = (cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell).ToString();
        return UnicodeForm.Compose(text.Replace('\u00A0', ' '));
    }

    /// <summary>In a class of their own, so that a file of plain numbers never builds them.</summary>
    private static class Signs
    {
        public static readonly SearchValues<char> OfNumbers = SearchValues.Create("0123456789.,-");
    }
}
