using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>The times of a survey, which are numbers or dates, and by which those of any targets are read. Dates count in days.</summary>
internal sealed class TimeAxis
{
    private readonly DateOrder? order;

    /// <summary>The form of the data's dates, if they are digits alone.</summary>
    private readonly DigitDates? digits;

    /// <summary>An entry of the data that is ahead of UTC or behind it, and one that says nothing of UTC. There is at most one of the two.</summary>
    private readonly string? shifted, local;

    public TimeAxis(Table data, string name)
    {
        Name = data.Resolve(name);
        var column = data.Usable(Name);
        var numbers = column.Text is { } text ? Column.Parse(text) : column.Numbers!;
        var present = Enumerable.Range(0, column.Length).Where(row => !column.IsMissing(row));

        // Numbers that a model has taken as such stay numbers, in a part of its rows or in a file that an earlier release saved.
        var couldBeDigits = !(column.IsSettled && column.Text is null) && present.Any() && present.All(row => numbers[row] >= 1e4 && double.IsInteger(numbers[row]));
        string[] entries = couldBeDigits ? [.. present.DistinctBy(row => numbers[row]).Select(row => column.Text?[row] ?? Column.Label(numbers[row]))] : [];
        digits = couldBeDigits ? DigitDates.Of(entries) : null;
        AreDates = digits is not null || 2 * present.Count(row => double.IsNaN(numbers[row])) > present.Count();
        if (!AreDates)
        {
            Data = Read(data);
            Warnings = couldBeDigits && entries.All(entry => entry.Length == entries[0].Length && DigitDates.Resembles(entry))
                ? [$"The entries of {Names.Quote(Name)}, such as {entries[0]}, start with a year, but not all are dates, so they were read as plain numbers. If they stand for dates or weeks, write them as 2024-03-01."]
                : [];
            return;
        }

        var dates = new DateColumn(data, Name, null, digits);
        (Data, order) = (dates.Read(), dates.Order);
        var labels = Data.Labels(Name);
        (shifted, local) = (dates.Shifted is { } first ? labels[first] : null, dates.Local is { } other ? labels[other] : null);
        Warnings = digits is null ? [] :
        [
            $"The entries of {Names.Quote(Name)} were read as dates, so {local} is {TypedColumn.Text(DateTime.UnixEpoch.AddSeconds(Math.Round(86_400 * Data.Numbers(Name)[dates.Local!.Value])))}. "
                + "If they are numbers, divide them by a unit or subtract the first.",
        ];
    }

    /// <summary>The column, as the data spell it.</summary>
    public string Name { get; }

    public bool AreDates { get; }

    /// <summary>Whether they are dates that say nothing of UTC.</summary>
    public bool AreLocal => local is not null;

    /// <summary>The data, with their times read.</summary>
    public Table Data { get; }

    public IReadOnlyList<string> Warnings { get; } = [];

    /// <summary>A table with a number for each of its times. Dates keep their entries as labels.</summary>
    public Table Read(Table table)
    {
        if (!AreDates)
        {
            return table.WithColumn(new(table.Resolve(Name), table.NumbersArray(Name), null) { IsSettled = true });
        }

        var dates = new DateColumn(table, Name, order, digits);
        return shifted is not null && dates.Local is { } bare ? throw dates.Refusal(bare, $"has no offset from UTC. Write it as the data have theirs, such as {shifted}.")
            : local is not null && dates.Shifted is { } zoned ? throw dates.Refusal(zoned, $"has an offset from UTC, and the data have none. Write it as they do, such as {local}.")
            : dates.Read();
    }

    /// <summary>A table of some times that a user has listed, which must differ.</summary>
    public Table Listed(IReadOnlyList<string> times)
    {
        times = [.. times.SelectMany(text => text == "all" ? Distinct(Data).Select(each => each.Label) : text.Split("..") is [var from, var to] ? Span(from, to) : [text])];
        bool IsTime(string text) => AreDates
            ? (digits?.Parse(text) ?? WrittenDate.Parse(text)) is { } date && !(date.IsAmbiguous && order is null) && (date.Days(date.OnlyOrder ?? order ?? default) is not double.NaN)
            : double.IsFinite(Column.Parse([text])[0]);
        if (times.FirstOrDefault(text => !IsTime(text)) is { } wrong)
        {
            throw new GeostatException($"{Names.Quote(wrong)} is not a time of the model (MapTargets.Times). Write each as the data do, such as {Distinct(Data)[^1].Label}.");
        }

        var table = Read(new([new(Name, null, [.. times])], times.Count, null, "MapTargets.Times"));
        return Distinct(table).Length == times.Count ? table : throw new GeostatException("A time is listed twice (MapTargets.Times). Give each once.");
    }

    /// <summary>Every day, or every whole number, from one time to another.</summary>
    private IEnumerable<string> Span(string from, string to)
    {
        const int most = 100_000;
        var (first, last) = (Math.Ceiling(Numbers(Listed([from.Trim()]))[0]), Numbers(Listed([to.Trim()]))[0]);
        return last >= first && last - first < most
            ? Enumerable.Range(0, (int)(last - first) + 1).Select(step => AreDates ? TypedColumn.Text(DateTime.UnixEpoch.AddDays(first + step)) : Column.Label(first + step))
            : throw new GeostatException($"The times from {from} to {to} (MapTargets.Times) must hold from 1 to 100,000 {(AreDates ? "days" : "whole numbers")}. Give the earlier one first.");
    }

    /// <summary>A table that has been read, with each date that the data have spelt as they first do, so that it is one level of a factor.</summary>
    public Table SpeltAsData(Table table)
    {
        var (known, column) = (Distinct(Data).ToDictionary(), table.Usable(Name));
        return AreDates ? table.WithColumn(new(column.Name, column.Numbers, [.. column.Numbers!.Zip(column.Text!, (time, label) => known.GetValueOrDefault(time) ?? label)])) : table;
    }

    /// <summary>The time of every row of a table that has been read.</summary>
    public double[] Numbers(Table table) => new Variable(new ColumnName(Name)).Numbers(table);

    /// <summary>The times of a table that has been read, as results give them: dates as they were written.</summary>
    public Column AsGiven(Table table) => AreDates ? new(Name, null, table.Usable(Name).Text) : new(Name, table.NumbersArray(Name), null);

    /// <summary>Some places, and then the times of a table that has been read.</summary>
    public Table Beside(Table places, Table table) => places.WithColumn(AsGiven(table)).WithDateOrder(table.DateOrder);

    /// <summary>These times, each as the first row of a table with that time has it.</summary>
    public Column AsGiven(Table table, double[] times)
    {
        if (!AreDates)
        {
            return new(Name, times, null);
        }

        var labels = Distinct(table).ToDictionary();
        return new(Name, null, Array.ConvertAll(times, time => labels[time]));
    }

    /// <summary>Warns if some times are further before or after the data than the data last, as those in other units would be.</summary>
    public string[] FarOutside(Table targets)
    {
        var (known, wanted) = (Distinct(Data), Distinct(Read(targets)));
        var (first, last) = (known[0], known[^1]);
        double Gap((double Time, string Label) each) => Math.Max(first.Time - each.Time, each.Time - last.Time);
        return wanted.Where(each => Gap(each) > last.Time - first.Time).OrderBy(Gap).ToArray() is [.., var furthest]
            ? [$"Some times lie far outside those of the data, which run from {first.Label} to {last.Label}: as far as {furthest.Label}. "
                + "Results there rest on the model, and hardly on the observations. Check that both are in the same units."]
            : [];
    }

    /// <summary>The distinct times of a table that has been read, from the earliest, each with its first entry.</summary>
    public (double Time, string Label)[] Distinct(Table table)
    {
        var (times, column) = (table.NumbersArray(Name), table.Usable(Name));
        var rows = Enumerable.Range(0, times.Length).Where(row => !double.IsNaN(times[row])).DistinctBy(row => times[row]).OrderBy(row => times[row]);
        return [.. rows.Select(row => (times[row], column.Text?[row] ?? Column.Label(times[row])))];
    }
}
