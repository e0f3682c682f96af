using Geostat.Tables;

namespace Geostat;

// A job that is split by its simulations writes their sums, which join to the very result of the whole.
public sealed partial class Totals
{
    private static readonly string[] PartNames = ["cutoff", "weight", "draws", "draw", "total", "weight_above", "total_above"];

    /// <summary>The totals of a job that was split by <see cref="TotalsOptions.Part"/>, from each part's <see cref="ToPartTable"/> in any order.</summary>
    /// <exception cref="GeostatException">A part is missing, is given twice, or is of another job.</exception>
    public static Totals Merge(IEnumerable<Table> parts, double level = 0.95)
    {
        ArgumentNullException.ThrowIfNull(parts);
        var tables = parts.ToList();
        if (tables is [] || tables.Find(part => !part.ColumnNames.TakeLast(PartNames.Length).SequenceEqual(PartNames) || !part.ColumnNames.SequenceEqual(tables[0].ColumnNames) || part.RowCount == 0) is not null)
        {
            throw new GeostatException("The tables are not all parts of one job (TotalsOptions.Part). Give each part once, as it was written.");
        }

        var table = Table.Concat(tables);
        double[] Numbers(string name) => table.Usable(name).Numbers ?? throw new GeostatException($"The column '{name}' of a part holds text. Give each part as it was written.");
        var (cutoff, weight, draws, draw, sums) = (Numbers("cutoff"), Numbers("weight"), Numbers("draws"), Numbers("draw"), Array.ConvertAll(PartNames[^3..], Numbers));
        var byDraw = Enumerable.Range(0, table.RowCount).GroupBy(row => draw[row]).OrderBy(rows => rows.Key).Select(rows => rows.ToArray()).ToList();
        var (one, known) = (byDraw[^1], draw[byDraw[0][0]] == 0 ? byDraw[0] : []);
        var drawn = byDraw[(known is [] ? 0 : 1)..];
        bool AreAlike(int[] rows, IEnumerable<double[]> columns, int[] model) =>
            rows.Length % model.Length == 0 && columns.All(column => rows.Index().All(each => column[each.Item].Equals(column[model[each.Index % model.Length]])));
        if (drawn.Count != draws[0] || draw[one[0]] != draws[0] || !drawn.TrueForAll(rows => rows.Length == one.Length && AreAlike(rows, [cutoff, weight, draws], one))
            || known.Length != (known is [] ? 0 : one.Length * tables.Count) || !AreAlike(known, sums, known is [] ? one : known[..one.Length]))
        {
            throw new GeostatException($"The parts do not hold each of the {draws[0]} simulations of one job once. Give every part once, all from the same command.");
        }

        double[] limits = [.. one.Select(row => cutoff[row]).Where(double.IsFinite).Distinct()];
        int[][] Chunks(int[] rows) => [.. rows.Take(one.Length).Chunk(Math.Max(1, limits.Length))];
        double[] Sums(int[] rows) => [.. Chunks(rows).SelectMany(zone => zone.Take(limits.Length).SelectMany(row => new[] { sums[1][row], sums[2][row] }).Prepend(sums[0][zone[0]]))];
        int[] firsts = [.. Chunks(one).Select(zone => zone[0])];
        return new(
            new([.. table.Columns.SkipLast(PartNames.Length).Select(key => key.Select(firsts))], []),
            new(Array.ConvertAll(firsts, row => weight[row]), limits, known is [] ? null : new(Sums(known)), [.. drawn.Select(Sums)]),
            (0, drawn.Count),
            level,
            []);
    }

    /// <summary>
    /// The sums of each simulation that was made: the <see cref="By"/> columns, <c>cutoff</c>, <c>weight</c>, <c>draws</c>, <c>draw</c>, <c>total</c>,
    /// <c>weight_above</c> and <c>total_above</c>. A draw of 0 has the expected values, where they need no simulation.
    /// </summary>
    public Table ToPartTable()
    {
        var (each, width) = (Rows.Count / zones.Count, Core.TalliesModule.width(tallies.Limits));
        var draws = tallies.Drawn.Select((sums, index) => (Draw: first + index + 1, Sums: sums));
        var rows = (tallies.Known is { } known ? draws.Prepend((Draw: 0, Sums: known.Value)) : draws).SelectMany(_ => Enumerable.Range(0, Rows.Count), (draw, row) => (draw.Draw, draw.Sums, Row: row)).ToList();
        double[] Above(int offset) => [.. rows.Select(own => width == 1 ? double.NaN : own.Sums[(own.Row / each * width) + (2 * (own.Row % each)) + offset])];
        double[][] numbers =
        [
            [.. rows.Select(own => Rows[own.Row].Cutoff ?? double.NaN)], [.. rows.Select(own => Rows[own.Row].Weight)], [.. rows.Select(_ => (double)Draws)],
            [.. rows.Select(own => (double)own.Draw)], [.. rows.Select(own => own.Sums[own.Row / each * width])], Above(1), Above(2),
        ];
        return new([.. KeysOf(rows.Select(own => own.Row)), .. PartNames.Zip(numbers, (name, values) => new Column(name, values, null))], rows.Count, null, null);
    }
}
