namespace Geostat;

/// <summary>Tables of results.</summary>
internal static class Columns
{
    /// <summary>The coordinates of some sites.</summary>
    public static Table Of(Core.Sites sites) =>
        sites.AxisNames.Zip(sites.Axes).Aggregate(new Table(), (table, axis) => table.WithOwned(axis.First, axis.Second));

    /// <summary>Returns the table with a column that has a number from each item.</summary>
    public static Table WithEach<T>(this Table table, string name, IEnumerable<T> items, Func<T, double> number) =>
        table.WithOwned(name, [.. items.Select(number)]);
}
