using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

/// <summary>Samples that are intervals down holes.</summary>
public static class DrillHoles
{
    private const double MostComposites = 1e7;

    /// <summary>
    /// Merges and splits the intervals of each hole into composites of one length, from its top down. A number becomes its mean by length, and text the
    /// entry of the greatest length. The column of lengths then says how much of a composite was sampled, and a value that covers under half of that is missing.
    /// </summary>
    /// <param name="intervals">A row for each interval, at its middle. A hole's rows may come in any order.</param>
    /// <param name="hole">The column that names the holes.</param>
    /// <param name="length">The column of the intervals' lengths, in the unit of the coordinates.</param>
    /// <param name="to">The length of a composite.</param>
    /// <exception cref="GeostatException">A row has no hole, place or length, or the coordinates are degrees.</exception>
    public static Table Composite(Survey intervals, string hole, string length, double to)
    {
        ArgumentNullException.ThrowIfNull(intervals);
        var table = intervals.Table;
        var (lengths, axes) = (FittedModel.WeightsOf(table, length), intervals.Coordinates.Select(name => FittedModel.WeightsOf(table, name)).ToArray());
        if (Array.FindIndex(lengths, own => own <= 0) is >= 0 and var row)
        {
            throw GeostatException.AtEntry(table, length, row, $"Row {table.RowNumber(row)}{table.OfSource} has a length of {Phrases.Number(lengths[row])}. Give every interval a length above zero.");
        }

        if (intervals.IsLonLat || !(to > 0 && lengths.Sum() / to < MostComposites))
        {
            throw new GeostatException(intervals.IsLonLat ? "Lengths cannot be laid along coordinates in degrees. Project the holes first (SurveyOptions.ProjectToUtm)."
                : $"A composite cannot be {Phrases.Number(to)} long. Give a length above zero, in the unit of the coordinates, that makes at most ten million.");
        }

        var names = new Formulas.Variable(new Formulas.ColumnName(hole)).Labels(table);
        var composites = Enumerable.Range(0, table.RowCount).GroupBy(index => names[index]).SelectMany(rows => Cut([.. rows], axes, lengths, to)).ToList();
        Column Merged(Column column) =>
            intervals.Coordinates.ToList().IndexOf(column.Name) is >= 0 and var axis ? new(column.Name, [.. composites.Select(pieces => Mean(pieces, piece => piece.Place[axis]))], null)
            : column.Name == table.Resolve(length) ? new(column.Name, [.. composites.Select(pieces => pieces.Sum(piece => piece.Length))], null)
            : column.Name != table.Resolve(hole) && table.LooksNumeric(column.Name) && table.NumbersArray(column.Name) is var numbers
                ? new(column.Name, [.. composites.Select(pieces => Mean(pieces, piece => numbers[piece.Row]))], null)
            : column.Select([.. composites.Select(pieces => pieces.GroupBy(piece => column.Labels[piece.Row]).MaxBy(same => same.Sum(piece => piece.Length))!.First().Row)]);
        return new Table([.. table.UsableColumns().Select(Merged)], composites.Count, null, null).With(table.Georeference);
    }

    private static double Mean(Piece[] pieces, Func<Piece, double> value)
    {
        var known = Array.FindAll(pieces, piece => !double.IsNaN(value(piece)));
        var covered = known.Sum(piece => piece.Length);
        return 2 * covered < pieces.Sum(piece => piece.Length) ? double.NaN : known.Sum(piece => piece.Length * value(piece)) / covered;
    }

    /// <summary>The pieces of each composite of one hole. Its rows are ordered by their distance from its higher end.</summary>
    private static IEnumerable<Piece[]> Cut(int[] rows, double[][] axes, double[] lengths, double to)
    {
        double Distance(int a, int b) => Math.Sqrt(axes.Sum(axis => Math.Pow(axis[a] - axis[b], 2)));
        var end = rows.MaxBy(row => Distance(row, rows[0]));
        var top = new[] { rows.MaxBy(row => Distance(row, end)), end }.MaxBy(row => axes[^1][row]);
        var (ordered, pieces, bottom) = (rows.OrderBy(row => Distance(row, top)).ToArray(), new List<(long Composite, Piece Piece)>(), 0.0);
        foreach (var (index, row) in ordered.Index())
        {
            // Coordinates are rounded, so intervals that nearly touch are taken to.
            var (before, after) = (ordered[Math.Max(0, index - 1)], ordered[Math.Min(ordered.Length - 1, index + 1)]);
            var gap = index == 0 ? 0 : Distance(before, row) - ((lengths[before] + lengths[row]) / 2);
            var (start, span) = (bottom + (Math.Abs(gap) < 0.05 * to ? 0 : Math.Max(gap, -lengths[before])), Distance(before, after));
            var direction = axes.Select((axis, k) => span > 0 ? (axis[after] - axis[before]) / span : k == axes.Length - 1 ? -1.0 : 0).ToArray();
            bottom = start + lengths[row];
            for (var composite = (long)Math.Floor((start / to) + 1e-9); composite < (bottom / to) - 1e-9; composite++)
            {
                var (from, until) = (Math.Max(start, composite * to), Math.Min(bottom, (composite + 1) * to));
                pieces.Add((composite, new(row, until - from, [.. axes.Select((axis, k) => axis[row] + (direction[k] * (from + until - start - bottom) / 2))])));
            }
        }

        return pieces.GroupBy(each => each.Composite, each => each.Piece).Select(same => same.ToArray());
    }

    private sealed record Piece(int Row, double Length, double[] Place);
}
