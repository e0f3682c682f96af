using System.Globalization;
using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>The rows of a table that have what a model needs.</summary>
/// <param name="Table">Those rows.</param>
/// <param name="Positions">Where they were, or null if they are all of them.</param>
/// <param name="Warnings">Says which were left out.</param>
internal sealed record CompleteRows(Table Table, int[]? Positions, string[] Warnings)
{
    /// <summary>The rows with an entry in each of some columns, and with at least one of some responses if any are given.</summary>
    public static CompleteRows Of(Table table, IEnumerable<string> columns, IReadOnlyList<Variable> anyOf)
    {
        var unmeasured = anyOf.Select(response => response.Columns.SelectMany(table.MissingRows)).DefaultIfEmpty([]).Aggregate((all, next) => all.Intersect(next));
        var gaps = columns.Select(table.Resolve).Distinct().Select(name => (What: Names.Quote(name), Rows: table.MissingRows(name)))
            .Append((What: "every response", Rows: [.. unmeasured])).Where(gap => gap.Rows.Length > 0).ToList();
        int[] dropped = [.. gaps.SelectMany(gap => gap.Rows).Distinct().Order()];
        if (dropped.Length == 0)
        {
            return new(table, null, []);
        }

        var causes = string.Join(", ", gaps.Select(gap => $"{gap.What} in {gap.Rows.Length}"));
        if (dropped.Length == table.RowCount)
        {
            throw new GeostatException(GeostatErrorKind.TooFewObservations, $"Every row{table.OfSource} lacks a value that the model needs ({causes}). Use other columns.");
        }

        var rows = Names.List(dropped.Select(row => table.RowNumber(row).ToString(CultureInfo.InvariantCulture)), dropped.Length, 8);
        int[] kept = [.. Enumerable.Range(0, table.RowCount).Except(dropped)];
        return new(table.Select(kept), kept, [$"Left out {dropped.Length} of {table.RowCount} rows for missing values ({causes}): row {rows}."]);
    }
}
