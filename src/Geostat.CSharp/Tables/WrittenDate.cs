using System.Globalization;
using System.Text.RegularExpressions;

namespace Geostat.Tables;

/// <summary>A date and perhaps a time of day, as one entry spells them.</summary>
/// <param name="Year">It has four digits.</param>
/// <param name="First">The month or, if <paramref name="NeedsOrder"/>, whichever of the day and the month is written first.</param>
/// <param name="Second">The other of the two.</param>
/// <param name="NeedsOrder">Whether the entry has a form such as 03/04/2024, which is read in two ways.</param>
/// <param name="Seconds">The time of day.</param>
/// <param name="Offset">The minutes ahead of UTC, if the entry says.</param>
internal readonly partial record struct WrittenDate(int Year, int First, int Second, bool NeedsOrder, double Seconds, int? Offset)
{
    private static readonly int Epoch = new DateOnly(1970, 1, 1).DayNumber;

    /// <summary>The only order in which this can be a date, if there is just one.</summary>
    public DateOrder? OnlyOrder => !NeedsOrder || (First > 12) == (Second > 12) ? null : First > 12 ? DateOrder.DayFirst : DateOrder.MonthFirst;

    /// <summary>Whether it is another day in each order.</summary>
    public bool IsAmbiguous => NeedsOrder && First != Second && First <= 12 && Second <= 12;

    /// <summary>Null if the text has no known form.</summary>
    public static WrittenDate? Parse(string text)
    {
        if (Form().Match(text.Trim()) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        int Whole(string name, int absent = 0) => parts[name].Success ? int.Parse(parts[name].ValueSpan, CultureInfo.InvariantCulture) : absent;
        var (hour, minute, half) = (Whole("hour"), Whole("minute"), parts["half"].Value.ToUpperInvariant());
        var second = parts["second"].Success ? double.Parse(parts["second"].Value.Replace(',', '.'), CultureInfo.InvariantCulture) : 0;
        var seconds = (3600.0 * (half == "" ? hour : (hour % 12) + (half == "P" ? 12 : 0))) + (60 * minute) + second;
        var offset = ((60 * Whole("offsetHours")) + Whole("offsetMinutes")) * (parts["sign"].Value is "-" or "−" ? -1 : 1);
        var month = parts["name"].Success ? MonthNamed(parts["name"].Value) : Whole("month");
        var isTime = (half == "" ? hour < 24 || seconds == 86_400 : hour is >= 1 and <= 12) && minute < 60 && second < 61 && Math.Abs(offset) <= 14 * 60;
        return month == 0 || !isTime ? null : new(Whole("year"), month, Whole("day", 1), parts["either"].Success, seconds, parts["zone"].Success ? offset : null);
    }

    /// <summary>The days since the start of 1970, in UTC if there is an offset. NaN if the calendar has no such day.</summary>
    public double Days(DateOrder order)
    {
        var (month, day) = NeedsOrder && order == DateOrder.DayFirst ? (Second, First) : (First, Second);
        return Year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(Year, month)
            ? double.NaN
            : ((86_400.0 * (new DateOnly(Year, month, day).DayNumber - Epoch)) + Seconds - (60 * (Offset ?? 0))) / 86_400;
    }

    private static int MonthNamed(string name) =>
        1 + Array.FindIndex(DateTimeFormatInfo.InvariantInfo.MonthNames, month => month.StartsWith(name, StringComparison.OrdinalIgnoreCase));

    [GeneratedRegex(
        """
        ^( (?<year>[0-9]{4}) [-/.] (?<month>[0-9]{1,2}) [-/.] (?<day>[0-9]{1,2})
         | (?<year>[0-9]{4}) [-/] (?<month>[0-9]{2}) $
         | (?<year>(18|19|20|21)[0-9]{2}) (?<month>[0-9]{2}) (?<day>[0-9]{2})
         | (?<either>(?<month>[0-9]{1,2}) [-/.]\s? (?<day>[0-9]{1,2})) [-/.]\s? (?<year>[0-9]{4})
         | (?<day>[0-9]{1,2}) (st|nd|rd|th|\.)? [-/\s]? (?<name>[a-z]{3,9}) [.,]? [-/\s]? (?<year>[0-9]{4})
         | (?<name>[a-z]{3,9}) \.? \s (?<day>[0-9]{1,2}) (st|nd|rd|th)? ,? \s (?<year>[0-9]{4}) )
        ( ( T (?<hour>[0-9]{2}) (?<minute>[0-9]{2}) (?<second>[0-9]{2})?
          | (T | ,?\s+) (?<hour>[0-9]{1,2}) : (?<minute>[0-9]{2}) (: (?<second>[0-9]{2}([.,][0-9]+)?))? (\s* (?<half>[ap])\.?m\.?)? )
          \s* (?<zone> Z | UTC | GMT | (UTC|GMT)? (?<sign>[-+−]) (?<offsetHours>[0-9]{2}) (:? (?<offsetMinutes>[0-5][0-9]))? )? )? $
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Form();
}
