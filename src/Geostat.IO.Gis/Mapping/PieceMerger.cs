using Geostat.Formulas;

namespace Geostat.IO.Mapping;

/// <summary>Applies the core's merging of pieces to a table of them, by the columns and terms of a formula that come from rasters.</summary>
internal sealed class PieceMerger
{
    private readonly List<(Expression Quantity, double Width)> limits = [];
    private readonly string[] averaged;

    public PieceMerger(Binding binding, RasterCovariates rasters)
    {
        var data = binding.Survey.Table;
        foreach (var variable in binding.Formula.Terms.SelectMany(term => term).Distinct().Where(variable => variable.Columns.Any(rasters.Gives)))
        {
            var quantities = variable.Columns.Where(rasters.Gives).Select(Expression (name) => new ColumnName(name)).Append(variable.Expression!).Distinct();
            limits.AddRange(quantities.Select(quantity => (quantity, variable.IsFactor(data) ? 0 : Core.PieceMerging.width(quantity.Evaluate(data)))));
        }

        averaged = [.. binding.Survey.Coordinates.Union(binding.TargetColumns.Where(name => rasters.Gives(name) && data.LooksNumeric(name)))];
    }

    /// <summary>Merges the rows of a table, which are the <paramref name="kept"/> pieces of a mesh, and adds up their weights.</summary>
    public (Table Points, double[] Weights) Merge(Table points, double[] weights, Core.PolygonMesh mesh, int[] kept, int most)
    {
        var groups = Core.PieceMerging.groups(most, mesh, kept, [.. limits.Select(limit => Tuple.Create(limit.Quantity.Evaluate(points), limit.Width))]);
        Table WithMeans(Table table, string name) => table.WithOwned(points.Resolve(name), Core.PieceMerging.means(groups, weights, points.NumbersArray(name)));
        return groups.Length == points.RowCount
            ? (points, weights)
            : (averaged.Aggregate(points.Select(Array.ConvertAll(groups, rows => rows[0])), WithMeans), Core.PieceMerging.totals(groups, weights));
    }
}
