namespace Geostat.Tables;

/// <summary>The dates of one column, which together settle whether the day or the month comes first.</summary>
internal sealed class DateColumn
{
    private readonly Table table;
    private readonly string name;
    private readonly IReadOnlyList<string?> labels;

    /// <summary>Each distinct entry, with the first row that has it.</summary>
    private readonly OrderedDictionary<string, (int Row, WrittenDate Date)> entries = [];

    /// <param name="table">If it states an order, that holds.</param>
    /// <param name="name">The column.</param>
    /// <param name="usual">The order to take where the column leaves it open.</param>
    /// <param name="digits">The form of the entries that are digits alone, if it is known.</param>
    public DateColumn(Table table, string name, DateOrder? usual, DigitDates? digits)
    {
        (this.table, this.name) = (table, table.Resolve(name));
        labels = digits is null ? table.Labels(name) : [.. table.Labels(name).Select(label => label is null ? null : digits.Padded(label))];
        for (var row = 0; row < labels.Count; row++)
        {
            if (labels[row] is { } label && !entries.ContainsKey(label))
            {
                entries[label] = (row, digits?.Parse(label) ?? WrittenDate.Parse(label) ?? throw Refusal(
                    row, "is not a day of the calendar in a known form. Write dates as 2024-03-01 or 2024-03-01T14:30:00+02:00, and keep numbers and dates apart."));
            }
        }

        if (First(date => date.HasShortYear) is { } brief && ((table.DateOrder ?? usual) is null || digits is { DayFirst: "yyMMdd" }))
        {
            throw Refusal(brief, "seems to be a date whose year has two digits. If the year comes last, state the order of day and month (TableOptions.DateOrder). "
                + $"Otherwise write years with four digits, as in 2024-03-01{(digits is null ? "" : ", or subtract the first time if these are plain numbers")}.");
        }

        Order = table.DateOrder ?? (First(date => date.OnlyOrder is not null) is { } telling ? entries[labels[telling]!].Date.OnlyOrder : usual);
        if (Order is null && First(date => date.IsAmbiguous) is { } open)
        {
            throw Refusal(open, "may have the day or the month first, and no other entry tells. State the order (TableOptions.DateOrder), or write dates as 2024-03-01.");
        }

        (Shifted, Local) = (First(date => date.Offset is not (null or 0)), First(date => date.Offset is null));
        if (Shifted is { } shifted && Local is { } local)
        {
            throw Refusal(local, $"has no offset from UTC, while {Names.Quote(labels[shifted]!)} in row {table.RowNumber(shifted)} has one. Give every time an offset, or none.");
        }
    }

    /// <summary>Null if it is not known, and does not matter.</summary>
    public DateOrder? Order { get; }

    /// <summary>The first row that is ahead of UTC or behind it, if any.</summary>
    public int? Shifted { get; }

    /// <summary>The first row that says nothing of UTC, if any.</summary>
    public int? Local { get; }

    /// <summary>The table with the column as days since the start of 1970, and with its entries as their labels.</summary>
    public Table Read()
    {
        var known = entries.ToDictionary(entry => entry.Key, entry => entry.Value.Date.Days(Order ?? default));
        if (First(date => double.IsNaN(date.Days(Order ?? default))) is { } row)
        {
            var cause = table.DateOrder is null ? $"row {table.RowNumber(First(each => each.OnlyOrder == Order) ?? row)} has it" : "stated (TableOptions.DateOrder)";
            throw Refusal(row, $"is not a day of the calendar with the {(Order == DateOrder.DayFirst ? "day" : "month")} first, as {cause}. Correct the entry.");
        }

        return table.WithColumn(new Column(name, [.. labels.Select(label => label is null ? double.NaN : known[label])], [.. labels])).WithDateOrder(Order);
    }

    public GeostatException Refusal(int row, string problem) =>
        GeostatException.AtEntry(table, name, row, $"{Names.Quote(labels[row]!)} in row {table.RowNumber(row)} of column {Names.Quote(name)}{table.OfSource} {problem}");

    private int? First(Func<WrittenDate, bool> test) => entries.Values.Where(entry => test(entry.Date)).Select(entry => (int?)entry.Row).FirstOrDefault();
}
