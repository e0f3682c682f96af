using Geostat.Tables;

namespace Geostat;

/// <summary>The distinct combinations of some columns' entries, in order.</summary>
/// <param name="Keys">A row for each.</param>
/// <param name="Codes">Which of them each row of the table has.</param>
internal sealed record Zones(Column[] Keys, int[] Codes)
{
    public int Count => Keys is [var first, ..] ? first.Length : 1;

    /// <summary>Numbers and times go by their values, and text by its letters.</summary>
    public static Zones Of(Table table, IEnumerable<string> names)
    {
        Column[] columns = [.. names.Select(table.Resolve).Distinct().Select(table.Usable)];
        var (codes, firsts) = (new int[table.RowCount], Array.Empty<int>());
        foreach (var column in columns)
        {
            if (table.MissingRows(column.Name) is [var missing, ..])
            {
                throw GeostatException.AtEntry(table, column.Name, missing, $"Row {table.RowNumber(missing)}{table.OfSource} has no {Names.Quote(column.Name)}, so it is in no zone (TotalsOptions.By). Fill it in, or leave the row out.");
            }

            var labels = column.Labels;
            firsts = [.. Enumerable.Range(0, codes.Length).DistinctBy(row => (codes[row], labels[row]))
                .OrderBy(row => codes[row]).ThenBy(row => column.Numbers?[row]).ThenBy(row => labels[row], StringComparer.Ordinal)];
            var positions = firsts.Index().ToDictionary(first => (codes[first.Item], labels[first.Item]), first => first.Index);
            codes = [.. codes.Select((code, row) => positions[(code, labels[row])])];
        }

        return new(Array.ConvertAll(columns, column => new Column(column.Name, column.Text is null ? column.Numbers : null, column.Text).Select(firsts)), codes);
    }

    /// <summary>Each zone with each of some labels in turn.</summary>
    public Zones Crossed(string name, string[] labels)
    {
        int[] all = [.. Enumerable.Range(0, Count * labels.Length)];
        var taken = Array.Exists(Keys, key => Names.Fold(key.Name) == name);
        return new([.. Keys.Select(key => key.Select(Array.ConvertAll(all, k => k / labels.Length))), new(taken ? $"predicted_{name}" : name, null, [.. all.Select(k => labels[k % labels.Length])])], Codes);
    }

    /// <summary>The entries of each, as one name.</summary>
    public string[] Labels() => [.. Enumerable.Range(0, Count).Select(zone => string.Join(", ", Keys.Select(key => key.Labels[zone])))];
}
