using System.Globalization;
using Geostat.Analyses;

namespace Geostat.Tables;

/// <summary>Labels that are, or may be, one label spelt in two ways.</summary>
internal static class Spelling
{
    /// <summary>A spelling is common if it has this many rows, and a fifth of those of its level.</summary>
    private const int CommonRows = 5;

    /// <summary>Gives labels that differ only in their Unicode form the spelling of the first of them.</summary>
    public static string?[] Unified(IEnumerable<string?> labels)
    {
        var first = new Dictionary<string, string>();
        return [.. labels.Select(label => label is null ? null : UnicodeForm.Compose(label) is var form && first.TryAdd(form, label) ? label : first[form])];
    }

    /// <summary>
    /// A function that gives text the spelling of the one known text that it must mean, if there is one. They may differ in Unicode form or
    /// width, in case, spaces or a final full stop, or in leading zeros, which a spreadsheet takes off a code.
    /// </summary>
    public static Func<string, string> Like(IEnumerable<string?> known)
    {
        var exact = known.OfType<string>().ToHashSet();
        Func<string, string>[] keys = [UnicodeForm.Compose, UnicodeForm.OfUsualWidth, Key, WithoutLeadingZeros];
        var spellings = Array.ConvertAll(keys, key => exact.ToLookup(key));
        return text => exact.Contains(text) ? text
            : keys.Zip(spellings, (key, same) => same[key(text)]).FirstOrDefault(same => same.Count() == 1)?.First() ?? text;
    }

    /// <summary>The table with one spelling for each level of these columns, and a warning for each column that had more.</summary>
    public static (Table Table, List<string> Warnings) Settled(Table table, IEnumerable<string> columns)
    {
        var warnings = new List<string>();
        foreach (var column in columns.Select(table.Usable).Distinct().Where(column => !column.IsNumeric).ToList())
        {
            table = table.WithColumn(Settled(column, warnings));
        }

        return (table, warnings);
    }

    /// <summary>
    /// The column with each stray spelling of a level replaced by the commonest. Where two are common, as <c>Bt</c> and <c>BT</c> may be, the
    /// difference may be meant, and all are kept. The width of letters never has a meaning.
    /// </summary>
    public static Column Settled(Column column, List<string>? warnings = null)
    {
        if (column.IsSettled || column.IsNumeric)
        {
            return column;
        }

        var (usual, joined, apart) = (new Dictionary<string, string>(), new List<string>(), new List<string>());
        var counts = column.Text!.OfType<string>().CountBy(label => label).OrderByDescending(label => label.Value);
        foreach (var alike in counts.GroupBy(label => Key(label.Key)).Where(alike => alike.Count() > 1))
        {
            var spellings = alike.GroupBy(label => UnicodeForm.OfUsualWidth(label.Key), (_, same) => (Labels: same.Select(label => label.Key).ToList(), Rows: same.Sum(label => label.Value)))
                .OrderByDescending(spelling => spelling.Rows).ToList();
            var areApart = spellings is [var first, var second, ..]
                && (second.Rows == first.Rows || (second.Rows >= CommonRows && 5L * second.Rows >= alike.Sum(label => label.Value)));
            spellings.ForEach(spelling => spelling.Labels.ForEach(label => usual[label] = (areApart ? spelling : spellings[0]).Labels[0]));
            joined.AddRange(alike.Where(label => usual[label.Key] != label.Key).Select(label => $"{Names.Quote(label.Key)} as {Names.Quote(usual[label.Key])} ({Rows(label.Value)})"));
            apart.AddRange(areApart ? [string.Join(" and ", spellings.Take(4).Select(spelling => Names.Quote(spelling.Labels[0])))] : []);
        }

        warnings?.AddRange(joined is [] ? [] : [$"Column {Names.Quote(column.Name)} has stray spellings, which were read as the usual ones: {Names.List(joined, joined.Count, 5)}. If they are other levels, rename them."]);
        warnings?.AddRange(apart is [] ? [] :
        [
            $"Column {Names.Quote(column.Name)} has levels that differ only in case, spaces or a final full stop: {Names.List(apart, apart.Count, 5)}. "
                + "They are kept apart, as neither is a rare spelling of the other. If they mean the same, spell them alike.",
        ]);
        var labels = joined is [] ? column.Text! : Array.ConvertAll(column.Text!, label => label is null ? null : usual.GetValueOrDefault(label, label));
        return new(column.Name, column.Numbers, labels) { IsSettled = true };
    }

    private static string Rows(int count) => count == 1 ? "1 row" : $"{Phrases.Count(count)} rows";

    private static string Key(string label) => Names.Fold(label).TrimEnd('.', ' ');

    private static string WithoutLeadingZeros(string label) =>
        ulong.TryParse(label, NumberStyles.None, CultureInfo.InvariantCulture, out var code) ? code.ToString(CultureInfo.InvariantCulture) : label;
}
