namespace Geostat.IO.Reading;

/// <summary>Numbers that stand for a missing value.</summary>
internal static class NoDataCode
{
    /// <summary>No measurement is this large, so beyond it only the leading digits of a code matter.</summary>
    private const double Huge = 1e20;

    /// <summary>Whether a value is the code, which a program may have rounded to single precision in one place and not in the other.</summary>
    public static bool Matches(double value, double code) =>
        value == code
        || (Math.Abs(code) >= Huge ? Math.Abs((value / code) - 1) < 1e-5
            : (float)code != 0 && (value == (float)code || (!double.IsInteger(code) && (float)value == (float)code)));

    /// <summary>Makes every match of a code NaN. A code of NaN matches nothing.</summary>
    public static void Blank(double[] values, double code)
    {
        for (var row = 0; !double.IsNaN(code) && row < values.Length; row++)
        {
            values[row] = Matches(values[row], code) ? double.NaN : values[row];
        }
    }
}
