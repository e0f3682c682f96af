using System.Globalization;
using Geostat.Tables;

namespace Geostat;

/// <summary>Finds the hour that local time goes through twice when the clocks go back, which gives each station two sets of values.</summary>
internal static class RepeatedHour
{
    /// <summary>An hour is repeated if it has this many times the usual number of rows for a site and time. A whole repeat doubles it.</summary>
    private const double Excess = 1.4;

    /// <param name="survey">Its column of times has been read.</param>
    /// <param name="time">The times.</param>
    public static string[] Warnings(Survey survey, TimeAxis time)
    {
        if (!time.AreLocal)
        {
            return [];
        }

        var (days, axes) = (survey.Table.NumbersArray(time.Name), survey.Coordinates.Select(survey.Table.NumbersArray).ToArray());
        long Hour(int row) => (long)Math.Floor((24 * days[row]) + 1e-6);

        // Clocks are put back at night.
        var hours = Enumerable.Range(0, days.Length).Where(row => ((Hour(row) % 24) + 24) % 24 is <= 3 or 23).GroupBy(Hour)
            .Select(rows => (Hour: rows.Key, Rows: rows, Crowding: (double)rows.Count() / rows.DistinctBy(row => (days[row], axes[0][row], axes[axes.Length / 2][row], axes[^1][row])).Count()))
            .OrderBy(hour => hour.Crowding).ToList();
        var repeated = hours.Where(hour => hour.Crowding >= Excess * hours[(hours.Count - 1) / 2].Crowding).OrderBy(hour => hour.Hour).ToList();

        // A record of days has no clock, and repeats in one month have another cause.
        if (repeated is [] || hours.TrueForAll(hour => hour.Hour % 24 == 0) || repeated.Zip(repeated.Skip(1)).Any(pair => pair.Second.Hour - pair.First.Hour < 24 * 30))
        {
            return [];
        }

        var named = repeated.Select(hour => DateTime.UnixEpoch.AddHours(hour.Hour).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture));
        return
        [
            $"In column {Names.Quote(time.Name)}, sites have their times twice in the hour from {Names.List(named, repeated.Count, 5)}, as when the clocks go back. "
                + "The two hours are pooled, and later times are an hour too early. Write the times in UTC, or each with its offset, as in 2024-10-27T02:00+01:00.",
        ];
    }
}
