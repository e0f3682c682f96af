using Geostat.Tables;

namespace Geostat;

// More rows for the table that a model was fitted to.
internal sealed partial class Binding
{
    /// <summary>The rows that are used, followed by those of another table that have any of these responses. The other responses are blank in them.</summary>
    public Survey Extended(Table more, IReadOnlyList<Binding> responses)
    {
        var (own, coordinates) = (Survey.Table, Survey.CoordinatesIn(more));
        var rows = responses.SelectMany(alone => Enumerable.Range(0, more.RowCount).Except(alone.Formula.Response!.Columns.SelectMany(more.MissingRows))).Distinct().Order();
        more = Timed(Respelt(more.Select([.. rows])));
        foreach (var alone in more.RowCount > 0 ? responses : throw new GeostatException($"No row{more.OfSource} has a value to add. Check its columns."))
        {
            // This refuses an unfit row under its own number.
            alone.TestSurvey(more.Select([.. Enumerable.Range(0, more.RowCount).Except(alone.Formula.Response!.Columns.SelectMany(more.MissingRows))]));
        }

        var needed = responses.SelectMany(alone => alone.Formula.Columns.Concat(alone.roles.Columns)).Select(own.Resolve).ToHashSet();
        Column Joined(Column column)
        {
            var (first, second) = column.Name == Time?.Name ? (Time.AsGiven(own), Time.AsGiven(more))
                : (column, Survey.Coordinates.ToList().IndexOf(column.Name) is >= 0 and var axis ? more.Usable(coordinates[axis])
                    : needed.Contains(column.Name) ? more.Usable(column.Name)
                    : new(column.Name, [.. Enumerable.Repeat(double.NaN, more.RowCount)], null));
            string?[]? text = first.Text is null && second.IsNumeric ? null : [.. first.Labels, .. second.Labels];
            double[]? numbers = first.Numbers is null ? null : [.. first.Numbers, .. second.Numbers ?? Column.Parse(second.Text!)];
            return new(column.Name, numbers, text) { IsSettled = true };
        }

        // Rows at one place are one sample if they have one number, so the new ones are numbered after the old.
        int[] old = [.. Enumerable.Range(0, own.RowCount).Select(own.RowNumber)];
        var all = new Table([.. own.Columns.Select(Joined)], own.RowCount + more.RowCount, [.. old, .. Enumerable.Range(old.Max() + 1, more.RowCount)], null);
        return Survey.With(all.With(own.Georeference).WithDateOrder(own.DateOrder).WithOrigin(own.Origin));
    }
}
