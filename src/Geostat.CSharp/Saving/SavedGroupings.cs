using Geostat.Tables;

namespace Geostat;

/// <summary>
/// All that a saved model keeps of a column that it does not use: which rows share an entry, so that <see cref="Folds.ByColumn"/> can leave out
/// a station or a drill hole. Groups are numbered as they first appear, so that neither the entries nor their order can be told.
/// </summary>
internal static class SavedGroupings
{
    public static void Write(SavedWriter writer, Binding binding)
    {
        writer.WriteStartArray("groupings");
        foreach (var column in binding.Rows.Columns.ExceptBy(binding.Survey.Table.ColumnNames, column => column.Name).Where(CouldBeFolds))
        {
            var groups = new Dictionary<string, double>();
            writer.WriteStartObject();
            writer.WriteString("name", column.Name);
            writer.WriteNumbers("groups", Array.ConvertAll(Spelling.Settled(column).Labels, label => groups.TryAdd(label!, groups.Count + 1) ? groups.Count : groups[label!]));
            writer.WriteEnd();
        }

        writer.WriteEnd();
    }

    public static IEnumerable<Column> Read(SavedValue data, int rowCount) => data["groupings"].Items()
        .Select(grouping => new Column(grouping["name"].Text(), null, Array.ConvertAll(grouping["groups"].Numbers(rowCount), string? (group) => Column.Label(group))));

    /// <summary>Whether a column is complete, and has labels or whole numbers that repeat.</summary>
    private static bool CouldBeFolds(Column column) => column.Fault is null
        && !Enumerable.Range(0, column.Length).Any(column.IsMissing)
        && (column.IsNumeric
            ? column.Numbers!.All(double.IsInteger) && column.Numbers!.Distinct().Count() is > 1 and var levels && 2 * levels <= column.Length
            : column.Text!.Distinct().Count() is > 1 and var labels && labels < column.Length);
}
