using System.Globalization;

namespace Geostat.Tables;

/// <summary>A test of one column against a value, such as <c>depth&lt;=30</c>.</summary>
internal sealed record Condition(string Column, string Sign, string Value)
{
    private static readonly string[] Signs = ["!=", "<=", ">=", "==", "=", "<", ">"];

    private bool IsEquality => Sign is "=" or "==" or "!=";

    public static Condition Parse(string text)
    {
        // A name in backquotes may have a sign in it.
        var start = text.AsSpan().TrimStart() is ['`', ..] ? text.IndexOf('`', text.IndexOf('`', StringComparison.Ordinal) + 1) + 1 : 0;
        for (var at = Math.Max(start, 1); at < text.Length; at++)
        {
            if (Array.Find(Signs, sign => text.AsSpan(at).StartsWith(sign)) is { } found)
            {
                return new(Unquoted(text[..at]), found, UnicodeForm.Compose(Unquoted(text[(at + found.Length)..])));
            }
        }

        throw new GeostatException(GeostatErrorKind.Syntax, $"The condition {Names.Quote(text)} cannot be read. Write COLUMN=VALUE, or use !=, <, <=, > or >=.");
    }

    /// <summary>The indices of the rows that pass. One with no entry passes only <c>=NA</c>.</summary>
    public int[] Rows(Table table)
    {
        var isNumber = double.TryParse(Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number);
        var all = Enumerable.Range(0, table.RowCount);
        if (IsEquality && Value is "NA" or "" && (table.IsNumeric(Column) || !table.Labels(Column).Contains(Value)))
        {
            return Sign == "!=" ? [.. all.Except(table.MissingRows(Column))] : table.MissingRows(Column);
        }

        if (table.IsNumeric(Column) || (isNumber && !IsEquality))
        {
            var numbers = table.NumbersArray(Column);
            return isNumber
                ? [.. all.Where(row => !double.IsNaN(numbers[row]) && Passes(numbers[row].CompareTo(number)))]
                : throw new GeostatException(
                    $"Column {Names.Quote(table.Resolve(Column))} holds numbers, and {Names.Quote(Value)} is not one. "
                    + "Write a number with a decimal point and no commas.");
        }

        var labels = Spelling.Settled(table.Usable(Column)).Labels;
        var value = IsEquality ? UnicodeForm.Compose(Spelling.Like(labels)(Value)) : Value;
        if (!IsEquality && labels.Prepend(Value).FirstOrDefault(label => label is not null && !StartsWithIsoDate(label)) is { } unordered)
        {
            throw new GeostatException(
                $"{Names.Quote(unordered)} has no order, so {Sign} cannot test column {Names.Quote(table.Resolve(Column))}. "
                + "Compare numbers, or dates written as 2024-03-01, or use = or !=.");
        }

        // A day takes in all of its times.
        int Compare(string label) => string.CompareOrdinal(
            StartsWithIsoDate(Value) && label.Length > Value.Length ? label[..Value.Length] : UnicodeForm.Compose(label), value);
        return [.. all.Where(row => labels[row] is { } label && Passes(Compare(label)))];
    }

    /// <summary>The refusal when no row passes, with some entries to compare the value with.</summary>
    public GeostatException NoRows(Table table)
    {
        var entries = table.Labels(Column).OfType<string>().Distinct().Select(Names.Quote).ToList();
        return new($"No row{table.OfSource} has {Column}{Sign}{Value}. Check the value: "
            + (entries.Count == 0 ? "the column is empty." : $"the rows to choose from have {Names.List(entries, entries.Count, 8)}."));
    }

    private static string Unquoted(string text) =>
        text.Trim() is [var open and ('`' or '"' or '\''), .. var inner, var close] && open == close ? inner : text.Trim();

    private static bool StartsWithIsoDate(string text) => text.Length >= 10
        && DateOnly.TryParseExact(text.AsSpan(0, 10), "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out _);

    private bool Passes(int order) => Sign switch
    {
        "<" => order < 0,
        "<=" => order <= 0,
        ">" => order > 0,
        ">=" => order >= 0,
        "!=" => order != 0,
        _ => order == 0,
    };
}
