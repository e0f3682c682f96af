using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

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
internal static class NumberText
{
    private const int ExactDigits = 15;
    private const int WholeDigits = 18;
    private const int LongestNumber = 400;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18];

    /// <summary>The flag for a point or a comma, given the flag for a point.</summary>
    public static Marks For(char mark, Marks point) => mark == ',' ? (Marks)(2 * (int)point) : point;

    /// <summary>The finite number that the text spells, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> text, out Marks marks)
    {
        marks = Marks.None;
        var start = text is ['-', ..] ? 1 : 0;
        var (mantissa, mark) = (0L, -1);
        for (var i = start; i < text.Length; i++)
        {
            if (char.IsAsciiDigit(text[i]))
            {
                mantissa = unchecked((10 * mantissa) + (text[i] - '0'));
            }
            else if (mark < 0 && text[i] is '.' or ',')
            {
                mark = i;
            }
            else
            {
                return i == start && char.IsLetter(text[i]) ? double.NaN : ParseUnusual(text, out marks);
            }
        }

        var digits = text.Length - start - (mark < 0 ? 0 : 1);
        var decimals = mark < 0 ? 0 : text.Length - mark - 1;
        if (digits == 0 || (mark >= 0 && text[mark] == ',' && (decimals == 0 || digits > WholeDigits)))
        {
            return digits == 0 || decimals == 0 ? double.NaN : ParseUnusual(text, out marks);
        }

        if (mark >= 0)
        {
            marks = For(text[mark], decimals == 3 && IsLeadingGroup(text[start..mark]) ? Marks.DoubtfulPoint : Marks.DecimalPoint);
        }

        if (digits > WholeDigits)
        {
            return ParseInvariant(text);
        }

        // With few digits both operands are exact, so the quotient is correctly rounded (Clinger, 1990).
        var size = digits <= ExactDigits ? mantissa / PowersOfTen[decimals] : Quotient((ulong)mantissa, (ulong)PowersOfTen[decimals]);
        return start == 0 ? size : -size;
    }

    /// <summary>Correctly rounded: the quotient is taken to at least 63 bits, and its last bit records any remainder.</summary>
    private static double Quotient(ulong dividend, ulong divisor)
    {
        var (up, down) = (BitOperations.LeadingZeroCount(dividend) - 1, BitOperations.LeadingZeroCount(divisor));
        var (quotient, remainder) = UInt128.DivRem(new UInt128(dividend << up, 0), divisor << down);
        return Math.ScaleB((ulong)quotient | (remainder == 0 ? 0 : 1UL), down - up - 64);
    }

    private static bool IsLeadingGroup(ReadOnlySpan<char> digits) => digits.Length is >= 1 and <= 3 && digits[0] != '0';

    private static double ParseInvariant(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float & ~NumberStyles.AllowTrailingWhite, CultureInfo.InvariantCulture, out var value)
            && double.IsFinite(value)
            ? value
            : double.NaN;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double ParseUnusual(ReadOnlySpan<char> typed, out Marks marks)
    {
        marks = Marks.None;
        if (typed.Length > LongestNumber)
        {
            return double.NaN;
        }

        Span<char> text = stackalloc char[typed.Length];
        for (var i = 0; i < typed.Length; i++)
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

        var value = ParseGrouped(text, out var found);
        marks = double.IsNaN(value) ? Marks.None : found;
        return value;
    }

    private static double ParseGrouped(Span<char> text, out Marks marks)
    {
        var last = text.LastIndexOfAny('.', ',');
        var mark = last >= 0 && text.IndexOf(text[last]) == last ? last : -1;
        var start = text is ['-' or '+', ..] ? 1 : 0;
        var whole = text[start..(mark < 0 ? text.Length : mark)];
        var firstGap = whole.IndexOfAny('.', ',', ' ');
        var doubtful = firstGap < 0 && text.Length - mark == 4 && IsLeadingGroup(whole) && char.IsAsciiDigit(text[^2])
            && char.IsAsciiDigit(text[^3]);
        marks = mark < 0 ? Marks.None : For(text[mark], doubtful ? Marks.DoubtfulPoint : Marks.DecimalPoint);
        if (mark >= 0)
        {
            text[mark] = '.';
        }

        if (firstGap < 0)
        {
            return text is [.., '.'] ? double.NaN : ParseInvariant(text);
        }

        var gap = whole[firstGap];
        if (!IsLeadingGroup(whole[..firstGap]) || (whole.Length - firstGap) % 4 != 0)
        {
            return double.NaN;
        }

        marks |= gap == ' ' ? Marks.None : For(gap, Marks.GroupingPoint);
        var length = start + firstGap;
        for (var i = firstGap; i < whole.Length; i++)
        {
            var atGap = (i - firstGap) % 4 == 0;
            if (atGap ? whole[i] != gap : !char.IsAsciiDigit(whole[i]))
            {
                return double.NaN;
            }

            if (!atGap)
            {
                text[length++] = whole[i];
            }
        }

        var fraction = text[(start + whole.Length)..];
        fraction.CopyTo(text[length..]);
        return ParseInvariant(text[..(length + fraction.Length)]);
    }
}
