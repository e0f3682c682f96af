using Geostat.Formulas;

namespace Geostat.IO.Mapping;

/// <summary>Merges neighbouring pieces of a polygon whose covariates are alike, so that a fine raster adds few points to krige.</summary>
/// <remarks>
/// A merged piece has the weighted mean of each coordinate and covariate, which keeps the mean of a linear trend exact. Categories are
/// never mixed. Any other term changes so little within a piece that its error is of the second order.
/// </remarks>
internal sealed class PieceMerger
{
    /// <summary>Within a merged piece, a covariate or a term should span at most this share of its range in the data.</summary>
    private const double Tolerance = 1.0 / 16;

    private const int MostSteps = 16;

    private readonly List<(Expression Quantity, double Width)> limits = [];
    private readonly string[] averaged;

    public PieceMerger(Binding binding, RasterCovariates rasters)
    {
        var data = binding.Survey.Table;
        foreach (var variable in binding.Formula.Terms.SelectMany(term => term).Distinct().Where(variable => variable.Columns.Any(rasters.Gives)))
        {
            var quantities = variable.Columns.Where(rasters.Gives).Select(Expression (name) => new ColumnName(name)).Append(variable.Expression!).Distinct();
            limits.AddRange(quantities.Select(quantity => (quantity, variable.IsFactor(data) ? 0 : Tolerance * Spread(quantity.Evaluate(data)))));
        }

        averaged = [.. binding.Survey.Coordinates.Union(binding.TargetColumns.Where(name => rasters.Gives(name) && data.LooksNumeric(name)))];
    }

    /// <summary>Merges points that are in the same cell, and adds up their weights.</summary>
    /// <remarks>While that leaves too many, the tolerance is doubled, twice, and then the cells are.</remarks>
    public (Table Points, double[] Weights) Merge(Table points, double[] weights, (int X, int Y)[] cells, int most)
    {
        var quantities = limits.ConvertAll(limit => (Values: limit.Quantity.Evaluate(points), limit.Width));
        List<int[]> Groups(int step) => [.. quantities.Aggregate(
            Enumerable.Range(0, points.RowCount).GroupBy(row => (cells[row].X >> Math.Max(0, step - 2), cells[row].Y >> Math.Max(0, step - 2))).Select(cell => cell.ToArray()),
            (found, quantity) => found.SelectMany(rows => Split(rows, quantity.Values, quantity.Width * (1 << Math.Min(step, 2)))))];
        var groups = Enumerable.Range(0, MostSteps).Select(Groups).FirstOrDefault(found => found.Count <= most) ?? Groups(MostSteps);
        if (groups.Count == points.RowCount)
        {
            return (points, weights);
        }

        double[] totals = [.. groups.Select(rows => rows.Sum(row => weights[row]))];

        // Equal values, such as the code of a category, stay exactly as they are.
        double[] Means(double[] values) =>
            [.. groups.Select((rows, k) => values[rows[0]] + (rows.Sum(row => weights[row] * (values[row] - values[rows[0]])) / totals[k]))];
        var firsts = points.Select([.. groups.Select(rows => rows[0])]);
        return (averaged.Aggregate(firsts, (table, name) => table.WithOwned(points.Resolve(name), Means(points.NumbersArray(name)))), totals);
    }

    private static double Spread(double[] values) => values.Max() - values.Min();

    private static IEnumerable<int[]> Split(int[] rows, double[] values, double width)
    {
        var least = rows.Min(row => values[row]);
        return rows.GroupBy(row => width > 0 ? Math.Floor((values[row] - least) / width) : values[row]).Select(bin => bin.ToArray());
    }
}
