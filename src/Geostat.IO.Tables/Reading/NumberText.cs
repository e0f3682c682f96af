using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Geostat.IO.Reading;

/// <summary>What the spelling of numbers shows about points and commas. Each comma flag is its point flag doubled.</summary>
[Flags]
internal enum Marks
{
    None = 0,
    DecimalPoint = 1,
    DecimalComma = 2,
    GroupingPoint = 4,
    GroupingComma = 8,

    /// <summary>As in 1.234, which may be either. The value is given as a decimal.</summary>
    DoubtfulPoint = 16,
    DoubtfulComma = 32,
}

/// <summary>Reads numbers as people write them, with either decimal mark and with grouped thousands.</summary>
internal static partial class NumberText
{
    private const int LongestNumber = 400;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    /// <summary>The flag for a point or a comma, given the flag for a point.</summary>
    public static Marks For(char mark, Marks point) => mark == ',' ? (Marks)(2 * (int)point) : point;

    /// <summary>The finite number that the text spells, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> text, out Marks marks)
    {
        marks = Marks.None;
        return text.IsEmpty || char.IsLetter(text[0]) ? double.NaN : ParsePlain(text, out marks) is var value and not double.NaN ? value : ParseUnusual(text, out marks);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ParsePlain(ReadOnlySpan<char> text, out Marks marks)
    {
        marks = Marks.None;
        if (!TryShort(text, out var value, out var at))
        {
            at = text.IndexOfAny('.', ',');
            value = ParseLong(text, at < 0 ? '.' : text[at]);
        }

        if (at >= 0 && !double.IsNaN(value))
        {
            var couldGroup = text[at..] is [_, >= '0' and <= '9', >= '0' and <= '9', _] && text[(text[0] is '-' or '+' ? 1 : 0)..at] is [not '0', ..] and { Length: <= 3 };
            marks = For(text[at], couldGroup ? Marks.DoubtfulPoint : Marks.DecimalPoint);
        }

        return value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double ParseLong(ReadOnlySpan<char> text, char mark) =>
        FastDoubleParser.TryParseDouble(text, out var length, out var value, NumberStyles.Float, mark) && length == text.Length && text[^1] != ',' && double.IsFinite(value) ? value : double.NaN;

    /// <summary>Reads up to 15 digits and a decimal mark. Both operands are exact, so the quotient is correctly rounded (Clinger, 1990).</summary>
    /// <remarks>Most cells are such. A file of them takes 1.3 times as long with csFastFloat, and twice as long with the runtime's parser.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryShort(ReadOnlySpan<char> text, out double value, out int mark)
    {
        (value, mark) = (0, -1);
        if (text is not [.., >= '0'] || text.Length > 15)
        {
            return false;
        }

        var digits = 0L;
        for (var at = text[0] == '-' ? 1 : 0; at < text.Length; at++)
        {
            if (char.IsAsciiDigit(text[at]))
            {
                digits = (10 * digits) + (text[at] - '0');
            }
            else if (mark < 0 && text[at] is '.' or ',')
            {
                mark = at;
            }
            else
            {
                return false;
            }
        }

        value = (text[0] == '-' ? -1.0 : 1.0) * digits / PowersOfTen[mark < 0 ? 0 : text.Length - mark - 1];
        return true;
    }

    /// <summary>Reads typographic signs, Fortran's exponent and grouped thousands. The runtime would take 1,2,3 for a number.</summary>
    private static double ParseUnusual(ReadOnlySpan<char> typed, out Marks marks)
    {
        marks = Marks.None;
        if (typed.Length > LongestNumber)
        {
            return double.NaN;
        }

        Span<char> text = stackalloc char[typed.Length];
        for (var i = 0; i < text.Length; i++)
        {
            text[i] = typed[i] switch
            {
                '\u2212' => '-',
                '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019' => ' ',
                >= '\uFF0B' and <= '\uFF19' and var fullWidth => (char)(fullWidth - '\uFF10' + '0'),
                'D' or 'd' when typed[(i + 1)..] is ['+' or '-', ..] && typed[..i].Contains('.') => 'e',
                var letter => letter,
            };
        }

        if (text.IndexOfAny('.', ',', ' ') is not (>= 1 and <= 4 and var first) || text.Length < first + 4 || !Grouped().IsMatch(text))
        {
            return ParsePlain(text, out marks);
        }

        var gap = text[first];
        var value = ParsePlain(text.ToString().Replace(gap.ToString(), ""), out marks);
        marks |= gap == ' ' || double.IsNaN(value) ? Marks.None : For(gap, Marks.GroupingPoint);
        return value;
    }

    /// <summary>Grouped thousands. One point or comma with no more after its three digits is taken as a decimal mark, and so is not among them.</summary>
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(?![.,][0-9]{3}$)([., ])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]*([eE][-+]?[0-9]+)?)?$")]
    private static partial Regex Grouped();
}
