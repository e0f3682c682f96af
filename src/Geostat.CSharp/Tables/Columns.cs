namespace Geostat;

/// <summary>Tables of results.</summary>
internal static class Columns
{
    /// <summary>The coordinates of some sites.</summary>
    public static Table Of(Core.Sites sites) => Of(sites.AxisNames, sites.Axes);

    /// <summary>Named columns of numbers, without copies.</summary>
    public static Table Of(IEnumerable<string> names, IEnumerable<double[]> columns) =>
        names.Zip(columns).Aggregate(new Table(), (table, column) => table.WithOwned(column.First, column.Second));

    /// <summary>A column of some length that has the values in the given rows, and is missing in the others.</summary>
    public static double[] Spread(double[] values, int[] rows, int length)
    {
        var spread = new double[length];
        Array.Fill(spread, double.NaN);
        for (var index = 0; index < rows.Length; index++)
        {
            spread[rows[index]] = values[index];
        }

        return spread;
    }

    /// <summary>The same for a column of numbers or of text.</summary>
    public static Tables.Column Spread(Tables.Column column, int[] rows, int length)
    {
        var text = column.Numbers is null ? new string?[length] : null;
        for (var index = 0; text is not null && index < rows.Length; index++)
        {
            text[rows[index]] = column.Text![index];
        }

        return new(column.Name, text is null ? Spread(column.Numbers!, rows, length) : null, text);
    }

    /// <summary>Returns the table with a column that has a number from each item.</summary>
    public static Table WithEach<T>(this Table table, string name, IEnumerable<T> items, Func<T, double> number) =>
        table.WithOwned(name, [.. items.Select(number)]);
}
