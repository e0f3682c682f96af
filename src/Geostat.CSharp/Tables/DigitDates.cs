using System.Globalization;

namespace Geostat.Tables;

/// <summary>A way to write dates with digits alone, as in 2023102923. Only a whole column can show that its numbers are such dates.</summary>
/// <param name="DayFirst">The format, where <c>D</c> is a digit of the day of the year.</param>
/// <param name="MonthFirst">The format in the other order, if there is one.</param>
internal sealed record DigitDates(string DayFirst, string? MonthFirst = null)
{
    private static readonly DigitDates[] Forms =
    [
        new("yyyyMMdd"), new("yyyyMMddHH"), new("yyyyMMddHHmm"), new("yyyyMMddHHmmss"), new("yyyyMM"), new("yyyyDDD"),
        new("ddMMyyyy", "MMddyyyy"), new("ddMMyyyyHH", "MMddyyyyHH"), new("ddMMyyyyHHmm", "MMddyyyyHHmm"), new("ddMMyy", "MMddyy"), new("yyMMdd"),
    ];

    private int Year => DayFirst.IndexOf("yyyy", StringComparison.Ordinal);

    /// <summary>
    /// The form that all of some entries have, if any. A year of four digits is preferred, and then the reading that keeps them closest
    /// together, so that 2022001 to 2022009 are nine days, and not the 2nd of February in nine years.
    /// </summary>
    public static DigitDates? Of(IEnumerable<string> entries) => Forms
        .Where(form => entries.All(entry => form.Parse(entry) is not null) && entries.Any(entry => entry.Length == form.DayFirst.Length || form.Year > 0))
        .OrderBy(form => form.Year < 0).ThenBy(form => form.Year < 0 ? 0 : form.Span(entries)).FirstOrDefault();

    /// <summary>Whether an entry has as many digits as a date, and starts with a year, as the week 202252 does.</summary>
    public static bool Resembles(string entry) => entry is ['1', '9', _, _, _, _, ..] or ['2', '0', _, _, _, _, ..] && entry.Length <= 14 && entry.All(char.IsAsciiDigit);

    /// <summary>An entry with the leading zero that it lost on becoming a number.</summary>
    public string Padded(string entry) => entry.Length == DayFirst.Length - 1 && entry.All(char.IsAsciiDigit) ? "0" + entry : entry;

    /// <summary>Null if the entry has another form, or a year outside 1800 to 2199.</summary>
    public WrittenDate? Parse(string entry)
    {
        var digits = Padded(entry);
        if (digits.Length != DayFirst.Length || !digits.All(char.IsAsciiDigit) || (Year >= 0 && digits.AsSpan(Year, 2) is not ("18" or "19" or "20" or "21")))
        {
            return null;
        }

        if (DayFirst == "yyyyDDD")
        {
            var (year, day) = Math.DivRem(int.Parse(digits, CultureInfo.InvariantCulture), 1000);
            return day >= 1 && day <= new DateOnly(year, 12, 31).DayOfYear ? WrittenDate.Of(digits[..4], ["yyyy"], ["yyyy"], 86_400.0 * (day - 1)) : null;
        }

        // Weather services number the hours from 1 to 24.
        var endsDay = digits.Length > 8 && digits[8..].TrimEnd('0') == "24";
        return WrittenDate.Of(endsDay ? digits[..8].PadRight(digits.Length, '0') : digits, [DayFirst], [MonthFirst ?? DayFirst], endsDay ? 86_400 : 0) is { } date
            ? date with { HasShortYear = Year < 0 }
            : null;
    }

    private double Span(IEnumerable<string> entries)
    {
        var days = entries.Select(entry => Parse(entry)!.Value).Select(date => date.Days(date.OnlyOrder ?? default)).ToList();
        return days.Max() - days.Min();
    }
}
