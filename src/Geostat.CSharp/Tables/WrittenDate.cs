using System.Globalization;
using System.Text.RegularExpressions;

namespace Geostat.Tables;

/// <summary>A date and perhaps a time of day, in days since the start of 1970. It is in UTC if it has an offset.</summary>
/// <param name="DayFirst">What it is if a date such as 03/04/2024 has its day first, or NaN if it then is no date.</param>
/// <param name="MonthFirst">The same with the month first.</param>
/// <param name="Offset">The minutes ahead of UTC, if the entry says.</param>
/// <param name="HasShortYear">Whether it has a form such as 13/04/24, where the year could also be the first number.</param>
internal readonly partial record struct WrittenDate(double DayFirst, double MonthFirst, int? Offset, bool HasShortYear)
{
    /// <summary>The forms that are read in only one way. A space stands for any punctuation.</summary>
    private static readonly string[] Plain =
        ["yyyy M d", "yyyyMMdd", "yyyy MM", "d MMM yyyy", "d MMM yy", "MMM d yyyy", "MMM d yy", "yyyy MMM d", "MMM yyyy", "ddd d MMM yyyy", "ddd MMM d yyyy"];

    /// <summary>The only order in which this can be a date, if there is just one.</summary>
    public DateOrder? OnlyOrder => double.IsNaN(MonthFirst) ? DateOrder.DayFirst : double.IsNaN(DayFirst) ? DateOrder.MonthFirst : null;

    /// <summary>Whether it is another day in each order.</summary>
    public bool IsAmbiguous => OnlyOrder is null && DayFirst != MonthFirst;

    /// <summary>Null if the text is no date in either order.</summary>
    public static WrittenDate? Parse(string text)
    {
        var parts = Parts().Match(UnicodeForm.OfUsualWidth(text).Trim().ToUpperInvariant()).Groups;
        var date = Punctuation().Replace(parts["date"].Value, " ").Trim();
        return Clock(parts) is not var (seconds, offset) ? null
            : Of(date, Plain, Plain, seconds, offset) ?? Of(date, ["d M yyyy"], ["M d yyyy"], seconds, offset)
                ?? (Of(date, ["d M yy"], ["M d yy"], seconds, offset) is { } brief ? brief with { HasShortYear = true } : null);
    }

    /// <summary>A date that fits the format of either order exactly, so many seconds after its midnight. Otherwise null.</summary>
    public static WrittenDate? Of(string date, string[] dayFirst, string[] monthFirst, double seconds = 0, int? offset = null)
    {
        double Days(string[] formats) => DateTime.TryParseExact(date, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
            ? ((day - DateTime.UnixEpoch).TotalSeconds + seconds - (60 * (offset ?? 0))) / 86_400
            : double.NaN;
        var one = Days(dayFirst);
        var other = monthFirst == dayFirst ? one : Days(monthFirst);
        return double.IsNaN(one) && double.IsNaN(other) ? null : new(one, other, offset, false);
    }

    public double Days(DateOrder order) => order == DateOrder.DayFirst ? DayFirst : MonthFirst;

    /// <summary>The time of day and the offset, or null if there is no such time. The runtime knows neither 24:00 nor a leap second.</summary>
    private static (double Seconds, int? Offset)? Clock(GroupCollection parts)
    {
        if (!parts["hour"].Success)
        {
            return (0, null);
        }

        var (hour, second) = (parts["hour"].Value, parts["second"].Success ? parts["second"].Value.Replace(',', '.') : "00");
        var (endsDay, leaps) = (hour == "24" && parts["minute"].Value == "00" && second.Trim('0', '.') == "", second is ['6', '0', ..]);
        var clock = $"2000-01-01 {(endsDay ? "00" : hour)}:{parts["minute"]}:{(leaps ? "59" + second[2..] : second)} "
            + $"{parts["half"].Value.Replace(".", "")} {parts["offset"].Value.Replace('−', '-')}";
        return DateTimeOffset.TryParse(clock, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? (time.TimeOfDay.TotalSeconds + (endsDay ? 86_400 : 0) + (leaps ? 1 : 0), parts["zone"].Success ? time.TotalOffsetMinutes : null)
            : null;
    }

    [GeneratedRegex(
        """
        ^(?<date>.{6,40}?)
        ( ( (?<=[0-9]) T (?<hour>[0-9]{2}) (?<minute>[0-9]{2}) (?<second>[0-9]{2})?
          | (T | ,?\s+) (?<hour>[0-9]{1,2}) : (?<minute>[0-9]{2}) (: (?<second>[0-9]{2}([.,][0-9]+)?))? (\s* (?<half>[AP]\.?M\.?))? )
          \s* (?<zone> Z | UTC | GMT | (UTC|GMT)? (?<offset>[-+−] [0-9]{2} (:? [0-9]{2})?) )? )? $
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Parts();

    /// <summary>What stands between the parts of a date, which in 2MAR2024 is nothing. It takes in the end of an ordinal, and all but three letters of a name.</summary>
    [GeneratedRegex(
        @"((?<=[0-9])(ST|ND|RD|TH)|(?<=[A-Z]{3})[A-Z]|[-/.,\s年月日])+|(?<=[0-9])(?=[A-Z])|(?<=[A-Z])(?=[0-9])", RegexOptions.ExplicitCapture)]
    private static partial Regex Punctuation();
}
