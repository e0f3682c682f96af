using System.Globalization;
using System.Runtime.CompilerServices;

namespace Geostat.IO.Writing;

/// <summary>The shortest decimal that reads back as a given double: the runtime's text, made faster for numbers of everyday size.</summary>
/// <remarks>
/// This is the Schubfach method (Giulietti, 2020). Scaled by a power of ten, the reals that round to the double span between
/// one and ten units, so they hold at most one multiple of ten and always the nearest integer. In this range the scaling is exact in 128 bits.
/// </remarks>
internal static class ShortestDecimal
{
    public const int LongestText = 32;
    private const ulong HiddenBit = 1UL << 52;

    private static ReadOnlySpan<ulong> PowersOfFive =>
    [
        1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625, 1220703125, 6103515625,
        30517578125, 152587890625, 762939453125, 3814697265625, 19073486328125, 95367431640625,
    ];

    /// <summary>Writes UTF-8 and returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Format(double value, Span<byte> text)
    {
        var bits = BitConverter.DoubleToUInt64Bits(Math.Abs(value));
        var fraction = bits & (HiddenBit - 1);

        // A power of two has a nearer neighbour below than above.
        if (fraction == 0 || Math.Abs(value) is not (>= 1e-4 and < 1e15))
        {
            value.TryFormat(text, out var written, default, CultureInfo.InvariantCulture);
            return written;
        }

        var binaryPlaces = 1075 - (int)(bits >> 52);
        var places = (int)(binaryPlaces * 0.3010299956639812) + 1;
        var (span, shift) = (PowersOfFive[places], binaryPlaces - places);
        var high = Math.BigMul(HiddenBit | fraction, span, out var low);
        var (whole, unit) = ((high << (64 - shift)) | (low >> shift), 1UL << shift);
        var rest = low & (unit - 1);
        var aboveTens = (whole % 10 * unit) + rest;
        var digits = 2 * aboveTens < span ? whole / 10 * 10
            : 2 * ((10 * unit) - aboveTens) < span ? (whole / 10 * 10) + 10
            : whole + ((2 * rest) + (whole & 1) > unit ? 1UL : 0);
        for (; places > 0 && digits % 10 == 0; places--)
        {
            digits /= 10;
        }

        return Spell(value < 0, digits, places, text);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Spell(bool negative, ulong digits, int places, Span<byte> text)
    {
        var start = LongestText;
        for (var place = 0; digits > 0 || place <= places; place++, digits /= 10)
        {
            if (place == places && places > 0)
            {
                text[--start] = (byte)'.';
            }

            text[--start] = (byte)('0' + (digits % 10));
        }

        if (negative)
        {
            text[--start] = (byte)'-';
        }

        text[start..LongestText].CopyTo(text);
        return LongestText - start;
    }
}
